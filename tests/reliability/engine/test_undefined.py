"""Points where g has no value. The problems are planes in standard normal space, so every answer is a closed form."""

import math
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import georel as gr
from georel import checks
from georel.reliability.engine.evaluator import Model
from limit_states import TAIL

UNIT = gr.Normal(0, std=1)
SAMPLERS = {
    "monte_carlo": lambda problem, **options: gr.monte_carlo(problem, samples=400_000, seed=1, **options),
    "importance_sampling": lambda problem, **options: gr.importance_sampling(problem, seed=1, **options),
    "subset_simulation": lambda problem, **options: gr.subset_simulation(problem, seed=1, **options),
    "analyze": lambda problem, **options: gr.analyze(problem, seed=1, max_calls=400_000, **options),
}
SEARCHES = {"form": gr.form, "sorm": gr.sorm, "design_points": lambda problem: gr.design_points(problem)[0]}
SOLVERS = SAMPLERS | SEARCHES | {"response_surface": gr.response_surface}
every_sampler = pytest.mark.parametrize("solve", SAMPLERS.values(), ids=SAMPLERS)
every_search = pytest.mark.parametrize("solve", SEARCHES.values(), ids=SEARCHES)
every_solver = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)


def refusing(load, c, edge):
    checks.non_negative("cohesion", c + edge)
    return 2.5 - load


def problem(edge, undefined="error", limit_state=refusing, **options):
    """Failure beyond load = 2.5, and no value below c = -edge."""
    return gr.Problem(limit_state, {"load": UNIT, "c": UNIT, "edge": edge}, undefined=undefined, **options)


def bounds(edge):
    return TAIL(2.5) * (1 - TAIL(edge)), TAIL(2.5) * (1 - TAIL(edge)) + TAIL(edge)


@every_sampler
def test_undefined_points_count_as_the_problem_says(solve):
    for undefined, pf in zip(("safe", "fail"), bounds(2.6), strict=True):
        assert solve(problem(2.6, undefined)).pf == pytest.approx(pf, rel=0.08)


@every_sampler
def test_by_default_the_error_gives_pf_both_ways_the_variable_and_the_remedies(solve):
    with pytest.raises(gr.InputError, match=r"c is low.*cohesion must be.*undefined=.fail.*truncated") as caught:
        solve(problem(2.6))
    words = str(caught.value).split()
    safe, fail = (float(words[i - 1]) for i, word in enumerate(words) if word == "if")
    assert (safe, fail) == pytest.approx(bounds(2.6), rel=0.08)


@pytest.mark.parametrize("name", [*SAMPLERS, *SEARCHES])
def test_under_one_percent_of_pf_there_is_an_answer_with_a_note(name):
    result = SOLVERS[name](problem(4.05))  # 0.4 % of pf
    assert result.pf == pytest.approx(TAIL(2.5), rel=0.08) and "c is low" in result.note and result.note in repr(result)


@pytest.mark.parametrize("name", ["importance_sampling", "subset_simulation", "analyze"])
def test_a_rare_undefined_region_is_found_though_no_slope_leads_to_it(name):
    rare = problem(4.5, "fail", lambda load, c, edge: np.where(c < -edge, np.nan, 5 - load))
    assert SAMPLERS[name](rare).pf == pytest.approx(TAIL(5) + TAIL(4.5), rel=0.08)


@every_search
def test_a_design_point_warns_of_a_farther_region_and_refuses_a_nearer_one(solve):
    with pytest.warns(gr.GeorelWarning, match=r"about 0.001\d+, mainly where c is low"):
        assert solve(problem(3)).beta == pytest.approx(2.5)
    with pytest.raises(gr.InputError, match="if they fail"):
        solve(problem(2))
    assert solve(problem(2, "safe")).beta == pytest.approx(2.5)


@every_solver
def test_the_edge_of_a_failing_region_is_a_design_point(solve):
    oblique = problem(2 * 2**0.5, "fail", lambda load, c, edge: np.where(load + c > edge, np.nan, 6 - load))
    assert solve(oblique).beta == pytest.approx(2, abs=0.03)


def test_a_refused_probe_does_not_hide_a_nearer_design_point():
    def two_modes(load, c, edge):
        return np.minimum(refusing(load - 1, c, edge), 10 * (3 - c))

    with pytest.warns(gr.GeorelWarning, match="undefined"):
        assert gr.form(problem(3.2, limit_state=two_modes)).beta == pytest.approx(3)


def own_error(load, c, edge):
    if np.any(c < -edge):
        raise gr.InputError("outside my model's range")
    return 2.5 - load


def shuffled(load, c, edge):
    checks.non_negative("cohesion", np.sort(c) + edge)  # the mask does not follow the points
    return 2.5 - load


