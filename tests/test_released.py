"""Release bbf193d, taken from git history: its notebooks run on today's package, and what it stored still opens."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from georel.runner.cli import main

pytestmark = pytest.mark.slow

RELEASE = "bbf193d"
SCORECARD_COLUMNS = ["notebook", "case", "source", "quantity", "published", "computed", "tolerance", "verdict", "note"]
# Its parameters and results share names with the columns of cases.csv, and with the `sweep:` key.
OWN_CODE = """
from georel.display import save_table
import pandas as pd
save_table(pd.DataFrame({"case": ["a", "b"], "tests": [3, 4], "y": sweep["k"] + [len(tests)]}), "summary")
row = dict(source="T1", quantity="y", published=1, computed=1, tolerance=0, verdict="reproduced", note="")
save_table(pd.DataFrame([row]), "scorecard")
"""
PARAMETER_FILES = {
    "mapping.yaml": "sweep: {k: [5]}\ncases:\n  모래: {tests: 모래.csv}\n  sweep: {sweep: {k: [6]}}\n",
    "list.yaml": "- {name: first, tests: no}\n- {sweep: {k: [7]}}\n",
}


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    command = ["git", "archive", "--format=zip", RELEASE, "toolkit", "notebooks", "data"]
    try:
        archive = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"there is no git history here that holds release {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


def run_released(release, *arguments):
    environment = os.environ | {"PYTHONPATH": str(release / "toolkit")}
    subprocess.run([sys.executable, "-m", "georel", "run", *arguments], env=environment, check=True)


def table(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("number", ["00", "01", "02", "03", "04", "05", "06"])
def test_a_released_notebook_runs_on_todays_package(release, number, tmp_path):
    (path,) = release.glob(f"notebooks/{number}_*.ipynb")
    assert main(["run", str(path), "--out", str(tmp_path)]) == 0
    assert len(table(tmp_path / path.stem / "summary.csv"))
    if number not in ("00", "06"):
        assert list(table(tmp_path / "scorecard.csv"))[: len(SCORECARD_COLUMNS)] == SCORECARD_COLUMNS


@pytest.mark.parametrize("file", PARAMETER_FILES)
def test_a_released_results_folder_and_parameter_file_open_whole(release, file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = [new_code_cell("tests = ''\nsweep = {'k': [1]}", metadata={"tags": ["parameters"]})]
    metadata = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python"}}
    nbformat.write(new_notebook(cells=[*cells, new_code_cell(OWN_CODE)], metadata=metadata), "own.ipynb")
    Path(file).write_text(PARAMETER_FILES[file], encoding="utf-8")
    run_released(release, "own.ipynb", "-f", file)
    manifests = [json.loads(path.read_text()) for path in Path("results").rglob(".georel.json")]
    assert len(manifests) == 3 and all(list(manifest) == ["format", "files"] for manifest in manifests)
    stored, tables = contents("results/own"), {name: table(f"results/{name}.csv") for name in ("cases", "scorecard")}

    # Another notebook's results go in beside them.
    nbformat.write(new_notebook(cells=cells), "other.ipynb")
    assert main(["run", "other.ipynb"]) == 0
    assert contents("results/own") == stored
    assert Path("results/index.html").read_text(encoding="utf-8").count('href="own/') == 2

    # The same command replaces them, with every released column as it was.
    assert main(["run", "own.ipynb", "-f", file, "--resume"]) == 0
    assert contents("results/own").keys() == stored.keys() and not list(Path("results").rglob("*.earlier-*"))
    for name, released in tables.items():
        assert table(f"results/{name}.csv").iloc[:, : released.shape[1]].equals(released)
    cases = table("results/cases.csv")
    assert set(cases.case_name) == {path.name for path in Path("results/own").iterdir()}
    assert cases.parameter_tests[0] in ("모래.csv", "no")
