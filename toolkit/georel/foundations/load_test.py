"""A static load test and its loading envelope."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.summary import Summarised, readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MIN_STAGES = 4


@dataclass(frozen=True, repr=False, eq=False)
class LoadTest(Summarised):
    """Readings in the order taken: load (kN) or pressure (kPa), as `unit` says, and settlement (m).

    Successive loads within `hold_tolerance` (a fraction) of each other are one held stage. `width` (m) is
    that of the plate or pile, if known.
    """

    load: Array
    settlement: Array
    _: KW_ONLY
    name: str = ""
    unit: str = "kN"
    width: float | None = None
    hold_tolerance: float = 0.005
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        label = f"Load test {self.name}".strip()
        for field in ("load", "settlement"):
            object.__setattr__(self, field, checks.sample(f"{label}: {field}", getattr(self, field), MIN_STAGES))
        if len(self.load) != len(self.settlement):
            raise InputError(f"{label} has {len(self.load)} loads but {len(self.settlement)} settlements.")
        checks.between(f"{label}: settlement", self.settlement, -0.05, 2, "m (not mm, and positive downwards)")
        record_load = self.load >= np.maximum.accumulate(self.load)
        if np.any(restart := record_load & (self.settlement < 0.5 * np.maximum.accumulate(self.settlement) - 0.001)):
            raise InputError(
                f"{label}: reading {restart.argmax() + 1} has the highest load so far, yet under half of an earlier "
                "settlement. If these are several tests, name each in a 'test' column."
            )
        checks.between("hold_tolerance", self.hold_tolerance, 0, 0.2)
        if len(self.envelope[0]) < MIN_STAGES:
            raise InputError(f"{label} has {len(self.envelope[0])} loading stage(s); at least {MIN_STAGES} are needed.")

    @cached_property
    def envelope(self) -> tuple[Array, Array]:
        """Load and settlement on first loading: the end of each stage, without unload-reload loops or zeros."""
        kept: list[tuple[float, float]] = []
        stage_load, in_loop = 0.0, False
        for index, (load, settlement) in enumerate(zip(self.load.tolist(), self.settlement.tolist(), strict=True)):
            slack, furthest = self.hold_tolerance * stage_load, kept[-1][1] if kept else 0.0
            if load < stage_load - slack and not self._plunging(index, furthest):
                in_loop = True
            elif load <= 0 or settlement <= 0:
                continue
            elif load > stage_load + slack and settlement > furthest or load < stage_load - slack and not in_loop:
                kept.append((load, settlement))
                stage_load, in_loop = load, False
            elif kept and not in_loop and settlement >= furthest:
                kept[-1] = (load, settlement)
        loads, settlements = np.array(kept).reshape(-1, 2).T
        return loads, settlements

    def _plunging(self, index: int, furthest: float) -> bool:
        """A falling load is softening, not unloading, only if the settlement clearly goes on growing."""
        return bool(self.settlement[index] > 1.02 * furthest and self.load[index] > 0.5 * self.load[:index].max())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        from georel.display.plots import plot_load_test

        return plot_load_test(self, ax)

    def summary(self) -> tuple[str, dict[str, Any]]:
        load, settlement = self.envelope
        return f"Load test {self.name}".strip(), {
            "readings": f"{len(self.load)}, of which {len(load)} on the loading envelope",
            f"largest load ({self.unit})": load.max(),
            "largest settlement (m)": settlement.max(),
            "notes": " ".join(self.notes),
        }


@dataclass(frozen=True, repr=False)
class Ultimate(Summarised):
    """An ultimate load, or None. `basis` is "measured", "extrapolated" or "not reached".

    `reach` is the load over the largest load applied.
    """

    criterion: str
    load: float | None
    basis: str
    reach: float | None
    note: str = ""

    @classmethod
    def of(cls, criterion: str, test: LoadTest, load: float, basis: str = "measured", note: str = "") -> "Ultimate":
        return cls(criterion, float(load), basis, float(load / test.envelope[0].max()), note)

    @classmethod
    def not_reached(cls, criterion: str, note: str) -> "Ultimate":
        return cls(criterion, None, "not reached", None, note)

    def summary(self) -> tuple[str, dict[str, Any]]:
        reach = None if self.reach is None else readable(self.reach, 3)
        rows = {"load": self.load, "basis": self.basis, "over largest test load": reach, "note": self.note}
        return f"Ultimate load: {self.criterion}", rows
