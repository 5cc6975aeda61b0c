"""Notice when a notebook's results come partly from old values of its parameters.

A kernel keeps every cell's results until that cell is run again. So we note the parameters' values after each cell
that runs. A cell is up to date if it last ran with today's values, when all the cells above it were up to date too.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from georel.display.own_notebook import Cell
from georel.parameters import literal_assignments


class Execution(NamedTuple):
    """One run of one cell, and the parameters' values after it."""

    cell: Cell
    values: dict[str, Any]
    succeeded: bool


def calculation(cells: Sequence[Cell]) -> list[Cell]:
    """Return the cells that lead to the findings: from the one that makes the `Run` to the one before them."""
    found: list[Cell] = []
    for cell in cells:
        if found or "Run(" in cell.source:
            if ".findings(" in cell.source:
                break
            found.append(cell)
    return found


def cells_in_order_of_first_run(history: Sequence[Execution]) -> list[Cell]:
    """Stand in for the saved notebook, where that cannot be found. Cells that only set values are left out."""
    cells = {execution.cell.id or execution.cell.source: execution.cell for execution in history}
    return [cell for cell in cells.values() if not literal_assignments(cell.source)]


def outdated_parameters(history: Sequence[Execution], cells: Sequence[Cell]) -> list[str]:
    """Return the parameters whose old values are still in the results of some of the `cells`."""
    given: dict[str, Any] = {}  # what the user last set; a cell of the calculation may reuse a name for its own ends
    previous: dict[str, Any] = {}
    used: dict[int, list[dict[str, Any]]] = {}  # for each cell, the sets of values that its results rest on

    for execution in history:
        position = _position(execution.cell, cells)
        if position in (None, 0):
            given = given | {name: value for name, value in execution.values.items() if previous.get(name) != value}
        previous = execution.values

        if position is not None and execution.succeeded:
            inherited = [values for above in used if above < position for values in used[above] if values != given]
            used[position] = [given, *_without_repeats(inherited)]

    in_results = [values for sets in used.values() for values in sets]
    return [name for name in given if any(values.get(name) != given[name] for values in in_results)]


def _position(cell: Cell, cells: Sequence[Cell]) -> int | None:
    by_id = [position for position, other in enumerate(cells) if cell.id and other.id == cell.id]
    by_source = [position for position, other in enumerate(cells) if other.source == cell.source]
    return next(iter(by_id + by_source), None)


def _without_repeats(sets: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [values for position, values in enumerate(sets) if values not in sets[:position]]
