"""Warnings about a column that a reader passed over, although it could have been the one it needs.

Naming the right column in `names`, or the other one in `ignore_columns`, settles the matter.
"""

import re
from dataclasses import dataclass

import numpy as np

from georel.checks import Array
from georel.files.columns import Columns
from georel.files.units import look_up, quantity_of, split_header, squash

# Two columns hold the same thing if they differ by no more than rounding does, as a share of each value.
SAME_WITHIN = 0.02
# Words that make a heading one about something else, as in "load step" or "settlement rate".
ABOUT_SOMETHING_ELSE = re.compile(
    r"\b(stage|step|incr\w*|cycle|no|nr|number|id|type|factor|rate|time|date|duration|bias|error|cov|std|sd)\b"
)


@dataclass(frozen=True)
class Wanted:
    """A column that a reader looks for."""

    names: tuple[str, ...]  # in order of preference; the first is its key in the option `names`
    words: str  # a pattern for the heading of any other column that may hold the same thing
    other_words: str = ""  # a pattern for the headings among those that are known to hold something else
    vague: tuple[str, ...] = ()  # names that say so little that any column in the same kind of unit is a rival


def heading_words(header: str) -> str:
    """Return a heading without its unit, in lower case and with spaces between its words."""
    name, unit = split_header(header)
    if unit and not look_up(unit):  # brackets may hold something other than a unit
        name = f"{name} {unit}"
    return " ".join(re.sub(r"[\W_]+", " ", name.casefold()).split())


def numbers_or_nan(columns: Columns, header: str) -> Array:
    """Return a column in the file's own unit, with NaN for any cell that is no number."""
    import pandas as pd

    return np.asarray(pd.to_numeric(columns.table[header].astype(object), errors="coerce"), dtype=float)


def warn_of_rivals(columns: Columns, wanted: Wanted, quantity: str) -> None:
    """Warn of each unread column that could hold what is wanted, and that differs from the column that was read.

    Call it after the reader has read all its columns.
    """
    key = wanted.names[0]
    if key in columns.names:
        return
    chosen = columns.need(*wanted.names)
    is_vague = squash(split_header(chosen)[0]) in wanted.vague
    values = numbers_or_nan(columns, chosen)
    for header in possible_columns(columns, wanted, quantity, any_heading=is_vague):
        if not holds_the_same(columns, header, values, split_header(chosen)[1]):
            columns.caution(
                f"{columns.file}: {header!r} is not used, and {chosen!r} is read as {key}. "
                f"To choose, pass names={{{key!r}: {header!r}}} or names={{{key!r}: {chosen!r}}}."
            )


def note_possible_columns(columns: Columns, wanted: Wanted, quantity: str) -> None:
    """Note the columns that could hold something optional, for which no column was found."""
    key = wanted.names[0]
    for header in possible_columns(columns, wanted, quantity):
        columns.notes.append(f"{header}: not taken for the {key}; pass names={{{key!r}: {header!r}}} if it is.")


def possible_columns(columns: Columns, wanted: Wanted, quantity: str, *, any_heading: bool = False) -> list[str]:
    """Return the unread columns of numbers whose heading and unit fit what is wanted.

    With `any_heading`, a unit of the right kind is enough.
    """
    found = []
    for header in columns.table:
        words = heading_words(header)
        stated = quantity_of(split_header(header)[1])
        if header in columns.used or stated not in (None, quantity):
            continue
        if ABOUT_SOMETHING_ELSE.search(words) or (wanted.other_words and re.search(wanted.other_words, words)):
            continue
        if "%" in header and quantity != "ratio":
            continue
        has_a_name = squash(split_header(header)[0]) in map(squash, wanted.names)
        fits = has_a_name or re.search(wanted.words, words) or (any_heading and stated == quantity)
        if fits and np.isfinite(numbers_or_nan(columns, header)).any():
            found.append(header)
    return found


def holds_the_same(columns: Columns, header: str, values: Array, unit: str | None) -> bool:
    """Tell whether a column repeats these values, perhaps rounded or in another unit."""
    other = numbers_or_nan(columns, header)
    own_unit = look_up(split_header(header)[1] or "")
    their_unit = look_up(unit or "")
    if own_unit and their_unit:
        other = other * own_unit[1] / their_unit[1]
    given = np.isfinite(other)
    floor = SAME_WITHIN * np.median(np.abs(other[given]))  # a small value is rounded as coarsely as a usual one
    return bool(np.allclose(other[given], values[given], rtol=SAME_WITHIN, atol=floor))
