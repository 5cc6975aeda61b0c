"""Curves through a load test: equations 1-4 of Kim, Hwang and Yoo (2016), and Chin's and Brinch Hansen's lines."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.foundations.load_test import Construction, LoadTest, Ultimate
from georel.summary import Summarised

MAX_REACH = 3.0  # an asymptote beyond this multiple of the largest load is set by noise, not by the test


def _rise(x: Numbers) -> Numbers:
    return -np.expm1(-x)


# Each model's equation, and starting values for a test scaled to end at (1, 1).
CURVE_MODELS: dict[str, tuple[Callable[..., Numbers], list[tuple[float, ...]]]] = {
    "hyperbolic": (lambda s, a, b: s / (a + b * s), [(0.3, 0.7)]),
    "double exponential": (
        lambda s, a, b, c, d: a * _rise(b * s) + c * _rise(d * s),
        [(0.3, 10, 1, 1), (0.8, 4, 1, 0.3), (0.1, 30, 2, 0.6)],
    ),
    "exponential-hyperbolic": (
        lambda s, a, b, c, d: a * _rise(b * s) + c * (1 - 1 / (1 + c * d * s)),
        [(0.3, 10, 1, 2), (1, 1, 0.3, 40), (0.7, 4, 0.5, 4)],
    ),
    "weibull": (lambda s, a, b, e: a * _rise(b * s**e), [(1.3, 1.5, 0.9)]),
}


@dataclass(frozen=True, repr=False, eq=False)
class CurveFit(Summarised):
    """Call it with a settlement (0 to 2 m) for the load. `parameters` are the paper's, in the test's unit and m."""

    model: str
    parameters: dict[str, float]
    ultimate: Ultimate
    r_squared: float
    rmse: float

    def __call__(self, settlement: Numbers) -> Numbers:
        settlement = checks.non_negative("settlement", settlement)
        checks.plausible("settlement", settlement, 0, 2, "m", above="Is it in mm?")
        return CURVE_MODELS[self.model][0](settlement, *self.parameters.values())

    def summary(self) -> tuple[str, dict[str, Any]]:
        return f"Fitted curve: {self.model}", {**self.ultimate.summary()[1], "R²": self.r_squared}


def fit_load_curve(test: LoadTest, model: str = "hyperbolic") -> CurveFit:
    """Least squares in load on the envelope up to its peak. The ultimate load is the curve's asymptote."""
    from scipy.optimize import least_squares

    checks.one_of("model", model, CURVE_MODELS)
    curve, starts = CURVE_MODELS[model]
    load, settlement = (values[: test.envelope[0].argmax() + 1] for values in test.envelope)
    if len(load) <= len(starts[0]):
        raise InputError(f"The {model} curve needs at least {len(starts[0]) + 1} rising stages, got {len(load)}.")
    top, end = load[-1], settlement[-1]

    def misfit(logs: Array) -> Numbers:
        return curve(settlement / end, *np.exp(logs)) - load / top

    fits = [
        least_squares(misfit, np.log(start), bounds=(-9, 9), ftol=1e-12, xtol=1e-12, gtol=1e-12) for start in starts
    ]
    best = min(fits, key=lambda fit: fit.cost)
    p = np.exp(best.x).tolist()
    if model == "hyperbolic":
        parameters, asymptote = {"a": p[0] * end / top, "b": p[1] / top}, top / p[1]
    elif model == "weibull":
        parameters, asymptote = {"a": p[0] * top, "b": p[1] / end ** p[2], "e": p[2]}, p[0] * top
    else:
        d = p[3] / end if model == "double exponential" else p[3] / (end * top)
        parameters, asymptote = {"a": p[0] * top, "b": p[1] / end, "c": p[2] * top, "d": d}, (p[0] + p[2]) * top

    along = np.linspace(0, 1.25 * end, 100)
    drawn = Construction(test, {f"{model} curve": (curve(along, *parameters.values()), along)})
    ultimate = _asymptote(model, drawn, asymptote)
    squared = float(np.sum((best.fun * top) ** 2))
    r_squared = 1 - squared / float(np.sum((load - load.mean()) ** 2))
    return CurveFit(model, parameters, ultimate, r_squared, float(np.sqrt(squared / len(load))))


def _asymptote(name: str, drawn: Construction, load: float) -> Ultimate:
    largest = drawn.test.envelope[0].max()
    if load > MAX_REACH * largest:
        return drawn.not_reached(name, f"No asymptote within {MAX_REACH:g} times the largest load.")
    if load > largest:
        return drawn.found(name, load, "extrapolated")
    return drawn.found(name, load, note="The test went beyond the asymptote.")


def _later_stages(test: LoadTest, start: float, end: float) -> tuple[Array, Array]:
    """The stages between these settlements, and earlier ones if needed to make three."""
    load, settlement = test.envelope
    last = int(np.count_nonzero(settlement <= end))
    first = max(0, min(int(np.count_nonzero(settlement < start)), last - 3))
    return load[first:last], settlement[first:last]


def chin_load(test: LoadTest, *, start: float = 0.4) -> Ultimate:
    """Chin's load: one over the slope of the straight line of s/Q against s.

    The early stages lie off that line, so it runs from `start` (0 to 1) times the last settlement to the end.
    For a pile that softened, this is the load left after the peak.
    """
    load, settlement = _later_stages(test, checks.between("start", start, 0, 1) * test.envelope[1][-1], np.inf)
    if len(load) < 3:
        return Construction(test, view="Chin").not_reached("Chin", "The line needs three stages.")
    slope, intercept = np.polyfit(settlement, settlement / load, 1)
    line = settlement / (slope * settlement + intercept)
    drawn = Construction(test, {"straight line": (line, settlement)}, "Chin")
    return _asymptote("Chin", drawn, 1 / slope if slope > 0 else np.inf)


def brinch_hansen_load(test: LoadTest, *, start: float = 0.4) -> Ultimate:
    """Brinch Hansen's 80 % load, which gives four times the settlement that 80 % of it gives.

    The line √s/Q = C₁s + C₂ gives the load 1/(2√(C₁C₂)) at s = C₂/C₁. It runs from `start` (0 to 1) times the
    settlement at the peak to twice that settlement. The 80 % point must lie within 10 % of the measured curve.
    """
    name = "Brinch Hansen"
    at_peak = test.envelope[1][test.envelope[0].argmax()]
    load, settlement = _later_stages(test, checks.between("start", start, 0, 1) * at_peak, 2 * at_peak)
    if len(load) < 3:
        return Construction(test, view="Brinch Hansen").not_reached(name, "The line needs three stages.")
    slope, intercept = np.polyfit(settlement, np.sqrt(settlement) / load, 1)
    line = np.sqrt(settlement) / (slope * settlement + intercept)
    drawn = Construction(test, {"straight line": (line, settlement)}, "Brinch Hansen")
    if slope <= 0 or intercept <= 0:
        return drawn.not_reached(name, "The line of √s/Q against s gives no peak.")
    peak, at = 0.5 / np.sqrt(slope * intercept), intercept / slope
    loads, settlements = (np.append(0, values) for values in test.envelope)
    if at / 4 > settlements[-1]:
        return drawn.not_reached(name, "The test stopped short of the 80 % point.")
    measured = np.interp(at / 4, settlements, loads) / peak
    if abs(measured / 0.8 - 1) > 0.1:
        return drawn.not_reached(name, f"At a quarter of the settlement the test has {measured:.0%}, not 80%.")
    return drawn.found(name, peak, "measured" if at <= settlements[-1] and peak <= loads.max() else "extrapolated")
