"""The runs of a slow model: taken from the log if they are there, and otherwise made, in parallel if possible."""

import os
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from functools import partial

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import GeorelWarning, InputError, LimitStateError
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.modes import Arrangement
from georel.reliability.engine.refusals import NUMBER_AMONG_NAMES, UNDEFINED_MARGINS, Outcome
from georel.reliability.engine.workers import error_text, outcomes_as_completed
from georel.reliability.learning.fingerprint import fingerprint
from georel.reliability.learning.run_log import Run, RunLog, margin_columns
from georel.reliability.problem import Problem
from georel.reliability.systems import System
from georel.summary import readable

PROGRESS_DELAY = 2  # seconds before a progress bar appears, as in `monte_carlo`
LONGEST_NOTE = 300  # characters; a program's error can hold its whole output

# Checking an edited limit state against its log.
NUDGE = 1e-7  # standard deviations; keeps a model that stores its results from answering from the store
AGREEMENT = 1e-4  # as a share of the margin, or of its usual size; far more than the nudge changes it
USUAL_SIZE = 0.75  # the quantile of |g| that is its usual size, since most runs are near g = 0


class Runs:
    """Make a study's runs, and keep them.

    Attributes
    ----------
    u, g : ndarray
        The runs so far, which grow with each batch. Where the model is undefined, g is as in `Outcome`.
    arrangement : Arrangement or None
        The failure modes, if the first batch showed that there are several.
    margins : dict of str to ndarray
        The margin of each mode at the runs, NaN where it has none.
    known : dict of int to Run
        The runs by number, including logged ones that the study has not reached yet.
    earlier : list of Run
        Logged runs that hold only the combined margin of several modes. They are not among the others.
    """

    def __init__(self, problem: Problem, executor: Executor | None) -> None:
        model = Model(problem, executor)  # checks both
        self.problem = problem
        self.executor = model.executor
        self.dimension = model.dimension

        self.u = np.empty((0, self.dimension))
        self.g = np.empty(0)
        self.arrangement: Arrangement | None = None
        self.margins: dict[str, Array] = {}
        self.known: dict[int, Run] = {}
        self.earlier: list[Run] = []

        self.log: RunLog | None = None
        self.refusal: Exception | None = None
        self.notes: list[str] = []
        self._names: list[str] = []  # of the margins that the runs have returned
        self._last_earlier = 0  # in the log, the other runs are numbered on from here

    @contextmanager
    def recorded(self, path: str | os.PathLike[str] | None, max_calls: int, progress: bool) -> Iterator[None]:
        """Inside this context, each run is written to the log at `path`, and counted by the progress bar `bar`."""
        from tqdm import tqdm

        if path is not None:
            self._resume(RunLog(path, self.problem))
        try:
            with tqdm(total=max_calls, unit=" runs", delay=PROGRESS_DELAY, leave=False, disable=not progress) as bar:
                self.bar = bar
                yield
        finally:
            if self.log:
                self.log.close()

    def add(self, points: Array) -> None:
        """Run a batch. A logged run stands in for the point of the same number, so any seed resumes a study."""
        numbers = range(len(self.g) + 1, len(self.g) + len(points) + 1)
        missing = {number: u for number, u in zip(numbers, points, strict=True) if number not in self.known}
        self.bar.update(len(points) - len(missing))
        with closing(self._made(missing)) as made:
            for number, run in made:
                self._keep(number, run)
                self.bar.update()

        runs = [self.known[number] for number in range(1, numbers.stop)]
        self.u = np.array([run.u for run in runs])
        if self._names:
            self.arrangement = self.problem.arrangement(self._names)
            self.margins = margin_columns(runs, [mode.name for mode in self.arrangement.modes])
            self.g, _ = self.arrangement.margin(self.margins, len(runs))
            return
        self.g = np.array([self.margin(run) for run in runs])
        if all(run.note for run in self.known.values()):  # a mistake, whatever `undefined` says
            raise self.refusal or InputError(f"{self.describe_undefined()} It has no value anywhere it was tried.")

    def replay_earlier(self) -> "Runs":
        """Return the `earlier` runs as those of a single limit state, to learn from without running the model."""
        replay = Runs(self.problem, None)
        replay.known = dict(enumerate(self.earlier, start=1))
        replay.bar = self.bar
        return replay

    def margin(self, run: Run) -> float:
        """Return g at a run, by the present `undefined`, which may have changed. In a system, the parts decided."""
        if run.note and not isinstance(self.problem, System):
            return UNDEFINED_MARGINS[self.problem.undefined]
        return run.g

    def describe_undefined(self) -> str:
        """Return a sentence on the undefined runs with the likeliest of them, or nothing if there are none."""
        runs = [run for number, run in self.known.items() if run.note and number <= len(self.g)]
        if not runs:
            return ""
        run = min(runs, key=lambda run: run.u @ run.u)
        point = readable(self.problem.to_physical(run.u))
        return f"The limit state is undefined in {len(runs)} of {len(self.g)} runs, such as at {point} ({run.note})."

    # Making runs.

    def _made(self, points: dict[int, Array]) -> Generator[tuple[int, Run], None, None]:
        """Yield each run as it ends."""
        jobs = {}
        for number, u in points.items():
            is_users_input = checks.typed_by_user() and not u.any()  # the medians
            jobs[number] = partial(_attempt, self.problem, self.problem.to_physical(u[None]), is_users_input)
        with closing(outcomes_as_completed(self.executor, jobs, finish_started=True)) as outcomes:
            for number, outcome in outcomes:
                yield number, self._as_run(points[number], outcome)

    def _as_run(self, u: Array, outcome: Outcome) -> Run:
        for message in dict.fromkeys(outcome.cautions):
            checks.caution(message)
        margins = {name: float(margin[0]) for name, margin in outcome.margins.items()}
        undefined_modes = []
        if margins:
            names = list(dict.fromkeys([*self._names, *margins]))
            undefined_modes = self.problem.arrangement(names).without_values(outcome.margins)

        note = ""
        if outcome.undefined[0] or undefined_modes or (not margins and not outcome.is_single_margin):
            self.refusal = self.refusal or outcome.refusal
            note = error_text(outcome.refusal) if outcome.refusal else "returned NaN"
        if undefined_modes:
            note = f"{', '.join(undefined_modes)}: {note}"
        return Run(u, float(outcome.g[0]), " ".join(note.split())[:LONGEST_NOTE], margins or None)

    def _keep(self, number: int, run: Run) -> None:
        """Store and log a new run, after checking that it has the same kind of margins as the others."""
        self.known[number] = run
        if run.margins and self.arrangement:
            self.arrangement.require_known(run.margins)
        self._names = list(dict.fromkeys([*self._names, *(run.margins or ())]))
        if self._names:
            self._name_the_crashes()
        if self.log:
            self.log.modes = self._names
            self.log.runs.update({self._last_earlier + key: known for key, known in self.known.items()})
            self.log.append(self._last_earlier + number, self.known[number])

    def _name_the_crashes(self) -> None:
        """Record that every mode is undefined in the runs that crashed, which could not name their margins."""
        for number, run in self.known.items():
            if run.margins is None:
                if not run.note:
                    raise LimitStateError(NUMBER_AMONG_NAMES)
                self.known[number] = run._replace(margins={})

    # Resuming.

    def _resume(self, log: RunLog) -> None:
        if log.runs and log.is_earlier_system:
            self._refuse_log_of_one_part(log)
        elif log.runs and not log.same_model:
            self._spot_check(log)
        self._names = list(log.modes)

        if log.modes or isinstance(self.problem, System):
            combined_only = sorted(number for number, run in log.runs.items() if run.margins is None)
            self.earlier = [log.runs[number] for number in combined_only]
            self._last_earlier = max(combined_only, default=0)
        for number, run in log.runs.items():
            if number > self._last_earlier:
                self.known[number - self._last_earlier] = run
        log.start()
        self.log = log

    def _refuse_log_of_one_part(self, log: RunLog) -> None:
        """Such a log has the same columns as that of a whole system by an earlier release."""
        assert isinstance(self.problem, System)
        for label, part in self.problem.components.items():
            if len(self.problem.components) > 1 and fingerprint(part.limit_state) in log.fingerprints:
                raise log.refusal(f"it is the log of {label} alone")
        self.notes.append(
            "An earlier release wrote the log, so edits to the limit states since then cannot be noticed. "
            "If there were any, start a new log."
        )

    def _spot_check(self, log: RunLog) -> None:
        """Run up to three logged points again, to see whether an edited limit state still gives their values."""
        runs = [run for run in log.runs.values() if not run.note] or list(log.runs.values())
        runs = [run for run in runs if run.margins is not None] or runs
        g = np.array([run.g for run in runs])
        logged = {"g": g}
        rows = {np.argmin(g), np.argmin(np.abs(g)), np.argmax(g)}

        # An earlier release scaled a system's margins, so only their signs can be compared: on both sides of g = 0.
        only_signs = isinstance(self.problem, System) and runs[0].margins is None
        if only_signs:
            rows = {np.argmin(np.where(g > 0, g, np.inf)), np.argmax(np.where(g <= 0, g, -np.inf))}
        elif runs[0].margins is not None:
            logged |= {f"the margin {name!r}": column for name, column in margin_columns(runs, log.modes).items()}

        with closing(self._made({int(row): runs[row].u + NUDGE for row in sorted(rows)})) as made:
            for row, run in made:
                names = list(run.margins or ())
                if runs[row].margins is not None and not run.note and set(names) != set(log.modes):
                    raise log.refusal(f"its margins are {log.modes}, and this problem's are {names or ['g']}")
                present = {f"the margin {name!r}": value for name, value in (run.margins or {}).items()}
                present["g"] = run.g
                for label, column in logged.items():
                    now = present.get(label, np.nan)
                    if not _agrees(now, column, row, only_signs=only_signs):
                        point = readable(self.problem.to_physical(run.u))
                        now_text = run.note or f"{now:.6g}"
                        raise log.refusal(f"{label} was {column[row]:.6g} at {point}, and is now {now_text}")
                log.modes = log.modes or names  # a single margin may have been split into its modes
        self.notes.append(f"The limit state has changed since the log began; {len(rows)} extra runs agree with it.")


def _agrees(now: float, logged: Array, row: int, *, only_signs: bool) -> bool:
    if only_signs:
        return bool((now > 0) == (logged[row] > 0))
    usual_size = np.quantile(np.append(np.abs(logged[np.isfinite(logged)]), 0), USUAL_SIZE)
    return bool(np.isclose(now, logged[row], rtol=AGREEMENT, atol=AGREEMENT * usual_size, equal_nan=True))


def _attempt(problem: Problem, values: dict[str, Array], typed: bool) -> Outcome:
    """Make one run, on a worker or here. A crash is an undefined point, and in a system only for its own part."""
    if isinstance(problem, System):
        return problem.outcome_from([_attempt(part, values, typed) for part in problem.components.values()])
    try:
        return problem.attempt(values, typed=typed)
    except (InputError, GeorelWarning):  # `attempt` lets through only what is wrong at every point
        raise
    except Exception as error:
        return Outcome(np.array([UNDEFINED_MARGINS[problem.undefined]]), np.array([True]), error, False, [])