def layered(load, c, edge):
    checks.non_negative("cohesion", c[:, None] + edge + np.arange(3))
    return 2.5 - load


def in_place(load, c, edge):
    load -= 2.5
    return -load + 0 * checks.non_negative("cohesion", c + edge)


@pytest.mark.parametrize("size", [3, 200])
@pytest.mark.parametrize(
    ("limit_state", "vectorized"),
    [(g, True) for g in (refusing, own_error, shuffled, layered, in_place)]
    + [
        (refusing, False),
        (lambda load, c, edge: 2.5 - load + 0 * math.sqrt(c + edge), False),
        (lambda load, c, edge: 2.5 - load + 0 * (c + edge) ** 0.5, False),
        (lambda load, c, edge: (2.5 - load) / (c > -edge), False),
    ],
)
def test_exactly_the_refused_points_of_a_batch_are_lost(limit_state, vectorized, size):
    u = np.random.default_rng(3).standard_normal((size, 2))
    g = Model(problem(0.4, limit_state=limit_state, vectorized=vectorized)).probe(u.copy())
    np.testing.assert_allclose(g, np.where(u[:, 1] < -0.4, np.nan, 2.5 - u[:, 0]))
    assert 0 < np.isnan(g).sum() < size


def test_a_refusal_with_a_mask_costs_two_more_calls():
    sizes = []
    counted = problem(1, limit_state=lambda load, c, edge: (sizes.append(len(c)), refusing(load, c, edge))[1])
    Model(counted).probe(np.random.default_rng(1).standard_normal((10_000, 2)))
    assert len(sizes) == 3 and sum(sizes) == 20_000


@every_solver
@pytest.mark.parametrize("undefined", ["error", "safe"])
def test_a_mistake_that_refuses_every_point_is_reported_as_itself(solve, undefined):
    with pytest.raises(gr.InputError, match=r"^cohesion must be 0 or more"):
        solve(problem(-50, undefined))


def test_systems_follow_each_part_and_ignore_what_cannot_change_the_outcome():
    other = gr.Problem(lambda b: 2 - b, {"b": UNIT})
    for solve in SAMPLERS["monte_carlo"], SAMPLERS["importance_sampling"]:
        pf = 1 - (1 - bounds(2.2)[1]) * (1 - TAIL(2))
        assert solve(gr.series(problem(2.2, "fail"), other)).pf == pytest.approx(pf, rel=0.05)
        with pytest.raises(gr.InputError, match="c is low.*cohesion"):
            solve(gr.series(problem(2.2), other))
    covers = gr.Problem(lambda c: c + 2, {"c": UNIT})  # it has failed wherever the first part is undefined
    pf = 1 - (1 - TAIL(2.5)) * (1 - TAIL(2))
    assert SAMPLERS["monte_carlo"](gr.series(problem(2.2), covers)).pf == pytest.approx(pf, rel=0.05)


@every_solver
@pytest.mark.parametrize("system", [gr.series, gr.parallel])
def test_a_part_that_refuses_every_point_is_reported_as_itself(solve, system):
    other = gr.Problem(lambda b: 2 - b, {"b": UNIT})
    with pytest.raises(gr.InputError, match=r"^cohesion must be 0 or more"):
        solve(system(problem(-50, "fail"), other))


def footing(phi, load, width=2.0):
    soil = {"depth": 1, "cohesion": 30, "friction_angle": phi, "unit_weight": 18}
    return gr.bearing_capacity("vesic", width=width, **soil) - load


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, pytest.param(ProcessPoolExecutor, marks=pytest.mark.slow)])
def test_workers_give_the_same_answer_and_send_a_slip_back(pool):
    slip = gr.Problem(footing, {"phi": gr.Normal(30, cov=0.05), "load": UNIT, "width": 1500})
    with pool(2) as executor:
        alone, shared = (
            gr.monte_carlo(problem(2, "fail"), samples=9_000, seed=1, executor=e) for e in (None, executor)
        )
        with pytest.warns(gr.GeorelWarning, match="width = 1500") as caught:
            gr.monte_carlo(slip, samples=500, seed=1, executor=executor)
    assert alone == shared and len(caught) == 1


@every_solver
def test_a_typed_slip_is_reported_once(solve):
    def in_millimetres(load, c, edge):
        checks.plausible("width", 1500 + c, 0.1, 100, "m")
        return refusing(load, c, edge)

    with pytest.warns(gr.GeorelWarning, match="width = 1500 ") as caught:
        solve(problem(20, limit_state=in_millimetres))
    assert len(caught) == 1
    with pytest.raises(gr.InputError, match="radians"):
        solve(gr.Problem(footing, {"phi": gr.Normal(0.52, cov=0.1), "load": gr.Normal(150, cov=0.2)}, undefined="fail"))


