"""Criteria that read an ultimate load off a test. Those drawn by eye get the fixed rules stated here."""

import numpy as np

from georel import checks
from georel.checks import Array
from georel.foundations.load_curves import CurveFit
from georel.foundations.load_test import MIN_STAGES, Construction, LoadTest, Ultimate, checked_width
from georel.summary import readable

TOO_FEW = "Too few stages show any further settlement."


def _initial_stiffness(load: Array, settlement: Array) -> float:
    """The slope of a line from the origin through the stages up to 40 % of the peak (at least two)."""
    early = slice(max(2, int(np.argmax(load > 0.4 * load.max()))))
    return float(load[early] @ load[early] / (load[early] @ settlement[early]))


def _is_early_bend(test: LoadTest, load: float) -> bool:
    """Under half of the largest load, and at under 0.1 B of settlement (25 mm if the width is not known)."""
    failure = 0.1 * test.width if test.width else 0.025
    return bool(load < 0.5 * test.load.max() and test.settlement_at(load) < failure)


def _bend(name: str, drawn: Construction, load: float) -> Ultimate:
    test = drawn.test
    if load <= 0:
        return drawn.not_reached(name, "The lines do not meet at a load above zero.")
    if _is_early_bend(test, load):
        where = f"{readable(load, 3)} {test.unit} and {1000 * test.settlement_at(load):.2g} mm"
        return drawn.not_reached(name, f"The bend at {where} is no failure: the test carried over twice that.")
    return drawn.found(name, load)


def minimum_slope_load(test: LoadTest) -> Ultimate:
    """Where the slope first reaches zero or a steady minimum (Vesic).

    Zero is under 2 % of the initial slope. Steady is two or more last steps under 15 % of it and within
    3 % of it of each other.
    """
    name = "minimum slope"
    load, settlement = test.envelope
    if len(load) < MIN_STAGES:
        return Construction(test).not_reached(name, TOO_FEW)
    initial = _initial_stiffness(load, settlement)
    slopes = np.diff(load) / np.diff(settlement) / initial
    drawn = Construction(test, {"initial slope": (np.array([0, load.max()]), np.array([0, load.max() / initial]))})
    if np.any(flat := (slopes < 0.02) & (load[:-1] > 0.9 * load.max())):
        start = int(flat.argmax())
        drawn.lines["slope near zero"] = load[start : start + 2], settlement[start : start + 2]
        return drawn.found(name, load[start])
    start = len(slopes)
    while start and slopes[start - 1] < 0.15 and np.ptp(slopes[start - 1 :]) < 0.03:
        start -= 1
    if len(slopes) - start < 2:
        if test.plunged:
            return drawn.found(name, load.max(), note="It plunged, so this is its largest load.")
        return drawn.not_reached(name, f"The slope is not yet flat or steady: {slopes[-1]:.0%} of its first.")
    drawn.lines["steady slope"] = load[[start, -1]], settlement[[start, -1]]
    return _bend(name, drawn, load[start])


def _two_best_lines(x: Array, y: Array) -> tuple[int, list[Array]]:
    """How many points lie on the first line, and the two lines."""
    candidates = []
    for split in range(2, len(x) - 1):
        parts = slice(split), slice(split, None)
        lines = [np.polyfit(x[part], y[part], 1) for part in parts]
        error = sum(np.sum((np.polyval(line, x[part]) - y[part]) ** 2) for line, part in zip(lines, parts, strict=True))
        candidates.append((error, split, lines))
    return min(candidates, key=lambda candidate: candidate[0])[1:]


def log_log_load(test: LoadTest) -> Ultimate:
    """The break in log load against log settlement (De Beer): the best two lines, the second at most half as steep.

    A first slope above 1 is the plate bedding in, and counts as 1. Logarithms magnify the first readings, so loads
    under 2 % of the largest are left out, and after an early bend the search starts again from there. After a peak the
    load counts as level with it.
    """
    load, settlement = np.maximum.accumulate(test.envelope[0]), test.envelope[1]
    answer = Construction(test, view="log-log").not_reached("log-log", TOO_FEW)
    first_stage = int(np.argmax(load >= 0.02 * load.max()))
    while len(load) - first_stage >= MIN_STAGES:
        x, y = np.log(settlement[first_stage:]), np.log(load[first_stage:])
        split, (first, second) = _two_best_lines(x, y)
        corner = (second[1] - first[1]) / (first[0] - second[0]) if first[0] > second[0] + 1e-9 else np.inf
        meet = np.clip(corner, x[0], x[-1])
        drawn = Construction(test, view="log-log")
        for label, line, ends in ("first line", first, [x[0], meet]), ("second line", second, [meet, x[-1]]):
            drawn.lines[label] = np.exp(np.polyval(line, ends)), np.exp(ends)
        answer = drawn.not_reached("log-log", "The log-log plot has no clear break.")
        if first[0] > 0 and second[0] <= 0.5 * min(first[0], 1) and corner == meet:
            answer = _bend("log-log", drawn, float(np.exp(min(np.polyval(first, corner), y.max()))))
        if answer.load is not None or not _is_early_bend(test, load[first_stage + split - 1]):
            break
        first_stage += split - 1
    return answer


