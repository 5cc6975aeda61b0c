"""Checking and sizing a footing by allowable stress, LRFD or Eurocode 7."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError
from georel.foundations.bearing import CARRIED, bearing_terms, checked_horizontal_load, inclined
from georel.foundations.ground import IN_PERCENT
from georel.summary import Summarised


@dataclass(frozen=True, kw_only=True)
class Factors:
    """One combination: loads and the resistance are multiplied by their factors, soil properties divided.

    Factors on loads are usually 0.5 to 3, on soil properties 0.9 to 3, and on the resistance 0.05 to 1.2.
    `favourable_dead` is for a dead load that steadies the footing against a horizontal load.
    """

    dead: float = 1.0
    live: float = 1.0
    resistance: float = 1.0
    cohesion: float = 1.0
    undrained_strength: float = 1.0
    tan_friction: float = 1.0
    unit_weight: float = 1.0
    favourable_dead: float = 1.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            label = f"The {name} factor"
            checks.positive(label, value)
            if name == "resistance":
                slip = "Is it a percentage, or a safety factor? It multiplies the resistance."
                checks.plausible(label, value, 0.05, 1.2, below="Was it divided by 100 twice?", above=slip)
            elif name in ("dead", "live", "favourable_dead"):
                checks.plausible(label, value, 0.5, 3, below="It multiplies the load.", above=IN_PERCENT)
            else:
                checks.plausible(label, value, 0.9, 3, below="Is it inverted? It divides the value.", above=IN_PERCENT)


@dataclass(frozen=True)
class DesignFormat:
    """A name, and the combinations that a design must all pass."""

    name: str
    combinations: tuple[Factors, ...]


def asd(safety_factor: float = 3.0) -> DesignFormat:
    """Allowable stress design, with the safety factor (usually 1 to 10) on the gross capacity."""
    checks.positive("safety_factor", safety_factor)
    inverted = f"Is it a resistance factor? That would be a safety factor of {1 / np.min(safety_factor):.3g}."
    checks.plausible("safety_factor", safety_factor, 1, 10, below=inverted, above=IN_PERCENT)
    with checks.generated_values():
        return DesignFormat("ASD", (Factors(resistance=1 / safety_factor),))


def lrfd(phi: float, *, dead_factor: float = 1.25, live_factor: float = 1.75) -> DesignFormat:
    """Load and resistance factor design, with `phi` usually 0.05 to 1.2 and load factors 0.5 to 3.

    The default load factors are AASHTO's Strength I.
    """
    return DesignFormat("LRFD", (Factors(dead=dead_factor, live=live_factor, resistance=phi, favourable_dead=0.9),))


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
    notes: tuple[str, ...] = ()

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
        rows = {
            "design load (kN)": self.design_load,
            "design resistance (kN)": self.design_resistance,
            "utilisation": self.utilisation,
            "margin (kN)": self.margin,
            "equivalent safety factor": self.equivalent_safety_factor,
        }
        return self.name, {**rows, "notes": " ".join(self.notes)} if self.notes else rows


def check_design(
    design_format: DesignFormat, theory: str, *, dead_load: Numbers, live_load: Numbers, **footing: Any
) -> DesignCheck:
    """Check a footing, given as for `bearing_terms` with characteristic values, against loads in kN.

    The loads include the footing's own weight, and usually lie between 1 kPa and 50 times the capacity. Where the
    friction angle is 0, the cohesion takes the factor for undrained strength. Eccentricities are used as given.

    With the theory "eurocode7", `horizontal_load` takes the live load's factor, and `horizontal_dead_load` the dead
    load's. Their sum acts with the factored vertical load, and then with the dead load alone as a favourable load
    (× 1.0, or 0.9 in LRFD), which inclines the resultant most. The worse governs. Sliding is not checked.
    """
    loads = _checked_loads(theory, dead_load, live_load, footing)
    vertical, horizontal = loads.dead + loads.live, loads.horizontal_dead + loads.horizontal_live
    unfactored = bearing_terms(theory, horizontal_load=horizontal, vertical_load=vertical, **footing)
    safety_factor = checks.positive("The bearing resistance", unfactored.resistance) / vertical
    load, resistance = _governing(design_format, theory, loads, footing)
    checks.require("The horizontal load, once factored,", horizontal, resistance > 0, CARRIED)
    pressure = vertical / unfactored.effective_area
    checks.plausible("The applied pressure", pressure, 1, np.inf, "kPa", below="Are the loads in MN, not kN?")
    checks.plausible("The safety factor", safety_factor, 0.02, np.inf, below="Are the loads in N, not kN?")
    return DesignCheck(design_format.name, load, resistance, safety_factor, unfactored.notes)


@dataclass(frozen=True)
class _Loads:
    dead: Numbers
    live: Numbers
    horizontal_dead: Numbers
    horizontal_live: Numbers


def _checked_loads(theory: str, dead: Numbers, live: Numbers, footing: dict[str, Any]) -> _Loads:
    """The characteristic loads, of which those among the footing's arguments are taken out of it."""
    dead, live = checks.non_negative("dead_load", dead), checks.non_negative("live_load", live)
    names = ("horizontal_dead_load", "horizontal_load")
    horizontal = [checked_horizontal_load(theory, name, footing.pop(name, 0.0)) for name in names]
    checks.common_shape("the loads", dead, live, *horizontal)
    total = checks.positive("The total load", dead + live)
    if (stated := footing.pop("vertical_load", None)) is not None:
        agrees = np.isclose(checks.finite("vertical_load", stated), total)
        checks.require("vertical_load", stated, agrees, "left out of a design check, or equal to dead_load + live_load")
    return _Loads(dead, live, *horizontal)


