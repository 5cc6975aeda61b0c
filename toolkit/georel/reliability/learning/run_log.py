"""The CSV file of a study's runs, from which a killed study resumes."""

import csv
import io
import os
import tempfile
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.reliability.learning.fingerprint import DIGITS, SYSTEM_MARK, fingerprint, problem_fingerprint
from georel.reliability.problem import Problem
from georel.reliability.systems import System

# `DIGITS` and `fingerprint` were released from here.
__all__ = ["DIGITS", "MODE_PREFIX", "Run", "RunLog", "fingerprint", "margin_columns"]

MODE_PREFIX = "g_"  # of the column of each failure mode's margin
BYTE_ORDER_MARK = b"\xef\xbb\xbf"  # which Excel puts at the start of a file

# A logged value must match the problem's to this share of itself, or of its variable's spread. That allows for
# rounding on another machine, and for little else.
VALUE_TOLERANCE = 1e-9
SPREAD_TOLERANCE = 1e-6

# A model may change its own state, say a count of its calls. This leads back to the fingerprint it started with.
_STARTED_AS: dict[str, str] = {}


class Run(NamedTuple):
    """A point of standard normal space and g there.

    `note` says why g or a mode's margin is undefined, if one is. `margins` has the margin of each failure mode, NaN
    or left out if undefined. It is None for a run of which only g is known.
    """

    u: Array
    g: float
    note: str
    margins: Mapping[str, float] | None = None


def margin_columns(runs: Collection[Run], names: Iterable[str]) -> dict[str, Array]:
    """Return each mode's margin at the runs, with NaN where it has none."""
    return {name: np.array([(run.margins or {}).get(name, np.nan) for run in runs]) for name in names}


