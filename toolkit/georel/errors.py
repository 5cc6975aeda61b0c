"""The errors and the one warning that georel raises."""


class GeorelError(Exception):
    """Base class of every georel error."""


class InputError(GeorelError, ValueError):
    """An input is not acceptable. The message names it, its value and what would be."""


class ConvergenceError(GeorelError):
    """An iteration ended without an answer."""


class GeorelWarning(UserWarning):
    """A result was computed, but under a condition that the user should know about."""
