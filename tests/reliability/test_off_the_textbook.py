"""Rounded output, infinite margins, correlated and truncated variables, and no failure at all."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import georel as gr
from limit_states import margin

PAIR = {"R": gr.Lognormal(1700, cov=0.2), "Q": gr.Gumbel(850, cov=0.15)}


@pytest.mark.parametrize("digits", [0, 1])
@pytest.mark.parametrize("mean", [1400, 1700, 2300])
def test_with_a_step_rounded_output_gives_the_answer_of_the_smooth_model(digits, mean):
    variables = PAIR | {"R": gr.Lognormal(mean, cov=0.2)}
    smooth, rounded = gr.Problem(margin, variables), gr.Problem(lambda R, Q: np.round(R - Q, digits), variables)
    first, second = gr.form(smooth).beta, gr.sorm(smooth).beta
    assert gr.form(rounded, step=0.05).beta == pytest.approx(first, abs=0.01)
    assert gr.design_points(rounded, step=0.05)[0].beta == pytest.approx(first, abs=0.01)
    assert gr.sorm(rounded, step=0.05).beta == pytest.approx(second, abs=0.015)
    assert gr.importance_sampling(rounded, step=0.05, seed=1).beta == pytest.approx(second, abs=0.02)


def test_analyze_takes_a_step():
    rounded = gr.Problem(lambda R, Q: np.round(R - Q), PAIR)
    result = gr.analyze(rounded, step=0.05, seed=1, max_calls=200_000)
    assert result.form.beta == pytest.approx(gr.form(gr.Problem(margin, PAIR)).beta, abs=0.01)


@pytest.mark.parametrize("scheme", [1, 2])
def test_a_response_surface_on_a_hyperbolic_settlement_matches_form_on_the_load(scheme):
    def by_settlement(R, Q):
        return 0.025 - np.where(Q < R, 0.002 * Q / (R - Q), np.inf)

    expected = gr.form(gr.Problem(lambda R, Q: R * 25 / 27 - Q, PAIR)).beta
    assert gr.response_surface(gr.Problem(by_settlement, PAIR), scheme=scheme).beta == pytest.approx(expected, abs=0.02)


def test_a_first_surface_that_overshoots_the_capacity_is_pulled_back():
    def by_settlement(R, Q):
        return 0.025 - np.where(Q < R, 2e-6 * Q, np.inf)  # no sign of the capacity until it is reached

    variables = {"R": gr.Lognormal(1700, cov=0.15), "Q": gr.Normal(850, cov=0.2)}
    expected = gr.form(gr.Problem(margin, variables)).beta
    assert gr.response_surface(gr.Problem(by_settlement, variables)).beta == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("resistance", [gr.Lognormal(60, std=15), gr.from_scipy(stats.gamma(16, scale=3.75))])
def test_a_cut_that_removes_nothing_changes_no_sensitivity(resistance):
    whole, cut = (
        gr.form(gr.Problem(margin, {"R": r, "Q": gr.Normal(25, cov=0.2)}))
        for r in (resistance, resistance.truncated(0))
    )
    assert cut.dbeta_dmean == pytest.approx(whole.dbeta_dmean, rel=1e-4)
    assert cut.dbeta_dstd == pytest.approx(whole.dbeta_dstd, rel=1e-4)


@pytest.mark.parametrize("cut", [False, True])
def test_correlated_sensitivities_match_solving_again(cut):
    def solve(mean=60.0, std=20.0):
        resistance = gr.Lognormal(mean, std=std).truncated(30) if cut else gr.Lognormal(mean, std=std)
        variables = {"R": resistance, "Q": gr.Gumbel(20, cov=0.3), "S": gr.Weibull(5, cov=0.5)}
        correlation = {("R", "Q"): 0.4, ("S", "R"): -0.3}
        result = gr.form(gr.Problem(lambda R, Q, S: R - Q - S, variables, correlation=correlation))
        return result, np.array([result.beta, resistance.mean, resistance.std])

    result = solve()[0]
    for change in (solve(mean=60.1)[1] - solve(mean=59.9)[1], solve(std=20.1)[1] - solve(std=19.9)[1]):
        assert result.dbeta_dmean["R"] * change[1] + result.dbeta_dstd["R"] * change[2] == pytest.approx(
            change[0], 2e-3
        )


def test_a_hundred_correlated_normals_from_a_matrix_match_the_closed_form():
    matrix = 0.8 ** np.abs(np.subtract.outer(np.arange(100), np.arange(100)))
    variables = {f"x{i}": gr.Normal(1, std=0.3) for i in range(100)}
    result = gr.form(gr.Problem(lambda **x: sum(x.values()) - 75, variables, correlation=matrix))
    std = 0.3 * np.sqrt(matrix.sum())
    assert result.beta == pytest.approx(25 / std) and result.dbeta_dmean["x7"] == pytest.approx(1 / std)
    assert result.dbeta_dstd["x7"] == pytest.approx(-25 / std**3 * 0.3 * matrix[7].sum())


def test_a_correlation_table_is_read_by_its_labels():
    variables = {"a": gr.Normal(1, std=1), "k": 2.0, "b": gr.Normal(1, std=1), "c": gr.Normal(1, std=1)}
    table = pd.DataFrame([[0.5, 1], [1, 0.5]], index=["a", "c"], columns=["c", "a"])
    assert gr.Problem(lambda a, k, b, c: a, variables, correlation=table).correlation == {("c", "a"): 0.5}
    for correlation, message in [
        (np.eye(4), "a row and a column for each"),
        (4 * np.eye(3), "diagonal"),
        (np.triu(np.ones((3, 3))), "symmetric"),
        (pd.DataFrame(np.eye(3)), "named from"),
    ]:
        with pytest.raises(gr.InputError, match=message):
            gr.Problem(lambda a, k, b, c: a, variables, correlation=correlation)


def test_a_resistance_stays_one_whatever_sign_a_correlation_gives_its_alpha():
    variables = {"c": gr.Normal(5, std=1), "phi": gr.Normal(30, std=3)}
    result = gr.form(gr.Problem(lambda c, phi: 0.1 * c + phi - 22, variables, correlation={("c", "phi"): -0.6}))
    assert result.alpha["c"] > 0 and result.partial_factors()["c"] == pytest.approx(5 / result.design_point["c"])


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="needs SciPy 1.15")
def test_newer_scipy_distributions_match_the_older():
    newer, older = gr.from_scipy(stats.exp(stats.Normal(mu=1, sigma=0.3))), gr.Lognormal.from_log(1, 0.3)
    u = np.linspace(-6, 6, 7)
    assert newer.from_normal(u) == pytest.approx(older.from_normal(u)) and newer.std == pytest.approx(older.std)
    assert newer.to_normal(older.from_normal(u)) == pytest.approx(u)
    with pytest.raises(gr.InputError, match="frozen continuous"):
        gr.from_scipy(stats.Normal)


def test_with_no_failure_beta_has_a_bound():
    result = gr.monte_carlo(gr.Problem(lambda x: 9 - x, {"x": gr.Normal(0, std=1)}), samples=10_000, seed=1)
    assert result.beta_interval == pytest.approx((stats.norm.isf(1 - 0.025**1e-4), np.inf))
    assert "above 3.38" in repr(result)


@pytest.mark.parametrize(
    "slip",
    [
        lambda: gr.Lognormal(1700, cov=25),
        lambda: gr.Normal(10, cov=25),
        lambda: gr.Normal(18, cov=2),
        lambda: gr.Weibull(10, cov=[0.2, 0.3, 25]),
        lambda: gr.random_variable("normal", 10, cov=15),
        lambda: gr.total_cov(20, 0.1),
        lambda: gr.monte_carlo(gr.Problem(margin, PAIR), target_cov=5, samples=100),
        lambda: gr.response_surface(gr.Problem(margin, PAIR), tolerance=5),
    ],
)
def test_a_percentage_for_a_fraction_is_named(slip):
    with pytest.warns(gr.GeorelWarning, match="fraction"):
        slip()


def test_a_constant_from_an_integer_column_does_not_overflow():
    problem = gr.Problem(lambda x, E: E**2 / 1e10 - x, {"x": gr.Normal(0, std=1), "E": np.int32(150_000)})
    assert gr.form(problem).beta == pytest.approx(2.25)
