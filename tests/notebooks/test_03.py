from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import georel as gr
from georel.display.output import OUTPUT_VARIABLE
from notebook_cells import run_notebook
from notebook_checks import (
    check_every_parameter_reaches_the_answer,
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


@pytest.fixture(scope="module", autouse=True)
def repeat_no_simulation():
    """Every run repeats the paper's 400 seeded simulations, so results are kept. Those that warn are redone."""
    simulate = gr.FootingGrid.simulate
    remembered = cache(simulate)

    def simulate_once(grid, **options):
        return (remembered if grid.consistent else simulate)(grid, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gr.FootingGrid, "simulate", simulate_once)
        yield


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return tmp_path_factory.mktemp("saved")


@pytest.fixture(scope="module")
def notebook(saved):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(OUTPUT_VARIABLE, str(saved))
        return run_notebook("03")


def rerun(**parameters):
    notebook = run_notebook("03", **{"samples": 4000} | parameters)
    check_text(notebook)
    return notebook


def first_finding(notebook):
    return notebook["run"].listed[0]


def check_by_hand(notebook):
    """The rules are the package's, and each count is within four standard errors of its own."""
    for neighbours, regular in notebook["grid"].transitions.items():
        assert notebook["pocket_chance"][neighbours] == pytest.approx(1 - regular)
    by_package = notebook["grid"].simulate(**notebook["limits"], samples=50_000, seed=5)
    for name, chance in notebook["measures"](by_package).items():
        error = np.sqrt(chance * (1 - chance) / notebook["site_count"])
        assert notebook["by_hand"][name] == pytest.approx(chance, abs=4 * error + 1e-3)
    shares = (notebook["layouts"] == "A").mean(axis=(1, 2))
    assert shares.mean() == pytest.approx(by_package.pocket_share, abs=4 * stats.sem(shares) + 1e-3)


def test_text_exercises_panels_and_scorecard(notebook):
    check_text(notebook)
    check_solutions("03", dict(notebook))
    check_panels(notebook)
    check_rows_can_fail(notebook)
    assert "Caution" not in notebook["_text"]


def test_the_sites_by_hand_agree_with_the_package(notebook):
    check_by_hand(notebook)


def test_the_sites_by_hand_tell_the_two_variances_apart():
    changes = {"correlation": 0.95, "pocket_probability": 0.1, "persistence": 0.9}
    reduced = rerun(**changes)
    full = rerun(**changes, variance="full")
    check_by_hand(reduced)
    check_by_hand(full)
    assert full["by_hand"]["MXSP"] > 1.5 * reduced["by_hand"]["MXSP"]
    assert first_finding(reduced).startswith("The paper's model gives an isolated soft pocket too little scatter")
    assert first_finding(full).startswith("On a grid") and "This run allows for it" in full["_text"]


def test_saved_tables_keep_their_released_columns(notebook, saved):
    released = {
        "summary": "MXSP|MXDP|FTP-MXDP|FTP-DP|pocket share",
        "single_footing": "example profile, scatter|mean (mm)|std (mm)|COV",
        "sweeps": "sweep|value|MXSP|MXDP|FTP-MXDP|FTP-DP|pocket share|r below 0",
        "variance": "measure|paper|full|ratio",
        "borings": "clean borings|p|MXSP",
    }
    for name, columns in released.items():
        assert "|".join(pd.read_csv(saved / f"{name}.csv").columns) == columns


def test_both_variances_match_a_separate_implementation(notebook):
    separate = {"paper": [0.0483, 0.0542, 0.0285, 0.00131], "full": [0.0565, 0.0610, 0.0393, 0.00209]}
    for kind, values in separate.items():
        assert list(notebook["both"][kind]) == pytest.approx(values, rel=0.03)


def test_table_4_is_11_runs_and_tells_the_variances_apart(notebook):
    assert notebook["_text"].count("sites fit") == 1
    assert "11,000 sites fit, with counts of 513, 586 and 314." in notebook["_text"]
    assert notebook["errors_away"]["reduced"].abs().max() < 1.25
    assert notebook["errors_away"]["full"].min() > 3
    runs = notebook["repeats"]["reduced"].iloc[:, :3]
    assert list(runs.std()) == pytest.approx(list(stats.binom.std(1000, runs.mean()) / 1000), rel=0.1)


def test_tolerances_are_two_standard_errors_of_the_papers_sites(notebook):
    rows = pd.read_csv(gr.data_path("published/jeong_oh_1993/scorecard.csv"), index_col="key")
    for name, printed in notebook["table_4"].iterrows():
        one_run = printed["std"] if name == "FTP-DP" else stats.binom.std(1000, printed["mean"]) / 1000
        keys = [name, f"std {name}", f"COV {name}"]
        assert list(rows.published[keys]) == list(printed)
        assert list(rows.tolerance[keys[:2]]) == pytest.approx(2 * one_run / np.sqrt([11, 20]), rel=0.04)
    points = rows[rows.reason == "Two standard errors of the paper's 1,000 sites."]
    assert list(points.tolerance) == pytest.approx(stats.binom.std(1000, points.published) / 500, rel=0.03)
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
    answers = [notebook[f"answer_{number}"]() for number in (1, 3, 4)]
    assert answers == pytest.approx([0.42, 0.011, 120], rel=0.04)
    assert notebook["answer_2"]() < notebook["by_hand"]["MXSP"] / 5
    at_random = [notebook["after_borings"](count).pocket_probability for count in (24, 70)]
    assert at_random[0] == pytest.approx(0.027, abs=0.0005) and at_random[1] > answers[1]
    clean = replace(notebook["grid"], pocket_probability=0, persistence=1)
    corner = [site.settlements[-1, -1] for site in clean.sites(20_000, seed=1)]
    assert np.std(corner) / (clean.mean * clean.cov) == pytest.approx(0.85, abs=0.015)


def test_one_share_of_pockets_gives_two_risks_and_the_few_large_ones_are_safer(notebook):
    long_pockets, short_pockets = notebook["kept"].values()
    assert long_pockets.pocket_probability == short_pockets.pocket_probability == 0.1
    assert "0.1,0.99,0.91,17 %" in notebook["_text"] and "0.1,0.89,0.01,41 %" in notebook["_text"]
    assert notebook["sweeps"].MXSP["Pocket probability p", 0.1] == pytest.approx(0.17, abs=0.005)
    assert notebook["drilling"].MXSP[0] == pytest.approx(0.41, abs=0.005)
    for p in 0.02, 0.1, 0.3:
        grids = [notebook["with_pockets"](p, r) for r in (0, 0.8, 1)]
        risks = pd.DataFrame([notebook["measures"](notebook["simulate"](grid, 20_000)) for grid in grids])
        assert (risks.diff().dropna() < 0).all(axis=None)


def test_a_heavier_footing_leads_the_findings_although_the_grid_ignores_it():
    heavy = rerun(load=3000)
    (answer,) = heavy["run"].listed
    assert answer.startswith("Your footing settles 206 mm")
    assert "settles more than 100 mm is over 99 %" in answer and "Set grid_from_footing to true" in answer
    assert heavy["grid"].mean == 0.0447


def test_a_grid_from_the_footing_says_so_and_leaves_the_papers_case(notebook):
    changed = rerun(grid_from_footing=True, mean=0.06, samples=50_000)
    assert changed["grid"].pocket_mean == pytest.approx(2 * changed["averages"]["medium"])
    assert "Even on regular ground it passes the limit" in first_finding(changed).split("On a grid")[0]
    assert "does not depend on mean, which you changed" in changed["_text"]
    assert changed["errors_away"].equals(notebook["errors_away"])
    assert "differs" not in set(changed["card"].table.verdict)
    check_by_hand(changed)


@pytest.mark.parametrize(
    ("parameters", "opening"),
    [
        ({"width": 2.1, "mean": 0.09}, "You changed both the single footing and the grid's own settlements"),
        ({"allowable_settlement": 25.0}, "Check allowable_settlement = 25 first"),
        ({"mean": 0.1, "allowable_settlement": 0.2}, "Your pockets are not soft"),
    ],
)
def test_a_caution_that_undoes_the_answer_comes_first(parameters, opening):
    assert first_finding(rerun(**parameters)).startswith(opening)


@pytest.mark.parametrize(
    ("parameters", "sentences"),
    [
        (
            {"rows": 1, "columns": 1, "load_covs": [0.05, 0.2, 0.3]},
            ["A single footing has no differential", "No borings are needed", "does not depend on load_covs"],
        ),
        (
            {"pocket_probability": 0.0, "persistence": 1.0, "allowable_settlement": 0.06},
            ["any risk comes from regular ground", "No number of borings brings", "makes no clear difference"],
        ),
        (
            {"allowable_settlement": 0.5, "allowable_differential": 0.5},
            ["simulated sites exceeds a limit", "No input clearly moves", "is under 0.075 %"],
        ),
        (
            {"persistence": 0.9, "pocket_mean": 0.14, "target_probability": 0.005},
            ["- You asked for soft pockets under 1 %", "Allowing for that lowers", "Even 200 borings"],
        ),
    ],
)
def test_other_branches_of_the_generated_sentences(parameters, sentences):
    changed = rerun(**parameters)
    assert [sentence for sentence in sentences if sentence not in changed["_text"]] == []
    sampled = changed["card"].table.query("source != 'Table 4' and evidence == 'inferred'")
    assert set(sampled.verdict) == {"inputs changed"}


def test_few_samples_show_their_interval_and_do_not_decide_the_footing_or_the_borings(notebook):
    changed = rerun(samples=20)
    low, high = stats.binomtest(2, 20).proportion_ci()
    assert f"is 10 % (95 % interval {100 * low:.2g} to {100 * high:.2g} %)." in first_finding(changed)
    assert "too few to say what part the soft pockets play" in changed["on_pockets"]
    assert changed["stds"] == pytest.approx(notebook["stds"], rel=0.1)
    assert list(changed["drilling"].MXSP) == pytest.approx(list(notebook["drilling"].MXSP), abs=0.03)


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


@pytest.mark.parametrize("seed", range(2))
def test_random_parameters(seed):
    check_by_hand(check_random_run("03", RANGES, seed, samples=4000))


def test_every_parameter_reaches_the_answer_or_is_said_not_to():
    check_every_parameter_reaches_the_answer("03", {"samples": 1000}, {"variance": "full"})
