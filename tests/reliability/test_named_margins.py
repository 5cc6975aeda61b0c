"""Systems, and limit states that return several margins by name, in the solvers other than active learning."""

import pickle

import numpy as np
import pytest

import georel as gr
from limit_states import SOLVERS, TAIL, assert_estimates, lognormal_pair, standard

NORMALS = dict.fromkeys("ab", gr.Normal(0, std=1))


def two_modes(a, b):
    return {"bearing": 1000 * (2.5 - a), "settlement": 0.001 * (3 - b)}


@pytest.mark.parametrize("join", [gr.series, gr.parallel])
def test_making_a_system_runs_no_model_and_a_solver_counts_every_run(join):
    runs = []
    part = gr.Problem(lambda a, b: runs.append(a) or 3 - a - b, NORMALS, vectorized=False)
    system = join(part, join(part, gr.Problem(lambda a, b: 3.5 - a - b, NORMALS)))
    assert runs == []
    assert gr.form(system).calls == len(runs)


@pytest.mark.parametrize("name", ["monte_carlo", "subset_simulation", "analyze"])
def test_named_margins_are_in_series_against_the_closed_form(name):
    assert_estimates(SOLVERS[name](gr.Problem(two_modes, NORMALS)), 1 - TAIL(-2.5) * TAIL(-3))


@pytest.mark.parametrize("vectorized", [True, False])
def test_form_finds_the_nearest_named_mode_whatever_its_unit(vectorized):
    assert gr.form(gr.Problem(two_modes, NORMALS, vectorized=vectorized)).beta == pytest.approx(2.5, abs=1e-4)


def test_a_model_may_fill_the_same_dict_at_every_point():
    answer = {}

    def model(a, b):
        answer.update(first=a, second=b)
        return answer

    problem = gr.Problem(model, NORMALS, vectorized=False)
    assert problem.evaluate({"a": np.array([1.0, 5.0]), "b": np.array([2.0, 3.0])}).tolist() == [1, 3]


def test_a_system_can_be_called_and_pickled():
    problem = lognormal_pair()[0]
    system = pickle.loads(pickle.dumps(gr.series(problem, problem)))
    g = system.limit_state(R=np.array([1000.0, 1000.0]), Q=np.array([900.0, 1200.0]))
    assert g[0] > 0 and g[1] == pytest.approx(-2 * g[0])


@pytest.mark.parametrize("solver", [gr.monte_carlo, gr.active_learning])
@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda a, b: {}, "must name each margin"),
        (lambda a, b: {1: a}, "must name each margin"),
        (lambda a, b: {"x": "3"}, "real number.*'x'"),
        (lambda a, b: {"x": a > 3}, "real number.*'x'"),
        (lambda a, b: (a, b), "return a dict"),
        (lambda a, b: {"x": a} if a > 0 else a, "single number at others"),
        (lambda a, b: {"x": a, "y": np.nan}, "'y' is NaN"),
    ],
)
def test_a_wrong_kind_of_answer_is_named(solver, model, message):
    with pytest.raises(gr.InputError, match=message):
        solver(gr.Problem(model, NORMALS, vectorized=False), seed=1)


def test_parallel_does_not_silently_put_one_problems_margins_in_series():
    with pytest.raises(gr.InputError, match="always in series"):
        gr.monte_carlo(gr.parallel(gr.Problem(two_modes, NORMALS)))


def test_sorm_works_in_batches_against_the_closed_form_of_a_paraboloid():
    size = 150
    batches = []

    def g(x):
        batches.append(x.size)
        return 3 - x[0] + 0.001 * (x[1:] ** 2).sum(axis=0)

    result = gr.sorm(standard(size, g), formula="breitung")
    assert result.pf == pytest.approx(TAIL(3) * (1 + 3 * 0.002) ** (-(size - 1) / 2), rel=1e-4)
    assert 8 * max(batches) < 20e6 < 8 * sum(batches)  # bytes
