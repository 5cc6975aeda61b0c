"""Failure modes: how the margins of several modes make the margin of a system."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from georel.checks import Array
from georel.errors import InputError, LimitStateError
from georel.reliability.engine.refusals import UNDEFINED_MARGINS


@dataclass(frozen=True)
class Mode:
    """One failure mode: its name, the random variables that it may depend on, and its rule for undefined points."""

    name: str
    variables: tuple[str, ...]
    undefined: str

    def resolved(self, margin: Array) -> Array:
        """Replace NaN by what `undefined` asks for."""
        return np.where(np.isnan(margin), UNDEFINED_MARGINS[self.undefined], margin)


@dataclass(frozen=True)
class Arrangement:
    """Modes in series (`rule` is np.minimum) or in parallel (np.maximum). A member may be an arrangement itself."""

    rule: np.ufunc
    members: tuple["Mode | Arrangement", ...]

    @property
    def modes(self) -> list[Mode]:
        """Each mode once, from left to right."""
        found: list[Mode] = []
        for member in self.members:
            if isinstance(member, Mode):
                found.append(member)
            else:
                found += member.modes
        return list(dict.fromkeys(found))

    def combine(self, values: Mapping[str, Array]) -> Array:
        """Combine a value for each mode, negative at failure, into one for the system."""
        members = []
        for member in self.members:
            if isinstance(member, Mode):
                members.append(values[member.name])
            else:
                members.append(member.combine(values))
        return np.asarray(self.rule.reduce(members))

    def margin(
        self, margins: Mapping[str, Array], size: int, scales: Mapping[str, float] | None = None
    ) -> tuple[Array, Array]:
        """Return the system's g at `size` points, and the points whose outcome depends on an undefined margin.

        A margin that is NaN or left out is undefined. Each is divided by its scale, if scales are given.
        """
        raw = {}
        for mode in self.modes:
            if mode.name not in margins:
                raw[mode.name] = np.full(size, np.nan)
            elif scales:
                raw[mode.name] = margins[mode.name] / scales[mode.name]
            else:
                raw[mode.name] = margins[mode.name]
        g = self.combine(raw)
        if not np.isnan(g).any():
            return g, np.zeros(size, dtype=bool)

        worst, best = self._bounds(raw)
        undefined = (worst <= 0) & (best > 0)

        # After each mode's own rule, g is known wherever the margins that are still NaN cannot change its sign.
        worst, best = self._bounds({mode.name: mode.resolved(raw[mode.name]) for mode in self.modes})
        g = np.select([best <= 0, worst > 0], [best, worst], default=np.nan)
        return g, undefined

    def without_values(self, margins: Mapping[str, Array]) -> list[str]:
        """Return the names of the modes that have no value at any of the points."""
        return [mode.name for mode in self.modes if np.isnan(margins.get(mode.name, np.nan)).all()]

    def require_values(self, margins: Mapping[str, Array], refusal: Exception | None) -> None:
        """Raise if a mode has no value at any of the points. That is a mistake, whatever `undefined` says."""
        names = self.without_values(margins)
        if names:
            raise refusal or InputError(f"The margin of {names[0]!r} is NaN. It has no value anywhere it was tried.")

    def require_known(self, names: Iterable[str]) -> None:
        """Raise if the limit state has returned a margin that its first runs did not."""
        known = [mode.name for mode in self.modes]
        for name in names:
            if name not in known:
                raise LimitStateError(
                    f"The limit state returned the margin {name!r}, but at first only {known}. Return the same names "
                    "at every point, with np.inf where a mode cannot occur."
                )

    def _bounds(self, margins: Mapping[str, Array]) -> tuple[Array, Array]:
        """Return g if the NaN margins all fail, and g if they are all safe."""
        worst = self.combine({name: np.where(np.isnan(g), -np.inf, g) for name, g in margins.items()})
        best = self.combine({name: np.where(np.isnan(g), np.inf, g) for name, g in margins.items()})
        return worst, best


def rough_std(mode: Mode, on_axes: Array, names: Sequence[str]) -> float:
    """Estimate the standard deviation of a margin. Dividing by it lets margins in different units be compared.

    `on_axes` is the margin with each variable of `names` in turn at +1 standard deviation, and then at -1.
    """
    own = [names.index(name) for name in mode.variables]
    margin = on_axes.reshape(2, -1)[:, own].ravel()
    margin = margin[np.isfinite(margin)]
    if not margin.size:
        return 1.0
    return float(np.std(margin) * np.sqrt(len(own))) or 1.0
