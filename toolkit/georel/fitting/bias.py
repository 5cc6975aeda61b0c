"""Statistics of the bias: measured over predicted capacity."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import permutations
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.fitting.censored import completed, fit_censored, posterior_draws, proof_flags
from georel.reliability.distributions import Lognormal
from georel.reliability.variables import RandomVariable
from georel.summary import Summarised, readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RESAMPLES = 4000
FEW_TESTS = 200  # below it the bootstrap alone covers too seldom
ORDERINGS = 40_320  # all that 8 tests have


@dataclass(frozen=True, repr=False, eq=False)
class BiasStatistics(Summarised):
    """Intervals are 95 %. `dropped` maps the position (from 0) of each screened test to its bias.

    `correlation` is Pearson's, of bias with prediction, and `rank_correlation` Spearman's; `dependence_p`
    tests the latter. All three are None when every prediction is the same.

    `not_failed` marks the proof tests, whose `measured` and `bias` are only lower bounds.
    """

    measured: Array
    predicted: Array
    bias: Array
    mean: float
    std: float
    cov: float
    mean_interval: tuple[float, float]
    std_interval: tuple[float, float]
    cov_interval: tuple[float, float]
    correlation: float | None
    rank_correlation: float | None
    dependence_p: float | None
    dropped: dict[int, float]
    not_failed: Array = field(default_factory=lambda: np.zeros(0, dtype=bool))

    def __post_init__(self) -> None:
        if not self.not_failed.size:
            object.__setattr__(self, "not_failed", np.zeros(len(self.bias), dtype=bool))

    @property
    def lognormal(self) -> Lognormal:
        """With this mean and COV."""
        with checks.generated_values():
            return Lognormal(self.mean, cov=self.cov)

    @property
    def absolute_errors(self) -> Array:
        """Of the tests that failed."""
        return np.asarray(np.abs(self.measured - self.predicted)[~self.not_failed])

    def lognormal_draws(self, *, size: int = 2000, seed: int | None = None) -> Lognormal:
        """Lognormal biases that could have produced these tests, as one variable with array parameters.

        Calibrating it gives a φ for each, whose percentiles are a confidence interval on φ. The draws are
        generalised pivots of ln(bias), which keep their coverage on small samples where the bootstrap does not.
        With proof tests they come from the posterior, which is the same thing when there are none.
        """
        size = checks.count("size", size)
        if self.not_failed.any():
            return posterior_draws(self.bias, self.not_failed, self.lognormal, size, seed)
        log_mean, variance = _log_pivots(self.bias, size, checks.random_generator(seed))
        with checks.generated_values():
            return Lognormal.from_log(log_mean, np.sqrt(np.minimum(variance, 500)))  # against overflow

    def resampled_lognormals(self, *, size: int = 2000, seed: int | None = None) -> Lognormal:
        """As `lognormal_draws`, with the mean and COV of bootstrap resamples: better for many tests of any shape."""
        if self.not_failed.any():
            raise InputError("Resampling would take the proof tests as failures; use lognormal_draws.")
        rng = checks.random_generator(seed)
        resamples = (rng.choice(self.bias, len(self.bias)) for _ in range(checks.count("size", size)))
        mean, _, cov = np.array([_moments(resample) for resample in resamples]).T
        with checks.generated_values():
            return Lognormal(mean, cov=np.maximum(cov, 1e-6))  # a resample may repeat one test throughout

    def plot(self, ax: "Axes | None" = None, *, kind: str = "measured") -> "Axes":
        """Against the prediction: the "measured" value, or the "bias"."""
        from georel.display.plots import plot_bias

        return plot_bias(self, kind, ax)

    def summary(self) -> tuple[str, dict[str, Any]]:
        return f"Bias of {len(self.bias)} tests (95 % intervals)", {
            "proof tests among them": int(self.not_failed.sum()) or None,
            "mean": f"{readable(self.mean, 3)} ({readable(self.mean_interval, 3)})",
            "standard deviation": f"{readable(self.std, 3)} ({readable(self.std_interval, 3)})",
            "COV": f"{readable(self.cov, 3)} ({readable(self.cov_interval, 3)})",
            "mean absolute error": readable(self.absolute_errors.mean(), 3),
            "rank correlation with prediction": readable(self.rank_correlation, 2),
            "its p-value": readable(self.dependence_p, 2),
            "screened out": ", ".join(f"test {i + 1} (bias {readable(b, 3)})" for i, b in self.dropped.items()),
        }


def bias_statistics(
    measured: Numbers,
    predicted: Numbers,
    *,
    screen: float | None = None,
    seed: int | None = None,
    not_failed: Any = None,
) -> BiasStatistics:
    """`screen=2` drops, in one pass, the tests whose bias is over two standard deviations from the mean.

    Intervals are bias-corrected and accelerated bootstrap ones. Under 200 tests they are widened to take in
    the exact ones for a lognormal bias, since resamples of a few tests scatter less than new tests would.

    `not_failed` is True for each proof test. If there are any, the statistics are those of a lognormal fitted by
    censored maximum likelihood, and the correlations put each proof test at the median of what it may hide.
    """
    measured = checks.positive("measured", checks.sample("measured", measured, 5))
    predicted = checks.positive("predicted", checks.sample("predicted", predicted, 5))
    if len(measured) != len(predicted):
        raise InputError(f"measured has {len(measured)} values but predicted has {len(predicted)}.")
    bias = measured / predicted
    proof = proof_flags(not_failed, len(bias))
    kept = np.ones(len(bias), dtype=bool) if screen is None else _passes_screen(bias, proof, screen)
    dropped = {int(index): float(bias[index]) for index in np.flatnonzero(~kept)}
    measured, predicted, bias, proof = measured[kept], predicted[kept], bias[kept], proof[kept]
    fitted = fit_censored(bias, proof) if proof.any() else None
    if np.ptp(bias) <= 1e-12 * bias.max():
        raise InputError(f"The bias is constant ({bias[0]:g}); are measured and predicted the same column?")

    pearson = spearman = p = None
    if np.ptp(predicted) > 0:
        likely = bias if fitted is None else completed(bias, proof, fitted)
        pearson, (spearman, p) = float(np.corrcoef(likely, predicted)[0, 1]), _rank_test(likely, predicted)
    if fitted is None:
        mean, std, cov = _moments(bias).tolist()
        for_mean, for_std, for_cov = _intervals(bias, checks.random_generator(seed))
    else:
        mean, std, cov = fitted.mean, fitted.std, fitted.cov
        drawn = posterior_draws(bias, proof, cast(Lognormal, fitted), RESAMPLES, seed)
        ends = np.quantile([drawn.mean, drawn.std, drawn.cov], [0.025, 0.975], axis=1)
        for_mean, for_std, for_cov = map(tuple, ends.T.tolist())
    return BiasStatistics(
        measured, predicted, bias, mean, std, cov, for_mean, for_std, for_cov, pearson, spearman, p, dropped, proof
    )


def _passes_screen(bias: Array, proof: Array, screen: float) -> Array:
    """A proof test that stopped early says nothing against its pile, so it is never dropped for being low."""
    fitted = fit_censored(bias, proof) if proof.any() else None
    mean, std = (bias.mean(), bias.std(ddof=1)) if fitted is None else (fitted.mean, fitted.std)
    return np.asarray(
        np.where(proof, bias - mean, np.abs(bias - mean)) <= checks.between("screen", screen, 1, 10) * std
    )


def _moments(x: Array) -> Array:
    mean, std = x.mean(axis=-1), x.std(axis=-1, ddof=1)
    return np.array([mean, std, std / mean])


def _rank_test(first: Array, second: Array) -> tuple[float, float]:
    """Spearman's correlation and its two-sided p: exact up to 8 tests, and from random orderings up to 19."""
    from scipy import stats

    ranked, size = stats.spearmanr(first, second), len(first)
    if size >= 20:
        return float(ranked.statistic), float(ranked.pvalue)
    x, y = (stats.rankdata(values) - (size + 1) / 2 for values in (first, second))
    if size <= 8:
        orders = np.array(list(permutations(x)))
    else:
        orders = np.vstack([x, np.random.default_rng(0).permuted(np.tile(x, (ORDERINGS, 1)), axis=1)])
    return float(ranked.statistic), float(np.mean(np.abs(orders @ y) >= abs(x @ y) - 1e-9))


