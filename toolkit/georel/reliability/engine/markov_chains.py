"""Markov chains that stay within a region of standard normal space (Papaioannou et al. 2015)."""

from collections.abc import Callable

import numpy as np

from georel.checks import Array
from georel.reliability.probability import MAX_BETA

TARGET_ACCEPTANCE = 0.44  # the share of accepted moves that adaptive conditional sampling aims at
ADAPTATION_RATE = 0.5  # how quickly the stride follows; at this rate it changes by at most a third in a step
FIRST_STRIDE = 0.5  # midway between standing still and an independent draw


def step_chains(
    margin: Callable[[Array], Array], u: Array, g: Array, threshold: float, stride: float, rng: np.random.Generator
) -> tuple[Array, Array, float]:
    """Move each chain once, within the region where the margin is at most `threshold`.

    Parameters
    ----------
    margin : callable
        Gives g at rows of points in standard normal space.
    u, g : ndarray
        Each chain's point, and the margin there.
    threshold : float
        A chain whose move would take g above this stays where it is.
    stride : float
        The size of a move, from 0 (none) to 1 (an independent draw).
    rng : numpy.random.Generator
        The source of the moves.

    Returns
    -------
    tuple
        The new `u` and `g`, and the stride for the next step.
    """
    # This mix of the old point and fresh noise is standard normal again, so only the region can reject it.
    trial = np.sqrt(1 - stride**2) * u + stride * rng.standard_normal(u.shape)
    trial_g = margin(trial)
    accepted = trial_g <= threshold
    u = np.where(accepted[:, None], trial, u)
    g = np.where(accepted, trial_g, g)

    growth = float(np.exp(ADAPTATION_RATE * (accepted.mean() - TARGET_ACCEPTANCE)))
    return u, g, min(1.0, stride * growth)


def exaggerated_sample(size: int, dimension: int, scale: float, rng: np.random.Generator) -> Array:
    """Draw points with `scale` times the usual scatter, to find rare regions that chains can start in."""
    return np.clip(scale * rng.standard_normal((size, dimension)), -MAX_BETA, MAX_BETA)


def walk_within(margin: Callable[[Array], Array], u: Array, steps: int, rng: np.random.Generator) -> Array:
    """Walk points within the region where the margin is at most 0. They drift to its most likely part."""
    if not len(u):
        return u
    g = np.zeros(len(u))
    stride = FIRST_STRIDE
    for _ in range(steps):
        u, g, stride = step_chains(margin, u, g, 0.0, stride, rng)
    return u
