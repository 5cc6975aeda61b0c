"""A clear error for a misspelt option. Options often come from a notebook's parameters, as a dictionary."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from georel.errors import InputError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def checks_options(reader: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make a reader raise an `InputError` that lists its options, in place of Python's `TypeError`."""
    parameters = inspect.signature(reader).parameters
    options = [name for name, parameter in parameters.items() if parameter.default is not parameter.empty]

    @wraps(reader)
    def checked_reader(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        for name in kwargs:
            if name not in parameters:
                raise InputError(f"Unknown option {name!r}. The options are: {', '.join(options)}.")
        return reader(*args, **kwargs)

    return checked_reader


def table_options(
    sheet: str | None, encoding: str | None, delimiter: str | None, decimal: str | None, header_row: int | None
) -> dict[str, Any]:
    """Return by name the options that say how a table is written. A site file takes only the encoding."""
    return {"sheet": sheet, "encoding": encoding, "delimiter": delimiter, "decimal": decimal, "header_row": header_row}
