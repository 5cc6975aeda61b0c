"""The ground and a sized pile, as the notebook hands them to its views."""

from collections.abc import Sequence
from dataclasses import dataclass

from georel.checks import Array
from georel.foundations.cpt import Cpt
from georel.foundations.icp import IcpCapacity

SOILS = ["clay", "sand"]
SPANS = ["under 200 m", "200-300 m", "300-1500 m"]


@dataclass(frozen=True)
class Ground:
    """A CPT, the soil and thickness (m) of each layer from the surface down, and the depth of the water (m)."""

    sounding: Cpt
    soils: Sequence[str]
    thicknesses: Sequence[float]
    water_depth: float
    synthetic: bool

    @property
    def known_depth(self) -> float:
        """The depth (m) that both the CPT and the layers reach."""
        return float(min(self.sounding.depth[-1], sum(self.thicknesses)))


@dataclass(frozen=True)
class SizedPile:
    """The shortest pile that passes a design format, or the longest one tried if none does.

    `tried` holds the lengths tried (m), and `passes` says which of them pass. `beta` stops at 0 and at 8.
    """

    length: float
    capacity: IcpCapacity
    safety_factor: float
    beta: float
    tried: Array
    passes: Array

    @property
    def enough(self) -> bool:
        """Whether any length passes."""
        return bool(self.passes.any())
