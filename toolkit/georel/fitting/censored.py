"""Fits to a sample in which some values are only lower bounds, as the loads of proof tests are."""

from typing import Any

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.reliability.distributions import FAMILIES, Family, Lognormal

MIN_FAILURES = 5
SCIPY_NAMES = {
    "normal": "norm",
    "lognormal": "norm",  # fitted to the logarithms
    "logistic": "logistic",
    "weibull": "weibull_min",
    "gamma": "gamma",
    "gumbel": "gumbel_r",
}


def proof_flags(not_failed: Any, size: int) -> Array:
    """One boolean for each test. Text is refused, since "no" would count as true."""
    flags = np.zeros(size, dtype=bool) if not_failed is None else np.asarray(not_failed)
    if flags.shape != (size,):
        raise InputError(f"not_failed must have one True or False for each of the {size} tests, got {flags.shape}.")
    for position, flag in enumerate(flags.tolist(), start=1):
        if not isinstance(flag, int | float | np.bool_) or flag not in (0, 1):
            raise InputError(f"not_failed must be True or False for every test, got {flag!r} for test {position}.")
    return flags.astype(bool)


def fit_censored(sample: Numbers, not_failed: Any, *, family: str = "lognormal") -> Family:
    """The maximum-likelihood fit to positive values, of which those marked `not_failed` are lower bounds."""
    from scipy import optimize, stats

    checks.one_of("family", family, SCIPY_NAMES)
    x = checks.positive("sample", checks.sample("sample", sample, 1))
    bounded = proof_flags(not_failed, len(x))
    failures = x[~bounded]
    if len(failures) < MIN_FAILURES:
        raise InputError(
            f"Too few failures: {len(failures)} of the {len(x)} tests reached failure, and a fit needs at least "
            f"{MIN_FAILURES}. A proof test gives only a lower bound, so it cannot show how low a capacity may be."
        )
    if np.ptp(failures) <= 1e-12 * failures.max():
        raise InputError(f"Every test that failed has the same value ({failures[0]:g}), so no scatter can be fitted.")

    def search(cost: Any, start: Array, args: Any = (), disp: int = 0) -> Any:
        return optimize.fmin(cost, start, args, xtol=1e-6, ftol=1e-8, maxiter=2000, maxfun=4000, disp=disp)

    values = np.log(x) if family == "lognormal" else x
    unit = values.std()  # the search's tolerances are absolute
    data = stats.CensoredData.right_censored(values / unit, bounded)
    model = getattr(stats, SCIPY_NAMES[family])
    parameters = model.fit(data, optimizer=search, **({"floc": 0} if model.shapes else {}))
    mean, std = unit * model.mean(*parameters), unit * model.std(*parameters)
    with checks.generated_values():
        return Lognormal.from_log(mean, std) if family == "lognormal" else FAMILIES[family](mean, std=std)


def posterior(sample: Array, not_failed: Array, fitted: Lognormal) -> tuple[Array, Array, Array]:
    """μ and σ of the logarithm on a grid, and the probability of each point, for a flat prior on μ and ln σ.

    The axes are ln σ and (μ - the failures' mean) / σ, which are nearly independent. The grid is fine at the
    `fitted` values and widens away from them, so that it reaches the long tails of a small sample.
    """
    failures = np.log(sample[~not_failed])
    count, centre = len(failures), failures.mean()
    steps = np.linspace(-4.2, 4.2, 85)
    shift = (fitted.log_mean - centre) / fitted.log_std + np.sinh(steps)[:, None] / np.sqrt(len(sample))
    sigma = fitted.log_std * np.exp(np.sinh(steps) / np.sqrt(2 * count))
    log_density = -count * (np.log(sigma) + (failures.var() / sigma**2 + shift**2) / 2)
    for bound, ties in zip(*np.unique(np.log(sample[not_failed]), return_counts=True), strict=True):
        log_density += ties * special.log_ndtr(shift + (centre - bound) / sigma)
    cell_area = sigma * np.outer(np.cosh(steps), np.cosh(steps))
    weight = cell_area * np.exp(log_density - log_density.max())
    kept = weight > 1e-20 * weight.max()
    return (centre + shift * sigma)[kept], np.broadcast_to(sigma, kept.shape)[kept], weight[kept] / weight.sum()


def posterior_draws(sample: Array, not_failed: Array, fitted: Lognormal, size: int, seed: int | None) -> Lognormal:
    """Lognormals that could have produced the sample, as one variable with array parameters."""
    mu, sigma, weight = posterior(sample, not_failed, fitted)
    order = np.argsort(sigma, kind="stable")
    rng = checks.random_generator(seed)
    evenly_spread = (rng.permutation(size) + rng.random(size)) / size
    drawn = order[np.searchsorted(np.cumsum(weight[order])[:-1], evenly_spread)]
    with checks.generated_values():
        return Lognormal.from_log(np.clip(mu[drawn], -100, 100), np.minimum(sigma[drawn], 10))  # against overflow


def completed(sample: Array, not_failed: Array, fitted: Family, shares: Numbers = 0.5) -> Array:
    """The sample with each lower bound raised to a value that it may hide: by default the median one."""
    beyond = special.log_ndtr(-fitted.to_normal(sample[not_failed])) + np.log(shares)
    values = sample.copy()
    values[not_failed] = fitted.from_normal(-special.ndtri_exp(beyond))
    return values
