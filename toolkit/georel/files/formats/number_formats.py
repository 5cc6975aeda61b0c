"""A workbook's cell as it appears on screen: its number format may add a unit, or make it a bound such as >2050."""

import re
from typing import Any

from georel.files.formats.cells import Figure, tidy
from georel.files.units import is_unit

# Keeps a format's quoted text, currency text and escaped characters, and drops its colours, conditions and padding.
DECORATION = re.compile(r'"([^"]*)"|\[\$([^-\]]*).*?\]|\\(.)|\[.*?\]|[_*].')
CONDITION = re.compile(r"\[[<>=]")
BOUND = re.compile(r"(?i)[<>≤≥≧＞]|(?<=[0#])\W*\+|이상|at least|no[tn]?\W*fail|^min\b")
# The digits, any commas after them, and then text.
DIGITS_AND_TEXT = re.compile(r"(?:General|[0#?.,\s]*[0#?])(?P<commas>,*)[\s(\[]*(?P<text>\D.*?)[\s)\]]*")


def as_shown(cell: Any) -> Any:
    """Return an openpyxl cell as text, a float or a `Figure`."""
    if cell.value is None:
        return ""
    if type(cell.value) not in (int, float):
        return tidy(str(cell.value))
    if cell.number_format in (None, "General"):
        return float(cell.value)

    # Without conditions, the sections after the first are for values of zero or less.
    sections = DECORATION.sub(r"\1\2\3", cell.number_format)
    first_section = sections.partition(";")[0]
    is_conditional = CONDITION.search(cell.number_format)
    style = sections if is_conditional else first_section

    bound = BOUND.search(style)
    if bound and is_conditional:
        return f"{cell.value:g} in the format {cell.number_format}"  # as text, which no reader takes for a number
    if bound:
        sign = "<" if bound[0] in "<≤" else ">"
        digits = re.sub(r"(\.\d{3})$", r"\g<1>0", f"{cell.value:.15g}")  # 1.234 could be read as thousands
        return sign + digits

    figure = Figure(cell.value)
    parts = DIGITS_AND_TEXT.fullmatch(first_section)
    if "%" in style:
        figure.percent = not re.search(r'["\\] ?%', cell.number_format)  # a quoted % does not multiply by 100
    elif parts and (is_unit(parts["text"]) or parts["text"] == "t"):
        figure = Figure(cell.value / 1000 ** len(parts["commas"]))  # each such comma shows thousands
        figure.unit = parts["text"]
    return figure
