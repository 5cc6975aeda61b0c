"""CSV, TSV and xlsx tables as people save them."""

import re
from bisect import bisect_right
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from georel import checks
from georel.errors import InputError
from georel.files.grids import MAX_CELLS, Grid, delimited_grid, workbook_grid
from georel.files.numerals import convert_columns, is_number
from georel.files.text import FilePath, decode, read_bytes
from georel.files.units import UNCLEAR_UNITS, look_up, split_header, squash

if TYPE_CHECKING:
    import pandas as pd

NO_VALUE = re.compile(r"[<>~≥≤].*|#?n/?a|nan|null|none|[-–—?]+|#.*[!?]", re.IGNORECASE)


def read_table(
    path: FilePath,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> "pd.DataFrame":
    """A table of numbers and text. The options are needed only when a message asks for one.

    A row of units joins the names, as in "load (kN)"; `Columns` converts them. A cell that is not a number
    stays as its text. `attrs["notes"]` tells what was skipped or inferred.
    """
    checks.one_of("decimal", decimal, (None, ".", ","))
    name, content = Path(path).name, read_bytes(path)
    notes: list[str] = []
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected Excel file. Save it as plain xlsx or CSV.")
    if workbook := content.startswith(b"PK\x03\x04"):
        grid, delimiter = workbook_grid(content, name, sheet), ""
    elif sheet is not None:
        raise InputError(f"sheet = {sheet!r} was given, but {name} is not a workbook.")
    else:
        text, notes = decode(content, name, encoding)
        grid, delimiter = delimited_grid(text, name, delimiter)
    if len(grid) < 2 or len(grid) * max(len(row) for _, row in grid) > 2 * MAX_CELLS:
        raise InputError(f"{name} needs a header and at least one row of data, in at most {MAX_CELLS:,} cells.")

    start = _header_position(grid, name, header_row)
    if start:
        notes.append(f"Skipped {start} row(s) above the header in row {grid[start][0]}.")
    header, body = [_label(cell) for cell in grid[start][1]], grid[start + 1 :]
    if body and _is_unit_row(body[0][1]):
        units = [cell.strip("()[] ") for cell in body.pop(0)[1]] + [""] * len(header)
        header = [_with_unit(label, unit) for label, unit in zip(header, units, strict=False)]
    if not body:
        raise InputError(f"{name} has a header in row {grid[start][0]} but no data below it.")
    for number, row in body:
        if not workbook and any(row[len(header) :]):
            raise InputError(
                f"{name}, row {number}, has {len(row)} cells but the header has {len(header)}. Quote any number "
                f"or text that contains {delimiter!r}, or set delimiter or header_row."
            )
    rows = [number for number, _ in body]
    columns, marks = convert_columns(_named_columns(header, body), rows, name, decimal, delimiter)
    return as_frame(columns, rows, name, notes, **marks)


def as_frame(
    columns: dict[str, list[Any]], rows: list[int], name: str, notes: list[str], **attrs: Any
) -> "pd.DataFrame":
    import pandas as pd

    table = pd.DataFrame(columns)
    jumps = [[i, row] for i, row in enumerate(rows) if i == 0 or row != rows[i - 1] + 1]
    table.attrs = {"file": name, "notes": notes, "row_jumps": jumps, **attrs}
    return table


def file_row(table: "pd.DataFrame", label: Any) -> Any:
    """The row of the file that an index label came from."""
    jumps = table.attrs.get("row_jumps")
    if not jumps or isinstance(label, str | tuple):
        return label
    first, row = jumps[bisect_right(jumps, label, key=lambda jump: jump[0]) - 1]
    return row + label - first


def _label(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(cell.split())


def _with_unit(label: str, unit: str) -> str:
    repeated = squash(split_header(label)[1] or "") == squash(unit)
    return f"{label} ({unit})" if label and unit.strip("-–") and not repeated else label


def _header_position(grid: Grid, name: str, header_row: int | None) -> int:
    """The first row that spans the data's columns. It must be text, and the only such row before the numbers."""
    numbers = [number for number, _ in grid]
    if header_row is not None:
        if header_row not in numbers:
            raise InputError(f"header_row = {header_row!r} is empty or outside {name}; rows count from 1.")
        return numbers.index(header_row)
    head = [row for _, row in grid[:200]]
    filled = [{i for i, cell in enumerate(row) if cell != ""} for row in head]
    data = [cells for cells, row in zip(filled, head, strict=True) if any(map(is_number, row))]
    later = data[len(data) // 2 :] or filled  # the first rows with numbers may belong to a title
    usual = {i for i, n in Counter(i for cells in later for i in cells).items() if n >= len(later) / 2}
    needed = max(len(usual) - 1, min(len(usual), 2), 1)  # one may be unnamed, such as a row counter
    wide = [i for i, cells in enumerate(filled) if len(cells & usual) >= needed]
    text_rows: list[int] = []
    for position in wide:
        if any(map(is_number, head[position])):
            if any(usual <= filled[row] for row in (*text_rows, position)):
                break
        elif not text_rows or not (_is_unit_row(head[position]) or any(map(NO_VALUE.fullmatch, head[position]))):
            text_rows.append(position)
    if not data:
        return wide[0] if wide else 0
    text_rows = [position for position in text_rows if usual <= filled[position]] or text_rows
    if len(text_rows) != 1:
        rivals = " or ".join(str(numbers[position]) for position in text_rows[:4])
        problem = (
            f"the header could be row {rivals}" if text_rows else "no row of column names comes before the numbers"
        )
        raise InputError(f"In {name}, {problem}. Set header_row to its row number, or leave just one row of names.")
    return text_rows[0]


def _is_unit_row(row: list[Any]) -> bool:
    if any(map(is_number, row)):
        return False
    cells = [cell for cell in row if cell.strip("-–")]
    if not cells:
        return "" not in row  # a dash for every unit
    return any(look_up(c.strip("()[] ")) or squash(c) in UNCLEAR_UNITS or c[0] + c[-1] in ("()", "[]") for c in cells)


def _named_columns(header: list[str], body: Grid) -> dict[str, list[Any]]:
    """Unnamed columns are dropped only if empty, and repeated names are numbered."""
    columns = {}
    for index in range(max(len(header), *(len(row) for _, row in body))):
        cells = [row[index] if index < len(row) else "" for _, row in body]
        label = header[index] if index < len(header) else ""
        if label or any(cell != "" for cell in cells):
            repeat = f" #{header[: index + 1].count(label)}" if label and header.count(label) > 1 else ""
            columns[(label or f"column {index + 1}") + repeat] = cells
    return columns
