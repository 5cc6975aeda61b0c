"""Parts of a notebook are rerun in a real IPython shell, as JupyterLab would run them."""

import warnings

import nbformat
import pytest
from IPython.core.interactiveshell import InteractiveShell
from nbformat.v4 import new_code_cell, new_notebook
from traitlets.config import Config

from georel.display import defaults, notebook_run, own_notebook

CELLS = {
    "top": "from georel.display import Run, opening\nopening()",
    "parameters": "load = 100.0\nwidths = [1, 2.5]",
    "set-up": "run = Run('study', globals())",
    "first": "doubled = 2 * load\nwidths = tuple(widths)",
    "second": "total = doubled + load",
    "findings": "run.findings(f'Total {total:g}.')",
}
HEAVIER = CELLS["parameters"].replace("100.0", "200")


@pytest.fixture(params=["saved, with ids", "saved", "not saved"])
def rerun(request, tmp_path, monkeypatch):
    """Runs the named cells after a first Run All, and returns the findings at the top."""
    monkeypatch.chdir(tmp_path)
    shown = {}
    monkeypatch.setattr(notebook_run, "display", lambda bundle, display_id="", **_: shown.update({display_id: bundle}))
    for module, name in [(notebook_run, "_places"), (notebook_run, "_history"), (defaults, "_first_defaults")]:
        monkeypatch.setattr(module, name, type(getattr(module, name))())
    monkeypatch.setattr(own_notebook, "_last_found", [])

    def save(**edits):
        cells = [new_code_cell(source, id=name) for name, source in (CELLS | edits).items()]
        cells[1].metadata.tags = ["parameters"]
        if request.param != "not saved":
            nbformat.write(new_notebook(cells=cells), "study.ipynb")

    def run_cells(*names, **edits):
        save(**{name: source for name, source in edits.items() if name in CELLS})
        for name in names:
            cell_id = name if "ids" in request.param else None
            shell.run_cell((CELLS | edits)[name], store_history=True, cell_id=cell_id).raise_error()
        return shown["georel-findings"]["text/plain"]

    shell = InteractiveShell(config=Config({"HistoryManager": {"enabled": False}}), ipython_dir=str(tmp_path))
    for module in (notebook_run, own_notebook):
        monkeypatch.setattr(module, "get_ipython", lambda: shell)
    with warnings.catch_warnings():
        assert "Total 300.\nAll parameters are at their defaults." in run_cells(*CELLS)
        yield run_cells


@pytest.mark.parametrize(
    "cells",
    [
        ["parameters"],
        ["parameters", "findings"],
        ["parameters", "second", "findings"],
        ["parameters", "set-up", "second", "findings"],
        ["parameters", "set-up", "second", "first", "findings"],
        ["parameters", "first", "second", "findings"],
    ],
)
def test_a_partial_rerun_asks_for_run_all_and_run_all_cures_it(rerun, cells):
    findings = rerun(*cells, parameters=HEAVIER)
    assert "load changed" in findings and "Run All" in findings and "Total" not in findings
    assert "Total 600.\nChanged: load = 200.0 (default 100.0)." in rerun(*CELLS, parameters=HEAVIER)


def test_putting_a_value_back_does_not_undo_a_cell_that_used_it(rerun):
    rerun("parameters", "first", parameters=HEAVIER)
    assert "Run All" in rerun("parameters", "second", "findings")


def test_a_value_set_in_a_scratch_cell_is_noticed(rerun):
    assert "Run All" in rerun("scratch", "second", "findings", scratch="load *= 2")


def test_rerunning_cells_with_the_same_values_raises_no_alarm(rerun):
    assert "Total 300." in rerun("parameters", "second", "scratch", "first", "findings", scratch="x = load + 1")
