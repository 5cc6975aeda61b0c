"""The words with which a table says that a load test did, or did not, reach failure."""

import re
import unicodedata
from typing import Any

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
# Words that may stand between "not" and "failure", as in "not taken to failure".
LINK = r"(be|been|yet|reach\w*|achiev\w*|load\w*|test\w*|taken|carried|go|to|any|signs?|of|the|geotechnical|soil|pile)"
# A remark that says that the test stopped before failure.
STOPPED = re.compile(
    rf"{NEGATION} ({LINK} )*{FAILURE}|{FAILURE}\w* (\w+ ){{0,2}}(not|never) (reach|achiev|observ|attain|occur|mobili)"
    rf"|^proof (load )?(test\w*|only)(?!.*{FAILURE})|\blower bound|미파괴|파괴 ?(되지|안|없|미)|미도달"
)
# These make even "did not fail" unclear: the load given is an estimate, or the words are about something else.
QUALIFIED = re.compile(
    r"extrapolat|estimat|\bchin\b|\b(but|then|until)\b|(fail\w*|no) (of (the )?)?(struct|react|jack)"
)
# A remark that may mean so, such as "terminated" or "reaction failed".
HINT = re.compile(
    rf"^({PASSED}|nf|dnf|intact|stable|working( \w+)?)$|\b(pass(ed)?|proof|held|sustained|withstood|survived|stopped"
    r"|terminated|halted|aborted|abandoned|discontinued|unfailed|censored|at least|not (\w+ )?(reached|mobili\w+)"
    r"|max\w* (\w+ )?load|(reaction|jack|anchor|kentledge|frame|rig|structural)s? (\w+ )?(fail|limit|capac|pull)\w*)\b"
    r"|중단|중지|최대 ?(시험|재하)? ?하중"
)
# The heading of a column that gives the outcome of each test.
OUTCOME = re.compile(
    rf"\b(results?|outcome|status|verdict|ergebnis|r[eé]sulta\w+)\b|결과|판정|\bpass|\bheld|^{FAILURE}"
)
# Any heading under which a yes or a no could be about failure.
QUESTION = re.compile(rf"{FAILURE}|proof|censor|reached|bound|{HINT.pattern}|{OUTCOME.pattern}")


def plain_words(cell: Any) -> str:
    """Return a cell as lower-case words between single spaces, which the patterns expect. A blank is empty."""
    text = f"{cell:g}" if isinstance(cell, float) else str(cell)
    if text in ("nan", "None", "<NA>") and not isinstance(cell, str):
        return ""
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub(r"n['’]t\b", " not", text)
    return " ".join(re.sub(r"[^\w>≥=○✓✔×✗]|_", " ", text).split())


def says_stopped(words: str) -> bool:
    """Tell whether the words say that a test stopped before failure, perhaps with a qualification."""
    return bool(NOT_FAILED.fullmatch(words.replace(" ", "")) or STOPPED.search(words))


def clearly_says_stopped(words: str) -> bool:
    """Tell whether they say so without a qualification such as "extrapolated"."""
    return says_stopped(words) and not QUALIFIED.search(words)


def says_failed(words: str) -> bool:
    """Tell whether the words say that the ground failed, and not the pile's material or the test rig."""
    if says_stopped(words) or re.search(rf"{NEGATION}\b|struct|react|jack|anchor", words):
        return False
    return bool(re.search(FAILURE, words))
