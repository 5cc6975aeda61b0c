"""The limit state as the solvers see it: a counted function of points in standard normal space."""

import pickle
from collections.abc import Callable
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from itertools import pairwise

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.reliability.engine.refusals import Outcome
from georel.reliability.problem import Problem
from georel.summary import readable

TASKS_PER_BATCH = 64
REMEDIES = (
    'Say what such points mean with Problem(..., undefined="fail") or undefined="safe", or keep the variable in its '
    "physical range, with a Lognormal or .truncated(lower, upper)."
)


class Model:
    """Random numbers are drawn by the caller and only g runs on the executor, so workers change nothing.

    With `defined_only`, a call gives no failure where g is undefined: the sampler estimates that part separately.
    """

    def __init__(self, problem: Problem, executor: Executor | None = None, *, defined_only: bool = False) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"Expected a Problem(limit_state, variables), got {problem!r:.80}.")
        if isinstance(executor, ProcessPoolExecutor):
            try:
                pickle.dumps(problem)
            except (pickle.PicklingError, AttributeError, TypeError) as error:
                raise InputError(
                    f"A process pool needs a limit state defined with def at the top of a module: {error}."
                ) from None
        self.problem, self.executor, self.defined_only = problem, executor, defined_only
        self.dimension = len(problem.names)
        self.calls = self.undefined_calls = 0
        self.undefined_points = np.empty((0, self.dimension))  # the likeliest of those met that are not safe
        self.refusal: Exception | None = None
        self.may_be_undefined = problem.undefined == "fail"
        self.met_nan = self._checks_inputs = False
        self._judged = not checks.typed_by_user()

    def __call__(self, u: Array) -> Array:
        """g at each row of u. NaN is an error, because it is neither safe nor failed."""
        outcome = self.outcome(u)
        self.require_a_defined_point(u[0])
        if not outcome.undefined.any():
            return outcome.g
        if self.defined_only:
            return np.where(outcome.lost, np.inf, outcome.g)
        if np.isnan(outcome.g).any():
            raise InputError(f"{self.undefined_at(u[np.isnan(outcome.g).argmax()])} {REMEDIES}")
        return outcome.g

    def probe(self, u: Array) -> Array:
        """g at trial points; NaN at those where it is undefined and the problem does not say what that means."""
        return self.outcome(u).g

    def explore(self, u: Array) -> Array:
        """Which of some far points are undefined and not safe."""
        try:
            return self.outcome(u).lost
        except Exception:
            if len(self.undefined_points):
                raise
            return np.zeros(len(u), dtype=bool)  # the answer does not need these points, so a crash must not cost it

    def outcome(self, u: Array) -> Outcome:
        """Run the points. The median point is the user's own input, so the first run of it is judged for slips."""
        typed = not self._judged and not u[0].any()
        self._judged |= typed
        self.calls += len(u)
        with np.errstate(all="ignore"):
            outcome = self._run(self.problem.to_physical(u), len(u), typed)
        self.refusal = self.refusal or outcome.refusal
        self.may_be_undefined |= outcome.can_refuse and self.problem.undefined != "safe"
        if outcome.undefined.any():
            self.undefined_calls += int(outcome.undefined.sum())
            self.met_nan |= bool(np.isnan(outcome.g).any())
            met = np.vstack([self.undefined_points, u[outcome.lost]])
            self.undefined_points = met[np.argsort((met**2).sum(axis=1))[:200]]
            self.may_be_undefined |= len(met) > 0
        self._checks_inputs |= outcome.can_refuse
        return outcome

    def judge_median(self) -> None:
        """For samplers, which never meet the median. The run enters no estimate, and is not counted."""
        if not self._judged and self._checks_inputs:
            self._judged = True
            self._run(self.problem.to_physical(np.zeros((1, self.dimension))), 1, typed=True)

    def require_a_defined_point(self, example: Array) -> None:
        """A mistake that refuses every point is reported as itself, whatever `undefined` says."""
        if self.undefined_calls == self.calls:
            raise self.refusal or InputError(f"{self.undefined_at(example)} It has no value anywhere it was tried.")

    def undefined_at(self, example: Array) -> str:
        where = f"{self.undefined_calls} of {self.calls} points, such as {readable(self.problem.to_physical(example))}"
        if self.refusal is None:
            return f"The limit state returned NaN at {where}."
        return f"The limit state was refused at {where}. The first refusal: {str(self.refusal).rstrip('.')}."

    def _run(self, values: dict[str, Array], size: int, typed: bool) -> Outcome:
        tasks = 1 if self.executor is None else min(size, TASKS_PER_BATCH)
        edges = sorted({int(typed), *(size * i // tasks for i in range(tasks + 1))})
        jobs: list[Callable[[], Outcome]] = []
        for start, stop in pairwise(edges):
            chunk = {name: x[start:stop] for name, x in values.items()}
            jobs.append(partial(self.problem.attempt, chunk, typed=typed and start == 0))
        if self.executor is not None:
            jobs = [self.executor.submit(job).result for job in jobs]
        outcome = Outcome.joined([job() for job in jobs])
        for message in dict.fromkeys(outcome.cautions):
            checks.caution(message)
        return outcome
