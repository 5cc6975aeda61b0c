"""What it means when runs give exactly the same g: the model has a flat part, or it rounds.

Symmetry repeats values too, so the evidence has to come from `irregular`: g at the runs in no special direction.
"""

import numpy as np

from georel.checks import Array


def without_plateaus(g: Array, irregular: Array) -> Array:
    """A floor, a cap or a code such as -999 gives only a sign, so it becomes infinite.

    It shows as an extreme of g that comes twice, or as the only value that keeps coming; rounding repeats many.
    """
    distinct = np.unique(g[np.isfinite(g)])
    if len(distinct) < 5:
        return g
    flat = [value for value in (min(distinct[0], 0), max(distinct[-1], 0)) if _repeats(value, g, irregular)]
    values, counts = np.unique(irregular[np.isfinite(irregular) & ~np.isin(irregular, flat)], return_counts=True)
    if np.count_nonzero(counts > 1) == 1:
        flat += list(values[(counts >= 4) & (values != 0)])
    return np.where(np.isin(g, flat), np.where(g > 0, np.inf, -np.inf), g)


def step_offset(g: Array, irregular: Array) -> float:
    """Where failure starts if g is rounded: midway between the last failed step and the first safe one."""
    g = g[np.isfinite(g)]
    failed, safe = g[g <= 0], g[g > 0]
    if failed.size and safe.size and _repeats(failed.max(), g, irregular):
        return float(failed.max() + safe.min()) / 2
    return 0.0


def _repeats(value: float, g: Array, irregular: Array) -> bool:
    return bool(value in irregular and np.count_nonzero(g == value) > 1)
