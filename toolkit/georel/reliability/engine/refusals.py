"""Running a limit state on a batch of points, some of which it may refuse."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from georel.checks import Array
from georel.errors import InputError, LimitStateError

REFUSALS = (InputError, ArithmeticError)
UNDEFINED_MARGINS = {"error": np.nan, "fail": -np.inf, "safe": np.inf}
HOPELESS = 1000  # refusals before any answer, after which a batch is not split further


@dataclass(frozen=True)
class Outcome:
    """Where `undefined`, g is what the problem asks for: NaN, or infinite with the sign of failure or safety.

    `refusal` is the first error raised, `can_refuse` says that the limit state checks its inputs, and
    `cautions` are the likely slips, not yet shown.
    """

    g: Array
    undefined: Array
    refusal: Exception | None
    can_refuse: bool
    cautions: list[str]

    @property
    def lost(self) -> Array:
        """The points that are undefined, and that the problem does not call safe."""
        return np.asarray(self.undefined & ~(self.g > 0))

    @classmethod
    def joined(cls, parts: Sequence["Outcome"]) -> "Outcome":
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.g for part in parts]),
            np.concatenate([part.undefined for part in parts]),
            next((part.refusal for part in parts if part.refusal), None),
            any(part.can_refuse for part in parts),
            [message for part in parts for message in part.cautions],
        )


def margins_where_defined(
    margins: Callable[[Mapping[str, Array]], Array], values: Mapping[str, Array]
) -> tuple[Array, Exception | None]:
    """g with NaN at the refused points, and the first refusal.

    A refused batch is split and tried again: by the points that the error blames, or else in halves. The blamed
    points are tried again too, because the array that was checked need not have had one entry for each point.
    """
    size = len(next(iter(values.values())))
    g, first = np.full(size, np.nan), None
    batches = [(np.arange(size), False)]
    refused, answered = 0, False
    while batches and (answered or refused < HOPELESS):
        rows, blamed_before = batches.pop()
        whole = len(rows) == size
        try:
            # A limit state may change its arguments in place, so it gets copies.
            margin = margins({name: x.copy() if whole else x[rows] for name, x in values.items()})
        except LimitStateError:
            raise
        except REFUSALS as error:
            first, blamed, refused = first or error, _blamed(error, len(rows)), refused + 1
            if len(rows) == 1 or (blamed_before and blamed.all()):
                continue
            if blamed.any() and not blamed.all():
                batches += [(rows[blamed], True), (rows[~blamed], False)]
            else:
                batches += [(half, bool(blamed.all())) for half in np.array_split(rows, 2)]
        else:
            g[slice(None) if whole else rows], answered = margin, True
    return g, first


def _blamed(error: Exception, size: int) -> Array:
    """The points that an error marks; none unless exactly one axis of its mask can be that of the points."""
    rejected = np.asarray(getattr(error, "rejected", None), dtype=bool)
    if rejected.shape.count(size) != 1:
        return np.zeros(size, dtype=bool)
    return np.asarray(np.moveaxis(rejected, rejected.shape.index(size), 0).reshape(size, -1).any(axis=1))