class RunLog:
    """The log of a study.

    A row has the run's number, the variables, g, the margin of each failure mode if there are several, a note, the
    point in standard normal space, and the limit state's fingerprint.

    Excel on Windows locks a file that it has open. The rows that the log lacks then go to a spare file beside it,
    which is read with the log, and deleted once the log has them.

    Attributes
    ----------
    runs : dict of int to Run
        The rows, by number.
    modes : list of str
        The names of the failure modes that have a column.
    same_model : bool
        Whether the rows found on opening have this limit state's fingerprint.
    fingerprints : set of str
        The fingerprints that they have.
    """

    def __init__(self, path: str | os.PathLike[str], problem: Problem) -> None:
        if not isinstance(path, str | os.PathLike) or Path(path).is_dir():
            raise InputError(f"log must be the name of a file, such as 'runs.csv'; got {path!r:.80}.")
        self.path = Path(path).expanduser()
        self.spare = self.path.with_name(f"{self.path.stem}.unsaved{self.path.suffix}")
        self.problem = problem
        present = problem_fingerprint(problem)
        self.model = _STARTED_AS.get(present, present)

        self.runs: dict[int, Run] = {}
        self.modes: list[str] = []
        self.fingerprints: set[str] = set()
        self._read(self.path)
        self._in_log = set(self.runs)
        self._read(self.spare)
        self._drop_runs_before_set_up()
        self.same_model = self.fingerprints <= {self.model}

        self._saved_header = b""  # that of the file, while the file has every row; otherwise it is written afresh
        self._warned = False
        self._rescue: Path | None = None  # a copy in the temporary folder, if the spare file is locked too

    @property
    def header(self) -> bytes:
        """The first line of the file."""
        variables = [name if name[:1].isalpha() else f"'{name}" for name in self.problem.variables]  # never a formula
        margins = [MODE_PREFIX + name for name in self.modes]
        normal = [f"u_{name}" for name in self.problem.names]
        return _line(["run", *variables, "g", *margins, "note", *normal, "model"])

    @property
    def is_earlier_system(self) -> bool:
        """Whether an earlier release wrote this system's log. Its fingerprint then depended on runs not logged."""
        marked = any(model.startswith(SYSTEM_MARK) for model in self.fingerprints)
        return isinstance(self.problem, System) and not marked and not self.modes

    def refusal(self, reason: str) -> InputError:
        """Return the error for a file that belongs to another problem."""
        files = str(self.path)
        if self.spare.exists():
            files += f" (with {self.spare.name})"
        return InputError(f"{files} is not a log of this problem: {reason}. Give log= another file name.")

    # Reading.

    def _read(self, path: Path) -> None:
        """Add the rows of a file, if it exists, to those read already."""
        try:
            lines = path.read_bytes().removeprefix(BYTE_ORDER_MARK).splitlines()
        except FileNotFoundError:
            return
        except PermissionError:
            raise InputError(
                f"{path} cannot be read, so the study cannot tell which runs it has made. "
                "Close it in Excel or any other program, and call again."
            ) from None
        if len(lines) <= 1 and self.header.startswith(b"".join(lines)):
            return
        modes = self._modes_in(lines[0])
        self.modes = list(dict.fromkeys([*self.modes, *modes]))

        last_cell = lines[-1].rpartition(b",")[2]
        commas = len(self.problem.variables) + len(modes) + len(self.problem.names) + 3
        if len(last_cell) != DIGITS or lines[-1].count(b",") < commas:
            lines.pop()  # the study was killed while it wrote this line

        ones = np.ones(len(self.problem.names))
        spreads = np.abs(self._values(ones) - self._values(-ones))
        for place, line in enumerate(lines[1:], start=2):
            if not line:
                continue
            try:
                number, logged, run, model = self._parse(line, modes)
                expected = self._values(run.u)
            except (ValueError, IndexError, csv.Error):
                raise InputError(f"Line {place} of {path} is damaged. Delete that line to run it again.") from None
            for name, was, now, spread in zip(self.problem.variables, logged, expected, spreads, strict=True):
                if not np.isclose(was, now, rtol=VALUE_TOLERANCE, atol=SPREAD_TOLERANCE * spread):
                    raise self.refusal(f"on line {place} {name} is {was:.7g}, where this problem has {now:.7g}")
            self.runs[number] = run
            self.fingerprints.add(model)

    def _modes_in(self, first_line: bytes) -> list[str]:
        """Return the failure modes that a header names, after checking its other columns."""
        expected = _cells(self.header)
        start = len(self.problem.variables) + 2  # after the number, the variables and g
        stop = -(len(self.problem.names) + 2)  # before the note, u and the fingerprint
        with suppress(ValueError, csv.Error):
            found = _cells(first_line)
            same_ends = found[:start] == expected[:start] and found[start:][stop:] == expected[stop:]
            if same_ends and all(cell.startswith(MODE_PREFIX) for cell in found[start:stop]):
                return [cell.removeprefix(MODE_PREFIX) for cell in found[start:stop]]
        raise self.refusal(f"its columns are not {self.header.decode().strip()}")

    def _parse(self, line: bytes, modes: list[str]) -> tuple[int, Array, Run, str]:
        """Return a row's number, its variables, its run and its fingerprint."""
        number, *cells, model = _cells(line)
        count = len(self.problem.variables)
        variables = np.array(cells[:count], dtype=float)
        g, *cells = cells[count:]
        margin_cells = cells[: len(modes)]
        note, *u = cells[len(modes) :]
        margins = None
        if any(margin_cells):
            margins = {name: float(cell) for name, cell in zip(modes, margin_cells, strict=True)}
        return int(number), variables, Run(np.array(u, dtype=float), float(g), note, margins), model

    def _drop_runs_before_set_up(self) -> None:
        """Forget the runs if the limit state, or one of its modes, gave no value in any of them."""
        named = [run for run in self.runs.values() if run.margins is not None]
        if named and self.problem.arrangement(self.modes).without_values(margin_columns(named, self.modes)):
            self.runs = {number: run for number, run in self.runs.items() if run.margins is None}
            named = []
        if not named and all(run.note for run in self.runs.values()):
            self.runs = {}
            self.modes = []
        self._in_log &= set(self.runs)

    # Writing.

    def start(self) -> None:
        """Write the accepted rows afresh."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self._rewrite()

    def append(self, number: int, run: Run) -> None:
        """Add a run, and any that had to wait for the file to be closed."""
        self.runs[number] = run
        if self._saved_header == self.header:
            with suppress(PermissionError):
                _write(self.path, "ab", self._row(number, run))
                self._in_log.add(number)
                return
        self._rewrite()

    def close(self) -> None:
        """Try once more to write the rows that are waiting, and say where they are if the file is still locked."""
        _STARTED_AS[problem_fingerprint(self.problem)] = self.model
        if self._unsaved and not self._write_log():
            checks.caution(
                f"{self.path} is still locked, and lacks {len(self._unsaved)} runs. {self._save_elsewhere()}"
            )

    @property
    def _unsaved(self) -> list[int]:
        return [number for number in self.runs if number not in self._in_log]

    def _rewrite(self) -> None:
        """Write the whole log, or else the spare file."""
        if self._write_log():
            return
        if not self.path.exists():
            raise PermissionError(f"{self.path} cannot be created. Give log= a file in a folder that you can write to.")
        where = self._save_elsewhere()
        if not self._warned:
            self._warned = True
            checks.caution(f"{self.path} cannot be written; it may be open in Excel. The study goes on. {where}")

    def _save_elsewhere(self) -> str:
        """Save the rows that the log lacks, and return a sentence that says where."""
        if not self._unsaved or _replace(self.spare, self._table(self._unsaved)):
            return (
                f"New runs are kept in {self.spare}. This call or the next moves them into the log once it is closed."
            )
        if self._rescue is None:
            self._rescue = Path(tempfile.mkdtemp(prefix="georel-")) / self.path.name
        _replace(self._rescue, self._table(self.runs))
        return f"The whole log is kept as {self._rescue}. If the study ends first, copy that over the locked file."

    def _write_log(self) -> bool:
        """Write the whole log, and return whether that succeeded."""
        self._saved_header = b""
        if not _replace(self.path, self._table(self.runs)):
            return False
        self._saved_header = self.header
        self._in_log = set(self.runs)
        with suppress(PermissionError):  # if it is open too, it only repeats rows of the log
            self.spare.unlink(missing_ok=True)
        return True

    def _table(self, numbers: Iterable[int]) -> bytes:
        return self.header + b"".join(self._row(number, self.runs[number]) for number in numbers)

    def _row(self, number: int, run: Run) -> bytes:
        margins: list[Any] = [""] * len(self.modes)
        if run.margins is not None:
            margins = [run.margins.get(name, np.nan) for name in self.modes]
        return _line([number, *self._values(run.u).tolist(), run.g, *margins, run.note, *run.u.tolist(), self.model])

    def _values(self, u: Array) -> Array:
        values = self.problem.constants | self.problem.to_physical(u)
        return np.array([values[name] for name in self.problem.variables], dtype=float)


def _line(cells: list[Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode(errors="replace")


def _cells(line: bytes) -> list[str]:
    return next(csv.reader([line.decode()]))


def _write(path: Path, mode: str, content: bytes) -> None:
    with path.open(mode) as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _replace(path: Path, content: bytes) -> bool:
    """Write a file whole, and return False if it is locked. Until the last step, the old file is untouched."""
    draft = Path(f"{path.resolve()}.part")
    try:
        _write(draft, "wb", content)
        draft.replace(path.resolve())
    except PermissionError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True
