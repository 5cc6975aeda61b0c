"""The check of a student's answer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.display.output import say
from georel.errors import InputError


@dataclass(frozen=True, repr=False)
class Exercise:
    """`answer` is called only once there is something to check, so it follows the notebook's parameters.

    An answer is right within the fraction `within` of it, or within `margin`, whichever is wider.
    """

    answer: Callable[[], float]
    hint: str
    within: float = 0.02
    margin: float = 0.0

    def verdict(self, given: Any) -> str:
        if np.size(checks.finite("Your answer", given)) != 1:
            raise InputError(f"Your answer must be one number, got {np.size(given)}.")
        right = checks.finite("With these parameters, the exercise's own answer", self.answer())
        miss = np.asarray(given, dtype=float).item() - right
        if abs(miss) <= max(self.within * abs(right), self.margin):
            return "Right."
        return f"Too {'high' if miss > 0 else 'low'}. Hint: {self.hint}"

    def check(self, given: Any) -> None:
        """Say whether `given` is right, too high or too low. An untouched `...` is no error."""
        untouched = given is ... or given is None
        say(
            "Not answered yet: replace the ... with your work, and run this cell." if untouched else self.verdict(given)
        )
