"""Which tests of a table stopped before failure, so that their load is only a lower bound on the capacity.

Plain statements are read. Words that only hint at it get a warning or an error: "pass" may be about the pile's load
test or about its concrete, and either guess would bias a resistance factor.
"""

import re

from georel.checks import Array
from georel.errors import InputError
from georel.files.columns import Columns, refuse_unsaved_formulas
from georel.files.detect import failure_words as words

MAX_OUTCOMES = 3  # a full column with so few different entries, one of them a failure, lists each test's outcome
MAX_QUOTED = 60  # characters of a cell that a message repeats


def not_failed(columns: Columns, marked: Array, refusal: str) -> Array:
    """Return True for each test that is `marked` with ">", or that a column says did not fail.

    If `refusal` is not empty, such a test is an error, and `refusal` is the advice that ends its message.
    """
    stating, remarks = _sort_columns(columns, marked)
    stopped = marked.copy()

    # A column such as "failed" decides. Remarks are read only if there is none.
    for header, answers in stating.items():
        _check_answers(columns, header, answers, marked)
        stopped |= [answer is True for answer in answers]
        columns.notes.append(f"{header}: tells which tests failed.")
    if not stating:
        for header, cells in remarks.items():
            said = [words.clearly_says_stopped(cell) for cell in cells]
            if any(said):
                stopped |= said
                columns.notes.append(f"{header}: tells which tests failed.")

    # Look for signs that a test which now counts as a failure was none.
    for header, cells in remarks.items():
        if stating:
            _warn_of_contradictions(columns, header, cells, stopped)
        else:
            _check_hints(columns, header, cells, stopped)
    title = words.plain_words(columns.table.attrs.get("title", ""))
    if not stopped.any() and not stating and words.STOPPED.search(title):
        columns.caution(f"{columns.file}: the text around the table says that a test did not fail. Mark its load '>'.")

    if stopped.any():
        if refusal:
            first = columns.where(columns.table.index[stopped.argmax()])
            raise InputError(
                f"{first} did not fail ({stopped.sum()} test(s) in all), so its load is only a lower bound. {refusal}"
            )
        columns.notes.append(f"{stopped.sum()} test(s) did not fail: their measured load is a lower bound.")
    return stopped


def _sort_columns(columns: Columns, marked: Array) -> tuple[dict[str, list[bool | None]], dict[str, list[str]]]:
    """Return the answers of the columns that state which tests failed, and the words of the other unread ones."""
    named = {columns.need(name): name for name in ("failed", "not_failed") if name in columns.names}
    stating = {}
    remarks = {}
    for header in columns.table:
        if header in columns.used and header not in named:
            continue
        is_about_failure = words.QUESTION.search(words.plain_words(header))
        refuse_unsaved_formulas(columns, header, only_words=not is_about_failure)
        cells = [words.plain_words(cell) for cell in columns.table[header]]
        if header in named:
            answers = _answers(named[header], cells, marked, named=True)
        elif named:
            answers = []  # the user's choice overrules any other column
        else:
            answers = _answers(header, cells, marked, named=False)
        if answers:
            stating[header] = answers
        else:
            remarks[header] = cells
    return stating, remarks


def _answers(header: str, cells: list[str], marked: Array, named: bool) -> list[bool | None]:
    """Read a column such as "failed": True where a test stopped, False where it failed, None where it is unclear.

    Any other column gives an empty list.
    """
    without_key = re.sub(r"(?i)[(\[].*|\b(y|yes)/no?$", "", header)  # "Failed? (Y/N)"
    heading = words.plain_words(without_key).replace(" ", "")
    if words.FAILED.fullmatch(heading):
        yes_means_stopped = False
    elif words.NOT_FAILED.fullmatch(heading):
        yes_means_stopped = True
    else:
        return []

    # An x is a tick, except beside O, where it is Korean for no.
    entries = set(cells)
    yes = set(words.YES)
    no = set(words.NO)
    if entries & {"o", "○"}:
        no.add("x")
    else:
        yes.add("x")

    meaning: dict[str, bool] = {}
    for entry in entries:
        if entry == "f" and "p" in entries:  # beside P for pass, F is for fail and not for false
            meaning[entry] = False
        elif entry in yes:
            meaning[entry] = yes_means_stopped
        elif entry in no:
            meaning[entry] = not yes_means_stopped
        elif re.fullmatch(words.PASSED, entry) or words.clearly_says_stopped(entry):
            meaning[entry] = True
        elif words.says_failed(entry):
            meaning[entry] = False
    if not meaning and not named:  # it holds something else, such as modes of failure
        return []

    answers = [meaning.get(cell) for cell in cells]
    only_ticks = yes_means_stopped and entries <= {"", *yes}
    if only_ticks:  # so a blank means no
        return [bool(answer or has_mark) for answer, has_mark in zip(answers, marked, strict=True)]
    return answers


