"""Input checks that give every module the same kind of error message."""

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
    """What the checks did during one run of a limit state. `checked` means that it can refuse a point."""

    generated: bool
    checked: bool = False
    cautions: list[str] = field(default_factory=list)


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


def plain(values: Numbers) -> Numbers:
    """A Python float for a single number, and an array otherwise."""
    array = np.asarray(values, dtype=float)
    return float(array) if array.ndim == 0 else array


def require(name: str, values: Numbers, accepted: Any, wanted: str) -> None:
    """Raise unless `accepted` holds everywhere, quoting the first value for which it does not."""
    if watch := _WATCH.get():
        watch.checked = True
    if accepted is True or np.all(accepted):
        return
    values, accepted = np.broadcast_arrays(values, accepted)
    rejected = values[~accepted]
    count = f" ({rejected.size} of {values.size} values)" if values.size > 1 else ""
    raise InputError(f"{name} must be {wanted}, got {rejected[0]:g}{count}.", rejected=~accepted)


def numbers(name: str, values: Numbers) -> Numbers:
    """Floats, which may still be infinite or NaN. A masked entry is NaN, never the number beneath the mask."""
    try:
        if values is None or isinstance(values, str):
            raise TypeError
        return plain(np.ma.filled(values.astype(float), np.nan) if np.ma.is_masked(values) else values)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers, got {values!r:.80}.") from None


def finite(name: str, values: Numbers) -> Numbers:
    values = numbers(name, values)
    require(name, values, abs(values) < np.inf, "a finite number")
    return values


def positive(name: str, values: Numbers, *, infinite: bool = False) -> Numbers:
    values = numbers(name, values) if infinite else finite(name, values)
    require(name, values, values > 0, "greater than 0")
    return values


def non_negative(name: str, values: Numbers, *, infinite: bool = False) -> Numbers:
    values = numbers(name, values) if infinite else finite(name, values)
    require(name, values, values >= 0, "0 or more")
    return values


def between(name: str, values: Numbers, low: float, high: float, unit: str = "") -> Numbers:
    values = finite(name, values)
    require(name, values, (values >= low) & (values <= high), f"between {low:g} and {high:g} {unit}".strip())
    return values


@contextmanager
def watched(*, generated: bool) -> Iterator[Watch]:
    """Inside it, cautions are held and not shown, so that a worker can send them back."""
    watch = Watch(generated)
    token = _WATCH.set(watch)
    try:
        yield watch
    finally:
        _WATCH.reset(token)


def generated_values() -> AbstractContextManager[Watch]:
    """Inside it, values are a solver's draws or a search's trials, so nothing is judged to be a slip."""
    return watched(generated=True)


def typed_by_user() -> bool:
    watch = _WATCH.get()
    return watch is None or not watch.generated


def caution(message: str) -> None:
    """Warn about what the user typed, pointing at the user's own line."""
    if watch := _WATCH.get():
        if not watch.generated:
            watch.cautions.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith((os.path.dirname(__file__), "<string>")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GeorelWarning, stacklevel=level)


def plausible(
    name: str, values: Numbers, low: float, high: float, unit: str = "", *, below: str = "", above: str = ""
) -> Numbers:
    """Warn of a possible but unlikely value; `below` and `above` name the likely slip. Returns the values.

    An array is judged by its median, since its extremes may be the tails of a sample.
    """
    if typed_by_user() and np.size(values):
        typical = float(np.median(values) if np.ndim(values) else values)
        if typical < low or high < typical < np.inf:
            usual = f"{low:g} to {high:g} {unit}".strip()
            slip = below if typical < low else above
            caution(f"{name} = {typical:g} is outside the usual {usual}. {slip}".strip())
    return values


def plausible_cov(name: str, values: Numbers) -> Numbers:
    """Even permeability, the most scattered of soil properties, seldom has a COV above 3."""
    return plausible(name, values, 0, 3, above="A COV is a fraction: 25 % is 0.25.")


def count(name: str, value: Any, minimum: int = 1) -> int:
    """A whole number; 1e6 is as good as 1_000_000."""
    is_number = isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)
    if not (is_number and value >= minimum and float(value).is_integer()):
        raise InputError(f"{name} must be a whole number of at least {minimum}, got {value!r}.")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[Any]) -> None:
    if value not in list(choices):
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def lengths(expected: int, **lists: Collection[Any]) -> None:
    for name, values in lists.items():
        if len(values) != expected:
            raise InputError(f"{name} must have {expected} value(s), got {len(values)}: {values!r:.80}.")


def common_shape(what: str, *values: Numbers) -> tuple[int, ...]:
    """The shape that the values broadcast to."""
    shapes = [np.shape(value) for value in values]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(map(str, sorted(set(shapes) - {()})))
        raise InputError(f"The arrays in {what} must broadcast together; their shapes are {listed}.") from None


def sample(name: str, values: Numbers, minimum: int) -> Array:
    """A column of observations with nothing missing."""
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
    return np.random.default_rng(None if seed is None else count("seed", seed, 0))
