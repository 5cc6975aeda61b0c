"""Which tests of a table stopped before failure, so that their load is only a lower bound on the capacity."""

import re
from typing import Any

from georel.checks import Array
from georel.errors import InputError
from georel.files.columns import Columns
from georel.files.units import squash

# Headings and cells are compared without case, spaces, hyphens or a question mark.
FAILED = re.compile(
    r"(test|pile)?(fail(ed|ure)?|(loaded|tested|taken)?tofailure|(failure|ultimate)reached|reached(failure|ultimate)"
    r"|plunged)|bruch|versagen|rupture|rotura|bezweken|파괴(됨|여부|유무|도달)?|극한도달(여부)?"
)
NOT_FAILED = re.compile(
    r"(not?|non|un|didnot)(fail(ed|ure)?|(loaded|tested|taken)?tofailure)|(failure)?notreached|proof(load)?(test)?"
    r"|(right)?censored|survived|lowerbound|keinbruch|미파괴(여부)?|파괴안됨|미도달|[>≥]=?"
)
# Within a longer remark, such as "did not fail at the largest load" or "proof test only".
STOPPED = re.compile(r"(didnot|not|no|before|without|priorto|shortof)(reach(ing)?)?fail|failurenot|^proof(?!.*fail)")
YES = ("yes", "y", "true", "t", "1", "ja", "j", "oui", "si", "sí", "sim", "예", "네", "유", "o", "○", "✓", "✔")
NO = ("no", "n", "false", "f", "0", "nein", "nee", "non", "não", "아니오", "아니요", "무", "×", "✗")


def not_failed(columns: Columns, marked: Array, accepted: bool) -> Array:
    """True for each test that is `marked` with ">", or that a column says did not fail. Refused unless `accepted`."""
    stopped = marked.copy()
    for header, answers in _statements(columns, marked).items():
        for position, (label, answer) in enumerate(zip(columns.table.index, answers, strict=True)):
            if answer is None and not marked[position]:
                raise InputError(
                    f"{columns.where(label)}: column {header!r} must say yes or no, as the test may not have failed."
                )
            if answer is False and marked[position]:
                raise InputError(f"{columns.where(label)} is marked as not failed, but {header!r} says that it failed.")
        stopped |= [answer is True for answer in answers]
        columns.notes.append(f"{header}: tells which tests failed.")
    if stopped.any() and not accepted:
        raise InputError(
            f"{columns.where(columns.table.index[stopped.argmax()])} did not fail ({stopped.sum()} test(s) in all), so "
            "its load is only a lower bound. Pass proof_tests=True to read these, with a column not_failed."
        )
    if stopped.any():
        columns.notes.append(f"{stopped.sum()} test(s) did not fail: their measured load is a lower bound.")
    return stopped


def _statements(columns: Columns, marked: Array) -> dict[str, list[bool | None]]:
    """For each column that speaks of failure: True where a test did not fail, False where it did, else None."""
    named = {columns.need(name): name for name in ("failed", "not_failed") if name in columns.names}
    statements, remarks = {}, {}
    for header in named or [header for header in columns.table if header not in columns.used]:
        column = columns.table[header]
        cells = ["" if blank else _word(cell) for cell, blank in zip(column, column.isna(), strict=True)]
        heading = _word(named.get(header) or re.sub(r"(?i)[(\[].*|\b(y|yes)/no?$", "", header))
        answers = [True if NOT_FAILED.fullmatch(cell) else False if FAILED.fullmatch(cell) else None for cell in cells]
        if FAILED.fullmatch(heading) or NOT_FAILED.fullmatch(heading):
            yes_is_stopped = not FAILED.fullmatch(heading)
            # An x is a tick, except beside O, where it is Korean for no.
            yes, no = (YES, (*NO, "x")) if {"o", "○"} & set(cells) else ((*YES, "x"), NO)
            meaning = dict.fromkeys(yes, yes_is_stopped) | dict.fromkeys(no, not yes_is_stopped)
            answers = [meaning.get(cell, answer) for cell, answer in zip(cells, answers, strict=True)]
            if named or any(answer is not None for answer in answers):  # else it holds something like failure modes
                ticks_only = yes_is_stopped and False not in answers and all(c in ("", *yes) for c in cells)
                statements[header] = (marked | [bool(a) for a in answers]).tolist() if ticks_only else answers
        elif any(stopped := [a is True or bool(STOPPED.search(c)) for a, c in zip(answers, cells, strict=True)]):
            remarks[header] = (marked | stopped).tolist()
        elif (re.search("fail|proof|파괴", heading) and set(cells) <= {*YES, *NO, ""}) or any(
            re.search("proof|^(held|pass(ed)?|stopped)", cell) for cell in cells
        ):
            columns.notes.append(f"{header}: not used. If it tells which tests failed, call it failed or not_failed.")
    return statements or remarks


def _word(cell: Any) -> str:
    return re.sub(r"[-?.]", "", squash(f"{cell:g}" if isinstance(cell, float) else str(cell)))
