"""Running a limit state on a batch of points, some of which it may refuse by raising an error."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from georel.checks import Array
from georel.errors import InputError, LimitStateError

# The errors that mean "no value at this point". Any other is a mistake in the limit state.
REFUSALS = (InputError, ArithmeticError)
# The margin that stands for an undefined point, under each choice of `Problem(..., undefined=)`.
UNDEFINED_MARGINS = {"error": np.nan, "fail": -np.inf, "safe": np.inf}
# After this many refusals and no answer, a batch is not split further. It bounds the time lost to a mistake.
HOPELESS = 1000

NUMBER_AMONG_NAMES = (
    "The limit state returned margins by name at some points, and a single number at others. "
    "Return the same names at every point, with NaN for a margin that has no value."
)

# What a limit state gives for a batch: one margin at each point, or several by name.
Margins: TypeAlias = Array | dict[str, Array]


@dataclass(frozen=True)
class Outcome:
    """What a limit state gave at a batch of points.

    Attributes
    ----------
    g : ndarray
        The margin. At an undefined point it is what the problem asks for: NaN, -inf to fail, or inf to be safe.
    undefined : ndarray of bool
        The points at which the limit state has no value.
    refusal : Exception or None
        The first error that it raised.
    can_refuse : bool
        Whether it checks its inputs, so that it might refuse other points.
    cautions : list of str
        Warnings about unlikely inputs, not yet shown.
    margins : dict of str to ndarray
        The margin of each failure mode, NaN where it has none. Empty for a single limit state.
    """

    g: Array
    undefined: Array
    refusal: Exception | None
    can_refuse: bool
    cautions: list[str]
    margins: dict[str, Array] = field(default_factory=dict)

    @property
    def lost(self) -> Array:
        """The points that are undefined, and that the problem does not call safe."""
        return np.asarray(self.undefined & ~(self.g > 0))

    @classmethod
    def joined(cls, parts: Sequence["Outcome"]) -> "Outcome":
        """Put the outcomes of consecutive batches end to end."""
        if len(parts) == 1:
            return parts[0]
        margins = {}
        for name in dict.fromkeys(name for part in parts for name in part.margins):
            pieces = [part.margins.get(name, np.full(len(part.g), np.nan)) for part in parts]
            margins[name] = np.concatenate(pieces)
        if margins and any(part.is_single_margin for part in parts):
            raise LimitStateError(NUMBER_AMONG_NAMES)
        return cls(
            np.concatenate([part.g for part in parts]),
            np.concatenate([part.undefined for part in parts]),
            next((part.refusal for part in parts if part.refusal), None),
            any(part.can_refuse for part in parts),
            [message for part in parts for message in part.cautions],
            margins,
        )

    @property
    def is_single_margin(self) -> bool:
        """Whether the limit state gave a value, and gave it without a name."""
        return not self.margins and not self.undefined.all()


def margins_where_defined(
    margins: Callable[[Mapping[str, Array]], Margins], values: Mapping[str, Array]
) -> tuple[Margins, Exception | None]:
    """Return the margins, with NaN at the refused points, and the first refusal.

    A refused batch is split and tried again: by the points that the error blames, or else in halves. The blamed
    points are tried again too, because the array that was checked need not have had one entry for each point.
    """
    size = len(next(iter(values.values())))
    answers: list[tuple[Any, Margins]] = []
    refusals = 0
    first_refusal = None
    batches = [(np.arange(size), False)]  # the rows of each, and whether an error has blamed them already
    while batches and (answers or refusals < HOPELESS):
        rows, blamed_before = batches.pop()
        try:
            # A limit state may change its arguments in place, so it gets copies.
            if len(rows) == size:
                answers.append((slice(None), margins({name: x.copy() for name, x in values.items()})))
            else:
                answer = margins({name: x[rows] for name, x in values.items()})
                answers.append((rows, _copied(answer)))  # it may also reuse the array that it returns
        except LimitStateError:
            raise
        except REFUSALS as error:
            first_refusal = first_refusal or error
            refusals += 1
            batches += _split(rows, _blamed(error, len(rows)), blamed_before)
    return gathered(answers, size), first_refusal


def gathered(answers: Sequence[tuple[Any, Margins]], size: int) -> Margins:
    """Put the answers for some rows of a batch in their places. The other rows are NaN."""
    single = np.full(size, np.nan)
    named: dict[str, Array] = {}
    for rows, answer in answers:
        if not isinstance(answer, dict):
            single[rows] = answer
            continue
        for name, margin in answer.items():
            if name not in named:
                named[name] = np.full(size, np.nan)
            named[name][rows] = margin
    if named and not np.isnan(single).all():
        raise LimitStateError(NUMBER_AMONG_NAMES)
    return named or single


def _copied(answer: Margins) -> Margins:
    if isinstance(answer, dict):
        return {name: margin.copy() for name, margin in answer.items()}
    return answer.copy()


def _split(rows: Array, blamed: Array, blamed_before: bool) -> list[tuple[Array, bool]]:
    """Return the smaller batches to try after a refusal; none if all its points are now known to be refused."""
    if len(rows) == 1 or (blamed_before and blamed.all()):
        return []
    if blamed.any() and not blamed.all():
        return [(rows[blamed], True), (rows[~blamed], False)]
    return [(half, bool(blamed.all())) for half in np.array_split(rows, 2)]


def _blamed(error: Exception, size: int) -> Array:
    """Return the points that an error marks; none unless exactly one axis of its mask can be that of the points."""
    rejected = np.asarray(getattr(error, "rejected", None), dtype=bool)
    if rejected.shape.count(size) != 1:
        return np.zeros(size, dtype=bool)
    by_point = np.moveaxis(rejected, rejected.shape.index(size), 0)
    return np.asarray(by_point.reshape(size, -1).any(axis=1))
