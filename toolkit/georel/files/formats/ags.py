"""AGS4 groups as tables. Only the group asked for is parsed, so a fault in another one costs nothing."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from georel.errors import InputError
from georel.files.detect.decimal_marks import parse
from georel.files.formats.encoding import FilePath, decode, has_suffix, read_bytes
from georel.files.tables import as_frame, numbered

if TYPE_CHECKING:
    import pandas as pd

NUMERIC_TYPES = ("DP", "SF", "SCI", "U", "XN", "MC")
GROUP_LINE = re.compile(r'\s*"?GROUP"?\s*,\s*"?\s*(\w+)')


def is_ags(source: Any) -> bool:
    return has_suffix(source, ".ags")


def read_ags_group(path: FilePath, group: str, *, encoding: str | None = None) -> "pd.DataFrame":
    """One group, as `read_table` would give it: units in the headers, numbers as floats."""
    name = Path(path).name
    text, notes = decode(read_bytes(path), name, encoding)
    lines = re.split(r"\r\n?|\n", text)
    starts = {i: match[1].upper() for i, line in enumerate(lines) if (match := GROUP_LINE.match(line))}
    if not starts:
        if re.search(r'(?m)^\s*"\*\*\w+"', text):
            raise InputError(f"{name} is AGS3, which is not read. Convert it to AGS4, or save the group as CSV.")
        raise InputError(f'{name} is not valid AGS4: no line starts with "GROUP" and a comma.')
    found = [i for i in starts if starts[i] == group.upper()]
    if len(found) > 1:
        raise InputError(f"{name} is not valid AGS4: group {group} starts at lines {found[0] + 1} and {found[1] + 1}.")
    first = found[0] + 1 if found else len(lines)
    end = min((i for i in starts if i >= first), default=len(lines))
    for i in range(first + 2, end - 1):  # the next group's own GROUP line may be the damaged one
        if lines[i + 1].startswith('"HEADING"') and not lines[i - 1].strip() and not lines[i].startswith('"DATA"'):
            end = min(end, i)
    records = _records(lines[first:end], first, name)
    data = {line: cells for line, (kind, *cells) in records.items() if kind == "DATA"}
    if not data:
        groups = ", ".join(starts.values())
        raise InputError(f"{name} has no data in an AGS4 group {group}. Its groups are: {groups}.")
    described = {kind: cells for kind, *cells in records.values()}
    headings, columns = described["HEADING"], {}
    for j, heading in enumerate(headings):
        unit, kind = (described[row][j] if row in described else "" for row in ("UNIT", "TYPE"))
        values: list[Any] = [cells[j] or None for cells in data.values()]
        if unit or kind.endswith(NUMERIC_TYPES):
            values = [v if not v or "," in v or (number := parse(v, ".")) is None else number for v in values]
        columns[(f"{heading} ({unit})" if unit else heading) + numbered(headings, j)] = values
    notes += [f"{heading} is repeated; its columns are numbered." for heading, n in Counter(headings).items() if n > 1]
    return as_frame(columns, list(data), f"{name} ({group})", notes, site_file=True)


def _records(lines: list[str], offset: int, name: str) -> dict[int, list[str]]:
    """A group's records by line number. A line break inside a quoted remark becomes a space."""
    reader = csv.reader((line + "\n" for line in lines), skipinitialspace=True)
    records: dict[int, list[str]] = {}
    line, width, seen = offset + 1, 0, set()
    try:
        for record in reader:
            cells = [" ".join(cell.split()) for cell in record]
            if any(cells):
                kind = cells[0]
                if kind not in (("UNIT", "TYPE", "DATA") if records else ("HEADING",)) or kind in seen:
                    raise csv.Error(f"it starts with {kind[:30]!r}; a group has one HEADING, UNIT and TYPE, then DATA")
                width = width or max(j for j, cell in enumerate(cells, start=1) if cell)  # a spreadsheet pads rows
                if len(cells) < width or any(cells[width:]):
                    raise csv.Error(f"it has {len(cells)} entries, and HEADING has {width}; look for a stray quote")
                records[line] = cells[:width]
                seen |= {kind} - {"DATA"}
            line = offset + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name} is not valid AGS4 at line {line}: {error}.") from None
    return records
