"""A reader warns when it passes over a column that could have been the one it needs. All data are synthetic."""

import pandas as pd
import pytest

import georel as gr

LOADS = [0, 400, 800, 1200, 1600]
SETTLEMENTS = [0, 1, 2.5, 5, 12]
RECORD = {"Load (kN)": LOADS, "Settlement (mm)": SETTLEMENTS}
SOUNDING = {"Depth (m)": [0.1, 0.2, 0.3], "qc (MPa)": [2, 3, 5]}
CAPACITIES = {"measured (kN)": [900, 1300, 700], "predicted (kN)": [800, 1500, 750]}
FOOTINGS = {"B": [1, 2, 4], "D": [1, 1.5, 0.5], "gamma": [18, 19, 17], "phi": [30, 36, 32]}
PIERS = {"su": [20, 28, 45], "ar": [0.3, 0.4, 0.2], "dp/Lp": [0.1, 0.2, 0.12], "qult": [180, 250, 400]}


def beside(table, heading, like, factor=0.8):
    return pd.DataFrame(table | {heading: [factor * value for value in table[like]]})


@pytest.mark.parametrize(
    "heading", ["Applied load on pile (MT)", "Beban (tonnes)", "P (t)", "Tonnes", "P", "Load on pile", "F (kN)"]
)
def test_a_jacks_pressure_beside_a_load(heading):
    table = pd.DataFrame({"Pressure (kg/cm2)": [0, 20, 40, 60, 80], heading: LOADS, "Settlement (mm)": SETTLEMENTS})
    with pytest.warns(gr.GeorelWarning, match="is not used. If the pressure is the jack's") as caught:
        gr.read_load_tests(table)
    assert len(caught) == 1
    gr.read_load_tests(table, names={"load": "Pressure"})


@pytest.mark.parametrize(
    ("read", "table", "heading", "like", "key"),
    [
        (gr.read_load_tests, RECORD, "Load cell (kN)", "Load (kN)", "load"),
        (gr.read_load_tests, RECORD, "Corrected settlement (mm)", "Settlement (mm)", "settlement"),
        (gr.read_load_tests, {"Q (kN)": LOADS, "s": SETTLEMENTS}, "P (kN)", "Q (kN)", "load"),
        (gr.read_cpt, SOUNDING, "Corrected depth (m)", "Depth (m)", "depth"),
        (gr.read_cpt, {"depth": [1, 2, 4], "qt (MPa)": [2, 3, 5]}, "Punta (MPa)", "qt (MPa)", "qc"),
        (gr.read_cpt, SOUNDING, "Mantelreibung (MPa)", "qc (MPa)", "fs"),
        (gr.read_capacity_tests, CAPACITIES, "Failure load (kN)", "measured (kN)", "measured"),
        (gr.read_footings, FOOTINGS, "Footing width (m)", "B", "width"),
        (gr.read_footings, FOOTINGS, "Embedment depth (m)", "D", "depth"),
        (gr.read_pier_tests, PIERS, "Undrained strength (kPa)", "su", "su"),
    ],
)
def test_a_rival_is_named_and_can_be_chosen_or_ignored(read, table, heading, like, key):
    table = beside(table, heading, like)
    with pytest.warns(gr.GeorelWarning, match=f"is not used.*names={{'{key}'") as caught:
        read(table)
    assert heading in str(caught[0].message)
    read(table, names={key: heading})
    read(table, ignore_columns=[heading])


@pytest.mark.parametrize(
    ("read", "table", "heading", "like", "factor"),
    [
        (gr.read_load_tests, RECORD, "Applied load (kip)", "Load (kN)", 0.225),
        (gr.read_load_tests, RECORD, "Applied load (% of design)", "Load (kN)", 0.1),
        (gr.read_load_tests, RECORD, "Pressure (bar)", "Load (kN)", 0.1),
        (gr.read_load_tests, RECORD, "Toe settlement (mm)", "Settlement (mm)", 0.5),
        (gr.read_load_tests, {"Pressure": LOADS, "s": SETTLEMENTS}, "t (min)", "s", 3),
        (gr.read_cpt, SOUNDING, "qt (MPa)", "qc (MPa)", 1.1),
        (gr.read_cpt, SOUNDING, "Friction ratio (%)", "qc (MPa)", 0.5),
        (gr.read_capacity_tests, CAPACITIES, "Design capacity (kN)", "measured (kN)", 0.5),
    ],
)
def test_the_same_values_and_other_quantities_are_no_rivals(recwarn, read, table, heading, like, factor):
    read(beside(table, heading, like, factor))
    assert not recwarn.list


def test_a_method_that_was_not_asked_for_is_no_rival():
    table = beside(CAPACITIES, "beta capacity (kN)", "measured (kN)")
    assert gr.read_capacity_tests(table, predicted=["predicted"]).attrs["notes"] == []


def test_a_gauge_that_is_left_out_of_the_mean():
    table = {"load": LOADS, "dial 1": SETTLEMENTS, "dial 2": SETTLEMENTS}
    with pytest.warns(gr.GeorelWarning, match="'Dial north' is not used"):
        gr.read_load_tests(beside(table, "Dial north", "dial 1"))
    gr.read_load_tests(beside(table, "Mean settlement (m)", "dial 1", 0.001))


def test_a_blank_column_does_not_give_way_silently():
    table = pd.DataFrame({"Load (kN)": None, "Pressure (bar)": LOADS, "Settlement (mm)": SETTLEMENTS})
    with pytest.warns(gr.GeorelWarning, match=r"'Load \(kN\)' is"):
        gr.read_load_tests(table)


def test_the_cone_is_preferred_to_qt(write):
    text = "Depth (m),Cone (MPa),qt (MPa),Friction (MPa)\n0.1,0.52,0.64,0.015\n0.2,0.54,0.66,0.015\n"
    cpt = gr.read_cpt(write(text))
    assert cpt.cone_resistance.tolist() == [520, 540] and cpt.sleeve_friction.tolist() == [15, 15]
    cpt = gr.read_cpt(write(text), ignore_columns=["Cone"])
    assert cpt.cone_resistance.tolist() == [640, 660] and "qt stands in for qc" in cpt.notes[-1]


def test_piers_by_their_area_ratio_diameter_and_length(write):
    text = "su (kPa),area ratio (%),diameter (cm),length (m),qult (kPa)\n20,33,76,7.6,180\n"
    assert gr.read_pier_tests(write(text)).iloc[0].tolist() == pytest.approx([20, 0.33, 0.1, 180])
