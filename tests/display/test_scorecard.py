import json

import pytest

import georel as gr
from georel.display import Scorecard

PAPER = "kim_park_lee_kwak_2013"
INPUTS = json.loads(gr.data_path(f"published/{PAPER}/inputs.json").read_text())


def test_each_verdict():
    card = Scorecard(PAPER, INPUTS | {"dead_cov": 0.2})
    card.add("T", "close", 1, 1.01, 0.01, uses=["dead_bias"])
    card.add("T", "far", 1, 1.02, 0.01, why="A misprint.")
    card.add("T", "equal, but on other inputs", 1, 1, 0.01, uses=["dead_cov"])
    card.no_data("T", "unpublished", 1, "No inputs.")
    card.claim("T", "all rise", [True, False], why="One falls.")
    assert list(card.table.verdict) == ["reproduced", "differs", "inputs changed", "no data", "differs"]
    assert list(card.table.computed.isna()) == [False, False, False, True, False]


@pytest.mark.parametrize("computed", [1.02, float("nan")])
def test_an_unexplained_difference_fails(computed):
    card = Scorecard(PAPER, INPUTS)
    card.add("Table 5", "φ", 1, computed, 0.01, sampled=True)
    with pytest.raises(gr.GeorelError, match="no explanation.*Table 5"):
        card.show()


def test_a_misspelt_dependency_is_refused():
    with pytest.raises(gr.InputError, match="dead_covv"):
        Scorecard(PAPER, INPUTS).add("T", "φ", 1, 1, 0, uses=["dead_covv"])


def test_an_input_that_an_older_notebook_lacks_is_not_required():
    card = Scorecard(PAPER, {})
    card.add("T", "φ", 1, 1, 0, uses=["dead_cov"])
    assert list(card.table.verdict) == ["reproduced"]


@pytest.fixture
def published(tmp_path):
    (tmp_path / "inputs.json").write_text('{"load": 1, "width": 2, "samples": 1000}')
    (tmp_path / "table_3.csv").write_text("case,mean\nfirst,4\n")
    (tmp_path / "scorecard.csv").write_text(
        "key,source,quantity,published,tolerance,reason,evidence,uses,fewest_samples,assumes,why\n"
        "pf,Table 1,pf,0.01,0.002,Sampling.,stated,* -width,500,,\n"
        "phi,Table 2,φ,0.8,0.01,Rounding.,inferred,width,,,A slip.\n"
        ",Table 3,table_3.csv,,,,,,,,No tests.\n",
        encoding="utf-8",
    )
    return tmp_path


@pytest.mark.parametrize(
    ("changes", "verdicts"),
    [
        ({}, ["reproduced", "differs", "no data"]),
        ({"width": 3}, ["reproduced", "inputs changed", "no data"]),
        ({"load": 3}, ["inputs changed", "differs", "no data"]),
        ({"samples": 600}, ["reproduced", "differs", "no data"]),
        ({"samples": 100}, ["inputs changed", "differs", "no data"]),
    ],
)
def test_published_rows_come_from_data(published, changes, verdicts):
    card = Scorecard(published, changes)
    card.compare({"pf": 0.011, "phi": 0.7}, reconstructed={"phi": 0.801})
    assert list(card.table.verdict) == verdicts and list(card.table.evidence) == ["stated", "inferred", ""]
    assert list(card.table.reconstructed.notna()) == [verdict == "differs" for verdict in verdicts]


def test_a_published_row_cannot_be_left_out(published):
    with pytest.raises(gr.InputError, match="phi"):
        Scorecard(published, {}).compare({"pf": 0.011})
