import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import georel as gr
import notebook_checks
from georel.runner.cli import main
from notebook_cells import NOTEBOOKS, run_notebook
from notebook_checks import check_every_parameter_matters, check_panels, check_random_run, check_solutions, check_text

pytestmark = pytest.mark.slow  # a run takes some seconds

DATABASE = str(gr.data_path("examples/synthetic_pile_database.csv"))
CURVES = str(gr.data_path("examples/synthetic_pile_curves.csv"))
RANGES = {
    "criterion": set(gr.CRITERIA),
    "screen": {0.0, 2.0, 3.0},
    "tail_fraction": (0.1, 0.8),
    "confidence": (0.6, 0.99),
    "target_beta": (1.5, 4.5),
    "dead_to_live": (0.0, 10.0),
    "load_factors": [(1.0, 1.5), (1.2, 2.0)],
    "load_biases": [(0.9, 1.2), (0.8, 1.4)],
    "load_covs": [(0.03, 0.2), (0.1, 0.4)],
    "seed": (0, 999),
}


def saved(table, folder, name="tests.csv"):
    table.to_csv(folder / name, index=False)
    return str(folder / name)


def one_case(size=30):
    return pd.read_csv(DATABASE).drop(columns=["group", "predicted B (kN)"])[:size]


def test_the_default_run_cautions_only_of_the_flaw_that_the_example_was_given():
    notebook = run_notebook("06", samples=20_000)
    check_text(notebook)
    check_solutions("06", notebook)
    check_panels(notebook)
    cautioned = {label: result.cautions for label, result in notebook["results"].items() if result.cautions}
    assert list(cautioned) == ["B, all tests", "B, group clay"]
    assert all("depends on the prediction" in caution for (caution,) in cautioned.values())
    assert notebook["overall_beta"](notebook["factors_from"][10]["predictive φ"]) == pytest.approx(3, abs=0.1)

    # The panel interpolates its factors; the package computes them.
    direct = gr.calibrate_tests(notebook["databases"][0, :10], np.ones(10), notebook["loads"], 3)
    in_panel = [factors[0] for factors in notebook["factors_from"][10].values()]
    assert in_panel == pytest.approx([direct.phi, direct.predictive_phi], rel=0.01)


def test_the_old_example_gives_the_released_summary():
    old = str(gr.data_path("examples/synthetic_pile_tests.csv"))
    summary = run_notebook("06", tests=old, predicted_columns=["predicted A"], samples=20_000)["summary"]
    released = {"case": "A, group clay", "tests": 20, "mean λ": 1.049553, "COV": 0.233701, "φ": 0.627405}
    released |= {"φ from": 0.473052, "φ to": 0.782490, "efficiency φ/λ": 0.597783}
    assert list(summary) == [*released, "predictive φ", "proof tests"]
    assert summary.iloc[2][list(released)].to_dict() == pytest.approx(released, abs=1e-6)


def test_proof_tests_and_a_target_beyond_the_simulation(shared):
    notebook = run_notebook("06", tests=str(shared / "cases/files/proof_tests.csv"), target_beta=4.3)
    check_text(notebook)
    row = notebook["summary"].iloc[0]
    assert (row["mean λ"], row["COV"], row["proof tests"]) == pytest.approx((1.0445, 0.3233, 7), abs=1e-4)
    assert "Simulation is blank" in notebook["_text"] and "a short cut would be unsafe" in notebook["_text"]
    assert "dropped,0.868,0.212" in notebook["_text"] and "counted as failures,0.965,0.226" in notebook["_text"]


def test_curves_give_the_capacities_that_they_were_drawn_through(tmp_path):
    piles = one_case()
    predictions = piles.drop(columns=["measured (kN)", "failed"])
    plunging = {"test": "plunged 1", "load (kN)": [500, 1000, 1800, 1700], "settlement (mm)": [1, 2, 7, 20]}
    readings = pd.concat([pd.read_csv(CURVES)[: 8 * 31], pd.DataFrame(plunging)]).rename(columns={"test": "Pfahl"})
    curves = {"curves": saved(readings, tmp_path, "curves.csv"), "curve_options": {"names": {"test": "Pfahl"}}}
    predictions = pd.concat([predictions, predictions[:2].assign(test=["plunged 1", "lost 1"])])
    notebook = run_notebook("06", tests=saved(predictions, tmp_path), samples=20_000, **curves)
    check_text(notebook)
    table = notebook["table"]
    assert list(table.measured) == pytest.approx([*piles["measured (kN)"], 1800], rel=0.005)
    assert list(table.not_failed) == [*(piles.failed == "no"), False]
    assert "Left out lost 1: No curve" in notebook["_text"] and "synthetic 31: No prediction" in notebook["_text"]


def test_real_curves_that_stop_close_to_failure_are_a_caution(shared, tmp_path):
    piles = pd.read_csv(shared / "samples/load-tests/driven-piles.csv").query("direction == 'COMP'")
    piles["predicted (kip)"] = np.pi * piles["diameter (in)"] / 12 * piles["embedded_length (ft)"]  # 1 ksf of friction
    curves = str(shared / "samples/load-tests/driven-pile-curves.csv")
    readings = pd.read_csv(curves).set_axis(["test", "load", "settlement"], axis=1)
    before = readings[readings.groupby("test").load.transform(lambda load: load.cummax() < 0.9 * load.max())]
    growth = readings.groupby("test").settlement.max() / before.groupby("test").settlement.max()
    piles = piles[piles.test.map(growth) > 2]  # the last tenth of the load doubled the settlement
    notebook = run_notebook("06", tests=saved(piles, tmp_path), curves=curves, samples=20_000)
    check_text(notebook)
    assert notebook["summary"]["tests"][0] == len(piles) and "stopped because failure was near" in notebook["_text"]


