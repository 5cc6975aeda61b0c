"""Stand-ins for a slow limit state in standard normal space, which also say how sure they are.

Each gives a score: the predicted margin over its standard deviation. Φ(-score) is the chance of failure.
"""

import warnings
from typing import Any

import numpy as np
from scipy import optimize

from georel.checks import Array

SOFTENINGS = (0.03, 0.1, 0.3, 1.0, 3.0, 30.0)  # where arcsinh starts to flatten g, in typical values of |g|


class Surrogate:
    """A Gaussian process for arcsinh(g / scale), which has the sign of g without its steep extremes."""

    def __init__(self, dimension: int) -> None:
        from sklearn.gaussian_process import kernels

        self.length = 3 * np.sqrt(dimension)
        bends = kernels.ConstantKernel(1, (1e-4, 1e3)) * kernels.Matern([self.length] * dimension, (0.3, 1e3), nu=2.5)
        plane = kernels.ConstantKernel(0.1, (1e-4, 1e2)) * kernels.DotProduct(3.0, "fixed")
        self.kernel = bends + plane + kernels.WhiteKernel(1e-4, (1e-7, 1))
        self.tuned_at = 0
        self.scale = 1.0

    def fit(self, u: Array, g: Array) -> None:
        finite = np.abs(g[np.isfinite(g) & (g != 0)])
        largest = finite.max() if finite.size else 1.0
        self.offset = _step_offset(np.clip(g, -largest, largest))
        g = np.clip(g, -largest, largest) - self.offset
        tune = len(g) >= 1.15 * self.tuned_at  # tuning is the costly part, and a few more runs change little
        if tune:
            if not self.tuned_at:
                self.typical = self.scale = float(np.median(finite)) if finite.size else 1.0
            else:
                self.scale = max(
                    (self.typical * factor for factor in SOFTENINGS), key=lambda s: self._evidence(u, g, s)
                )
            self.tuned_at = len(g)
        self.process = self._process(u, np.arcsinh(g / self.scale), tune)
        self.kernel = self.process.kernel_
        self.noise = float(self.kernel.k2.noise_level)

    def _process(self, u: Array, y: Array, tune: bool) -> Any:
        from sklearn.gaussian_process import GaussianProcessRegressor

        self.size = float(np.sqrt(np.mean(y**2))) or 1.0
        process = GaussianProcessRegressor(self.kernel, optimizer=self._tune if tune else None)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="sklearn")  # a parameter at its bound is no fault
            return process.fit(u, y / self.size)

    def _tune(self, misfit: Any, start: Array, bounds: Array) -> tuple[Array, float]:
        """The most likely kernel, under a prior that keeps a few runs from ruling a variable out."""

        def penalised(theta: Array) -> tuple[float, Array]:
            value, slope = misfit(theta)
            excess = np.zeros_like(theta)
            excess[1:-2] = theta[1:-2] - np.log(self.length)
            return value + excess @ excess / 2, slope + excess

        best = optimize.minimize(
            penalised, start, jac=True, bounds=bounds, method="L-BFGS-B", options={"maxfun": 20, "ftol": 1e-3}
        )
        return best.x, best.fun

    def _evidence(self, u: Array, g: Array, scale: float) -> float:
        """The log likelihood of g itself under this scale, at the kernel's best amplitude."""
        y = np.arcsinh(g / scale)
        spread = y @ np.linalg.solve(self.kernel(u), y) + 1e-300
        return float(-len(g) / 2 * np.log(spread) - np.log(np.hypot(g, scale)).sum())

    def score(self, u: Array) -> Array:
        mean, std = self.process.predict(u, return_std=True)
        return np.asarray(mean / np.sqrt(np.maximum(std**2 - self.noise, 1e-10)))

    def surprise(self, u: Array, g: Array) -> Array:
        """The errors at new runs, in the standard deviations that were claimed for them."""
        mean, std = self.process.predict(u, return_std=True)
        return np.asarray((np.arcsinh((g - self.offset) / self.scale) / self.size - mean) / std)

    def most_telling(self, u: Array, count: int) -> Array:
        """The points whose runs would take the most variance from all the others, chosen one by one."""
        covariance = self.process.predict(u, return_cov=True)[1] - self.noise * np.eye(len(u))
        before = np.maximum(np.diag(covariance), 1e-10)
        chosen: list[int] = []
        for _ in range(min(count, len(u))):
            variance = np.maximum(np.diag(covariance), 0) + self.noise
            gain = covariance**2 @ (1 / before) / variance
            gain[chosen] = -1
            chosen.append(best := int(gain.argmax()))
            covariance = covariance - np.outer(covariance[best], covariance[best]) / variance[best]
        return u[chosen]


def _step_offset(g: Array) -> float:
    """Where failure starts if g is rounded: midway between the last failed step and the first safe one."""
    failed, safe = g[g <= 0], g[g > 0]
    if failed.size and safe.size and np.count_nonzero(failed == failed.max()) > 1:
        return float(failed.max() + safe.min()) / 2
    return 0.0


class Domain:
    """Where the model is undefined: beyond a limit on one variable if that explains it, as it mostly does."""

    def __init__(self, root: Array, u: Array, undefined: Array) -> None:
        self.sides = np.hstack([root.T, -root.T])  # each variable's own normal score, and its negative
        self.limits: list[tuple[int, float, float]] = []
        reach = (u[~undefined] @ self.sides).max(axis=0)
        left = undefined.copy()
        while (beyond := np.maximum(u[left] @ self.sides - reach, 0)).any():
            side = int(np.argmax((beyond > 0).sum(axis=0) + np.tanh(beyond.max(axis=0))))
            explained = beyond[:, side] > 0
            gap = beyond[explained, side].min()
            self.limits.append((side, reach[side] + gap / 2, gap / 4))
            left[np.flatnonzero(left)[explained]] = False
        self.rest = Surrogate(u.shape[1]) if left.any() else None
        if self.rest:
            self.rest.fit(u, np.where(undefined, -1.0, 1.0))

    def score(self, u: Array) -> Array:
        """Negative where undefined."""
        if self.rest:
            return self.rest.score(u)
        score = np.full(len(u), np.inf)
        for side, limit, std in self.limits:
            score = np.minimum(score, (limit - u @ self.sides[:, side]) / std)
        return score
