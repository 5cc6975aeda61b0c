"""Which tests of a table stopped before failure, so that their load is only a lower bound on the capacity.

Plain words are read. Words that only hint at it are never passed over: "pass" may be about the pile's load test or
about its concrete, and either guess would bias a resistance factor.
"""

import re
import unicodedata
from typing import Any

from georel.checks import Array
from georel.errors import InputError
from georel.files.columns import Columns

# Whole headings and cells, without their spaces.
FAILED = re.compile(
    r"(test|pile)?(fail(ed|ure)?|(loaded|tested|taken)?tofailure|(failure|ultimate)reached|reached(failure|ultimate)"
    r"|plunged)|bruch|versagen|rupture|rotura|bezweken|파괴(됨|여부|유무|도달)?|극한도달(여부)?"
)
NOT_FAILED = re.compile(
    r"(not?|non|un|didnot)(fail(ed|ure)?|(loaded|tested|taken)?tofailure)|(failure)?notreached|proof(load)?(test)?"
    r"|(right)?censored|survived|held|lowerbound|keinbruch|미파괴(여부)?|파괴안됨|미도달|[>≥]=?"
)
YES = ("yes", "y", "true", "t", "1", "ja", "j", "oui", "si", "sí", "sim", "예", "네", "유", "o", "○", "✓", "✔")
NO = ("no", "n", "false", "f", "0", "nein", "nee", "non", "não", "아니오", "아니요", "무", "×", "✗")
PASSED = r"p|pass(ed|es)?|ok(ay)?|accept(ed|able)|satisfactory|bestanden|합격|적합|양호"

# Parts of a remark.
FAILURE = r"(fail|plung|ultimate|bruch|versag|ruptur|rotura|bezw|파괴|극한)"
NEGATION = r"\b(not?|non|never|without|before|prior to|short of|keine?|nicht|ohne|pas de|sans|sin|geen|niet)"
LINK = r"(be|been|yet|reach\w*|achiev\w*|load\w*|test\w*|taken|carried|go|to|any|signs?|of|the|geotechnical|soil|pile)"
STOPPED = re.compile(
    rf"{NEGATION} ({LINK} )*{FAILURE}|{FAILURE}\w* (\w+ ){{0,2}}(not|never) (reach|achiev|observ|attain|occur|mobili)"
    rf"|^proof (load )?(test\w*|only)(?!.*{FAILURE})|\blower bound|미파괴|파괴 ?(되지|안|없|미)|미도달"
)
# These make even "did not fail" unclear: the load given is an estimate, or the words are about something else.
QUALIFIED = re.compile(
    r"extrapolat|estimat|\bchin\b|\b(but|then|until)\b|(fail\w*|no) (of (the )?)?(struct|react|jack)"
)
HINT = re.compile(
    rf"^({PASSED}|nf|dnf|intact|stable|working( \w+)?)$|\b(pass(ed)?|proof|held|sustained|withstood|survived|stopped"
    r"|terminated|halted|aborted|abandoned|discontinued|unfailed|censored|at least|not (\w+ )?(reached|mobili\w+)"
    r"|max\w* (\w+ )?load|(reaction|jack|anchor|kentledge|frame|rig|structural)s? (\w+ )?(fail|limit|capac|pull)\w*)\b"
    r"|중단|중지|최대 ?(시험|재하)? ?하중"
)
OUTCOME = re.compile(
    rf"\b(results?|outcome|status|verdict|ergebnis|r[eé]sulta\w+)\b|결과|판정|\bpass|\bheld|^{FAILURE}"
)
QUESTION = re.compile(rf"{FAILURE}|proof|censor|reached|bound|{HINT.pattern}|{OUTCOME.pattern}")


def not_failed(columns: Columns, marked: Array, refusal: str) -> Array:
    """True for each test that is `marked` with ">", or that a column says did not fail.

    With a `refusal`, such a test is an error, and that is its advice.
    """
    named = {columns.need(name): name for name in ("failed", "not_failed") if name in columns.names}
    texts = {h: [_words(cell) for cell in columns.table[h]] for h in columns.table if h not in columns.used - {*named}}
    stated = {
        header: answers
        for header in named or texts
        if (answers := _answers(named.get(header, header), texts[header], marked, header in named))
    }
    stopped = marked.copy()
    for header, answers in stated.items():
        for label, answer, has_mark in zip(columns.table.index, answers, marked, strict=True):
            if answer is None and not has_mark:
                raise InputError(
                    f"{columns.where(label)}: column {header!r} must say yes or no, as the test may not have failed."
                )
            if answer is False and has_mark:
                raise InputError(f"{columns.where(label)} is marked as not failed, but {header!r} says that it failed.")
        stopped |= [answer is True for answer in answers]
        columns.notes.append(f"{header}: tells which tests failed.")
    remarks = {header: cells for header, cells in texts.items() if header not in stated}
    for header, cells in {} if stated else remarks.items():
        if any(said := [_says_stopped(cell) and not QUALIFIED.search(cell) for cell in cells]):
            stopped |= said
            columns.notes.append(f"{header}: tells which tests failed.")
    for header, cells in remarks.items():
        _raise_doubts(columns, header, cells, stopped, settled=bool(stated))
    if not stopped.any() and not stated and STOPPED.search(_words(columns.table.attrs.get("title", ""))):
        columns.caution(f"{columns.file}: the text around the table says that a test did not fail. Mark its load '>'.")
    if stopped.any() and refusal:
        raise InputError(
            f"{columns.where(columns.table.index[stopped.argmax()])} did not fail ({stopped.sum()} test(s) in all), so "
            f"its load is only a lower bound. {refusal}"
        )
    if stopped.any():
        columns.notes.append(f"{stopped.sum()} test(s) did not fail: their measured load is a lower bound.")
    return stopped


