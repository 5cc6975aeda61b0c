"""Noticing that a limit state was edited since its log began."""

import hashlib
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from georel.reliability.problem import Problem
from georel.reliability.systems import System

DIGITS = 12  # hexadecimal; two models agree by chance once in 3e14
SYSTEM_MARK = "s"  # not a hexadecimal digit, so it tells a system's fingerprint from that of an earlier release


def problem_fingerprint(problem: Problem) -> str:
    """Return the fingerprint of a limit state, or of a system's limit states and how they are arranged."""
    if not isinstance(problem, System):
        return fingerprint(problem.limit_state)
    limit_states = [part.limit_state for part in problem.components.values()]
    return SYSTEM_MARK + fingerprint([limit_states, _layout(problem, list(problem.components.values()))])[1:]


def _layout(problem: Problem, components: list[Problem]) -> Any:
    if isinstance(problem, System):
        return [problem.limit_state.combine, *(_layout(part, components) for part in problem.limit_state.parts)]
    return components.index(problem)


def fingerprint(function: Any) -> str:
    """Return a short text that changes with a function's code and the values it reads, but not between processes.

    Other modules, files and programs that the function uses are out of its sight. Logs store this text, so a change
    in how it is made costs every resumed study some extra runs.
    """
    digest = hashlib.sha256()
    waiting = [function]
    seen: dict[int, Any] = {}
    while waiting:
        item = waiting.pop()
        if isinstance(item, str | bytes | int | float | np.generic | Path | None):
            digest.update(repr(item).encode())
        elif isinstance(item, np.ndarray) and item.dtype != object:
            digest.update(item.tobytes())
        elif id(item) not in seen and not isinstance(item, ModuleType):
            seen[id(item)] = item  # kept, so that its id is not used again
            waiting += _parts(item)
    return digest.hexdigest()[:DIGITS]


def _parts(item: Any) -> list[Any]:
    """Return what an object's behaviour depends on."""
    if isinstance(item, FunctionType):
        parts = [item.__code__, item.__defaults__, item.__kwdefaults__]
        parts += [item.__globals__.get(name) for name in _names(item.__code__)]
        for cell in item.__closure__ or ():
            with suppress(ValueError):  # not assigned yet
                parts.append(cell.cell_contents)
        return parts
    if isinstance(item, CodeType):
        return [item.co_code, item.co_consts, item.co_names, item.co_varnames]
    if isinstance(item, partial):
        return [item.func, item.args, item.keywords]
    if isinstance(item, MethodType):
        return [item.__func__, item.__self__]
    if isinstance(item, type):
        return [item.__name__, *(value for value in vars(item).values() if isinstance(value, FunctionType))]
    if isinstance(item, np.ufunc):
        return [item.__name__]
    if isinstance(item, dict | list | tuple):
        return list(item.items() if isinstance(item, dict) else item)
    if hasattr(type(item), "__array__"):
        return list(np.asarray(item).ravel().tolist())
    return [type(item), getattr(item, "__dict__", None), getattr(item, "__wrapped__", None)]


def _names(code: CodeType) -> list[str]:
    """Return the global names that code reads, also in the functions nested in it."""
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names(constant)
    return names
