"""An argument changes the result, or the call says that it does not."""

import inspect
import warnings
from functools import partial

import numpy as np
import pytest

import georel as gr

DEPTH = np.arange(0, 40, 0.02)
CPT = gr.Cpt(DEPTH, 3000 + 600 * DEPTH + 2000 * np.sin(DEPTH))
ICP_SAND = gr.IcpSand(45, unit_weight=20, interface_angle=28)
ICP_CLAY = gr.IcpClay(45, unit_weight=20, interface_angle=20, ocr=2, sensitivity=3)
INDICES = {"void_ratio": 0.9, "compression_index": 0.3}
CLAY = gr.ClayLayer(30, unit_weight=18, **INDICES)
SOIL = {"depth": 1, "cohesion": 10, "friction_angle": 30, "unit_weight": 18}
LOADS = {"dead_load": 900, "live_load": 300}

# Another value for each number that describes a footing or its loads
FOOTING_CHANGES = {
    "width": 2.2,
    "depth": 1.2,
    "cohesion": 12,
    "friction_angle": 31,
    "unit_weight": 19,
    "length": 4,
    "length_ratio": 2,
    "water_depth": 0.5,
    "eccentricity": 0.1,
    "length_eccentricity": 0.1,
    "horizontal_load": 30,
    "horizontal_dead_load": 30,
    "vertical_load": 700,
    "dead_load": 1000,
    "live_load": 400,
    "moment": 50,
    "dead_moment": 50,
}


def has_effect_or_says_so(call, name, value):
    before = call()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            after = call(**{name: value})
        except gr.InputError:
            return True
    return after != before or any(name in str(warning.message) for warning in caught)


@pytest.mark.parametrize("theory", [*gr.THEORIES, "eurocode7"])
@pytest.mark.parametrize("plan", [{}, {"shape": "square"}, {"shape": "circle"}, {"length": 3}], ids=str)
def test_no_number_of_a_footing_is_ignored(theory, plan):
    def utilisation(**inputs):
        return gr.check_design(gr.eurocode7(1), theory, **inputs).utilisation

    calls = {
        gr.bearing_capacity: partial(gr.bearing_capacity, theory, width=2, **SOIL, **plan),
        gr.check_design: partial(utilisation, width=2, **SOIL, **LOADS, **plan),
        gr.required_width: partial(gr.required_width, gr.eurocode7(1), theory, **SOIL, **LOADS, **plan),
    }
    for function, call in calls.items():
        names = set(inspect.signature(function).parameters) - {"design_format", "theory", "shape", "depth_factors"}
        assert [name for name in names if not has_effect_or_says_so(call, name, FOOTING_CHANGES[name])] == []


@pytest.mark.parametrize("layer", [ICP_SAND, ICP_CLAY], ids=["sand", "clay"])
@pytest.mark.parametrize(
    "kind",
    [{}, {"shape": "square"}, {"toe": "open", "wall_thickness": 0.02}, {"toe": "h", "base_area": 0.02, "perimeter": 2}],
    ids=["closed", "square", "open", "h"],
)
def test_no_argument_of_a_driven_pile_is_ignored(layer, kind):
    def total(**changes):
        return gr.icp_capacity(CPT, [layer], **{"length": 25, "diameter": 0.5} | kind | changes).total

    changes = {"length": 20, "diameter": 0.6, "wall_thickness": 0.03, "base_area": 0.03, "perimeter": 2.5}
    changes |= {"water_depth": 5, "drained": True}
    assert [name for name, value in changes.items() if not has_effect_or_says_so(total, name, value)] == []


def test_a_pipe_without_a_toe_is_closed_and_warns():
    pipe = partial(gr.icp_capacity, CPT, [ICP_SAND], length=25, diameter=1.2, wall_thickness=0.02)
    with pytest.warns(gr.GeorelWarning, match="taken as closed") as caught:
        assert pipe().total == pipe(toe="closed").total > 2 * pipe(toe="open").total
    assert [warning.filename for warning in caught] == [__file__]


def dense_sand_pile():
    sand = gr.IcpSand(45, unit_weight=20, interface_angle=28, relative_density=80)
    return gr.icp_capacity(CPT, [sand], length=25, diameter=0.5)


def undrained_check():
    design_format = gr.DesignFormat("own", (gr.Factors(cohesion=1.4),))
    return gr.check_design(design_format, "vesic", width=2, **SOIL | {"cohesion": 80, "friction_angle": 0}, **LOADS)


UNUSED = {
    "depth_factors": lambda: gr.bearing_capacity("eurocode7", width=2, depth_factors=True, **SOIL),
    "cohesion factor": undrained_check,
    "relative_density": dense_sand_pile,
    "years": lambda: gr.footing_settlement([CLAY], width=2, depth=1, pressure=100, years=2),
    "recompression_index.*ocr": lambda: gr.ClayLayer(5, unit_weight=18, recompression_index=0.05, **INDICES),
    "recompression_index.*preconsolidation": lambda: gr.consolidation_strain(
        stress=100, increase=50, recompression_index=0.05, **INDICES
    ),
    "bounded": lambda: gr.SpringCurve((0.001, 0.01), (0.5, 1.0), bounded=False),
}


@pytest.mark.parametrize("name", UNUSED)
def test_an_argument_without_effect_is_named(name):
    with pytest.warns(gr.GeorelWarning, match=name) as caught:
        UNUSED[name]()
    assert len(caught) == 1 and "no effect" in str(caught[0].message)


def test_stating_the_plain_case_brings_no_warning():
    assert gr.ClayLayer(5, unit_weight=18, recompression_index=0.05, ocr=1, **INDICES).ocr == 1
    vertical = gr.bearing_capacity("eurocode7", width=2, **SOIL)
    assert gr.bearing_capacity("eurocode7", width=2, horizontal_load=0, vertical_load=500, **SOIL) == vertical
    assert gr.bearing_capacity("eurocode7", width=2, depth_factors=False, **SOIL) == vertical


def test_a_format_without_combinations_and_a_layer_of_another_model_are_refused():
    with pytest.raises(gr.InputError, match="at least one Factors"):
        gr.DesignFormat("empty", ())
    with pytest.raises(gr.InputError, match="SandLayer and ClayLayer"):
        gr.footing_settlement([ICP_CLAY], width=2, depth=1, pressure=100)
