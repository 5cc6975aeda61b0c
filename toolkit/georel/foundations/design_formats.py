"""Checking and sizing a footing by allowable stress, LRFD or Eurocode 7."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError
from georel.foundations.bearing import bearing_terms
from georel.summary import Summarised


@dataclass(frozen=True, kw_only=True)
class Factors:
    """One combination: loads and the resistance are multiplied by their factors, soil properties divided."""

    dead: float = 1.0
    live: float = 1.0
    resistance: float = 1.0
    cohesion: float = 1.0
    undrained_strength: float = 1.0
    tan_friction: float = 1.0
    unit_weight: float = 1.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            checks.positive(f"The {name} factor", value)


@dataclass(frozen=True)
class DesignFormat:
    """A name, and the combinations that a design must all pass."""

    name: str
    combinations: tuple[Factors, ...]


def asd(safety_factor: float = 3.0) -> DesignFormat:
    """Allowable stress design, with the safety factor on the gross capacity."""
    return DesignFormat("ASD", (Factors(resistance=1 / checks.positive("safety_factor", safety_factor)),))


def lrfd(phi: float, *, dead_factor: float = 1.25, live_factor: float = 1.75) -> DesignFormat:
    """Load and resistance factor design; the default load factors are AASHTO's Strength I."""
    return DesignFormat("LRFD", (Factors(dead=dead_factor, live=live_factor, resistance=phi),))


def eurocode7(approach: int) -> DesignFormat:
    """Design approach 1, 2 or 3 with the recommended factors of EN 1997-1:2004, Annex A."""
    checks.one_of("approach", approach, (1, 2, 3))
    a1, a2 = {"dead": 1.35, "live": 1.5}, {"dead": 1.0, "live": 1.3}
    m2 = {"cohesion": 1.25, "tan_friction": 1.25, "undrained_strength": 1.4}
    combinations = {1: [a1, a2 | m2], 2: [a1 | {"resistance": 1 / 1.4}], 3: [a1 | m2]}[approach]
    return DesignFormat(f"EC7 DA{approach}", tuple(Factors(**factors) for factors in combinations))


@dataclass(frozen=True, repr=False, eq=False)
class DesignCheck(Summarised):
    """The governing combination, in kN (kN/m for a strip).

    `safety_factor` is unfactored resistance over unfactored load; `equivalent_safety_factor` is the value
    of it that the format demands.
    """

    name: str
    design_load: Numbers
    design_resistance: Numbers
    safety_factor: Numbers

    @property
    def utilisation(self) -> Numbers:
        return self.design_load / self.design_resistance

    @property
    def margin(self) -> Numbers:
        return self.design_resistance - self.design_load

    @property
    def equivalent_safety_factor(self) -> Numbers:
        return self.safety_factor * self.utilisation

    def summary(self) -> tuple[str, dict[str, Any]]:
        return self.name, {
            "design load (kN)": self.design_load,
            "design resistance (kN)": self.design_resistance,
            "utilisation": self.utilisation,
            "margin (kN)": self.margin,
            "equivalent safety factor": self.equivalent_safety_factor,
        }


def check_design(
    design_format: DesignFormat, theory: str, *, dead_load: Numbers, live_load: Numbers, **footing: Any
) -> DesignCheck:
    """Check a footing, given as for `bearing_terms` with characteristic values, against loads in kN.

    The loads include the footing's own weight. Where the friction angle is 0, the cohesion takes the factor
    for undrained strength.
    """
    dead, live = checks.non_negative("dead_load", dead_load), checks.non_negative("live_load", live_load)
    checks.positive("The total load", dead + live)
    unfactored = checks.positive("The bearing resistance", bearing_terms(theory, **footing).resistance)
    tan = np.tan(np.radians(footing["friction_angle"]))
    load, resistance = np.zeros(()), np.ones(())
    for factors in design_format.combinations:
        soil = {
            "cohesion": footing["cohesion"] / np.where(tan == 0, factors.undrained_strength, factors.cohesion),
            "friction_angle": np.degrees(np.arctan(tan / factors.tan_friction)).round(12),
            "unit_weight": np.divide(footing["unit_weight"], factors.unit_weight),
        }
        this_load = factors.dead * dead + factors.live * live
        this_resistance = factors.resistance * bearing_terms(theory, **(footing | soil)).resistance
        governs = this_load / this_resistance > load / resistance
        load, resistance = np.where(governs, this_load, load), np.where(governs, this_resistance, resistance)
    return DesignCheck(design_format.name, checks.plain(load), checks.plain(resistance), unfactored / (dead + live))


def required_width(
    design_format: DesignFormat,
    theory: str,
    *,
    dead_load: float,
    live_load: float,
    length_ratio: float | None = None,
    **footing: Any,
) -> float:
    """The width (m) from which on the footing passes. Give `length_ratio` (L/B), a fixed `length` or a `shape`."""
    if "width" in footing or (length_ratio is not None and "length" in footing):
        raise InputError("required_width finds the width: leave it out, and give length_ratio or length, not both.")
    if arrays := [
        name for name, value in {**footing, "dead_load": dead_load, "live_load": live_load}.items() if np.ndim(value)
    ]:
        raise InputError(f"required_width sizes one footing at a time; {arrays[0]} is an array.")
    along = abs(footing.get("length_eccentricity", 0)) / checks.positive("length_ratio", length_ratio or 1)
    across = abs(footing.get("eccentricity", 0))
    offset = np.hypot(across, along) if footing.get("shape") == "circle" else max(across, along)
    low, high = 2 * offset + 1e-3, 500.0
    # Depth factors jump at D/B = 1, so take the last width that fails and not just any root.
    for _ in range(5):
        widths = np.geomspace(low, high, 400)
        widths = np.sort(np.append(widths, np.clip(footing.get("depth", 0) * (1 - 1e-12), low, high)))
        plan = {"width": widths} | ({} if length_ratio is None else {"length": length_ratio * widths})
        check = check_design(design_format, theory, dead_load=dead_load, live_load=live_load, **plan, **footing)
        failing = np.flatnonzero(check.utilisation > 1)
        if not failing.size:
            return float(low)
        if failing[-1] == len(widths) - 1:
            raise InputError(f"No width up to 500 m passes {design_format.name}; check the loads (kN) and the soil.")
        low, high = widths[failing[-1]], widths[failing[-1] + 1]
        if high - low < 1e-9:
            break
    return float(high)


def partial_factor(alpha: Numbers, *, beta: Numbers, cov: Numbers, mean_ratio: Numbers = 1.0) -> Numbers:
    """Design value over characteristic value of a normal variable: (1 + αβV) × mean/characteristic.

    It is below 1 for a resistance (α < 0). Equation 8 of Kim, Hwang and Yoo (2016) has the opposite sign.
    """
    shift = checks.between("alpha", alpha, -1, 1) * checks.finite("beta", beta) * checks.non_negative("cov", cov)
    checks.require("αβV", shift, shift > -1, "above -1 (else use the design point: FormResult.partial_factors)")
    return checks.plain((1 + shift) * checks.positive("mean_ratio", mean_ratio))
