"""The surrogate's kernel. scikit-learn's sums and products of kernels give the same, at twice the cost of a study."""

from typing import Any

import numpy as np
from sklearn.gaussian_process.kernels import Kernel, Matern

from georel.checks import Array

INTERCEPT = 9.0  # the variance of the plane's height over that of its slopes


class Covariance(Kernel):  # type: ignore[misc]
    """Bends (Matérn), plus a plane, plus noise.

    `theta` holds the logarithms of: the bends' variance, their length in each variable, the plane's variance, and
    the noise's. `bounds` has the least and greatest of each.
    """

    theta = bounds = np.empty(0)  # plain values, where the base class would search its attributes at every use

    def __init__(self, theta: Array, bounds: Array, nu: float) -> None:
        self.theta, self.bounds, self.nu = theta, bounds, nu

    def __call__(self, x: Array, other: Array | None = None, eval_gradient: bool = False) -> Any:
        bends, *lengths, plane, noise = np.exp(self.theta)
        matern = Matern(lengths, nu=self.nu)
        if other is not None:
            return bends * matern(x, other) + plane * (INTERCEPT + x @ other.T)
        flat, scatter = plane * (INTERCEPT + x @ x.T), noise * np.eye(len(x))
        if not eval_gradient:
            return bends * matern(x) + flat + scatter
        shape, slopes = matern(x, eval_gradient=True)
        return bends * shape + flat + scatter, np.dstack([bends * shape, bends * slopes, flat, scatter])

    def diag(self, x: Array) -> Array:
        bends, *_, plane, noise = np.exp(self.theta)
        return np.asarray(bends + plane * (INTERCEPT + (x**2).sum(axis=1)) + noise)

    def is_stationary(self) -> bool:
        return False
