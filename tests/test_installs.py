"""Installs into clean environments outside the checkout. They need a package index."""

import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from lab_server import fetch, georel_lab
from notebook_cells import NOTEBOOKS, ROOT

pytestmark = pytest.mark.slow


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_run_and_lab_work_after_an_install(source, tmp_path):
    uv, folder = [sys.executable, "-m", "uv"], tmp_path / "env"
    if source == "wheel":
        call(*uv, "build", "--out-dir", tmp_path, ROOT)
        (package,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists() and shutil.which("git"):
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    call(*uv, "venv", "--python", sys.executable, folder)
    call(*uv, "pip", "install", "--python", folder, package, cwd=tmp_path)

    assert " reproduced, " in call(scripts / "georel", "run", "02", cwd=tmp_path)
    card = pd.read_csv(tmp_path / "results/02_bridge_pile_resistance_factors/scorecard.csv")
    factors = card[card.quantity.str.startswith("φ:")]
    assert len(factors) == 108 and factors[factors.source != "Table 5"].reconstructed.count() == 48
    if source == "wheel":
        check_a_new_study(scripts, tmp_path)
    with georel_lab([scripts / "georel"], tmp_path) as url:
        assert fetch(url("api/contents")).count('"type": "notebook"') == len(NOTEBOOKS)


def check_a_new_study(scripts, folder):
    """It runs from another directory, under the command, papermill and nbval."""
    call(scripts / "georel", "new", "sixth", cwd=folder)
    notebook, elsewhere = folder / "sixth/sixth.ipynb", folder / "elsewhere"
    elsewhere.mkdir()

    assert "... 4 reproduced" in call(scripts / "georel", "run", notebook, cwd=elsewhere)
    call(scripts / "georel", "run", notebook, "-p", "load_cov", "0.1", cwd=elsewhere)
    report = (elsewhere / "results/sixth/report.html").read_text(encoding="utf-8")
    assert "Changed: load_cov = 0.1 (default 0.2)." in report and "4 inputs changed" in report

    environment = os.environ | {"PATH": f"{scripts}{os.pathsep}{os.environ['PATH']}"}
    call(scripts / "papermill", notebook, "out.ipynb", "-p", "seed", "2", cwd=elsewhere, env=environment)
    assert "Changed: seed = 2 (default 1)." in (elsewhere / "out.ipynb").read_text(encoding="utf-8")

    call(sys.executable, "-m", "uv", "pip", "install", "--python", scripts.parent, "nbval")
    assert " passed" in call(scripts / "pytest", "--nbval", "--nbval-current-env", notebook, cwd=elsewhere)
