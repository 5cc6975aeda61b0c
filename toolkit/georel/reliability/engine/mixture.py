"""A mixture of round normal clouds in standard normal space: the density for importance sampling."""

from dataclasses import dataclass

import numpy as np

from georel.checks import Array


@dataclass(frozen=True)
class Mixture:
    centres: Array
    variances: Array
    shares: Array

    @classmethod
    def around(cls, centres: Array, weights: Array | None = None) -> "Mixture":
        """Unit clouds at the centres, equally likely unless weighted."""
        weights = np.ones(len(centres)) if weights is None else weights
        return cls(centres, np.ones(len(centres)), weights / weights.sum())

    def blend(self, other: "Mixture", share: float) -> "Mixture":
        """This mixture, with `share` of the samples drawn from the other."""
        return Mixture(
            np.vstack([self.centres, other.centres]),
            np.concatenate([self.variances, other.variances]),
            np.concatenate([(1 - share) * self.shares, share * other.shares]),
        )

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        chosen = rng.choice(len(self.shares), size, p=self.shares)
        noise = rng.standard_normal((size, self.centres.shape[1]))
        return np.asarray(self.centres[chosen] + np.sqrt(self.variances[chosen, None]) * noise)

    def _membership(self, u: Array) -> tuple[Array, Array]:
        """How much each cloud accounts for each point, and the log density (less a constant) there."""
        squared = (u**2).sum(axis=1)[:, None] - 2 * u @ self.centres.T + (self.centres**2).sum(axis=1)
        logs = np.log(self.shares) - u.shape[1] / 2 * np.log(self.variances) - squared / (2 * self.variances)
        top = logs.max(axis=1, keepdims=True)
        parts = np.exp(np.maximum(logs - top, -100))
        total = parts.sum(axis=1, keepdims=True)
        return parts / total, (top + np.log(total))[:, 0]

    def weights(self, u: Array) -> Array:
        """The standard normal density over this mixture's."""
        return np.asarray(np.exp(np.minimum(-(u**2).sum(axis=1) / 2 - self._membership(u)[1], 300)))

    def fitted(self, u: Array, weights: Array | None = None, rounds: int = 12) -> "Mixture":
        """Moved towards weighted points by expectation-maximisation."""
        weights = np.full(len(u), 1 / len(u)) if weights is None else weights / weights.sum()
        dimension, squared, mixture = u.shape[1], (u**2).sum(axis=1), self
        # A narrow cloud gives wild weights in its tails. Only in many dimensions is one ever needed.
        narrowest = 1.0 if dimension < 10 else 0.6
        for _ in range(rounds):
            parts = mixture._membership(u)[0] * weights[:, None]
            parts = parts[:, parts.sum(axis=0) > 1e-6]
            shares = parts.sum(axis=0)
            centres = parts.T @ u / shares[:, None]
            variances = (squared @ parts / shares - (centres**2).sum(axis=1)) / dimension
            mixture = Mixture(centres, np.maximum(variances, narrowest), shares / shares.sum())
        return mixture


def fit_mixture(u: Array, clouds: int, rng: np.random.Generator) -> Mixture:
    """Clouds fitted to points, started far from each other so that a small group gets its own."""
    chosen = [rng.integers(len(u))]
    distances = np.full(len(u), np.inf)
    for _ in range(min(clouds, len(u)) - 1):
        distances = np.minimum(distances, ((u - u[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(distances.argmax())
    return Mixture.around(u[chosen]).fitted(u)
