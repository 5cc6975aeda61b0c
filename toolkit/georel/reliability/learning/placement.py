"""Where to run a model when there is no surrogate to ask: the first runs, and those that explore."""

import numpy as np
from scipy import special

from georel.checks import Array
from georel.reliability.problem import Problem

# Distances from the origin are in standard deviations.
FARTHEST = 8.0  # beyond this, Φ(u) is too near 1 to be inverted accurately
FARTHEST_EXPLORED = FARTHEST - 0.5  # leaves room for RADIUS_SCATTER

SPREAD = 9  # the number of first runs in no special direction
SPREAD_RADII = (4.5, 2.0)  # they lie at the usual values of β
TAIL_RADIUS = 5.0  # two more lie this far into each variable's tails

EXPLORE_EVERY = 4  # one run in so many looks for a failure region not yet seen
WORTH_FINDING = 0.02  # it looks as far out as a region could add this share to pf
NEAREST_EXPLORED = 0.75  # and no nearer than this share of that reach,
NEAREST_WITHOUT_FAILURE = 0.3  # or this share, while no failure is predicted anywhere
TRIAL_POINTS = 200  # it is the loneliest of so many random points,
RADIUS_SCATTER = (0.95, 1.05)  # whose distances vary by these factors


def normal_root(problem: Problem) -> Array:
    """Return the matrix that turns a point of standard normal space into each variable's own normal score."""
    if problem.nataf is None:
        return np.eye(len(problem.names))
    return problem.nataf.root


def first_points(root: Array, rng: np.random.Generator) -> Array:
    """Return the medians, points in well spread directions, and both tails of each variable, where models give out."""
    tails = TAIL_RADIUS * np.vstack([root, -root])
    u = np.zeros((1, len(root)))
    for radius in np.linspace(*SPREAD_RADII, SPREAD):
        u = np.vstack([u, loneliest(np.vstack([u, tails]), radius, rng)])
    return np.vstack([u, tails])


def is_irregular(runs: int, dimension: int) -> Array:
    """Mark the runs in no special direction: all but the medians and the tails of `first_points`."""
    irregular = np.ones(runs, dtype=bool)
    irregular[0] = False
    irregular[1 + SPREAD : 1 + SPREAD + 2 * dimension] = False
    return irregular


def refining_runs(made: int, count: int) -> int:
    """Return how many of the next `count` runs refine the boundary, after `made` runs. The others explore."""
    exploring = (made + count) // EXPLORE_EVERY - made // EXPLORE_EVERY
    return count - exploring


def exploring_reach(rare: float) -> float:
    """Return how far out a failure region could matter, beside one of probability `rare`."""
    return float(min(-special.ndtri(WORTH_FINDING * rare), FARTHEST_EXPLORED))


def exploring_point(u: Array, rare: float, rng: np.random.Generator) -> Array:
    """Return a point that is far from the runs `u`, and near enough to the origin to matter."""
    runs, dimension = u.shape
    reach = exploring_reach(rare)
    nearest = NEAREST_EXPLORED if rare else NEAREST_WITHOUT_FAILURE
    radius = reach * rng.uniform(nearest, 1.0)

    # Among many directions a region is easier to hit from afar, where it fills more of the view.
    every_other_time = (runs // EXPLORE_EVERY) % 2 == 1
    if dimension > 2 and every_other_time:
        radius = min(reach * (1 + np.log(dimension / 2) / 2), FARTHEST_EXPLORED)
    return loneliest(u, radius, rng)


def loneliest(u: Array, radius: float, rng: np.random.Generator) -> Array:
    """Return the point at about this distance from the origin that is farthest from all of u."""
    trials = rng.standard_normal((TRIAL_POINTS, u.shape[1]))
    radii = radius * rng.uniform(*RADIUS_SCATTER, (TRIAL_POINTS, 1))
    trials *= radii / np.linalg.norm(trials, axis=1, keepdims=True)
    distances = np.linalg.norm(trials[:, None] - u, axis=2).min(axis=1)
    return np.asarray(trials[distances.argmax()])
