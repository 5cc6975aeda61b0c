"""Load-transfer curves: the share of a resistance that a movement mobilises."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError
from georel.foundations.ground import IN_PERCENT, usual_movement


@dataclass(frozen=True)
class SpringCurve:
    """Straight lines from the origin through the points, then flat (or rising for ever if not `bounded`).

    Movements are in m, or in pile diameters if `per_diameter`.
    """

    movements: tuple[float, ...]
    ratios: tuple[float, ...]
    per_diameter: bool = False
    bounded: bool = True

    def __call__(self, movement: Numbers, diameter: Numbers) -> Numbers:
        if len(self.movements) > 1:
            scaled = movement / diameter if self.per_diameter else movement
            return np.interp(scaled, (0, *self.movements), (0, *self.ratios))
        ratio = movement * (self.ratios[0] / (self.movements[0] * self.unit(diameter)))
        return np.minimum(ratio, self.ratios[0]) if self.bounded else ratio

    def unit(self, diameter: Numbers) -> Numbers:
        """The length (m) of one unit of `movements`."""
        return diameter if self.per_diameter else 1.0

    @property
    def steepest(self) -> float:
        return float(np.max(np.abs(np.diff((0, *self.ratios)) / np.diff((0, *self.movements)))))

    @property
    def softening(self) -> tuple[float, float] | None:
        """The movements between which the curve falls, if it does."""
        falling = np.flatnonzero(np.diff(self.ratios) < 0)
        return (self.movements[falling[0]], self.movements[falling[-1] + 1]) if falling.size else None


def tabulated_curve(movements: Sequence[float], ratios: Sequence[float], *, per_diameter: bool = False) -> SpringCurve:
    """A curve through points of movement and mobilised share. The origin is implied.

    Movements usually reach at most 1 (m, or diameters), and the largest share is 0.1 to 3.
    """
    z, t = checks.sample("movements", movements, 1), checks.non_negative("ratios", checks.sample("ratios", ratios, 1))
    if len(z) != len(t):
        raise InputError(f"movements has {len(z)} values but ratios has {len(t)}.")
    if len(z) > 1 and z[0] == t[0] == 0:
        z, t = z[1:], t[1:]
    checks.require("movements", z, np.diff(z, prepend=0) > 0, "positive and increasing")
    checks.positive("The first ratio after the origin", t[0])
    slip = "It is a share of the resistance, usually 1."
    checks.plausible("The largest of the ratios", t.max(), 0.1, 3, below=slip, above=IN_PERCENT)
    if per_diameter:
        checks.plausible("The last of the movements", z[-1], 0, 1, "diameters", above=IN_PERCENT)
    else:
        usual_movement("The last of the movements", z[-1])
    return SpringCurve(tuple(z.tolist()), tuple(t.tolist()), per_diameter)


def api_clay(residual: float = 0.9) -> SpringCurve:
    """API RP 2A t-z curve for clay: the peak at z = 0.01 D, falling to `residual` (0.7 to 0.9 there) at 0.02 D."""
    ratios = (0.30, 0.50, 0.75, 0.90, 1.00, checks.between("residual", residual, 0, 1))
    return tabulated_curve((0.0016, 0.0031, 0.0057, 0.008, 0.01, 0.02), ratios, per_diameter=True)


def api_sand() -> SpringCurve:
    """API RP 2A t-z curve for sand: linear to the full friction at 2.54 mm."""
    return tabulated_curve((0.00254,), (1.0,))


def api_toe() -> SpringCurve:
    """API RP 2A Q-z curve: the full toe resistance at z = 0.1 D."""
    return tabulated_curve((0.002, 0.013, 0.042, 0.073, 0.10), (0.25, 0.50, 0.75, 0.90, 1.00), per_diameter=True)


def linear_curve(movement: float) -> SpringCurve:
    """A spring that never yields, with a stiffness of the stated resistance per `movement` (up to 1 m)."""
    return SpringCurve((usual_movement("movement", checks.positive("movement", movement)),), (1.0,), bounded=False)