def two_slope_load(test: LoadTest) -> Ultimate:
    """Where the initial line meets the final one, if that is under a quarter as steep (NAVFAC).

    The final line runs through the last tenth of the settlement, and at least three stages. After a peak it is level
    with the peak.
    """
    load, settlement = test.envelope
    if len(load) < MIN_STAGES:
        return Construction(test).not_reached("two-slope", TOO_FEW)
    initial = _initial_stiffness(load, settlement)
    last = slice(-max(3, int(np.count_nonzero(settlement > 0.9 * settlement[-1]))), None)
    final, intercept = (0.0, load.max()) if test.softened else np.polyfit(settlement[last], load[last], 1)
    rise, run = np.array([0, load.max()]), np.array([0, settlement[-1]])
    drawn = Construction(test, {"initial line": (rise, rise / initial), "final line": (intercept + final * run, run)})
    if final > 0.25 * initial:
        return drawn.not_reached("two-slope", f"The last slope is still {final / initial:.0%} of the first.")
    return _bend("two-slope", drawn, min(intercept * initial / (initial - final), load.max()))


def _width(test: LoadTest, width: float | None) -> float:
    return float(checks.positive("width", test.width)) if width is None else checked_width(width)


def settlement_ratio_load(
    test: LoadTest, *, width: float | None = None, ratio: float = 0.1, extrapolate: CurveFit | None = None
) -> Ultimate:
    """The load at a settlement of 0.1 B (Vesic), or an earlier peak.

    `width` (m, usually 0.005 to 8) defaults to the test's; `ratio` is usually 0.002 to 0.5.
    """
    checks.plausible("ratio", checks.positive("ratio", ratio), 0.002, 0.5, above="Is it in percent?")
    return _crossing(f"{ratio:g}B", test, ratio * _width(test, width), 0.0, extrapolate, test.softened)


def davisson_load(
    test: LoadTest, *, stiffness: float, width: float | None = None, extrapolate: CurveFit | None = None
) -> Ultimate:
    """Davisson's limit for a pile: settlement = P / (AE/L) + 3.81 mm + B/120, or an earlier peak.

    `width` (m, usually 0.005 to 8) defaults to the test's. `stiffness` is AE/L in kN/m. It is usually 1/50 to 100
    times the test's secant stiffness at half load, and 5e4 B² to 1e7 B² (a concrete pile 3 m long).
    A pile that plunged before the line gets its largest load.
    """
    width, stiffness = _width(test, width), checks.positive("stiffness", stiffness)
    half = 0.5 * test.envelope[0].max()
    secant = half / test.settlement_at(half)
    if test.unit == "kPa":
        checks.caution("Davisson's limit needs loads in kN, as its stiffness is in kN/m, but this test is in kPa.")
    else:
        least, most = min(secant / 50, 5e4 * width**2), min(100 * secant, max(2 * secant, 1e7 * width**2))
        slips = {"below": "Is it in MN/m or kN/mm?", "above": "Is it AE, not yet divided by the length?"}
        checks.plausible("stiffness", stiffness, least, most, "kN/m for this pile", **slips)
    return _crossing("Davisson", test, 0.00381 + width / 120, 1 / stiffness, extrapolate, test.plunged)


def _crossing(
    name: str, test: LoadTest, offset: float, flexibility: float, fit: CurveFit | None, failed: bool
) -> Ultimate:
    """The largest load before the curve crosses settlement = offset + flexibility × load."""
    from scipy.optimize import brentq

    load, settlement = (np.append(0, values) for values in test.envelope)
    span = np.array([0, 1.1 * load.max()])
    drawn = Construction(test, {"offset line" if flexibility else name: (span, offset + flexibility * span)})
    if flexibility:
        drawn.lines["elastic shortening"] = span, flexibility * span
    excess = settlement - offset - flexibility * load
    if np.any(excess >= 0):
        after = int(np.argmax(excess >= 0))
        crossing = np.interp(0, excess[after - 1 : after + 1], load[after - 1 : after + 1])
        return drawn.found(name, max(crossing, load[:after].max()))
    short = f"The test stopped at {settlement[-1] / (settlement[-1] - excess[-1]):.0%} of the settlement needed."
    if fit is not None and fit.ultimate.load is not None and not test.softened:
        with checks.generated_values():
            beyond = offset + flexibility * fit.ultimate.load + 1
            needed = brentq(lambda s: s - offset - flexibility * fit(s), 0, beyond)
            along = np.linspace(0, needed, 100)
            drawn.lines[f"{fit.model} curve"] = fit(along), along
            note = f"On the {fit.model} curve, at {needed / settlement[-1]:.2g} times the last settlement."
            return drawn.found(name, fit(needed), "extrapolated", note)
    if failed:
        basis = "measured" if test.softened else "extrapolated"
        return drawn.found(name, load.max(), basis, f"{short} It had plunged, so this is its largest load.")
    return drawn.not_reached(name, short)
