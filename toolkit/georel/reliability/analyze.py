"""A failure probability that checks itself, and says whether FORM can be believed."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.errors import ConvergenceError
from georel.reliability import rare_events
from georel.reliability.engine.design_point import STEP, distinct_points, nearest_point
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.undefined import undefined_share
from georel.reliability.form import FormResult, form_result
from georel.reliability.monte_carlo import SamplingResult, count_failures, counted_result
from georel.reliability.problem import Problem
from georel.summary import readable

FULL_EFFORT = 2_000_000
AGREEMENT = 0.10  # FORM agrees when its pf is within this fraction of the sampled one


@dataclass(frozen=True, repr=False)
class Analysis(SamplingResult):
    """`form` is what `form(problem)` gives, or None where it fails. `statement` is the verdict in words."""

    form: FormResult | None
    design_points: tuple[FormResult, ...]
    form_agrees: bool
    statement: str

    def summary(self) -> tuple[str, dict[str, Any]]:
        method, rows = super().summary()
        return f"Checked analysis ({method})", {**rows, "verdict": self.statement}


def analyze(
    problem: Problem,
    *,
    seed: int | None = None,
    max_calls: int = FULL_EFFORT,
    executor: Executor | None = None,
    step: float = STEP,
) -> Analysis:
    """pf by the sampler that suits the problem, compared with FORM, in at most `max_calls` evaluations.

    `step` is as in `form`.
    """
    model, rng = Model(problem, executor, defined_only=True), checks.random_generator(seed)
    max_calls = checks.count("max_calls", max_calls, 200_000)
    step = checks.positive("step", step)
    effort = min(max_calls / FULL_EFFORT, 2)
    failures, drawn = count_failures(model, int(50_000 * effort), rng)

    try:
        nearest = nearest_point(model, None, max_iterations=50, step=step)
    except ConvergenceError:
        nearest = None
    scouts = rare_events.scout(model, rng, effort)
    starts = np.vstack([*([nearest.u] if nearest else []), scouts[rng.permutation(len(scouts))[:24]]])
    points = tuple(form_result(point, model) for point in distinct_points(model, starts, 40_000 * effort, step))
    undefined = undefined_share(model, rng, int(40_000 * effort))

    sampled = None
    if failures / drawn * (max_calls - model.calls) < 5_000:  # too few failures to count them directly
        if points:
            scouts = np.vstack([scouts, *(point.u for point in points)])
        sampled = rare_events.estimate(model, scouts, rng, effort, max_calls)
    if sampled is None:
        more = count_failures(model, max_calls - model.calls, rng, rare_events.TARGET_COV)
        sampled = counted_result(failures + more[0], drawn + more[1], model.calls)

    sampled = undefined.added_to(sampled, model)
    first_order = form_result(nearest, model) if nearest else None
    agrees, statement = _verdict(sampled, first_order, points, undefined.failed)
    estimate = (sampled.method, sampled.pf, sampled.cov, sampled.interval, model.calls)
    return Analysis(*estimate, first_order, points, agrees, statement, note=sampled.note)


def _verdict(
    sampled: SamplingResult, form: FormResult | None, points: tuple[FormResult, ...], undefined: float
) -> tuple[bool, str]:
    if sampled.pf == 0:
        beyond = f"FORM gives β = {form.beta:.3g}, too far out to check" if form else "FORM found no design point"
        return False, f"No sample failed, so only the upper end of the interval is known. {beyond}."
    rough = " The sampled value is itself rough: raise max_calls." if sampled.cov > 0.05 else ""
    if form is None:
        return False, "FORM cannot be used: it finds no design point (g is flat, kinked or jumps)." + rough
    ratio = form.pf / sampled.pf
    if abs(ratio - 1) <= AGREEMENT:
        return True, f"FORM can be believed here: its pf of {readable(form.pf, 3)} is within 10 % of sampling." + rough
    rivals = [point for point in points if point.pf > 0.02 * points[0].pf]
    if points and abs(points[0].beta) < abs(form.beta) - 0.01:
        cause = f"it missed a nearer design point, at β = {points[0].beta:.3g}"
    elif ratio < 1 and undefined > AGREEMENT / 2 * sampled.pf:
        cause = "failure includes a region where g is undefined, and FORM counts one boundary"
    elif len(rivals) > 1 and form.beta > 0:
        cause = f"failure has at least {len(rivals)} design points, and FORM counts one"
    elif form.beta < 0:
        cause = "the median point itself fails, and the boundary is far from a plane"
    else:
        cause = "the failure boundary is not close to a plane in standard normal space"
    size = f"{readable(ratio, 2)} times the sampled value"
    return False, f"Do not rely on FORM here: its pf of {readable(form.pf, 3)} is {size}, because {cause}." + rough
