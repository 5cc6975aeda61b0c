"""Finding a boundary by searching along straight lines, where g jumps or has no value and so has no useful slope."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from georel.checks import Array
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.refusals import Outcome

HALVINGS_PER_BATCH = 3  # a vectorized model runs 7 points about as fast as 1, and they cut a line into 2³ sections
EDGE_HALVINGS = 9  # finds an edge to 1/512 of its ray, which is 0.016 standard deviations on the longest
RAYS_TO_KNOWN_POINTS = 2  # the likeliest undefined points met so far get a ray each, in case the fixed rays miss
START_OF_LINE = 0.001  # a crossing in this first fraction of a line means that the line began past the boundary


def crossings(
    model: Model, starts: Array, spans: Array, beyond: Callable[[Outcome], Array], halvings: int, *, frugal: bool
) -> tuple[Array, Array]:
    """Find where each of some lines crosses a boundary.

    Parameters
    ----------
    model : Model
        The limit state.
    starts, spans : ndarray
        A row for each line, which runs from its start to its start plus its span, in standard normal space.
    beyond : callable
        Tells from an Outcome which of its points are past the boundary.
    halvings : int
        How many times the stretch that holds the crossing is halved.
    frugal : bool
        True bisects, for the fewest runs. False tries several points of each line at once, for the fewest batches.

    Returns
    -------
    fraction : ndarray
        How far along each span the crossing is. It is nearly 1 if there is none.
    fails : ndarray of bool
        Whether g <= 0 just past the crossing.
    """
    halvings_per_round = 1 if frugal else HALVINGS_PER_BATCH
    sections = 2**halvings_per_round
    lines = np.arange(len(spans))
    past_the_end = np.ones(len(spans), dtype=bool)

    # Each line's crossing lies between the fractions `low` and `low + width`.
    low = np.zeros(len(spans))
    width = 1.0
    fails = np.zeros(len(spans), dtype=bool)
    for _ in range(halvings // halvings_per_round):
        # Run the points that cut that stretch into sections. The arrays have a row for each line.
        width /= sections
        fractions = low[:, None] + width * np.arange(1, sections)
        u = starts[:, None] + fractions[..., None] * spans[:, None]
        outcome = model.outcome(u.reshape(-1, model.dimension))
        is_beyond = beyond(outcome).reshape(fractions.shape)
        has_failed = outcome.g.reshape(fractions.shape) <= 0

        # Keep the first section that ends past the boundary. The end of the last is known from the round before.
        section = np.column_stack([is_beyond, past_the_end]).argmax(axis=1)
        fails = np.column_stack([has_failed, fails])[lines, section]
        low = low + width * section
    return low + width / 2, fails


def failed_or_undefined(outcome: Outcome) -> Array:
    """Mark the points where g is at most 0, or has no value."""
    return np.asarray(outcome.undefined | (outcome.g <= 0))


def undefined_edges(model: Model, directions: Array, reach: float) -> Array:
    """Return points where g stops being defined, nearest first.

    They are looked for on rays of length `reach` from the origin, and on the way to undefined points already met.
    """
    rays = model.problem.correlated(directions)  # an axis becomes the shortest way into its variable's tail
    ray_ends = reach * rays / np.linalg.norm(rays, axis=1, keepdims=True)
    known = model.undefined_points[:RAYS_TO_KNOWN_POINTS]
    known = known[known.any(axis=1)]  # the origin itself gives no direction

    undefined_ends = np.vstack([ray_ends[model.explore(ray_ends)], known])
    if not len(undefined_ends):
        return undefined_ends

    fraction, _ = crossings(
        model,
        starts=np.zeros_like(undefined_ends),
        spans=undefined_ends,
        beyond=lambda outcome: outcome.lost,
        halvings=EDGE_HALVINGS,
        frugal=not model.problem.vectorized,
    )
    edges = fraction[:, None] * undefined_ends
    nearest_first = np.argsort(np.linalg.norm(edges, axis=1))
    return np.asarray(edges[nearest_first])


@dataclass(frozen=True)
class Distance:
    """The distance from a point to failure, along a fixed direction.

    It is zero on the same boundary as g and has the same sign, but it has no jump. So a solver can use it for g.

    Attributes
    ----------
    model : Model
        The limit state.
    direction : ndarray
        A unit vector that points towards failure.
    frugal : bool
        Whether to spare runs and not batches, as in `crossings`.
    reach : float
        How far the boundary is looked for each way from a point, in standard deviations.
    halvings : int
        How many times that line is halved. The defaults find the boundary to 0.0005 standard deviations.
    """

    model: Model
    direction: Array
    frugal: bool
    reach: float = 1.0
    halvings: int = 12

    @property
    def dimension(self) -> int:
        """The number of random variables."""
        return self.model.dimension

    def probe(self, u: Array) -> Array:
        """Return the distance from each row of u; NaN if its line meets no failure, or leaves the range of g first."""
        spans = np.broadcast_to(2 * self.reach * self.direction, u.shape)
        starts = u - spans / 2
        fraction, fails = crossings(self.model, starts, spans, failed_or_undefined, self.halvings, frugal=self.frugal)
        found = fails & (fraction > START_OF_LINE)
        distance = self.reach * (2 * fraction - 1)
        return np.where(found, distance, np.nan)
