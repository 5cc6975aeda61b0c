"""The Nataf model: the correlation that normal variables need so that the physical ones have theirs."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss, hermevander
from numpy.polynomial.polynomial import polyder, polyval
from scipy import special

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.reliability.variables import RandomVariable

Correlation = Mapping[tuple[str, str], float]
NODES = 48


def correlated_pairs(names: Sequence[str], correlation: Any) -> dict[tuple[str, str], float]:
    """Pairs of names from a mapping, a DataFrame labelled by name, or a matrix in the order of `names`."""
    if correlation is None or isinstance(correlation, Mapping):
        return dict(correlation or {})
    if hasattr(correlation, "columns"):
        labels = list(correlation.columns)
        if not (set(labels) == set(correlation.index) <= set(names) and len(set(labels)) == len(labels)):
            raise InputError(f"A correlation table needs rows and columns named from {list(names)}, got {labels}.")
        names, correlation = labels, correlation.loc[labels, labels]
    matrix = checks.finite("correlation", correlation)
    if np.shape(matrix) != (len(names), len(names)):
        raise InputError(
            f"Give correlation as {{('R', 'Q'): 0.3, ...}}, or as a matrix with a row and a column for each of "
            f"{list(names)}; got shape {np.shape(matrix)}."
        )
    checks.require("The diagonal of correlation", matrix.diagonal(), np.isclose(matrix.diagonal(), 1), "1")
    checks.require("correlation", matrix, np.isclose(matrix, matrix.T), "symmetric")
    return {(names[i], names[j]): float(matrix[i, j]) for i, j in zip(*np.nonzero(np.triu(matrix, 1)), strict=True)}


class Nataf:
    """`root` correlates independent normals. It is symmetric, so α does not depend on the order of the variables.

    By Mehler's formula, a pair's Pearson correlation is a power series in that of their normals, whose
    coefficients are products of the two variables' Hermite coefficients. So all pairs are solved at once.
    """

    def __init__(self, variables: Mapping[str, RandomVariable], correlation: Correlation) -> None:
        names = list(variables)
        given: dict[tuple[int, ...], float] = {}
        for pair, value in correlation.items():
            if not (isinstance(pair, tuple) and len(pair) == 2 and pair[0] != pair[1] and {*pair} <= variables.keys()):
                raise InputError(f"A correlation needs two different random variables of {names}, got {pair!r}.")
            value = checks.between(f"The correlation of {pair}", value, -1, 1)
            if (known := given.setdefault(tuple(sorted(map(names.index, pair))), value)) != value:
                raise InputError(f"The correlation of {pair} is given twice, as {known} and {value}.")
        first, second = np.array(list(given)).T
        self._coefficients = np.zeros((len(names), NODES))
        for index in {*first, *second}:
            checks.finite(f"The std of the correlated variable {names[index]}", variables[names[index]].std)
            self._coefficients[index] = _hermite_coefficients(variables[names[index]])

        series, targets = (self._coefficients[first] * self._coefficients[second]).T, np.array(list(given.values()))
        lowest, highest = polyval(np.array([-1.0, 1.0]), series).T
        if (unreachable := (targets <= lowest + 1e-9) | (targets >= highest - 1e-9)).any():
            k = unreachable.argmax()
            raise InputError(
                f"The correlation of {names[first[k]], names[second[k]]} is {targets[k]}, but these two distributions "
                f"can only reach values strictly between {lowest[k]:.3f} and {highest[k]:.3f}."
            )
        rho = np.zeros(len(targets))
        for halving in range(1, 48):
            rho = rho + np.sign(targets - polyval(rho, series, tensor=False)) / 2**halving
        self.matrix = np.eye(len(names))
        self.matrix[first, second] = self.matrix[second, first] = rho

        values, vectors = np.linalg.eigh(self.matrix)
        if values[0] < 1e-10:
            raise InputError(
                f"The correlation matrix is not positive definite (smallest eigenvalue {values[0]:.3g}): the "
                "correlations contradict each other. Weaken them, and remember that a pair left out counts as 0."
            )
        self.root: Array = (vectors * np.sqrt(values)) @ vectors.T

    def change(self, index: int, before: RandomVariable, after: RandomVariable) -> Array:
        """How a row of `matrix` moves when its variable changes slightly and the Pearson correlations stay."""
        row = np.where(np.arange(len(self.matrix)) == index, 0, self.matrix[index])
        shift = self._coefficients * (_hermite_coefficients(after) - _hermite_coefficients(before))
        slope = polyval(row, polyder((self._coefficients * self._coefficients[index]).T), tensor=False)
        return np.asarray(-polyval(row, shift.T, tensor=False) / np.where(row == 0, 1, slope))


def correlation_root(variables: Mapping[str, RandomVariable], correlation: Correlation) -> Array:
    """The matrix that correlates independent normals."""
    return Nataf(variables, correlation).root if correlation else np.eye(len(variables))


@cache
def _quadrature() -> tuple[Array, Array]:
    """Gauss-Hermite nodes, and the weights that give each coefficient but the mean from the values there."""
    nodes, weights = hermegauss(NODES)
    polynomials = hermevander(nodes, NODES - 1) / np.sqrt(special.factorial(np.arange(NODES)))
    polynomials[:, 0] = 0
    return nodes, polynomials.T * weights / weights.sum()


def _hermite_coefficients(variable: RandomVariable) -> Array:
    nodes, weights = _quadrature()
    return np.asarray(weights @ (variable.from_normal(nodes) - variable.mean) / variable.std)