def test_a_tail_draw_is_never_taken_for_radians():
    variables = {"phi": gr.Lognormal(3, cov=0.8), "load": gr.Normal(200, cov=0.2)}
    with warnings.catch_warnings(action="error"):
        scalar = gr.monte_carlo(gr.Problem(footing, variables, vectorized=False), samples=300, seed=1)
    assert scalar.calls == 300 and not scalar.note


def test_a_model_that_crashes_only_far_out_still_gets_its_answer():
    def tabulated(load, c, edge):
        if np.abs(c).max() > 4:
            raise ValueError("outside the table")
        return refusing(load, c, edge)

    assert gr.form(problem(20, limit_state=tabulated)).beta == pytest.approx(2.5)


def test_an_if_on_an_array_is_named():
    with pytest.raises(gr.InputError, match="`if`.*np.where.*vectorized=False"):
        gr.form(gr.Problem(lambda x: 2 - x if x > 0 else 2 + x, {"x": UNIT}, undefined="safe"))


@every_search
def test_a_correlated_region_has_the_probability_of_its_variable(solve):
    correlation = {("load", "c"): 0.6}
    with pytest.warns(gr.GeorelWarning, match=r"about 0.0013\d, mainly where c is low"):
        solve(problem(3, correlation=correlation))


@pytest.mark.parametrize("name", [*SEARCHES, "response_surface"])
@pytest.mark.parametrize("vectorized", [True, False])
def test_an_edge_only_just_nearer_than_failure_is_the_design_point(name, vectorized):
    result = SOLVERS[name](problem(2.47, "fail", correlation={("load", "c"): 0.6}, vectorized=vectorized))
    assert result.beta == pytest.approx(2.47, abs=0.01) and "stops being defined" in result.note


def test_a_region_beyond_the_design_point_is_said_to_be_included():
    beyond = problem(3, limit_state=lambda load, c, edge: refusing(load, -load, edge))
    assert gr.form(beyond).note == "pf includes about 0.001 where g is undefined, mainly where load is high."


def never_fails(load, c, edge):
    return 2 + np.tanh(load) + 0 * refusing(load, c, edge)


@pytest.mark.parametrize("name", [*SAMPLERS, "form", "sorm"])
def test_when_undefined_points_are_all_the_failure_there_is(name):
    assert SOLVERS[name](problem(2, "fail", never_fails)).pf == pytest.approx(TAIL(2), rel=0.08)
    with pytest.raises(gr.GeorelError, match=r"about 0.02\d+, mainly where c is low.*undefined=.fail"):
        SOLVERS[name](problem(2, "error", never_fails))


def test_sorm_on_a_curved_edge_matches_sorm_on_the_same_boundary():
    def boundary(load, c, edge):
        return edge + c + 0.1 * load**2

    edged = problem(2.5, "fail", lambda load, c, edge: np.where(boundary(load, c, edge) < 0, np.nan, 9 - load))
    assert gr.sorm(edged).pf == pytest.approx(gr.sorm(problem(2.5, limit_state=boundary)).pf, rel=0.02)


def test_no_design_point_beside_an_undefined_region_is_not_silent():
    with pytest.warns(gr.GeorelWarning, match="c is low"):
        assert gr.design_points(problem(2, "error", lambda load, c, edge: 20 + refusing(0.1 * load, c, edge) + c)) == []


def test_the_variable_is_named_even_when_its_median_is_undefined():
    result = SAMPLERS["analyze"](problem(-0.3, "fail", never_fails))
    assert result.pf == pytest.approx(TAIL(-0.3), rel=0.02) and "c is low" in result.note


def test_a_response_surface_keeps_clear_of_undefined_points():
    assert gr.response_surface(problem(0.8, "safe")).beta == pytest.approx(2.5)
    assert gr.response_surface(problem(0.8, "fail")).beta == pytest.approx(0.8, abs=0.01)


def test_a_trial_size_that_is_far_too_safe_does_not_stop_a_design():
    def sized(size):
        return problem(5, limit_state=lambda load, c, edge: refusing(load, c, edge) - 2.5 + size)

    assert gr.design_to_target(sized, 3.0, between=(1, 7), simulate=False).value == pytest.approx(3)


def test_a_mistake_is_not_tried_on_every_sample():
    sizes = []
    counted = problem(1, limit_state=lambda load, c, edge: (sizes.append(len(c)), checks.positive("width", -2))[1])
    with pytest.raises(gr.InputError, match="^width"):
        gr.monte_carlo(counted, seed=1)
    assert len(sizes) <= 1000
