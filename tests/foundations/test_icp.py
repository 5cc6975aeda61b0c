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
        (SAND, {"toe": "plugged"}, (0.5 - 0.25 * LOG) * GROSS),
        (SAND, {"toe": "unplugged"}, RING),
        (SAND, {"toe": "h", "base_area": 0.02, "perimeter": 2}, 0.02),
        (SAND, {"diameter": 2}, 0.3 * np.pi),
        (CLAY, {}, 0.8 * GROSS),
        (CLAY, {"toe": "plugged", "drained": True}, 0.65 * GROSS),
    ],
)
def test_base_follows_table_1(layer, options, factored_area):
    capacity = gr.icp_capacity(CPT, [layer], **{"length": 20, "diameter": 0.5, "wall_thickness": 0.02} | options)
    assert capacity.base == pytest.approx(8100 * factored_area)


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
    with pytest.raises(gr.InputError, match="looks like MPa"):
        gr.Cpt(DEPTH, DEPTH)
