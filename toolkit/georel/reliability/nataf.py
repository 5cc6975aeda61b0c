"""The Nataf model: the correlation that normal variables need so that the physical ones have theirs."""

from collections.abc import Mapping

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.reliability.variables import RandomVariable

Correlation = Mapping[tuple[str, str], float]


def correlation_root(variables: Mapping[str, RandomVariable], correlation: Correlation) -> Array:
    """The matrix that correlates independent normals.

    It is the symmetric square root, so α does not depend on the order of the variables.
    """
    names = list(variables)
    matrix = np.eye(len(names))
    given: dict[frozenset[str], float] = {}
    for pair, value in correlation.items():
        if not (isinstance(pair, tuple) and len(pair) == 2 and len(set(pair) & set(names)) == 2):
            raise InputError(f"A correlation needs two different random variables of {names}, got {pair!r}.")
        value = checks.between(f"The correlation of {pair}", value, -1, 1)
        if given.setdefault(frozenset(pair), value) != value:
            raise InputError(f"The correlation of {pair} is given twice, as {given[frozenset(pair)]} and {value}.")
        i, j = names.index(pair[0]), names.index(pair[1])
        matrix[i, j] = matrix[j, i] = _normal_correlation(variables[pair[0]], variables[pair[1]], value, pair)
    values, vectors = np.linalg.eigh(matrix)
    if values[0] < 1e-10:
        raise InputError(
            f"The correlation matrix is not positive definite (smallest eigenvalue {values[0]:.3g}): the "
            "correlations contradict each other. Weaken them, and remember that a pair left out counts as 0."
        )
    return np.asarray((vectors * np.sqrt(values)) @ vectors.T)


def _normal_correlation(first: RandomVariable, second: RandomVariable, target: float, pair: object) -> float:
    from scipy.optimize import brentq

    checks.finite(f"The standard deviations of the correlated pair {pair}", [first.std, second.std])
    nodes, weights = np.polynomial.hermite_e.hermegauss(48)
    weights = weights / weights.sum()
    x = (first.from_normal(nodes) - first.mean) / first.std

    def pearson(rho: float) -> float:
        y = second.from_normal(rho * nodes[:, None] + np.sqrt(1 - rho**2) * nodes)
        return float((weights * x) @ ((y - second.mean) / second.std) @ weights)

    lowest, highest = pearson(-1), pearson(1)
    if not lowest + 1e-9 < target < highest - 1e-9:
        raise InputError(
            f"The correlation of {pair} is {target}, but these two distributions can only reach values "
            f"strictly between {lowest:.3f} and {highest:.3f}."
        )
    return float(brentq(lambda rho: pearson(rho) - target, -1, 1, xtol=1e-13))
