"""A cone penetration test."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.foundations.ground import IN_MM
from georel.summary import Summarised


@dataclass(frozen=True, repr=False, eq=False)
class Cpt(Summarised):
    """Cone resistance (kPa) against depth (m), taken as linear between readings.

    Readings further apart than `max_spacing` (m) leave a gap, as does a start below 0.2 m.
    `sleeve_friction` (kPa) is NaN where it was not measured. A sounding usually ends within 200 m, and its largest
    cone resistance must lie between 150 and 200,000 kPa.
    """

    depth: Array
    cone_resistance: Array
    _: KW_ONLY
    sleeve_friction: Array | None = None
    name: str = ""
    max_spacing: float = 0.5
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        depth = checks.non_negative("depth", checks.sample("A CPT's depth", self.depth, 2))
        cone = checks.non_negative("cone_resistance", checks.sample("cone_resistance", self.cone_resistance, 2))
        if len(depth) != len(cone):
            raise InputError(f"depth has {len(depth)} values but cone_resistance has {len(cone)}.")
        checks.require("depth", depth[1:], np.diff(depth) > 0, "greater than the reading before it")
        checks.require("The largest cone_resistance", cone.max(), cone.max() > 150, "in kPa (this looks like MPa)")
        checks.between("cone_resistance", cone, 0, 200_000, "kPa")
        checks.plausible("The last depth", depth[-1], 0, 200, "m", above=IN_MM)
        checks.positive("max_spacing", self.max_spacing)
        object.__setattr__(self, "depth", depth)
        object.__setattr__(self, "cone_resistance", cone)

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """The depth ranges without readings, a pre-drilled start included."""
        tops = np.concatenate([[0], self.depth[:-1]])
        wide = self.depth - tops > self.max_spacing + 1e-9
        wide[0] = self.depth[0] > 0.2
        return list(zip(tops[wide].tolist(), self.depth[wide].tolist(), strict=True))

    def integral(self, depth: Numbers, *, bridge_gaps: bool = False) -> Numbers:
        """∫ qc dz (kN/m) from the surface to a depth within the sounding. A gap adds nothing unless it is bridged."""
        tops = np.concatenate([[0], self.depth[:-1]])
        spans = self.depth - tops
        counted = ~np.isin(self.depth, [bottom for _, bottom in self.gaps])
        counted[1:] |= bridge_gaps  # above the first reading there is nothing to bridge from
        upper = counted * np.concatenate([self.cone_resistance[:1], self.cone_resistance[:-1]])
        lower = counted * self.cone_resistance
        slopes = (lower - upper) / np.maximum(spans, 1e-12)
        above = np.concatenate([[0], np.cumsum((upper + lower) / 2 * spans)])
        index = np.searchsorted(tops, depth, side="right") - 1
        into = depth - tops[index]
        return above[index] + upper[index] * into + slopes[index] * into**2 / 2

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {"readings": len(self.depth), "depth (m)": (self.depth[0], self.depth[-1])}
        return f"CPT {self.name}".strip(), {**rows, "no readings": ranges(self.gaps), "notes": " ".join(self.notes)}


def ranges(gaps: list[tuple[float, float]]) -> str:
    return ", ".join(f"{top:.2f}-{bottom:.2f} m" for top, bottom in gaps)