def _governing(
    design_format: DesignFormat, theory: str, loads: _Loads, footing: dict[str, Any]
) -> tuple[Numbers, Numbers]:
    """The design load and resistance of the worst case. The resistance is 0 if the horizontal load is too large."""
    tan = np.tan(np.radians(footing["friction_angle"]))
    load, resistance = np.zeros(()), np.ones(())
    for factors in design_format.combinations:
        cohesion = footing["cohesion"] / np.where(tan == 0, factors.undrained_strength, factors.cohesion)
        phi = np.arctan(tan / factors.tan_friction)
        soil = {
            "cohesion": cohesion,
            "friction_angle": np.degrees(phi).round(12),
            "unit_weight": np.divide(footing["unit_weight"], factors.unit_weight),
        }
        with checks.generated_values():
            terms = bearing_terms(theory, **(footing | soil))
        horizontal = factors.dead * loads.horizontal_dead + factors.live * loads.horizontal_live
        full_load = factors.dead * loads.dead + factors.live * loads.live
        cases = [(full_load, terms)]
        if np.any(horizontal):
            least_load = np.where((horizontal > 0) & (loads.dead > 0), factors.favourable_dead * loads.dead, full_load)
            cases = [(each, inclined(terms, cohesion, phi, horizontal, each)) for each in (full_load, least_load)]
        for this_load, these_terms in cases:
            this_resistance = factors.resistance * these_terms.resistance
            governs = this_load * resistance > load * this_resistance
            load, resistance = np.where(governs, this_load, load), np.where(governs, this_resistance, resistance)
    return checks.plain(load), checks.plain(resistance)