def _check_answers(columns: Columns, header: str, answers: list[bool | None], marked: Array) -> None:
    for label, answer, has_mark in zip(columns.table.index, answers, marked, strict=True):
        if answer is None and not has_mark:
            raise InputError(
                f"{columns.where(label)}: column {header!r} must say yes or no, as the test may not have failed."
            )
        if answer is False and has_mark:
            raise InputError(f"{columns.where(label)} is marked as not failed, but {header!r} says that it failed.")


def _entries_of_failures(cells: list[str], stopped: Array) -> set[str]:
    """Return what a column says of the tests that count as failures."""
    return {cell for cell, has_stopped in zip(cells, stopped, strict=True) if not has_stopped}


def _warn_of_contradictions(columns: Columns, header: str, cells: list[str], stopped: Array) -> None:
    """Warn of a remark that says "did not fail" where a column such as "failed" says that the test did."""
    contrary = {entry for entry in _entries_of_failures(cells, stopped) if words.says_stopped(entry)}
    if contrary:
        columns.caution(f"{_describe(columns, header, cells, contrary, stopped)} Each counts as a failure.")


def _check_hints(columns: Columns, header: str, cells: list[str], stopped: Array) -> None:
    """Warn of a column which hints that a test did not fail. Refuse it if it gives the outcome of every test."""
    heading = words.plain_words(header)
    entries = _entries_of_failures(cells, stopped)
    failures = {entry for entry in entries if words.says_failed(entry)}
    hints = {entry for entry in entries - failures if words.says_stopped(entry) or words.HINT.search(entry)}
    few_entries_throughout = "" not in cells and len(set(cells)) <= MAX_OUTCOMES
    lists_outcomes = bool(words.OUTCOME.search(heading) or (failures and few_entries_throughout))

    # Under a heading such as "Davisson reached", a plain no is a hint too.
    if words.QUESTION.search(heading):
        if len(entries) > 1 and entries <= {*words.YES, *words.NO, "x", ""}:
            hints = entries
            lists_outcomes = True
        elif entries != {""}:
            hints |= entries & {*words.NO, "none", "nil", "n a", "na"}
            if len(entries) == 1 and entries <= set(words.NO):  # "Structural failure" may well be no throughout
                lists_outcomes = False

    # If only some tests are said to have failed, the others may not have.
    some_say_failed = any(words.FAILED.fullmatch(entry.replace(" ", "")) for entry in failures)
    if some_say_failed and not hints and not stopped.any():
        hints = entries - failures
        lists_outcomes = False

    if not hints:
        return
    finding = _describe(columns, header, cells, hints, stopped)
    advice = (
        f"If the column tells which tests failed, pass names={{'failed': {header!r}}} (or 'not_failed'). "
        "If not, add a column failed, with yes or no."
    )
    if lists_outcomes:
        raise InputError(f"{finding} {advice}")
    columns.caution(f"{finding} Each counts as a failure. {advice}")


def _describe(columns: Columns, header: str, cells: list[str], hints: set[str], stopped: Array) -> str:
    rows = [i for i, cell in enumerate(cells) if cell in hints and not stopped[i]]
    first = rows[0]
    quoted = str(columns.table[header].iloc[first])[:MAX_QUOTED] if cells[first] else ""
    return (
        f"Column {header}: not used, yet {quoted!r} may mean that the test did not fail "
        f"({columns.where(columns.table.index[first])}; {len(rows)} such row(s))."
    )
