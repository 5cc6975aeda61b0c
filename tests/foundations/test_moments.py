"""Design checks under a moment, against EN 1997-1 worked here in plain arithmetic, one case at a time."""

import math
import warnings

import numpy as np
import pytest
from scipy.optimize import brentq

import georel as gr

SAND = {"shape": "square", "depth": 1, "cohesion": 0, "friction_angle": 32, "unit_weight": 19}
WIND = {"dead_load": 1000, "live_load": 500, "horizontal_load": 150}

# γG, γG where favourable, γQ, γφ and γc, γcu, and the divisor of the resistance
COMBINATIONS = {
    "DA1": (gr.eurocode7(1), [(1.35, 1, 1.5, 1, 1, 1), (1, 1, 1.3, 1.25, 1.4, 1)]),
    "DA2": (gr.eurocode7(2), [(1.35, 1, 1.5, 1, 1, 1.4)]),
    "DA3": (gr.eurocode7(3), [(1.35, 1, 1.5, 1.25, 1.4, 1)]),
    "LRFD": (gr.lrfd(0.5), [(1.25, 0.9, 1.75, 1, 1, 2)]),
    "ASD": (gr.asd(3), [(1, 1, 1, 1, 1, 3)]),
}


def annex_d_resistance(width, length, depth, c, tan, weight, v, h, e):
    if e >= width / 2:
        return 0
    b, length = sorted([width - 2 * e, length])
    area, ratio = b * length, b / length
    if tan == 0:
        if h > area * c:
            return 0
        ic = (1 + math.sqrt(1 - h / (area * c))) / 2
        return area * ((math.pi + 2) * c * (1 + 0.2 * ratio) * ic + weight * depth)
    phi = math.atan(tan)
    nq = math.exp(math.pi * tan) * math.tan(math.pi / 4 + phi / 2) ** 2
    nc, ngamma = (nq - 1) / tan, 2 * (nq - 1) * tan
    sq, m = 1 + ratio * math.sin(phi), (2 + ratio) / (1 + ratio)
    x = 1 - h / (v + area * c / tan)
    cohesion = c * nc * (sq * nq - 1) / (nq - 1) * (x**m - (1 - x**m) / (nc * tan))
    wedge = weight * b / 2 * ngamma * (1 - 0.3 * ratio) * x ** (m + 1)
    return area * (cohesion + weight * depth * nq * sq * x**m + wedge)


def by_hand(name, *, width, length, depth, cohesion, friction_angle, unit_weight, dead_load, live_load, **others):
    worst = 0
    for dead, favourable, live, on_drained, on_undrained, divisor in COMBINATIONS[name][1]:
        c = cohesion / (on_drained if friction_angle else on_undrained)
        tan = math.tan(math.radians(friction_angle)) / on_drained
        h = dead * others.get("horizontal_dead_load", 0) + live * others.get("horizontal_load", 0)
        moment = dead * others.get("dead_moment", 0) + live * others.get("moment", 0)
        for v in (dead * dead_load + live * live_load, favourable * dead_load):
            e = others.get("eccentricity", 0) + moment / v
            resistance = annex_d_resistance(width, length, depth, c, tan, unit_weight, v, h, e) / divisor
            worst = max(worst, v / resistance if resistance else math.inf)
    return worst


def pad_by_hand(width):
    soil = {name: value for name, value in SAND.items() if name != "shape"}
    return by_hand("DA1", width=width, length=width, moment=600, **soil, **WIND)


def test_a_pad_under_wind_fails_where_a_fixed_eccentricity_passes_it():
    check = gr.check_design(gr.eurocode7(1), "eurocode7", width=2.6, moment=600, **SAND, **WIND)
    assert check.utilisation == pytest.approx(pad_by_hand(2.6)) == pytest.approx(1.478, abs=5e-4)
    assert check.design_load == 1000  # the favourable dead load governs
    unfactored = annex_d_resistance(2.6, 2.6, 1, 0, math.tan(math.radians(32)), 19, 1500, 150, 0.4)
    assert check.safety_factor == pytest.approx(unfactored / 1500)

    with pytest.warns(gr.GeorelWarning, match="eccentricity = 0.4 is not factored") as caught:
        fixed = gr.check_design(gr.eurocode7(1), "eurocode7", width=2.6, eccentricity=0.4, **SAND, **WIND)
    assert fixed.utilisation == pytest.approx(0.95, abs=0.005)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_required_width_under_wind_is_the_root_of_the_check_by_hand():
    width = gr.required_width(gr.eurocode7(1), "eurocode7", moment=600, **SAND, **WIND)
    assert width == pytest.approx(brentq(lambda width: pad_by_hand(width) - 1, 2, 5)) == pytest.approx(2.861, abs=5e-4)


@pytest.mark.filterwarnings("ignore::georel.GeorelWarning")
@pytest.mark.parametrize("name", COMBINATIONS)
def test_random_footings_match_annex_d(name):
    rng = np.random.default_rng(1)
    ranges = {
        "width": (1.5, 4),
        "length": (1.5, 4),
        "depth": (0, 2),
        "cohesion": (5, 80),
        "friction_angle": (20, 40),
        "unit_weight": (16, 21),
        "dead_load": (400, 1500),
        "live_load": (0, 800),
        "horizontal_load": (0, 100),
        "horizontal_dead_load": (0, 40),
        "moment": (0, 500),
        "dead_moment": (0, 200),
        "eccentricity": (0, 0.1),
    }
    inputs = {key: rng.uniform(low, high, 300) for key, (low, high) in ranges.items()}
    inputs["friction_angle"][::3] = 0
    expected = [by_hand(name, **{key: values[i] for key, values in inputs.items()}) for i in range(300)]
    assert 5 < np.isinf(expected).sum() < 150
    assert gr.check_design(COMBINATIONS[name][0], "eurocode7", **inputs).utilisation == pytest.approx(expected)


