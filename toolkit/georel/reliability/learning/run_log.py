"""The CSV file of a study's runs, from which a killed study resumes."""

import csv
import hashlib
import io
import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from georel.checks import Array
from georel.errors import InputError
from georel.reliability.problem import Problem

DIGITS = 12
# A model may change its own state, say a count of its calls. This leads back to the fingerprint it started with.
_STARTED_AS: dict[str, str] = {}


class Run(NamedTuple):
    """A point of standard normal space and g there. `note` says why g is undefined, if it is."""

    u: Array
    g: float
    note: str


class RunLog:
    """A row is: the run's number, the variables, g, a note, the point in standard normal space, a fingerprint.

    `runs` holds the rows found on opening, by number; `same_model` says that they have this limit state's fingerprint.
    """

    def __init__(self, path: str | os.PathLike[str], problem: Problem) -> None:
        if not isinstance(path, str | os.PathLike) or Path(path).is_dir():
            raise InputError(f"log must be the name of a file, such as 'runs.csv'; got {path!r:.80}.")
        self.path, self.problem = Path(path).expanduser(), problem
        names = [name if name[:1].isalpha() else f"'{name}" for name in problem.variables]  # never a formula
        self.header = _line(["run", *names, "g", "note", *(f"u_{name}" for name in problem.names), "model"])
        self.model = _STARTED_AS.get(now := fingerprint(problem.limit_state), now)
        self.runs: dict[int, Run] = {}
        self.same_model = True
        if self.path.exists():
            self._read(self.path.read_bytes().removeprefix(b"\xef\xbb\xbf").splitlines())
        if all(run.note for run in self.runs.values()):
            self.runs = {}  # a model that never gave a value was not set up yet

    def _read(self, lines: list[bytes]) -> None:
        if len(lines) <= 1 and self.header.startswith(b"".join(lines)):
            return
        if lines[0] != self.header.rstrip():
            raise self.refusal(f"its columns are not {self.header.decode().strip()}")
        if len(lines[-1].rpartition(b",")[2]) != DIGITS or lines[-1].count(b",") < lines[0].count(b","):
            lines.pop()  # the study was killed while it wrote this line
        count = len(self.problem.variables)
        ones = np.ones(len(self.problem.names))
        spread = np.abs(self._values(ones) - self._values(-ones))
        for place, line in enumerate(lines[1:], start=2):
            if not line:
                continue
            try:
                number, *cells, model = next(csv.reader([line.decode()]))
                run = Run(np.array(cells[count + 2 :], dtype=float), float(cells[count]), cells[count + 1])
                logged, expected = np.array(cells[:count], dtype=float), self._values(run.u)
                self.runs[int(number)] = run
            except (ValueError, IndexError, csv.Error):
                raise InputError(f"Line {place} of {self.path} is damaged. Delete that line to run it again.") from None
            for name, was, now, std in zip(self.problem.variables, logged, expected, spread, strict=True):
                if not np.isclose(was, now, rtol=1e-9, atol=1e-6 * std):
                    raise self.refusal(f"on line {place} {name} is {was:.7g}, where this problem has {now:.7g}")
            self.same_model &= model == self.model

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path} is not a log of this problem: {reason}. Give log= another file name.")

    def start(self) -> None:
        """Write the accepted rows afresh. Until the last step, the old file is untouched."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(f"{self.path.resolve()}.part")
        _write(draft, "wb", self.header + b"".join(self._row(*item) for item in self.runs.items()))
        draft.replace(self.path.resolve())

    def append(self, number: int, run: Run) -> None:
        _write(self.path, "ab", self._row(number, run))

    def close(self) -> None:
        _STARTED_AS[fingerprint(self.problem.limit_state)] = self.model

    def _row(self, number: int, run: Run) -> bytes:
        return _line([number, *self._values(run.u).tolist(), run.g, run.note, *run.u.tolist(), self.model])

    def _values(self, u: Array) -> Array:
        values = self.problem.constants | self.problem.to_physical(u)
        return np.array([values[name] for name in self.problem.variables], dtype=float)


def _line(cells: list[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode(errors="replace")


def _write(path: Path, mode: str, content: bytes) -> None:
    with path.open(mode) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def fingerprint(function: Any) -> str:
    """A short text that changes with a function's code and with the values it reads, but not between processes.

    Other modules, files and programs that the function uses are out of its sight.
    """
    digest, waiting = hashlib.sha256(), [function]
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
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names(constant)
    return names
