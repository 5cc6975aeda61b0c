import math

import numpy as np
import pytest
from scipy import optimize, stats

import georel as gr
from limit_states import TAIL, lognormal_pair, margin, standard


def test_two_normals_match_the_closed_form():
    result = gr.form(gr.Problem(margin, {"R": gr.Normal(20, std=4), "Q": gr.Normal(10, std=3)}))
    assert result.beta == pytest.approx(2)
    assert result.alpha == pytest.approx({"R": -0.8, "Q": 0.6})
    assert result.design_point == pytest.approx({"R": 13.6, "Q": 13.6})
    assert result.dbeta_dmean == pytest.approx({"R": 0.2, "Q": -0.2})
    assert result.dbeta_dstd == pytest.approx({"R": -2 * 4 / 25, "Q": -2 * 3 / 25})
    assert result.partial_factors({"Q": 12}) == pytest.approx({"R": 20 / 13.6, "Q": 13.6 / 12})


@pytest.mark.parametrize(
    "make", [gr.Gumbel, gr.Weibull, lambda mean, std: gr.from_scipy(stats.logistic(mean, std / 1.8137994))]
)
def test_sensitivities_match_solving_again(make):
    def solve(mean=850.0, std=130.0):
        variables = {"R": gr.Lognormal(1700, cov=0.2), "Q": make(mean, std=std)}
        return gr.form(gr.Problem(margin, variables, correlation={("R", "Q"): 0.3}))

    assert solve().dbeta_dmean["Q"] == pytest.approx((solve(mean=851).beta - solve(mean=849).beta) / 2, rel=1e-3)
    assert solve().dbeta_dstd["Q"] == pytest.approx((solve(std=131).beta - solve(std=129).beta) / 2, rel=1e-3)


@pytest.mark.parametrize("seed", range(20))
def test_random_problems_match_slsqp(seed):
    rng = np.random.default_rng(seed)
    families = rng.choice([gr.Normal, gr.Lognormal, gr.Gumbel, gr.Gamma, gr.Weibull, gr.Logistic], 4)
    variables = {name: family(1, cov=rng.uniform(0.05, 0.2)) for name, family in zip("abcd", families, strict=True)}
    problem = gr.Problem(lambda a, b, c, d: 2 * a * b + 1 - c**2 - 0.5 * d, variables)
    on_surface = {"type": "eq", "fun": lambda u: problem.evaluate(problem.to_physical(u[None]))}
    nearest = optimize.minimize(lambda u: u @ u, np.zeros(4), constraints=on_surface, tol=1e-12)
    assert gr.form(problem).beta == pytest.approx(np.sqrt(nearest.fun), abs=1e-4)


def test_a_gradient_is_one_vectorised_call():
    sizes = []
    result = gr.form(standard(5, lambda x: sizes.append(x.shape[1]) or 3 - x.sum(axis=0)))
    assert sizes[1:-1] == [11, 11] and result.calls == sum(sizes)


def test_scalar_functions_and_constants():
    variables = {"X": gr.Normal(2, std=1), "limit": 0.02}
    problem = gr.Problem(lambda X, limit: math.sqrt(X) - math.sqrt(limit), variables, vectorized=False)
    assert gr.form(problem).beta == pytest.approx(1.98)
    with pytest.raises(gr.InputError, match="vectorized=False"):
        gr.form(gr.Problem(problem.limit_state, variables))


def test_the_nearest_design_point_of_rp89_is_found():
    problem = standard(2, lambda x: np.minimum(8 - x[0] ** 2, 6 - x[0] / 5) - x[1])
    assert gr.form(problem).beta == pytest.approx(np.sqrt(7.75))
    assert [point.beta for point in gr.design_points(problem)] == pytest.approx([np.sqrt(7.75)] * 2)


def test_no_slope_at_the_origin():
    assert gr.form(standard(2, lambda x: 3 - x[0] * x[1])).beta == pytest.approx(np.sqrt(6))


def test_no_design_point_is_said():
    with pytest.raises(gr.ConvergenceError, match="no design point"):
        gr.form(standard(1, lambda x: 1 + x[0] ** 2))
    with pytest.raises(gr.ConvergenceError, match="1 iteration"):
        gr.form(lognormal_pair()[0], max_iterations=1)


@pytest.mark.parametrize(
    ("limit_state", "variables", "message"),
    [
        (margin, {"R": gr.Normal(1, std=1), "S": 1}, r"takes \(R, Q\) but the variables are \(R, S\)"),
        (margin, {"R": 2, "Q": 1}, "at least one random"),
        (margin, {"R": stats.norm(), "Q": 1}, "from_scipy"),
        (lambda R: R > 0, {"R": gr.Normal(1, std=1)}, "real number"),
    ],
)
def test_bad_problems_are_named(limit_state, variables, message):
    with pytest.raises(gr.InputError, match=message):
        gr.form(gr.Problem(limit_state, variables))


def test_sorm_on_a_paraboloid_matches_breitungs_formula_and_quadrature():
    problem = standard(2, lambda x: 3 + 0.1 * x[0] ** 2 - x[1])
    assert gr.sorm(problem, formula="breitung").pf == pytest.approx(TAIL(3) / np.sqrt(1.6))
    exact = stats.norm.expect(lambda x: TAIL(3 + 0.1 * x**2))
    assert gr.sorm(problem).pf == pytest.approx(exact, rel=0.01)
    assert 1 - gr.sorm(standard(2, lambda x: x[1] - 3 - 0.1 * x[0] ** 2)).pf == pytest.approx(exact, rel=0.01)


def test_sorm_refuses_a_sphere():
    with pytest.raises(gr.ConvergenceError, match="does not apply"):
        gr.sorm(standard(3, lambda x: 9 - (x**2).sum(axis=0)))