@pytest.mark.parametrize("theory", [*gr.THEORIES, "eurocode7"])
@pytest.mark.parametrize("plan", [{}, {"shape": "circle"}, {"length": 4}], ids=["strip", "circle", "rectangle"])
def test_every_theory_takes_each_cases_own_eccentricity(theory, plan):
    footing = {"width": 3, "depth": 1, "cohesion": 5, "friction_angle": 30, "unit_weight": 18, **plan}
    loads = {"dead_load": 800, "live_load": 100, "moment": 250, "dead_moment": 80}
    moment = 1.25 * 80 + 1.75 * 250
    vertical = np.array([1.25 * 800 + 1.75 * 100, 0.9 * 800])
    resistance = 0.45 * gr.bearing_terms(theory, eccentricity=moment / vertical, **footing).resistance
    check = gr.check_design(gr.lrfd(0.45), theory, **footing, **loads)
    assert check.utilisation == pytest.approx(max(vertical / resistance))

    del footing["width"]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*special precautions")
        width = gr.required_width(gr.lrfd(0.45), theory, **footing, **loads)
        assert gr.check_design(gr.lrfd(0.45), theory, width=width, **footing, **loads).utilisation == pytest.approx(1)


@pytest.mark.parametrize("shape", ["strip", "square", "circle"])
@pytest.mark.parametrize("moment", [1000 / 1.5, 800, 5000], ids=["on the edge", "once factored", "even unfactored"])
def test_a_resultant_outside_the_base_fails(shape, moment):
    footing = SAND | {"width": 2, "shape": shape}
    check = gr.check_design(gr.eurocode7(2), "vesic", dead_load=1000, live_load=500, moment=moment, **footing)
    assert check.design_resistance == 0 and check.margin < 0
    assert check.utilisation == check.equivalent_safety_factor == np.inf
    assert "outside the base" in repr(check)


def test_a_base_that_a_moment_leaves_too_small_for_the_horizontal_load_fails():
    clay = {"width": 2, "depth": 1, "cohesion": 50, "friction_angle": 0, "unit_weight": 18}
    loads = {"dead_load": 150, "live_load": 0, "horizontal_load": 40, "moment": [1, 50]}  # A′ cu = 50 kN for Hd = 60
    check = gr.check_design(gr.eurocode7(2), "eurocode7", **clay, **loads)
    assert np.isinf(check.utilisation).tolist() == [False, True] and "cannot carry" in check.notes[-1]


def test_a_footing_that_passes_with_a_large_design_eccentricity_warns():
    loads = {"dead_load": 200, "live_load": 0, "moment": 140}  # e is 0.7 m, and 1.05 m once factored
    with pytest.warns(gr.GeorelWarning, match="design eccentricity = 1.05 .* special precautions"):
        assert gr.check_design(gr.eurocode7(2), "eurocode7", width=3, **SAND, **loads).utilisation < 1


def test_moments_count_by_their_size_and_opposite_signs_warn():
    def utilisation(**moments):
        return gr.check_design(gr.asd(), "vesic", width=3, dead_load=900, live_load=300, **SAND, **moments).utilisation

    same_way = utilisation(moment=200, dead_moment=100)
    assert utilisation(moment=-200, dead_moment=-100) == same_way > utilisation(moment=200)
    with pytest.warns(gr.GeorelWarning, match="opposite signs"):
        assert utilisation(moment=200, dead_moment=-100) == same_way


def test_a_drained_footing_under_water_asks_for_a_dead_load_net_of_uplift():
    footing = SAND | {"width": 3, "depth": 2, "unit_weight": 20, "water_depth": 0}
    loads = {"dead_load": 500, "live_load": 0}

    def check(**changes):
        return gr.check_design(gr.eurocode7(1), "eurocode7", **footing | loads | changes)

    with pytest.warns(gr.GeorelWarning, match="dead_load must be net of uplift") as caught:
        assert check(horizontal_load=150).utilisation == pytest.approx(0.261, abs=5e-4)
    assert len(caught) == 1
    with pytest.warns(gr.GeorelWarning, match="dead_load must be net of uplift"):
        check(moment=100)
    with pytest.warns(gr.GeorelWarning, match="vertical_load must be net of uplift"):
        gr.bearing_capacity("eurocode7", horizontal_load=150, vertical_load=500, **footing)

    # No warning without a sideways load, with the water at the base, or in total stress
    check()
    check(horizontal_load=150, water_depth=2)
    check(horizontal_load=150, friction_angle=0, cohesion=80)


def test_required_width_gives_each_warning_once():
    with pytest.warns(gr.GeorelWarning) as caught:
        gr.required_width(
            gr.eurocode7(1), "eurocode7", eccentricity=0.2, water_depth=0, horizontal_dead_load=-10, **SAND, **WIND
        )
    assert len(caught) == 3


@pytest.mark.parametrize("name", ["moment", "dead_moment"])
def test_a_bad_moment_is_named(name):
    with pytest.raises(gr.InputError, match=f"{name} must be a finite number"):
        gr.check_design(gr.asd(), "vesic", width=2, dead_load=100, live_load=0, **SAND, **{name: np.nan})
    with pytest.raises(gr.InputError, match=f"{name} is an array"):
        gr.required_width(gr.asd(), "vesic", dead_load=100, live_load=0, **SAND, **{name: [1, 2]})
