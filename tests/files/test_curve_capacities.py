import numpy as np
import pandas as pd
import pytest

import georel as gr

STAGES = np.array([200, 400, 600, 800, 900, 1000.0])


def hyperbola(asymptote):
    """Load = asymptote × s / (s + 5 mm), whose asymptote Chin's method finds exactly."""
    return gr.LoadTest(STAGES, 0.005 * STAGES / (asymptote - STAGES))


CURVES = {
    "failed": hyperbola(1050),  # ends at 100 mm
    "proof": hyperbola(2000),  # ends at 5 mm
    "close": hyperbola(1140),  # ends at 36 mm
    "plunged": gr.LoadTest([*STAGES, 1000], np.array([0.5, 1, 1.5, 2, 2.3, 2.6, 7]) / 1000),
}


def predictions(names=CURVES, **columns):
    table = {"test": list(names), "predicted (kN)": 900, "diameter (m)": 0.5, "stiffness (kN/m)": 4e5}
    return gr.read_predictions(pd.DataFrame(table | columns))


def test_failures_proof_tests_and_plunges_are_told_apart():
    found = gr.capacities_from_curves(CURVES, predictions())
    at_50_mm = np.interp(0.05, [0.03, 0.1], [900, 1000])  # between the last two readings
    assert list(found.table) == ["group", "measured", "predicted", "not_failed", "test"]
    assert list(found.table.measured) == pytest.approx([at_50_mm, 1000, 1000, 1000])
    assert list(found.table.not_failed) == [False, True, True, False]
    assert (found.plunged, found.nearly_failed, found.extrapolated) == (("plunged",), ("close",), ())
    assert "Capacities of 4 tests by the 0.1B criterion" in repr(found)


def test_a_pile_that_plunged_before_davissons_line_is_not_called_extrapolated():
    found = gr.capacities_from_curves(CURVES, predictions(), "Davisson")
    assert found.table.measured["plunged"] == 1000 and found.ultimates["plunged"].basis == "measured"
    assert (found.plunged, found.extrapolated) == (("plunged",), ())


def test_a_plunge_whose_load_wavers_is_not_called_extrapolated_either():
    wavering = gr.LoadTest([*STAGES, 1002, 1001], np.array([0.5, 1, 1.5, 2, 2.3, 2.6, 6, 7]) / 1000)
    found = gr.capacities_from_curves({"wavering": wavering}, predictions(["wavering"]), "Davisson")
    assert found.ultimates["wavering"].basis == "measured" and found.plunged == ("wavering",)
    assert found.table.measured["wavering"] == 1001


def test_an_asymptote_beyond_the_loads_is_called_extrapolated():
    found = gr.capacities_from_curves(CURVES, predictions(["proof", "close"]), "Chin")
    assert list(found.table.measured) == pytest.approx([2000, 1140]) and found.extrapolated == ("proof", "close")


def test_every_test_that_is_not_used_is_named_with_its_reason():
    found = gr.capacities_from_curves(
        CURVES, predictions(["failed", "proof", "lost"], **{"diameter (m)": [0.5, None, 1]})
    )
    assert found.left_out == {
        "lost": "No curve has this name.",
        "proof": "0.1B needs a diameter or width in the table of tests.",
        "close": "No prediction has this name.",
        "plunged": "No prediction has this name.",
    }
    assert "Left out close, plunged: No prediction has this name." in found.table.attrs["notes"]


def test_sites_follow_their_tests_by_name():
    table = gr.capacities_from_curves(CURVES, predictions(["proof", "failed"], site=["north", "south"])).table
    assert table.site.to_dict() == {"failed": "south", "proof": "north"}
    curves = gr.LoadTests(CURVES)
    curves.sites = {"proof": "quay", "failed": "yard"}
    assert gr.capacities_from_curves(curves, predictions(["proof", "failed"])).table.site.to_dict() == curves.sites


def test_refusals():
    with pytest.raises(gr.InputError, match="No test has both.*Left out other: No curve"):
        gr.capacities_from_curves(CURVES, predictions(["other"]))
    with pytest.raises(gr.InputError, match="is in kPa, but the predictions are in kN"):
        gr.capacities_from_curves({"failed": gr.LoadTest(STAGES, STAGES / 1e5, unit="kPa")}, predictions())
    with pytest.raises(gr.InputError, match="from read_predictions"):
        gr.capacities_from_curves(CURVES, pd.DataFrame({"predicted": [1]}))
    with pytest.raises(gr.InputError, match="curves must be load tests by name"):
        gr.capacities_from_curves("curves.csv", predictions())
