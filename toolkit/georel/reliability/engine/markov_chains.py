"""Markov chains that stay within a region of standard normal space (Papaioannou et al. 2015)."""

from collections.abc import Callable

import numpy as np

from georel.checks import Array


def step_chains(
    margin: Callable[[Array], Array], u: Array, g: Array, threshold: float, stride: float, rng: np.random.Generator
) -> tuple[Array, Array, float]:
    """Move each point once within g <= threshold, and adjust the stride so that about 44 % of moves succeed."""
    trial = np.sqrt(1 - stride**2) * u + stride * rng.standard_normal(u.shape)
    trial_g = margin(trial)
    accepted = trial_g <= threshold
    stride = min(1.0, stride * float(np.exp(0.5 * (accepted.mean() - 0.44))))
    return np.where(accepted[:, None], trial, u), np.where(accepted, trial_g, g), stride
