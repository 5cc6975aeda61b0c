"""The errors and the one warning that georel raises."""

from typing import Any


class GeorelError(Exception):
    """Base class of every georel error."""


class InputError(GeorelError, ValueError):
    """An input is not acceptable. The message names it, its value and what would be.

    `rejected` marks the entries of an array that are at fault, so that a solver can go on with the others.
    """

    rejected: Any = None

    def __init__(self, *message: object, rejected: Any = None) -> None:
        super().__init__(*message)
        self.rejected = rejected


class LimitStateError(InputError):
    """The limit state is written in a way that no solver can use, whatever the point."""


class ConvergenceError(GeorelError):
    """An iteration ended without an answer."""


class GeorelWarning(UserWarning):
    """A result was computed, but under a condition that the user should know about."""
