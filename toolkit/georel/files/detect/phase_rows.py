"""Rows of a field sheet that only say "Loading" or "Unloading". The option ``phase_rows="keep"`` keeps them."""

import re
from typing import Any

from georel.files.detect.decimal_marks import is_number
from georel.files.formats.cells import Grid

PHASE_WORD = (
    r"(un|re|de|pre|off)? ?loading|(un|re) ?load|rebound|release|cycle"
    r"|(be|ent|wiederbe)lastung|(d[eé]|re)?chargement|(des|re)carga|(재|초기)?재하|제하"
)
OTHER_WORD = r"\d+(st|nd|rd|th|차)?|[ivx]+|first|second|third|final|initial|phase|stage|part|no|load|and|starts?|of"
# At least one word for a phase, as in "Unloading", "2nd loading cycle" or "Cycle II - reloading".
PHASE = re.compile(rf"(({OTHER_WORD}) )*({PHASE_WORD})( ({PHASE_WORD}|{OTHER_WORD}))*")
CLOCK_OR_DATE = re.compile(r"(?i)(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]?)?(\d\d?(:\d\d){1,2}( ?[ap]m)?)?")
MAX_LENGTH = 60  # characters of such a label


def is_phase(cell: Any) -> bool:
    """Tell whether a cell names a phase of a load test, and nothing else."""
    if not isinstance(cell, str) or len(cell) > MAX_LENGTH:
        return False
    return bool(PHASE.fullmatch(re.sub(r"[\W_]+", " ", cell.casefold()).strip()))


def find_phase_rows(grid: Grid) -> list[int]:
    """Return the positions of the rows that hold one phase, and at most a time or text that a neighbour has too."""
    phases = {cell for cell in {cell for _, row in grid for cell in row} if is_phase(cell)}
    positions = []
    for i, (_, row) in enumerate(grid):
        if len(phases.intersection(row)) != 1:
            continue
        neighbours = [grid[k][1] for k in (i - 1, i + 1) if 0 <= k < len(grid)]
        others = [j for j, cell in enumerate(row) if cell != "" and cell not in phases]
        if all(_is_no_loss(row[j], j, neighbours) for j in others):
            positions.append(i)
    return positions


def _is_no_loss(cell: Any, column: int, neighbours: list[list[Any]]) -> bool:
    if CLOCK_OR_DATE.fullmatch(str(cell)):
        return True
    may_be_a_reading = column > 0 and is_number(str(cell))  # the first column may number the tests
    return not may_be_a_reading and any(neighbour[column : column + 1] == [cell] for neighbour in neighbours)


def phase_rows_note(numbers: list[Any]) -> str:
    """Return the note on the rows of these numbers."""
    return f'Left out {len(numbers)} row(s) that only name a phase such as "Unloading", first row {numbers[0]}.'
