"""Confidence intervals on the mean, standard deviation and COV of the bias, and the test of its trend."""

import numpy as np
from scipy import special

from georel.checks import Array

RESAMPLES = 4000
RESAMPLES_AT_ONCE = 100  # keeps the memory small on a large database
FEW_TESTS = 200  # below it the bootstrap alone covers too seldom
ENDS = (0.025, 0.975)  # of a 95 % interval
LARGEST_LOG_VARIANCE = 500  # against overflow, far beyond the ends that are used
ORDERINGS = 40_320  # all that 8 tests have; of more tests, so many are drawn at random
APPROXIMATE_RANK_TEST = 20  # from this many tests, Student's t gives Spearman's p well enough


def moments(x: Array) -> Array:
    """Return the mean, standard deviation and COV along the last axis."""
    mean = x.mean(axis=-1)
    std = x.std(axis=-1, ddof=1)
    return np.array([mean, std, std / mean])


def log_pivots(bias: Array, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw means and variances of ln(bias) that could have produced the tests (generalised pivots)."""
    logs = np.log(bias)
    variance = logs.var() * len(logs) / rng.chisquare(len(logs) - 1, size)
    mean = logs.mean() + np.sqrt(variance / len(logs)) * rng.standard_normal(size)
    return mean, np.minimum(variance, LARGEST_LOG_VARIANCE)


def moment_intervals(bias: Array, rng: np.random.Generator) -> list[tuple[float, float]]:
    """Return the intervals of the mean, the standard deviation and the COV."""
    by_bootstrap = _bootstrap_intervals(bias, rng)
    if len(bias) >= FEW_TESTS:
        return by_bootstrap

    # Widen them to take in the exact intervals for a lognormal bias.
    log_mean, variance = log_pivots(bias, 5 * RESAMPLES, rng)
    mean = np.exp(log_mean + variance / 2)
    cov = np.sqrt(np.expm1(variance))
    exact = np.quantile([mean, mean * cov, cov], ENDS, axis=1).T.tolist()
    return [(min(a[0], b[0]), max(a[1], b[1])) for a, b in zip(by_bootstrap, exact, strict=True)]


def _bootstrap_intervals(bias: Array, rng: np.random.Generator) -> list[tuple[float, float]]:
    """Return the bias-corrected and accelerated (BCa) intervals.

    The acceleration is in closed form. `scipy.stats.bootstrap` finds it by a jackknife, whose time grows as n², and
    whose ends differ from these by up to about 2 % on eight tests.
    """
    shape = (RESAMPLES_AT_ONCE, len(bias))
    resampled = np.hstack([moments(rng.choice(bias, shape)) for _ in range(RESAMPLES // RESAMPLES_AT_ONCE)])

    # The influence of each test on the mean, the standard deviation and the COV
    on_mean = (bias - bias.mean()) / bias.std()
    on_std = (on_mean**2 - 1) / 2
    on_cov = on_std - bias.std() / bias.mean() * on_mean

    intervals = []
    for estimate, values, influence in zip(moments(bias), resampled, (on_mean, on_std, on_cov), strict=True):
        correction = special.ndtri(np.clip(np.mean(values < estimate), 0.01, 0.99))  # clipped to stay finite
        acceleration = np.sum(influence**3) / (6 * max(np.sum(influence**2), 1e-12) ** 1.5)
        ends = correction + special.ndtri(ENDS)
        low, high = np.quantile(values, special.ndtr(correction + ends / (1 - acceleration * ends)))
        intervals.append((float(low), float(high)))
    return intervals


def rank_test(first: Array, second: Array) -> tuple[float, float]:
    """Return Spearman's correlation and its two-sided p: exact up to 8 tests, and from random orderings up to 19."""
    from scipy import stats

    spearman = stats.spearmanr(first, second)
    size = len(first)
    if size >= APPROXIMATE_RANK_TEST:
        return float(spearman.statistic), float(spearman.pvalue)

    middle_rank = (size + 1) / 2
    x = stats.rankdata(first) - middle_rank
    y = stats.rankdata(second) - middle_rank

    def strength(ordering: Array, axis: int) -> Array:
        """Return a multiple of the size of the correlation. The orderings lie along the last axis."""
        return np.asarray(np.abs(ordering @ y))

    test = stats.permutation_test(
        (x,),
        strength,
        permutation_type="pairings",
        alternative="greater",
        n_resamples=ORDERINGS,
        rng=np.random.default_rng(0),  # fixed, so that the same tests always give the same p
    )
    return float(spearman.statistic), float(test.pvalue)
