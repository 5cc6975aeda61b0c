"""The row labels of a table of variables, such as one with a mean and a COV for each design method.

A variable holds plain arrays. If they came from pandas Series it also keeps their labels, so that `georel.pairing`
can match its rows with those of the next Series that it meets.
"""

import copy
import sys
from typing import Any

import numpy as np


def is_series(value: Any) -> bool:
    """Tell whether a value is a pandas Series."""
    pandas = sys.modules.get("pandas")  # slow to import, and no Series can exist without it
    return pandas is not None and isinstance(value, pandas.Series)


def labelled_rows(*inputs: Any) -> Any:
    """Return the row numbers 0, 1, 2, ... under the labels of the first Series among the inputs; None if there is none.

    When `aligned` reorders these, their values tell how to reorder the variable.
    """
    for value in inputs:
        if is_series(value) and len(value) > 1:  # a single value applies to every row
            return sys.modules["pandas"].Series(np.arange(len(value)), index=value.index)
    return None


def reordered(variable: Any, rows: Any) -> Any:
    """Return a copy of a variable, with its rows in the order of `rows`, a reordering of its `labelled_rows`."""
    order = rows.to_numpy()
    result = copy.copy(variable)
    for name, value in vars(variable).items():
        if isinstance(value, np.ndarray) and value.shape[-1:] == order.shape:
            setattr(result, name, value[..., order])
    if hasattr(variable, "parent"):  # a truncated variable
        result.parent = reordered(variable.parent, rows)
    result._row_labels = labelled_rows(rows)
    return result
