import numpy as np
import pytest

import georel as gr

PAD = {"width": 2, "length": 3, "depth": 1, "cohesion": 10, "friction_angle": 30, "unit_weight": 18}
CLAY = PAD | {"cohesion": 50, "friction_angle": 0}
SOIL = ("width", "depth", "cohesion", "friction_angle", "unit_weight")


def annex_d(b, length, q, c, angle, weight, h=0.0, v=1.0):
    """The drained formula as the standard prints it, for an effective footing."""
    phi, ratio = np.radians(angle), b / length
    nq = np.exp(np.pi * np.tan(phi)) * np.tan(np.pi / 4 + phi / 2) ** 2
    nc, ngamma = (nq - 1) / np.tan(phi), 2 * (nq - 1) * np.tan(phi)
    sq, m = 1 + ratio * np.sin(phi), (2 + ratio) / (1 + ratio)
    x = 1 - h / (v + b * length * c / np.tan(phi))
    ic = x**m - (1 - x**m) / (nc * np.tan(phi))
    cohesion = c * nc * (sq * nq - 1) / (nq - 1) * ic
    return cohesion + q * nq * sq * x**m + weight * b / 2 * ngamma * (1 - 0.3 * ratio) * x ** (m + 1)


# Taken second hand. The sources take water as 10 kN/m³.
EXAMPLES = {
    "Bond and Harris 2008, 10.1": (903.5, (1.5, 0.5, 0, 35, 18), {"length": 2.5}),
    "Structville, biaxial pad": (
        834.0,
        (1.5, 1.1, 15, 25, 18),
        {"length": 1.5, "eccentricity": 0.04567, "length_eccentricity": 0.03846},
    ),
    "Structural Basics, pad in sand": (379.9, (2.1, 0.5, 0, 30.2638, 18), {"length": 2.1, "water_depth": 0.5}),
    "Smith and Gilbert 2011": (308.5, (2, 0, 60, 0, 20), {}),
    "HTW Dresden, 17a": (
        515.2,
        (3, 1.5, 90, 0, 18),
        {"length": 5, "eccentricity": 0.33613, "length_eccentricity": 0.2521, "horizontal_load": 158.114},
    ),
    "JRC EUR 26227, A.4": (
        279.8,
        (3.9, 0.8, 0, 32.5, 19),
        {"eccentricity": 0.92405, "horizontal_load": 274.6, "vertical_load": 716.9},
    ),
}


@pytest.mark.parametrize("source", EXAMPLES)
def test_matches_published_worked_examples(source):
    pressure, soil, others = EXAMPLES[source]
    computed = gr.bearing_capacity("eurocode7", **dict(zip(SOIL, soil, strict=True)), **others)
    assert computed == pytest.approx(pressure, rel=0.01)


def test_design_approach_1_matches_bond_and_harris():
    footing = {"width": 1.5, "length": 2.5, "depth": 0.5, "cohesion": 0, "friction_angle": 35, "unit_weight": 18}
    check = gr.check_design(gr.eurocode7(1), "eurocode7", dead_load=846.875, live_load=450, **footing)
    assert check.utilisation == pytest.approx(0.97, abs=0.005) and not check.notes


def test_random_footings_match_the_printed_formula():
    random = np.random.default_rng(1).uniform
    width, length, c, angle, h = (random(*ends, 500) for ends in [(1, 4), (1, 4), (0, 40), (15, 45), (0, 150)])
    across, along = random(0, 0.3, 500) * width, random(0, 0.3, 500) * length
    short, long = np.sort([width - 2 * across, length - 2 * along], axis=0)  # about half of them swap
    footing = PAD | {"width": width, "length": length, "cohesion": c, "friction_angle": angle, "water_depth": 0}
    loads = {"horizontal_load": -h, "vertical_load": 600, "eccentricity": across, "length_eccentricity": along}
    expected = annex_d(short, long, 8.19, c, angle, 8.19, h, 600)
    with pytest.warns(gr.GeorelWarning, match="net of uplift"):
        assert gr.bearing_capacity("eurocode7", **footing, **loads) == pytest.approx(expected)


def test_drained_formula_reaches_its_closed_form_limit_at_no_friction():
    footing = CLAY | {"friction_angle": np.array([1e-14, 1e-6]), "horizontal_load": 100, "vertical_load": 500}
    nc = np.pi + 2
    limit = 50 * (nc + 2 / 3) * (1 - 1.6 * 100 / (300 * nc)) + 18
    assert gr.bearing_capacity("eurocode7", **footing) == pytest.approx([limit, limit])


