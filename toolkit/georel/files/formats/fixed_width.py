"""Tables whose columns are aligned with spaces, where a blank field shows only by its position."""

import re
from collections.abc import Iterable

from georel.errors import InputError
from georel.files.detect.decimal_marks import is_number

Rows = list[tuple[int, list[str]]]


def looks_aligned(text: str) -> bool:
    """Most lines hold numbers that are set apart by several spaces, and by nothing else."""
    lines = [line for line in text.splitlines() if line.strip()]
    aligned = [line for line in lines if re.search(r"\d {2,}[-+.]?\d", line) and not re.search(r"[\t;|]|,(?!\d)", line)]
    return len(aligned) > len(lines) / 2


def aligned_rows(text: str, rows: Rows, name: str) -> Rows:
    """The text split where every line has a space. If it is not aligned, the `rows` as split at each space."""
    rows = [(number, row[:-1] if row and row[-1] == "" else row) for number, row in rows]
    rows = [(number, [] if re.fullmatch(r"[-=_+]{4,}", "".join(row)) else row) for number, row in rows]
    body = [number for number, row in rows if row and sum(map(is_number, row)) >= len(row) / 2]
    while len(body) > 1 and body[0] + 1 not in body and rows[body[0]][1]:  # a title with a number in it
        body.pop(0)
    if not body:
        return rows
    table = [(number, row) for number, row in rows if row and number < body[0]][-1:]
    table += [(number, row) for number, row in rows if row and number >= body[0]]
    lines = dict(enumerate(re.split(r"\r\n?|\n", text.expandtabs()), start=1))
    split = _split_by_position({number: lines[number] for number, row in rows if row}, table[0][0], body)
    uneven = [(number, row) for number, row in table if len(row) != len(table[0][1])]
    if split and (uneven or ('"' not in text and len(split[-1][1]) >= len(table[0][1]))):
        return split
    if uneven:
        raise InputError(
            f"{name}, row {uneven[0][0]}, has {len(uneven[0][1])} fields but row {table[0][0]} has "
            f"{len(table[0][1])}, and the columns are not aligned, so a blank cannot be placed. Save it as CSV."
        )
    return rows


def _split_by_position(lines: dict[int, str], first: int, body: list[int]) -> Rows | None:
    """None unless each column has a heading and no cell holds two values. The header's last line is `first`."""
    inked = _inked(line for number, line in lines.items() if number >= body[0])
    spans = _spans(inked, lines[first])
    while first - 1 in lines:  # lines above that fit the columns belong to the header
        wider = _spans(inked, *(lines[number] for number in lines if first - 1 <= number < body[0]))
        if len(wider) != len(spans):
            break
        first, spans = first - 1, wider
    split = {n: [line[a:b].strip() for a, b in spans] if n >= first else [line.strip()] for n, line in lines.items()}
    crowded = any(sum(map(is_number, cell.split())) > 1 or "  " in cell for number in body for cell in split[number])
    unnamed = any(not any(split[n][j] for n in lines if first <= n < body[0]) for j in range(len(spans)))
    if crowded or unnamed or not any("  " in lines[number].strip() for number in body):
        return None
    return list(split.items())


def _inked(lines: Iterable[str]) -> set[int]:
    return {i for line in lines for i, char in enumerate(line) if char != " "}


def _spans(data: set[int], *headings: str) -> list[tuple[int, int]]:
    """The runs of positions that hold text. One space parts two runs only if both have data and a heading."""
    named = _inked(headings)
    inked = data | named
    starts, ends = sorted(i for i in inked if i - 1 not in inked), sorted(i + 1 for i in inked if i + 1 not in inked)
    spans: list[tuple[int, int]] = []
    for start, end in zip(starts, ends, strict=True):
        if spans and start == spans[-1][1] + 1:
            both = range(*spans[-1]), range(start, end)
            if any(data.isdisjoint(run) or named.isdisjoint(run) for run in both):
                start = spans.pop()[0]
        spans.append((start, end))
    return spans
