import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import georel as gr
from georel.runner.cli import main
from notebook_cells import NOTEBOOKS, ROOT, run_notebook


def test_changed_parameters_change_the_results_as_they_should(tmp_path):
    """With no live load, φ is in proportion to the dead-load factor and the safety factor does not move."""
    (tmp_path / "cases.yaml").write_text("live_ratio: 0\ncases: {usual: {}, heavy: {dead_factor: 1.5}}")
    assert main(["run", "02", "-f", str(tmp_path / "cases.yaml"), "--out", str(tmp_path)]) == 0
    usual, heavy = pd.read_csv(tmp_path / "cases.csv").to_dict("records")
    assert heavy["φ by FORM"] / usual["φ by FORM"] == pytest.approx(1.5 / 1.25)
    assert heavy["safety factor by FORM"] == pytest.approx(usual["safety factor by FORM"])
    card = pd.read_csv(tmp_path / "scorecard.csv").query("source != 'Table 2'")
    verdicts = card.groupby(["case", card.quantity.str[:2]]).verdict.value_counts()
    assert verdicts["heavy", "φ:"].to_dict() == {"inputs changed": 108}
    for rows in [("usual", "φ:"), ("usual", "FS"), ("heavy", "FS")]:
        assert verdicts[rows].to_dict() == {"reproduced": 60, "differs": 48}


def test_validation_fails_when_the_package_changes_a_load_factor(tmp_path):
    package = tmp_path / "toolkit/georel"
    shutil.copytree(ROOT / "toolkit/georel", package)
    shutil.copytree(ROOT / "data", package / "data")
    source = package / "reliability/design_equation.py"
    source.write_text(source.read_text("utf-8").replace("sum(factor * term", "sum(1.01 * factor * term"), "utf-8")
    notebook = json.loads(NOTEBOOKS["02"].read_text(encoding="utf-8"))
    first_code = next(cell for cell in notebook["cells"] if cell["cell_type"] == "code")
    first_code["source"].insert(0, f"import sys; sys.path.insert(0, {str(package.parent)!r})\n")
    (tmp_path / "copy.ipynb").write_text(json.dumps(notebook))
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-x", "copy.ipynb"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 1 and "0.7293" in done.stdout and "0.7366" in done.stdout


def test_notebook_06_on_real_footings_by_a_relative_korean_path(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(shared / "samples/load-tests/footings-on-sand.csv", "모래 기초 $1.csv")
    assert main(["run", "06", "-p", "tests", "모래 기초 $1.csv", "-p", "theories", "[vesic]"]) == 0
    row = pd.read_csv("results/06_your_load_tests/summary.csv").iloc[0]
    assert (row["tests"], row["mean λ"], row["COV"]) == pytest.approx((169, 1.29, 0.55), abs=0.005)
    assert row["φ from"] < row["φ"] < row["φ to"]


def test_notebook_06_matches_the_lognormal_closed_form_and_reports_what_it_leaves_out(write):
    bias = gr.Lognormal(1.1, cov=0.3).sample(40, seed=3)
    table = pd.DataFrame({"measured": 1000 * bias, "predicted $a_{": 1000, "group": ["<b>"] * 37 + ["tiny"] * 3})
    notebook = run_notebook("06", render=True, tests=str(write(table.to_csv(index=False))), dead_to_live=0.0)
    resistance, load = np.log1p(stats.variation(bias, ddof=1) ** 2), np.log1p(0.2**2)
    phi = 1.75 * bias.mean() / 1.15 * np.exp((load - resistance) / 2 - 3 * np.sqrt(resistance + load))
    assert notebook["summary"]["φ"][0] == pytest.approx(phi, rel=1e-5)
    assert any("group tiny: left out" in str(item) for item in notebook["_shown"])


def test_notebook_04_says_when_plate_tests_reach_no_criterion(shared):
    samples = {"plate_tests": "a96-plate-tests.ags", "soil_samples": "portadown-lab-tests.ags"}
    notebook = run_notebook(
        "04", soil_columns=["SHBG_PHI"], **{k: str(shared / "samples/ags" / v) for k, v in samples.items()}
    )
    assert set(notebook["every"].basis) == {"not reached"} and len(notebook["fitted"].sample) == 26
