import nbformat
import papermill
import pytest

from notebook_cells import NOTEBOOKS, code_cells


def texts(cells):
    return [output.data["text/plain"] for cell in cells for output in cell.get("outputs", [])]


@pytest.mark.slow
@pytest.mark.parametrize("number", NOTEBOOKS)
def test_plain_papermill_with_another_seed(number, tmp_path):
    papermill.execute_notebook(NOTEBOOKS[number], tmp_path / "out.ipynb", {"seed": 2}, execution_timeout=300)
    executed, stored = texts(nbformat.read(tmp_path / "out.ipynb", 4).cells), texts(code_cells(number))
    assert executed != stored and executed.count("<figure>") == stored.count("<figure>")


@pytest.mark.slow
def test_plain_papermill_s_text_false_is_false(tmp_path):
    parameters = {"grid_from_footing": "false", "rows": "4", "unit_weights": "[18, 19]"}
    papermill.execute_notebook(NOTEBOOKS["03"], tmp_path / "out.ipynb", parameters, execution_timeout=300)
    assert texts(nbformat.read(tmp_path / "out.ipynb", 4).cells) == texts(code_cells("03"))
