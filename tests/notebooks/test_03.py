from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import georel as gr
from notebook_cells import run_notebook
from notebook_checks import (
    check_every_parameter_matters,
    check_panels,
    check_random_run,
    check_rows_can_fail,
    check_solutions,
    check_text,
)

pytestmark = pytest.mark.slow

RANGES = {
    "rows": (1, 6),
    "columns": (1, 10),
    "mean": (0.01, 0.08),
    "cov": (0.05, 0.5),
    "pocket_mean": (0.04, 0.2),
    "pocket_cov": (0.05, 0.5),
    "correlation": (0.0, 0.95),
    "allowable_settlement": (0.025, 0.15),
    "allowable_differential": (0.02, 0.1),
    "pocket_probability": (0.0, 0.2),
    "persistence": (0.9, 1.0),
    "variance": {"paper", "full"},
    "grid_from_footing": {False, True},
    "width": (1.5, 3.0),
    "depth": (0.5, 1.5),
    "load": (500.0, 1500.0),
    "sand_thickness": (1.0, 8.0),
    "clay_thickness": (1.0, 6.0),
    "blow_count": (5.0, 40.0),
    "compression_index": (0.1, 0.5),
    "water_depth": (0.0, 8.0),
    "prior_probability": (0.01, 0.3),
    "prior_cov": (0.3, 1.4),
    "detection": (0.3, 1.0),
    "target_probability": (0.01, 0.3),
    "seed": (0, 999),
}


@pytest.fixture(scope="module")
def notebook():
    return run_notebook("03")


def test_text_exercises_panels_and_scorecard(notebook):
    check_text(notebook)
    check_solutions("03", notebook)
    check_panels(notebook)
    check_rows_can_fail(notebook)
    assert "Caution" not in notebook["_text"]


def test_both_readings_match_a_separate_implementation(notebook):
    separate = {"paper": [0.0483, 0.0542, 0.0285, 0.00131], "full": [0.0565, 0.0610, 0.0393, 0.00209]}
    for kind, values in separate.items():
        assert list(notebook["both"][kind]) == pytest.approx(values, rel=0.03)


def test_table_4_is_11_runs_and_tells_the_readings_apart(notebook):
    assert notebook["_text"].count("sites fit") == 1
    assert "11,000 sites fit, with counts of 513, 586 and 314." in notebook["_text"]
    assert notebook["against"]["Reduced: standard errors away"].abs().max() < 1.25
    assert notebook["against"]["Full: standard errors away"].min() > 3
    runs = notebook["repeats"]["reduced"].iloc[:, :3]
    assert list(runs.std()) == pytest.approx(list(stats.binom.std(1000, runs.mean()) / 1000), rel=0.1)


def test_tolerances_are_two_standard_errors_of_the_papers_sites(notebook):
    rows = pd.read_csv(gr.data_path("published/jeong_oh_1993/scorecard.csv"), index_col="key")
    for name, printed in notebook["table_4"].iterrows():
        one_run = printed["std"] if name == "FTP-DP" else stats.binom.std(1000, printed["mean"]) / 1000
        keys = [name, f"std {name}", f"COV {name}"]
        assert list(rows.published[keys]) == list(printed)
        assert list(rows.tolerance[keys[:2]]) == pytest.approx(2 * one_run / np.sqrt([11, 20]), rel=0.04)
    readings = rows[rows.reason == "Two standard errors of the paper's 1,000 sites."]
    assert list(readings.tolerance) == pytest.approx(stats.binom.std(1000, readings.published) / 500, rel=0.03)
    sites = replace(notebook["grid"], pocket_probability=0.04).sites(40_000, seed=2)
    sunk = np.array([site.settlements for site in sites])
    gap = (np.ptp(sunk, axis=(1, 2)) > 0.075).astype(int) - (sunk.max(axis=(1, 2)) > 0.1)
    assert rows.tolerance["MXDP excess"] == pytest.approx(2 * gap.std() / np.sqrt(1000), rel=0.05)


def test_which_statements_differ(notebook):
    assert list(notebook["card"].table.query("verdict == 'differs'").quantity) == [
        "FTP-MXDP and FTP-DP rise as it gets squarer (1 = true)",
        "MXSP is within 10 % up to p = 0.05 (1 = true)",
        "MXDP is within 10 % up to p = 0.05 (1 = true)",
        "MXDP at q = 0.96",
    ]


