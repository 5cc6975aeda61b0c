"""Rows of means, sums and the like, which must not be counted as tests.

A label alone proves nothing, since a site may be called Max; nor do numbers alone, since a test may fall on the
mean. A row is left out where both agree, and refused where one of them is too strong to ignore. The option
``summary_rows="keep"`` of the readers switches all of this off.

The thresholds are rules of thumb, with no source but the example tables of the tests.
"""

import re
from collections import Counter
from collections.abc import Callable
from enum import Enum, auto
from typing import TYPE_CHECKING, Any

import numpy as np

from georel.checks import Array
from georel.errors import InputError
from georel.files.detect.summary_numbers import Match, best_match, is_spread_of
from georel.files.detect.summary_words import CLEAR, NONE, PART, SHORT, grade_label

if TYPE_CHECKING:
    import pandas as pd

# Which rows are examined.
MAX_EXAMINED = 200  # the last so many suspects, since each costs a pass over the table
LAST_ROWS = 12  # these are suspects even if only their numbers could give them away
MAX_ROWS_SET_APART = 6  # more rows than this below an empty one are a second block of data
MAX_LABEL_USES = 3  # a label in more rows than this, and in over a third of them, is a category such as "average"
MIN_ROWS_ABOVE = 4  # for an ordinarily named row to be compared with those above it

# How seldom a real test would match a statistic by chance, for the match to count.
CHANCE_TO_DROP = 0.002  # one number of an unusually named row
CHANCE_TO_NOTE = 0.02  # all numbers of an ordinarily named row
CHANCE_TO_REFUSE = 2e-4
CHANCE_TO_REFUSE_LAST_ROW = 0.005  # if it has several numbers


class _Verdict(Enum):
    KEEP = auto()
    NOTE = auto()  # keep it, and say that it resembles a summary
    DROP = auto()
    REFUSE = auto()


def find_summaries(
    table: "pd.DataFrame", numbers: list[Any], where: Callable[[Any], str], *, has_phases: bool = False
) -> tuple[Array, list[str]]:
    """Return which rows to leave out, and notes on rows that were kept although they resemble a summary.

    `numbers` are the rows' numbers in the file, and `where` turns an index label into the file's name and row.
    If the table `has_phases`, a gap is no sign of a summary: unloading often starts below one, at the mean load.
    """
    rows = _Rows(table, numbers)
    if has_phases:
        rows.set_apart[:] = False
    formula_rows = set(table.attrs.get("formula_rows", ()))
    is_summary = np.array([number in formula_rows for number in numbers])
    is_data = ~(is_summary | (rows.grade >= SHORT) | rows.blank_name)

    # Go down the suspects. Each verdict changes the rows that the next one is compared with.
    notes = []
    last_noted = None
    for i in np.flatnonzero(rows.suspects() & ~is_summary)[-MAX_EXAMINED:]:
        below_summary = bool(i > 0 and is_summary[i - 1])
        verdict, reason = _examine(rows, i, is_data, below_summary)
        labelled = rows.grade[i] > NONE
        second_in_a_row = verdict is _Verdict.NOTE and last_noted == i - 1 and not labelled
        if verdict is _Verdict.REFUSE or second_in_a_row:
            raise InputError(
                f"{where(table.index[i])} is a summary of other rows, as far as can be told ({reason}). "
                'Remove every such row. If it holds real data, pass summary_rows="keep".'
            )
        if verdict is _Verdict.NOTE:
            last_noted = i
            notes.append(f"{where(table.index[i])} is kept, though it resembles a summary ({reason}).")
        is_summary[i] = verdict is _Verdict.DROP
        is_data[i] = verdict is _Verdict.KEEP or (verdict is _Verdict.NOTE and labelled)

    # A block of summaries may have headings of its own, such as "Statistics".
    for i in range(len(table) - 1, 0, -1):
        if is_summary[i] and rows.has_only_words(i - 1):
            is_summary[i - 1] = True
    return is_summary, notes


