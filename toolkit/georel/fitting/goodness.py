"""Tests of fit that allow for two fitted parameters."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.fitting.likelihood import maximum_likelihood
from georel.reliability.variables import RandomVariable

LARGEST_BOOTSTRAP_SAMPLE = 500  # beyond this size the scaled statistics no longer change


def chi_square_critical(dof: Numbers, significance: float = 0.05) -> Numbers:
    return checks.plain(special.chdtri(checks.positive("dof", dof), checks.between("significance", significance, 0, 1)))


def chi_square_p(statistic: Numbers, dof: Numbers) -> Numbers:
    return checks.plain(special.chdtrc(checks.positive("dof", dof), checks.non_negative("statistic", statistic)))


def chi_square(x: Array, fitted: RandomVariable, bins: int | Sequence[float] | None) -> tuple[float, int, float]:
    """The statistic, its degrees of freedom, and the smallest expected count.

    `bins` is a number of equiprobable bins, or edges. The outer bins are opened to take in the tails.
    """
    if bins is None:
        bins = max(4, min(round(2 * len(x) ** 0.4), len(x) // 5))
    if np.ndim(bins) == 0:
        number = checks.count("bins", bins, 4)
        cuts = fitted.ppf(np.arange(1, number) / number)
    else:
        edges = checks.numbers("bins", bins)
        if edges.ndim != 1 or len(edges) < 5 or not np.all(np.diff(edges) > 0):
            raise InputError(f"bins must be at least 5 increasing edges (4 bins), got {bins!r:.80}.")
        checks.require(
            "sample", x, (x >= edges[0]) & (x <= edges[-1]), f"within the bins, {edges[0]:g} to {edges[-1]:g}"
        )
        cuts = edges[1:-1]
    observed = np.bincount(np.searchsorted(cuts, x, side="right"), minlength=len(cuts) + 1)
    expected = np.maximum(len(x) * np.diff([0, *fitted.cdf(cuts), 1]), 1e-300)
    return float(np.sum((observed - expected) ** 2 / expected)), len(observed) - 3, float(expected.min())


def _distances(x: Array, fitted: RandomVariable) -> tuple[Numbers, Numbers]:
    """Kolmogorov-Smirnov D and Anderson-Darling A² of each column."""
    x, size = np.sort(x, axis=0), len(x)
    rank = np.arange(1, size + 1).reshape(-1, *[1] * (x.ndim - 1))
    below, above = np.maximum(fitted.cdf(x), 1e-300), np.maximum(fitted.sf(x), 1e-300)
    ks = np.maximum(rank / size - below, below - (rank - 1) / size).max(axis=0)
    return ks, -size - np.mean((2 * rank - 1) * (np.log(below) + np.log(above[::-1])), axis=0)


def distance_tests(
    x: Array, family: str, fitted: RandomVariable, resamples: int, rng: np.random.Generator
) -> dict[str, float]:
    """D and A², with p-values from samples of the fitted distribution, each fitted again."""
    size = min(len(x), LARGEST_BOOTSTRAP_SAMPLE)
    simulated = fitted.from_normal(rng.standard_normal((size, resamples)))
    null_ks, null_ad = _distances(simulated, maximum_likelihood(family, simulated))
    ks, ad = _distances(x, fitted)
    as_far = np.sum(null_ks * np.sqrt(size) >= ks * np.sqrt(len(x))), np.sum(null_ad >= ad)
    ks_p, ad_p = ((1 + int(count)) / (1 + resamples) for count in as_far)
    return {"ks": float(ks), "ks_p": ks_p, "ad": float(ad), "ad_p": ad_p}
