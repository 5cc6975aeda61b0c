"""Finding a table's header, which may take several rows, and joining it into one name a column."""

import re
from collections import Counter
from itertools import takewhile
from typing import Any

from georel.errors import InputError
from georel.files.detect.decimal_marks import is_number
from georel.files.formats.cells import Grid, Merged
from georel.files.units import is_unit, look_up, split_header, squash

NO_VALUE = re.compile(r"[<>~≥≤].*|#?n/?a|nan|null|none|[-–—?]+|#.*[!?]", re.IGNORECASE)


def header_position(grid: Grid, name: str, header_row: int | None) -> int:
    """The first row that spans the data's columns. It must be text, and the only such row before the numbers."""
    numbers = [number for number, _ in grid]
    if header_row is not None:
        if header_row not in numbers:
            raise InputError(f"header_row = {header_row!r} is empty or outside {name}; rows count from 1.")
        return numbers.index(header_row)
    if top := _after_particulars(grid[:200]):
        return top + header_position(grid[top:], name, None)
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
    complete = [position for position in text_rows if usual <= filled[position]]
    if not complete:  # two rows may span the columns between them
        for upper in range(min((i for i in wide if any(map(is_number, head[i]))), default=0) - 2, -1, -1):
            both = head[upper] + head[upper + 1]
            if len(text_rows) != 1 and usual <= filled[upper] | filled[upper + 1] and not any(map(is_number, both)):
                return upper
    text_rows = complete or text_rows
    if len(text_rows) != 1:
        rivals = " or ".join(str(numbers[position]) for position in text_rows[:4])
        problem = (
            f"the header could be row {rivals}" if text_rows else "no row of column names comes before the numbers"
        )
        raise InputError(
            f"In {name}, {problem}. Set header_row to its row number, or join a two-row header into one row of names."
        )
    return text_rows[0]


def _after_particulars(grid: Grid) -> int:
    """Where the table starts, if an empty row parts it from a shorter list such as "Pile, P1" and "Width, 0.6"."""
    counts = [sum(map(is_number, row)) for _, row in grid]
    data = next((i for i, count in enumerate(counts) if count > 1), 0)
    top = max((i for i in range(2, data) if grid[i][0] > grid[i - 1][0] + 1), default=0)
    words = [cell for cell in grid[top][1] if cell != ""]
    if counts[top] or len(words) < 2 or _is_unit_row(words) or any(map(NO_VALUE.fullmatch, words)):
        return 0
    return top if sum(counts[:top]) < len(grid) - data else 0


def _numbers_the_columns(body: Grid) -> bool:
    """Whether the first row is "(1), (2), (3)", or "1, 2, 3" above a column of names or a count from 1."""
    first, below = ([_label(cell) for cell in row if cell != ""] for _, row in body[:2])
    counts = [str(n + 1) for n in range(len(first))]
    restarts = [_label(cell) for _, row in body[1:3] for cell in row[:1]] == ["1", "2"]
    if first == counts and (restarts or not is_number(below[0])):
        return len(first) > 2
    return len(first) > 1 and first == [f"({n})" for n in counts]


