"""The files written here are synthetic; those in ../shared/samples are real."""

import re

import numpy as np
import pytest

import georel as gr

GEF = """#GEFID= 1, 1, 0
#COLUMN= 4
#COLUMNINFO= 1, m, length, 1
#COLUMNINFO= 2, MPa, cone, 2
#COLUMNINFO= 3, kPa, friction, 3
#COLUMNINFO= 4, degrees, inclination, 8
#COLUMNVOID= 2, 999
#COLUMNVOID= 3, -1
#COLUMNVOID= 4, 9999
#COLUMNSEPARATOR= ;
#MEASUREMENTVAR= 13, 1.0, m, pre-drilled
#PROCEDURECODE= GEF-CPT-Report, 1, 1, 0
#ZID= 31000, 0.0
#XYID= 31000, 0.0, 0.0
#EOH=
0.9;0.1;1.0;0.0
1.0;5.0;-1.0;0.0
1.1;999.0;20.0;0.0
1.2;7.0;999.0;9999.0
"""
AGS = """"GROUP","SCPT"
"HEADING","LOCA_ID","SCPT_DPTH","SCPT_RES","SCPT_FRES","SCPT_REM"
"UNIT","","m","MN/m2","kN/m2",""
"TYPE","ID","2DP","3DP","3DP","X"
"DATA","A","0.00","1.0","","first line
second line"
"DATA","A","0.10","2.0","5",""
"DATA","A","0.20","2.0","5",""
"DATA","A","3.00","3.0","6",""
"DATA","B","0.00","9.0","6",""
"""


@pytest.mark.parametrize("line_end", ["\n", " \r\n"])
def test_gef_voids_differ_by_column_and_cost_only_their_own_cell(write, line_end):
    cpt = gr.read_cpt(write(GEF.replace("\n", line_end), "a.gef"))
    assert cpt.depth == pytest.approx([1.0, 1.2]) and cpt.cone_resistance.tolist() == [5000, 7000]
    assert cpt.sleeve_friction == pytest.approx([np.nan, 999], nan_ok=True)
    assert cpt.gaps == [(0, 1.0)] and "pre-drilled" in cpt.notes[0]


def test_ags_with_a_broken_remark_a_gap_and_two_locations(write):
    path = write(AGS, "a.ags")
    cpt = gr.read_cpt(path, location="A")
    assert cpt.cone_resistance.tolist() == [1000, 2000, 2000, 3000] and cpt.gaps == [(0.2, 3.0)]
    for location, message in [(None, r"\['A', 'B'\]"), ("B", "1 usable reading")]:
        with pytest.raises(gr.InputError, match=message):
            gr.read_cpt(path, location=location)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.gef", GEF.partition("1.1;")[0]),
        ("a.gef", "rubbish"),
        ("a.xml", "<a/>"),
        ("a.ags", "rubbish"),
        ("a.csv", "depth,qc\n1,5\n"),
    ],
)
def test_one_row_and_broken_files_are_clear_errors(write, name, text):
    with pytest.raises(gr.InputError, match=name):
        gr.read_cpt(write(text, name))


def test_a_void_cone_resistance_in_bro_xml_is_reported(shared, write):
    text = (shared / "samples/cpt/CPT000000155283.xml").read_text(encoding="utf-8")
    cpt = gr.read_cpt(write(re.sub(r"(;0.520,0.520,107.1,)[^,]*", r"\1-999999", text), "void.xml", "utf-16"))
    assert len(cpt.depth) == 304 and "Left out 1 row" in " ".join(cpt.notes)


@pytest.mark.parametrize("name", ["cpt/cpt.gef", "cpt/cpt4.gef", "cpt/CPT000000155283.xml", "ags/borssele-cpt.ags"])
def test_real_soundings_go_straight_into_icp(shared, name):
    cpt = gr.read_cpt(shared / "samples" / name)
    sand = [gr.IcpSand(100, unit_weight=19, interface_angle=29)]
    capacity = gr.icp_capacity(cpt, sand, length=cpt.depth[-1] - 0.7, diameter=0.4, gaps="zero")
    assert capacity.base > 0 and capacity.shaft > 0
    assert ("No resistance counted" in " ".join(capacity.notes)) == bool(cpt.gaps)


def test_real_ags_plates_and_laboratory_values(shared):
    plates = gr.read_load_tests(shared / "samples/ags/a96-plate-tests.ags")
    load, settlement = next(iter(plates.values())).envelope
    assert len(plates) == 7 and (load[-1], settlement[-1]) == pytest.approx((116.2 / (np.pi * 0.305**2), 0.00331))
    assert all(gr.settlement_ratio_load(test).load is None for test in plates.values())
    for heading in ("SHBG_PHI", "TRIT_CU"):
        values = gr.read_lab_values(shared / "samples/ags/portadown-lab-tests.ags", heading)
        assert f"belong to {len(values)} samples" in values.attrs["notes"][-1]


def test_real_load_tests(shared):
    folder = shared / "samples/load-tests"
    (olson,) = gr.read_load_tests(folder / "olson-93-h-pile.csv").values()
    davisson = gr.davisson_load(olson, width=14.695 * 0.0254, stiffness=1147 * 4.448222 / 0.0254)
    assert davisson.load / 4.448222 == pytest.approx(437, abs=1)
    for name, count in [("plates-site-b.csv", 24), ("plates-site-c.csv", 40)]:
        plates = gr.read_load_tests(folder / name, paired=True).values()
        assert len(plates) == count and all(gr.fit_load_curve(test).ultimate.basis != "measured" for test in plates)
    footings = gr.read_capacity_tests(folder / "footings-on-sand.csv")
    bias = gr.bias_statistics(footings.measured, footings.vesic, seed=1)
    assert (bias.mean, bias.cov) == pytest.approx((1.29, 0.55), abs=0.006)
