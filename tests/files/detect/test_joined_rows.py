"""Rows that differ in a column which a reader does not understand are not merged. All data are synthetic."""

import numpy as np
import pandas as pd
import pytest

import georel as gr

STRENGTHS = [22, 30, 41, 55, 68, 80, 38, 47, 52, 90, 101, 118]
READINGS = [(0, 0), (100, 1), (200, 2.5), (300, 5), (400, 12)]
SHEAR_BOX = [
    "HEADING,LOCA_ID,SAMP_TOP,SAMP_REF,SAMP_TYPE,SAMP_ID,SPEC_REF,SPEC_DPTH,SHBG_PHI",
    "UNIT,,m,,,,,m,deg",
    "TYPE,ID,2DP,X,PA,ID,X,2DP,1DP",
    *(f"DATA,BH{hole},2.00,4,B,,{specimen},2.00,{25 + 3 * hole}.0" for hole in (1, 2, 3, 4) for specimen in (1, 2, 3)),
]


def four_boreholes(heading, holes=("A", "B", "C", "D")):
    rows = [f"{holes[i // 3]},U{i % 3 + 1},{2 * (i % 3) + 0.1 * (i // 3):.1f},{su}" for i, su in enumerate(STRENGTHS)]
    return "\n".join([f"{heading},Sample,Depth (m),su (kPa)", *rows])


@pytest.mark.parametrize(
    "heading", ["LocationID", "LOCA_ID", "Location identifier", "Hole ID", "BH ID", "Borehole No."]
)
def test_a_sample_name_belongs_to_its_borehole(write, heading):
    assert gr.read_lab_values(write(four_boreholes(heading)), "su").tolist() == STRENGTHS


@pytest.mark.parametrize(
    ("heading", "holes"),
    [("Bohrung", "ABCD"), ("Sondage", "1234"), ("Chainage (m)", (10.5, 60.5, 85, 120)), ("", "ABCD")],
)
def test_samples_that_differ_in_an_unknown_column_stay_apart(write, heading, holes):
    path = write(four_boreholes(heading, holes))
    with pytest.warns(gr.GeorelWarning, match="count as 12 samples and not 3"):
        assert gr.read_lab_values(path, "su").tolist() == STRENGTHS
    assert gr.read_lab_values(path, "su", names={"borehole": heading or "column 1"}).tolist() == STRENGTHS


def test_specimens_differ_in_what_was_measured_and_in_what_is_ignored(write):
    rows = ["U1,a,1.0,21,X7,40", "U1,b,1.2,23,X8,44", "U2,a,3.0,25,X9,55"]
    path = write("\n".join(["sample,specimen,depth (m),w (%),Lab ref,su", *rows]))
    assert gr.read_lab_values(path, "su", ignore_columns=["lab ref"]).tolist() == [42, 55]
    with pytest.raises(gr.InputError, match="ignore_columns has 'Lab no', but the columns"):
        gr.read_lab_values(path, "su", ignore_columns=["Lab no"])


def test_depths_written_as_ranges_are_not_taken_for_one_sample(write):
    with pytest.warns(gr.GeorelWarning, match="differ in 'depth'"):
        assert len(gr.read_lab_values(write("sample,depth,su\nU,1-1.5,20\nU,6-6.5,60\n"), "su")) == 2


def test_an_unfamiliar_sample_column_is_pointed_out(write):
    path = write("Sample No.,su\nA,20\nA,24\nB,60\n")
    with pytest.warns(gr.GeorelWarning, match="'Sample No.' is not used"):
        assert len(gr.read_lab_values(path, "su")) == 3
    assert gr.read_lab_values(path, "su", names={"sample": "Sample No."}).tolist() == [22, 60]


def test_specimens_without_their_samples_are_pointed_out(write):
    with pytest.warns(gr.GeorelWarning, match="has 'Specimen' but no column 'sample'"):
        gr.read_lab_values(write("Borehole,Depth,Specimen,su\nA,1,1,30\nA,1,2,32\nB,1,1,55\n"), "su")


def test_a_name_that_comes_back_without_a_borehole_is_pointed_out(write):
    path = write(four_boreholes("Borehole", holes=[""] * 4))
    with pytest.warns(gr.GeorelWarning, match="'U1' stands in 4 separate places"):
        gr.read_lab_values(path, "su")
    assert len(gr.read_lab_values(path, "su", names={"sample": "Sample"})) == 3


def test_a_blank_column_of_sample_names_is_left_out(write):
    path = write("Borehole,Sample ID,Depth (m),Su (kPa)\nBH1,,2.0,61\nBH1,,4.0,75\nBH2,,2.5,58\nBH2,,5.0,92\n")
    assert gr.read_lab_values(path, "Su").tolist() == [61, 75, 58, 92]


def test_an_ags_group_gives_the_same_samples_in_any_form(write):
    whole = write("\n".join(["GROUP,SHBG", *SHEAR_BOX]), "a.ags")
    table = write("\n".join(SHEAR_BOX))
    group = gr.read_ags_group(whole, "SHBG")
    plain = write(group.to_csv(index=False), "plain.csv")
    mirrored = write("\n".join(",".join(line.split(",")[::-1]) for line in SHEAR_BOX), "mirrored.csv")
    for source in (whole, table, mirrored, group, plain, pd.read_csv(table), gr.read_table(table)):
        values = gr.read_lab_values(source, "SHBG_PHI")
        assert values.tolist() == [28, 31, 34, 37] and values.index[0].startswith("BH1 2.0 4")


