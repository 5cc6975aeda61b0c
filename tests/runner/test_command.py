import re
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from georel.runner.cli import main

CODE = """
import os, time
import georel as gr
from georel.display import say, show_table
show_table([{"label": label, "doubled": 2 * cov}], "summary")
if label == "crash": os._exit(1)
if label == "slow": time.sleep(60)
gr.Normal(1, cov=cov)
say(label)
"""
FOLDER = Path("results/small")


@pytest.fixture(autouse=True)
def small_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parameters = new_code_cell('cov = 0.1  # scatter (-)\nlabel = ""', metadata={"tags": ["parameters"]})
    cells = [new_markdown_cell("So $p_f = \\Phi(-\\beta)$."), parameters, new_code_cell(CODE)]
    kernel = {"name": "python3", "language": "python", "display_name": "Python"}
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), "small.ipynb")


def run(*arguments):
    return main(["run", "small.ipynb", *arguments])


def test_list_gives_names_defaults_and_meanings(capsys):
    assert main(["list"]) == 0
    text = capsys.readouterr().out
    assert len(re.findall(r"^0\d_", text, re.MULTILINE)) == 7 and re.search(r"dead_factor = 1.25 +load factor", text)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-p", "covv", "1"], "Did you mean cov.*\n.*cov, label"),
        (["-p", "cov", "high"], "cov must be a finite number"),
        (["-f", "absent.yaml"], "absent.yaml"),
        (["99"], "no notebook '99'"),
    ],
)
def test_mistakes_stop_before_anything_runs(capsys, arguments, message):
    assert run(*arguments) == 2
    assert re.search(message, capsys.readouterr().err) and not Path("results").exists()


def test_the_report_is_offline_and_keeps_text_as_text():
    label = "<script>x</script> \"'\\ $1 모래\nprint(1)"
    assert run("-p", "label", label) == 0
    report = (FOLDER / "report.html").read_text(encoding="utf-8")
    assert "<math" in report and "모래" in report
    assert not re.search(r"<script|<link|(src|href)=\"http", report)
    assert pd.read_csv(FOLDER / "summary.csv").label[0] == label


def test_a_failure_replaces_the_earlier_result_and_touches_nothing_else(capsys):
    assert run() == 0
    (FOLDER / "notes.csv").write_text("mine")
    (FOLDER / "summary.csv").write_text("edited")
    assert run("-p", "cov", "-1e-3") == 1
    error = capsys.readouterr().err
    assert "cov must be greater than 0" in error and "cov = -0.001" in error and "Traceback" not in error
    assert {path.name for path in FOLDER.glob("[!.]*")} == {"small.ipynb", "notes.csv", "summary.earlier-1.csv"}
    assert [(FOLDER / name).read_text() for name in ("notes.csv", "summary.earlier-1.csv")] == ["mine", "edited"]
    assert "InputError" in (FOLDER / "small.ipynb").read_text(encoding="utf-8")
    assert "failed" in Path("results/index.html").read_text(encoding="utf-8")


def test_a_users_file_with_a_results_name_is_not_overwritten(capsys):
    FOLDER.mkdir(parents=True)
    (FOLDER / "report.html").write_text("mine")
    assert run() == 2 and "did not write it" in capsys.readouterr().err
    assert (FOLDER / "report.html").read_text() == "mine"


def test_failing_cases_do_not_lose_the_others():
    cases = "cov: 0.3\ncases:\n  bad: {cov: -1}\n  dies: {label: crash}\n  stalls: {label: slow}\n  good: {}\n"
    Path("cases.yaml").write_text(cases)
    assert run("-f", "cases.yaml", "--timeout", "15") == 1
    table = pd.read_csv("results/cases.csv", index_col="case")
    assert list(table.status.str[:6]) == ["failed", "failed", "failed", "ok"]
    assert "--timeout" in table.status["stalls"] and table.doubled.dropna().to_dict() == {"good": 0.6}
    assert table.label["dies"] == "crash"


def test_lab_copies_notebooks_and_keeps_edits(monkeypatch):
    started = []
    monkeypatch.setattr("os.execv", lambda _, command: started.append(command))
    monkeypatch.setattr("subprocess.call", lambda command: started.append(command))
    main(["lab", "class"])
    Path("class/00_start_here.ipynb").write_text("edited")
    main(["lab", "class", "--no-browser"])
    assert len(list(Path("class").iterdir())) == 7 and Path("class/00_start_here.ipynb").read_text() == "edited"
    assert started[-1][-1] == "--no-browser"
