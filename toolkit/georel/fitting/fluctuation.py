"""How far soil stays alike (its scale of fluctuation), and how much of its scatter averages out."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.reliability.probability import Z_95
from georel.summary import Summarised, readable

MIN_READINGS = 10
MIN_SCALES = 10  # in a record that is long enough


def variance_reduction(length: Numbers, scale: Numbers = 1.0) -> Numbers:
    """Vanmarcke's Γ²: the variance of an average over `length`, as a share of the variance at a point.

    For the correlation exp(-2|τ|/scale) it is 2(x - 1 + exp(-x))/x², with x = 2·length/scale. `length` (m) is
    0 or more. `scale` (m) is above 0, usually 0.1 to 3 in depth and up to 100 in plan; infinite gives 1.
    """
    length, scale = checks.non_negative("length", length), checks.positive("scale", scale, infinite=True)
    checks.common_shape("variance_reduction", length, scale)
    checks.plausible("length", length, 0, 500, "m", above="Is it in mm?")
    checks.plausible("scale", scale, 0.01, 500, "m", below="Is it in km?", above="Is it in mm?")
    x = 2 * length / scale
    safe = np.maximum(x, 1e-4)  # below it the formula loses its digits, and its series takes over
    return checks.plain(np.where(x < 1e-4, 1 - x / 3, 2 * (1 + np.expm1(-safe) / safe) / safe))


@dataclass(frozen=True, repr=False, eq=False)
class Fluctuation(Summarised):
    """`interval` holds `scale` (m) with 95 % confidence; it ends at 0 or infinity where the record sets no limit.

    `cov` is the scatter about the `trend` over the mean. The fit compares readings `lag` (m) apart.
    """

    scale: float
    interval: tuple[float, float]
    cov: float
    lag: float
    cautions: tuple[str, ...]
    depth: Array
    values: Array
    trend: Array

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {"scale (m)": self.scale, "95 % interval (m)": self.interval, "COV about the trend": self.cov}
        texts = {label: readable(value, 3) for label, value in rows.items()}
        return "Scale of fluctuation", {**texts, "readings": len(self.depth), "cautions": " ".join(self.cautions)}

    def plot(self, ax: Any = None) -> Any:
        """The correlation of the readings against their distance apart, with the fit and its interval."""
        from georel.display.correlogram import plot_correlogram

        return plot_correlogram(self, ax)


def scale_of_fluctuation(depth: Numbers, values: Numbers) -> Fluctuation:
    """Fit a straight trend and the correlation exp(-2|τ|/scale) to ten or more readings from one soil layer.

    `depth` (m) may be uneven and have gaps; `values` have any unit. The fit is by restricted maximum
    likelihood, which allows for the removal of the trend. The record should span ten scales, better thirty.
    """
    depth, values = _profile(depth, values)
    trend = np.polynomial.Polynomial.fit(depth, values, 1)(depth)
    scatter = float(np.std(values - trend, ddof=2))
    if scatter <= 1e-9 * np.abs(values).max():
        raise InputError("The profile is constant or a straight line: nothing fluctuates, so it has no scale.")
    residuals, span = (values - trend) / scatter, float(np.ptp(depth))
    spacing = float(np.median(np.diff(depth)))
    scales = np.geomspace(spacing / 5, 100 * span, 80)
    stride, deviance = _markov_stride(depth, residuals, scales)
    scale, low, high = _estimate(scales, deviance)
    scale, low = min(scale, span), min(low, span)  # a record says nothing of lengths beyond its own
    with np.errstate(divide="ignore"):
        cov = float(scatter / np.abs(values.mean()))

    cautions = []
    recorded = np.minimum(np.diff(depth), max(scale, 3 * spacing)).sum()  # a gap counts as one scale at most
    if recorded < MIN_SCALES * scale or high > span:
        cautions.append(
            f"The record is too short to tell the scale: {recorded:.3g} m of readings, for a scale that may "
            f"exceed {readable(scale, 2)} m. It should span {MIN_SCALES} scales of one layer; until then, do not "
            "count on averaging."
        )
    if low == 0 or scale < spacing:
        cautions.append(
            f"Readings {stride * spacing:.3g} m apart are hardly correlated: they are too sparse or too noisy to tell "
            "the scale. Use the upper end of the interval."
        )
    if cov > 0.6 and values.min() >= 0:
        cautions.append(f"The COV about the trend is {cov:.2g}. Does the profile cross several layers? Fit one.")
    for message in cautions:
        checks.caution(message)
    return Fluctuation(scale, (low, high), cov, stride * spacing, tuple(cautions), depth, values, trend)


def _profile(depth: Numbers, values: Numbers) -> tuple[Array, Array]:
    depth = checks.sample("A profile's depth", depth, MIN_READINGS)
    values = checks.sample("A profile's values", values, MIN_READINGS)
    checks.lengths(len(depth), values=values)
    order = np.argsort(depth)
    depth, values = depth[order], values[order]
    checks.require("depth", depth[1:], np.diff(depth) > 0, "different for every reading (fit one sounding at a time)")
    checks.plausible(
        "The range of depth", np.ptp(depth), 0, 500, "m", above="Is it in cm or mm, or are the two swapped?"
    )
    return depth, values


def _markov_stride(depth: Array, residuals: Array, scales: Array) -> tuple[int, Array]:
    """The step between the readings to compare, and the deviance of each scale at that step.

    A cone smooths what it reads and adds noise, so close neighbours are seldom Markov, and a fit to them
    can be wrong many times over. The step doubles until the model has fitted twice running, or fits at a step
    beyond which little correlation would be left to see.
    """
    stride, fitted_before = 1, False
    while True:
        # Every reading is used, in one of `stride` interleaved profiles. These are alike, so they count as one.
        parts = [_deviance(depth[first::stride], residuals[first::stride], scales) for first in range(stride)]
        deviance, pattern = np.mean(parts, axis=0)
        fits = abs(pattern[deviance.argmin()]) < Z_95
        far = stride * np.median(np.diff(depth)) > scales[deviance.argmin()] / 5
        if (fits and (fitted_before or far)) or len(depth) < 4 * MIN_READINGS * stride:
            return stride, deviance
        stride, fitted_before = 2 * stride, fits


def _deviance(depth: Array, residuals: Array, scales: Array) -> tuple[Array, Array]:
    """For each scale, -2 ln(restricted likelihood), and the z-score of the correlation that it leaves unexplained.

    In a Markov profile a reading depends on the one above it alone. Taking that part away leaves independent
    errors, so the trend is found by least squares and no large matrix is needed.
    """
    distance = np.diff(depth, prepend=-np.inf) / scales[:, None]
    correlation, variance = np.exp(-2 * distance), -np.expm1(-4 * distance)
    columns = np.array([np.ones(len(depth)), depth - depth.mean(), residuals])
    whitened = (columns - correlation[:, None] * np.roll(columns, 1, axis=1)) / np.sqrt(variance[:, None])
    products = whitened @ whitened.transpose(0, 2, 1)
    line = np.linalg.solve(products[:, :2, :2], products[:, :2, 2:])
    errors = whitened[:, 2] - np.sum(line * whitened[:, :2], axis=1)
    squares = np.sum(errors**2, axis=1) + 1e-300
    determinants = np.log(variance).sum(axis=1) + np.linalg.slogdet(products[:, :2, :2])[1]
    pattern = np.sum(errors[:, 1:] * errors[:, :-1], axis=1) / squares * np.sqrt(len(depth))
    return (len(depth) - 2) * np.log(squares) + determinants, pattern


def _estimate(scales: Array, deviance: Array) -> tuple[float, float, float]:
    """The likeliest scale, and the ends of its likelihood-ratio interval."""
    from scipy.interpolate import CubicSpline

    fine = np.geomspace(scales[0], scales[-1], 20_000)
    curve = CubicSpline(np.log(scales), deviance)(np.log(fine))
    inside = curve <= curve.min() + Z_95**2
    low, high = 0.0 if inside[0] else fine[inside][0], np.inf if inside[-1] else fine[inside][-1]
    return float(fine[curve.argmin()]), float(low), float(high)
