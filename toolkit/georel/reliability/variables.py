"""What every random variable offers, and the two that wrap another: scipy's and truncated."""

from typing import Any

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError
from georel.reliability.probability import normal_density
from georel.summary import readable


class RandomVariable:
    """A continuous distribution. Each tail has its own function (cdf and sf), so neither loses digits."""

    mean: Numbers
    std: Numbers

    def pdf(self, x: Numbers) -> Numbers:
        raise NotImplementedError

    def cdf(self, x: Numbers) -> Numbers:
        raise NotImplementedError

    def sf(self, x: Numbers) -> Numbers:
        """1 - cdf(x)."""
        raise NotImplementedError

    def _ppf(self, p: Numbers) -> Numbers:
        return self.from_normal(special.ndtri(p))

    def _isf(self, p: Numbers) -> Numbers:
        return self.from_normal(-special.ndtri(p))

    def ppf(self, p: Numbers) -> Numbers:
        """The value with probability p of not being exceeded."""
        with np.errstate(divide="ignore"):
            return checks.plain(self._ppf(checks.between("p", p, 0, 1)))

    def from_normal(self, u: Numbers) -> Numbers:
        """The value that is as rare as u is for a standard normal variable."""
        tail = special.ndtr(-np.abs(u))
        return checks.plain(np.where(np.less(u, 0), self._ppf(tail), self._isf(tail)))

    def to_normal(self, x: Numbers) -> Numbers:
        """The inverse of `from_normal`."""
        below = self.cdf(x)
        return checks.plain(np.where(below < 0.5, special.ndtri(below), -special.ndtri(self.sf(x))))

    @property
    def cov(self) -> Numbers:
        """std / |mean|; infinite when the mean is zero."""
        with np.errstate(divide="ignore"):
            return checks.plain(np.divide(self.std, np.abs(self.mean)))

    def sample(self, size: int, *, seed: int | None = None) -> Numbers:
        shape = (checks.count("size", size), *checks.common_shape("a variable", self.mean, self.std))
        return self.from_normal(checks.random_generator(seed).standard_normal(shape))

    def truncated(self, lower: float = -np.inf, upper: float = np.inf) -> "RandomVariable":
        """This variable cut at the bounds and rescaled. Its mean and std are those after the cut."""
        return Truncated(self, lower, upper)

    def neighbours(self) -> list[tuple["RandomVariable", "RandomVariable"]]:
        """Two pairs of variables just either side of this one, for derivatives by its mean and std."""
        step = 1e-5 * self.std
        return [(self._moved(-a, -b), self._moved(a, b)) for a, b in ((step, 0), (0, step))]

    def _moved(self, shift: float, stretch: float) -> "RandomVariable":
        return _Rescaled(self, self.mean + shift, self.std + stretch)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({readable(self.mean)}, std={readable(self.std)})"


class _Rescaled(RandomVariable):
    """The same shape with another mean and std."""

    def __init__(self, shape: RandomVariable, mean: float, std: float) -> None:
        self.shape, self.mean, self.std = shape, mean, std

    def cdf(self, x: Numbers) -> Numbers:
        return self.shape.cdf(self.shape.mean + (x - self.mean) * self.shape.std / self.std)

    def sf(self, x: Numbers) -> Numbers:
        return self.shape.sf(self.shape.mean + (x - self.mean) * self.shape.std / self.std)

    def from_normal(self, u: Numbers) -> Numbers:
        return self.mean + (self.shape.from_normal(u) - self.shape.mean) * self.std / self.shape.std