def required_width(
    design_format: DesignFormat,
    theory: str,
    *,
    dead_load: float,
    live_load: float,
    length_ratio: float | None = None,
    **footing: Any,
) -> float:
    """The width (m) from which on the footing passes. Give `length_ratio` (L/B), a fixed `length` or a `shape`.

    The other arguments are those of `check_design`; sliding is not checked. L/B is usually 0.1 to 1000. A width
    under 0.1 m comes with a warning.
    """
    if "width" in footing or (length_ratio is not None and "length" in footing):
        raise InputError("required_width finds the width: leave it out, and give length_ratio or length, not both.")
    if arrays := [
        name for name, value in {**footing, "dead_load": dead_load, "live_load": live_load}.items() if np.ndim(value)
    ]:
        raise InputError(f"required_width sizes one footing at a time; {arrays[0]} is an array.")
    ratio = 1.0 if length_ratio is None else checks.positive("length_ratio", length_ratio)
    checks.plausible("length_ratio", ratio, 0.1, 1000, below="Is it B/L, not L/B?", above="A strip needs none.")
    across = abs(checks.finite("eccentricity", footing.get("eccentricity", 0)))
    along = abs(checks.finite("length_eccentricity", footing.get("length_eccentricity", 0))) / ratio
    if length_ratio is None and footing.get("shape") not in ("square", "circle"):
        along = 0  # the length does not grow with the width
    offset = np.hypot(across, along) if footing.get("shape") == "circle" else max(across, along)
    soil = dict(footing)
    loads = _checked_loads(theory, dead_load, live_load, soil)

    def plan(width: Numbers) -> dict[str, Numbers]:
        return {"width": width} if length_ratio is None else {"width": width, "length": ratio * width}

    low, high = 2 * offset + 1e-3, 500.0
    with checks.generated_values():
        bearing_terms(theory, **plan(high), **soil)  # names a bad input before it is factored
    # Depth factors jump at D/B = 1, so take the last width that fails and not just any root.
    while high - low > 1e-9:
        jump = soil["depth"] / min(ratio, 1) * (1 - 1e-12)
        widths = np.sort(np.append(np.geomspace(low, high, 400), np.clip(jump, low, high)))
        load, resistance = _governing(design_format, theory, loads, soil | plan(widths))
        failing = np.flatnonzero(load > resistance)
        if not failing.size:
            raise InputError(
                f"Even an effective width of 1 mm passes {design_format.name}, so bearing capacity does not size this "
                "footing. Are the loads in kN, and the cohesion in kPa?"
            )
        if failing[-1] == len(widths) - 1:
            raise InputError(f"No width up to 500 m passes {design_format.name}; check the loads (kN) and the soil.")
        low, high = widths[failing[-1]], widths[failing[-1] + 1]

    # The trial widths were not judged, so judge the inputs with the answer.
    check_design(design_format, theory, dead_load=dead_load, live_load=live_load, **plan(high), **footing)
    if high < 0.1:
        checks.caution(f"A width of {high:.2g} m is too narrow to build, except as a model. Are the loads in kN?")
    return float(high)


def partial_factor(alpha: Numbers, *, beta: Numbers, cov: Numbers, mean_ratio: Numbers = 1.0) -> Numbers:
    """Design value over characteristic value of a normal variable: (1 + αβV) × mean/characteristic.

    It is below 1 for a resistance (α < 0). Equation 8 of Kim, Hwang and Yoo (2016) has the opposite sign.
    `beta` is usually 0 to 10, `cov` 0 to 2 and `mean_ratio` 0.2 to 5.
    """
    shift = checks.between("alpha", alpha, -1, 1) * checks.finite("beta", beta) * checks.non_negative("cov", cov)
    checks.plausible("beta", beta, 0, 10, below="The sign belongs to alpha.", above="It is the reliability index.")
    checks.plausible("cov", cov, 0, 2, above=IN_PERCENT)
    checks.require("αβV", shift, shift > -1, "above -1 (else use the design point: FormResult.partial_factors)")
    mean_ratio = checks.positive("mean_ratio", mean_ratio)
    checks.plausible("mean_ratio", mean_ratio, 0.2, 5, below="It is mean over characteristic value.", above=IN_PERCENT)
    return checks.plain((1 + shift) * mean_ratio)