def join_header(grid: Grid, start: int, notes: list[str]) -> tuple[list[str], list[list[str]], Grid]:
    """Each column's name with its unit, its other names in a header of several rows, and the rows of data.

    A heading that spans columns, above or in the header's row, lends them its unit and its name.
    """
    for i in range(start + 1, min(start + 4, len(grid) - 1)):
        if _numbers_the_columns(grid[i : i + 3]):
            notes.append(f"Left out row {grid[i][0]}, which numbers the columns.")
            grid = grid[:i] + grid[i + 1 :]
            break
        if any(map(is_number, grid[i][1])):
            break
    width = max(len(row) for _, row in grid[start:])
    rows = {i: [*row, *[""] * width][:width] for i, (_, row) in enumerate(grid[: start + 200])}
    numeric = {j for i in rows if i > start for j, cell in enumerate(rows[i]) if is_number(cell)}
    used = {j for i in rows if i > start for j, cell in enumerate(rows[i]) if cell != ""}
    end = start + 1
    while end < len(rows) and _continues_header(rows[end - 1], rows[end], numeric, used):
        if any(isinstance(cell, Merged) and is_unit(cell) for cell in rows[end]):
            rows[end] = _spread(rows[end], [True] * width, [""] * width)
        if _holds_only_units(rows[end - 1], rows[end]):  # unknown ones too, such as min
            rows[end] = [f"({cell.strip('()[] ')})" if cell else "" for cell in rows[end]]
        end += 1
    above = list(
        takewhile(lambda i: _spans_columns(rows[i], rows[start], used), range(start - 1, max(start - 3, -1), -1))
    )[::-1]
    last = max(i for i in range(start, end) if i == start or any(cell and not is_unit(cell) for cell in rows[i]))
    tiers = [rows[i] for i in (*above, *range(start, end))]
    for k in range(len(above) + last - start):  # every row with names below it
        named_below = [any(cells) for cells in zip(*tiers[k + 1 :], strict=True)]
        tiers[k] = _spread(tiers[k], named_below, tiers[k - 1] if k else [""] * width)

    parts = [_parts([_label(tier[j]) for tier in tiers], len(above)) for j in range(width)]
    repeats = Counter(squash(" ".join(own)) for _, own, _ in parts)
    header, aliases = [], []
    for j, (upper, own, unit) in enumerate(parts):
        label = _label(rows[start][j])
        name = " ".join(own if own and repeats[squash(" ".join(own))] == 1 else upper + own)
        if name != split_header(label)[0] or unit != split_header(label)[1]:
            label = f"{name} ({unit})" if name and unit else name
        header.append(label)
        every = upper + own
        aliases.append([" ".join(every), " ".join(every[::-1]), *every] if len(every) > 1 else [])
    if last > start or (above and header != [_label(cell) for cell in rows[start]]):
        notes.append(f"The header takes several rows, read as: {', '.join(filter(None, header))}.")
    return header, aliases, grid[end:]


def _label(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else " ".join(cell.split())


def _is_unit_row(row: list[Any]) -> bool:
    return not any(map(is_number, row)) and any(is_unit(cell) for cell in row if cell.strip("-–—"))


def _holds_only_units(upper: list[Any], row: list[Any]) -> bool:
    headings = [heading for heading, cell in zip(upper, row, strict=True) if cell and not is_unit(cell)]
    named = any(look_up(split_header(cell)[1] or "") for cell in row if not is_unit(cell))  # as "alpha (kN)" is
    return _is_unit_row(row) and not named and all(heading and upper.count(heading) == 1 for heading in headings)


def _continues_header(upper: list[Any], row: list[Any], numeric: set[int], used: set[int]) -> bool:
    """Units above the numbers, or words there that divide or complete the headings."""
    if any(map(is_number, row)):
        return False
    words = [row[j] for j in numeric or used if row[j] and not NO_VALUE.fullmatch(row[j])]
    headings = [upper[j] for j in sorted(used)]
    divides = len(set(headings)) < len(headings) or any(upper[j] == "" != row[j] for j in numeric)
    return _is_unit_row(words) or (bool(words and numeric) and (divides or row[min(used)] == ""))


def _spans_columns(row: list[Any], header: list[Any], used: set[int]) -> bool:
    """Headings over some of the columns, as against a title or "Location, B1", which start at the first."""
    first = min(used, default=0)
    return not any(map(is_number, row)) and any(row[first + 1 :]) and "" in (row[first], header[first])


def _spread(row: list[Any], named_below: list[bool], top: list[Any]) -> list[Any]:
    """Each heading copied over the columns it spans: as merged in a workbook, or else up to the next heading."""
    merged, spread, heading, stop = any(isinstance(cell, Merged) for cell in row), [], "", 0
    for j, cell in enumerate(row):
        if cell != "" or (j and top[j] != top[j - 1]):
            heading, stop = cell, j + getattr(cell, "width", 1 if merged else len(row))
        spread.append(heading if j < stop and (cell != "" or named_below[j]) else "")
    return spread


def _parts(cells: list[str], above: int) -> tuple[list[str], list[str], str | None]:
    """One column's names above the header's row and from it down, and its unit: the lowest that is given."""
    upper: list[str] = []
    own: list[str] = []
    unit = None
    for tier, cell in enumerate(cells):
        name, given = ("", cell.strip("()[] ")) if tier != above and is_unit(cell) else split_header(cell)
        if tier < above and not look_up(given or ""):
            name, given = cell, None
        if given and given.strip("-–"):
            clash = tier > above and look_up(unit or "") and look_up(unit or "") != look_up(given)
            unit = f"{unit} or {given}" if clash else given  # which no reader accepts
        if name.strip("-–—") and name not in own:
            (upper if tier < above else own).append(name)
    return upper, own, unit
