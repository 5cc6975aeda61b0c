"""How likely g is to be undefined, and what that does to an answer.

No slope leads a solver to such a region, so it is looked for and measured apart from ordinary failure.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array
from georel.errors import ConvergenceError, InputError
from georel.reliability.engine.design_point import DesignPoint, edge_point, fixed_directions
from georel.reliability.engine.evaluator import REMEDIES, Model
from georel.reliability.engine.markov_chains import step_chains
from georel.reliability.engine.mixture import Mixture, fit_mixture
from georel.reliability.engine.ray_search import undefined_edges
from georel.reliability.probability import Z_95

if TYPE_CHECKING:
    from georel.reliability.monte_carlo import SamplingResult

NEGLIGIBLE = 0.01  # as a fraction of pf
UNMENTIONED = 1e-6
AT_THE_EDGE = "The design point is where g stops being defined."


@dataclass(frozen=True)
class UndefinedShare:
    """The probability of undefined points that count as `failed` (with its standard error), and that are `open`."""

    failed: float = 0.0
    error: float = 0.0
    open: float = 0.0
    cause: str = ""

    def added_to(self, result: "SamplingResult", model: Model) -> "SamplingResult":
        """The whole answer, from one that counted no undefined point as a failure."""
        result = replace(result, calls=model.calls)
        if self.failed > UNMENTIONED * result.pf:
            pf = min(result.pf + self.failed, 1.0)
            below, above = np.hypot(np.subtract(result.interval, result.pf), Z_95 * self.error).tolist()
            cov = float(np.hypot(result.cov * result.pf if result.pf else 0, self.error) / pf)
            note = f"pf includes {self.failed:.2g} where g is undefined, {self.cause}."
            result = replace(result, pf=pf, cov=cov, interval=(max(pf - below, 0.0), min(pf + above, 1.0)), note=note)
        scale = result.pf or result.interval[1]
        if self.open >= NEGLIGIBLE * scale:
            raise InputError(_both_ways(model, result.pf, self.open, self.cause))
        if self.open > UNMENTIONED * scale:
            result = replace(result, note=f"{result.note} {_too_rare(self.open, self.cause)}".strip())
        return result


def undefined_share(model: Model, rng: np.random.Generator, budget: int) -> UndefinedShare:
    """Scout with exaggerated scatter, walk to the likely part of what is found, and sample about it."""
    if not model.may_be_undefined:
        return UndefinedShare()
    rng = rng.spawn(1)[0]  # leaves the sampler's own draws as they would have been
    budget = int(np.clip(budget, 2_000, 40_000))

    def outside(u: Array) -> Array:
        return np.where(model.explore(u), 0.0, 1.0)

    chains = budget // 600  # from each source
    found = [model.undefined_points[:chains]]
    for scale in (1.5, 2.5, 4):
        u = np.clip(scale * rng.standard_normal((budget // 12, model.dimension)), -8, 8)
        found.append(u[model.explore(u)][:chains])
    u = np.vstack(found)
    if not len(u):
        return UndefinedShare()
    inside, stride = np.zeros(len(u)), 0.5
    for _ in range(30):
        u, inside, stride = step_chains(outside, u, inside, 0.0, stride, rng)

    mixture = fit_mixture(u, 8, rng).blend(Mixture.around(np.zeros((1, model.dimension))), 0.1)
    u = mixture.draw(budget // 2, rng)
    outcome, weights = model.outcome(u), mixture.weights(u)
    failed, unsettled = weights * (outcome.undefined & (outcome.g <= 0)), weights * np.isnan(outcome.g)
    cause = _cause(model, u, failed + unsettled)
    return UndefinedShare(float(failed.mean()), float(failed.std() / np.sqrt(len(u))), float(unsettled.mean()), cause)


def checked_point(model: Model, point: DesignPoint) -> tuple[DesignPoint, str]:
    """The design point, or a nearer one where g stops being defined, and a note on any undefined region.

    A region's probability is taken from its distance.
    """
    if point.edge:
        return point, AT_THE_EDGE
    if model.problem.undefined == "safe" and model.undefined_calls:
        return point, "g is undefined at some points tried. pf counts any beyond the design point as failures."
    if not model.may_be_undefined or point.beta > 8:
        return point, ""
    pf = float(special.ndtr(-point.beta))
    edges = undefined_edges(model, fixed_directions(model.dimension), min(-special.ndtri(1e-4 * pf), 8))
    counted = edges @ point.alpha > point.beta - 0.02  # beyond FORM's plane, so part of pf already
    notes = []
    if counted[:1].any():
        share, cause = _first_order(model, edges[0])
        if share > NEGLIGIBLE * pf:
            notes.append(f"pf includes about {min(share, pf):.1g} where g is undefined, {cause}.")
    if not counted.all():
        edge = edges[~counted][0]
        share, cause = _first_order(model, edge)
        if share > pf and (nearer := edge_point(model, point.beta)):
            return nearer, AT_THE_EDGE
        if share > (NEGLIGIBLE if notes else UNMENTIONED) * pf:
            notes.append(_left_out(model, pf, share, cause, edge))
    return point, " ".join(notes)


def explained(error: ConvergenceError, model: Model) -> ConvergenceError:
    """A search's error; or, if undefined points may be all the failure there is, one that says so."""
    if not (model.met_nan or (model.may_be_undefined and model.problem.undefined == "error")):
        return error
    edges = undefined_edges(model, fixed_directions(model.dimension), 8.0)
    if not len(edges):
        return error
    share, cause = _first_order(model, edges[0])
    return ConvergenceError(
        f"{error} g is undefined with a probability of about {share:.2g}, {cause}, so pf is at least that if those "
        f"points fail. {model.undefined_at(model.undefined_points[0])} {REMEDIES}"
    )


