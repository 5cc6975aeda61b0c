"""From a file of load tests to their ultimate loads, with each criterion chosen by name."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from georel import checks
from georel.errors import InputError
from georel.files.load_records import read_load_tests
from georel.foundations import load_criteria
from georel.foundations.load_curves import CURVE_MODELS, brinch_hansen_load, chin_load, fit_load_curve
from georel.foundations.load_test import Construction, LoadTest, Ultimate

if TYPE_CHECKING:
    import pandas as pd

_FROM_CURVE_ALONE: dict[str, Callable[[LoadTest], Ultimate]] = {
    "minimum slope": load_criteria.minimum_slope_load,
    "log-log": load_criteria.log_log_load,
    "two-slope": load_criteria.two_slope_load,
    "Brinch Hansen": brinch_hansen_load,
    "Chin": chin_load,
}
CRITERIA = ("Davisson", "0.1B", *_FROM_CURVE_ALONE, *CURVE_MODELS)


def _lacking(criterion: str, test: LoadTest, width: float | None, stiffness: float | None) -> str:
    if criterion == "Davisson" and stiffness is None:
        return "stiffness (AE/L, kN/m)"
    return "width (m)" if criterion in ("Davisson", "0.1B") and width is None and test.width is None else ""


def ultimate_load(
    test: LoadTest, criterion: str, *, width: float | None = None, stiffness: float | None = None
) -> Ultimate:
    """The ultimate load by one of `CRITERIA`. Davisson needs `stiffness` (AE/L, kN/m); it and 0.1B need a width (m)."""
    checks.one_of("criterion", criterion, CRITERIA)
    if lacking := _lacking(criterion, test, width, stiffness):
        raise InputError(f"The {criterion} criterion needs the {lacking} of test {test.name!r}.")
    if criterion == "Davisson" and stiffness is not None:
        return load_criteria.davisson_load(test, stiffness=stiffness, width=width)
    if criterion == "0.1B":
        return load_criteria.settlement_ratio_load(test, width=width)
    if criterion in _FROM_CURVE_ALONE:
        return _FROM_CURVE_ALONE[criterion](test)
    try:
        return fit_load_curve(test, criterion).ultimate
    except InputError as too_few_stages:
        return Construction(test).not_reached(criterion, str(too_few_stages))


def _for_test(values: Any, name: str) -> Any:
    """One value for all tests, or this test's own. A table's index may hold a test's name as a number."""
    if not hasattr(values, "items"):
        return values
    value = {str(key): item for key, item in values.items()}.get(name)
    return None if value is None or np.isnan(checks.numbers(f"The value for test {name!r}", value)) else value


def ultimate_loads(
    tests: Any, criteria: str | Iterable[str] | None = None, *, width: Any = None, stiffness: Any = None
) -> "pd.DataFrame":
    """A row for each test and criterion: test, criterion, load (NaN if none), unit, basis, largest_load, reach, note.

    `tests` is a file, what `read_load_tests` returns, a list of tests or one test. `width` (m) and `stiffness`
    (AE/L, kN/m) are one number, or a mapping or Series by test name. A criterion that lacks one of them is refused
    if you named it, and otherwise has the basis "not assessed". A record that could not be read is "left out".
    """
    import pandas as pd

    if isinstance(tests, str | PathLike | pd.DataFrame):
        tests = read_load_tests(tests)
    if not isinstance(tests, Mapping):
        listed = [tests] if isinstance(tests, LoadTest) else tests
        named = [(test.name or str(number), test) for number, test in enumerate(listed, 1)]
    else:
        named = [(str(name), test) for name, test in tests.items()]
    chosen = [criteria] if isinstance(criteria, str) else list(CRITERIA if criteria is None else criteria)
    rows = []
    for name, test in named:
        size, axial = _for_test(width, name), _for_test(stiffness, name)
        for criterion in chosen:
            if criteria is None and (lacking := _lacking(criterion, test, size, axial)):
                found = Ultimate(criterion, None, "not assessed", None, f"It needs the {lacking}.")
            else:
                found = ultimate_load(test, criterion, width=size, stiffness=axial)
            rows.append([name, criterion, found.load, test.unit, found.basis, test.load.max(), found.reach, found.note])
    for name, why in getattr(tests, "left_out", {}).items():
        rows += [[name, criterion, None, "", "left out", None, None, why] for criterion in chosen]
    columns = ["test", "criterion", "load", "unit", "basis", "largest_load", "reach", "note"]
    return pd.DataFrame(rows, columns=columns).astype({"load": float, "largest_load": float, "reach": float})
