import json

import numpy as np
import pytest

import georel as gr
from georel.reliability.learning.surrogate import Surrogate
from learning_problems import DEVELOPMENT, SOIL, footing, noise
from limit_states import TAIL, lognormal_pair, reference_problem, standard

slow = pytest.mark.slow


def assert_learned(result, pf):
    assert result.converged
    assert min(result.pf, 1 - result.pf) == pytest.approx(min(pf, 1 - pf), rel=0.1)
    assert result.interval[0] <= pf <= result.interval[1]


def crashing(undefined, where, how="crash"):
    """Fails for a > 3, and has no value `where`."""

    def g(a, b):
        if where(a, b):
            if how == "crash":
                raise RuntimeError("the mesh\ncollapsed")
            return np.nan
        return 3 - a

    return gr.Problem(g, dict.fromkeys("ab", gr.Normal(0, std=1)), vectorized=False, undefined=undefined)


@pytest.mark.parametrize("nu", [1.5, 2.5])
def test_the_kernel_against_scikit_learns_sum_of_kernels(nu):
    from sklearn.gaussian_process.kernels import DotProduct, Matern, WhiteKernel

    from georel.reliability.learning.gp_kernel import Covariance

    theirs = 2.0 * Matern([1.5, 4.0], nu=nu) + 0.3 * DotProduct(3.0, "fixed") + WhiteKernel(0.01)
    ours = Covariance(theirs.theta, theirs.bounds, nu)
    x, other = np.random.default_rng(1).standard_normal((2, 6, 2))
    assert np.allclose(ours(x), theirs(x)) and np.allclose(ours(x, other), theirs(x, other))
    assert np.allclose(ours.diag(x), theirs.diag(x))
    assert np.allclose(ours(x, eval_gradient=True)[1], theirs(x, eval_gradient=True)[1])


def test_the_score_against_scikit_learns_prediction():
    runs, points = np.split(np.random.default_rng(1).standard_normal((2030, 3)), [30])
    surrogate = Surrogate(3, np.asarray, kinked=True)
    surrogate.fit(runs, 1 - np.abs(runs).max(axis=1))
    mean, std = surrogate.process.predict(points, return_std=True)
    assert np.allclose(surrogate.score(points), mean / np.sqrt(std**2 - surrogate.noise))


def test_correlated_lognormals_against_the_closed_form():
    problem, beta = lognormal_pair(0.4)
    result = gr.active_learning(problem)
    assert_learned(result, TAIL(beta))
    assert result.beta == pytest.approx(beta, abs=0.02)
    assert result.calls == len(result.runs) <= 100
    assert np.allclose(result.runs.g, result.runs.R - result.runs.Q)
    assert result.history.iloc[-1].tolist() == [result.calls, result.pf, result.beta, *result.interval]
    assert result.plot().lines[0].get_ydata().tolist() == result.history.pf.tolist()


@pytest.mark.parametrize(
    "name",
    [
        "one variable, both tails",
        "negative β",
        "equal failures in three tails",
        *(pytest.param(name, marks=slow) for name in ("rounded", "minus infinity", "only a sign", "series of three")),
        *(pytest.param(name, marks=slow) for name in ("a floor at zero", "a code for safe", "a code for collapse")),
        *(pytest.param(name, marks=slow) for name in ("a staircase", "a hidden cliff")),
    ],
)
def test_closed_forms(name):
    problem, pf = DEVELOPMENT[name]
    assert_learned(gr.active_learning(problem), pf)


@slow
def test_a_product_less_a_constant_is_learned_as_quickly_as_a_sum():
    problem, pf = DEVELOPMENT["product of ten"]
    assert_learned(gr.active_learning(problem, max_calls=100), pf)


@slow
@pytest.mark.filterwarnings("ignore:Active learning has not converged")
def test_a_short_study_that_misses_a_hidden_steep_mode_seldom_claims_to_have_converged():
    """It does not show that the mode is found. test_failure_modes.py shows that, for margins given by name."""
    problem = standard(6, lambda x: np.minimum(3.2 - x[0], 20 * (3 + x[1:].sum(axis=0) / 5**0.5)))
    studies = [gr.active_learning(problem, max_calls=64, seed=seed) for seed in range(10)]
    assert sum(study.converged and study.pf < TAIL(3) for study in studies) <= 2