def _first_order(model: Model, edge: Array) -> tuple[float, str]:
    return float(special.ndtr(-np.linalg.norm(edge))), _cause(model, edge[None], np.ones(1))


def _left_out(model: Model, pf: float, share: float, cause: str, edge: Array) -> str:
    """A region nearer than the design point is an error, since β itself is then in doubt.

    It is only a warning if g rises towards it, as it does towards a friction angle over 55°. Nor is it an error
    in the trials of a search for a size, whose far too safe ones would all stop it.
    """
    left_out = f"pf leaves out about {share:.2g} where g is undefined, {cause}."
    if model.problem.undefined == "fail":
        if share > 1.1 * pf and checks.typed_by_user():
            raise ConvergenceError(f"The design point found is not the nearest: {left_out} Use analyze().")
        return f"{left_out} analyze() counts it."
    if share < NEGLIGIBLE * pf:
        return _too_rare(share, cause)
    message = _both_ways(model, pf, share, cause)
    if share > pf and checks.typed_by_user() and not _rises_towards(model, edge):
        raise InputError(message)
    checks.caution(message)
    return left_out


def _rises_towards(model: Model, edge: Array) -> bool:
    at_median, halfway, near_edge = model.probe(np.outer([0, 0.5, 0.95], edge))
    return bool(0 < at_median < halfway < near_edge)


def _cause(model: Model, u: Array, weights: Array) -> str:
    """Names the variable whose mean and scatter at the undefined points are least like its usual ones."""
    z, weights = model.problem.correlated(u), weights / (weights.sum() or 1)
    mean, square = weights @ z, weights @ z**2
    index = int(np.argmax(mean**2 + np.maximum(square - 1, 0)))
    return f"mainly where {model.problem.names[index]} is {'low' if mean[index] < 0 else 'high'}"


def _too_rare(share: float, cause: str) -> str:
    return f"g is undefined with a probability of about {share:.1g}, {cause}: too rare to change pf by 1 %."


def _both_ways(model: Model, pf: float, share: float, cause: str) -> str:
    return (
        f"g is undefined with a probability of about {share:.3g}, {cause}. pf is {pf:.3g} if those points are safe, "
        f"and {min(pf + share, 1):.3g} if they fail. {model.undefined_at(model.undefined_points[0])} {REMEDIES}"
    )
