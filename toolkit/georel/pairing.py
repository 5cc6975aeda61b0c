"""Pair the rows of pandas Series by their labels, where NumPy would pair them by position."""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from georel import checks

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def aligned(**inputs: Any) -> tuple[Any, ...]:
    """Put every Series or DataFrame among the inputs in the order of the first one.

    If two have the same labels in different orders, the later one is reordered, with a warning. If their labels
    differ, or repeat so that rows cannot be told apart, they stay paired by position, with a warning.

    Parameters
    ----------
    **inputs
        The values that are to be paired row by row, under the names that a warning should use. Anything without
        labels, such as an array, a number or None, is passed through.

    Returns
    -------
    tuple
        The inputs, in the order given.

    Examples
    --------
    >>> import pandas as pd, warnings
    >>> from georel.pairing import aligned
    >>> measured = pd.Series([900, 1500], index=["P1", "P2"])
    >>> predicted = pd.Series([1400, 1000], index=["P2", "P1"])
    >>> with warnings.catch_warnings(action="ignore"):
    ...     measured, predicted = aligned(measured=measured, predicted=predicted)
    >>> predicted.tolist()
    [1000, 1400]
    """
    labelled = [name for name, value in inputs.items() if has_labels(value)]
    for name in labelled[1:]:
        first = labelled[0]
        inputs[name] = _in_order_of(inputs[first], inputs[name], first, name)
    return tuple(inputs.values())


def pairs_by_label(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a function so that `aligned` is applied to all its arguments, in the order of its signature."""
    signature = inspect.signature(function)

    @functools.wraps(function)
    def with_aligned_arguments(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if sum(map(has_labels, (*args, *kwargs.values()))) < 2:
            return function(*args, **kwargs)
        call = signature.bind(*args, **kwargs)
        names = list(signature.parameters)[: len(call.args)]
        values = aligned(**dict(zip(names, call.args, strict=True)), **call.kwargs)
        keywords = dict(zip(call.kwargs, values[len(names) :], strict=True))
        return function(*values[: len(names)], **keywords)

    return with_aligned_arguments


def has_labels(value: Any) -> bool:
    """Tell whether a value is a pandas Series or DataFrame, and so has row labels."""
    pandas = sys.modules.get("pandas")  # slow to import, and no Series can exist without it
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def _in_order_of(first: Any, other: Any, first_name: str, other_name: str) -> Any:
    # Unequal lengths are left to the caller's own check, which says what was expected.
    if len(first) != len(other) or first.index.equals(other.index):
        return other

    if set(first.index) != set(other.index):
        checks.caution(
            f"{first_name} and {other_name} have different row labels, so their rows were paired by position. "
            "Check that they are in the same order, and pass .to_numpy() to say that they are."
        )
        return other

    if not first.index.is_unique:
        checks.caution(
            f"{first_name} and {other_name} have the same row labels in different orders, but some labels repeat, so "
            "their rows were paired by position. Give each row a label of its own."
        )
        return other

    checks.caution(
        f"{other_name} has the row labels of {first_name} in another order, so it was put in the order of "
        f"{first_name}. To pair them by position, pass .to_numpy()."
    )
    return other.reindex(first.index)
