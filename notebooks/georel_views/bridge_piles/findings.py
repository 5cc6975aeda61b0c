"""The findings, and the parameters that do not reach the first of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

import georel as gr
from georel.display import listed, odds_of_beta
from georel.reliability.calibration import Calibration
from georel_views.bridge_piles.records import SOILS, SPANS, Ground, SizedPile
from georel_views.bridge_piles.sentences import against_simulation, chance_of_failure, layering

Changes = Mapping[str, tuple[Any, Any]]  # each changed parameter's value and default, as `Run.changed` has them

# A user who changes one of these has come for the pile, so its finding goes first.
PILE_PARAMETERS = frozenset(
    {
        "cpt", "cpt_options", "cpt_gaps", "layer_soils", "layer_thicknesses", "unit_weights", "interface_angles",
        "clay_ocr", "clay_sensitivity", "water_depth", "diameter", "toe", "wall_thickness", "dead_load",
        "safety_factor",
    }
)  # fmt: skip
TOE_ZONE = 1.5  # diameters above and below the toe, over which ICP averages the cone resistance
NOTABLE_EXCESS = 1.02  # a factor this far above the simulated one differs in the second decimal
ONLY_THE_CHECK = "Only the check by simulation, in section 7, draws random numbers."

LONG_SPAN_BETA = 3.1  # the lower of the paper's two targets for long spans
LOWEST_USUAL_BETA = 1.0  # a target below this is more likely a probability
# Values above these are more likely percentages.
HIGHEST_USUAL = {
    **dict.fromkeys(["dead_cov", "live_covs", "clay_covs", "sand_covs"], 1.0),
    **dict.fromkeys(["dead_bias", "live_biases", "clay_biases", "sand_biases", "live_ratio"], 10.0),
}
# Our own rough bounds on the cone resistance (kPa). They only raise a caution, and change no number.
STRONGEST_CLAY = 5000
WEAKEST_SAND = 2000
ODD_SHARE = 0.25  # of a layer's readings; fewer may be seams


def after_input_cautions(
    finding: str, changed: Changes, unused: Mapping[str, str], *, span: str, target_beta: float
) -> str:
    """Put before the first finding any caution about the inputs that reach it, which are those not `unused`."""
    cautions = []
    too_large = [
        name
        for name, highest in HIGHEST_USUAL.items()
        if name in changed and name not in unused and np.max(changed[name][0]) > highest
    ]
    if too_large:
        cautions.append(f"Check {listed(too_large)} first: give a fraction and not a percentage, so 25 % is 0.25.")
    if target_beta < LOWEST_USUAL_BETA:
        cautions.append(
            f"Check target_beta = {target_beta:g} first: it is an index and not a probability, so 1 in 740 is 3.0."
        )
    elif _too_low_for_span(span, target_beta):
        cautions.append(
            f"What follows is less safe than the paper asks of a long span. Raise target_beta from {target_beta:g} to"
            " 3.1 for a group of five or more piles, or to 3.65 for fewer."
        )
    return " ".join([*cautions, finding])


def _too_low_for_span(span: str, target_beta: float) -> bool:
    return span != SPANS[0] and LOWEST_USUAL_BETA <= target_beta < LONG_SPAN_BETA


def factor_finding(
    design: Calibration,
    by_simulation: Calibration | None,
    loads: Mapping[str, gr.Load],
    *,
    soil: str,
    span: str,
    base_ratio: float,
) -> str:
    """Give the resistance factor with the load factors that go with it, after a caution if it is too high."""
    span_words = span if span == SPANS[0] else f"of {span}"
    live = loads["live"]
    demand = f"{loads['dead'].factor:g} times the bridge's weight"
    traffic = "there is no traffic"
    if live.share > 0:
        demand += f" plus {live.factor:g} times the traffic"
        traffic = f"the traffic weighs {100 * live.share:,.4g} % as much as the bridge"
    answer = (
        f"For a driven pile in {soil} and a span {span_words}, multiply the calculated capacity by {design.phi:.2f},"
        f" and make that carry {demand}. This is a safety factor of {design.safety_factor:.2f}, for a"
        f" chance of failure of {odds_of_beta(design.target_beta)}. It holds for the Imperial College method, where the"
        f" base bears {100 * base_ratio / (1 + base_ratio):.0f} % of the capacity and {traffic}."
    )
    if by_simulation and _too_high(design, by_simulation):
        return f"Simulation finds the factor that follows too high: use {by_simulation.phi:.2f} instead. {answer}"
    return answer


def _too_high(design: Calibration, by_simulation: Calibration | None) -> bool:
    if by_simulation is None or by_simulation.interval is None:
        return False
    return bool(design.phi > max(by_simulation.interval[1], NOTABLE_EXCESS * by_simulation.phi))


def paper_finding(risk_ratio: pd.Series, suspect: pd.Series) -> str:
    """Warn against the printed factors that miss their target."""
    risks = risk_ratio[suspect]
    return (
        f"Do not design with {len(risks)} of the paper's {len(suspect)} factors, those for long spans with traffic. On"
        f" its own inputs they leave {risks.min():.1f} to {risks.max():.1f} times the intended chance of failure. They"
        " are consistent with two numbers of the traffic load entered in the wrong places. Section 4 corrects them."
    )


def simulation_finding(design: Calibration, by_simulation: Calibration | None) -> str:
    """Say whether simulation bears out the factor."""
    if by_simulation is None:
        return f"There are too few samples to check the factor of {design.phi:.2f} by simulation."
    verdict = against_simulation(design, by_simulation)
    return f"As a check, we simulated many piles. The factor of {design.phi:.2f} is {verdict}."


def pile_finding(
    ground: Ground,
    lrfd: SizedPile,
    asd: SizedPile,
    *,
    diameter: float,
    load: float,
    target_beta: float,
    safety_factor: float,
    forced_plug: bool,
) -> str:
    """Give the length of the pile by each format, after any caution that could undo it."""
    cautions = _odd_layers(ground, max(lrfd.length, asd.length) + TOE_ZONE * diameter)
    if not ground.synthetic:
        cautions.append(f"{layering(ground)} Check that they are your site's.")
    if forced_plug:
        cautions.append(
            "The pile may be too short: it counts on a plug of soil in the pipe, which the design method does not"
            " expect here. Set toe to open."
        )
    for pile in (lrfd, asd):
        if pile.enough:
            cautions += _length_cautions(ground, pile, diameter)

    where = "the synthetic example ground" if ground.synthetic else "your ground"
    answer = [
        f"A {diameter:g} m pile in {where} is to carry {load:,.0f} kN.",
        f"For a chance of failure of at most {odds_of_beta(target_beta)}, {_length_needed(lrfd)}.",
        f"For a fixed safety factor of {safety_factor:g}, {_length_needed(asd)}.",
    ]
    if not (lrfd.enough and asd.enough):
        longest = asd if lrfd.enough else lrfd
        rounded_down = np.floor(100 * longest.safety_factor) / 100
        answer.append(
            f"The longest pile that the ground data cover, {longest.length:g} m, has a safety factor of"
            f" {rounded_down:.2f}."
        )
    return " ".join([*dict.fromkeys(cautions), *answer])


def _odd_layers(ground: Ground, depth: float) -> list[str]:
    """Warn of each layer, down to this depth (m), whose soil the CPT contradicts."""
    sounding = ground.sounding
    edges = np.minimum(np.cumsum([0, *ground.thicknesses]), depth)
    cautions = []
    for soil, top, bottom in zip(ground.soils, edges, edges[1:], strict=False):
        cone = sounding.cone_resistance[(top <= sounding.depth) & (sounding.depth < bottom)]
        if soil == "clay":
            odd = cone > STRONGEST_CLAY
            words = f"too strong for clay (over {STRONGEST_CLAY / 1000:g} MPa)"
        else:
            odd = cone < WEAKEST_SAND
            words = f"too weak for sand (under {WEAKEST_SAND / 1000:g} MPa)"
        if odd.sum() > ODD_SHARE * odd.size:
            cautions.append(f"Between {top:.3g} and {bottom:.3g} m, much of the CPT looks {words}.")
    if cautions:
        remedy = "cpt to your own sounding" if ground.synthetic else "layer_soils and layer_thicknesses to match it"
        cautions.append(f"Do not rely on the lengths that follow until you set {remedy}.")
    return cautions


def _length_needed(pile: SizedPile) -> str:
    if not pile.enough:
        return "no length is enough"
    chance = f"its chance is {chance_of_failure(pile.beta)}"
    if pile.length == pile.tried[0]:
        return f"the shortest pile tried, {pile.length:g} m, is enough ({chance})"
    return f"it must be {pile.length:g} m long ({chance})"


def _length_cautions(ground: Ground, pile: SizedPile, diameter: float) -> list[str]:
    cautions = []
    if not pile.passes[pile.tried >= pile.length].all():
        cautions.append(f"Some piles longer than {pile.length:g} m fail the same check, as their toes bear less.")
    boundaries = np.cumsum(ground.thicknesses)[:-1]
    if np.any(abs(boundaries - pile.length) < TOE_ZONE * diameter):
        cautions.append(
            f"A toe at {pile.length:g} m is within {TOE_ZONE} diameters of another layer, so its base is uncertain."
        )
    if any(top < pile.length + TOE_ZONE * diameter for top, _ in ground.sounding.gaps):
        cautions.append("The CPT has gaps along the pile: section 6 says what was done about any that count.")
    return cautions


def not_in_factor(
    changed: Changes,
    design: Calibration,
    by_simulation: Calibration | None,
    *,
    soil: str,
    span: str,
    live_ratio: float,
    target_beta: float,
) -> dict[str, str]:
    """Name the parameters that do not reach `factor_finding`, each with its reason."""
    (other,) = set(SOILS) - {soil}
    reasons = dict.fromkeys([f"{other}_biases", f"{other}_covs"], f"Set soil to {other} for that to count.")
    if not _too_high(design, by_simulation):
        reasons |= dict.fromkeys(["samples", "seed"], ONLY_THE_CHECK)
    return reasons | _unused_live_load(changed, span, live_ratio, target_beta)


def not_in_pile(
    changed: Changes,
    ground: Ground,
    piles: list[SizedPile],
    *,
    toe: str,
    span: str,
    live_ratio: float,
    target_beta: float,
) -> dict[str, str]:
    """Name the parameters that do not reach `pile_finding`, each with its reason."""
    own_parts = "The pile has its own layers, base and shaft. That changes the factor in the second finding."
    same_pile = "A load factor changes the resistance factor in step with it, and so leaves the same pile."
    reasons = dict.fromkeys(["soil", "base_ratio"], own_parts)
    reasons |= dict.fromkeys(["samples", "seed"], ONLY_THE_CHECK)
    reasons |= _unused_live_load(changed, span, live_ratio, target_beta)
    reasons |= dict.fromkeys(["dead_factor", "live_factor"], same_pile)

    tops = np.cumsum([0, *ground.thicknesses[:-1]])
    deepest = max(pile.length for pile in piles)
    reached = {soil for soil, top in zip(ground.soils, tops, strict=True) if top <= deepest}
    of_soil = {
        "clay": ["clay_biases", "clay_covs", "clay_ocr", "clay_sensitivity"],
        "sand": ["sand_biases", "sand_covs"],
    }
    for soil in set(SOILS) - reached:
        reasons |= dict.fromkeys(of_soil[soil], f"The pile reaches no {soil}: see layer_soils.")
    if toe == "closed":
        reasons["wall_thickness"] = "The wall counts only if toe is open, plugged or unplugged."
    if not ground.sounding.gaps:
        reasons["cpt_gaps"] = "This CPT has no gaps."
    return reasons


def _unused_live_load(changed: Changes, span: str, live_ratio: float, target_beta: float) -> dict[str, str]:
    if live_ratio == 0:
        names = ["live_factor", "live_biases", "live_covs"]
        if not _too_low_for_span(span, target_beta):
            names.append("span")
        return dict.fromkeys(names, "There is no live load: set live_ratio above 0 for that to count.")
    reasons = {}
    position = SPANS.index(span)
    for name in ("live_biases", "live_covs"):
        if name in changed:
            value, default = changed[name]
            if value[position] == default[position]:
                reasons[name] = "Only the entry for your span counts, and that is unchanged. Set span to use another."
    return reasons
