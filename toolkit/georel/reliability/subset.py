"""Subset simulation (Au and Beck 2001) with conditional sampling (Papaioannou et al. 2015)."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array
from georel.errors import ConvergenceError
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.markov_chains import step_chains
from georel.reliability.engine.undefined import explained, undefined_share
from georel.reliability.monte_carlo import SamplingResult, counted_result
from georel.reliability.problem import Problem

CHAIN_LENGTH = 10  # each level keeps a tenth of its samples and grows a chain from each
MAX_LEVELS = 16


def subset_simulation(
    problem: Problem,
    *,
    samples: int = 2_000,
    runs: int = 20,
    seed: int | None = None,
    executor: Executor | None = None,
) -> SamplingResult:
    """The mean of independent runs with `samples` points a level.

    The interval comes from the scatter between runs, since the formula for one run understates it.
    """
    model, rng = Model(problem, executor, defined_only=True), checks.random_generator(seed)
    samples, runs = checks.count("samples", samples, 100), checks.count("runs", runs, 2)
    try:
        estimates = [one_run(model, samples, rng)[0] for _ in range(runs)]
    except ConvergenceError as error:
        model.judge_median()  # a slip may be the cause
        if model.met_nan or not len(model.undefined_points):
            raise explained(error, model) from None
        model.defined_only = False  # all the failure that can be found is undefined
        result = pooled_result([one_run(model, samples, rng)[0] for _ in range(runs)], model.calls)
        return replace(result, note="The only failures found are where g is undefined.")
    model.judge_median()
    return undefined_share(model, rng, model.calls).added_to(pooled_result(estimates, model.calls), model)


def pooled_result(estimates: Sequence[float], calls: int) -> SamplingResult:
    pf = float(np.mean(estimates))
    if pf == 1:
        return counted_result(calls, calls, calls)
    cov = float(np.std(estimates, ddof=1) / np.sqrt(len(estimates)) / pf)
    factor = float(np.exp(special.stdtrit(len(estimates) - 1, 0.975) * cov))
    return SamplingResult("Subset simulation", pf, cov, (pf / factor, min(pf * factor, 1.0)), calls)


def one_run(model: Model, samples: int, rng: np.random.Generator) -> tuple[float, Array]:
    """One estimate of pf, and the failed points of its last level."""
    u = rng.standard_normal((samples, model.dimension))
    g, probability, stride = model(u), 1.0, 0.6
    for _ in range(MAX_LEVELS):
        threshold = np.sort(g)[len(g) // CHAIN_LENGTH - 1]
        if 0 < threshold == g.max():  # a plateau: go on from whatever lies below it
            if g.min() == threshold:
                break
            threshold = g[g < threshold].max()
        if threshold <= 0:
            return probability * float(np.mean(g <= 0)), u[g <= 0]
        kept = np.flatnonzero(g <= threshold)
        probability *= len(kept) / len(g)
        seeds = np.resize(rng.permutation(kept), samples // CHAIN_LENGTH)
        chain = [(u[seeds], g[seeds])]
        for _ in range(CHAIN_LENGTH):
            moved, margins, stride = step_chains(model, *chain[-1], threshold, stride, rng)
            chain.append((moved, margins))
        u, g = np.vstack([link[0] for link in chain[1:]]), np.concatenate([link[1] for link in chain[1:]])
    raise ConvergenceError(
        f"Subset simulation reached no failure: g stays at or above {g.min():.4g} down to a probability of "
        f"{probability:.1g}. Either nothing fails, or g does not fall towards failure; try analyze()."
    )
