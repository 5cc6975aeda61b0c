"""The runs of a slow model: taken from the log if they are there, and otherwise made, in parallel if possible."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, as_completed
from contextlib import contextmanager

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import GeorelWarning, InputError
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.refusals import UNDEFINED_MARGINS, Outcome
from georel.reliability.learning.run_log import Run, RunLog
from georel.reliability.problem import Problem
from georel.summary import readable


class Runs:
    """`u` and `g` grow with each batch. Where the model is undefined, g is as in `Outcome`."""

    def __init__(self, problem: Problem, executor: Executor | None) -> None:
        if hasattr(executor, "get_executor"):  # a Dask client
            executor = executor.get_executor()  # type: ignore[union-attr]
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"executor must be a pool such as ThreadPoolExecutor(4), got {executor!r:.80}.")
        self.problem, self.executor = problem, executor
        self.dimension = Model(problem, executor).dimension
        self.u, self.g = np.empty((0, self.dimension)), np.empty(0)
        self.known: dict[int, Run] = {}
        self.log: RunLog | None = None
        self.refusal: Exception | None = None
        self.notes: list[str] = []

    @contextmanager
    def recorded(self, path: str | os.PathLike[str] | None, max_calls: int, progress: bool) -> Iterator[None]:
        from tqdm import tqdm

        if path is not None:
            self.log = RunLog(path, self.problem)
            self.known = dict(self.log.runs)
            if self.known and not self.log.same_model:
                self._spot_check(self.log)
            self.log.start()
        try:
            with tqdm(total=max_calls, unit=" runs", delay=2, leave=False, disable=not progress) as self.bar:
                yield
        finally:
            if self.log:
                self.log.close()

    def add(self, points: Array) -> None:
        """A logged run stands in for the point of the same number, so a study resumes even with another seed."""
        numbers = range(len(self.g) + 1, len(self.g) + len(points) + 1)
        missing = {number: u for number, u in zip(numbers, points, strict=True) if number not in self.known}
        self.bar.update(len(points) - len(missing))
        for number, run in self._made(missing):
            self.known[number] = run
            if self.log:
                self.log.append(number, run)
            self.bar.update()
        runs = [self.known[number] for number in numbers]
        self.u = np.vstack([self.u, *(run.u for run in runs)])
        self.g = np.append(self.g, [self._margin(run) for run in runs])
        if all(run.note for run in self.known.values()):  # a mistake, whatever `undefined` says
            raise self.refusal or InputError(f"{self.describe_undefined()} It has no value anywhere it was tried.")

    def describe_undefined(self) -> str:
        """A sentence on the undefined runs with the likeliest of them, or nothing if there are none."""
        runs = [run for number, run in self.known.items() if run.note and number <= len(self.g)]
        if not runs:
            return ""
        run = min(runs, key=lambda run: run.u @ run.u)
        point = readable(self.problem.to_physical(run.u))
        return f"The limit state is undefined in {len(runs)} of {len(self.g)} runs, such as at {point} ({run.note})."

    def _margin(self, run: Run) -> float:
        """`undefined` may have been changed since the run was logged. In a system, the parts have decided."""
        return UNDEFINED_MARGINS[self.problem.undefined] if run.note and type(self.problem) is Problem else run.g

    def _made(self, points: dict[int, Array]) -> Iterator[tuple[int, Run]]:
        """Each run as it ends."""
        typed = checks.typed_by_user()
        jobs = {number: (self.problem, u, typed and not u.any()) for number, u in points.items()}
        if self.executor is None:
            for number, job in jobs.items():
                yield number, self._as_run(points[number], _attempt(*job))
            return
        tasks = {self.executor.submit(_attempt, *job): number for number, job in jobs.items()}
        try:
            for task in as_completed(tasks):
                if task.exception() is None:
                    yield tasks[task], self._as_run(points[tasks[task]], task.result())
            for task in tasks:
                task.result()  # a lost worker stops the study, but only after the other runs are kept
        finally:
            for task in tasks:
                task.cancel()

    def _as_run(self, u: Array, outcome: Outcome) -> Run:
        for message in dict.fromkeys(outcome.cautions):
            checks.caution(message)
        note = ""
        if outcome.undefined[0]:
            self.refusal = self.refusal or outcome.refusal
            note = f"{type(outcome.refusal).__name__}: {outcome.refusal}" if outcome.refusal else "returned NaN"
        return Run(u, float(outcome.g[0]), " ".join(note.split())[:300])

    def _spot_check(self, log: RunLog) -> None:
        """The limit state was edited since the log was written: see whether it still gives the logged values.

        The points are moved by a hair, so that a model that stores its results cannot answer from the store.
        """
        runs = [run for run in self.known.values() if not run.note or type(self.problem) is not Problem]
        g = np.array([run.g for run in runs])
        chosen = {int(i): runs[i].u + 1e-7 for i in (np.nanargmin(g), np.nanargmin(np.abs(g)), np.nanargmax(g))}
        slack = 1e-4 * np.quantile(np.append(np.abs(g[np.isfinite(g)]), 0), 0.75)
        for i, run in self._made(chosen):
            if not np.isclose(run.g, g[i], rtol=1e-4, atol=slack):
                point = readable(self.problem.to_physical(run.u))
                raise log.refusal(f"g was {g[i]:.6g} at {point}, and is now {run.note or f'{run.g:.6g}'}")
        self.notes.append(f"The limit state has changed since the log began; {len(chosen)} extra runs agree with it.")


def _attempt(problem: Problem, u: Array, typed: bool) -> Outcome:
    """One run, on a worker or here. A crash is an undefined point."""
    try:
        return problem.attempt(problem.to_physical(u[None]), typed=typed)
    except (InputError, GeorelWarning):  # `attempt` lets through only what is wrong at every point
        raise
    except Exception as error:
        return Outcome(np.array([UNDEFINED_MARGINS[problem.undefined]]), np.array([True]), error, False, [])