def _answers(header: str, cells: list[str], marked: Array, named: bool) -> list[bool | None]:
    """For a column such as failed or not_failed: True where a test did not fail, False where it did, else None."""
    heading = _words(re.sub(r"(?i)[(\[].*|\b(y|yes)/no?$", "", header)).replace(" ", "")
    if not (FAILED.fullmatch(heading) or NOT_FAILED.fullmatch(heading)):
        return []
    yes_is_stopped = not FAILED.fullmatch(heading)
    # An x is a tick, except beside O, where it is Korean for no. Beside P for pass, F is for fail.
    yes, no = (YES, (*NO, "x")) if {"o", "○"} & set(cells) else ((*YES, "x"), NO)
    meaning = dict.fromkeys(yes, yes_is_stopped) | dict.fromkeys(no, not yes_is_stopped)
    meaning |= {"f": False} if "p" in cells else {}
    for cell in set(cells) - set(meaning):
        if re.fullmatch(PASSED, cell) or (_says_stopped(cell) and not QUALIFIED.search(cell)):
            meaning[cell] = True
        elif _says_failed(cell):
            meaning[cell] = False
    answers = [meaning.get(cell) for cell in cells]
    if not named and all(answer is None for answer in answers):  # it holds something like failure modes
        return []
    if yes_is_stopped and set(cells) <= {"", *yes}:  # ticks beside the proof tests
        return [bool(answer or has_mark) for answer, has_mark in zip(answers, marked, strict=True)]
    return answers


def _says_stopped(cell: str) -> bool:
    return bool(NOT_FAILED.fullmatch(cell.replace(" ", "")) or STOPPED.search(cell))


def _says_failed(cell: str) -> bool:
    unclear = _says_stopped(cell) or re.search(rf"{NEGATION}\b|struct|react|jack|anchor", cell)
    return bool(re.search(FAILURE, cell) and not unclear)


def _raise_doubts(columns: Columns, header: str, cells: list[str], stopped: Array, settled: bool) -> None:
    """Refuse, or caution about, a column which hints that a test counted as a failure was none.

    It is refused if it gives each test's outcome, unless a column such as failed has `settled` that.
    """
    heading, counted = _words(header), {cell for cell, skip in zip(cells, stopped, strict=True) if not skip}
    failures = {cell for cell in counted if _says_failed(cell)}
    doubts = {cell for cell in counted - failures if _says_stopped(cell) or HINT.search(cell)}
    is_outcome = bool(OUTCOME.search(heading) or (failures and "" not in cells and len(set(cells)) <= 3))
    if settled:
        doubts = {cell for cell in doubts if _says_stopped(cell)}
    elif QUESTION.search(heading) and len(counted) > 1 and counted <= {*YES, *NO, "x", ""}:
        doubts, is_outcome = counted, True
    elif QUESTION.search(heading) and counted != {""}:
        doubts |= counted & {*NO, "none", "nil", "n a", "na"}
        is_outcome &= len(counted) > 1 or counted.isdisjoint(NO)  # "Structural failure" may well be no throughout
    if not settled and not doubts and not stopped.any() and any(FAILED.fullmatch(c.replace(" ", "")) for c in failures):
        doubts, is_outcome = counted - failures, False  # only some are said to have failed
    if not doubts:
        return
    rows = [i for i, cell in enumerate(cells) if cell in doubts and not stopped[i]]
    cell = columns.table[header].iloc[rows[0]] if cells[rows[0]] else ""
    doubt = (
        f"Column {header}: not used, yet {str(cell)[:60]!r} may mean that the test did not fail "
        f"({columns.where(columns.table.index[rows[0]])}; {len(rows)} such row(s))."
    )
    advice = (
        f"If the column tells which tests failed, pass names={{'failed': {header!r}}} (or 'not_failed'). "
        "If not, add a column failed, with yes or no."
    )
    if is_outcome and not settled:
        raise InputError(f"{doubt} {advice}")
    columns.caution(f"{doubt} Each counts as a failure." + ("" if settled else f" {advice}"))


def _words(cell: Any) -> str:
    """Lower-case words between single spaces; empty for a blank."""
    text = f"{cell:g}" if isinstance(cell, float) else str(cell)
    if text in ("nan", "None", "<NA>") and not isinstance(cell, str):
        return ""
    text = re.sub(r"n['’]t\b", " not", unicodedata.normalize("NFKC", text).casefold())
    return " ".join(re.sub(r"[^\w>≥=○✓✔×✗]|_", " ", text).split())
