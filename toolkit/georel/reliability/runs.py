"""The runs of a slow model."""

from typing import Any

import numpy as np

from georel.checks import Array
from georel.reliability.model import Model


class Runs:
    def __init__(self, problem: Any, executor: Any, log: Any, max_calls: int, progress: bool) -> None:
        if log is not None:
            raise NotImplementedError("log=")
        self.problem, self.model = problem, Model(problem, executor)
        self.dimension, self.unused, self.undefined = self.model.dimension, False, "error"
        self.u, self.g = np.empty((0, self.dimension)), np.empty(0)

    def __enter__(self) -> "Runs":
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def add(self, u: Array) -> None:
        self.u, self.g = np.vstack([self.u, u]), np.append(self.g, self.model(u))
