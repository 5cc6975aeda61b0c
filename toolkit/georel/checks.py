"""Input checks that give every module the same kind of message.

An impossible value raises an `InputError`, and an unlikely one gives a `GeorelWarning`. Most checks take the input's
name and its values, and return the values as a float or an array of floats. A solver's own draws may lie far out in a
tail, so while it evaluates a limit state nothing is called unlikely.
"""

import os
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from georel.errors import GeorelWarning, InputError

Array: TypeAlias = NDArray[Any]
# A float or an array of floats. A union would make every caller narrow it, so it is Any, as in NumPy's stubs.
Numbers: TypeAlias = Any


@dataclass
class Watch:
    """What the checks did during one run of a limit state.

    Attributes
    ----------
    generated : bool
        Whether the values are a solver's draws, and not the user's.
    checked : bool
        Whether the limit state made any check, and so could refuse a point.
    cautions : list of str
        The warnings that were held back.
    """

    generated: bool
    checked: bool = False
    cautions: list[str] = field(default_factory=list)


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


def plain(values: Numbers) -> Numbers:
    """Return a Python float for a single number, and an array otherwise."""
    array = np.asarray(values, dtype=float)
    return float(array) if array.ndim == 0 else array


def require(name: str, values: Numbers, accepted: Any, wanted: str) -> None:
    """Raise InputError unless `accepted` holds everywhere, quoting the first value for which it does not."""
    if watch := _WATCH.get():
        watch.checked = True
    if accepted is True or np.all(accepted):
        return
    values, accepted = np.broadcast_arrays(values, accepted)
    rejected = values[~accepted]
    count = f" ({rejected.size} of {values.size} values)" if values.size > 1 else ""
    raise InputError(f"{name} must be {wanted}, got {rejected[0]:g}{count}.", rejected=~accepted)


def numbers(name: str, values: Numbers) -> Numbers:
    """Return floats, which may be infinite or NaN. A masked entry is NaN, never the number beneath the mask."""
    try:
        if values is None or isinstance(values, str):
            raise TypeError
        return plain(np.ma.filled(values.astype(float), np.nan) if np.ma.is_masked(values) else values)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers, got {values!r:.80}.") from None


def finite(name: str, values: Numbers) -> Numbers:
    """Return the values, or raise InputError if any is infinite or NaN."""
    values = numbers(name, values)
    require(name, values, abs(values) < np.inf, "a finite number")
    return values


def positive(name: str, values: Numbers, *, infinite: bool = False) -> Numbers:
    """Return the values, or raise InputError unless all are above 0. With `infinite`, infinity is allowed."""
    values = numbers(name, values) if infinite else finite(name, values)
    require(name, values, values > 0, "greater than 0")
    return values


def non_negative(name: str, values: Numbers, *, infinite: bool = False) -> Numbers:
    """Return the values, or raise InputError if any is below 0. With `infinite`, infinity is allowed."""
    values = numbers(name, values) if infinite else finite(name, values)
    require(name, values, values >= 0, "0 or more")
    return values


def between(name: str, values: Numbers, low: float, high: float, unit: str = "") -> Numbers:
    """Return the values, or raise InputError unless all lie from `low` to `high`, both included."""
    values = finite(name, values)
    require(name, values, (values >= low) & (values <= high), f"between {low:g} and {high:g} {unit}".strip())
    return values


@contextmanager
def watched(*, generated: bool) -> Iterator[Watch]:
    """Hold warnings back inside a `with` block, so that a worker process can send them to the user's."""
    watch = Watch(generated)
    token = _WATCH.set(watch)
    try:
        yield watch
    finally:
        _WATCH.reset(token)


def generated_values() -> AbstractContextManager[Watch]:
    """Mark the values inside a `with` block as a solver's draws or a search's trials, which get no warning."""
    return watched(generated=True)


def typed_by_user() -> bool:
    """Tell whether the values being checked are the user's own, and not a solver's."""
    watch = _WATCH.get()
    return watch is None or not watch.generated


def caution(message: str) -> None:
    """Warn about the user's input, pointing at the user's own line of code."""
    if watch := _WATCH.get():
        if not watch.generated:
            watch.cautions.append(message)
        return
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith((os.path.dirname(__file__), "<string>")):
        frame = frame.f_back
        level += 1
    warnings.warn(message, GeorelWarning, stacklevel=level)


def plausible(
    name: str, values: Numbers, low: float, high: float, unit: str = "", *, below: str = "", above: str = ""
) -> Numbers:
    """Warn of a possible but unlikely value, and return the values.

    `below` and `above` name the likely mistake, such as MPa for kPa. An array is judged by its median, since its
    extremes may be the tails of a sample.
    """
    if typed_by_user() and np.size(values):
        typical = float(np.median(values) if np.ndim(values) else values)
        if typical < low or high < typical < np.inf:
            usual = f"{low:g} to {high:g} {unit}".strip()
            likely_mistake = below if typical < low else above
            caution(f"{name} = {typical:g} is outside the usual {usual}. {likely_mistake}".strip())
    return values


def plausible_cov(name: str, values: Numbers) -> Numbers:
    """Warn of a COV above 3, which even permeability, the most scattered of soil properties, seldom has."""
    return plausible(name, values, 0, 3, above="A COV is a fraction: 25 % is 0.25.")


def count(name: str, value: Any, minimum: int = 1) -> int:
    """Return a whole number of at least `minimum`, or raise InputError. 1e6 is as good as 1_000_000."""
    is_number = isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)
    if not (is_number and value >= minimum and float(value).is_integer()):
        raise InputError(f"{name} must be a whole number of at least {minimum}, got {value!r}.")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[Any]) -> None:
    """Raise InputError unless the value is one of the choices."""
    if value not in list(choices):
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def lengths(expected: int, **lists: Collection[Any]) -> None:
    """Raise InputError unless each of the named lists has the expected length."""
    for name, values in lists.items():
        if len(values) != expected:
            raise InputError(f"{name} must have {expected} value(s), got {len(values)}: {values!r:.80}.")


def common_shape(what: str, *values: Numbers) -> tuple[int, ...]:
    """Return the shape that the values broadcast to, or raise InputError."""
    shapes = [np.shape(value) for value in values]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(map(str, sorted(set(shapes) - {()})))
        raise InputError(f"The arrays in {what} must broadcast together; their shapes are {listed}.") from None


def sample(name: str, values: Numbers, minimum: int) -> Array:
    """Return a column of at least `minimum` observations with nothing missing, or raise InputError."""
    array = np.atleast_1d(numbers(name, values))
    if array.ndim != 1:
        raise InputError(f"{name} must be one column of values, got shape {array.shape}.")
    missing = np.flatnonzero(~np.isfinite(array))
    if missing.size:
        raise InputError(
            f"{name} has {missing.size} missing or infinite value(s), the first at position "
            f"{missing[0] + 1} of {array.size}. Fill them in or remove those rows."
        )
    if array.size < minimum:
        raise InputError(f"{name} needs at least {minimum} values, got {array.size}.")
    return np.asarray(array)


def random_generator(seed: int | None) -> np.random.Generator:
    """Return NumPy's generator for a seed. With None, each call draws other numbers."""
    return np.random.default_rng(None if seed is None else count("seed", seed, 0))
