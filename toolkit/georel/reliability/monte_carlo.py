"""Plain Monte Carlo simulation, and the result that every sampler returns."""

from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from georel import checks
from georel.reliability.engine.evaluator import Model
from georel.reliability.engine.undefined import undefined_share
from georel.reliability.probability import beta_from_pf, binomial_interval
from georel.reliability.problem import Problem
from georel.summary import Summarised, readable

BLOCK = 16_384  # small enough to stay in the processor's cache


@dataclass(frozen=True, repr=False)
class SamplingResult(Summarised):
    """`interval` holds pf with 95 % confidence; `cov` is the estimate's own, infinite with no failure.

    `note` says what was done about points where g is undefined.
    """

    method: str
    pf: float
    cov: float
    interval: tuple[float, float]
    calls: int
    note: str = field(default="", kw_only=True)

    @property
    def beta(self) -> float:
        return float(beta_from_pf(self.pf))

    @property
    def beta_interval(self) -> tuple[float, float]:
        """The 95 % interval of β. Its lower end is finite even when no sample failed."""
        return float(beta_from_pf(self.interval[1])), float(beta_from_pf(self.interval[0]))

    def summary(self) -> tuple[str, dict[str, Any]]:
        beta = readable(self.beta, 3) if self.pf else f"above {readable(self.beta_interval[0], 3)} (no sample failed)"
        rows = {"β": beta, "pf": readable(self.pf, 3), "95 % interval": readable(self.interval, 3)}
        return self.method, {**rows, "note": self.note}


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
            u = rng.standard_normal((model.dimension, size)).T
            if model.defined_only:
                g = model(u)
            else:
                g = model.probe(u)
                model.require_a_defined_point(u[0])
                model.judge_median()
            failures += int(np.count_nonzero(g <= 0))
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

    `target_cov` is a fraction, usually 0.01 to 0.5. A run that lasts over two seconds shows a progress bar.
    """
    model = Model(problem, executor)
    target = 0 if target_cov is None else checks.positive("target_cov", target_cov)
    checks.plausible("target_cov", target, 0, 0.5, above="It is a fraction: 5 % is 0.05.")
    rng = checks.random_generator(seed)
    failures, drawn = count_failures(model, checks.count("samples", samples), rng, target, progress)
    result = counted_result(failures, drawn, model.calls)
    if model.met_nan:  # a few such draws cannot tell 0.1 % of pf from 10 %, so their probability is measured
        return replace(undefined_share(model, rng, drawn), failed=0.0).added_to(result, model)
    if model.undefined_calls:
        counted = "failures" if len(model.undefined_points) else "safe"
        return replace(result, note=f"g is undefined at {model.undefined_calls:,} samples, counted as {counted}.")
    return result
