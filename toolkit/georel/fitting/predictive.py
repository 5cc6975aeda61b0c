"""The bias of the next foundation, allowing for how little the tests say of its mean and scatter."""

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array, Numbers
from georel.fitting.censored import posterior
from georel.reliability.distributions import Lognormal
from georel.reliability.probability import normal_density
from georel.reliability.variables import RandomVariable
from georel.summary import readable


class PredictiveBias(RandomVariable):
    """ln λ is Student's t, with n - 1 degrees of freedom and scale s √(1 + 1/n), as in EN 1990 Annex D.

    With proof tests it is the lognormal averaged over the posterior of the same flat prior on μ and ln σ.
    Either way its tails are so long that its mean and std are infinite.
    """

    mean = std = np.inf

    def __init__(self, bias: Array, not_failed: Array, fitted: Lognormal) -> None:
        from scipy.interpolate import CubicSpline

        logs, count = np.log(bias), len(bias)
        nodes = np.linspace(-9, 9, 181)  # asinh of the standardised ln λ, which spreads them far into the tails
        if not_failed.any():
            self.centre, self.scale = fitted.log_mean, fitted.log_std
            mu, sigma, weight = posterior(bias, not_failed, fitted)
            z = (self.centre + self.scale * np.sinh(nodes)[:, None] - mu) / sigma
            tail = special.ndtr(np.where(nodes[:, None] < 0, z, -z)) @ weight
        else:
            self.centre, self.scale = logs.mean(), logs.std(ddof=1) * np.sqrt(1 + 1 / count)
            tail = special.stdtr(count - 1, -np.abs(np.sinh(nodes)))
        scores = np.where(nodes < 0, 1, -1) * special.ndtri(tail)
        kept = np.abs(scores) < 12
        self._score, self._node = CubicSpline(nodes[kept], scores[kept]), CubicSpline(scores[kept], nodes[kept])

    def _node_at(self, x: Numbers) -> Numbers:
        with np.errstate(divide="ignore"):
            nodes = np.arcsinh((np.log(np.maximum(x, 0)) - self.centre) / self.scale)
        return np.clip(nodes, *self._score.x[[0, -1]])

    def to_normal(self, x: Numbers) -> Numbers:
        return checks.plain(np.where(np.less_equal(x, 0), -np.inf, self._score(self._node_at(x))))

    def from_normal(self, u: Numbers) -> Numbers:
        nodes = self._node(np.clip(u, *self._node.x[[0, -1]]))
        return checks.plain(np.exp(np.clip(self.centre + self.scale * np.sinh(nodes), -300, 300)))

    def cdf(self, x: Numbers) -> Numbers:
        return special.ndtr(self.to_normal(x))

    def sf(self, x: Numbers) -> Numbers:
        return special.ndtr(-self.to_normal(x))

    def pdf(self, x: Numbers) -> Numbers:
        nodes = self._node_at(x)
        slope = self._score(nodes, 1) / (self.scale * np.cosh(nodes) * np.where(np.greater(x, 0), x, 1))
        return normal_density(self.to_normal(x)) * slope

    def __repr__(self) -> str:
        return f"PredictiveBias(median={readable(self.ppf(0.5))}, 5 % fractile={readable(self.ppf(0.05))})"
