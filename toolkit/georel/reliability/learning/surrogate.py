"""Stand-ins for a slow limit state in standard normal space, which also say how sure they are.

Each gives a score: the predicted margin over its standard deviation. Φ(-score) is the chance of failure.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, optimize

from georel.checks import Array

# Where arcsinh may start to flatten g, in typical values of |g|.
SOFTENINGS = np.array([1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3, 30])
# How far beyond the runs g may have a bound, as R / Q - 1 has at -1, in the same unit.
CLEARANCES = np.geomspace(0.03, 3, 10)
QUIETEST = 1e-7  # the least noise variance, which keeps the kernel matrix invertible


class Surrogate:
    """A Gaussian process for g flattened by arcsinh, which keeps its sign and loses its steep extremes.

    `space` maps standard normal points to the coordinates to work in. The process is smooth and may be noisy
    (Matérn 5/2), or else it is `kinked` and passes through every run (Matérn 3/2).
    """

    def __init__(self, dimension: int, space: Callable[[Array], Array], *, kinked: bool) -> None:
        from georel.reliability.learning.gp_kernel import Covariance

        self.space, self.length = space, 3 * np.sqrt(dimension)
        bends, lengths, plane = (1, 1e-4, 1e3), [(self.length, 0.3, 1e3)] * dimension, (0.1, 1e-4, 1e2)
        noise = (QUIETEST, QUIETEST, 10 * QUIETEST if kinked else 1)
        settings = np.log([bends, *lengths, plane, noise])  # each is a first guess, a least and a greatest value
        self.kernel = Covariance(settings[:, 0], settings[:, 1:], nu=1.5 if kinked else 2.5)
        self.typical = self.scale = self.shift = 0.0

    def fit(self, u: Array, g: Array, tune: bool = True) -> None:
        """Without `tune`, the kernel and the flattening stay as they were."""
        from sklearn.gaussian_process import GaussianProcessRegressor

        sizes = np.abs(g[np.isfinite(g) & (g != 0)])
        if not sizes.size:
            sizes = np.ones(1)
        x, g = self.space(u), np.clip(g, -sizes.max(), sizes.max())
        tune = tune or bool(np.any((g + self.shift) * self.shift < 0))  # a run has passed the supposed bound
        if not self.typical:
            self.typical = self.scale = float(np.median(sizes))
        elif tune:
            clear = self.typical * CLEARANCES
            bounded = np.append(clear - g.min(initial=0), -clear - g.max(initial=0))
            scales = np.append(self.typical * SOFTENINGS, 1e-3 * np.abs(bounded))
            shifts = np.append(np.zeros_like(SOFTENINGS), bounded)
            best = _evidence(np.linalg.cholesky(self.kernel(x)), g, scales, shifts).argmax()
            self.scale, self.shift = scales[best], shifts[best]
        y = _flattened(g, self.scale, self.shift)
        if tune:
            self.size = float(np.sqrt(np.mean(y**2))) or 1.0
        self.process = GaussianProcessRegressor(self.kernel, optimizer=self._tune if tune else None)
        self.process.fit(x, y / self.size)
        self.kernel = self.process.kernel_
        self.noise = float(np.exp(self.kernel.theta[-1]))
        if tune:
            # A kink can pass for noise and be smoothed away, so noise has to earn its place.
            price = 1.5 * np.log(self.noise / QUIETEST)
            self.evidence = _evidence(self.process.L_, g, self.scale, self.shift)[0] - price

    def _tune(self, misfit: Any, start: Array, bounds: Array) -> tuple[Array, float]:
        """The most likely kernel, under a prior that keeps a few runs from ruling a variable out."""

        def penalised(theta: Array) -> tuple[float, Array]:
            value, slope = misfit(theta)
            excess = np.zeros_like(theta)
            excess[1:-2] = theta[1:-2] - np.log(self.length)
            return value + excess @ excess / 2, slope + excess

        # From no noise at all, none would be found.
        start = np.append(start[:-1], np.clip(start[-1], np.log(1e-5), bounds[-1, 1]))
        best = optimize.minimize(
            penalised, start, jac=True, bounds=bounds, method="L-BFGS-B", options={"maxfun": 20, "ftol": 1e-3}
        )
        return best.x, best.fun

    def score(self, u: Array) -> Array:
        """From the fitted process's own factors: `predict` spends most of its time on checks and copies."""
        x, process = self.space(u), self.process
        whiten = linalg.solve_triangular(process.L_, np.eye(len(process.L_)), lower=True)
        mean, variance = np.empty(len(x)), self.kernel.diag(x) - self.noise
        step = 1 + 2**14 // len(whiten)  # blocks that fit in the processor's cache
        for start in range(0, len(x), step):
            block = slice(start, start + step)
            shared = self.kernel(process.X_train_, x[block])
            white = whiten @ shared
            mean[block] = process.alpha_ @ shared
            variance[block] -= np.einsum("ij,ij->j", white, white)
        return np.asarray(mean / np.sqrt(np.maximum(variance, 1e-10)))

    def surprise(self, u: Array, g: Array) -> Array:
        """The errors at new runs, in the standard deviations that were claimed for them."""
        mean, std = self.process.predict(self.space(u), return_std=True)
        return np.asarray((_flattened(g, self.scale, self.shift) / self.size - mean) / std)

    def most_telling(self, u: Array, count: int) -> Array:
        """The points whose runs would take the most variance from all the others, chosen one by one."""
        covariance = self.process.predict(self.space(u), return_cov=True)[1] - self.noise * np.eye(len(u))
        before = np.maximum(np.diag(covariance), 1e-10)
        chosen: list[int] = []
        for _ in range(min(count, len(u))):
            variance = np.maximum(np.diag(covariance), 0) + self.noise
            gain = covariance**2 @ (1 / before) / variance
            gain[chosen] = -1
            chosen.append(best := int(gain.argmax()))
            covariance = covariance - np.outer(covariance[best], covariance[best]) / variance[best]
        return u[chosen]


