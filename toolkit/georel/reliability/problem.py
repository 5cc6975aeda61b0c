"""A limit state with its variables, and the map between physical and standard normal space."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from georel import checks
from georel.checks import Array
from georel.errors import InputError, LimitStateError
from georel.reliability.engine.refusals import REFUSALS, UNDEFINED_MARGINS, Outcome, margins_where_defined
from georel.reliability.nataf import Correlation, Nataf, correlated_pairs
from georel.reliability.variables import RandomVariable
from georel.summary import Summarised


class Problem(Summarised):
    """Failure is `limit_state(**variables) <= 0`.

    The function gets one keyword array for each random variable, or one number at a time with
    `vectorized=False`. A plain number among the variables is a constant. `correlation` maps pairs of
    names to the Pearson correlation of the physical variables; it may also be a DataFrame labelled by name,
    or a matrix in the order of the random variables.

    Where g is NaN, or a soil model refuses the point, `undefined` decides: "fail", "safe", or "error",
    which still answers, with a note, if such points have under 1 % of the probability of failure.
    """

    def __init__(
        self,
        limit_state: Callable[..., Any],
        variables: Mapping[str, RandomVariable | float],
        *,
        correlation: Correlation | ArrayLike | None = None,
        vectorized: bool = True,
        undefined: str = "error",
    ) -> None:
        if not isinstance(variables, Mapping):
            raise InputError("Give variables as {'R': variable, ...}, with a name for each.")
        _check_arguments(limit_state, variables)
        checks.one_of("undefined", undefined, UNDEFINED_MARGINS)
        self.limit_state, self.vectorized, self.undefined = limit_state, vectorized, undefined
        self.variables = dict(variables)
        self.random = {name: item for name, item in variables.items() if isinstance(item, RandomVariable)}
        self.constants = {
            name: int(item) if isinstance(item, np.integer) else item  # NumPy's whole numbers overflow silently
            for name, item in variables.items()
            if name not in self.random
        }
        for name, item in variables.items():
            if not isinstance(item, RandomVariable | int | float | np.number):
                raise InputError(
                    f"Variable {name} must be a random variable or a number, got {item!r:.80}. "
                    "Wrap a scipy distribution in from_scipy()."
                )
            if not isinstance(item, RandomVariable):
                checks.finite(f"Constant {name}", item)
            elif np.ndim(item.mean) or np.ndim(item.std):
                raise InputError(f"Variable {name} must have one mean and one std, got {item}.")
        if not self.random:
            raise InputError("A problem needs at least one random variable; all of these are constants.")
        self.names = list(self.random)
        self.correlation = correlated_pairs(self.names, correlation)
        self.nataf = Nataf(self.random, self.correlation) if self.correlation else None

    def correlated(self, u: Array) -> Array:
        """How far each variable is into its own tail, as a standard normal value."""
        return u if self.nataf is None else (self.nataf.root @ u.T).T

    def to_physical(self, u: Array) -> dict[str, Any]:
        """Physical values at points of standard normal space, given with a row for each point."""
        rows = self.correlated(u).T
        return {name: item.from_normal(row) for (name, item), row in zip(self.random.items(), rows, strict=True)}

    def to_normal(self, point: Mapping[str, float]) -> Array:
        """One physical point in standard normal space."""
        if missing := [name for name in self.names if name not in point]:
            raise InputError(f"A point needs a value for each of {self.names}; {missing} missing.")
        z = np.array([item.to_normal(point[name]) for name, item in self.random.items()])
        if not np.isfinite(z).all():
            raise InputError(f"The point {dict(point)} lies outside the range of its variables.")
        return z if self.nataf is None else np.linalg.solve(self.nataf.root, z)

    def evaluate(self, values: Mapping[str, Array]) -> Array:
        """g at physical values: one array of equal length for each random variable."""
        return self._margins(values) if self.undefined == "error" else self.attempt(values).g

    def attempt(self, values: Mapping[str, Array], *, typed: bool = False) -> Outcome:
        """As `evaluate`, but a refused point spoils no other. Only `typed` values are judged for slips."""
        columns = {name: np.asarray(values[name]) for name in self.names}
        with checks.watched(generated=not typed) as watch:
            if self.vectorized:
                g, refusal = margins_where_defined(self._margins, columns)
            else:
                refusals: list[Exception] = []
                g, refusal = self._margins(columns, refusals), next(iter(refusals), None)
        if typed and refusal and not self.attempt(values).undefined.any():
            raise refusal  # only a guard against slips objects
        undefined = np.isnan(g)
        if undefined.any():
            g = np.where(undefined, UNDEFINED_MARGINS[self.undefined], g)
        return Outcome(g, undefined, refusal, watch.checked, watch.cautions)

    def _margins(self, values: Mapping[str, Array], refusals: list[Exception] | None = None) -> Array:
        size = len(values[self.names[0]])
        try:
            with np.errstate(all="ignore"):  # solvers report NaN themselves, with the point that gave it
                if self.vectorized:
                    g = self.limit_state(**values, **self.constants)
                else:
                    g = [self._at({name: float(values[name][i]) for name in values}, refusals) for i in range(size)]
        except (TypeError, ValueError) as error:
            if self.vectorized and "truth value" in str(error):
                raise LimitStateError(
                    "The limit state cannot take arrays: it uses `if` (or and, or, min, max) on an array of samples. "
                    "Write np.where(condition, a, b), np.minimum or np.maximum, or pass vectorized=False."
                ) from error
            if self.vectorized and "to Python scalars" in str(error):
                raise LimitStateError(
                    f"The limit state cannot take arrays ({error}). Use NumPy's functions, or pass vectorized=False."
                ) from error
            raise
        g = np.ma.filled(g.astype(float), np.nan) if np.ma.is_masked(g) else np.asarray(g)
        if g.shape != (size,) or g.dtype.kind not in "fiu":
            raise LimitStateError(
                f"The limit state must return one real number for each of the {size} points (a margin such as "
                f"R - Q), got shape {g.shape} of {g.dtype}. For a scalar function pass vectorized=False."
            )
        return np.asarray(g, dtype=float)

    def _at(self, point: dict[str, float], refusals: list[Exception] | None) -> Any:
        try:
            g = self.limit_state(**point, **self.constants)
        except REFUSALS as error:
            if refusals is None:
                raise
            refusals.append(error)
            return np.nan
        except ValueError as error:
            if "math domain" in str(error) or "expected a" in str(error):
                return np.nan  # the math module raises where NumPy returns NaN
            raise
        return np.nan if isinstance(g, complex) else g  # and Python's (-1.0) ** 0.5 is complex

    def summary(self) -> tuple[str, dict[str, Any]]:
        pairs = {f"ρ({a}, {b})": value for (a, b), value in self.correlation.items()}
        return "Problem", {**self.variables, **pairs}


def _check_arguments(limit_state: Callable[..., Any], names: Collection[str]) -> None:
    if not callable(limit_state):
        raise InputError(f"The limit state must be a function, got {limit_state!r}.")
    signature = inspect.signature(limit_state)
    try:
        signature.bind(**dict.fromkeys(names))
    except TypeError as error:
        raise InputError(
            f"The limit state takes ({', '.join(signature.parameters)}) but the variables are "
            f"({', '.join(map(str, names))}): {error}."
        ) from None
