"""A small pf with no tuning: explore the failure regions, then use the sampler that suits them."""

import numpy as np

from georel.checks import Array
from georel.errors import ConvergenceError
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.markov_chains import step_chains
from georel.reliability.engine.mixture import Mixture, fit_mixture
from georel.reliability.importance import weighted_result
from georel.reliability.monte_carlo import SamplingResult
from georel.reliability.subset import one_run, pooled_result

EXPLORING_RUNS = 8
TARGET_COV = 0.01


def scout(model: Model, rng: np.random.Generator, effort: float) -> Array:
    """Failed points found with the scatter exaggerated, then walked to the likely part of their region.

    Only the sign of g is used, so this finds regions that the slope of g does not lead to.
    """
    found = []
    for scale in (1.5, 2, 3, 4):
        u = np.clip(scale * rng.standard_normal((int(15_000 * effort), model.dimension)), -8, 8)
        found.append(u[model(u) <= 0][: int(200 * effort)])
    u = np.vstack(found)
    g, stride = np.zeros(len(u)), 0.5
    for _ in range(80 if len(u) else 0):
        u, g, stride = step_chains(model, u, g, 0.0, stride, rng)
    return u


def estimate(
    model: Model, scouts: Array, rng: np.random.Generator, effort: float, max_calls: int
) -> SamplingResult | None:
    """Importance sampling if a fitted mixture covers the failures, else subset simulation; None if none fail."""
    size, before = int(3_000 * effort), model.calls
    try:
        runs = [one_run(model, size, rng) for _ in range(EXPLORING_RUNS)]
    except ConvergenceError:
        runs = []
    if not runs:
        if not len(scouts):
            return None
        mixture = _adapted(model, fit_mixture(scouts, 16, rng), rng, effort)[0]
        return weighted_result(model, mixture, (max_calls - model.calls) // 2, rng)

    explored = pooled_result([pf for pf, _ in runs], model.calls - before)
    # Half of the runs shape the mixture; the other half show whether it misses any failures.
    training, held_out = (np.vstack([u for _, u in half]) for half in (runs[::2], runs[1::2]))
    candidates = [fit_mixture(training, clouds, rng) for clouds in (1, 4, 16, 64)]
    mixture = min(candidates, key=lambda candidate: float(candidate.weights(held_out).mean()))
    if len(scouts):
        mixture = mixture.blend(fit_mixture(scouts, 16, rng), 0.4)
    mixture, pilot_pf, pilot_variance = _adapted(model, mixture, rng, effort)

    remaining = max_calls - model.calls
    variance = max(mixture.weights(held_out).mean() / max(explored.pf, pilot_pf), pilot_variance)
    subset_missed_a_region = pilot_pf * (1 - 3 * np.sqrt(pilot_variance / _pilot_size(effort))) > explored.interval[1]
    if variance < max(explored.cov**2 * explored.calls, TARGET_COV**2 * remaining) or subset_missed_a_region:
        return weighted_result(model, mixture, int(min(max(variance / TARGET_COV**2, 1e5), remaining)), rng)

    # Twenty larger runs, or as many as fit with room for one that needs extra levels.
    size = int(size * remaining / (explored.calls / EXPLORING_RUNS) / 22)
    estimates: list[float] = []
    while max_calls - model.calls > 2 * remaining / 22:
        estimates.append(one_run(model, size, rng)[0])
    return pooled_result(estimates, model.calls)


def _pilot_size(effort: float) -> int:
    return int(40_000 * effort)


def _adapted(model: Model, mixture: Mixture, rng: np.random.Generator, effort: float) -> tuple[Mixture, float, float]:
    """The mixture after cross-entropy steps, with the last step's pf and relative variance of one sample."""
    first, size, pf, variance = mixture, _pilot_size(effort), 0.0, np.inf
    for _ in range(3):
        u = mixture.draw(size, rng)
        u = u[model(u) <= 0]
        weights = mixture.weights(u)
        if not weights.sum() > 0:
            break
        pf, variance = weights.sum() / size, size * np.sum((weights / weights.sum()) ** 2)
        # Capped weights stop one point from dragging a cloud; the first mixture stays so no region is lost.
        capped = np.minimum(weights, weights.mean() * np.sqrt(len(weights)))
        mixture = first.fitted(u, capped, rounds=5).blend(first, 0.25)
    return mixture, float(pf), float(variance)
