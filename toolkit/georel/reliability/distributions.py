"""The named distributions, each given by its mean and either `cov=` or `std=`."""

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError
from georel.reliability.probability import normal_density
from georel.reliability.variables import RandomVariable


class Family(RandomVariable):
    """A two-parameter distribution. The mean and the scatter may be arrays that broadcast.

    `cov` is a fraction, usually 0.02 to 1; above 1.5 (3 for a positive family) a warning suspects a percentage.
    """

    positive_only = False

    def __init__(self, mean: Numbers, *, cov: Numbers = None, std: Numbers = None) -> None:
        name = type(self).__name__
        if (cov is None) == (std is None):
            raise InputError(f"{name} needs exactly one of cov= and std=, got cov={cov} and std={std}.")
        self.mean = (checks.positive if self.positive_only else checks.finite)(f"{name} mean", mean)
        label, scatter = (f"{name} std", std) if cov is None else (f"{name} cov", cov)
        scatter = checks.finite(label, scatter)
        checks.require(label, scatter, scatter > 0, "greater than 0 (give a constant as a plain number)")
        checks.common_shape(name, self.mean, scatter)
        if cov is not None:
            checks.require(f"{name} mean", self.mean, self.mean != 0, "non-zero with cov= (use std=)")
            usual = 3 if self.positive_only else 1.5  # beyond 1.5, a quarter of a normal's values change sign
            checks.plausible(label, np.max(scatter, initial=0), 0, usual, above="A COV is a fraction: 25 % is 0.25.")
        self.std = scatter if cov is None else scatter * abs(self.mean)
        self._set_parameters()

    def _set_parameters(self) -> None:
        """Derive the family's own parameters from the mean and std."""

    def _moved(self, shift: float, stretch: float) -> RandomVariable:
        return type(self)(self.mean + shift, std=self.std + stretch)

    def _standardised(self, x: Numbers) -> Numbers:
        return np.subtract(x, self.mean) / self.std


class Normal(Family):
    def pdf(self, x: Numbers) -> Numbers:
        return normal_density(self._standardised(x)) / self.std

    def cdf(self, x: Numbers) -> Numbers:
        return special.ndtr(self._standardised(x))

    def sf(self, x: Numbers) -> Numbers:
        return special.ndtr(-self._standardised(x))

    def from_normal(self, u: Numbers) -> Numbers:
        return np.multiply(u, self.std) + self.mean

    def to_normal(self, x: Numbers) -> Numbers:
        return self._standardised(x)


class Lognormal(Family):
    """ln X is normal, with mean `log_mean` and standard deviation `log_std`."""

    positive_only = True

    def _set_parameters(self) -> None:
        self.log_std = np.sqrt(np.log1p((self.std / self.mean) ** 2))
        self.log_mean = np.log(self.mean) - self.log_std**2 / 2

    @classmethod
    def from_log(cls, log_mean: Numbers, log_std: Numbers) -> "Lognormal":
        """From the mean and standard deviation of ln X; the latter is usually under 3."""
        log_std = checks.non_negative("log_std", log_std)
        variance = checks.plausible("log_std", log_std, 0, 3, above="It is the std of ln X, not of X.") ** 2
        with checks.generated_values():
            return cls(np.exp(log_mean + variance / 2), cov=np.sqrt(np.expm1(variance)))

    def pdf(self, x: Numbers) -> Numbers:
        return normal_density(self.to_normal(x)) / (self.log_std * np.where(np.greater(x, 0), x, 1))

    def cdf(self, x: Numbers) -> Numbers:
        return special.ndtr(self.to_normal(x))

    def sf(self, x: Numbers) -> Numbers:
        return special.ndtr(-self.to_normal(x))

    def from_normal(self, u: Numbers) -> Numbers:
        return np.exp(np.multiply(u, self.log_std) + self.log_mean)

    def to_normal(self, x: Numbers) -> Numbers:
        with np.errstate(divide="ignore"):
            return (np.log(np.maximum(x, 0)) - self.log_mean) / self.log_std


class Gumbel(Family):
    """The extreme-value distribution of maxima."""

    def _set_parameters(self) -> None:
        self.scale = self.std * np.sqrt(6) / np.pi
        self.location = self.mean - np.euler_gamma * self.scale

    def _exceedances(self, x: Numbers) -> Numbers:
        return np.exp(np.minimum(np.subtract(self.location, x) / self.scale, 700))

    def pdf(self, x: Numbers) -> Numbers:
        return self._exceedances(x) * self.cdf(x) / self.scale

    def cdf(self, x: Numbers) -> Numbers:
        return np.exp(-self._exceedances(x))

    def sf(self, x: Numbers) -> Numbers:
        return -np.expm1(-self._exceedances(x))

    def from_normal(self, u: Numbers) -> Numbers:
        return self.location - self.scale * np.log(-special.log_ndtr(u))


