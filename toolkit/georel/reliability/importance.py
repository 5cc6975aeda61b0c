"""Importance sampling about one or several design points."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor

import numpy as np
from scipy import special

from georel import checks
from georel.errors import ConvergenceError
from georel.reliability.engine.design_point import STEP, edge_point
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.mixture import Mixture
from georel.reliability.engine.undefined import explained, undefined_share
from georel.reliability.form import search_widely
from georel.reliability.monte_carlo import BLOCK, SamplingResult
from georel.reliability.probability import Z_95
from georel.reliability.problem import Problem


def importance_sampling(
    problem: Problem,
    *,
    samples: int = 20_000,
    seed: int | None = None,
    centres: Sequence[Mapping[str, float]] | None = None,
    executor: Executor | None = None,
    step: float = STEP,
) -> SamplingResult:
    """Sample about `centres` (physical points), or about the design points found from many starts.

    A failure region with no centre near it is missed, and the interval cannot show that; `analyze`
    checks for it. `calls` includes the search, whose `step` is as in `form`.
    """
    model = Model(problem, executor, defined_only=True)
    samples, rng = checks.count("samples", samples, 100), checks.random_generator(seed)
    if centres is None:
        u = np.array([point.u for point in search_widely(model, step)])
    else:
        u = np.array([problem.to_normal(centre) for centre in centres])
    if not len(u) and (edge := edge_point(model, 8.0)):  # all the failure that can be found is undefined
        model.defined_only = False
        return weighted_result(model, Mixture.around(edge.u[None]), samples, rng)
    if not len(u):
        error = ConvergenceError("There is no design point to sample about. Try centres=, step= or analyze().")
        raise explained(error, model)
    log_pf = special.log_ndtr(-np.linalg.norm(u, axis=1))
    mixture = Mixture.around(u, np.exp(log_pf - log_pf.max()) + 0.1)
    origin_fails = model(np.zeros((1, model.dimension)))[0] < 0
    # Beyond the design points lies the side that the origin is not on, so that side is the one counted.
    result = weighted_result(model, mixture, samples, rng, count_safe=bool(origin_fails))
    return undefined_share(model, rng, samples).added_to(result, model)


def weighted_result(
    model: Model, mixture: Mixture, samples: int, rng: np.random.Generator, *, count_safe: bool = False
) -> SamplingResult:
    total = squares = 0.0
    hits = 0
    for start in range(0, samples, BLOCK):
        u = mixture.draw(min(BLOCK, samples - start), rng)
        weights = mixture.weights(u[(model(u) <= 0) != count_safe])
        hits += len(weights)
        total, squares = total + weights.sum(), squares + weights @ weights
    mean = total / samples
    if not hits or total**2 < 10 * squares:
        raise ConvergenceError(
            f"Importance sampling has no reliable estimate: {hits} of {samples} samples crossed g = 0, and fewer "
            "than 10 of them carry weight. Use more samples, other centres, or analyze()."
        )
    error = float(np.sqrt(max(squares / samples - mean**2, 0) / (samples - 1)))
    pf = float(np.clip(1 - mean if count_safe else mean, 0, 1))
    interval = (max(pf - Z_95 * error, 0.0), min(pf + Z_95 * error, 1.0))
    return SamplingResult("Importance sampling", pf, error / pf if pf else np.inf, interval, model.calls)
