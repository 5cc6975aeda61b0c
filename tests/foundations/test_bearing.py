import numpy as np
import pytest

import georel as gr

SAND = {"width": 2, "length": 2, "depth": 1, "cohesion": 0, "friction_angle": 35, "unit_weight": 17}
C_PHI = {"width": 2, "length": 3, "depth": 1.5, "cohesion": 10, "friction_angle": 30, "unit_weight": 18}
STRIP = {"width": 1.5, "depth": 1, "cohesion": 0, "friction_angle": 32, "unit_weight": 18}
CLAY = {"width": 2, "length": 2, "depth": 1, "cohesion": 50, "friction_angle": 0, "unit_weight": 18}
LOADS = {"dead_load": 1000, "live_load": 400}


@pytest.mark.parametrize(
    ("theory", "expected"),
    [
        ("terzaghi", (1337.2, 1353.8, 882.3, 388.5)),  # geolysis 0.24.1, which rounds its factors
        ("meyerhof", (1797.05, 1587.62, 800.417, 357.24)),  # geofound 1.1.4
        ("hansen", (1350.10, 1556.08, 774.605, 386.4)),  # geofound; geoeq 0.1.3 for clay
        ("vesic", (1574.80, 1684.03, 901.886, 386.4)),  # geoeq
    ],
)
def test_matches_other_programs(theory, expected):
    computed = [gr.bearing_capacity(theory, **footing) for footing in (SAND, C_PHI, STRIP, CLAY)]
    assert computed[:3] == pytest.approx(expected[:3], rel=3e-4)
    assert computed[3] == pytest.approx(expected[3], rel=2.5e-3)  # they use Nc = 5.7 and 5.14


@pytest.mark.parametrize("theory", gr.THEORIES)
def test_continuous_and_rising_from_zero_friction(theory):
    q = gr.bearing_capacity(theory, **CLAY | {"friction_angle": np.array([0, 1e-14, 1e-7, 9.999999, 10, 20])})
    assert q[:3] == pytest.approx(q[0], rel=1e-7) and q[3] == pytest.approx(q[4]) and q[2] < q[3] < q[5]
    assert gr.bearing_terms(theory, **CLAY).factors["Nc"] == pytest.approx(
        1 + 1.5 * np.pi if theory == "terzaghi" else 2 + np.pi
    )


def test_water_table_limits():
    def capacity(**changes):
        return gr.bearing_capacity("vesic", **SAND | changes)

    assert capacity(water_depth=0) == pytest.approx(capacity(unit_weight=17 - 9.81))
    assert capacity(water_depth=3) == pytest.approx(capacity())
    assert capacity(water_depth=2) == pytest.approx((capacity(water_depth=1) + capacity()) / 2)


def test_eccentric_load_acts_on_the_effective_footing():
    surface = C_PHI | {"depth": 0}
    eccentric = gr.bearing_terms("hansen", **surface, length_eccentricity=0.75)
    assert eccentric.resistance == pytest.approx(
        gr.bearing_terms("hansen", **surface | {"width": 1.5, "length": 2}).resistance
    )
    circle = gr.bearing_terms("vesic", **STRIP | {"width": 2}, shape="circle", eccentricity=0.5)
    assert circle.effective_area == pytest.approx(2 * np.pi / 3 - np.sqrt(3) / 2)  # the lens of two unit circles


@pytest.mark.parametrize("theory", [*gr.THEORIES[1:], "eurocode7"])
@pytest.mark.parametrize("e", [0.02, 0.25, 0.6])
def test_eccentric_circle_is_the_rectangle_of_api_rp_2geo(theory, e):
    half_area = np.pi / 2 - (e * np.sqrt(1 - e**2) + np.arcsin(e))  # for a radius of 1 m
    length = np.sqrt(2 * half_area * np.sqrt((1 + e) / (1 - e)))
    rectangle = C_PHI | {"depth": 0, "length": length, "width": length * np.sqrt((1 - e) / (1 + e))}
    circle = gr.bearing_terms(theory, **rectangle | {"width": 2, "length": None}, shape="circle", eccentricity=e)
    assert circle.resistance == pytest.approx(gr.bearing_terms(theory, **rectangle).resistance)


@pytest.mark.parametrize("theory", [*gr.THEORIES, "eurocode7"])
def test_a_circle_loses_resistance_without_a_jump_as_the_load_leaves_its_centre(theory):
    offsets = np.append(0, np.geomspace(1e-9, 0.4, 100))
    resistance = gr.bearing_terms(theory, **STRIP, shape="circle", eccentricity=offsets).resistance
    assert resistance[1] == pytest.approx(resistance[0]) and np.all(np.diff(resistance) < 0)


def test_meyerhof_holds_the_depth_ratio_so_a_narrow_footing_gains_nothing():
    soil = {"depth": 1.5, "cohesion": 120, "friction_angle": 0, "unit_weight": 19}
    with pytest.warns(gr.GeorelWarning, match="held at 2.5") as caught:
        width = gr.required_width(gr.asd(3), "meyerhof", dead_load=60, live_load=0, **soil)
    assert len(caught) == 1 and width == pytest.approx(180 / (120 * (2 + np.pi) * 1.5 + 19 * 1.5))


@pytest.mark.parametrize("theory", ["terzaghi", "hansen", "vesic", "eurocode7"])
def test_an_absurdly_narrow_footing_is_never_returned_in_silence(theory):
    soil = {"depth": 1.5, "cohesion": 120, "friction_angle": 0, "unit_weight": 19, "live_load": 0}
    with pytest.warns(gr.GeorelWarning, match="too narrow to build"):
        gr.required_width(gr.asd(3), theory, dead_load=5, **soil)
    with pytest.raises(gr.InputError, match="1 mm passes"):
        gr.required_width(gr.asd(3), theory, dead_load=0.06, **soil)


