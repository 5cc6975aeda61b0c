"""The factored load cases of a design check, and the footing's resistance under each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.foundations.bearing import BearingTerms, bearing_terms, checked_horizontal_load, inclined

if TYPE_CHECKING:
    from georel.foundations.design_formats import Factors

Footing = dict[str, Any]  # the arguments of `bearing_terms`, apart from the theory and the loads

EDGE = 1 - 1e-6  # of the way from the centre to the edge; any nearer, and a circle's effective area is lost in rounding


@dataclass(frozen=True)
class LoadCase:
    """A vertical load, a horizontal load (kN) and a moment (kN·m) that act together."""

    vertical: Numbers
    horizontal: Numbers
    moment: Numbers


@dataclass(frozen=True)
class Loads:
    """The sizes of the characteristic loads (kN) and moments (kN·m)."""

    dead: Numbers
    live: Numbers
    horizontal_dead: Numbers
    horizontal_live: Numbers
    dead_moment: Numbers
    live_moment: Numbers

    def characteristic(self) -> LoadCase:
        """Add up the loads without factors."""
        return LoadCase(
            vertical=self.dead + self.live,
            horizontal=self.horizontal_dead + self.horizontal_live,
            moment=self.dead_moment + self.live_moment,
        )

    def factored(self, factors: "Factors") -> list[LoadCase]:
        """List one combination's cases: the full vertical load, and the least one if it steadies the footing."""
        horizontal = factors.dead * self.horizontal_dead + factors.live * self.horizontal_live
        moment = factors.dead * self.dead_moment + factors.live * self.live_moment
        full_load = factors.dead * self.dead + factors.live * self.live
        cases = [LoadCase(full_load, horizontal, moment)]

        # Without any dead load, the horizontal load and the moment can only come with the live load.
        steadies = ((horizontal > 0) | (moment > 0)) & (self.dead > 0)
        if np.any(steadies):
            least_load = np.where(steadies, factors.favourable_dead * self.dead, full_load)
            cases.append(LoadCase(least_load, horizontal, moment))
        return cases


def checked_loads(
    theory: str,
    *,
    dead_load: Numbers,
    live_load: Numbers,
    moment: Numbers,
    dead_moment: Numbers,
    horizontal_load: Numbers,
    horizontal_dead_load: Numbers,
    vertical_load: Numbers,
) -> Loads:
    """Check the loads of `check_design`. The dead load comes back in the shape that they all broadcast to."""
    dead = checks.non_negative("dead_load", dead_load)
    live = checks.non_negative("live_load", live_load)
    horizontal_dead = checked_horizontal_load(theory, "horizontal_dead_load", horizontal_dead_load)
    horizontal_live = checked_horizontal_load(theory, "horizontal_load", horizontal_load)
    dead_moment = checks.finite("dead_moment", dead_moment)
    moment = checks.finite("moment", moment)
    shape = checks.common_shape("the loads", dead, live, horizontal_dead, horizontal_live, dead_moment, moment)
    total = checks.positive("The total load", dead + live)

    if vertical_load is not None:
        stated = checks.finite("vertical_load", vertical_load)
        wanted = "left out of a design check, or equal to dead_load + live_load"
        checks.require("vertical_load", stated, np.isclose(stated, total), wanted)

    _warn_of_opposite_signs("moment", moment, "dead_moment", dead_moment)
    if horizontal_load is not None and horizontal_dead_load is not None:
        _warn_of_opposite_signs("horizontal_load", horizontal_load, "horizontal_dead_load", horizontal_dead_load)

    dead = checks.plain(dead + np.zeros(shape))
    return Loads(dead, live, horizontal_dead, horizontal_live, abs(dead_moment), abs(moment))


def _warn_of_opposite_signs(live_name: str, live: Numbers, dead_name: str, dead: Numbers) -> None:
    if np.any(checks.plain(live) * checks.plain(dead) < 0):
        checks.caution(
            f"{live_name} and {dead_name} have opposite signs, but their sizes were added, as if they acted the same "
            "way. That is on the safe side."
        )


def eccentricity_under(case: LoadCase, footing: Footing) -> Numbers:
    """Calculate the resultant's distance from the centre along the width (m): the fixed part, plus M / V."""
    return np.abs(footing["eccentricity"]) + case.moment / case.vertical


def largest_eccentricity(combinations: Sequence["Factors"], footing: Footing, loads: Loads) -> Numbers:
    """Find the largest eccentricity (m) of any factored case."""
    largest: Numbers = 0.0
    for factors in combinations:
        for case in loads.factored(factors):
            largest = np.maximum(largest, eccentricity_under(case, footing))
    return largest


def offset_to_edge(footing: Footing, eccentricity: Numbers) -> Numbers:
    """Express an eccentricity along the width as a share of the way from the centre to the edge."""
    if footing["shape"] == "circle":
        eccentricity = np.hypot(eccentricity, footing["length_eccentricity"])
    return 2 * eccentricity / checks.plain(footing["width"])


def terms_under(case: LoadCase, theory: str, footing: Footing, under_vertical_load: BearingTerms) -> BearingTerms:
    """Add a case's moment and horizontal load to the footing's terms. A resultant outside the base leaves no area."""
    terms = under_vertical_load
    if np.any(case.moment):
        eccentricity = eccentricity_under(case, footing)
        outside = (case.moment > 0) & (offset_to_edge(footing, eccentricity) >= EDGE)
        shifted = dict(footing)
        shifted["eccentricity"] = np.where(outside, 0, eccentricity)  # 0 stands in, so that the formulas run
        with checks.generated_values():
            terms = bearing_terms(theory, **shifted)
        terms = replace(terms, effective_area=checks.plain(np.where(outside, 0, terms.effective_area)))

    if np.any(case.horizontal):
        cohesion = checks.plain(footing["cohesion"])
        phi = np.radians(footing["friction_angle"])
        terms = inclined(terms, cohesion, phi, case.horizontal, case.vertical)
    return terms


def with_design_soil(footing: Footing, factors: "Factors") -> Footing:
    """Divide the footing's soil properties by their partial factors."""
    tan = np.tan(np.radians(footing["friction_angle"]))
    cohesion_factor = np.where(tan == 0, factors.undrained_strength, factors.cohesion)
    friction_angle = np.degrees(np.arctan(tan / factors.tan_friction))
    return footing | {
        "cohesion": footing["cohesion"] / cohesion_factor,
        "friction_angle": friction_angle.round(12),  # so that a factor of 1 gives back the same angle
        "unit_weight": np.divide(footing["unit_weight"], factors.unit_weight),
    }


def governing(
    combinations: Sequence["Factors"], theory: str, footing: Footing, loads: Loads
) -> tuple[Numbers, Numbers]:
    """Find the design load and resistance (kN) of the case with the highest utilisation. The resistance may be 0."""
    worst_load = np.zeros(())
    worst_resistance = np.ones(())
    for factors in combinations:
        design_footing = with_design_soil(footing, factors)
        with checks.generated_values():  # a factored angle may look like radians, for one
            under_vertical_load = bearing_terms(theory, **design_footing)

        for case in loads.factored(factors):
            terms = terms_under(case, theory, design_footing, under_vertical_load)
            resistance = factors.resistance * terms.resistance
            # The utilisations are compared without dividing, because a resistance may be 0.
            governs = case.vertical * worst_resistance > worst_load * resistance
            worst_load = np.where(governs, case.vertical, worst_load)
            worst_resistance = np.where(governs, resistance, worst_resistance)
    return checks.plain(worst_load), checks.plain(worst_resistance)
