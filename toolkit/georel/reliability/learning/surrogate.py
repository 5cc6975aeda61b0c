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
LOG_LIKE = 1e-3  # a scale this small beside the shift makes arcsinh a logarithm

# The kernel's settings, for g scaled to about 1. Each is a first guess, a least and a greatest value.
BENDS_VARIANCE = (1, 1e-4, 1e3)
PLANE_VARIANCE = (0.1, 1e-4, 1e2)
LENGTH_GUESS = 3  # in standard deviations, times the root of the number of variables
LENGTH_LIMITS = (0.3, 1e3)
QUIETEST = 1e-7  # the least noise variance, which keeps the kernel matrix invertible
FIRST_NOISE = 1e-5  # tuning starts from this at least; from no noise at all, none would be found
NOISE_PENALTY = 1.5  # a kink can pass for noise, so each factor e of noise costs this much log likelihood
TUNING = {"maxfun": 20, "ftol": 1e-3}  # rough, since each tuning starts from the last

LEAST_VARIANCE = 1e-10  # rounding can make a predicted variance zero or negative
CACHE_VALUES = 2**14  # predictions are made in blocks that fit in the processor's cache

# Regions.
GAP_IN_STDS = 3  # a limit is midway between the nearest runs on its two sides, which are 1.5 standard deviations off
NEAREST_RUN_SCORE = GAP_IN_STDS / 2
NO_REACH = -100  # how far the runs outside a region reach if there are none; below any normal score
GAMMAS = (0.003, 0.03, 0.3, 3, 30)  # of the support vector machine's kernel, from nearly flat to tightly curved
PATCHY_GAMMA = 3  # a boundary this tight is drawn round single runs


class Surrogate:
    """A Gaussian process for g flattened by arcsinh, which keeps its sign and loses its steep extremes.

    `space` maps standard normal points to the coordinates to work in. The process is smooth and may be noisy
    (Matérn 5/2), or else it is `kinked` and passes through every run (Matérn 3/2).
    """

    def __init__(self, dimension: int, space: Callable[[Array], Array], *, kinked: bool) -> None:
        from georel.reliability.learning.gp_kernel import Covariance

        self.space = space
        self.length = LENGTH_GUESS * np.sqrt(dimension)
        lengths = [(self.length, *LENGTH_LIMITS)] * dimension
        if kinked:
            nu = 1.5
            noise = (QUIETEST, QUIETEST, 10 * QUIETEST)
        else:
            nu = 2.5
            noise = (QUIETEST, QUIETEST, 1)
        settings = np.log([BENDS_VARIANCE, *lengths, PLANE_VARIANCE, noise])
        self.kernel = Covariance(settings[:, 0], settings[:, 1:], nu=nu)
        self.typical = 0.0  # the median of |g| in the first runs
        self.scale = 0.0  # this and `shift` set the flattening
        self.shift = 0.0

    def fit(self, u: Array, g: Array, tune: bool = True) -> None:
        """Fit the process to the runs. Without `tune`, the kernel and the flattening stay as they were."""
        from sklearn.gaussian_process import GaussianProcessRegressor

        x = self.space(u)
        sizes = np.abs(g[np.isfinite(g) & (g != 0)])
        if not sizes.size:
            sizes = np.ones(1)
        g = np.clip(g, -sizes.max(), sizes.max())

        # Flatten g.
        passed_supposed_bound = bool(np.any((g + self.shift) * self.shift < 0))
        tune = tune or passed_supposed_bound
        if not self.typical:
            self.typical = float(np.median(sizes))
            self.scale = self.typical
        elif tune:
            self._choose_flattening(x, g)
        y = _flattened(g, self.scale, self.shift)
        if tune:
            self.size = float(np.sqrt(np.mean(y**2))) or 1.0

        # Fit the process, and rate it for the comparison with its rivals.
        self.process = GaussianProcessRegressor(self.kernel, optimizer=self._tune if tune else None)
        self.process.fit(x, y / self.size)
        self.kernel = self.process.kernel_
        self.noise = float(np.exp(self.kernel.theta[-1]))
        if tune:
            penalty = NOISE_PENALTY * np.log(self.noise / QUIETEST)
            self.evidence = _evidence(self.process.L_, g, self.scale, self.shift)[0] - penalty

    def _choose_flattening(self, x: Array, g: Array) -> None:
        """Take the likeliest of several arcsinh curves, and of logarithms about a bound below or above the runs."""
        clearances = self.typical * CLEARANCES
        log_shifts = np.append(clearances - g.min(initial=0), -clearances - g.max(initial=0))
        scales = np.append(self.typical * SOFTENINGS, LOG_LIKE * np.abs(log_shifts))
        shifts = np.append(np.zeros_like(SOFTENINGS), log_shifts)
        best = _evidence(np.linalg.cholesky(self.kernel(x)), g, scales, shifts).argmax()
        self.scale = scales[best]
        self.shift = shifts[best]

    def _tune(self, misfit: Any, start: Array, bounds: Array) -> tuple[Array, float]:
        """Find the most likely kernel, under a prior that keeps a few runs from ruling a variable out."""

        def penalised(theta: Array) -> tuple[float, Array]:
            value, slope = misfit(theta)
            excess = np.zeros_like(theta)
            excess[1:-2] = theta[1:-2] - np.log(self.length)
            return value + excess @ excess / 2, slope + excess

        start = np.append(start[:-1], np.clip(start[-1], np.log(FIRST_NOISE), bounds[-1, 1]))
        best = optimize.minimize(penalised, start, jac=True, bounds=bounds, method="L-BFGS-B", options=TUNING)
        return best.x, best.fun

    def score(self, u: Array) -> Array:
        """Return the predicted margin over its standard deviation, at each row of u."""
        # This uses the fitted process's own factors, because `predict` spends most of its time on checks and copies.
        x = self.space(u)
        process = self.process
        whiten = linalg.solve_triangular(process.L_, np.eye(len(process.L_)), lower=True)
        mean = np.empty(len(x))
        variance = self.kernel.diag(x) - self.noise
        step = 1 + CACHE_VALUES // len(whiten)
        for start in range(0, len(x), step):
            block = slice(start, start + step)
            shared = self.kernel(process.X_train_, x[block])
            white = whiten @ shared
            mean[block] = process.alpha_ @ shared
            variance[block] -= np.einsum("ij,ij->j", white, white)
        return np.asarray(mean / np.sqrt(np.maximum(variance, LEAST_VARIANCE)))

    def surprise(self, u: Array, g: Array) -> Array:
        """Return the errors at new runs, in the standard deviations that were claimed for them."""
        mean, std = self.process.predict(self.space(u), return_std=True)
        return np.asarray((_flattened(g, self.scale, self.shift) / self.size - mean) / std)

    def most_telling(self, u: Array, count: int) -> Array:
        """Return the `count` points of u whose runs would take the most variance from all the others."""
        return u[self.most_telling_rows(u, count)]

    def most_telling_rows(self, u: Array, count: int) -> list[int]:
        """Return the rows of `most_telling`. They are chosen one by one, each as if those before it had been run."""
        covariance = self.process.predict(self.space(u), return_cov=True)[1] - self.noise * np.eye(len(u))
        before = np.maximum(np.diag(covariance), LEAST_VARIANCE)
        chosen: list[int] = []
        for _ in range(min(count, len(u))):
            variance = np.maximum(np.diag(covariance), 0) + self.noise
            gain = covariance**2 @ (1 / before) / variance
            gain[chosen] = -1
            best = int(gain.argmax())
            chosen.append(best)
            covariance = covariance - np.outer(covariance[best], covariance[best]) / variance[best]
        return chosen