@slow
def test_reference_problems_against_their_listed_pf(shared):
    entries = json.loads((shared / "reference/reliability-problems.json").read_text())
    calls = []
    for entry in entries:
        if len(entry["variables"]) <= 10:
            result = gr.active_learning(reference_problem(entry))
            assert result.pf == pytest.approx(entry["pf"], rel=0.1), entry["name"]
            calls.append(result.calls)
    assert np.median(calls) <= 100


@pytest.mark.parametrize("max_calls", [3, 17])
def test_a_spent_budget_warns_and_is_never_exceeded(max_calls):
    sizes = []
    problem = standard(2, lambda x: sizes.append(x.shape[1]) or 3 - x[0] * x[1])
    with pytest.warns(gr.GeorelWarning, match=f"not converged in {max_calls} runs"):
        result = gr.active_learning(problem, max_calls=max_calls)
    assert not result.converged and result.calls == sum(sizes) == max_calls
    assert result.plot().get_title() == "Not converged"


@pytest.mark.parametrize(("g", "pf", "word"), [(1.0, 0, "none"), (0.0, 1, "all")])
def test_a_model_that_never_changes_sign_does_not_converge(g, pf, word):
    with pytest.warns(gr.GeorelWarning, match=f"{word} of them failed"):
        result = gr.active_learning(standard(1, lambda x: g + 0 * x[0]), max_calls=16)
    assert result.pf == pytest.approx(pf, abs=1e-6) and result.interval[0] < result.interval[1]


@pytest.mark.parametrize(
    ("undefined", "how", "pf"), [("fail", "crash", 1 - TAIL(-3) ** 2), ("safe", "NaN", TAIL(3) * TAIL(-3))]
)
def test_crashes_and_nan_follow_undefined_against_the_closed_form(undefined, how, pf):
    result = gr.active_learning(crashing(undefined, lambda a, b: b > 3, how))
    assert_learned(result, pf)
    assert "undefined in" in result.note


@slow
def test_an_undefined_region_that_no_one_variable_bounds():
    assert_learned(gr.active_learning(crashing("fail", lambda a, b: b - a > 3 * 2**0.5)), 2 * TAIL(3))


def test_by_default_an_undefined_region_is_an_error_with_pf_both_ways():
    with pytest.raises(
        gr.InputError, match=r'mesh collapsed.*0\.002[67]\d* if they fail.*0\.001[34].*undefined="fail"'
    ):
        gr.active_learning(crashing("error", lambda a, b: b > 3))


@slow
def test_a_negligible_undefined_region_is_a_note():
    result = gr.active_learning(crashing("error", lambda a, b: b > 4.9))
    assert_learned(result, TAIL(3))
    assert "count as failures" in result.note


@slow
def test_scattered_crashes_are_not_called_converged():
    with pytest.warns(gr.GeorelWarning, match="scattered"):
        gr.active_learning(crashing("fail", lambda a, b: noise(np.array([a, b])) > 1.3), max_calls=100)


@slow
def test_a_footing_with_a_normal_cohesion_against_plain_simulation():
    problem = footing(gr.Normal(10, cov=0.35), *SOIL[1:], undefined="fail")
    assert gr.active_learning(problem).pf == pytest.approx(gr.monte_carlo(problem, samples=1e6, seed=1).pf, rel=0.08)


def test_a_mistake_at_every_point_is_reported_as_itself():
    with pytest.raises(RuntimeError, match="mesh"):
        gr.active_learning(crashing("fail", lambda a, b: True))
    with pytest.raises(gr.InputError, match="no value anywhere"):
        gr.active_learning(crashing("safe", lambda a, b: True, "NaN"))
    with pytest.raises(gr.InputError, match="radians"):
        gr.active_learning(footing(SOIL[0], gr.Normal(0.55, cov=0.1), SOIL[2]))


@pytest.mark.parametrize("options", [{"max_calls": 2}, {"batch": 0}, {"seed": -1}, {"log": 3}, {"executor": 4}])
def test_bad_options_are_named(options):
    with pytest.raises(gr.InputError, match=next(iter(options))):
        gr.active_learning(lognormal_pair()[0], **options)
