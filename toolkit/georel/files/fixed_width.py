"""Tables whose columns are aligned with spaces, where a blank field shows only by its position."""

import re

from georel.errors import InputError
from georel.files.numerals import is_number

Rows = list[tuple[int, list[str]]]


def looks_aligned(text: str) -> bool:
    """Most lines hold numbers that are set apart by several spaces, and by nothing else."""
    lines = [line for line in text.splitlines() if line.strip()]
    aligned = [line for line in lines if re.search(r"\d {2,}[-+.]?\d", line) and not re.search(r"[\t;|]|,(?!\d)", line)]
    return len(aligned) > len(lines) / 2


def aligned_rows(text: str, rows: Rows, name: str) -> Rows:
    """The `rows` split at spaces if all are equally long; if not, the text split where every line has a space."""
    rows = [(number, row[:-1] if row and row[-1] == "" else row) for number, row in rows]
    body = [number for number, row in rows if row and sum(map(is_number, row)) >= len(row) / 2]
    while len(body) > 1 and body[0] + 1 not in body and rows[body[0]][1]:  # a title with a number in it
        body.pop(0)
    if not body:
        return rows
    table = [(number, row) for number, row in rows if row and number < body[0]][-1:]
    table += [(number, row) for number, row in rows if row and number >= body[0]]
    if len({len(row) for _, row in table}) == 1:
        return rows
    lines = dict(enumerate(re.split(r"\r\n?|\n", text.expandtabs()), start=1))
    # A single space within a heading, as in "depth (m)", does not divide it.
    lines = {n: line if n >= body[0] else re.sub(r"(?<=\S) (?=[(\[])", "\xa0", line) for n, line in lines.items()}
    spans, first = _spans([lines[number] for number, _ in table]), table[0][0]
    while lines.get(first - 1, "").strip() and len(_spans([lines[n] for n in range(first - 1, body[-1] + 1)])) == len(
        spans
    ):
        first -= 1
        spans = _spans([lines[n] for n in range(first, body[-1] + 1)])
    split = {n: [line[a:b].strip() for a, b in spans] if n >= first else [line.strip()] for n, line in lines.items()}
    crowded = any(sum(map(is_number, cell.split())) > 1 for number in body for cell in split[number])
    unnamed = any(not any(split[n][j] for n in range(first, body[0])) for j in range(len(spans)))
    if crowded or unnamed or not any("  " in lines[number].strip() for number in body):
        number, row = next((number, row) for number, row in table if len(row) != len(table[0][1]))
        raise InputError(
            f"{name}, row {number}, has {len(row)} fields but row {table[0][0]} has {len(table[0][1])}, and the "
            "columns are not aligned, so a blank cannot be placed. Save it as CSV."
        )
    return list(split.items())


def _spans(lines: list[str]) -> list[tuple[int, int]]:
    inked = {i for line in lines for i, char in enumerate(line) if char != " "}
    starts, ends = sorted(i for i in inked if i - 1 not in inked), sorted(i + 1 for i in inked if i + 1 not in inked)
    return list(zip(starts, ends, strict=True))