def test_the_figures_that_the_prose_quotes_for_the_papers_case(notebook):
    answers = [notebook[f"answer_{number}"]() for number in (1, 2, 3, 4)]
    assert answers == pytest.approx([0.42, 0.29, 0.011, 120], rel=0.04)
    at_random = [notebook["after_borings"](count).pocket_probability for count in (24, 70)]
    assert at_random[0] == pytest.approx(0.027, abs=0.0005) and at_random[1] > answers[2]
    clean = replace(notebook["grid"], pocket_probability=0, persistence=1)
    corner = [site.settlements[-1, -1] for site in clean.sites(20_000, seed=1)]
    assert np.std(corner) / (clean.mean * clean.cov) == pytest.approx(0.85, abs=0.015)


def test_a_grid_from_the_footing_says_so_and_leaves_the_papers_case(notebook):
    parameters = {"variance": "full", "grid_from_footing": True, "pocket_probability": 0.05, "correlation": 0.3}
    changed = run_notebook("03", **parameters, samples=50_000)
    check_text(changed)
    assert changed["grid"].pocket_mean == pytest.approx(2 * changed["single"]["mean (mm)"][1] / 1000)
    assert "takes its settlements from the footing of section 1" in changed["borrowed"]
    assert "normal, which understates the risk on regular ground" in changed["borrowed"]
    assert "makes no clear difference" in changed["readings"] and "understates" in notebook["readings"]
    assert "This run uses the full scatter" in changed["_text"]
    assert changed["against"].equals(notebook["against"])
    assert "differs" not in set(changed["card"].table.verdict)


@pytest.mark.parametrize(
    ("parameters", "sentences"),
    [
        ({"rows": 1, "columns": 1}, ["A single footing has no differential", "no borings are needed"]),
        (
            {"pocket_probability": 0.0, "persistence": 1.0, "allowable_settlement": 0.06},
            ["any risk comes from regular ground", "no number of borings brings", "makes no clear difference"],
        ),
        (
            {"allowable_settlement": 0.5, "allowable_differential": 0.5},
            ["simulated sites exceeds a limit", "No input clearly moves", "is under 0.075 %"],
        ),
        (
            {"persistence": 0.9, "pocket_mean": 0.14, "target_probability": 0.005},
            ["Caution: pocket_probability = 0.01", "overstates", "200 clean borings are not enough"],
        ),
    ],
)
def test_other_branches_of_the_generated_sentences(parameters, sentences):
    changed = run_notebook("03", samples=4000, **parameters)
    check_text(changed)
    assert [sentence for sentence in sentences if sentence not in changed["_text"]] == []
    sampled = changed["card"].table.query("source != 'Table 4' and evidence == 'inferred'")
    assert set(sampled.verdict) == {"inputs changed"}


def test_few_samples_show_their_interval_and_do_not_decide_the_footing_or_the_borings(notebook):
    changed = run_notebook("03", samples=20)
    low, high = stats.binomtest(2, 20).proportion_ci()
    assert f"is 10 % (95 % interval {100 * low:.2g} to {100 * high:.2g} %)." in changed["headline"]
    assert "too few to say what part the pockets play" in changed["source"]
    assert list(changed["single"].COV) == pytest.approx(list(notebook["single"].COV), rel=0.1)
    assert list(changed["risk"]) == pytest.approx(list(notebook["risk"]), abs=0.03)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"depth": 7.5}, "depth must be above the rock"),
        ({"prior_probability": 1.0}, "prior_probability"),
        ({"prior_probability": 0.6}, "prior_cov must be below 0.816 for a prior of 0.6"),
        ({"load": 80.0}, "The mean load must be well above its lowest possible value"),
        ({"load_covs": [0.1, 0.2]}, "load_covs"),
    ],
)
def test_bad_input_is_named(parameters, message):
    with pytest.raises(gr.InputError, match=message):
        run_notebook("03", samples=1000, **parameters)


@pytest.mark.parametrize("seed", range(3))
def test_random_parameters(seed):
    check_random_run("03", RANGES, seed, samples=4000)


def test_every_parameter_changes_something_shown():
    check_every_parameter_matters("03", {"samples": 2000}, {"variance": "full"})
