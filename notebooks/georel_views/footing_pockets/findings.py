"""The first finding, its cautions, and the parameters that do not reach it."""

from collections.abc import Mapping
from typing import Any

from georel.display import listed, percent
from georel.foundations.footing_grid import FootingGrid, GridResult
from georel.summary import readable
from georel_views.footing_pockets.measures import OF_WHOLE_SITES, WORDS, Limits, estimates

Changes = Mapping[str, tuple[Any, Any]]  # each changed parameter's value and default, as `Run.changed` has them

SCATTER_PARAMETERS = ["load_covs", "unit_weight_covs", "blow_count_covs", "void_ratio_covs", "compression_index_covs"]
FOOTING_PARAMETERS = [
    "width", "depth", "load", "sand_thickness", "clay_thickness", "unit_weights", "blow_count", "void_ratio",
    "compression_index", "water_depth", "years",
]  # fmt: skip
SETTLEMENT_PARAMETERS = ["mean", "cov", "pocket_mean", "pocket_cov"]  # of the grid, which a footing replaces
MEDIUM = 1  # the place of medium scatter in each list of COVs

# When a caution is large enough to come before the answer
SUSPECT_LIMIT = 1.0  # m; no building allows so much, so it is more likely in mm, cm or inches
FEWEST_IN_TAIL = 5  # simulated footings beyond the limit
TAIL_RATIO = 2  # their share, over a normal curve's
FULL_SCATTER_RATIO = 1.5  # a risk with the full scatter, over that with the reduced


def footing_changed(changed: Changes) -> bool:
    """Tell whether the user has described a footing of their own, so that the answer must be about it."""
    return any(name in changed for name in FOOTING_PARAMETERS) or any(
        _medium_changed(name, changed) for name in SCATTER_PARAMETERS
    )


def _medium_changed(name: str, changed: Changes) -> bool:
    if name not in changed:
        return False
    value, default = changed[name]
    return bool(value[MEDIUM] != default[MEDIUM])


def own_footing(settlement: float, *, too_far: float, by_normal: float, footings: int) -> str:
    """Say how far the user's footing settles (m), and warn if a normal curve misses its tail."""
    text = f"Your footing settles {1000 * settlement:.0f} mm at its mean inputs."
    if too_far * footings >= FEWEST_IN_TAIL and too_far > TAIL_RATIO * by_normal:
        text += (
            f" Even on regular ground it passes the limit with a chance of {percent(too_far)}, where the grid's normal"
            f" curve gives {percent(by_normal)}, so the chances that follow are too low."
        )
    return text


def first_finding(
    grid: FootingGrid, result: GridResult, with_full_scatter: GridResult, limits: Limits, *, samples: int, footing: str
) -> str:
    """Give the chances for the grid, after any caution that undoes them.

    `footing` is the text of `own_footing` if the grid stands on that footing, and is otherwise empty.
    """
    sentences = [
        _suspect_limits(limits),
        footing,
        _firm_pockets(grid, result),
        _contradiction(grid, result),
        _hidden_scatter(result, with_full_scatter, samples),
    ]
    chance, interval = result.any_settlement
    answer = (
        f"On a grid of {grid.rows} × {grid.columns} {'such ' if footing else ''}footings, the chance that some footing"
        f" settles more than {1000 * limits['allowable']:g} mm is {percent(chance, samples=samples)}"
    )
    if 0 < chance <= 0.99:
        low, high = (readable(100 * end, 2) for end in interval)
        answer += f" (95 % interval {low} to {high} %)"
    sentences.append(f"{answer}.")
    if grid.pairs:
        sentences.append(
            f"The chance that some two differ by more than {1000 * limits['allowable_differential']:g} mm is"
            f" {percent(result.any_differential.probability, samples=samples)}, and that two neighbours do,"
            f" {percent(result.any_adjacent_differential.probability, samples=samples)}."
        )
    else:
        sentences.append("A single footing has no differential settlement.")
    return " ".join(sentence for sentence in sentences if sentence)