class _Rows:
    """A table split into text and numbers, with what each row is called. Each flag is an array over the rows."""

    def __init__(self, table: "pd.DataFrame", file_rows: list[Any]) -> None:
        import pandas as pd

        cells = table.to_numpy(object)
        is_text = np.vectorize(lambda cell: isinstance(cell, str))(cells)
        self.texts: Array = np.where(is_text, cells, "")
        numbers = pd.to_numeric(np.where(is_text, np.nan, cells).ravel(), errors="coerce")
        self.numbers = np.array(numbers, float).reshape(cells.shape)
        self.numbers[np.isinf(self.numbers)] = np.nan

        self._compare_names(is_text)
        self._grade_labels()
        self.set_apart = np.zeros(len(cells), dtype=bool)
        if "row_jumps" in table.attrs:
            self._mark_row_below_gap(file_rows)

    def _compare_names(self, is_text: Array) -> None:
        """Find the rows that are named like the others (T7 among T1, T2 ...), and those that are not."""
        row_count, column_count = is_text.shape
        first_column = self.numbers[:, 0]
        counted = first_column[np.isfinite(first_column)]
        has_counter = len(counted) > 2 and bool(np.all(np.diff(counted) == 1))
        text_columns = [self.texts[:, j] for j in range(column_count) if is_text[:, j].mean() > 0.5]

        # The names are the most varied column of text, or else the counter.
        self.only_counted = has_counter and not text_columns
        if self.only_counted:
            names = np.where(np.isfinite(first_column), "1", self.texts[:, 0])
        else:
            names = max(text_columns, key=lambda column: len(set(column)), default=np.full(row_count, ""))
        if has_counter and (text_columns or column_count > 1):
            self.numbers[:, 0] = np.nan  # a counter is no measurement

        patterns = [re.sub(r"\d+", "0", name) for name in names]
        uses = Counter(patterns)
        has_number = np.array(["0" in pattern for pattern in patterns])
        self.usual_name = has_number & np.array([uses[pattern] > 1 for pattern in patterns])
        self.blank_name = (names == "") & bool(text_columns or has_counter)
        most_are_numbered = self.usual_name.mean() >= 0.5
        self.unusual_name = self.blank_name | (~has_number & most_are_numbered)

    def _grade_labels(self) -> None:
        """Grade each text as a word for a summary. Text after a row's first number is a remark, and counts less."""
        self.before_numbers = np.cumsum(np.isfinite(self.numbers), axis=1) == 0
        labels = np.where(self.before_numbers | ~self.usual_name[:, None], self.texts, "")
        max_uses = max(MAX_LABEL_USES, len(labels) / 3)
        grades = {}
        for label, uses in Counter(labels.ravel()).items():
            grades[label] = grade_label(label) if uses <= max_uses else NONE
        self.cell_grade = np.vectorize(grades.get)(labels)
        self.cell_grade[~self.before_numbers & (self.cell_grade == PART)] = NONE
        self.grade = self.cell_grade.max(axis=1)

    def _mark_row_below_gap(self, file_rows: list[Any]) -> None:
        """Mark the first of a few last rows that the table's only empty row sets apart."""
        below_gaps = np.flatnonzero(np.diff(file_rows) > 1) + 1
        if len(below_gaps) != 1:
            return
        first = below_gaps[0]
        if len(file_rows) - first <= min(MAX_ROWS_SET_APART, first / 2):
            self.set_apart[first] = not self.usual_name[first]

    def suspects(self) -> Array:
        """Return which rows are worth examining."""
        suspects: Array = (self.grade > NONE) | self.unusual_name | self.set_apart
        # A counter may run on through a summary, so it clears no row.
        suspects[-LAST_ROWS:] |= ~self.usual_name[-LAST_ROWS:] | self.only_counted
        return suspects

    def has_only_words(self, i: int) -> bool:
        return bool(np.isnan(self.numbers[i]).all()) and not re.search(r"\d", "".join(self.texts[i]))

    def best_match(self, i: int, is_data: Array) -> Match:
        """Return the statistic of other rows that explains this row's numbers best."""
        row_sets = [self.numbers[chosen] for chosen in self._rows_it_may_summarise(i, is_data)]
        return best_match(self.numbers[i], row_sets, labelled=self.grade[i] > NONE, nameless=self.blank_name[i])

    def _rows_it_may_summarise(self, i: int, is_data: Array) -> list[Array]:
        position = np.arange(len(is_data))
        others = is_data & (position != i)
        above = others & (position < i)
        if self.grade[i] == NONE and not self.unusual_name[i]:
            return [above] if above.sum() >= MIN_ROWS_ABOVE else []
        row_sets = [above, others]

        # A subtotal covers the unbroken block of data just above or below it.
        block = np.cumsum(~others)
        neighbours = [*position[above][-1:], *position[others & ~above][:1]]
        row_sets += [others & (block == block[j]) for j in neighbours]

        # "Mean of sand" covers the group that it names.
        own_words = " ".join(self.texts[i]).casefold()
        for column in self.texts.T:
            for group, size in Counter(column[others]).items():
                if group and size > 1 and group.casefold() in own_words:
                    row_sets.append(others & (column == group))
        return row_sets

    def next_row_is_spread(self, i: int, is_data: Array) -> bool:
        if i + 1 == len(is_data):
            return False
        return is_spread_of(self.numbers[i + 1], self.numbers[:i][is_data[:i]])


