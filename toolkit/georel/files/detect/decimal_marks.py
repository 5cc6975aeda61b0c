"""Numbers written with a decimal point or a decimal comma, with or without thousands separators."""

import re
from typing import Any

from georel.errors import InputError
from georel.files.units import look_up, split_header


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{thousands}'’ \xa0\u202f\u2009]\d{{3}})+"
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d{{1,3}})?", re.ASCII)


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse(cell: Any, decimal: str) -> float | None:
    """The cell's value with this decimal mark, or None."""
    if isinstance(cell, float):
        return float(cell)
    if not PATTERNS[decimal].fullmatch(cell):
        return None
    return float(re.sub(rf"[^-+\deE{decimal}]", "", cell.replace("−", "-")).replace(",", "."))


def is_number(cell: Any) -> bool:
    return isinstance(cell, float) or any(pattern.fullmatch(cell) for pattern in PATTERNS.values())


def unbounded(cell: Any) -> Any:
    """The cell without the sign of a lower bound, as in ">1270", "≥ 1270" or "1270+"."""
    return re.sub(r"^(>=|=>|[>≥≧⩾＞])\s*|\s*(\+|이상)$", "", cell) if isinstance(cell, str) else cell


def _marks(cells: list[Any]) -> dict[str, int]:
    """The first position of a cell that only "." can read, only ",", or "either" with different values."""
    found: dict[str, int] = {}
    for position, cell in enumerate(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            number = unbounded(cell)
            readers = [mark for mark, pattern in PATTERNS.items() if pattern.fullmatch(number)]
            if readers:
                found.setdefault(readers[0] if len(readers) == 1 else "either", position)
    return found


def convert_columns(
    columns: dict[str, list[Any]], rows: list[int], name: str, decimal: str | None, delimiter: str
) -> tuple[dict[str, list[Any]], dict[str, Any]]:
    """Each cell as a float, as None for a blank, or as the text it was; and attrs that tell how.

    A column's own cells settle its decimal mark, then the rest of the file does. "1,2" may be a list, so where
    only columns without a unit show the mark, attrs["borrowed_marks"] has them, and the doubt that they settled.
    """
    marks = {header: _marks(cells) for header, cells in columns.items()}
    witnesses = [header for header, found in marks.items() if set(found) - {"either"}]
    in_file = {mark for found in marks.values() for mark in found} - {"either"}
    converted, chosen, borrowed = {}, {}, {}
    for header, cells in columns.items():
        found = marks[header]
        own = {decimal} if decimal else set(found) - {"either"}
        if len(own) > 1:
            examples = " and ".join(f"{cells[found[mark]]!r} in row {rows[found[mark]]}" for mark in ".,")
            raise InputError(f"{name}, column {header!r}, mixes decimal marks: {examples}. Fix one, or set decimal.")
        if not own and "either" in found:
            doubt = (
                f"{name}, row {rows[found['either']]}, column {header!r}: {cells[found['either']]!r} may have a "
                "decimal mark or a thousands separator. Set decimal to '.' or ','."
            )
            own = in_file
            if not own and delimiter in ("", ",") and not any("," in str(c) for c in cells if is_number(unbounded(c))):
                own = {"."}
            if len(own) != 1:
                raise InputError(doubt)
            usual = own == {"."} and delimiter in ("", ",")
            if not usual and not any(look_up(split_header(witness)[1] or "") for witness in witnesses):
                borrowed[header] = (witnesses, doubt)
        chosen[header] = next(iter(own), ".")
        values = [parse(cell, chosen[header]) for cell in cells]
        converted[header] = [
            (cell or None) if value is None else value for cell, value in zip(cells, values, strict=True)
        ]
    return converted, {"decimal_commas": [h for h in chosen if chosen[h] == ","], "borrowed_marks": borrowed}
