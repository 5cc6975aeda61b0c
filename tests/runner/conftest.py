import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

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


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """Writes a notebook into an empty working directory."""
    monkeypatch.chdir(tmp_path)

    def write(parameters, *code, name="small.ipynb"):
        cells = [new_markdown_cell("So $p_f = \\Phi(-\\beta)$.")]
        cells += [new_code_cell(parameters, metadata={"tags": ["parameters"]}), *map(new_code_cell, code)]
        nbformat.write(new_notebook(cells=cells), tmp_path / name)
        return tmp_path / name

    return write


@pytest.fixture
def small_notebook(notebook):
    return notebook('cov = 0.1  # scatter (-)\nlabel = ""', CODE)