def _log_pivots(bias: Array, size: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Means and variances of ln(bias) that could have produced the tests."""
    logs = np.log(bias)
    variance = logs.var() * len(logs) / rng.chisquare(len(logs) - 1, size)
    return logs.mean() + np.sqrt(variance / len(logs)) * rng.standard_normal(size), variance


def _intervals(bias: Array, rng: np.random.Generator) -> list[tuple[float, float]]:
    """Of the mean, the std and the COV."""
    resampled = _bootstrap_intervals(bias, rng)
    if len(bias) >= FEW_TESTS:
        return resampled
    log_mean, variance = _log_pivots(bias, 5 * RESAMPLES, rng)
    variance = np.minimum(variance, 500)  # against overflow, far beyond the ends that are used
    mean, cov = np.exp(log_mean + variance / 2), np.sqrt(np.expm1(variance))
    exact = np.quantile([mean, mean * cov, cov], [0.025, 0.975], axis=1).T.tolist()
    return [(min(a[0], b[0]), max(a[1], b[1])) for a, b in zip(resampled, exact, strict=True)]


def _bootstrap_intervals(bias: Array, rng: np.random.Generator) -> list[tuple[float, float]]:
    resampled = np.hstack([_moments(rng.choice(bias, (100, len(bias)))) for _ in range(RESAMPLES // 100)])
    z, cov = (bias - bias.mean()) / bias.std(), bias.std() / bias.mean()
    influences = (z, (z**2 - 1) / 2, (z**2 - 1) / 2 - cov * z)  # of one test on the mean, std and COV
    intervals = []
    for estimate, values, influence in zip(_moments(bias), resampled, influences, strict=True):
        shift = special.ndtri(np.clip(np.mean(values < estimate), 0.01, 0.99))
        acceleration = np.sum(influence**3) / (6 * max(np.sum(influence**2), 1e-12) ** 1.5)
        ends = shift + special.ndtri([0.025, 0.975])
        low, high = np.quantile(values, special.ndtr(shift + ends / (1 - acceleration * ends)))
        intervals.append((float(low), float(high)))
    return intervals


def total_cov(*covs: Numbers) -> Numbers:
    """√(ΣV²): the first-order COV of a product of independent factors (Bong, Kim and Kim 2019, equation 5)."""
    return checks.plain(np.sqrt(sum(checks.plausible_cov("cov", checks.non_negative("cov", v)) ** 2 for v in covs)))


@dataclass(frozen=True, repr=False, eq=False)
class TotalBias(Summarised):
    """A simulated product of factors. `log_mean` and `log_std` are μ and σ of its logarithm."""

    values: Array
    mean: float
    cov: float
    log_mean: float
    log_std: float

    @property
    def lognormal(self) -> Lognormal:
        return Lognormal.from_log(self.log_mean, self.log_std)

    def summary(self) -> tuple[str, dict[str, Any]]:
        return "Total bias", {"mean": self.mean, "COV": self.cov, "μ of ln": self.log_mean, "σ of ln": self.log_std}


def total_bias(
    factors: Sequence[RandomVariable | float], *, samples: int = 100_000, seed: int | None = None
) -> TotalBias:
    """Simulate the product of independent bias factors."""
    rng, values = checks.random_generator(seed), np.ones(checks.count("samples", samples, 2))
    for factor in factors:
        u = rng.standard_normal(len(values))
        drawn = factor.from_normal(u) if isinstance(factor, RandomVariable) else checks.finite("factor", factor)
        checks.require(f"The factor {factor}", drawn, drawn > 0, "positive (use a lognormal, or .truncated(0))")
        values *= drawn
    mean, _, cov = _moments(values).tolist()
    return TotalBias(values, mean, cov, float(np.log(values).mean()), float(np.log(values).std(ddof=1)))