def _suspect_limits(limits: Limits) -> str:
    names = {"allowable": "allowable_settlement", "allowable_differential": "allowable_differential"}
    suspect = [f"{names[key]} = {limit:g}" for key, limit in limits.items() if limit >= SUSPECT_LIMIT]
    if not suspect:
        return ""
    return f"Check {listed(suspect)} first: limits are in metres, so 25 mm is 0.025."


def _firm_pockets(grid: FootingGrid, result: GridResult) -> str:
    if grid.pocket_mean >= grid.mean or result.pocket_share == 0:
        return ""
    return (
        f"Your pockets are not soft: a footing settles {1000 * grid.pocket_mean:.3g} mm on one, and"
        f" {1000 * grid.mean:.3g} mm on regular ground. Raise pocket_mean; the paper takes twice the mean."
    )


def _contradiction(grid: FootingGrid, result: GridResult) -> str:
    if grid.consistent or not grid.pairs:
        return ""
    return (
        f"You asked for soft pockets under {100 * grid.pocket_probability:g} % of the footings, but a persistence of"
        f" {grid.persistence:g} starts new ones too often for that: here they lie under {percent(result.pocket_share)}."
    )


def _hidden_scatter(result: GridResult, with_full_scatter: GridResult, samples: int) -> str:
    for name in OF_WHOLE_SITES:
        used = estimates(result)[name]
        full = estimates(with_full_scatter)[name]
        if full.interval[0] > FULL_SCATTER_RATIO * used.interval[1]:
            return (
                "The paper's model gives an isolated soft pocket too little scatter, so the chances that follow are too"
                f" low. With variance set to full, the chance that {WORDS[name].lower()} is"
                f" {percent(full.probability, samples=samples)}."
            )
    return ""


def with_ignored_footing(finding: str, grid: FootingGrid, result: GridResult, changed: Changes, samples: int) -> str:
    """Add to a finding about the user's footing that the rest of the run uses another `grid`, with this `result`.

    If the user has set that grid's own settlements too, either could be the one meant, so both results are given.
    """
    if any(name in changed for name in SETTLEMENT_PARAMETERS):
        chance = percent(result.any_settlement.probability, samples=samples)
        finding = (
            "You changed both the single footing and the grid's own settlements, so there are two answers. With the"
            f" grid's own, the chance that some footing settles too far is {chance}. {finding}"
        )
    return (
        f"{finding} The rest of the notebook and its saved tables of the grid ignore your footing, and take a mean"
        f" settlement of {1000 * grid.mean:.3g} mm. Set grid_from_footing to true to use your footing throughout."
    )


def not_in_answer(changed: Changes, grid: FootingGrid, *, grid_from_footing: bool) -> dict[str, str]:
    """Name the parameters that do not reach the first finding, each with its reason."""
    drilling = ["prior_probability", "prior_cov", "detection", "target_probability"]
    reasons = dict.fromkeys(drilling, "That changes section 8, on borings. For the grid, set pocket_probability.")
    if grid_from_footing:
        replaced = "The single footing sets the grid's settlements. Set grid_from_footing to false for that to count."
        reasons |= dict.fromkeys(SETTLEMENT_PARAMETERS, replaced)
    for name in SCATTER_PARAMETERS:
        if name in changed and not _medium_changed(name, changed):
            reasons[name] = "Only the middle COV of the three can reach the grid. The others change section 1."
    if grid.pocket_probability == 0 and grid.persistence == 1:
        reasons |= dict.fromkeys(["pocket_mean", "pocket_cov"], "There are no pockets: raise pocket_probability.")
    if grid.correlation == 0:
        reasons["variance"] = "With no correlation, every footing keeps its full scatter anyway."
    if not grid.pairs:
        between_footings = ["allowable_differential", "correlation", "persistence", "variance"]
        reasons |= dict.fromkeys(between_footings, "That needs more than one footing: raise rows or columns.")
    return reasons