@pytest.mark.parametrize("theory", ["meyerhof", "hansen", "vesic"])
def test_depth_factors_can_be_left_out(theory):
    soil = {"depth": 3, "cohesion": 50, "friction_angle": 0, "unit_weight": 18, "depth_factors": False}
    pressure = 50 * (2 + np.pi) + 54
    assert gr.bearing_capacity(theory, width=1, **soil) == pytest.approx(pressure)
    assert gr.required_width(gr.asd(3), theory, dead_load=100, live_load=0, **soil) == pytest.approx(300 / pressure)


@pytest.mark.parametrize(
    ("plan", "name", "limit"),
    [
        ({"length": 3}, "eccentricity", 2 / 3),
        ({"length": 3}, "length_eccentricity", 1),
        ({"shape": "circle"}, "eccentricity", 0.6),
    ],
)
def test_large_eccentricity_warns(plan, name, limit):
    footing = STRIP | {"width": 2} | plan
    gr.bearing_capacity("vesic", **footing, **{name: limit})
    with pytest.warns(gr.GeorelWarning, match="special precautions"):
        gr.bearing_capacity("vesic", **footing, **{name: -1.01 * limit})


def test_a_factored_angle_is_not_taken_for_radians():
    assert gr.check_design(gr.eurocode7(3), "vesic", **LOADS, **CLAY | {"friction_angle": 1}).utilisation > 0


def test_terzaghi_circle_is_the_textbook_formula():
    terms = gr.bearing_terms("terzaghi", **C_PHI | {"length": None}, shape="circle")
    n = terms.factors
    assert (n["Nc"], n["Nq"]) == pytest.approx((37.16, 22.46), abs=0.01)
    assert terms.pressure == pytest.approx(1.3 * 10 * n["Nc"] + 27 * n["Nq"] + 0.3 * 18 * 2 * n["Ngamma"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"width": 0}, "width must be greater than 0"),
        ({"friction_angle": 70}, "between 0 and 55"),
        ({"friction_angle": [30, -1]}, "truncated"),
        ({"friction_angle": 0.52}, "radians"),
        ({"eccentricity": 1}, "inside the footing"),
        ({"shape": "circle"}, "no other shape takes one"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(gr.InputError, match=message):
        gr.bearing_capacity("vesic", **SAND | change)


def test_formats_match_hand_arithmetic():
    resistance = 1684.0342 * 6
    for design_format, load, factor in [
        (gr.asd(3), 1400, 1 / 3),
        (gr.lrfd(0.35), 1950, 0.35),
        (gr.eurocode7(2), 1950, 1 / 1.4),
    ]:
        check = gr.check_design(design_format, "vesic", **LOADS, **C_PHI)
        assert (check.design_load, check.margin) == pytest.approx((load, factor * resistance - load))
        assert check.equivalent_safety_factor == pytest.approx(load / 1400 / factor)
    weakened = 6 * gr.bearing_capacity("vesic", **C_PHI | {"cohesion": 8, "friction_angle": 24.79128})
    assert gr.check_design(gr.eurocode7(3), "vesic", **LOADS, **C_PHI).utilisation == pytest.approx(1950 / weakened)
    assert gr.check_design(gr.eurocode7(1), "vesic", **LOADS, **C_PHI).utilisation == pytest.approx(1520 / weakened)
    undrained = 4 * gr.bearing_capacity("vesic", **CLAY | {"cohesion": 50 / 1.4})
    assert gr.check_design(gr.eurocode7(3), "vesic", **LOADS, **CLAY).design_resistance == pytest.approx(undrained)


def test_required_width_matches_the_closed_form_in_clay():
    soil = {"depth": 0, "cohesion": 50, "friction_angle": 0, "unit_weight": 18}
    exact = np.sqrt(3 * 1400 / (1.2 * 50 * (2 + np.pi)))
    assert gr.required_width(gr.asd(3), "meyerhof", **LOADS, length_ratio=1, **soil) == pytest.approx(exact)


def test_every_wider_footing_passes_too():
    soil = {"depth": 1.5, "cohesion": 10, "friction_angle": 30, "unit_weight": 18, "shape": "square"}
    for load in np.linspace(1100, 1500, 21):  # required widths on both sides of the jump at D/B = 1
        width = gr.required_width(gr.asd(3), "vesic", dead_load=load, live_load=0, **soil)
        widths = width * np.linspace(0.999, 1.5, 500)
        used = gr.check_design(gr.asd(3), "vesic", dead_load=load, live_load=0, width=widths, **soil).utilisation
        assert used[0] > 1 >= used[1:].max()


def test_partial_factor_of_a_normal_variable_is_its_design_value():
    assert gr.partial_factor(-0.8, beta=2, cov=0.2) == pytest.approx(13.6 / 20)


def test_form_may_reach_an_angle_that_looks_like_radians_but_may_not_start_there():
    def problem(angle):
        def margin(friction_angle):
            return capacity(friction_angle) - capacity(np.array([0.0, 0.6]))[1]

        return gr.Problem(margin, {"friction_angle": angle})

    def capacity(angle):
        return gr.bearing_capacity("vesic", width=2, depth=1, cohesion=10, friction_angle=angle, unit_weight=18)

    angle = gr.Lognormal(10, cov=0.8)
    with pytest.warns(gr.GeorelWarning, match="friction_angle is high"):  # over 55°, where g only rises
        assert gr.form(problem(angle)).pf == pytest.approx(angle.cdf(0.6), rel=1e-4)
    with pytest.raises(gr.InputError, match="radians"):
        gr.form(problem(gr.Normal(0.56, cov=0.1)))
