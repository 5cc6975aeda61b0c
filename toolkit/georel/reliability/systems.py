"""Series and parallel systems of limit states, as one Problem."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from georel.checks import Array
from georel.errors import InputError
from georel.reliability.model import Model
from georel.reliability.problem import Problem


def series(*problems: Problem) -> Problem:
    """A system that fails when any of its parts fails. Variables of the same name are shared."""
    return _system(problems, np.minimum)


def parallel(*problems: Problem) -> Problem:
    """A system that fails only when all of its parts fail. Variables of the same name are shared."""
    return _system(problems, np.maximum)


@dataclass(frozen=True)
class _SystemMargin:
    parts: tuple[Problem, ...]
    scales: tuple[float, ...]
    combine: np.ufunc

    def __call__(self, **values: Array) -> Any:
        margins = [
            part.evaluate({name: values[name] for name in part.names}) / scale
            for part, scale in zip(self.parts, self.scales, strict=True)
        ]
        return self.combine.reduce(margins)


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
    return Problem(_SystemMargin(problems, scales, combine), variables, correlation=correlation)


def _spread(model: Model) -> float:
    """A rough standard deviation of g. Dividing by it lets margins in different units be compared."""
    axes = np.eye(model.dimension)
    g = model.probe(np.vstack([axes, -axes]))
    change = g[np.isfinite(g)]
    spread = float(np.std(change) * np.sqrt(model.dimension)) if change.size else 0.0
    return spread or 1.0
