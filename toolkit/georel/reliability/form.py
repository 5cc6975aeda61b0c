"""The first-order reliability method."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.reliability.distributions import Family
from georel.reliability.model import Model
from georel.reliability.probability import pf_from_beta
from georel.reliability.problem import Problem
from georel.reliability.search import STEP, DesignPoint, distinct_points, fixed_directions, nearest_point
from georel.summary import Summarised


@dataclass(frozen=True, repr=False, eq=False)
class FormResult(Summarised):
    """β is signed, and α = u*/β is negative for a resistance."""

    beta: float
    u: Array
    alpha: dict[str, float]
    calls: int
    iterations: int
    problem: Problem

    @property
    def pf(self) -> float:
        return float(pf_from_beta(self.beta))

    @cached_property
    def design_point(self) -> dict[str, float]:
        return {name: float(x) for name, x in self.problem.to_physical(self.u).items()}

    @cached_property
    def dbeta_dmean(self) -> dict[str, float]:
        """∂β/∂mean of each variable, with its std held."""
        return {name: self._sensitivity(name, 1e-5, 0) for name in self.alpha}

    @cached_property
    def dbeta_dstd(self) -> dict[str, float]:
        """∂β/∂std of each variable, with its mean held."""
        return {name: self._sensitivity(name, 0, 1e-5) for name in self.alpha}

    def _sensitivity(self, name: str, shift: float, stretch: float) -> float:
        """β changes by α·du when the design point stays put and the distribution moves beneath it."""
        problem, variable = self.problem, self.problem.random[name]
        mean, std = variable.mean, checks.finite(f"The std of {name}", variable.std)
        ends = []
        for sign in (1, -1):
            new_mean, new_std = mean + sign * shift * std, std * (1 + sign * stretch)
            variables, point = dict(problem.variables), dict(self.design_point)
            if isinstance(variable, Family):
                variables[name] = type(variable)(new_mean, std=new_std)
            else:  # scipy's and truncated variables keep their shape
                point[name] = mean + (point[name] - new_mean) * std / new_std
            ends.append(Problem(problem.limit_state, variables, correlation=problem.correlation).to_normal(point))
        return float(np.dot(list(self.alpha.values()), ends[0] - ends[1]) / (2 * (shift + stretch) * std))

    def partial_factors(self, characteristic: Mapping[str, float] | None = None) -> dict[str, float]:
        """Design value over characteristic value for a load, and its inverse for a resistance (α < 0).

        A characteristic value that is not given is the mean.
        """
        values = {name: variable.mean for name, variable in self.problem.random.items()}
        for name, value in (characteristic or {}).items():
            checks.one_of("A characteristic value's name", name, values)
            values[name] = value
        factors = {}
        for name, value in values.items():
            design = self.design_point[name]
            if not design * value > 0:
                raise InputError(f"{name} has no partial factor: its values {value:g} and {design:g} differ in sign.")
            factors[name] = value / design if self.alpha[name] < 0 else design / value
        return factors

    def summary(self) -> tuple[str, dict[str, Any]]:
        alpha = {name: round(value, 3) for name, value in self.alpha.items()}
        return "FORM", {"β": self.beta, "pf": self.pf, "design point": self.design_point, "α": alpha}


def form_result(point: DesignPoint, model: Model) -> FormResult:
    alpha = dict(zip(model.problem.names, point.alpha.tolist(), strict=True))
    return FormResult(point.beta, point.u, alpha, model.calls, point.iterations, model.problem)


def form(
    problem: Problem, *, start: Mapping[str, float] | None = None, max_iterations: int = 100, step: float = STEP
) -> FormResult:
    """β as the distance to the nearest failure point found; `analyze` says whether pf = Φ(-β) holds.

    `start` is a physical point, the medians by default. `step` is that of the finite differences, in
    standard deviations; raise it for a noisy model.
    """
    model = Model(problem)
    u = None if start is None else problem.to_normal(start)
    iterations = checks.count("max_iterations", max_iterations)
    return form_result(nearest_point(model, u, iterations, checks.positive("step", step)), model)


def design_points(problem: Problem) -> list[FormResult]:
    """The design points found from many starts, nearest first; empty when there is none."""
    model = Model(problem)
    return [form_result(point, model) for point in search_widely(model)]


def search_widely(model: Model) -> list[DesignPoint]:
    origin = np.zeros((1, model.dimension))
    model(origin)  # a mistake in the limit state should be reported, not taken for a failed search
    return distinct_points(model, np.vstack([origin, 3 * fixed_directions(model.dimension)[:32]]))
