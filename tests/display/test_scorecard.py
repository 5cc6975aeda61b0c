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