@pytest.mark.parametrize(
    ("change", "parameters", "message"),
    [
        (lambda t: t.assign(failed=["yes"] * 3 + ["no"] * 27), {}, "3 of the 30 tests reached failure"),
        (lambda t: t[:7], {}, "at least 8 tests"),
        (lambda t: t, {"focus": "B"}, "focus must be one of 'A, all tests'"),
        (lambda t: t.drop(columns="diameter (m)"), {"curves": CURVES}, "needs a diameter"),
        (lambda t: t.rename(columns={"predicted A (kN)": "predicted (kPa)"}), {"curves": CURVES}, "are in kPa"),
    ],
)
def test_refusals(change, parameters, message, tmp_path):
    with pytest.raises(gr.InputError, match=message):
        run_notebook("06", tests=saved(change(one_case()), tmp_path), **parameters)


def test_real_footings_by_a_relative_korean_path(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(shared / "samples/load-tests/footings-on-sand.csv", "모래 기초 $1.csv")
    assert main(["run", "06", "-p", "tests", "모래 기초 $1.csv", "-p", "theories", "[vesic]"]) == 0
    row = pd.read_csv("results/06_your_load_tests/summary.csv").iloc[0]
    assert (row["tests"], row["mean λ"], row["COV"]) == pytest.approx((169, 1.29, 0.55), abs=0.005)
    assert row["φ from"] < row["φ"] < row["φ to"]


def test_it_matches_the_lognormal_closed_form_and_reports_what_it_leaves_out(tmp_path):
    bias = gr.Lognormal(1.1, cov=0.3).sample(40, seed=3)
    table = pd.DataFrame({"measured": 1000 * bias, "predicted $a_{": 1000, "group": ["<b>"] * 37 + ["tiny"] * 3})
    notebook = run_notebook("06", render=True, tests=saved(table, tmp_path), dead_to_live=0.0, samples=20_000)
    resistance, load = np.log1p(stats.variation(bias, ddof=1) ** 2), np.log1p(0.2**2)
    phi = 1.75 * bias.mean() / 1.15 * np.exp((load - resistance) / 2 - 3 * np.sqrt(resistance + load))
    assert notebook["summary"]["φ"][0] == pytest.approx(phi, rel=1e-5)
    assert "group tiny: left out" in notebook["_text"]
    words = notebook["analyse"](saved(one_case(), tmp_path))
    assert "30 tests from tests.csv" in words[0] and words[-2]["Proof tests"][0] == sum(one_case().failed == "no")


def test_a_gap_that_one_idle_proof_test_did_not_cause_is_not_laid_to_it(tmp_path):
    bias = np.append(gr.Lognormal(1, cov=0.3).sample(60, seed=3), 4)  # one strong pile inflates the COV
    table = pd.DataFrame({"measured": [*(1000 * bias), ">950"], "predicted": 1000, "Failure seen": "no"})
    text = run_notebook("06", tests=saved(table, tmp_path), samples=20_000)["_text"]
    assert "comes from fitting logarithms" in text and "Caution: Column Failure seen: not used" in text


@pytest.mark.parametrize("seed", range(2))
def test_random_parameters(seed, tmp_path):
    check_random_run("06", RANGES, seed, tests=saved(one_case(), tmp_path), samples=50_000)


def test_every_parameter_changes_something_shown(tmp_path, monkeypatch):
    """The two parameters for curves exclude those for footings, and have the test of curves above."""
    declared = notebook_checks.declared_parameters(NOTEBOOKS["06"])
    for_tables = {name: parameter for name, parameter in declared.items() if not name.startswith("curve")}
    monkeypatch.setattr(notebook_checks, "declared_parameters", lambda _: for_tables)
    rng = np.random.default_rng(1)
    footings = pd.DataFrame({"width": rng.uniform(1, 2, 20), "depth": 1, "unit_weight": 18, "friction_angle": 30})
    footings["measured"], footings["Other"], footings["Guess"] = rng.uniform(500, 1500, (3, 20))
    footings["Site"] = ["a", "b"] * 10
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        footings.to_excel(book, sheet_name="First", index=False)
        footings[:12].to_excel(book, sheet_name="Second", index=False)
    shutil.copy(tmp_path / "book.xlsx", tmp_path / "copy.xlsx")
    start = {"tests": str(tmp_path / "book.xlsx"), "sheet": "First", "theories": ["hansen", "vesic"], "samples": 50_000}
    others = {
        "tests": str(tmp_path / "copy.xlsx"),
        "sheet": "Second",
        "measured_column": "Other",
        "predicted_columns": ["Guess"],
        "group_column": "Site",
        "read_options": {"names": {"measured": "Other"}},
        "theories": ["vesic"],
        "criterion": "Chin",
        "screen": 1.0,
        "focus": "vesic, all tests",
    }
    check_every_parameter_matters("06", start, others)
