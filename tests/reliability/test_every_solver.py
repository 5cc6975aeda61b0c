"""Kinds of fault seen in other libraries, tried on every solver. The answers are closed forms."""

import numpy as np
import pytest

import georel as gr
from limit_states import SOLVERS, TAIL, assert_estimates, lognormal_pair, margin, standard

every_solver = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)
SAMPLERS = list(SOLVERS)[3:]


@every_solver
def test_beta_is_signed(solve):
    result = solve(gr.Problem(margin, {"R": gr.Normal(2, std=1), "Q": gr.Normal(4, std=1)}))
    assert_estimates(result, 0.92135)
    assert result.beta == pytest.approx(-1.41421, abs=0.03)


@every_solver
@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
def test_units_do_not_matter(solve, scale):
    variables = {"R": gr.Normal(10 * scale, std=scale), "Q": gr.Normal(5 * scale, std=scale)}
    assert_estimates(solve(gr.Problem(margin, variables)), 2.0348e-4)


@every_solver
@pytest.mark.parametrize("correlation", [-0.5, 0.4])
def test_correlated_lognormals(solve, correlation):
    problem, beta = lognormal_pair(correlation)
    assert_estimates(solve(problem), TAIL(beta))


@every_solver
def test_certain_failure(solve):
    assert solve(standard(1, lambda x: x[0] - 5000)).pf == 1


@pytest.mark.parametrize("name", ["form", "sorm", *SAMPLERS])
def test_zero_counts_as_failure(name):
    assert_estimates(SOLVERS[name](standard(1, lambda x: np.maximum(x[0], 0))), 0.5)


def test_nan_is_stepped_back_from_by_form_and_reported_by_samplers():
    problem = gr.Problem(lambda X: np.sqrt(X) - np.sqrt(0.02), {"X": gr.Normal(2, std=1)})
    assert gr.form(problem).beta == pytest.approx(1.98)
    for name in SAMPLERS:
        with pytest.raises(gr.InputError, match=r"NaN at \d+ of \d+ points, such as X = -"):
            SOLVERS[name](problem)


def test_nataf_gives_the_physical_variables_their_correlation():
    variables = {"R": gr.Gumbel(1, cov=0.5), "Q": gr.Weibull(1, cov=0.8)}
    problem = gr.Problem(margin, variables, correlation={("R", "Q"): -0.6})
    x = problem.to_physical(np.random.default_rng(1).standard_normal((400_000, 2)))
    assert np.corrcoef(x["R"], x["Q"])[0, 1] == pytest.approx(-0.6, abs=0.004)


def test_impossible_correlations():
    skewed = {name: gr.Lognormal(1, cov=1) for name in "abc"}
    for correlation, message in [
        ({("a", "b"): -0.6}, "between -0.500 and 1.000"),
        ({("a", "b"): 0.9, ("b", "c"): 0.9, ("a", "c"): -0.3}, "not positive definite"),
        ({("a", "z"): 0.1}, "two different random variables"),
        ({("a", "b"): 0.1, ("b", "a"): 0.2}, "given twice"),
    ]:
        with pytest.raises(gr.InputError, match=message):
            gr.Problem(lambda a, b, c: a, skewed, correlation=correlation)


def test_systems_of_independent_parts_in_different_units():
    first = gr.Problem(lambda a: 1e6 * (2 - a), {"a": gr.Normal(0, std=1)})
    second = gr.Problem(lambda b, limit: limit - b, {"b": gr.Normal(0, std=1), "limit": 2.5})
    assert_estimates(gr.analyze(gr.series(first, second), seed=1), 1 - (1 - TAIL(2)) * (1 - TAIL(2.5)))
    assert_estimates(gr.analyze(gr.parallel(first, second), seed=1), TAIL(2) * TAIL(2.5))
    with pytest.raises(gr.InputError, match="rename one"):
        gr.series(first, gr.Problem(lambda a: a, {"a": gr.Normal(1, std=1)}))
