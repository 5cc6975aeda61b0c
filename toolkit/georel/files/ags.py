"""AGS4 groups as tables, through python-ags4."""

import csv
import io
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any

from georel.errors import GeorelError, InputError
from georel.files.numerals import parse
from georel.files.tables import as_frame
from georel.files.text import FilePath, decode, read_bytes

if TYPE_CHECKING:
    import pandas as pd

SITE_EXTRA = 'Reading {} needs georel\'s "site" extra: pip install pygef python-ags4'
NUMERIC_TYPES = ("DP", "SF", "SCI", "U", "XN", "MC")


def is_ags(source: Any) -> bool:
    return not hasattr(source, "columns") and Path(source).suffix.lower() == ".ags"


def read_ags_group(path: FilePath, group: str, *, encoding: str | None = None) -> "pd.DataFrame":
    """One group, as `read_table` would give it: units in the headers, numbers as floats."""
    try:
        from python_ags4 import AGS4
    except ImportError:
        raise GeorelError(SITE_EXTRA.format("AGS4")) from None

    name = Path(path).name
    text, notes = decode(read_bytes(path), name, encoding)
    logging.getLogger("python_ags4").addHandler(logging.NullHandler())  # its errors are raised as well as logged
    try:
        groups, _, _ = AGS4.AGS4_to_dict(_one_line_a_record(text), get_line_numbers=True)
    except (AGS4.AGS4Error, csv.Error, KeyError, IndexError, UnboundLocalError) as error:
        raise InputError(f"{name} is not valid AGS4: {error}") from None
    data = groups.get(group, {})
    kinds, lines = data.pop("HEADING", []), data.pop("line_number", [])
    rows = [index for index, kind in enumerate(kinds) if kind == "DATA"]
    if not rows:
        raise InputError(f"{name} has no data in an AGS4 group {group}. Its groups are: {', '.join(groups) or 'none'}.")
    columns = {}
    for heading, cells in data.items():
        unit, kind = (cells[kinds.index(row)].strip() if row in kinds else "" for row in ("UNIT", "TYPE"))
        values: list[Any] = [cells[row].strip() or None for row in rows]
        if unit or kind.endswith(NUMERIC_TYPES):
            values = [v if not v or "," in v or (number := parse(v, ".")) is None else number for v in values]
        columns[f"{heading} ({unit})" if unit else heading] = values
    return as_frame(columns, [lines[row] for row in rows], f"{name} ({group})", notes)


def _one_line_a_record(text: str) -> io.StringIO:
    """python-ags4 reads line by line, so a line break inside a quoted remark becomes a space."""
    cleaned = io.StringIO()
    writer = csv.writer(cleaned, quoting=csv.QUOTE_ALL, lineterminator="\n")
    for record in csv.reader(io.StringIO(text, newline=""), skipinitialspace=True):
        cells = [" ".join(cell.split()) for cell in record]
        if any(cells) and cells[0] not in ("GROUP", "HEADING", "UNIT", "TYPE", "DATA"):
            raise csv.Error(f"a line starts with {cells[0][:30]!r}, not GROUP, HEADING, UNIT, TYPE or DATA.")
        if any(cells):
            writer.writerow(cells)
        else:
            cleaned.write("\n")
    cleaned.seek(0)
    return cleaned
