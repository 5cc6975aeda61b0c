"""Tables as engineers lay them out. All numbers are synthetic."""

import statistics

import numpy as np
import openpyxl
import pandas as pd
import pytest

import georel as gr

MEASURED = [1200, 1850, 2400, 3100, 1500, 2750, 4200, 980, 3600, 2050]
PREDICTED = [1700, 1400, 2100, 4200, 1050, 2500, 3000, 1300, 3900, 1500]
HEADER = "test,measured (kN),predicted (kN)\n"
ROWS = [f"T{i + 1},{m},{p}\n" for i, (m, p) in enumerate(zip(MEASURED, PREDICTED, strict=True))]
TESTS = HEADER + "".join(ROWS)
SITES = HEADER + "".join(f"{c}ville,{row.partition(',')[2]}" for c, row in zip("ABCDEFGHIJ", ROWS, strict=True))
NUMBERED = TESTS.replace("\nT", "\n")
NAMELESS = "".join(line.partition(",")[2] for line in TESTS.splitlines(keepends=True))


def summary(label, statistic, rows=slice(None)):
    return f"{label},{statistic(MEASURED[rows]):.0f},{statistic(PREDICTED[rows]):.0f}\n"


@pytest.fixture
def workbook(tmp_path):
    def save(rows, merge=(), formats=()):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cells in merge:
            book.active.merge_cells(cells)
        for cell, style in formats:
            book.active[cell].number_format = style
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


@pytest.mark.parametrize(
    "text",
    [
        TESTS + "Mean,2363,2265\nSD,1053,1111\nCOV,0.4454,0.4903\nMin,980,1050\nMax,4200,4200\nn,10,10\n",
        *(
            table + summary(label, statistic)
            for table in (TESTS, SITES, NUMBERED)
            for label, statistic in [
                ("", sum),
                ("평 균", statistics.mean),
                ("계", sum),
                ("Std. dev.", statistics.pstdev),
                ("Mean of 10 tests", statistics.mean),
                ("Mittelwert:", statistics.mean),
                ("MAX", max),
            ]
        ),
        TESTS + summary("Gjennomsnitt", statistics.mean) + summary("Keskihajonta", statistics.stdev),
        TESTS + summary("", statistics.mean) + summary("", statistics.stdev) + summary("", min),
        TESTS + "Average,2360,2270\nCOV of bias,0.27,\n",
        HEADER + summary("합계", sum) + "".join(ROWS),
        "".join([HEADER, *ROWS[:4], summary("소계", sum, slice(4)), *ROWS[4:], summary("소계", sum, slice(4, None))]),
        "".join([HEADER, *ROWS[:4], summary("", sum, slice(4)), *ROWS[4:], summary("Grand total", sum)]),
        NAMELESS + "Mean,2265\n",
    ],
)
def test_summary_rows_are_left_out_with_a_note(write, text):
    tests = gr.read_capacity_tests(write(text))
    assert tests.measured.tolist() == MEASURED and any("a summary of other rows" in n for n in tests.attrs["notes"])


@pytest.mark.parametrize(
    "text",
    [
        TESTS + "Mean,2000,2100\n",
        TESTS + "SD,900,950\nMin,700,800\n",
        TESTS + "Mean,2363,2265\nSkewness,0.4,0.7\n",
        SITES + summary("Gjennomsnitt", statistics.mean),
        NAMELESS + "23630,22650\n",
        NAMELESS + "2363,2265\n",
        NUMBERED + "11,23630,22650\n",
        TESTS + "5% fractile,1080,1160\n",
    ],
)
def test_a_likely_summary_that_cannot_be_confirmed_is_refused(write, text):
    with pytest.raises(gr.InputError, match="row 1[23] is a summary"):
        gr.read_capacity_tests(write(text))


@pytest.mark.parametrize("table", [TESTS, SITES, NUMBERED])
@pytest.mark.parametrize(
    "row",
    ["Max,1900,2000", "SD-1,1900,2000", "Total Oil pier,1900,2000", "Summit,1900,2000", ",1900,2000", "평택,1900,2000"],
)
def test_a_test_with_a_name_like_a_summary_is_kept(write, table, row):
    assert len(gr.read_capacity_tests(write(table + row))) == 11


def test_a_test_on_the_mean_or_with_a_remark_like_a_summary_is_kept(write):
    assert len(gr.read_capacity_tests(write(TESTS + "T11,2363,2265\n"))) == 11
    remarks = TESTS.replace("(kN)\n", "(kN),quality\n").replace("2050,1500", "2050,1500,average")
    assert len(gr.read_capacity_tests(write(remarks))) == 10


