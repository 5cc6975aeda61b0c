import numpy as np
import pytest
from scipy.integrate import quad

import georel as gr

DEPTH = np.arange(0, 30.01, 0.1)
CPT = gr.Cpt(DEPTH, 400 * DEPTH + 100)
SAND = gr.IcpSand(30, unit_weight=19.81, interface_angle=29)
CLAY = gr.IcpClay(30, unit_weight=19.81, interface_angle=20, ocr=2, sensitivity=3)


def sand_friction(z, radius):
    cone, stress = 400 * z + 100, 10 * z
    eta = cone / np.sqrt(100 * stress)
    modulus = cone / (0.0203 + 0.00125 * eta - 1.216e-6 * eta**2)
    radial = 0.029 * cone * (stress / 100) ** 0.13 * max((20 - z) / radius, 8) ** -0.38
    return (radial + 2 * modulus * 2e-5 / 0.25) * np.tan(np.radians(29))


def clay_friction(z, radius):
    k = (2.2 + 0.032 - 0.87 * np.log10(3)) * 2**0.42 * max((20 - z) / radius, 8) ** -0.2
    return 0.8 * k * 10 * z * np.tan(np.radians(20))


@pytest.mark.parametrize(("toe", "radius"), [("closed", 0.25), ("unplugged", np.sqrt(0.25**2 - 0.23**2))])
def test_shaft_in_mixed_layers_matches_quadrature(toe, radius):
    layers = [gr.IcpClay(7.77, unit_weight=19.81, interface_angle=20, ocr=2, sensitivity=3), SAND]
    exact = quad(clay_friction, 0, 7.77, args=(radius,))[0] + quad(sand_friction, 7.77, 20, args=(radius,))[0]
    capacity = gr.icp_capacity(CPT, layers, length=20, diameter=0.5, toe=toe, wall_thickness=0.02)
    assert capacity.shaft == pytest.approx(np.pi * 0.5 * exact, rel=1e-4)


GROSS, RING, LOG = np.pi * 0.25**2, np.pi * (0.25**2 - 0.23**2), np.log10(0.5 / 0.036)


@pytest.mark.parametrize(
    ("layer", "options", "factored_area"),
    [
        (SAND, {}, (1 - 0.5 * LOG) * GROSS),
        (SAND, {"toe": "unplugged", "wall_thickness": 0.02}, RING),
        (SAND, {"toe": "h", "base_area": 0.02, "perimeter": 2}, 0.02),
        (SAND, {"diameter": 2}, 0.3 * np.pi),
        (CLAY, {}, 0.8 * GROSS),
        (SAND, {"toe": "open", "wall_thickness": 0.02}, RING),
        (CLAY, {"toe": "open", "wall_thickness": 0.02, "drained": True}, 1.6 * RING),
        (CLAY, {"shape": "square"}, 0.8 * 0.25),
        (SAND, {"shape": "square"}, (1 - 0.5 * np.log10(1 / np.sqrt(np.pi) / 0.036)) * 0.25),
    ],
)
def test_base_follows_table_1(layer, options, factored_area):
    capacity = gr.icp_capacity(CPT, [layer], **{"length": 20, "diameter": 0.5} | options)
    assert capacity.base == pytest.approx(8100 * factored_area)


@pytest.mark.parametrize(("layer", "zeta"), [(SAND, 0.5 - 0.25 * LOG), (CLAY, 0.65)])
def test_a_stated_plug_follows_table_1_and_warns_where_the_criteria_deny_it(layer, zeta):
    pipe = {"length": 20, "diameter": 0.5, "wall_thickness": 0.02, "toe": "plugged"}
    with pytest.warns(gr.GeorelWarning, match="too wide to plug"):
        pile = gr.icp_capacity(CPT, [layer], **pipe, drained=layer is CLAY)
    assert pile.base == pytest.approx(8100 * zeta * GROSS) and "too wide to plug" in pile.notes[-1]


def uniform(cone):
    return gr.Cpt(DEPTH, 0 * DEPTH + cone)


@pytest.mark.filterwarnings("ignore:relative_density has no effect")  # on the pipes that are stated to be unplugged
@pytest.mark.parametrize(
    ("layer", "cone", "widest"),
    [
        (gr.IcpSand(30, unit_weight=19.81, interface_angle=29, relative_density=55), 30_000, 0.02 * (55 - 30)),
        (SAND, 40_000, 0.02 * (26.8 * np.log(400 / np.sqrt(2)) - 67.5 - 30)),
        (SAND, 15_000, 0.036 * 0.083 * 150),
        (CLAY, 2000, 0.036 * (36 - 0.45 * 20)),
    ],
)
def test_an_open_pipe_plugs_up_to_the_diameter_of_each_criterion(layer, cone, widest):
    pipes = {"length": 20, "diameter": widest * np.array([0.999, 1.001]) + 0.02, "wall_thickness": 0.01}
    decided, unplugged = (gr.icp_capacity(uniform(cone), [layer], toe=toe, **pipes) for toe in ("open", "unplugged"))
    assert decided.plugged.tolist() == [True, False]
    assert decided.base[0] > 1.5 * unplugged.base[0] and decided.base[1] == unplugged.base[1]
    with pytest.warns(gr.GeorelWarning, match="1 of the 2 pipes"):
        assert gr.icp_capacity(uniform(cone), [layer], toe="plugged", **pipes).base[0] == decided.base[0]


