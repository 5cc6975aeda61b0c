"""Maximum-likelihood fits. Each works on many samples at once (one a column), which the bootstrap needs."""

import numpy as np
from scipy import special

from georel.checks import Array, Numbers
from georel.errors import ConvergenceError
from georel.reliability.distributions import FAMILIES, Family, Gamma, Gumbel, Logistic, Lognormal, Normal, Weibull

FITTED_FAMILIES = ("normal", "lognormal", "logistic", "weibull", "gamma", "gumbel")


def maximum_likelihood(family: str, x: Array) -> Family:
    mean, std = x.mean(axis=0), x.std(axis=0)
    if family == "normal":
        return Normal(mean, std=std)
    if family == "lognormal":
        return Lognormal.from_log(np.log(x).mean(axis=0), np.log(x).std(axis=0))
    if family == "gamma":
        return Gamma(mean, cov=_gamma_shape(np.log(mean) - np.log(x).mean(axis=0)) ** -0.5)
    if family == "logistic":
        location, scale = _logistic((x - mean) / std)
        return Logistic(mean + std * location, std=std * scale * np.pi / np.sqrt(3))
    if family == "gumbel":
        location, scale = _gumbel(x)
        return Gumbel(location + np.euler_gamma * scale, std=scale * np.pi / np.sqrt(6))
    location, scale = _gumbel(-np.log(x))  # -ln X is Gumbel when X is Weibull
    first, second = special.gammaln(1 + scale), special.gammaln(1 + 2 * scale)
    return Weibull(np.exp(first - location), cov=np.sqrt(np.expm1(second - 2 * first)))


def _gamma_shape(gap: Numbers) -> Numbers:
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)  # within 1.5 % (Minka 2002)
    for _ in range(4):
        shape = shape - (np.log(shape) - special.digamma(shape) - gap) / (1 / shape - special.polygamma(1, shape))
    return shape


def _gumbel(x: Array) -> tuple[Numbers, Numbers]:
    lowest = x.min(axis=0)
    z, scale = x - lowest, x.std(axis=0) * np.sqrt(6) / np.pi
    for _ in range(100):
        weights = np.exp(-z / scale)
        first, second = ((weights * z**power).sum(axis=0) / weights.sum(axis=0) for power in (1, 2))
        step = (scale - z.mean(axis=0) + first) / (1 + (second - first**2) / scale**2)
        scale = np.maximum(scale - step, scale / 2)
        if np.all(np.abs(step) < 1e-11 * scale):
            return lowest - scale * np.log(np.exp(-z / scale).mean(axis=0)), scale
    raise ConvergenceError("The extreme-value fit did not converge; look for outliers in the sample.")


def _logistic(z: Array) -> tuple[Numbers, Numbers]:
    """By reweighted means, which always raise the likelihood."""
    location, scale = np.zeros(z.shape[1:]), np.full(z.shape[1:], np.sqrt(3) / np.pi)
    for _ in range(1000):
        distance = np.maximum(np.abs(z - location) / scale, 1e-9)
        weights, before = np.tanh(distance / 2) / distance, (location, scale)
        location = (weights * z).sum(axis=0) / weights.sum(axis=0)
        scale = np.sqrt((weights * (z - location) ** 2).mean(axis=0))
        if np.all(np.abs(location - before[0]) + np.abs(scale - before[1]) < 1e-9 * scale):
            return location, scale
    raise ConvergenceError("The logistic fit did not converge; look for outliers in the sample.")


def censored_likelihood(family: str, tail: Array, others: int) -> Family:
    """The fit to the lowest values, knowing of the `others` only that they are higher."""
    from scipy.optimize import minimize

    kind, start = FAMILIES[family], maximum_likelihood(family, tail)

    def variable(p: Array) -> Family:
        mean = start.mean * np.exp(p[0] * start.cov) if kind.positive_only else start.mean + p[0] * start.std
        return kind(mean, std=start.std * np.exp(p[1]))

    def cost(p: Array) -> float:
        fitted = variable(p)
        density, beyond = np.maximum(fitted.pdf(tail), 1e-300), max(fitted.sf(tail.max()), 1e-300)
        return float(-np.log(density).sum() - others * np.log(beyond)) / len(tail)

    options = {"xatol": 1e-8, "fatol": 1e-12, "maxiter": 2000, "maxfev": 4000}
    found = minimize(cost, [2.0, 0.7], method="Nelder-Mead", options=options)
    if not found.success:
        raise ConvergenceError(f"The {family} fit to the lower tail did not converge; use a larger fraction.")
    return variable(found.x)