def _flattened(g: Array, scale: Array | float, shift: Array | float) -> Array:
    """With a shift far above the scale this is log(1 + g / shift), which turns a product into a sum."""
    return np.asarray(np.arcsinh((g + shift) / scale) - np.arcsinh(shift / scale))


def _evidence(root: Array, g: Array, scales: Array | float, shifts: Array | float) -> Array:
    """The log likelihood of g itself under each flattening, at the best amplitude of the kernel with this root."""
    white = linalg.solve_triangular(root, _flattened(g[:, None], scales, shifts), lower=True)
    spread = np.log(np.diag(root)[:, None] * np.hypot(g[:, None] + shifts, scales)).sum(axis=0)
    return np.asarray(-len(g) / 2 * np.log((white**2).sum(axis=0) + 1e-300) - spread)


class Region:
    """Where some runs lie, such as the undefined ones. Mostly that is beyond a limit on one variable or another.

    Such limits are found by bisection, in a few runs. Any other shape is left to a support vector machine.
    """

    def __init__(self, root: Array, u: Array, inside: Array) -> None:
        sides = np.hstack([root.T, -root.T])  # each variable's own normal score, and its negative
        reach = (u[~inside] @ sides).max(axis=0, initial=-100)
        left = u[inside]
        self.limits: list[tuple[Array, float, float]] = []
        while (beyond := np.maximum(left @ sides - reach, 0)).any():
            side = np.argmax((beyond > 0).sum(axis=0) + np.tanh(beyond.max(axis=0)))
            explained = beyond[:, side] > 0
            gap = beyond[explained, side].min()
            self.limits.append((sides[:, side], reach[side] + gap / 2, gap / 3))
            left = left[~explained]
        self.shape = _separator(u, inside) if len(left) else None
        self.patchy = self.shape is not None and self.shape.gamma >= 3

    def score(self, u: Array) -> Array:
        """Negative inside."""
        if self.shape:
            return np.asarray(-1.5 * self.shape.decision_function(u))  # the nearest runs are at ±1
        score = np.full(len(u), np.inf)
        for direction, limit, std in self.limits:
            score = np.minimum(score, (limit - u @ direction) / std)
        return score


def _separator(u: Array, inside: Array) -> Any:
    """The smoothest boundary that has every run on its own side."""
    from sklearn.svm import SVC

    for gamma in (0.003, 0.03, 0.3, 3, 30):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="sklearn")  # the fit is checked below
            machine = SVC(C=1e8, gamma=gamma, tol=0.05, max_iter=20_000, random_state=0).fit(u, inside)
        if machine.score(u, inside) == 1:
            break
    return machine
