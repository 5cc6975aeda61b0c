"""The surrogate's kernel. scikit-learn's sums and products of kernels give the same, at several times the cost."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.gaussian_process.kernels import Kernel

from georel.checks import Array

INTERCEPT = 9.0  # the variance of the plane's height over that of its slopes


class Covariance(Kernel):  # type: ignore[misc]
    """Bends (Matérn, with `nu` of 1.5 or 2.5), plus a plane, plus noise.

    `theta` holds the logarithms of: the bends' variance, their length in each variable, the plane's variance, and
    the noise's. `bounds` has the least and greatest of each.
    """

    theta = bounds = np.empty(0)  # plain values, where the base class would search its attributes at every use

    def __init__(self, theta: Array, bounds: Array, nu: float) -> None:
        self.theta = theta
        self.bounds = bounds
        self.nu = nu

    def __call__(self, x: Array, other: Array | None = None, eval_gradient: bool = False) -> Any:
        """Return the covariance of x with `other`, or with itself; and on request its gradient in `theta`."""
        bends, *lengths, plane, noise = np.exp(self.theta)
        y = x if other is None else other

        # Matérn's covariance is a polynomial times exp(-s), where s is the distance in correlation lengths.
        stretch = np.sqrt(2 * self.nu) / np.array(lengths)
        s = cdist(x * stretch, y * stretch)
        decay = bends * np.exp(-s)
        polynomial = 1 + s if self.nu == 1.5 else 1 + s * (1 + s / 3)
        shape = decay * polynomial

        flat = (plane * x) @ y.T + plane * INTERCEPT
        if other is not None:
            return shape + flat
        scatter = noise * np.eye(len(x))
        if not eval_gradient:
            return shape + flat + scatter

        # The derivative in the logarithm of a variance is that term itself.
        falloff = decay if self.nu == 1.5 else decay * (1 + s) / 3
        by_length = falloff[:, :, None] * ((x[:, None] - x) * stretch) ** 2
        return shape + flat + scatter, np.dstack([shape, by_length, flat, scatter])

    def diag(self, x: Array) -> Array:
        """Return the variance at each row of x."""
        bends, *_, plane, noise = np.exp(self.theta)
        return np.asarray(bends + plane * (INTERCEPT + (x**2).sum(axis=1)) + noise)

    def is_stationary(self) -> bool:
        """Return False, since the plane's variance grows away from the origin."""
        return False