def test_undrained_is_in_total_stress_and_halves_at_the_largest_horizontal_load():
    full = (np.pi + 2) * 50 * (1 + 0.2 * 2 / 3)
    computed = gr.bearing_capacity("eurocode7", **CLAY, water_depth=0, horizontal_load=[0, 300])
    assert computed == pytest.approx([full + 18, full / 2 + 18])
    with pytest.raises(gr.InputError, match=r"at most A′ cu.*got 301 \(1 of 2"):
        gr.bearing_capacity("eurocode7", **CLAY, horizontal_load=[0, 301])


def test_central_circle_has_the_factors_of_a_square():
    circle = gr.bearing_terms("eurocode7", **PAD | {"length": None}, shape="circle")
    assert circle.resistance == pytest.approx(np.pi * annex_d(2, 2, 18, 10, 30, 18))


@pytest.mark.parametrize(("horizontal", "vertical"), [(50, 1.35 * 600 + 1.5 * 300), (250, 600)])
def test_design_check_factors_the_horizontal_load_and_takes_the_worse_vertical_load(horizontal, vertical):
    loads = {"dead_load": 600, "live_load": 300, "horizontal_load": horizontal, "horizontal_dead_load": 20}
    check = gr.check_design(gr.eurocode7(2), "eurocode7", **loads, **PAD)
    resistance = 6 * annex_d(2, 3, 18, 10, 30, 18, 1.5 * horizontal + 1.35 * 20, vertical) / 1.4
    assert (check.design_load, check.design_resistance) == pytest.approx((vertical, resistance))
    assert check.safety_factor == pytest.approx(6 * annex_d(2, 3, 18, 10, 30, 18, horizontal + 20, 900) / 900)
    assert "Sliding is not checked" in repr(check)


@pytest.mark.filterwarnings("ignore:eccentricity = 0.2 is not factored")
@pytest.mark.parametrize("soil", [PAD, CLAY])
def test_required_width_just_passes_though_narrow_trials_cannot_carry_the_load(soil):
    case = soil | {"dead_load": 600, "live_load": 300, "horizontal_load": 120, "eccentricity": 0.2}
    del case["width"]
    width = gr.required_width(gr.eurocode7(1), "eurocode7", **case)
    assert gr.check_design(gr.eurocode7(1), "eurocode7", width=width, **case).utilisation == pytest.approx(1)


def test_required_width_may_be_set_by_the_limit_on_the_horizontal_load():
    strip = {"depth": 1, "cohesion": 50, "friction_angle": 0, "unit_weight": 18}
    width = gr.required_width(gr.eurocode7(3), "eurocode7", dead_load=50, live_load=0, horizontal_load=60, **strip)
    assert width == pytest.approx(1.5 * 60 / (50 / 1.4))


@pytest.mark.parametrize("theory", gr.THEORIES)
def test_other_theories_refuse_a_horizontal_load(theory):
    with pytest.raises(gr.InputError, match="takes no horizontal_load"):
        gr.bearing_capacity(theory, **PAD, horizontal_load=10, vertical_load=100)
    with pytest.raises(gr.InputError, match="takes no horizontal_load"):
        gr.check_design(gr.asd(), theory, dead_load=100, live_load=0, horizontal_load=10, **PAD)


def test_loads_that_cannot_be_used_are_named():
    with pytest.raises(gr.InputError, match="needs the vertical_load"):
        gr.bearing_capacity("eurocode7", **PAD, horizontal_load=10)
    with pytest.raises(gr.InputError, match="small enough"):
        gr.bearing_capacity("eurocode7", **PAD, horizontal_load=300, vertical_load=100)
    with pytest.raises(gr.InputError, match="once factored"):
        gr.check_design(gr.eurocode7(2), "eurocode7", dead_load=500, live_load=0, horizontal_load=250, **CLAY)
    with pytest.raises(gr.InputError, match="equal to dead_load"):
        gr.check_design(gr.asd(), "eurocode7", dead_load=500, live_load=0, vertical_load=400, **PAD)
    with pytest.warns(gr.GeorelWarning, match="Sliding is not checked"):
        gr.bearing_capacity("eurocode7", **PAD | {"cohesion": 0}, horizontal_load=60, vertical_load=100)
