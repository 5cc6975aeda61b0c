"""Whether the numbers of one row are the mean, the sum or another statistic of other rows.

The thresholds are rules of thumb, with no source but the example tables of the tests.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from georel.checks import Array

# Statistics that a real test equals only by chance. Spreads may divide by n - 1 or by n, and a COV may be in %.
COMPUTED: dict[str, Callable[[Array], Any]] = {
    "sum": np.sum,
    "mean": np.mean,
    "standard deviation": lambda x: [x.std(ddof=1), x.std()],
    "variance": lambda x: [x.var(ddof=1), x.var()],
    "COV": lambda x: np.outer([x.std(ddof=1), x.std()], [1, 100]) / (x.mean() or np.nan),
}
# Statistics that a real test often equals, and so are weaker evidence.
PICKED: dict[str, Callable[[Array], Any]] = {"minimum": np.min, "maximum": np.max, "median": np.median, "count": len}
STATISTICS = COMPUTED | PICKED

# A number equals a statistic if it is within half of its last digit, kept between these shares of its value.
HALF_A_DIGIT = 0.51
LABELLED_TOLERANCE = (0.005, 0.2)  # for a row with a label such as "Mean"
UNLABELLED_TOLERANCE = (0, 0.02)
# The fewest values that a statistic is computed from.
LABELLED_MIN_VALUES = 2
UNLABELLED_MIN_VALUES = 3
# A real test seldom lies outside the range of the others, and almost never at the sum of many.
OUTSIDE_RANGE_CHANCE = 0.2
SUM_CHANCE = 1e-4
SUM_MIN_VALUES = 5
# For recognising a standard deviation in the row below a mean.
SPREAD_TOLERANCE = 0.05
SPREAD_MIN_VALUES = 4


@dataclass(frozen=True)
class Match:
    """A statistic that some of a row's numbers equal. The defaults stand for no match."""

    statistic: str = ""
    share: float = 0  # of the row's numbers
    cells: int = 0  # how many numbers that is
    chance: float = 1  # roughly, the probability that a real test would match as well

    @property
    def is_computed(self) -> bool:
        """Whether the statistic is one that a real test equals only by chance."""
        return self.statistic in COMPUTED


def best_match(row: Array, row_sets: list[Array], *, labelled: bool, nameless: bool) -> Match:
    """Return the statistic, of any of these sets of rows, that explains most of the row's numbers."""
    matches = []
    for others in row_sets:
        matches += _matches(row, others, labelled, nameless)
    return max(matches, key=lambda match: (match.share, match.is_computed, -match.chance), default=Match())


def _matches(row: Array, others: Array, labelled: bool, nameless: bool) -> list[Match]:
    min_values = LABELLED_MIN_VALUES if labelled else UNLABELLED_MIN_VALUES
    chances: dict[str, list[float]] = {name: [] for name in STATISTICS}
    compared = 0
    for value, column in zip(row, others.T, strict=True):
        column = column[np.isfinite(column)]
        if np.isnan(value) or len(column) < min_values or np.all(column == value):
            continue
        compared += 1
        tolerance = _tolerance(value, labelled, nameless)
        for name, statistic in STATISTICS.items():
            if np.any(np.abs(np.subtract(statistic(column), value)) <= tolerance):
                chances[name].append(_chance(name, value, column, tolerance))

    matches = []
    for name, by_cell in chances.items():
        if by_cell:
            matches.append(Match(name, len(by_cell) / compared, len(by_cell), float(np.prod(by_cell))))
    return matches


def _last_digit(value: float) -> float:
    """Return the size of the last digit that is not zero: 0.01 for 2.35, and 100 for 2300."""
    digits, exponent = f"{value:.9e}".split("e")
    decimals = len(digits.partition(".")[2].rstrip("0"))
    return 10.0 ** (int(exponent) - decimals)


def _tolerance(value: float, labelled: bool, nameless: bool) -> float:
    least, most = LABELLED_TOLERANCE if labelled else UNLABELLED_TOLERANCE
    coarsest_rounding = 10 if nameless else 1
    rounding = min(_last_digit(value), coarsest_rounding)
    return float(np.clip(HALF_A_DIGIT * rounding, least * abs(value), most * abs(value)))


def _chance(statistic: str, value: float, column: Array, tolerance: float) -> float:
    """Estimate how often a real value would fall this close to the statistic."""
    step = _last_digit(value)
    chance = float(min(max(step, tolerance) / (np.ptp(column) or step), 1))
    if column.min() <= value <= column.max():
        return chance
    if statistic == "sum" and len(column) >= SUM_MIN_VALUES:
        return SUM_CHANCE
    return chance * OUTSIDE_RANGE_CHANCE


def is_spread_of(row: Array, others: Array) -> bool:
    """Tell whether every number of the row is the standard deviation of its column, and below all its values."""
    for value, column in zip(row, others.T, strict=True):
        if not np.isfinite(value):
            continue
        if np.isfinite(column).sum() < SPREAD_MIN_VALUES or value >= np.nanmin(column):
            return False
        tolerance = SPREAD_TOLERANCE * value
        rounding = 0.5 if value % 1 == 0 else 0
        if abs(np.nanstd(column, ddof=1) - value) > max(tolerance, rounding):
            return False
    return bool(np.isfinite(row).any())