def _flattened(g: Array, scale: Array | float, shift: Array | float) -> Array:
    """Flatten g by arcsinh. With a shift far above the scale this is log(1 + g / shift): a product becomes a sum."""
    return np.asarray(np.arcsinh((g + shift) / scale) - np.arcsinh(shift / scale))


def _evidence(root: Array, g: Array, scales: Array | float, shifts: Array | float) -> Array:
    """Return the log likelihood of g under each flattening, at the best amplitude of the kernel with this root."""
    white = linalg.solve_triangular(root, _flattened(g[:, None], scales, shifts), lower=True)
    spread = np.log(np.diag(root)[:, None] * np.hypot(g[:, None] + shifts, scales)).sum(axis=0)
    misfit = (white**2).sum(axis=0) + 1e-300  # g may be 0 at every run
    return np.asarray(-len(g) / 2 * np.log(misfit) - spread)


class Region:
    """Where some runs lie, such as the undefined ones. Mostly that is beyond a limit on one variable or another.

    Such limits are found by bisection, in a few runs. Any other shape is left to a support vector machine.
    """

    def __init__(self, root: Array, u: Array, inside: Array) -> None:
        sides = np.hstack([root.T, -root.T])  # each variable's own normal score, and its negative
        reach = (u[~inside] @ sides).max(axis=0, initial=NO_REACH)  # of the runs outside, towards each side

        # Add limits until they explain every run inside, or no limit explains another.
        self.limits: list[tuple[Array, float, float]] = []  # a direction, a distance and its standard deviation
        unexplained = u[inside]
        while True:
            beyond = np.maximum(unexplained @ sides - reach, 0)
            if not beyond.any():
                break
            runs_explained = (beyond > 0).sum(axis=0)
            tie_break = np.tanh(beyond.max(axis=0))  # below 1, and greater for a side that a run is far beyond
            side = np.argmax(runs_explained + tie_break)
            explained = beyond[:, side] > 0
            gap = beyond[explained, side].min()
            self.limits.append((sides[:, side], reach[side] + gap / 2, gap / GAP_IN_STDS))
            unexplained = unexplained[~explained]

        self.shape = _separator(u, inside) if len(unexplained) else None
        self.patchy = self.shape is not None and self.shape.gamma >= PATCHY_GAMMA

    def score(self, u: Array) -> Array:
        """Return how far each row of u is outside the region, in standard deviations of its edge; negative inside."""
        if self.shape:
            return np.asarray(-NEAREST_RUN_SCORE * self.shape.decision_function(u))  # the nearest runs are at ±1
        score = np.full(len(u), np.inf)
        for direction, limit, std in self.limits:
            score = np.minimum(score, (limit - u @ direction) / std)
        return score


def _separator(u: Array, inside: Array) -> Any:
    """Return the smoothest boundary that has every run on its own side."""
    from sklearn.svm import SVC

    for gamma in GAMMAS:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="sklearn")  # the fit is checked below
            # A huge C allows no run on the wrong side. The fit is rough, since only signs matter.
            machine = SVC(C=1e8, gamma=gamma, tol=0.05, max_iter=20_000, random_state=0).fit(u, inside)
        if machine.score(u, inside) == 1:
            break
    return machine
