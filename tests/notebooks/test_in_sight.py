"""A reader sees the model and the method; only imports, checks, scores and answers are folded."""

import ast
import builtins
import re
import symtable

import pytest

from notebook_cells import NOTEBOOKS, ROOT, all_cells, code_cells, tagged

MOST_FOLDED_LINES = 100


def is_folded(cell):
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


def assigned(source):
    """The global names that a cell gives a value, other than by an import."""
    symbols = symtable.symtable(source, "cell", "exec").get_symbols()
    return {symbol.get_name() for symbol in symbols if symbol.is_assigned()}


def globals_read(source):
    names, scopes = set(), [symtable.symtable(source, "cell", "exec")]
    while scopes:
        scope = scopes.pop()
        names |= {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_referenced() and symbol.is_global()}
        scopes += scope.get_children()
    return names - set(dir(builtins))


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_little_is_folded(number):
    assert sum(len(cell.source.splitlines()) for cell in code_cells(number) if is_folded(cell)) <= MOST_FOLDED_LINES


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_cell_in_sight_uses_nothing_that_a_folded_one_defines(number):
    hidden = set().union(*(assigned(cell.source) for cell in code_cells(number) if is_folded(cell)))
    hidden = {name for name in hidden if not re.fullmatch(r"run|exercise_\d+", name)}
    for cell in code_cells(number):
        if not is_folded(cell):
            assert not hidden & globals_read(cell.source), cell.source


@pytest.mark.parametrize("number", ["00", "01", "02", "03", "04", "05"])
def test_the_method_is_worked_by_hand_in_sight(number):
    by_hand = [cell for cell in all_cells(number) if tagged(cell, "by-hand")]
    assert by_hand and all(cell.cell_type == "code" and not is_folded(cell) for cell in by_hand)


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_no_view_is_handed_the_notebooks_globals(number):
    for cell in code_cells(number):
        for call in [node for node in ast.walk(ast.parse(cell.source)) if isinstance(node, ast.Call)]:
            if "globals()" in [ast.unparse(argument) for argument in call.args]:
                assert ast.unparse(call.func) in ("Run", "Scorecard")


def test_the_package_does_not_import_the_views():
    sources = [path.read_text(encoding="utf-8") for path in (ROOT / "toolkit/georel").rglob("*.py")]
    assert not [source for source in sources if re.search(r"^\s*(from|import) georel_views", source, re.MULTILINE)]
