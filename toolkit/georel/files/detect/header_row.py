"""Which row of a table holds the names of its columns. The option `header_row` switches this guess off."""

import re
from collections import Counter
from typing import Any

from georel.errors import InputError
from georel.files.detect.decimal_marks import is_number
from georel.files.formats.cells import Grid
from georel.files.units import is_unit

ROWS_EXAMINED = 200  # enough for any title block, and for the data below it to show their shape
# Text that stands in a row of data in place of a number.
NO_VALUE = re.compile(r"[<>~≥≤].*|#?n/?a|nan|null|none|[-–—?]+|#.*[!?]", re.IGNORECASE)


def header_position(grid: Grid, name: str, header_row: int | None) -> int:
    """Return the header's position in the grid: the only row of text, before the numbers, that spans their columns."""
    numbers = [number for number, _ in grid]
    if header_row is not None:
        if header_row not in numbers:
            raise InputError(f"header_row = {header_row!r} is empty or outside {name}; rows count from 1.")
        return numbers.index(header_row)

    top = _end_of_title_block(grid[:ROWS_EXAMINED])
    if top:
        return top + header_position(grid[top:], name, None)

    candidates = _candidates([row for _, row in grid[:ROWS_EXAMINED]])
    below_preamble = _header_below_preamble(grid[:ROWS_EXAMINED], candidates)
    if below_preamble is not None:
        return below_preamble
    if len(candidates) == 1:
        return candidates[0]
    if candidates:
        problem = "the header could be row " + " or ".join(str(numbers[position]) for position in candidates[:4])
    else:
        problem = "no row of column names comes before the numbers"
    raise InputError(
        f"In {name}, {problem}. Set header_row to its row number, or join a two-row header into one row of names."
    )


def is_unit_row(row: list[Any]) -> bool:
    """Tell whether a row has a unit, and no number."""
    return not _has_number(row) and any(is_unit(cell) for cell in row if cell.strip("-–—"))


def _has_number(row: list[Any]) -> bool:
    return any(map(is_number, row))


def _filled(row: list[Any]) -> set[int]:
    return {j for j, cell in enumerate(row) if cell != ""}


def _usual(column_sets: list[set[int]]) -> set[int]:
    """Return the columns that are in at least half of the sets."""
    uses = Counter(j for columns in column_sets for j in columns)
    return {j for j, count in uses.items() if count >= len(column_sets) / 2}


def _candidates(rows: list[list[Any]]) -> list[int]:
    """Return the positions of the rows that could be the header."""
    # The columns of the data, from its later half: the first rows with numbers may belong to a title.
    filled = [_filled(row) for row in rows]
    data = [columns for columns, row in zip(filled, rows, strict=True) if _has_number(row)]
    data_columns = _usual(data[len(data) // 2 :] or filled)

    # A header names all of them, or all but one, such as a row counter.
    min_names = max(len(data_columns) - 1, min(len(data_columns), 2), 1)
    wide = [i for i, columns in enumerate(filled) if len(columns & data_columns) >= min_names]
    if not data:
        return wide[:1] or [0]

    # The wide rows of text, down to where the data begin.
    text_rows: list[int] = []
    for i in wide:
        if _has_number(rows[i]):
            if any(data_columns <= filled[k] for k in (*text_rows, i)):
                break
        elif not text_rows or not _cannot_be_names(rows[i]):
            text_rows.append(i)
    complete = [i for i in text_rows if data_columns <= filled[i]]
    if complete:
        return complete

    # Two rows may name the columns between them.
    if len(text_rows) != 1:
        first_data = min((i for i in wide if _has_number(rows[i])), default=0)
        for upper in reversed(range(first_data - 1)):
            all_named = data_columns <= filled[upper] | filled[upper + 1]
            if all_named and not _has_number(rows[upper] + rows[upper + 1]):
                return [upper]
    return text_rows


def _header_below_preamble(grid: Grid, candidates: list[int]) -> int | None:
    """Find a header that the usual search misses because a title block above it has numbers of its own.

    It names every column of the data, and no row above it has numbers in the columns where the data do.
    """
    rows = [row for _, row in grid]
    numeric = [{j for j, cell in enumerate(row) if is_number(cell)} for row in rows]
    with_numbers = [i for i, columns in enumerate(numeric) if columns]
    later_half = with_numbers[len(with_numbers) // 2 :]
    data_columns = _usual([_filled(rows[i]) for i in later_half])
    numeric_columns = _usual([numeric[i] for i in later_half])
    if not numeric_columns:
        return None
    like_data = [i for i in with_numbers if numeric_columns <= numeric[i]]

    for i in range(with_numbers[0] + 1, len(rows) - 1):
        words = [rows[i][j] for j in _filled(rows[i])]
        if numeric[i] or not data_columns <= _filled(rows[i]) or _cannot_be_names(words):
            continue
        data_above = [k for k in like_data if k < i]
        set_apart = _follows_empty_row(grid, i)
        if len(data_above) == len(like_data) or any(k >= i for k in candidates):
            return None
        if not data_above and (set_apart or not candidates):
            return i
        # One row of a title block may look like data by chance, if there is no other header to go with it.
        if len(data_above) == 1 and set_apart and not candidates:
            return i
    return None


def _cannot_be_names(row: list[Any]) -> bool:
    return is_unit_row(row) or any(map(NO_VALUE.fullmatch, row))


def _end_of_title_block(grid: Grid) -> int:
    """Return where the table starts, if an empty row parts it from a list such as "Pile, P1" and "Width, 0.6"."""
    number_counts = [sum(map(is_number, row)) for _, row in grid]
    first_data = next((i for i, count in enumerate(number_counts) if count > 1), 0)
    top = max((i for i in range(2, first_data) if _follows_empty_row(grid, i)), default=0)
    words = [cell for cell in grid[top][1] if cell != ""]
    if number_counts[top] or len(words) < 2 or _cannot_be_names(words):
        return 0
    list_is_shorter = sum(number_counts[:top]) < len(grid) - first_data
    return top if list_is_shorter else 0


def _follows_empty_row(grid: Grid, position: int) -> bool:
    return grid[position][0] > grid[position - 1][0] + 1