def test_random_tables_without_names_lose_no_row():
    random = np.random.default_rng(1)
    for _ in range(100):
        values = np.round(random.lognormal(3.5, 0.3, (random.integers(3, 15), random.integers(1, 3))), 1)
        assert len(gr.Columns(pd.DataFrame(values)).table) == len(values)


def test_a_row_of_formulas_over_its_columns_is_left_out(workbook):
    rows = [[m, p, f"=A{i + 2}/AVERAGE(A$2:A$11)"] for i, (m, p) in enumerate(zip(MEASURED, PREDICTED, strict=True))]
    path = workbook([["measured", "predicted", "share"], *rows, ["=PERCENTILE(A2:A11,0.05)", "=MAX($B$2:$B$11)"]])
    tests = gr.read_capacity_tests(path)
    assert tests.measured.tolist() == MEASURED and "Left out row(s) 12" in tests.attrs["notes"][0]


@pytest.mark.parametrize(
    "header",
    [
        "test,measured (MN),predicted (MN),\n,,alpha,beta",
        "test,measured,predicted,\n,(MN),alpha (MN),beta (MN)",
        "test,measured,predicted,\n,,alpha,beta\n,MN,MN,MN",
        "test,measured,predicted,predicted\n,,alpha,beta\n-,[MN],[MN],[MN]",
        ",Measured (MN),Predicted (MN),\ntest,Qm,alpha,beta",
        ",Capacity (MN),,\ntest,measured,predicted alpha,predicted beta",
        "test,Capacity (MN),,\n,measured,predicted alpha,predicted beta",
        "Site 4\n\n,,Predicted,\ntest,measured (MN),alpha (MN),beta (MN)",
        ",Capacity (MN),,\n,,Predicted,\ntest,measured,alpha,beta",
        ",MN,MN,MN\ntest,measured,predicted alpha,predicted beta",
        "test,measured,alpha,beta\n,capacity (MN),predicted (MN),predicted (MN)",
        "test,measured (MN)*,predicted (MN) alpha,predicted [MN] - beta",
        "test,measured (MN) Davisson,predicted alpha-MN,predicted beta – MN",
        "test,measured in MN,predicted alpha (in MN),predicted beta: MN",
    ],
)
def test_headers_of_several_rows_and_units_anywhere(write, header):
    tests = gr.read_capacity_tests(write(header + "\nT1,1.2,1.1,1.3\nT2,1.8,2,2.1\nT3,2.4,2.2,2.5\n"))
    assert tests.attrs["methods"] == ["alpha", "beta"]
    assert tests.iloc[0].tolist()[1:] == pytest.approx([1200, 1100, 1300])


def test_a_merged_heading_spans_only_its_own_columns(workbook):
    rows = [[None, None, "Predicted (MN)"], ["test", "measured (kN)", "alpha", "beta", "year"], ["T1", 900, 1, 2, 1999]]
    tests = gr.read_capacity_tests(workbook(rows, merge=["C1:D1"]))
    assert tests.attrs["methods"] == ["alpha", "beta"] and tests.beta.tolist() == [2000]


@pytest.mark.parametrize(
    "top",
    [
        *(f"id,x {unit}" for unit in ("kips Davisson", "t", "N", "in kilonewtons", "(kN) x 1000", "MN_avg", "톤 기준")),
        "id,xMN",
        "Capacities (t)\nid,x",
        "All loads in kips\nid,x",
        "Loads (단위: ton)\nid,x",
    ],
)
def test_no_unit_is_assumed_against_something_like_one(write, top):
    heading = top.rpartition(",")[2]
    with pytest.raises(gr.InputError, match="may be its unit|a factor"):
        gr.Columns(write(top + "\na,2\nb,3\n")).numbers(heading, quantity="force")


@pytest.mark.parametrize("top", ["id,x at 25 mm creep", "id,x SPT-N", "Loads in kN\nid,x", "A 5 MN rig\nid,x"])
def test_words_that_are_not_its_unit_do_not_stop_a_column(write, top):
    columns = gr.Columns(write(top + "\na,2\nb,3\n"))
    assert columns.numbers(top.rpartition(",")[2], quantity="force").tolist() == [2, 3]


def test_a_number_format_may_hold_a_bound_or_a_unit(workbook):
    rows = [["measured", "predicted (kN)"], [270, 1100], [410.125, 2000]]
    path = workbook(rows, formats=[("A2", '0" kips"'), ("A3", '">"0'), ("B2", "[>1000]#,##0;0")])
    tests = gr.read_capacity_tests(path, proof_tests=True)
    assert tests.measured.tolist() == pytest.approx([1201.02, 1824.327]) and tests.not_failed.tolist() == [False, True]
    with pytest.raises(gr.InputError, match="row 3 did not fail"):
        gr.read_capacity_tests(path)