def test_ags_groups_of_two_projects_in_one_table_stay_apart():
    table = pd.DataFrame({"Job": ["x", "y"], "LOCA_ID": "BH1", "SAMP_TOP": 2.0, "SHBG_PHI": [28.0, 36.0]})
    with pytest.warns(gr.GeorelWarning, match="differ in 'Job'"):
        assert gr.read_lab_values(table, "SHBG_PHI").tolist() == [28, 36]


def test_a_remoulded_specimen_is_not_averaged_with_an_undisturbed_one(write):
    text = "GROUP,SHBG\nHEADING,LOCA_ID,SAMP_TOP,SHBG_COND,SHBG_PHI\nUNIT,,m,,deg\n"
    path = write(text + "DATA,B1,2,UNDISTURBED,34\nDATA,B1,2,REMOULDED,26\n", "a.ags")
    with pytest.warns(gr.GeorelWarning, match="differ in 'SHBG_COND'"):
        assert gr.read_lab_values(path, "SHBG_PHI").tolist() == [34, 26]


def test_a_triaxial_group_without_its_test_type():
    table = pd.DataFrame({"LOCA_ID": "BH1", "SAMP_TOP": 2.0, "TRIT_TESN": [1, 2], "TRIT_CU (kPa)": [40.0, 50.0]})
    with pytest.warns(gr.GeorelWarning, match="taken for its stages"):
        assert gr.read_lab_values(table, "TRIT_CU").tolist() == [40]
    assert gr.read_lab_values(table.assign(TRIG_TYPE="UU"), "TRIT_CU").tolist() == [45]


def two_tests(heading, readings=READINGS, first_column=""):
    rows = [f"{name},{0.9**k * q:g},{(1 + k) * s}" for k, name in enumerate("AB") for q, s in readings]
    rows = [f"{first_column and 'P1,'}{row}" for row in rows]
    return [f"{first_column}{heading},load,settlement", *rows]


@pytest.mark.parametrize("readings", [READINGS, READINGS[1:]], ids=["from zero", "from the first stage"])
@pytest.mark.parametrize("in_turns", [False, True])
def test_load_tests_that_differ_in_an_unknown_column_stay_apart(write, readings, in_turns):
    header, *rows = two_tests("Versuch", readings)
    if in_turns:
        rows.sort(key=lambda row: float(row.split(",")[1]))
    with pytest.warns(gr.GeorelWarning, match="differ in 'Versuch' are read as separate tests"):
        tests = gr.read_load_tests(write("\n".join([header, *rows])))
    assert {name: test.settlement[-1] for name, test in tests.items()} == pytest.approx({"A": 0.012, "B": 0.024})


@pytest.mark.parametrize("heading", ["site", "pile"])
def test_one_test_name_in_two_places(write, heading):
    tests = gr.read_load_tests(write("\n".join(two_tests(heading, first_column="test,"))))
    assert {name: test.load[-1] for name, test in tests.items()} == {"A P1": 400, "B P1": 360}
    assert tests.sites == ({"A P1": "A", "B P1": "B"} if heading == "site" else {})


def test_the_cycles_of_one_test_stay_together(write):
    rows = [f"1,{q},{s}" for q, s in [*READINGS, (0, 8)]] + [f"2,{2 * q},{8 + 2 * s}" for q, s in READINGS]
    assert len(gr.read_load_tests(write("\n".join(["cycle,load,settlement", *rows])))) == 1
    path = write("\n".join(["Zyklus,load,settlement", *rows]))
    with pytest.warns(gr.GeorelWarning, match="read as one test"):
        assert len(gr.read_load_tests(path)) == 1
    assert len(gr.read_load_tests(path, ignore_columns="Zyklus")) == 1


@pytest.mark.parametrize(
    "rows",
    [
        sorted([("A", 0.1 * i) for i in range(20)] + [("B", 0.1 * i + 0.05) for i in range(20)], key=lambda r: r[1]),
        [("A", float(z)) for z in range(1, 11)] + [("B", float(z)) for z in range(9, 20)],
    ],
    ids=["sorted together", "two depths in common"],
)
def test_soundings_that_differ_in_an_unknown_column_stay_apart(rows):
    table = pd.DataFrame(rows, columns=["Versuch", "depth"]).assign(qc=np.linspace(2, 9, len(rows)))
    with pytest.raises(gr.InputError, match=r"\['A', 'B'\].*ignore_columns"):
        gr.read_cpt(table)
    assert len(gr.read_cpt(table, ignore_columns=["Versuch"]).depth) == len({depth for _, depth in rows})


def test_the_layers_of_one_sounding_stay_together():
    layers = np.repeat(["Sand", "Ton", "Sand", "Ton"], 10)
    cpt = gr.read_cpt(pd.DataFrame({"Boden": layers, "depth": 0.1 * np.arange(40), "qc": np.linspace(2, 9, 40)}))
    assert len(cpt.depth) == 40 and "read as one sounding" in cpt.notes[-1]
