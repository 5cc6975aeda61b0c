"""The limit state as the solvers see it: a counted function of points in standard normal space."""

import pickle
from concurrent.futures import Executor, ProcessPoolExecutor

import numpy as np

from georel.checks import Array
from georel.errors import InputError
from georel.reliability.problem import Problem
from georel.summary import readable

TASKS_PER_BATCH = 64


class Model:
    """Random numbers are drawn by the caller and only g runs on the executor, so workers change nothing."""

    def __init__(self, problem: Problem, executor: Executor | None = None) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"Expected a Problem(limit_state, variables), got {problem!r:.80}.")
        if isinstance(executor, ProcessPoolExecutor):
            try:
                pickle.dumps(problem)
            except (pickle.PicklingError, AttributeError, TypeError) as error:
                raise InputError(
                    f"A process pool needs a limit state defined with def at the top of a module: {error}."
                ) from None
        self.problem, self.executor = problem, executor
        self.dimension = len(problem.names)
        self.calls = 0

    def __call__(self, u: Array) -> Array:
        """g at each row of u. NaN is an error, because it is neither safe nor failed."""
        g = self._evaluate(u)
        undefined = np.isnan(g)
        if undefined.any():
            example = readable(self.problem.to_physical(u[undefined.argmax()]))
            raise InputError(
                f"The limit state returned NaN at {undefined.sum()} of {len(g)} points, such as {example}. "
                "Define g there, or truncate the variable to its physical range."
            )
        return g

    def probe(self, u: Array) -> Array:
        """g at trial points that enter no estimate; NaN where the model is undefined or refuses them."""
        try:
            with np.errstate(all="ignore"):
                return self._evaluate(u)
        except (InputError, ArithmeticError):
            return np.full(len(u), np.nan)

    def _evaluate(self, u: Array) -> Array:
        self.calls += len(u)
        values = self.problem.to_physical(u)
        if self.executor is None:
            return self.problem.evaluate(values)
        edges = np.linspace(0, len(u), min(len(u), TASKS_PER_BATCH) + 1).astype(int)
        tasks = [
            self.executor.submit(self.problem.evaluate, {name: x[start:stop] for name, x in values.items()})
            for start, stop in zip(edges[:-1], edges[1:], strict=True)
        ]
        return np.concatenate([task.result() for task in tasks])