@pytest.mark.parametrize(("layer", "cone"), [(SAND, 30_000), (CLAY, 2000)])
def test_a_plug_is_never_weaker_than_its_annulus(layer, cone):
    pile = gr.icp_capacity(uniform(cone), [layer], length=20, diameter=0.6, wall_thickness=0.1, toe="plugged")
    assert pile.base == pytest.approx(cone * np.pi * (0.3**2 - 0.2**2))


def test_square_shaft_is_that_of_the_equal_circle_on_its_own_perimeter():
    square = gr.icp_capacity(CPT, [SAND], length=20, diameter=0.25 * np.sqrt(np.pi), shape="square")
    assert square.shaft == pytest.approx(np.sqrt(np.pi) * quad(sand_friction, 0, 20, args=(0.25,))[0], rel=1e-4)
    assert square.unit_friction[1:] == pytest.approx([sand_friction(z, 0.25) for z in square.depth[1:]])


def test_arrays_give_what_the_piles_give_one_by_one():
    random = np.random.default_rng(1).uniform
    rough = gr.Cpt(DEPTH, CPT.cone_resistance * random(0.5, 2, DEPTH.size))

    def capacity(length, diameter, thickness, weight, angle, ocr, water):
        clay = gr.IcpClay(thickness, unit_weight=weight, interface_angle=20, ocr=ocr, sensitivity=3)
        layers = [clay, gr.IcpSand(30, unit_weight=19, interface_angle=angle)]
        pipe = {"toe": "open", "wall_thickness": 0.01, "water_depth": water}
        return gr.icp_capacity(rough, layers, length=length, diameter=diameter, **pipe)

    inputs = [random(*ends, 70) for ends in [(2, 28), (0.2, 1), (3, 12), (16, 20), (25, 33), (1, 5), (0, 9)]]
    together, apart = capacity(*inputs), [capacity(*pile) for pile in zip(*inputs, strict=True)]
    for name in ("base", "layer_shafts", "total", "plugged"):
        assert getattr(together, name) == pytest.approx(np.array([getattr(pile, name) for pile in apart]))
    assert capacity([[10], [20]], 0.5, 5, 18, [25, 28, 31], 2, 0).base.shape == (2, 3)


def test_form_on_the_interface_angle_matches_the_closed_form():
    def margin(angle):
        sand = gr.IcpSand(30, unit_weight=19.81, interface_angle=angle)
        return gr.icp_capacity(CPT, [sand], length=20, diameter=0.5).shaft - load

    load = np.pi * 0.5 * quad(sand_friction, 0, 20, args=(0.25,))[0]  # the shaft's resistance at 29°
    assert gr.form(gr.Problem(margin, {"angle": gr.Normal(32, std=1.5)})).beta == pytest.approx(2, abs=0.002)


def test_shallow_dense_sand_stays_positive_and_says_so():
    capacity = gr.icp_capacity(gr.Cpt(DEPTH, 0 * DEPTH + 40_000), [SAND], length=5, diameter=0.4)
    assert capacity.unit_friction.min() > 0 and "η is held" in capacity.notes[0]


def test_gaps_are_never_bridged_in_silence():
    kept = (DEPTH >= 2) & ((DEPTH <= 10) | (DEPTH >= 12))
    broken, pile = gr.Cpt(DEPTH[kept], CPT.cone_resistance[kept]), {"length": 20, "diameter": 0.5}
    with pytest.raises(gr.InputError, match="0.00-2.00 m, 10.00-12.00 m"):
        gr.icp_capacity(broken, [SAND], **pile)
    zero, bridged = (gr.icp_capacity(broken, [SAND], gaps=gaps, **pile) for gaps in ("zero", "interpolate"))
    assert bridged.shaft - zero.shaft == pytest.approx(
        np.pi * 0.5 * quad(sand_friction, 10, 12, args=(0.25,))[0], rel=1e-4
    )
    assert "Interpolated at 10.00-12.00 m" in bridged.notes[0] and "0.00-2.00 m" in bridged.notes[1]


def test_bad_input_is_named():
    with pytest.raises(gr.InputError, match="sounding ends at 30 m"):
        gr.icp_capacity(CPT, [SAND], length=29.5, diameter=0.5)
    with pytest.raises(gr.InputError, match="1 of 2 values") as refusal:
        gr.icp_capacity(CPT, [SAND], length=[20, 29.5], diameter=0.5)
    assert refusal.value.rejected.tolist() == [False, True]
    with pytest.raises(gr.InputError, match="square pile is solid"):
        gr.icp_capacity(CPT, [SAND], length=20, diameter=0.5, shape="square", toe="open", wall_thickness=0.02)
    with pytest.raises(gr.InputError, match="looks like MPa"):
        gr.Cpt(DEPTH, DEPTH)
