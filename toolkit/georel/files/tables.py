"""CSV, TSV and xlsx tables as people save them."""

import re
from bisect import bisect_right
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from georel import checks
from georel.errors import InputError
from georel.files.detect.decimal_marks import convert_columns, is_number, unbounded
from georel.files.detect.headers import header_position, join_header
from georel.files.formats.cells import MAX_CELLS, Grid, delimited_grid, workbook_grid
from georel.files.formats.encoding import FilePath, decode, read_bytes
from georel.files.units import look_up, split_header

if TYPE_CHECKING:
    import pandas as pd

SITE_FILE = re.compile(r'\s*(?:(?P<GEF>#\s*GEFID)|(?P<AGS4>"?GROUP"?,.*\s+"?HEADING"?,)|(?P<AGS3>"\*\*\w+"))')
FOOTNOTE = re.compile(r"(?i)([*†‡※](?![*\d.,]+$)|# |(notes?|sources?|remarks?|units?|end of|주|출처|비고)\b)")
RULE = re.compile(r"[-–—]*|:?[-=_+]{3,}:?")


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

    A header of several rows, or a row of units, is joined into names such as "load (kN)"; `Columns` converts
    them. A cell that is not a number stays as its text. `attrs["notes"]` tells what was skipped or inferred.
    """
    return table_and_cells(path, sheet, encoding, delimiter, decimal, header_row)[0]


def table_and_cells(
    path: FilePath,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
) -> tuple["pd.DataFrame", dict[str, list[Any]]]:
    """Return what `read_table` does, and each column's cells before any text became a number."""
    checks.one_of("decimal", decimal, (None, ".", ","))
    name, content = Path(path).name, read_bytes(path)
    notes: list[str] = []
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected Excel file. Save it as plain xlsx or CSV.")
    if workbook := content.startswith(b"PK\x03\x04"):
        grid, delimiter = workbook_grid(content, name, sheet), "\t"  # which, unlike a comma, implies no decimal mark
    elif sheet is not None:
        raise InputError(f"sheet = {sheet!r} was given, but {name} is not a workbook.")
    else:
        text, notes = decode(content, name, encoding)
        if site := SITE_FILE.match(text):
            raise InputError(
                f"{name} is in the {site.lastgroup} format, not a table. A .gef file is read by read_cpt, and an "
                ".ags file (AGS4 only) also by read_load_tests, read_lab_values and read_ags_group."
            )
        grid, delimiter = delimited_grid(text, name, delimiter)
    if rules := {number for number, row in grid if all(RULE.fullmatch(str(cell)) for cell in row)}:
        notes.append(f"Left out {len(rules)} row(s) with only dashes or a ruled line, first row {min(rules)}.")
        grid = [(number, row) for number, row in grid if number not in rules]
    if len(grid) < 2 or len(grid) * max(len(row) for _, row in grid) > 2 * MAX_CELLS:
        raise InputError(f"{name} needs a header and at least one row of data, in at most {MAX_CELLS:,} cells.")

    start = header_position(grid, name, header_row)
    if start:
        notes.append(f"Skipped {start} row(s) above the header in row {grid[start][0]}.")
    header, aliases, body = join_header(grid, start, notes)
    remarks = [row for _, row in grid[:start]]
    while len(body) > 1 and _is_footnote(body[-1][1]):
        remarks.append(body[-1][1])
        notes.append(f"Left out row {body.pop()[0]}, a note below the table.")
    if not body:
        raise InputError(f"{name} has a header in row {grid[start][0]} but no data below it.")
    width = max(len(row) for number, row in grid[start : start + 5] if number < body[0][0])
    for number, row in body:
        if not workbook and any(row[width:]):
            raise InputError(
                f"{name}, row {number}, has {len(row)} cells but the header has {width}. Quote any number "
                f"or text that contains {delimiter!r}, or set delimiter or header_row."
            )
    rows, named = [number for number, _ in body], _named_columns(header, body)
    columns, attrs = convert_columns(dict(named.values()), rows, name, decimal, delimiter)
    attrs["aliases"] = {label: aliases[index] for index, (label, _) in named.items() if aliases[index]}
    attrs["title"] = " ".join(  # "Width (mm), 400" tells no column's unit
        cell
        for row in remarks
        for cell, after in pairwise([*row, ""])
        if not is_number(cell) and (not is_number(after) or re.search("(?i)unit|단위", cell))
    )
    attrs["formula_rows"] = [number for number, row in body if workbook and _is_computed(row)]
    return as_frame(columns, rows, name, notes, **attrs), dict(named.values())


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


def numbered(names: list[str], index: int) -> str:
    """What tells a repeated name from its like: " #1", " #2" and so on."""
    name = names[index]
    return f" #{names[: index + 1].count(name)}" if name and names.count(name) > 1 else ""


def _is_footnote(row: list[Any]) -> bool:
    cells = [cell for cell in row if cell != ""]
    if any(is_number(unbounded(cell)) for cell in cells):
        return False
    return bool(FOOTNOTE.match(cells[0])) or (len(cells) == 1 and len(cells[0].split()) > 2)


def _as_formatted(label: str, cells: list[Any]) -> tuple[str, list[Any]]:
    """The heading and cells, with the unit that a workbook shows through their number format, as in 270 kips."""
    name, stated = split_header(label)
    if stated == "%":  # a cell that shows 30% holds 0.3
        return label, [100 * cell if getattr(cell, "percent", False) else cell for cell in cells]
    shown = {getattr(cell, "unit", None) for cell in cells} - {None}
    if not shown or {look_up(unit or "") for unit in shown} == {look_up(stated or "")} != {None}:
        return label, cells
    return f"{name} ({' or '.join(sorted(filter(None, {stated, *shown})))})", cells


def _named_columns(header: list[str], body: Grid) -> dict[int, tuple[str, list[Any]]]:
    """Names and cells by position. Unnamed columns are dropped only if empty, and repeated names are numbered."""
    columns = {}
    for index, label in enumerate(header):
        cells = [row[index] if index < len(row) else "" for _, row in body]
        if label or any(cell != "" for cell in cells):
            label, cells = _as_formatted(label or f"column {index + 1}", cells)
            columns[index] = label + numbered(header, index), cells
    return columns


def _is_computed(row: list[Any]) -> bool:
    computed = [getattr(cell, "sums_column", False) for cell in row if isinstance(cell, float)]
    return any(computed) and sum(computed) >= len(computed) / 2
