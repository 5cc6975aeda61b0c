"""Run a notebook's cells in this process, which is much quicker than a kernel when there are many runs."""

import ast
import warnings
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import nbformat

from georel.display import output, style, widgets

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = {path.name[:2]: path for path in sorted((ROOT / "notebooks").glob("*.ipynb"))}


def code_cells(number):
    return [cell for cell in nbformat.read(NOTEBOOKS[number], 4).cells if cell.cell_type == "code"]


def plotted(fig):
    """Stands in for the image: it changes with what is drawn, at no cost of rendering."""
    drawn = [[line.get_xydata().tolist() for line in ax.lines] + [p.get_path() for p in ax.patches] for ax in fig.axes]
    return repr(drawn).encode()


def run_cell(cell, namespace, *, render=False):
    """Everything that the cell shows. Its slider panels are added to namespace["_panels"]."""
    shown, tree = [], ast.parse(cell.source)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None

    def show_panel(panel):
        namespace.setdefault("_panels", []).append(panel)
        shown.append(bytes(panel.image.value))

    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="error"))
        for module in (output, style, widgets):
            stack.enter_context(patch.object(module, "display", lambda bundle, raw: shown.append(bundle["text/plain"])))
        for module in () if render else (style, widgets):
            stack.enter_context(patch.object(module, "png", lambda fig: shown.append(plotted(fig)) or b""))
        stack.enter_context(patch.object(widgets.Panel, "show", show_panel))
        exec(compile(tree, cell.id, "exec"), namespace)
        if last:
            shown.append(repr(eval(compile(ast.Expression(last.value), cell.id, "eval"), namespace)))
    return shown


def run_notebook(number, *, render=False, **parameters):
    """The notebook's variables after a run, with all that it showed under "_shown"."""
    namespace = {"_shown": []}
    for cell in code_cells(number):
        namespace["_shown"] += run_cell(cell, namespace, render=render)
        if "parameters" in cell.metadata.get("tags", []):
            assert set(parameters) <= set(namespace)
            namespace |= parameters
    return namespace