class Uniform(Family):
    def _set_parameters(self) -> None:
        self.width = self.std * np.sqrt(12)
        self.lower, self.upper = self.mean - self.width / 2, self.mean + self.width / 2

    @classmethod
    def between(cls, lower: Numbers, upper: Numbers) -> "Uniform":
        lower, upper = checks.finite("lower", lower), checks.finite("upper", upper)
        checks.require("lower", lower, lower < upper, f"below upper ({upper})")
        variable = cls((lower + upper) / 2, std=(upper - lower) / np.sqrt(12))
        variable.lower, variable.upper, variable.width = lower, upper, upper - lower  # exact, not via the std
        return variable

    def pdf(self, x: Numbers) -> Numbers:
        return (np.greater_equal(x, self.lower) & np.less_equal(x, self.upper)) / self.width

    def cdf(self, x: Numbers) -> Numbers:
        return np.clip(np.subtract(x, self.lower) / self.width, 0, 1)

    def sf(self, x: Numbers) -> Numbers:
        return np.clip(np.subtract(self.upper, x) / self.width, 0, 1)

    def _ppf(self, p: Numbers) -> Numbers:
        return self.lower + p * self.width

    def _isf(self, p: Numbers) -> Numbers:
        return self.upper - p * self.width


class Gamma(Family):
    positive_only = True

    def _set_parameters(self) -> None:
        self.shape = (self.mean / self.std) ** 2
        self.scale = self.mean / self.shape

    def pdf(self, x: Numbers) -> Numbers:
        z = np.maximum(x, 0) / self.scale
        density = np.exp(special.xlogy(self.shape - 1, z) - z - special.gammaln(self.shape)) / self.scale
        return checks.plain(np.where(np.less(x, 0), 0, density))

    def cdf(self, x: Numbers) -> Numbers:
        return special.gammainc(self.shape, np.maximum(x, 0) / self.scale)

    def sf(self, x: Numbers) -> Numbers:
        return special.gammaincc(self.shape, np.maximum(x, 0) / self.scale)

    def _ppf(self, p: Numbers) -> Numbers:
        return self.scale * special.gammaincinv(self.shape, p)

    def _isf(self, p: Numbers) -> Numbers:
        return self.scale * special.gammainccinv(self.shape, p)


class Weibull(Family):
    """The two-parameter Weibull distribution, bounded below by zero."""

    positive_only = True

    def _set_parameters(self) -> None:
        cov = checks.between("Weibull cov", self.std / self.mean, 1e-4, 1e4)
        inverse = cov**0.5 if np.any(cov > 1) else cov  # 1/shape, by Newton's method on ln(1 + cov²)
        for _ in range(30):
            excess = special.gammaln(1 + 2 * inverse) - 2 * special.gammaln(1 + inverse) - np.log1p(cov**2)
            inverse = inverse - excess / (2 * (special.digamma(1 + 2 * inverse) - special.digamma(1 + inverse)))
        self.shape, self.scale = 1 / inverse, self.mean / special.gamma(1 + inverse)

    def _hazard(self, x: Numbers) -> Numbers:
        with np.errstate(over="ignore"):
            return np.minimum((np.maximum(x, 0) / self.scale) ** self.shape, 1e4)

    def pdf(self, x: Numbers) -> Numbers:
        return self.shape * self._hazard(x) * self.sf(x) / np.where(np.greater(x, 0), x, 1)

    def cdf(self, x: Numbers) -> Numbers:
        return -np.expm1(-self._hazard(x))

    def sf(self, x: Numbers) -> Numbers:
        return np.exp(-self._hazard(x))

    def from_normal(self, u: Numbers) -> Numbers:
        return self.scale * (-special.log_ndtr(np.negative(u))) ** (1 / self.shape)


class Logistic(Family):
    def _set_parameters(self) -> None:
        self.scale = self.std * np.sqrt(3) / np.pi

    def pdf(self, x: Numbers) -> Numbers:
        return self.cdf(x) * self.sf(x) / self.scale

    def cdf(self, x: Numbers) -> Numbers:
        return special.expit(np.subtract(x, self.mean) / self.scale)

    def sf(self, x: Numbers) -> Numbers:
        return special.expit(np.subtract(self.mean, x) / self.scale)

    def from_normal(self, u: Numbers) -> Numbers:
        return self.mean + self.scale * (special.log_ndtr(u) - special.log_ndtr(np.negative(u)))


FAMILIES: dict[str, type[Family]] = {
    family.__name__.lower(): family for family in (Normal, Lognormal, Gumbel, Uniform, Gamma, Weibull, Logistic)
}


def random_variable(family: str, mean: float, *, cov: float) -> Family | float:
    """A variable from its family's name, for notebook parameters. A COV of 0 gives the constant."""
    checks.one_of("family", family, FAMILIES)
    return float(checks.finite("mean", mean)) if cov == 0 else FAMILIES[family](mean, cov=cov)