class ScipyVariable(RandomVariable):
    def __init__(self, frozen: Any) -> None:
        # SciPy's newer distribution objects have other names for the same functions.
        newer = hasattr(frozen, "iccdf")
        functions = ("ccdf", "icdf", "iccdf", "standard_deviation") if newer else ("sf", "ppf", "isf", "std")
        discrete = any(kind.__name__ == "DiscreteDistribution" for kind in type(frozen).__mro__)
        if isinstance(frozen, type) or discrete or not (newer or (hasattr(frozen, "dist") and hasattr(frozen, "pdf"))):
            raise InputError(
                "from_scipy needs a frozen continuous distribution such as scipy.stats.expon() or "
                f"scipy.stats.Normal(mu=10, sigma=2), got {frozen!r}."
            )
        self.frozen, self._name = frozen, type(frozen).__name__ if newer else frozen.dist.name
        self._sf, self._quantile, self._upper_quantile, std = (getattr(frozen, name) for name in functions)
        checks.finite(f"The median of this {self._name} (check its parameters)", frozen.median())
        self.mean, self.std = checks.plain(frozen.mean()), checks.plain(std())

    def pdf(self, x: Numbers) -> Numbers:
        return self.frozen.pdf(x)

    def cdf(self, x: Numbers) -> Numbers:
        return self.frozen.cdf(x)

    def sf(self, x: Numbers) -> Numbers:
        return self._sf(x)

    def _ppf(self, p: Numbers) -> Numbers:
        return self._quantile(p)

    def _isf(self, p: Numbers) -> Numbers:
        return self._upper_quantile(p)

    def __repr__(self) -> str:
        return f"from_scipy({self._name}, mean={readable(self.mean)}, std={readable(self.std)})"


def from_scipy(frozen: Any) -> RandomVariable:
    """A frozen continuous scipy.stats distribution, of the older or the newer kind, as a random variable."""
    return ScipyVariable(frozen)


class Truncated(RandomVariable):
    def __init__(self, parent: RandomVariable, lower: Numbers, upper: Numbers) -> None:
        self.parent = parent
        self.lower, self.upper = checks.numbers("lower", lower), checks.numbers("upper", upper)
        checks.require("lower", self.lower, self.lower < self.upper, f"below upper ({readable(self.upper)})")
        self.kept = self._between(self.lower, self.upper)
        if np.any(self.kept <= 0):
            raise InputError(f"{parent} has no probability between {lower} and {upper}; widen the bounds.")
        u = np.linspace(-8, 8, 321).reshape(-1, *[1] * np.ndim(self.kept))
        x, weights = self.from_normal(u), normal_density(u) * 0.05
        self.mean = checks.plain(np.sum(weights * x, axis=0))
        self.std = checks.plain(np.sqrt(np.sum(weights * (x - self.mean) ** 2, axis=0)))

    def _between(self, low: Numbers, high: Numbers) -> Numbers:
        cdf, sf = self.parent.cdf, self.parent.sf
        return checks.plain(np.where(cdf(low) < 0.5, cdf(high) - cdf(low), sf(low) - sf(high)))

    def _quantile(self, below: Numbers, above: Numbers) -> Numbers:
        below = self.parent.cdf(self.lower) + below * self.kept
        above = self.parent.sf(self.upper) + above * self.kept
        with np.errstate(divide="ignore"):
            low, high = self.parent._ppf(np.minimum(below, 0.5)), self.parent._isf(np.minimum(above, 0.5))
        return np.clip(np.where(below < 0.5, low, high), self.lower, self.upper)  # rounding only

    def pdf(self, x: Numbers) -> Numbers:
        inside = np.greater_equal(x, self.lower) & np.less_equal(x, self.upper)
        return self.parent.pdf(x) * inside / self.kept

    def cdf(self, x: Numbers) -> Numbers:
        return self._between(self.lower, np.clip(x, self.lower, self.upper)) / self.kept

    def sf(self, x: Numbers) -> Numbers:
        return self._between(np.clip(x, self.lower, self.upper), self.upper) / self.kept

    def _ppf(self, p: Numbers) -> Numbers:
        return self._quantile(p, 1 - p)

    def _isf(self, p: Numbers) -> Numbers:
        return self._quantile(1 - p, p)

    def neighbours(self) -> list[tuple[RandomVariable, RandomVariable]]:
        """The parent moves and the bounds stay, unless that cannot change the mean and the std apart."""
        if np.isfinite(self.parent.std):
            bounds = self.lower, self.upper
            pairs = [(a.truncated(*bounds), b.truncated(*bounds)) for a, b in self.parent.neighbours()]
            moments = [[after.mean - before.mean, after.std - before.std] for before, after in pairs]
            if np.linalg.svd(moments, compute_uv=False)[-1] > 1e-9 * self.parent.std:
                return pairs
        return super().neighbours()

    def __repr__(self) -> str:
        return f"{self.parent}.truncated({readable(self.lower)}, {readable(self.upper)})"
