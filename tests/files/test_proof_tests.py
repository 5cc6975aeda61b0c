import pandas as pd
import pytest

import georel as gr
from georel.files.databases import read_predictions


def table(measured=("1200", "1270", "900"), heading="note", cells=("a", "b", "c")):
    rows = (f"T{i};{m};1000;{c}\n" for i, (m, c) in enumerate(zip(measured, cells, strict=True)))
    return f"test;measured (kN);predicted (kN);{heading}\n" + "".join(rows)


@pytest.mark.parametrize(
    "text",
    [
        *(table(("1200", cell, "900")) for cell in (">1270", "≥ 1270", ">=1,270.0", "> 1.270,0", "1270+", "1270 이상")),
        *(
            table(heading=heading, cells=cells.split(","))
            for heading, cells in [
                ("failed", "yes,no,Y"),
                ("Failed? (Y/N)", "TRUE,FALSE,TRUE"),
                ("Failure reached", "1,0,1"),
                ("not_failed", "0,1,0"),
                ("Proof test", ",x,"),
                ("censored", "no,yes,no"),
                ("파괴 여부", "O,X,O"),
                ("status", "failed,not failed,failed"),
                ("remarks", ",did not fail,cracked head"),
            ]
        ),
        table(("1200", ">1270", "900"), "failed", ("yes", "", "yes")),
    ],
)
def test_a_lower_bound_is_read_only_on_request(write, text):
    tests = gr.read_capacity_tests(write(text), proof_tests=True)
    assert tests.measured.tolist() == [1200, 1270, 900] and tests.not_failed.tolist() == [False, True, False]
    assert tests.attrs["methods"] == ["predicted"]
    with pytest.raises(gr.InputError, match="row 3 did not fail.*proof_tests=True"):
        gr.read_capacity_tests(write(text))


@pytest.mark.parametrize(("heading", "cells"), [("failed", "yes,yes,yes"), ("failure", "shear,punching,shear")])
def test_a_table_of_failures_keeps_its_columns(write, heading, cells):
    path = write(table(heading=heading, cells=cells.split(",")))
    assert list(gr.read_capacity_tests(path)) == ["group", "measured", "predicted"]
    assert not gr.read_capacity_tests(path, proof_tests=True).not_failed.any()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(heading="failed", cells=("yes", "maybe", "no")), "row 3: column 'failed' must say yes or no"),
        (table(("1", ">2", "3"), "failed", ("yes", "yes", "no")), "row 3 is marked as not failed"),
        (table(("1", "<2", "3")), "row 3 is '<2'"),
        (table(("1", ">1,270", "3")), "Set decimal"),
    ],
)
def test_unclear_proof_tests_are_refused(write, text, message):
    with pytest.raises(gr.InputError, match=message):
        gr.read_capacity_tests(write(text), proof_tests=True)


def test_a_dataframe_with_a_named_column_is_left_as_it_was():
    frame = pd.DataFrame({"measured": ["5", ">6", "7"], "predicted": [4, 5, 6], "ok": [True, False, False]})
    tests = gr.read_capacity_tests(frame, proof_tests=True, names={"failed": "ok"})
    assert tests.not_failed.tolist() == [False, True, True] and frame.measured[1] == ">6"


def test_predictions_by_test_name(write):
    text = "test,predicted A (MN),diameter (mm),AE/L (kN/mm)\n1,2,400,150\nP2,3,500,200\n"
    predictions = read_predictions(write(text))
    assert predictions.loc["1"].tolist() == ["all", 2000, 0.4, 150_000] and predictions.attrs["methods"] == ["A"]
    with pytest.raises(gr.InputError, match="several rows for test '1'"):
        read_predictions(write(text.replace("P2", "1")))


@pytest.mark.parametrize("remark", ["did not fail at max load", "Stopped before failure", "Proof test only"])
def test_a_longer_remark_can_say_that_a_test_did_not_fail(write, remark):
    path = write(f"measured,predicted,notes\n900,800,failed under the proof load\n700,750,{remark}\n600,650,\n")
    assert gr.read_capacity_tests(path, proof_tests=True).not_failed.tolist() == [False, True, False]


@pytest.mark.parametrize("outcome", ["pass", "held"])
def test_an_outcome_that_may_mean_no_failure_is_noted(write, outcome):
    tests = gr.read_capacity_tests(write(f"measured,predicted,result\n900,800,failed\n700,750,{outcome}\n"))
    assert "If it tells which tests failed" in tests.attrs["notes"][-1]
