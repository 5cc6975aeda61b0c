"""Warnings are errors in this suite, so a call outside `pytest.warns` is also a check that it does not warn."""

from functools import partial

import numpy as np
import pytest

import georel as gr
from georel import checks

SOIL = {"depth": 1, "cohesion": 50, "friction_angle": 0, "unit_weight": 18}
INDICES = {"void_ratio": 0.9, "compression_index": 0.3, "recompression_index": 0.05}
SCATTER = {"mean": 0.02, "cov": 0.2, "pocket_mean": 0.04, "pocket_cov": 0.3}
CPT = gr.Cpt(np.arange(0, 30, 0.5), np.full(60, 10_000))

footing = partial(gr.bearing_capacity, "vesic", width=2, length=3, **SOIL)
check = partial(gr.check_design, gr.asd(), "vesic", width=2, length=3, dead_load=600, live_load=0, **SOIL)
size = partial(gr.required_width, gr.asd(), "vesic", dead_load=600, live_load=0, **SOIL)
shaft = partial(gr.ShaftLayer, thickness=24, friction=60, curve=gr.api_sand())
pile = partial(gr.AxialPile, diameter=0.3, modulus=2.4e7, toe_resistance=4707, layers=[shaft()])
curve = partial(gr.tabulated_curve, movements=[0.001, 0.01], ratios=[0.5, 1])
sand = partial(gr.SandLayer, thickness=30, unit_weight=18, modulus=20_000)
clay = partial(gr.ClayLayer, thickness=30, unit_weight=18, ocr=1, **INDICES)
settle = partial(gr.footing_settlement, [sand(thickness=2), clay()], width=2, depth=0, pressure=150)
strain = partial(gr.consolidation_strain, stress=100, increase=50, preconsolidation=100, **INDICES)
grid = partial(gr.FootingGrid, rows=2, columns=2, correlation=0.5, pocket_probability=0.1, persistence=0.9, **SCATTER)
simulate = partial(grid().simulate, allowable=0.05, allowable_differential=0.02, samples=10, seed=1)
piers = partial(gr.aggregate_pier_capacity, su=40, replacement_ratio=0.2, diameter_to_length=0.2)
icp_sand = partial(gr.IcpSand, thickness=30, unit_weight=19, interface_angle=29)
h_pile = partial(gr.icp_capacity, CPT, [icp_sand()], length=20, diameter=0.3, toe="h", base_area=0.014, perimeter=1.8)

SLIPS = [
    (footing, "width", 1500, "mm"),
    (footing, "length", 2500, "mm"),
    (footing, "depth", 500, "mm"),
    (footing, "water_depth", 1500, "mm"),
    (footing, "cohesion", 0.05, "MPa"),
    (footing, "cohesion", 50_000, "in Pa"),
    (footing, "unit_weight", 1.8, "density"),
    (check, "dead_load", 0.6, "MN"),
    (check, "dead_load", 600_000, "in N"),
    (size, "unit_weight", 1.8, "density"),
    (size, "length_ratio", 0.05, "B/L"),
    (gr.asd, "safety_factor", 0.33, "resistance factor"),
    (partial(gr.lrfd, phi=0.5), "phi", 30, "percentage"),
    (partial(gr.lrfd, 0.5), "live_factor", 175, "percentage"),
    (gr.Factors, "tan_friction", 0.8, "inverted"),
    (partial(gr.partial_factor, 0.7, beta=3, cov=0.25), "cov", 25, "percentage"),
    (shaft, "thickness", 24_000, "mm"),
    (shaft, "friction", 0.06, "MPa"),
    (shaft, "bottom_friction", 60_000, "in Pa"),
    (pile, "modulus", 24_170, "MPa"),
    (pile, "modulus", 210_000, "MPa"),
    (pile, "modulus", 2.1e11, "in Pa"),
    (pile, "diameter", 300, "mm"),
    (pile, "toe_resistance", 4.7, "MPa"),
    (pile, "area", 707, "cm²"),
    (pile, "toe_area", [700, 710], "cm²"),
    (partial(pile().load_at, settlement=0.025), "settlement", 25.4, "mm"),
    (pile().curve, "max_settlement", 40, "mm"),
    (curve, "ratios", [50, 100], "percentage"),
    (curve, "movements", [1, 2.54], "mm"),
    (partial(curve, per_diameter=True), "movements", [1, 10], "percentage"),
    (partial(gr.linear_curve, movement=0.005), "movement", 5, "mm"),
    (sand, "modulus", 20, "MPa"),
    (sand, "unit_weight", 115, "lb/ft³"),
    (clay, "void_ratio", 90, "percentage"),
    (clay, "compression_index", 30, "percentage"),
    (clay, "recompression_index", 5, "percentage"),
    (clay, "ocr", 150, "preconsolidation"),
    (settle, "pressure", 0.15, "MPa"),
    (settle, "years", 3650, "days"),
    (strain, "void_ratio", 90, "percentage"),
    (strain, "stress", 0.1, "MPa"),
    (partial(gr.stress_increase, 100, width=2, length=2, below=1), "width", 2000, "mm"),
    (partial(gr.modulus_from_cpt, cone_resistance=8000), "cone_resistance", 8, "MPa"),
    (partial(gr.modulus_from_spt, 20), "cone_ratio", 0.4, "MPa"),
    (grid, "pocket_mean", 40, "mm"),
    (grid, "cov", 25, "percentage"),
    (simulate, "allowable_differential", 20, "mm"),
    (piers, "replacement_ratio", 0, "no piers"),
    (icp_sand, "relative_density", 0.7, "percent"),
    (h_pile, "base_area", 140, "cm²"),
    (h_pile, "perimeter", 1800, "mm"),
    (partial(gr.Cpt, depth=[0, 20], cone_resistance=[900, 900]), "depth", [0, 2000], "cm"),
]


@pytest.mark.parametrize(("call", "name", "value", "slip"), SLIPS, ids=[f"{row[1]}={row[2]}" for row in SLIPS])
def test_a_slip_is_named_once_at_the_users_line_but_never_in_a_draw(call, name, value, slip):
    call()
    with pytest.warns(gr.GeorelWarning, match=slip) as caught:
        call(**{name: value})
    assert [warning.filename for warning in caught] == [__file__]
    with checks.generated_values():
        call(**{name: value})


def test_models_rock_and_peat_do_not_warn():
    model = {"width": 0.03, "length": 0.03, "depth": 0, "cohesion": 0, "friction_angle": 40, "unit_weight": 16}
    assert check(**model, dead_load=0.002).utilisation < 1
    assert check(cohesion=10_000, friction_angle=45, unit_weight=27).utilisation < 0.001
    assert gr.footing_settlement([sand(modulus=6e7)], width=2, depth=1, pressure=10_000).total > 0
    assert pile(diameter=0.012, modulus=3e6, toe_resistance=0, layers=[shaft(thickness=0.3, friction=2)]).capacity() > 0
    assert strain(stress=10, void_ratio=12, compression_index=6) < 1
