"""The first-order reliability method."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import ConvergenceError, InputError
from georel.reliability.engine.design_point import (
    STEP,
    DesignPoint,
    distinct_points,
    edge_point,
    fixed_directions,
    nearest_point,
)
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.undefined import AT_THE_EDGE, checked_point, explained
from georel.reliability.probability import pf_from_beta
from georel.reliability.problem import Problem
from georel.summary import Summarised


@dataclass(frozen=True, repr=False, eq=False)
class FormResult(Summarised):
    """β is signed, and α = u*/β is negative for a resistance. `note` tells of a region where g is undefined."""

    beta: float
    u: Array
    alpha: dict[str, float]
    calls: int
    iterations: int
    problem: Problem
    note: str = field(default="", kw_only=True)

    @property
    def pf(self) -> float:
        return float(pf_from_beta(self.beta))

    @cached_property
    def design_point(self) -> dict[str, float]:
        return {name: float(x) for name, x in self.problem.to_physical(self.u).items()}

    @property
    def dbeta_dmean(self) -> dict[str, float]:
        """∂β/∂mean of each variable, with its std held, and the bounds of a truncated one."""
        return {name: slopes[0] for name, slopes in self._sensitivities.items()}

    @property
    def dbeta_dstd(self) -> dict[str, float]:
        """∂β/∂std of each variable, with its mean held, and the bounds of a truncated one."""
        return {name: slopes[1] for name, slopes in self._sensitivities.items()}

    @cached_property
    def _harm(self) -> Array:
        """How fast g falls as each variable alone rises. It is α when the variables are independent."""
        alpha, nataf = np.array(list(self.alpha.values())), self.problem.nataf
        return alpha if nataf is None else np.linalg.solve(nataf.root, alpha)

    @cached_property
    def _sensitivities(self) -> dict[str, list[float]]:
        with checks.generated_values():
            return {name: self._sensitivity(index, name) for index, name in enumerate(self.alpha)}

    def _sensitivity(self, index: int, name: str) -> list[float]:
        """β changes by α·du when the design point stays put and the distribution moves beneath it."""
        variable, x, nataf = self.problem.random[name], self.design_point[name], self.problem.nataf
        if not np.isfinite(variable.std):
            raise InputError(f"The std of {name} must be a finite number for sensitivities, got {variable.std}.")
        moments, changes = [], []
        for before, after in variable.neighbours():
            change = after.to_normal(x) - before.to_normal(x)
            if nataf is not None:
                change -= self.beta * nataf.change(index, before, after) @ self._harm
            moments.append([after.mean - before.mean, after.std - before.std])
            changes.append(self._harm[index] * change)
        return [float(slope) for slope in np.linalg.solve(moments, changes)]

    def partial_factors(self, characteristic: Mapping[str, float] | None = None) -> dict[str, float]:
        """Design value over characteristic value for a load, and its inverse for a resistance.

        A resistance is a variable that raises g, whatever sign a correlation gives its α.
        A characteristic value that is not given is the mean.
        """
        values = {name: variable.mean for name, variable in self.problem.random.items()}
        for name, value in (characteristic or {}).items():
            checks.one_of("A characteristic value's name", name, values)
            values[name] = value
        factors = {}
        for (name, value), harm in zip(values.items(), self._harm, strict=True):
            design = self.design_point[name]
            if not design * value > 0:
                raise InputError(f"{name} has no partial factor: its values {value:g} and {design:g} differ in sign.")
            factors[name] = value / design if harm < 0 else design / value
        return factors

    def summary(self) -> tuple[str, dict[str, Any]]:
        alpha = {name: round(value, 3) for name, value in self.alpha.items()}
        return "FORM", {"β": self.beta, "pf": self.pf, "design point": self.design_point, "α": alpha, "note": self.note}


def form_result(point: DesignPoint, model: Model, note: str = "") -> FormResult:
    alpha = dict(zip(model.problem.names, point.alpha.tolist(), strict=True))
    return FormResult(point.beta, point.u, alpha, model.calls, point.iterations, model.problem, note=note)


def located(model: Model, start: Array | None, max_iterations: int, step: float) -> tuple[DesignPoint, str]:
    """The nearest design point, and a note on any undefined region."""
    try:
        point = nearest_point(model, start, max_iterations, step)
    except ConvergenceError as error:
        raise explained(error, model) from None
    return checked_point(model, point)


def form(
    problem: Problem, *, start: Mapping[str, float] | None = None, max_iterations: int = 100, step: float = STEP
) -> FormResult:
    """β as the distance to the nearest failure point found; `analyze` says whether pf = Φ(-β) holds.

    `start` is a physical point, the medians by default. `step` is that of the finite differences, in
    standard deviations; raise it for a noisy model.
    """
    model = Model(problem)
    u = None if start is None else problem.to_normal(start)
    point, note = located(model, u, checks.count("max_iterations", max_iterations), checks.positive("step", step))
    return form_result(point, model, note)


def design_points(problem: Problem, *, step: float = STEP) -> list[FormResult]:
    """The design points found from many starts, nearest first; empty when there is none. `step` is as in `form`."""
    model = Model(problem)
    points = search_widely(model, step)
    edge = edge_point(model, np.sqrt(points[0].beta ** 2 + 14) if points else 8.0)
    if edge and all(np.linalg.norm(edge.u - point.u) > 0.3 for point in points):
        points = sorted([*points, edge], key=lambda point: abs(point.beta))
    error = ConvergenceError("There is no design point where g is defined.")
    if not points and (reason := explained(error, model)) is not error:
        checks.caution(str(reason))
    note = checked_point(model, points[0])[1] if points and not edge else ""
    return [form_result(point, model, AT_THE_EDGE if point.edge else note) for point in points]


def search_widely(model: Model, step: float = STEP) -> list[DesignPoint]:
    origin = np.zeros((1, model.dimension))
    model(origin)  # a mistake in the limit state should be reported, not taken for a failed search
    starts = np.vstack([origin, 3 * fixed_directions(model.dimension)[:32]])
    return distinct_points(model, starts, step=checks.positive("step", step))
