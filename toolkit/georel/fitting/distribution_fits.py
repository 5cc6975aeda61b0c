"""Fitting and ranking distributions for a sample."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import GeorelError, InputError
from georel.fitting.goodness import chi_square, chi_square_critical, chi_square_p, distance_tests
from georel.fitting.likelihood import FITTED_FAMILIES, censored_likelihood, maximum_likelihood
from georel.reliability.distributions import FAMILIES, Family
from georel.summary import Summarised

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

MIN_VALUES = 8


@dataclass(frozen=True, repr=False, eq=False)
class DistributionFits(Summarised):
    """`table` has a row for each family, best first; one that was ruled out comes last, with the reason."""

    sample: Array
    table: "pd.DataFrame"
    variables: dict[str, Family]

    @property
    def best(self) -> Family:
        return next(iter(self.variables.values()))

    def plot(
        self, ax: "Axes | None" = None, *, kind: str = "histogram", families: Sequence[str] | None = None
    ) -> "Axes":
        """`kind` is "histogram", "pp", "qq" or "paper" (normal probability paper); the best three by default."""
        from georel.display.plots import plot_fits

        for family in families or ():
            checks.one_of("family", family, self.variables)
        chosen = {family: self.variables[family] for family in families or list(self.variables)[:3]}
        return plot_fits(self.sample, chosen, kind, ax)

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {
            str(family): f"{self.variables[family]}, AIC {row.aic:.1f}, Anderson-Darling p = {row.ad_p:.2g}"
            if family in self.variables
            else row.note
            for family, row in self.table.iterrows()
        }
        return f"Fits to {len(self.sample)} values, best first", rows


def fit_distributions(
    sample: Numbers,
    *,
    seed: int | None = None,
    families: Sequence[str] = FITTED_FAMILIES,
    bins: int | Sequence[float] | None = None,
    significance: float = 0.05,
    rank_by: str = "aic",
    resamples: int = 999,
) -> DistributionFits:
    """Maximum-likelihood fits, ranked by "aic", "chi2", "ks" or "ad".

    `bins` is for chi-square: a number of equiprobable bins, or the edges. The Kolmogorov-Smirnov and
    Anderson-Darling p-values come from `resamples` bootstrap samples. The `verdict` is "rejected" if
    Anderson-Darling rejects the family at `significance` (usually 0.01 to 0.1), or chi-square does on bins
    that each expect 5 values.
    """
    import pandas as pd

    x, rng = _varied(sample), checks.random_generator(seed)
    checks.one_of("rank_by", rank_by, ("aic", "chi2", "ks", "ad"))
    resamples = checks.count("resamples", resamples, 19)
    checks.between("significance", significance, 0, 1)
    checks.plausible("significance", significance, 0, 0.25, above="For 95 % confidence it is 0.05.")
    if significance * (resamples + 1) < 1:
        checks.caution(f"{resamples} resamples are too few for Anderson-Darling to reject at {significance:g}.")
    rows: dict[str, dict[str, Any]] = {}
    variables = {}
    for family in families:
        checks.one_of("family", family, FITTED_FAMILIES)
        try:
            _check_support(family, x)
            with np.errstate(all="ignore"), checks.generated_values():
                fitted = maximum_likelihood(family, x)
                distances = distance_tests(x, family, fitted, resamples, rng)
        except GeorelError as reason:
            rows[family] = {"verdict": "not fitted", "note": str(reason)}
            continue
        statistic, dof, least_expected = chi_square(x, fitted, bins)
        critical, variables[family] = chi_square_critical(dof, significance), fitted
        rejected, note = _verdict(statistic > critical, distances["ad_p"] <= significance, least_expected < 4.999)
        rows[family] = {
            "mean": fitted.mean,
            "std": fitted.std,
            "aic": 4 - 2 * float(np.log(np.maximum(fitted.pdf(x), 1e-300)).sum()),
            "chi2": statistic,
            "dof": dof,
            "chi2_critical": critical,
            "chi2_p": chi_square_p(statistic, dof),
            "verdict": "rejected" if rejected else "not rejected",
            **distances,
            "note": note,
        }
    if not variables:
        raise InputError("No family could be fitted. " + " ".join(row["note"] for row in rows.values()))
    ranked = sorted(variables, key=lambda family: (round(rows[family][rank_by], 9), rows[family]["aic"]))
    order = [*ranked, *(family for family in rows if family not in variables)]
    table = pd.DataFrame([rows[family] for family in order], index=pd.Index(order, name="family"))
    return DistributionFits(x, table, {family: variables[family] for family in ranked})


def fit_lower_tail(sample: Numbers, *, family: str = "lognormal", fraction: float = 0.3) -> Family:
    """A fit to the lowest `fraction` of the values, which decide a resistance factor.

    It is maximum likelihood with the rest censored. Its mean and std describe the tail, not the sample.
    """
    checks.one_of("family", family, FITTED_FAMILIES)
    x = np.sort(_varied(sample))
    size = round(checks.between("fraction", fraction, 0, 1) * len(x))
    if len(np.unique(x[:size])) < 5:
        raise InputError(f"fraction = {fraction:g} of {len(x)} values leaves fewer than 5 different ones in the tail.")
    _check_support(family, x)
    with checks.generated_values():
        return censored_likelihood(family, x[:size], len(x) - size)


def _verdict(by_chi_square: bool, by_anderson_darling: bool, sparse_bins: bool) -> tuple[bool, str]:
    """Chi-square loses the tails in its bins, and is not valid on sparse ones."""
    if sparse_bins:
        return by_anderson_darling, "A chi-square bin expects under 5 values; trust ad_p."
    if by_anderson_darling and not by_chi_square:
        return True, "Chi-square passes it, but Anderson-Darling rejects it."
    return by_chi_square, ""


def _varied(sample: Numbers) -> Array:
    if isinstance(sample, np.ma.MaskedArray) and sample.ndim == 1:
        sample = sample.compressed()  # masking is the user's way to leave values out
    x = checks.sample("sample", sample, MIN_VALUES)
    if np.ptp(x) <= 1e-12 * np.abs(x).max():
        raise InputError(f"sample is constant (every value is {x[0]:g}), so no distribution can be fitted.")
    return x


def _check_support(family: str, x: Array) -> None:
    if FAMILIES[family].positive_only and x.min() <= 0:
        raise InputError(f"A {family} needs positive values, but {np.sum(x <= 0)} are not (the lowest is {x.min():g}).")
