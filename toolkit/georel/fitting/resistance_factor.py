"""From load tests to a resistance factor, and how far it can be trusted."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.fitting.bias import BiasStatistics, bias_statistics
from georel.fitting.censored import MIN_FAILURES, completed, fit_censored
from georel.fitting.distribution_fits import MIN_VALUES, fit_distributions, fit_lower_tail
from georel.fitting.predictive import PredictiveBias
from georel.reliability.calibration import calibrate
from georel.reliability.design_equation import Load, Resistance
from georel.reliability.distributions import Lognormal
from georel.reliability.variables import RandomVariable
from georel.summary import Summarised, readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEW_TESTS = 30
SIGNIFICANCE = 0.05


@dataclass(frozen=True, repr=False, eq=False)
class LoadTestCalibration(Summarised):
    """Design with `predictive_phi`. `phi` takes the fitted `bias` as exact, and so misses its β on few tests.

    `predictive_bias` is the variable behind `predictive_phi`. `statistics` holds the tests that were used.
    """

    phi: Numbers
    predictive_phi: Numbers
    bias: Lognormal
    predictive_bias: RandomVariable
    statistics: BiasStatistics
    loads: Mapping[str, Load]
    target_beta: Numbers
    confidence: float
    tail_fraction: float
    seed: int | None

    @property
    def tests(self) -> int:
        return len(self.statistics.bias)

    @property
    def proof_tests(self) -> int:
        return int(self.statistics.not_failed.sum())

    @property
    def efficiency(self) -> Numbers:
        """φ over the mean bias: the share of the real capacity that a design uses. Methods are ranked by it."""
        return self.phi / self.bias.mean

    @cached_property
    def interval(self) -> tuple[Numbers, Numbers]:
        """Where the φ of endless tests lies, with the chosen `confidence`.

        It spans the intervals of the lognormal's sampling theory and of the bootstrap. With proof tests it is
        that of the posterior.
        """
        plausible_biases = [self.statistics.lognormal_draws(seed=self.seed)]
        if not self.proof_tests:
            plausible_biases.append(self.statistics.resampled_lognormals(seed=self.seed))
        shape, tail = (-1, *[1] * np.ndim(self.phi)), (1 - self.confidence) / 2
        ends: list[Numbers] = []
        for drawn in plausible_biases:
            with checks.generated_values():
                stacked = Lognormal(drawn.mean.reshape(shape), std=drawn.std.reshape(shape))
            ends.extend(np.quantile(_phi(stacked, self.loads, self.target_beta), [tail, 1 - tail], axis=0))
        return checks.plain(np.min(ends, axis=0)), checks.plain(np.max(ends, axis=0))

    @cached_property
    def tail(self) -> RandomVariable | None:
        """A lognormal fitted to the lowest `tail_fraction` of the tests; None if under five of those failed."""
        bias, not_failed = self.statistics.bias, self.statistics.not_failed
        lowest = np.sort(bias[~not_failed])[: round(self.tail_fraction * self.tests)]
        if self.tests < MIN_VALUES or len(np.unique(lowest)) < MIN_FAILURES:
            return None
        with checks.generated_values():
            if self.proof_tests:
                return fit_censored(np.minimum(bias, lowest[-1]), not_failed | (bias > lowest[-1]))
            return fit_lower_tail(bias, fraction=self.tail_fraction)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """A sentence for each reason to doubt the factors; empty if there is none."""
        found, failures = [], self.tests - self.proof_tests
        if self.tests < FEW_TESTS:
            found.append(f"There are only {self.tests} tests: too few to check that the bias is lognormal.")
        if failures < self.proof_tests:
            found.append(f"Only {failures} of the {self.tests} tests failed, so the fit leans on the lognormal shape.")
        if self.statistics.dependence_p is not None and self.statistics.dependence_p < SIGNIFICANCE:
            trend, end = ("falls", "large") if (self.statistics.rank_correlation or 0) < 0 else ("rises", "small")
            found.append(
                f"The bias depends on the prediction: it {trend} as that grows, so φ is too high for {end} foundations."
            )
        if self.tests >= MIN_VALUES and self._lognormal_p() < SIGNIFICANCE:
            found.append("The lognormal is rejected by the Anderson-Darling test: look for mixed groups or outliers.")
        if self.tail is not None:
            tail_phi = _phi(self.tail, self.loads, self.target_beta)
            if np.any(tail_phi < np.minimum(0.9 * self.phi, self.predictive_phi)):
                found.append(
                    f"The lowest tests lie below the fit: the tail fit gives only φ = {readable(tail_phi, 2)}."
                )
        if np.any(self.predictive_phi > 1.03 * self.phi):
            found.append(
                "The predictive φ exceeds the plain one, as a few very strong tests inflate the COV more than the "
                "scatter of ln λ. Check those tests; if in doubt, design with the lower factor."
            )
        return tuple(found)

    def _lognormal_p(self) -> float:
        """Proof tests are spread over the values that they may hide, which makes the test lenient."""
        shares = (checks.random_generator(self.seed).permutation(self.proof_tests) + 0.5) / max(self.proof_tests, 1)
        sample = completed(self.statistics.bias, self.statistics.not_failed, self.bias, shares)
        with checks.generated_values():
            return float(fit_distributions(sample, families=["lognormal"], seed=self.seed).table.ad_p.iloc[0])

    def plot(self, ax: "Axes | None" = None, *, kind: str = "measured") -> "Axes":
        """The "measured" value or the "bias" against the prediction, or the fits on probability "paper"."""
        from georel.display.plots import plot_calibration

        return plot_calibration(self, kind, ax)

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {
            "proof tests among them": self.proof_tests or None,
            "screened out": self.statistics.summary()[1]["screened out"],
            "mean bias": readable(self.bias.mean, 3),
            "COV of the bias": readable(self.bias.cov, 3),
            "target β": self.target_beta,
            "predictive φ (design with this)": readable(self.predictive_phi, 3),
            "plain φ (the fit taken as exact)": readable(self.phi, 3),
            f"its {100 * self.confidence:g} % interval": readable(self.interval, 3),
            "efficiency φ/λ": readable(self.efficiency, 3),
            "cautions": " ".join(self.cautions),
        }
        return f"Resistance factor from {self.tests} load tests", rows


def calibrate_tests(
    measured: Numbers,
    predicted: Numbers,
    loads: Mapping[str, Load],
    target_beta: Numbers,
    not_failed: Any = None,
    seed: int | None = 1,
    *,
    screen: float | None = None,
    confidence: float = 0.95,
    tail_fraction: float = 0.3,
) -> LoadTestCalibration:
    """The resistance factor, by FORM, of the method that `predicted` these `measured` capacities (in one unit).

    `not_failed` is True for each proof test, whose `measured` is only a lower bound. At least five tests must
    have failed. `loads` and `target_beta` are as for `calibrate`, and may hold arrays; `screen` is as for
    `bias_statistics`. `confidence` (0.5 to 0.999) is for the interval, and `tail_fraction` for the tail fit.
    """
    confidence = checks.between("confidence", confidence, 0.5, 0.999)
    tail_fraction = checks.between("tail_fraction", tail_fraction, 0.01, 1)
    statistics = bias_statistics(measured, predicted, not_failed=not_failed, screen=screen, seed=seed)
    bias = statistics.lognormal
    plain = calibrate({"R": Resistance(bias)}, loads, target_beta)
    predictive = PredictiveBias(statistics.bias, statistics.not_failed, bias)
    return LoadTestCalibration(
        phi=plain.phi,
        predictive_phi=_phi(predictive, loads, target_beta),
        bias=bias,
        predictive_bias=predictive,
        statistics=statistics,
        loads=dict(loads),
        target_beta=plain.target_beta,
        confidence=confidence,
        tail_fraction=tail_fraction,
        seed=seed,
    )


def _phi(bias: RandomVariable, loads: Mapping[str, Load], target_beta: Numbers) -> Numbers:
    with checks.generated_values():
        return calibrate({"R": Resistance(bias)}, loads, target_beta).phi
