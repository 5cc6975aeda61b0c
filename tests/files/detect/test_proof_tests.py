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


@pytest.mark.parametrize("heading", ["Remarks", "Result", "Outcome"])
@pytest.mark.parametrize(
    "remark",
    [
        *("did not fail at max load", "Stopped before failure", "Proof test only", "Didn't fail", "held", "no plunge"),
        *("Failure load was not reached", "not taken to failure", "no sign of failure", "kein Bruch", "파괴되지 않음"),
    ],
)
def test_a_remark_can_say_that_a_test_did_not_fail(write, heading, remark):
    path = write(table(heading=heading, cells=("failed under the proof load", remark, "failed")))
    assert gr.read_capacity_tests(path, proof_tests=True).not_failed.tolist() == [False, True, False]
    with pytest.raises(gr.InputError, match="row 3 did not fail"):
        gr.read_capacity_tests(path)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((heading, "fail,pass,fail") for heading in ("Result", "Remarks", "Pass/Fail")),
        ("Outcome", "F,P,F"),
        ("Status", "plunging failure,OK,failed at 40 mm"),
        ("Geotechnical failure?", "yes,no,yes"),
        ("Davisson reached", "1,0,1"),
    ],
)
def test_an_outcome_that_may_mean_no_failure_is_refused_until_it_is_named(write, heading, cells):
    path = write(table(heading=heading, cells=cells.split(",")))
    for proof_tests in False, True:
        with pytest.raises(gr.InputError, match="may mean that the test did not fail.*names="):
            gr.read_capacity_tests(path, proof_tests=proof_tests)
    tests = gr.read_capacity_tests(path, proof_tests=True, names={"failed": heading})
    assert tests.not_failed.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Result", "pass,pass,pass"), ("Failure mode", "shear,none,punching"), ("Outcome", "did not fail,pass,failed")],
)
def test_a_column_of_outcomes_is_never_passed_over(write, heading, cells):
    with pytest.raises(gr.InputError, match="may mean that the test did not fail"):
        gr.read_capacity_tests(write(table(heading=heading, cells=cells.split(","))), proof_tests=True)


@pytest.mark.parametrize(
    "text",
    [
        *(
            table(heading="Remarks", cells=("", remark, "wet"))
            for remark in ("terminated at 2 x DL", "reaction failed", "no failure - Chin extrapolation", "failed")
        ),
        table(heading="Failure seen", cells=("no", "no", "no")),
        table() + "Note: T1 did not fail\n",
        "measured,predicted,failed,remarks\n900,800,yes,\n700,750,yes,did not fail\n",
    ],
)
def test_a_hint_in_free_text_is_cautioned_about(write, text):
    with pytest.warns(UserWarning, match="did not fail"):
        tests = gr.read_capacity_tests(write(text), proof_tests=True)
    assert not tests.not_failed.any() and "did not fail" in tests.attrs["notes"][-1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("cells", ["Passaic,Heldenberg,Reno", "Reno failure,plunged,failed", "cracked head,,wet"])
def test_other_words_raise_no_doubt(write, cells):
    assert not gr.read_capacity_tests(write(table(cells=cells.split(","))), proof_tests=True).not_failed.any()


def test_a_pier_that_did_not_fail_is_refused(write):
    with pytest.raises(gr.InputError, match="row 3 did not fail"):
        gr.read_pier_tests(write("su,ar,dp/Lp,measured,remarks\n30,0.3,0.2,500,\n40,0.3,0.2,600,did not fail\n"))
