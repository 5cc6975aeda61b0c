"""Where g jumps to infinity or has no value, slopes say nothing; the boundary is found along lines instead."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from georel.checks import Array
from georel.reliability.model import Model


def crossings(
    model: Model, starts: Array, spans: Array, beyond: Callable[[Array], Array], *, sections: int, rounds: int
) -> tuple[Array, Array]:
    """The fraction of each span at which `beyond(g)` first holds, and g just past it; 1 and 0 if it never does."""
    low, width, past = np.zeros(len(spans)), 1.0, np.zeros(len(spans))
    lines = np.arange(len(spans))
    for _ in range(rounds):
        width /= sections
        fractions = low[:, None] + width * np.arange(1, sections)
        u = starts[:, None] + fractions[..., None] * spans[:, None]
        g = np.column_stack([model.probe(u.reshape(-1, model.dimension)).reshape(fractions.shape), past])
        first = np.column_stack([beyond(g[:, :-1]), np.ones(len(spans), dtype=bool)]).argmax(axis=1)
        low, past = low + width * first, g[lines, first]
    return low + width / 2, past


def undefined_edges(model: Model, directions: Array, reach: float) -> Array:
    """Points where g stops being defined, nearest first, on rays from the origin and to undefined points met."""
    met, ends = model.undefined_points[:2], reach * directions
    ends = np.vstack([ends[model.explore(ends)], met])
    if not len(ends):
        return ends
    fraction, _ = crossings(model, np.zeros_like(ends), ends, lambda g: ~(g > -np.inf), sections=8, rounds=3)
    edges = fraction[:, None] * ends
    return np.asarray(edges[np.argsort(np.linalg.norm(edges, axis=1))])


@dataclass(frozen=True)
class Distance:
    """A stand-in for g with the same boundary and no jump: how far along `direction` failure begins."""

    model: Model
    direction: Array
    reach: float = 1.0  # standard deviations, each way along a line
    sections: int = 8
    rounds: int = 5

    @property
    def dimension(self) -> int:
        return self.model.dimension

    def probe(self, u: Array) -> Array:
        """NaN where the line meets no failure, or leaves the model's range before it does."""
        spans = np.broadcast_to(2 * self.reach * self.direction, u.shape)
        fraction, past = crossings(
            self.model, u - spans / 2, spans, lambda g: ~(g > 0), sections=self.sections, rounds=self.rounds
        )
        found = (np.abs(fraction - 0.5) < 0.499) & ~np.isnan(past)
        return np.where(found, self.reach * (2 * fraction - 1), np.nan)
