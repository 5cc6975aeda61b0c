"""Regression curves through a load test: equations 1-4 of Kim, Hwang and Yoo (2016)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.foundations.load_test import LoadTest, Ultimate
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
    """Call it with a settlement (m) for the load. `parameters` are the paper's, in the test's unit and m."""

    model: str
    parameters: dict[str, float]
    ultimate: Ultimate
    r_squared: float
    rmse: float

    def __call__(self, settlement: Numbers) -> Numbers:
        return CURVE_MODELS[self.model][0](checks.non_negative("settlement", settlement), *self.parameters.values())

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

    if asymptote > MAX_REACH * top:
        ultimate = Ultimate.not_reached(model, f"No asymptote within {MAX_REACH:g} times the largest load.")
    elif asymptote > top:
        ultimate = Ultimate.of(model, test, asymptote, "extrapolated")
    else:
        ultimate = Ultimate.of(model, test, asymptote, note="The test went beyond the asymptote.")
    squared = float(np.sum((best.fun * top) ** 2))
    r_squared = 1 - squared / float(np.sum((load - load.mean()) ** 2))
    return CurveFit(model, parameters, ultimate, r_squared, float(np.sqrt(squared / len(load))))
