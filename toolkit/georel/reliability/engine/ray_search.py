"""Where g jumps to infinity or has no value, slopes say nothing; the boundary is found along lines instead."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from georel.checks import Array
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.refusals import Outcome


def crossings(
    model: Model, starts: Array, spans: Array, beyond: Callable[[Outcome], Array], halvings: int, *, frugal: bool
) -> tuple[Array, Array]:
    """The fraction of each span at which `beyond` first holds (nearly 1 if never), and whether g fails just past it.

    A `frugal` search bisects, for the fewest runs. Otherwise it tries 7 points at once, for the fewest batches.
    """
    sections, rounds = (2, halvings) if frugal else (8, halvings // 3)
    low, width, fails = np.zeros(len(spans)), 1.0, np.zeros(len(spans), dtype=bool)
    lines, end = np.arange(len(spans)), np.ones(len(spans), dtype=bool)
    for _ in range(rounds):
        width /= sections
        fractions = low[:, None] + width * np.arange(1, sections)
        u = starts[:, None] + fractions[..., None] * spans[:, None]
        outcome = model.outcome(u.reshape(-1, model.dimension))
        first = np.column_stack([beyond(outcome).reshape(fractions.shape), end]).argmax(axis=1)
        fails = np.column_stack([outcome.g.reshape(fractions.shape) <= 0, fails])[lines, first]
        low = low + width * first
    return low + width / 2, fails


def failed_or_undefined(outcome: Outcome) -> Array:
    return np.asarray(outcome.undefined | (outcome.g <= 0))


def undefined_edges(model: Model, directions: Array, reach: float) -> Array:
    """Points where g stops being defined, nearest first, on rays from the origin and to undefined points met."""
    rays = model.problem.correlated(directions)  # an axis becomes the shortest way into its variable's tail
    met, ends = model.undefined_points[:2], reach * rays / np.linalg.norm(rays, axis=1, keepdims=True)
    ends = np.vstack([ends[model.explore(ends)], met[met.any(axis=1)]])
    if not len(ends):
        return ends
    frugal = not model.problem.vectorized
    fraction, _ = crossings(model, np.zeros_like(ends), ends, lambda outcome: outcome.lost, 9, frugal=frugal)
    edges = fraction[:, None] * ends
    return np.asarray(edges[np.argsort(np.linalg.norm(edges, axis=1))])


@dataclass(frozen=True)
class Distance:
    """A stand-in for g with the same boundary and no jump: how far along `direction` failure begins."""

    model: Model
    direction: Array
    frugal: bool
    reach: float = 1.0  # standard deviations, each way along a line
    halvings: int = 12

    @property
    def dimension(self) -> int:
        return self.model.dimension

    def probe(self, u: Array) -> Array:
        """NaN where the line meets no failure, or leaves the model's range before it does."""
        spans = np.broadcast_to(2 * self.reach * self.direction, u.shape)
        fraction, fails = crossings(
            self.model, u - spans / 2, spans, failed_or_undefined, self.halvings, frugal=self.frugal
        )
        return np.where(fails & (fraction > 0.001), self.reach * (2 * fraction - 1), np.nan)
