"""Plain Monte Carlo simulation, and the result that every sampler returns."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.reliability.model import Model
from georel.reliability.probability import beta_from_pf, binomial_interval
from georel.reliability.problem import Problem
from georel.summary import Summarised, readable

BLOCK = 16_384  # small enough to stay in the processor's cache


@dataclass(frozen=True, repr=False)
class SamplingResult(Summarised):
    """`interval` holds pf with 95 % confidence; `cov` is the estimate's own, infinite with no failure."""

    method: str
    pf: float
    cov: float
    interval: tuple[float, float]
    calls: int

    @property
    def beta(self) -> float:
        return float(beta_from_pf(self.pf))

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {"β": readable(self.beta, 3), "pf": readable(self.pf, 3), "95 % interval": readable(self.interval, 3)}
        return self.method, rows


def counted_result(failures: int, samples: int, calls: int) -> SamplingResult:
    pf = failures / samples
    cov = float(np.sqrt((1 - pf) / failures)) if failures else np.inf
    return SamplingResult("Monte Carlo", pf, cov, binomial_interval(failures, samples), calls)


def count_failures(
    model: Model, samples: int, rng: np.random.Generator, target_cov: float = 0, progress: bool = False
) -> tuple[int, int]:
    """Failures and samples drawn."""
    from tqdm import tqdm

    failures = drawn = 0
    rng = np.random.Generator(np.random.SFC64(rng.integers(2**63)))  # NumPy's quickest; drawing is most of the work
    # A scalar function is slow, so it reports progress and tests the target more often.
    block = BLOCK if model.problem.vectorized else 256
    with tqdm(total=samples, unit=" samples", unit_scale=True, delay=2, leave=False, disable=not progress) as bar:
        while drawn < samples:
            size = min(block, samples - drawn)
            failures += int(np.count_nonzero(model(rng.standard_normal((model.dimension, size)).T) <= 0))
            drawn += size
            bar.update(size)
            if failures >= 10 and 1 - failures / drawn < target_cov**2 * failures:
                break
    return failures, drawn


def monte_carlo(
    problem: Problem,
    *,
    samples: int = 100_000,
    seed: int | None = None,
    target_cov: float | None = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> SamplingResult:
    """Count failures among `samples` draws, stopping early once the estimate's COV is below `target_cov`.

    A run that lasts over two seconds shows a progress bar.
    """
    model = Model(problem, executor)
    target = 0 if target_cov is None else checks.positive("target_cov", target_cov)
    rng = checks.random_generator(seed)
    return counted_result(*count_failures(model, checks.count("samples", samples), rng, target, progress), model.calls)
