"""Criteria that read an ultimate load off a test. Those drawn by eye get the fixed rules stated here."""

import numpy as np

from georel import checks
from georel.checks import Array
from georel.foundations.load_curves import CurveFit
from georel.foundations.load_test import LoadTest, Ultimate


def _initial_stiffness(load: Array, settlement: Array) -> float:
    """The slope of a line from the origin through the stages up to 40 % of the peak (at least two)."""
    early = slice(max(2, int(np.argmax(load > 0.4 * load.max()))))
    return float(load[early] @ load[early] / (load[early] @ settlement[early]))


def minimum_slope_load(test: LoadTest) -> Ultimate:
    """Where the slope first reaches zero or a steady minimum (Vesic).

    Zero is under 2 % of the initial slope. Steady is two or more last steps under 15 % of it and within
    3 % of it of each other.
    """
    load, settlement = test.envelope
    slopes = np.diff(load) / np.diff(settlement) / _initial_stiffness(load, settlement)
    if np.any(flat := (slopes < 0.02) & (load[:-1] > 0.9 * load.max())):
        return Ultimate.of("minimum slope", test, load[flat.argmax()])
    start = len(slopes)
    while start and slopes[start - 1] < 0.15 and np.ptp(slopes[start - 1 :]) < 0.03:
        start -= 1
    if len(slopes) - start >= 2:
        return Ultimate.of("minimum slope", test, load[start])
    return Ultimate.not_reached("minimum slope", f"The slope is not yet flat or steady: {slopes[-1]:.0%} of its first.")


def log_log_load(test: LoadTest) -> Ultimate:
    """The break in log load against log settlement (De Beer): the best two lines, the second at most half as steep.

    A first slope above 1 is the plate bedding in, and counts as 1.
    """
    y, x = np.log(test.envelope)
    candidates = []
    for split in range(2, len(x) - 1):
        parts = slice(split), slice(split, None)
        lines = [np.polyfit(x[part], y[part], 1) for part in parts]
        error = sum(np.sum((np.polyval(line, x[part]) - y[part]) ** 2) for line, part in zip(lines, parts, strict=True))
        candidates.append((error, split, lines))
    _, _, (first, second) = min(candidates, key=lambda candidate: candidate[0])
    if first[0] > 0 and second[0] <= 0.5 * min(first[0], 1):
        corner = (second[1] - first[1]) / (first[0] - second[0])
        if x[0] <= corner <= x[-1]:
            return Ultimate.of("log-log", test, np.exp(min(first[0] * corner + first[1], y.max())))
    return Ultimate.not_reached("log-log", "The log-log plot has no clear break.")


def two_slope_load(test: LoadTest) -> Ultimate:
    """Where the initial line meets the line of the last three stages, if that is under a quarter as steep (NAVFAC)."""
    load, settlement = test.envelope
    initial = _initial_stiffness(load, settlement)
    final, intercept = np.polyfit(settlement[-3:], load[-3:], 1)
    if final > 0.25 * initial:
        return Ultimate.not_reached("two-slope", f"The last slope is still {final / initial:.0%} of the first.")
    return Ultimate.of("two-slope", test, min(intercept * initial / (initial - final), load.max()))


def settlement_ratio_load(
    test: LoadTest, *, width: float | None = None, ratio: float = 0.1, extrapolate: CurveFit | None = None
) -> Ultimate:
    """The load at a settlement of 0.1 B (Vesic), or an earlier peak. `width` (m) defaults to the test's."""
    limit = checks.positive("ratio", ratio) * checks.positive("width", test.width if width is None else width)
    return _crossing(f"{ratio:g}B", test, limit, 0.0, extrapolate)


def davisson_load(
    test: LoadTest, *, stiffness: float, width: float | None = None, extrapolate: CurveFit | None = None
) -> Ultimate:
    """Davisson's limit for a pile: settlement = P / (AE/L) + 3.81 mm + B/120, with `stiffness` AE/L in kN/m."""
    offset = 0.00381 + checks.positive("width", test.width if width is None else width) / 120
    return _crossing("Davisson", test, offset, 1 / checks.positive("stiffness", stiffness), extrapolate)


def _crossing(name: str, test: LoadTest, offset: float, flexibility: float, fit: CurveFit | None) -> Ultimate:
    """The largest load before the curve crosses settlement = offset + flexibility × load."""
    from scipy.optimize import brentq

    load, settlement = (np.concatenate([[0], values]) for values in test.envelope)
    excess = settlement - offset - flexibility * load
    if np.any(excess >= 0):
        after = int(np.argmax(excess >= 0))
        crossing = np.interp(0, excess[after - 1 : after + 1], load[after - 1 : after + 1])
        return Ultimate.of(name, test, max(crossing, load[:after].max()))
    short = f"The test stopped at {settlement[-1] / (settlement[-1] - excess[-1]):.0%} of the settlement needed."
    if fit is None or fit.ultimate.load is None:
        return Ultimate.not_reached(name, short)
    needed = brentq(lambda s: s - offset - flexibility * fit(s), 0, offset + flexibility * fit.ultimate.load + 1)
    note = f"On the {fit.model} curve, at {needed / settlement[-1]:.2g} times the last settlement."
    return Ultimate.of(name, test, fit(needed), "extrapolated", note)
