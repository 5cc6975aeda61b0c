"""Notice that a sample was rounded, and find the interval (cell) of true values behind each recorded one.

Rounding makes ties, which a test of fit takes for a departure from any continuous distribution. The cases are:

- even steps, in any unit: whole degrees, also as radians;
- even steps before a common transform: the tangent of whole degrees;
- a mix of precisions: whole degrees from one laboratory and tenths from another, which are tested at the coarser;
- many repeats on uneven steps, as any other transform leaves. The cells then meet halfway between the values.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.summary import readable

SAME_VALUE = 1e-9  # of the sample's range; a smaller difference is floating-point error
ON_STEP = 1e-3  # of a step; a value this near to a step is on it, which allows for single precision
NEGLIGIBLE_STEP = 0.1  # of the standard error of the mean; it moves Kolmogorov-Smirnov's D by 2 % of its limit at most
MIN_DIFFERENT = 3  # any two values lie on even steps
MIN_DIFFERENT_TRANSFORMED = 5  # fewer could lie on the steps of one of the transforms by chance
STEPS_IN_SMALLEST_GAP = 10  # the most that are tried; in a sample with ties it is nearly always one
MAX_CELLS = 100_000
SPARE_CELLS = 4  # beyond each end of the sample, for simulated values; those further out are too rare to matter
COMMONEST_VALUES = 6  # the gaps between this many values are tried as the coarser step of a mix
MIX_SIGNIFICANCE = 1e-4  # small, because up to 15 steps are tried
MIX_SHARE = 0.25  # the least share of the values on the coarser step

Function = Callable[[Array], Array]

# What was done to the rounded values: its name, the function that undoes it, and the function itself
TRANSFORMS: tuple[tuple[str, Function, Function], ...] = (
    ("logarithm", np.exp, np.log),
    ("base-10 logarithm", lambda x: 10.0**x, np.log10),
    ("exponential", np.log, np.exp),
    ("square root", np.square, np.sqrt),
    ("square", np.sqrt, np.square),
    ("reciprocal", lambda x: -1 / x, lambda x: -1 / x),  # the sign keeps the order
    ("tangent", np.arctan, np.tan),
    ("sine", np.arcsin, np.sin),
)


@dataclass(frozen=True, eq=False)
class Rounding:
    """The values that could have been recorded, and the cell of true values behind each.

    Attributes
    ----------
    points : ndarray
        The values that could have been recorded, in increasing order.
    edges : ndarray
        The limits of their cells; one more than there are points.
    step : float
        The width of the cell at the sample's median.
    description : str
        What was noticed, in words that can follow "The values are".
    """

    points: Array
    edges: Array
    step: float
    description: str

    def cells(self, x: Array) -> tuple[Array, Array, Array]:
        """Return the lower edge, the recorded value and the upper edge for each x. Beyond the cells all three are x."""
        index = np.searchsorted(self.edges, x) - 1
        inside = (index >= 0) & (index < len(self.points))
        index = np.clip(index, 0, len(self.points) - 1)
        lower = np.where(inside, self.edges[index], x)
        upper = np.where(inside, self.edges[index + 1], x)
        return lower, np.where(inside, self.points[index], x), upper

    def recorded(self, x: Array, *, positive: bool) -> Array:
        """Round x. If it must stay `positive`, the cell around zero is represented by the middle of its upper part."""
        _, points, upper = self.cells(x)
        if positive:
            return np.where(points > ON_STEP * np.abs(upper), points, upper / 2)
        return points

    def sorted_off_edges(self, x: Array) -> Array:
        """Sort x, and put the values that lie on an edge (32.5 among whole degrees) on each side of it in turn."""
        nudges = np.resize([-ON_STEP, ON_STEP], len(x)) * np.diff(self.edges).min()
        return np.sort(np.sort(x) + nudges)


def find_rounding(x: Array) -> Rounding | None:
    """Return how the sample was rounded; None if it was not, or too finely to affect a test of fit."""
    values, counts = _different_values(x)
    if len(values) == len(x) or len(values) < MIN_DIFFERENT:
        return None

    step = _even_step(values, _negligible_step(x))
    transformed = _transformed_steps(x, values, step)
    if transformed is not None:
        return transformed

    # A change of units that was rounded again leaves fine steps, most of which are never used.
    steps_are_used = step is not None and np.quantile(np.diff(values), 0.25) < 1.5 * step
    uneven = _mostly_repeats(counts) and not steps_are_used

    mixed = _mixed_steps(x, values, counts, step)
    if mixed is not None:
        # If the values off the coarser step repeat as much as those on it, they are no finer: the steps are uneven.
        off_step = np.abs(mixed.recorded(values, positive=False) - values) > ON_STEP * mixed.step
        if not (uneven and _mostly_repeats(counts[off_step])):
            return mixed
    if uneven:
        return _uneven_steps(x, values)
    if step is not None:
        return _on_steps(x, values[0], step, f"rounded to steps of {readable(step)}")
    return None


def _mostly_repeats(counts: Array) -> bool:
    """Tell whether values occur twice or more on average. The commonest is left out: it may be a pile-up at a limit."""
    others = np.sort(counts)[:-1]
    return bool(len(others) > 0 and others.mean() >= 2)


def stated_rounding(x: Array, step: float) -> Rounding | None:
    """Return the rounding for a step that the user gave, through the commonest value; None for a step of 0."""
    step = checks.non_negative("rounding_step", step)
    if np.ndim(step) or step > np.ptp(x) * (1 + ON_STEP):
        raise InputError(f"rounding_step must be one number up to the sample's range of {np.ptp(x):g}, got {step}.")
    if step == 0 or np.ptp(x) / step > MAX_CELLS:
        return None
    values, counts = _different_values(x)
    return _on_steps(x, values[counts.argmax()], step, f"taken as rounded to steps of {readable(step)}")


def _different_values(x: Array) -> tuple[Array, Array]:
    """Return them in increasing order, and how often each occurs."""
    x = np.sort(x)
    starts = np.flatnonzero(np.diff(x, prepend=-np.inf) > SAME_VALUE * np.ptp(x))
    return x[starts], np.diff(starts, append=len(x))


def _negligible_step(x: Array) -> float:
    lower, upper = np.quantile(x, [0.25, 0.75])
    scatter = min(x.std(), (upper - lower) / 1.35)  # the second is the std of a normal, and ignores outliers
    return float(max(NEGLIGIBLE_STEP * scatter / np.sqrt(len(x)), np.ptp(x) / MAX_CELLS))


def _even_step(values: Array, smallest: float) -> float | None:
    """Return the largest step on which all the increasing values lie, unless it is below `smallest`."""
    gaps = np.diff(values)
    for parts in range(1, STEPS_IN_SMALLEST_GAP + 1):
        trial = gaps.min() / parts
        if trial < smallest:
            break
        positions = np.cumsum(np.rint(gaps / trial))
        step = np.ptp(values) / positions[-1]  # more exact than the trial
        if np.all(np.abs((values[1:] - values[0]) / step - positions) < ON_STEP):
            return float(step)
    return None


def _transformed_steps(x: Array, values: Array, own_step: float | None) -> Rounding | None:
    if len(values) < MIN_DIFFERENT_TRANSFORMED:
        return None
    for name, undo, transform in TRANSFORMS:
        with np.errstate(all="ignore"):
            before = undo(values)
            if not (np.all(np.isfinite(before)) and np.all(np.diff(before) > 0)):
                continue
            if not np.allclose(transform(before), values):  # a square root is never negative
                continue
            step = _even_step(before, _negligible_step(undo(x)))
        if step is None:
            continue
        # The squares of whole numbers are whole too, so the transform must explain the values with far fewer steps.
        if own_step is None or np.ptp(before) / step < np.ptp(values) / own_step / 2:
            description = f"the {name} of numbers rounded to steps of {readable(step)}"
            rounding = _on_steps(x, before[0], step, description, undo, transform)
            if rounding.edges[0] < values[0] and values[-1] < rounding.edges[-1]:
                return rounding
    return None


def _mixed_steps(x: Array, values: Array, counts: Array, fine_step: float | None) -> Rounding | None:
    """Look for a coarser step on which more of the values lie than chance would put there."""
    commonest = np.argsort(-counts, kind="stable")[:COMMONEST_VALUES]
    commonest = commonest[counts[commonest] > 1]
    origin = values[commonest[0]]
    others = values != origin  # the origin lies on every step, so it is no evidence
    total = counts[others].sum()
    fine_step = fine_step or _negligible_step(x)

    best_step = None
    best_p = MIX_SIGNIFICANCE
    for step in sorted({abs(a - b) for a, b in combinations(values[commonest], 2)}):
        if not 1.5 * fine_step < step < 1.5 * x.std():  # a wider gap is one between two groups
            continue
        positions = (values - origin) / step
        on_step = others & (np.abs(positions - np.rint(positions)) < ON_STEP)
        count = counts[on_step].sum()
        if on_step.sum() >= MIN_DIFFERENT and count >= MIX_SHARE * total:
            p = special.bdtrc(count - 1, total, fine_step / step)  # of so many or more by chance
            if p < best_p:
                best_step = float(step)
                best_p = p
    if best_step is None:
        return None
    return _on_steps(x, origin, best_step, f"partly rounded to steps of {readable(best_step)}")


def _on_steps(
    x: Array,
    origin: float,
    step: float,
    description: str,
    undo: Function = np.asarray,
    transform: Function = np.asarray,
) -> Rounding:
    """Return the cells of `transform(origin + k * step)`, for the whole numbers k that cover the sample."""
    first, last = np.rint((undo(np.array([x.min(), x.max()])) - origin) / step)
    before = origin + step * np.arange(first - SPARE_CELLS - 0.5, last + SPARE_CELLS + 1, 0.5)
    with np.errstate(all="ignore"):
        marks = transform(before)  # an edge, a point, an edge, and so on
        exists = np.isfinite(marks) & (np.abs(undo(marks) - before) < ON_STEP * step)

    # Keep the cells that the transform can reach: there is no logarithm of the cell around zero.
    kept = exists[:-1:2] & exists[1::2] & exists[2::2]
    edges = np.append(marks[:-1:2][kept], marks[2::2][kept][-1])
    return _rounding(x, marks[1::2][kept], edges, description)


def _uneven_steps(x: Array, values: Array) -> Rounding:
    gaps = np.diff(values)
    spare = np.arange(1, SPARE_CELLS + 2)
    below = values[0] - gaps[:2].min() * spare[::-1]  # the outermost gap may span several steps
    above = values[-1] + gaps[-2:].min() * spare
    points = np.concatenate([below, values, above])
    edges = (points[1:] + points[:-1]) / 2
    return _rounding(x, points[1:-1], edges, f"taken as rounded, since only {len(values)} different ones occur")


def _rounding(x: Array, points: Array, edges: Array, description: str) -> Rounding:
    at_median = np.abs(points - np.median(x)).argmin()
    return Rounding(points, edges, float(f"{np.diff(edges)[at_median]:.12g}"), description)