def test_a_first_row_of_dashes_is_noted_and_a_name_is_no_unit(write):
    assert "row 2, which holds only dashes" in gr.read_lab_values(write("su\n-\n20\n30\n"), "su").attrs["notes"][0]
    with pytest.raises(gr.InputError, match="row 2 is '-'"):
        gr.read_capacity_tests(write(HEADER + "N,-,-\n" + "".join(ROWS)))


def test_a_decimal_mark_is_not_taken_from_an_unused_column(write):
    text = 'measured,predicted,pile\n"1,200","1,100","1,2"\n980,"2,000","1,2"\n'
    with pytest.raises(gr.InputError, match="Set decimal"):
        gr.read_capacity_tests(write(text))
    assert gr.read_capacity_tests(write(text), decimal=".").measured.tolist() == [1200, 980]
    assert gr.read_cpt(write("depth;qc\n0,5;1,200\n1,0;2,500\n")).cone_resistance.tolist() == [1200, 2500]


@pytest.mark.parametrize("delimiter", [" ", None])
@pytest.mark.parametrize(
    "header",
    ["     depth        qc        fs\n         m       MPa       MPa", "CPT 7\n depth (m)  qc (MPa)  fs (MPa)"],
)
def test_a_blank_in_aligned_text_keeps_its_column(write, header, delimiter):
    rows = [("0.10", "2.00", "0.020"), ("0.20", "", "0.030"), ("0.30", "14.00", ""), ("0.40", "5.00", "0.050")]
    text = header + "".join("\n" + "".join(cell.rjust(10) for cell in row) for row in rows)
    cpt = gr.read_cpt(write(text, "a.txt"), delimiter=delimiter)
    assert cpt.cone_resistance.tolist() == [2000, 14000, 5000]
    assert cpt.sleeve_friction == pytest.approx([20, np.nan, 50], nan_ok=True)


def test_a_short_row_of_unaligned_text_is_refused(write):
    with pytest.raises(gr.InputError, match="row 3, has 2 fields"):
        gr.read_cpt(write("depth qc fs\n0.1 2 0.02\n0.2 0.03\n0.3 4 0.04\n"), delimiter=" ")


def test_an_opendocument_sheet_is_named(tmp_path):
    import zipfile

    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("content.xml", "")
    with pytest.raises(gr.InputError, match=r"\(\.ods\) format, which is not supported"):
        gr.read_table(tmp_path / "a.ods")


@pytest.mark.parametrize("text", ["id,x (kN)\n,MN\na,2\n", "id,x (kN) (MN)\na,2\n", "x,unit\n2,MN\n"])
def test_units_that_disagree_are_refused(write, text):
    with pytest.raises(gr.InputError, match="'kN or MN'|has 'MN'"):
        gr.Columns(write(text)).numbers("x", quantity="force")


def test_a_row_of_units_may_hold_unknown_ones(write):
    assert list(gr.read_table(write("load,time\nkN,min\n1,2\n"))) == ["load (kN)", "time (min)"]


def test_a_label_and_its_value_above_the_header_name_no_column(write):
    cpt = gr.read_cpt(write("Location,CPT-A,\ndepth,qc,fs\n0.1,2,3\n0.2,3,4\n"))
    assert cpt.cone_resistance.tolist() == [2000, 3000]


@pytest.mark.parametrize(
    "header", ["load,Settlement (in),\n(kN),gauge 1,gauge 2", ",Settlement (in),\nload,dial1,dial2"]
)
def test_gauges_under_one_heading_are_averaged(write, header):
    (test,) = gr.read_load_tests(write(header + "".join(f"\n{i},{i * i / 10},{i * i / 5}" for i in range(5)))).values()
    assert test.settlement[-1] == pytest.approx(2.4 * 0.0254)


def test_text_in_a_workbook_does_not_imply_a_decimal_point(workbook):
    with pytest.raises(gr.InputError, match="Set decimal"):
        gr.read_table(workbook([["a", "b"], ["1.200", 5], ["1.850", 6]]))


def test_a_reading_with_a_missing_value_is_no_summary(write):
    columns = gr.Columns(write("test,load,s\nA,0,n/a\nA,５００,1\nA,1000,3\nA,1500,6\nA,2000,12\n"))
    assert columns.numbers("load", quantity="force").tolist() == [0, 500, 1000, 1500, 2000]
