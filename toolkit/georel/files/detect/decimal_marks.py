"""Numbers written with a decimal point or a decimal comma, with or without thousands separators."""

import re
from typing import Any

from georel.errors import InputError
from georel.files.units import look_up, split_header

EITHER = "either"  # said of a cell such as 1,234, which both marks can read, with different values
LOWER_BOUND_SIGN = re.compile(r"^(>=|=>|[>≥≧⩾＞])\s*|\s*(\+|이상)$")
UPPER_BOUND_SIGN = re.compile(r"^(<=|=<|[<≤≦⩽＜])\s*|\s*(이하|미만)$")


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}'’ \xa0\u202f\u2009]\d{{3}})+"  # 1,234,567 or 1 234 567
    digits = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    exponent = r"[eE][-+]?\d{1,3}"
    return re.compile(rf"[-+−]?(?:{digits})(?:{exponent})?", re.ASCII)


PATTERNS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
NOT_PART_OF_VALUE = {mark: re.compile(rf"[^-+\deE{mark}]") for mark in PATTERNS}


def parse(cell: Any, decimal: str) -> float | None:
    """Return the cell's value with this decimal mark, or None if it is no number."""
    if isinstance(cell, float):
        return float(cell)
    if not PATTERNS[decimal].fullmatch(cell):
        return None
    bare = NOT_PART_OF_VALUE[decimal].sub("", cell.replace("−", "-"))
    return float(bare.replace(",", "."))


def is_number(cell: Any) -> bool:
    """Tell whether the cell is a number, with either decimal mark."""
    return isinstance(cell, float) or any(pattern.fullmatch(cell) for pattern in PATTERNS.values())


def unbounded(cell: Any) -> Any:
    """Return the cell without the sign of a lower bound, as in ">1270", "≥ 1270" or "1270+"."""
    if isinstance(cell, str):
        return LOWER_BOUND_SIGN.sub("", cell)
    return cell


def convert_columns(
    columns: dict[str, list[Any]], rows: list[int], name: str, decimal: str | None, delimiter: str
) -> tuple[dict[str, list[Any]], dict[str, Any]]:
    """Return each cell as a float, as None for a blank, or as the text it was; and attrs that tell how.

    A column's own cells settle its decimal mark. If they cannot, the rest of the file does. But "1,2" in a column
    without a unit may be a list, so a mark taken only from such columns is recorded in attrs["borrowed_marks"], with
    those columns and the error to raise if none of them turns out to hold numbers.
    """
    evidence = {header: _marks_shown(cells) for header, cells in columns.items()}
    showing_a_mark = [header for header, shown in evidence.items() if set(shown) - {EITHER}]
    marks_in_file = {mark for shown in evidence.values() for mark in shown} - {EITHER}
    shown_with_a_unit = any(look_up(split_header(header)[1] or "") for header in showing_a_mark)
    comma_separated = delimiter in ("", ",")

    converted = {}
    decimal_commas = []
    borrowed = {}
    for header, cells in columns.items():
        shown = evidence[header]
        marks = {decimal} if decimal else set(shown) - {EITHER}
        if len(marks) > 1:
            examples = " and ".join(f"{cells[shown[mark]]!r} in row {rows[shown[mark]]}" for mark in ".,")
            raise InputError(f"{name}, column {header!r}, mixes decimal marks: {examples}. Fix one, or set decimal.")

        if not marks and EITHER in shown:
            ambiguity = (
                f"{name}, row {rows[shown[EITHER]]}, column {header!r}: {cells[shown[EITHER]]!r} may have a "
                "decimal mark or a thousands separator. Set decimal to '.' or ','."
            )
            marks = marks_in_file
            if not marks and comma_separated and not _has_comma_in_a_number(cells):
                marks = {"."}
            if len(marks) != 1:
                raise InputError(ambiguity)
            is_ordinary_csv = marks == {"."} and comma_separated
            if not is_ordinary_csv and not shown_with_a_unit:
                borrowed[header] = (showing_a_mark, ambiguity)

        mark = next(iter(marks), ".")
        if mark == ",":
            decimal_commas.append(header)
        converted[header] = [_converted(cell, mark) for cell in cells]
    return converted, {"decimal_commas": decimal_commas, "borrowed_marks": borrowed}


def _marks_shown(cells: list[Any]) -> dict[str, int]:
    """Return the first position of a cell that only "." can read, that only "," can, and that `EITHER` can."""
    first: dict[str, int] = {}
    for position, cell in enumerate(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            number = UPPER_BOUND_SIGN.sub("", unbounded(cell))
            marks = [mark for mark, pattern in PATTERNS.items() if pattern.fullmatch(number)]
            if len(marks) == 1:
                first.setdefault(marks[0], position)
            elif marks:
                first.setdefault(EITHER, position)
    return first


def _has_comma_in_a_number(cells: list[Any]) -> bool:
    return any("," in str(cell) for cell in cells if is_number(unbounded(cell)))


def _converted(cell: Any, decimal: str) -> Any:
    value = parse(cell, decimal)
    if value is None:
        return cell or None
    return value
