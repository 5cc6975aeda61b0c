"""Series and parallel systems of limit states, as one Problem."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from georel.checks import Array
from georel.errors import InputError
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.refusals import Outcome
from georel.reliability.problem import Problem


def series(*problems: Problem) -> Problem:
    """A system that fails when any of its parts fails. Variables of the same name are shared.

    Each part keeps its own `undefined`, which matters only where the other parts do not settle the outcome.
    """
    return _system(problems, np.minimum)


def parallel(*problems: Problem) -> Problem:
    """A system that fails only when all of its parts fail. Variables and `undefined` are as in `series`."""
    return _system(problems, np.maximum)


@dataclass(frozen=True)
class _SystemMargin:
    parts: tuple[Problem, ...]
    scales: tuple[float, ...]
    combine: np.ufunc

    def __call__(self, **values: Array) -> Any:
        return self.combined([part.evaluate({name: values[name] for name in part.names}) for part in self.parts])

    def combined(self, margins: list[Array]) -> Any:
        return self.combine.reduce([g / scale for g, scale in zip(margins, self.scales, strict=True)])


class _System(Problem):
    limit_state: _SystemMargin

    def attempt(self, values: Mapping[str, Array], *, typed: bool = False) -> Outcome:
        parts = [part.attempt(values, typed=typed) for part in self.limit_state.parts]
        combined, every = self.limit_state.combined, Outcome.joined(parts)
        g = combined([part.g for part in parts])
        if not every.undefined.any():
            return replace(every, g=g, undefined=np.zeros(len(g), dtype=bool))

        def bounds(unknown: list[Array]) -> list[Array]:
            """g if the unknown margins all fail, and if they are all safe."""
            pairs = list(zip(unknown, parts, strict=True))
            return [combined([np.where(mask, end, part.g) for mask, part in pairs]) for end in (-np.inf, np.inf)]

        worst, best = bounds([np.isnan(part.g) for part in parts])
        g = np.where(best <= 0, best, np.where(worst > 0, worst, np.nan))
        worst, best = bounds([part.undefined for part in parts])
        return replace(every, g=g, undefined=(worst <= 0) & (best > 0))


def _system(problems: tuple[Problem, ...], combine: np.ufunc) -> Problem:
    if not problems:
        raise InputError("A system needs at least one Problem.")
    scales = tuple(_spread(Model(problem)) for problem in problems)
    variables: dict[str, Any] = {}
    correlation: dict[tuple[str, str], float] = {}
    u = np.linspace(-4, 4, 9)
    for problem in problems:
        for name, item in problem.variables.items():
            known = variables.setdefault(name, item)
            first, second = (v.from_normal(u) if hasattr(v, "from_normal") else v for v in (known, item))
            if not np.allclose(first, second, rtol=1e-12, atol=0):
                raise InputError(f"Variable {name} is {known} in one part and {item} in another; rename one.")
        for pair, value in problem.correlation.items():
            if correlation.setdefault(pair, value) != value:
                raise InputError(f"The correlation of {pair} is both {correlation[pair]} and {value}.")
    system = _System(_SystemMargin(problems, scales, combine), variables, correlation=correlation)
    if any(problem.undefined == "fail" for problem in problems):
        system.undefined = "fail"  # so that solvers look for the region; the parts still decide each point
    return system


def _spread(model: Model) -> float:
    """A rough standard deviation of g. Dividing by it lets margins in different units be compared."""
    axes = np.eye(model.dimension)
    g = model.probe(np.vstack([axes, -axes]))
    model.require_a_defined_point(axes[0])
    change = g[np.isfinite(g)]
    spread = float(np.std(change) * np.sqrt(model.dimension)) if change.size else 0.0
    return spread or 1.0
