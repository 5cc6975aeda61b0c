"""A static load test, its loading envelope, and the ultimate load that a criterion reads from it."""

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.summary import Summarised, readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MIN_STAGES = 4


def checked_width(width: float | None) -> float:
    size: float = checks.positive("width", width)
    checks.plausible("width", size, 0.005, 8, "m", below="Was it converted to m twice?", above="Is it in mm or cm?")
    return size


@dataclass(frozen=True, repr=False, eq=False)
class LoadTest(Summarised):
    """Readings in the order taken: load (kN) or pressure (kPa), as `unit` says, and settlement (m).

    Successive loads within `hold_tolerance` (a fraction) of each other are one held stage. `width` (m) is
    that of the plate or pile, if known. Usual ranges: a width of 0.005 to 8 m, loads up to 500,000, and under 0.1 m
    of settlement at a third of the largest load.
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
        for column in ("load", "settlement"):
            object.__setattr__(self, column, checks.sample(f"{label}: {column}", getattr(self, column), MIN_STAGES))
        if len(self.load) != len(self.settlement):
            raise InputError(f"{label} has {len(self.load)} loads but {len(self.settlement)} settlements.")
        checks.between(f"{label}: settlement", self.settlement, -0.05, 2, "m (not mm, and positive downwards)")
        highest = np.maximum.accumulate(self.load.clip(0))
        record_load = (self.load >= highest) & (self.load > 0)
        settled = np.where(self.load > 0, self.settlement.clip(0), 0)
        if np.any(restart := record_load & (settled < 0.5 * np.maximum.accumulate(settled) - 0.001)):
            raise InputError(
                f"{label}: reading {restart.argmax() + 1} has the highest load so far, yet under half of an earlier "
                "settlement. If these are several tests, name each in a 'test' column."
            )
        checks.between("hold_tolerance", self.hold_tolerance, 0, 0.2)
        # A coarse gauge can show one settlement for several stages, which then share a point of the envelope.
        rises = int(np.sum(self.load > (1 + self.hold_tolerance) * np.append(0, highest[:-1])))
        if (stages := max(rises, len(self.envelope[0]))) < MIN_STAGES:
            raise InputError(f"{label} has {stages} loading stage(s); at least {MIN_STAGES} are needed.")
        if not len(self.envelope[0]):
            raise InputError(f"{label} never settles under load. Settlement is positive in the load's direction.")
        early = self.settlement_at(highest[-1] / 3)
        checks.plausible(f"{label}: settlement at a third of the load", early, 0, 0.1, "m", above="Is it in mm?")
        checks.plausible(f"{label}: largest load", highest[-1], 0, 5e5, self.unit, above="Is it in N or Pa?")
        if self.width:
            checked_width(self.width)

    @cached_property
    def envelope(self) -> tuple[Array, Array]:
        """Load and settlement at the end of each stage that breaks new ground; the settlement always grows.

        Zeros and unload-reload loops are left out. Softening and plunging are kept, after a loop too.
        """
        kept: list[tuple[float, float]] = []
        highest = stage_load = 0.0
        in_loop = reloading = False
        following = [*self.settlement[1:].tolist(), 0.0]
        for load, settlement, after in zip(self.load.tolist(), self.settlement.tolist(), following, strict=True):
            if reloading and load > kept[-1][0] and settlement >= kept[-1][1]:
                kept.pop()  # it was only on the way up
                in_loop = True
            reloading = False
            furthest = kept[-1][1] if kept else 0.0
            if load <= 0 or settlement <= 0:
                in_loop = bool(kept)
                continue
            if load > (1 + self.hold_tolerance) * highest:
                kept.append((load, max(settlement, furthest)))
                highest, stage_load, in_loop = load, load, False
            elif not in_loop and abs(load - stage_load) <= self.hold_tolerance * stage_load:
                if settlement >= furthest:
                    kept[-1] = (load, settlement)
            elif settlement > furthest * (1 + _plunge_needed(load / highest, in_loop, after > settlement)):
                kept.append((load, settlement))
                reloading = in_loop or load < 0.5 * highest
                stage_load, in_loop = load, False
            elif load < 0.9 * stage_load or settlement < furthest:
                in_loop = True
        loads, settlements = np.array(kept).reshape(-1, 2).T
        moved = np.diff(settlements, append=np.inf) > 0  # of stages that the gauge cannot tell apart, the last
        return loads[moved], settlements[moved]

    def settlement_at(self, load: float) -> float:
        """The settlement (m) when the envelope first reaches this load, or at its peak if it never does."""
        loads, settlements = (np.append(0, values) for values in self.envelope)
        after = max(1, int(np.argmax(loads >= min(load, loads.max()))))
        return float(np.interp(load, loads[after - 1 : after + 1], settlements[after - 1 : after + 1]))

    @property
    def softened(self) -> bool:
        """Whether the load passed a peak, and ended over 2 % below it and over 10 % further down."""
        load, settlement = self.envelope
        return bool(load[-1] < 0.98 * load.max() and settlement[-1] > 1.1 * settlement[load.argmax()])

    @property
    def plunged(self) -> bool:
        """Whether it softened, ended level, or ran away under its last load.

        Level means that the last 1 % of the load took a fifth of the settlement; or a tenth, where the last 10 %
        took a third. To run away is to settle, with the load held, by a third of the whole and by three times as much
        as in the stage before, which ordinary creep does not do.
        """
        load, settlement = self.envelope
        near, before = (1 - self.settlement_at(share * load.max()) / float(settlement[-1]) for share in (0.99, 0.9))
        held = settlement[-1] - self.settlement[np.argmax(self.load >= 0.99 * load.max())]
        earlier = np.append([0, 0], settlement[load < 0.99 * load.max()])
        ran_away = bool(held > max(settlement[-1] / 3, 3 * (earlier[-1] - earlier[-2])))
        return self.softened or near > 0.2 or (near > 0.1 and before > 1 / 3) or ran_away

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


def _plunge_needed(share_of_highest: float, in_loop: bool, still_settling: bool) -> float:
    """The growth in settlement that makes a reading at no new load part of the envelope.

    Creep goes on as unloading starts, and each cycle adds a little settlement: neither is a plunge.
    """
    if in_loop or share_of_highest < 0.5:
        return 0.25
    return 0.02 if still_settling or share_of_highest > 0.97 else 0.1  # no step of unloading is that small


@dataclass(frozen=True, repr=False, eq=False)
class Construction:
    """What a criterion draws: lines by label, as loads and settlements (m), and the plot that makes them straight."""

    test: LoadTest
    lines: dict[str, tuple[Array, Array]] = field(default_factory=dict)
    view: Literal["curve", "log-log", "Chin", "Brinch Hansen"] = "curve"

    def found(self, criterion: str, load: float, basis: str = "measured", note: str = "") -> "Ultimate":
        largest = self.test.load.max()
        if load < 0.5 * largest:
            there = 1000 * self.test.settlement_at(load)
            note += f" Under half of the {readable(largest)} {self.test.unit} carried; it settled {there:.3g} mm there."
        if load > 1.02 * largest and self.test.plunged:
            note += f" The test plunged at {readable(largest)} {self.test.unit}, below this load."
        reach = load / self.test.envelope[0].max()
        return Ultimate(criterion, float(load), basis, float(reach), note.strip(), self)

    def not_reached(self, criterion: str, note: str) -> "Ultimate":
        return Ultimate(criterion, None, "not reached", None, note, self)


@dataclass(frozen=True, repr=False)
class Ultimate(Summarised):
    """An ultimate load, or None. `basis` is "measured", "extrapolated" or "not reached".

    `reach` is the load over the largest load applied. A load under half of that always has a `note`.
    """

    criterion: str
    load: float | None
    basis: str
    reach: float | None
    note: str = ""
    construction: Construction | None = field(default=None, compare=False)

    @classmethod
    def of(cls, criterion: str, test: LoadTest, load: float, basis: str = "measured", note: str = "") -> "Ultimate":
        return Construction(test).found(criterion, load, basis, note)

    @classmethod
    def not_reached(cls, criterion: str, note: str) -> "Ultimate":
        return cls(criterion, None, "not reached", None, note)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The test with the criterion's construction, whether or not it gave a load."""
        from georel.display.constructions import plot_construction

        return plot_construction(self, ax)

    def summary(self) -> tuple[str, dict[str, Any]]:
        reach = None if self.reach is None else readable(self.reach, 3)
        rows = {"load": self.load, "basis": self.basis, "over largest test load": reach, "note": self.note}
        return f"Ultimate load: {self.criterion}", rows