def _examine(rows: _Rows, i: int, is_data: Array, below_summary: bool) -> tuple[_Verdict, str]:
    """Decide what to do with a row, and give the reason. The first rule that applies decides."""
    grade = rows.grade[i]
    labelled = grade > NONE
    label_column = rows.cell_grade[i].argmax()
    label = repr(rows.texts[i, label_column])
    label_leads = rows.before_numbers[i, label_column] and not rows.usual_name[i]
    unusual = rows.unusual_name[i]

    # 1. A row without numbers has only its label and its place to go by.
    if not np.isfinite(rows.numbers[i]).any():
        if (grade == CLEAR and label_leads) or (below_summary and (unusual or labelled)):
            return _Verdict.DROP, label
        return _Verdict.KEEP, label

    match = rows.best_match(i, is_data)
    most_numbers_match = match.share > 0.5
    unusual = unusual or (rows.set_apart[i] and match.is_computed)
    reason = label if labelled else f"its numbers are the {match.statistic} of other rows"

    # 2. The label is a word for a summary.
    if grade >= SHORT:
        continues_summaries = label_leads and below_summary and (unusual or grade == CLEAR)
        if most_numbers_match or continues_summaries:
            return _Verdict.DROP, label
        next_is_labelled = i + 1 < len(is_data) and rows.grade[i + 1] >= SHORT
        if label_leads and (grade == CLEAR or below_summary or next_is_labelled):
            return _Verdict.REFUSE, label

    # 3. The numbers are a statistic, and the name stands out.
    if most_numbers_match and (unusual or labelled):
        convincing = match.is_computed and (match.cells > 1 or match.chance < CHANCE_TO_DROP)
        if below_summary or convincing:
            return _Verdict.DROP, reason
        if match.cells > 1 or (unusual and (labelled or match.is_computed)):
            return _Verdict.REFUSE, reason

    # 4. The name stands out, and the row is where summaries are.
    no_usual_name_below = not rows.usual_name[i:].any()
    if unusual and below_summary and no_usual_name_below:
        return _Verdict.REFUSE, "it stands among summary rows"
    if rows.set_apart[i] and rows.unusual_name[i]:
        return _Verdict.REFUSE, "it is set apart, and not named like the others"

    # 5. Only the numbers give it away.
    if match.share == 1 and match.statistic in ("sum", "mean") and rows.next_row_is_spread(i, is_data):
        return _Verdict.REFUSE, f"{reason}, and the next row has their standard deviation"
    if match.share == 1 and match.statistic in ("sum", "mean", "standard deviation") and match.chance < CHANCE_TO_NOTE:
        is_last = i + 1 == len(is_data)
        limit = CHANCE_TO_REFUSE_LAST_ROW if is_last and match.cells > 1 else CHANCE_TO_REFUSE
        if below_summary or match.chance < limit:
            return _Verdict.REFUSE, reason
        return _Verdict.NOTE, reason

    # 6. Only the name does, which is worth a note.
    ends_the_usual_names = i > 0 and rows.usual_name[:i].all() and no_usual_name_below
    if unusual and ends_the_usual_names and not rows.blank_name[i]:
        return _Verdict.NOTE, "it comes last, and is not named like the others"
    if label_leads and (grade >= SHORT or (labelled and unusual)):
        return _Verdict.NOTE, label
    return _Verdict.KEEP, label
