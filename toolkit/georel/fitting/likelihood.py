"""Maximum-likelihood fits. Each works on many samples at once (one a column), which the bootstrap needs."""

import numpy as np
from scipy import special

from georel.checks import Array, Numbers
from georel.errors import ConvergenceError
from georel.reliability.distributions import FAMILIES, Family, Gamma, Gumbel, Logistic, Lognormal, Normal, Weibull

FITTED_FAMILIES = ("normal", "lognormal", "logistic", "weibull", "gamma", "gumbel")
TINY = 1e-300  # stands in for a probability of 0, whose logarithm would be infinite
GAMMA_STEPS = 4  # of Newton's method, which reach full precision from a start within 1.5 %
GUMBEL_STEPS = 100  # at most; under ten is usual
GUMBEL_TOLERANCE = 1e-11  # of the scale
LOGISTIC_STEPS = 1000  # at most; a few dozen is usual
LOGISTIC_TOLERANCE = 1e-9  # of the scale
FIRST_MOVES = (1.0, 0.7)  # lower bounds hide higher values, so the search starts with a larger mean and std
CENSORED_SEARCH = {"xatol": 1e-8, "fatol": 1e-12, "maxiter": 2000, "maxfev": 4000}  # about 150 evaluations is usual


def maximum_likelihood(family: str, x: Array) -> Family:
    """Fit one of `FITTED_FAMILIES` to each column of x."""
    mean = x.mean(axis=0)
    std = x.std(axis=0)
    if family == "normal":
        return Normal(mean, std=std)
    if family == "lognormal":
        logs = np.log(x)
        return Lognormal.from_log(logs.mean(axis=0), logs.std(axis=0))
    if family == "gamma":
        shape = _gamma_shape(np.log(mean) - np.log(x).mean(axis=0))
        return Gamma(mean, cov=shape**-0.5)
    if family == "logistic":
        location, scale = _logistic((x - mean) / std)
        return Logistic(mean + std * location, std=std * scale * np.pi / np.sqrt(3))
    if family == "gumbel":
        location, scale = _gumbel(x)
        return Gumbel(location + np.euler_gamma * scale, std=scale * np.pi / np.sqrt(6))

    # -ln X is Gumbel when X is Weibull.
    location, scale = _gumbel(-np.log(x))
    log_first_moment = special.gammaln(1 + scale)
    log_second_moment = special.gammaln(1 + 2 * scale)
    cov = np.sqrt(np.expm1(log_second_moment - 2 * log_first_moment))
    return Weibull(np.exp(log_first_moment - location), cov=cov)


def _gamma_shape(gap: Numbers) -> Numbers:
    """Solve ln(shape) - ψ(shape) = gap, which is ln of the mean less the mean of ln."""
    shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)  # within 1.5 % (Minka 2002)
    for _ in range(GAMMA_STEPS):
        error = np.log(shape) - special.digamma(shape) - gap
        slope = 1 / shape - special.polygamma(1, shape)
        shape = shape - error / slope
    return shape


def _gumbel(x: Array) -> tuple[Numbers, Numbers]:
    """Return the location and the scale, by Newton's method on the scale."""
    lowest = x.min(axis=0)
    z = x - lowest  # keeps the exponentials from overflowing
    scale = x.std(axis=0) * np.sqrt(6) / np.pi
    for _ in range(GUMBEL_STEPS):
        weights = np.exp(-z / scale)
        total = weights.sum(axis=0)
        weighted_mean = (weights * z).sum(axis=0) / total
        weighted_variance = (weights * z**2).sum(axis=0) / total - weighted_mean**2
        step = (scale - z.mean(axis=0) + weighted_mean) / (1 + weighted_variance / scale**2)
        scale = np.maximum(scale - step, scale / 2)  # stays positive
        if np.all(np.abs(step) < GUMBEL_TOLERANCE * scale):
            location = lowest - scale * np.log(np.exp(-z / scale).mean(axis=0))
            return location, scale
    raise ConvergenceError("The extreme-value fit did not converge; look for outliers in the sample.")


def _logistic(z: Array) -> tuple[Numbers, Numbers]:
    """Return the location and the scale of standardised values, by reweighted means, which always converge."""
    location = np.zeros(z.shape[1:])
    scale = np.full(z.shape[1:], np.sqrt(3) / np.pi)
    for _ in range(LOGISTIC_STEPS):
        distance = np.maximum(np.abs(z - location) / scale, 1e-9)  # the weight is 0/0 at no distance
        weights = np.tanh(distance / 2) / distance
        new_location = (weights * z).sum(axis=0) / weights.sum(axis=0)
        new_scale = np.sqrt((weights * (z - new_location) ** 2).mean(axis=0))
        change = np.abs(new_location - location) + np.abs(new_scale - scale)
        location = new_location
        scale = new_scale
        if np.all(change < LOGISTIC_TOLERANCE * scale):
            return location, scale
    raise ConvergenceError("The logistic fit did not converge; look for outliers in the sample.")


def censored_maximum_likelihood(family: str, x: Array, is_lower_bound: Array) -> Family:
    """Fit a family to values of which some are only lower bounds (right-censored).

    It agrees with scipy's fit to `CensoredData`, and is several times quicker.
    """
    from scipy.optimize import minimize

    if family == "lognormal":
        logs = censored_maximum_likelihood("normal", np.log(x), is_lower_bound)
        return Lognormal.from_log(logs.mean, logs.std)

    kind = FAMILIES[family]
    start = maximum_likelihood(family, x)
    exact = x[~is_lower_bound]
    bounds, repeats = np.unique(x[is_lower_bound], return_counts=True)

    def variable(moves: Array) -> Family:
        """Move the mean and the std from those of the start, in steps that have no unit."""
        std = start.std * np.exp(moves[1])
        if kind.positive_only:
            return kind(start.mean * np.exp(moves[0] * start.cov), std=std)
        return kind(start.mean + moves[0] * start.std, std=std)

    def cost(moves: Array) -> float:
        """Return minus the log-likelihood, for each exact value."""
        fitted = variable(moves)
        density = np.maximum(fitted.pdf(exact) * start.std, TINY)
        beyond = np.maximum(fitted.sf(bounds), TINY)
        return float(-np.log(density).sum() - repeats @ np.log(beyond)) / len(exact)

    found = minimize(cost, FIRST_MOVES, method="Nelder-Mead", options=CENSORED_SEARCH)
    if not found.success:
        raise ConvergenceError(
            f"The {family} fit to {len(exact)} values and {repeats.sum()} lower bounds did not converge. "
            "Try another family or, for a lower tail, a larger fraction."
        )
    return variable(found.x)


def censored_likelihood(family: str, tail: Array, others: int) -> Family:
    """Fit a family to the lowest values, knowing of the `others` only that they are higher."""
    x = np.append(tail, np.full(others, tail.max()))
    return censored_maximum_likelihood(family, x, np.arange(len(x)) >= len(tail))
