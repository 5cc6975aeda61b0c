"""nbval passes a notebook that has no outputs, and does not see what else is stored in it."""

import json
import re
import subprocess
import sys

import nbformat
import pytest

import georel as gr
from georel.parameters import declared_parameters
from notebook_cells import NOTEBOOKS, ROOT, all_cells, code_cells, tagged


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_outputs_are_stored_and_clean(number):
    cells, text = code_cells(number), NOTEBOOKS[number].read_text(encoding="utf-8")
    nbformat.validate(nbformat.reads(text, 4))
    outputs = [output for cell in cells for output in cell.outputs]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert {output.output_type for output in outputs} <= {"display_data", "execute_result"}
    panels = [output for output in outputs if output.data["text/plain"] == "<figure with sliders>"]
    assert len(panels) >= 2 and all("image/png" in output.data for output in panels)
    assert not [output for output in outputs if output.data["text/plain"].startswith("Caution: ")]
    assert "vnd.jupyter.widget" not in text and "NBVAL" not in text
    for output in outputs:
        assert not re.search(
            r"0x[0-9a-f]{4}|/(tmp|home|work|Users)/|[1-9]\d{0,3}\.\d{6}|\.0*[1-9]\d{6}|\bnan\b",
            output.data["text/plain"],
        )


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_the_notebook_pattern(number):
    opening, parameters, *others = code_cells(number)
    sketch, findings = opening.outputs
    assert "image/png" in sketch.data and tagged(parameters, "parameters")
    assert [findings.data] == [cell.outputs[-1].data for cell in others if tagged(cell, "findings")]
    assert [cell for cell in others if tagged(cell, "nbval-ignore-output")] == []  # the opening only repeats them

    solutions = [cell for cell in all_cells(number) if tagged(cell, "solution")]
    assert len(solutions) >= 3 and all(cell.source.startswith("<details>") for cell in solutions)
    unexplained = [name for name, parameter in declared_parameters(NOTEBOOKS[number]).items() if not parameter.meaning]
    assert not unexplained


@pytest.mark.parametrize("number", ["01", "02", "03", "04", "05"])
def test_defaults_are_the_inputs_that_the_scorecard_expects(number):
    paper = re.search(r'PAPER = "(\w+)"', "".join(cell.source for cell in code_cells(number)))[1]
    inputs = json.loads(gr.data_path(f"published/{paper}/inputs.json").read_text())
    assert inputs == {name: declared_parameters(NOTEBOOKS[number])[name].default for name in inputs}


@pytest.mark.slow
def test_synthetic_examples_come_from_their_generator(tmp_path):
    subprocess.run([sys.executable, ROOT / "tools/make_examples.py", tmp_path], check=True)
    stored = {path.name: path.read_text() for path in (ROOT / "data/examples").glob("synthetic_*")}
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == stored
