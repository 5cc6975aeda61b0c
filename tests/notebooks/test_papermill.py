import nbformat
import papermill
import pytest

from notebook_cells import NOTEBOOKS, code_cells


def texts(cells):
    return [output.data["text/plain"] for cell in cells for output in cell.get("outputs", [])]


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_plain_papermill_with_another_seed(number, tmp_path):
    papermill.execute_notebook(NOTEBOOKS[number], tmp_path / "out.ipynb", {"seed": 2}, execution_timeout=300)
    executed, stored = texts(nbformat.read(tmp_path / "out.ipynb", 4).cells), texts(code_cells(number))
    assert executed != stored and executed.count("<figure>") == stored.count("<figure>")
