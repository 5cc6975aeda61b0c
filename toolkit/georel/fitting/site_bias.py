"""What load tests at a site say about the next pile there."""

from typing import Any

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.reliability.distributions import Lognormal
from georel.reliability.probability import normal_density
from georel.reliability.variables import RandomVariable

SURPRISE = 3.0  # standard deviations from the prior, beyond which a test contradicts it


def site_bias(
    prior: Lognormal, within_site_cov: float = 0.2, *, measured: Numbers = (), survived: Numbers = ()
) -> RandomVariable:
    """The bias λ (real over predicted capacity) of the next, untested pile at a site, after load tests there.

    ln λ is a normal part that the site shares, plus one from pile to pile whose COV is `within_site_cov` (from
    0.01 up to the prior's COV). `prior` is the lognormal bias over all sites. Only the shared part is updated.
    `measured` holds failure loads and `survived` proof loads, each over that pile's predicted capacity (near 1).
    """
    if not isinstance(prior, Lognormal) or np.ndim(prior.mean) or np.ndim(prior.std):
        raise InputError(f"prior must be one Lognormal, such as Lognormal(1, cov=0.4), got {prior!r:.80}.")
    within_cov = checks.finite("within_site_cov", within_site_cov)
    if np.ndim(within_cov) or not 0.01 <= within_cov <= prior.cov * (1 + 1e-9):
        raise InputError(
            f"within_site_cov must be one number from 0.01 up to the prior's COV of {prior.cov:.4g}, got "
            f"{within_site_cov!r:.80}. The scatter within a site is a part of the scatter over all sites."
        )
    checks.plausible("within_site_cov", within_cov, 0.05, 1, below="So little makes one test prove every pile.")
    failures = np.log(checks.positive("measured", checks.sample("measured", measured, 0)))
    proofs = np.log(checks.positive("survived", checks.sample("survived", survived, 0)))
    within = np.sqrt(np.log1p(within_cov**2))
    _warn_of_contradictions(prior, within, failures, proofs)
    if not len(failures) + len(proofs):
        return prior
    shared_variance = prior.log_std**2 - within**2
    if shared_variance < 1e-8 * within**2:
        checks.caution("within_site_cov is the prior's whole COV, so piles share nothing and the tests change nothing.")
        return prior

    # Tests to failure keep the shared part normal.
    variance = 1 / (1 / shared_variance + len(failures) / within**2)
    mean = variance * (prior.log_mean / shared_variance + failures.sum() / within**2)
    if not len(proofs):
        return Lognormal.from_log(mean, np.sqrt(variance + within**2))

    # Proof tests do not, so Bayes' rule is applied on a grid that is finer than the narrowest possible result.
    step = 0.5 / np.sqrt(1 / variance + (len(proofs) + 1) / within**2)
    pull = variance * np.sum(np.maximum(proofs - mean, 0) + within) / within**2
    highest = min(mean + pull, max(mean, proofs.max() + 4 * within))  # the peak lies below both
    shared = np.arange(mean - 12 * np.sqrt(variance), highest + 12 * np.sqrt(variance), step)
    log_weights = special.log_ndtr((shared[:, None] - proofs) / within).sum(axis=1)
    log_weights -= (shared - mean) ** 2 / (2 * variance)
    kept = log_weights > log_weights.max() - 70
    return ProvenBias(shared[kept], special.log_softmax(log_weights[kept]), within)


def _warn_of_contradictions(prior: Lognormal, within: float, failures: Array, proofs: Array) -> None:
    surprising = [
        *failures[np.abs(failures - prior.log_mean) > SURPRISE * prior.log_std],
        *proofs[proofs - prior.log_mean > SURPRISE * prior.log_std],  # surviving a small load is no surprise
    ]
    if surprising:
        low, high = prior.from_normal(np.array([-SURPRISE, SURPRISE]))
        ratio = np.exp(surprising[0])
        slip = "Is it a load, and not a ratio?" if ratio > 20 else "Is the test or its prediction mistyped?"
        checks.caution(
            f"A test at {ratio:.4g} times the prediction contradicts the prior, which expects {low:.2g} to "
            f"{high:.2g}. {slip} If not, the prior does not suit this site and the update cannot be trusted."
        )
    tests = np.concatenate([failures, proofs])
    if len(failures) and len(tests) > 1:
        widest = -special.ndtri(0.002 / (len(tests) * (len(tests) - 1))) * np.sqrt(2) * within  # of any pair
        if tests.max() - failures.min() > widest:
            checks.caution(
                f"One pile failed at {np.exp(failures.min()):.3g} and another carried {np.exp(tests.max()):.3g}, "
                "which contradicts within_site_cov. Raise it, or treat the site as two."
            )


class ProvenBias(RandomVariable):
    """A weighted mixture of lognormals, held as a smooth curve between ln λ and the standard normal variable."""

    def __init__(self, log_means: Array, log_weights: Array, log_std: float) -> None:
        from scipy.interpolate import CubicSpline

        self.mean = float(np.exp(log_weights + log_means + log_std**2 / 2).sum())
        self.std = float(np.sqrt(np.exp(log_weights + 2 * log_means + 2 * log_std**2).sum() - self.mean**2))
        logs = np.arange(log_means[0] - 9 * log_std, log_means[-1] + 9 * log_std, log_std / 4)
        z = (logs[:, None] - log_means) / log_std
        below, above = (special.logsumexp(log_weights + special.log_ndtr(side), axis=1) for side in (z, -z))
        u = np.sign(below - above) * -special.ndtri_exp(np.minimum(below, above))
        self._normal_of_log, self._log_of_normal = CubicSpline(logs, u), CubicSpline(u, logs)

    def from_normal(self, u: Numbers) -> Numbers:
        return checks.plain(np.exp(_extended(self._log_of_normal, u)[0]))

    def to_normal(self, x: Numbers) -> Numbers:
        return checks.plain(self._normal_and_slope(x)[0])

    def pdf(self, x: Numbers) -> Numbers:
        u, slope = self._normal_and_slope(x)
        return checks.plain(normal_density(u) * slope / np.where(np.greater(x, 0), x, 1))

    def cdf(self, x: Numbers) -> Numbers:
        return special.ndtr(self.to_normal(x))

    def sf(self, x: Numbers) -> Numbers:
        return special.ndtr(-self.to_normal(x))

    def _normal_and_slope(self, x: Numbers) -> tuple[Array, Array]:
        with np.errstate(divide="ignore"):
            return _extended(self._normal_of_log, np.log(np.maximum(x, 0)))


def _extended(spline: Any, x: Numbers) -> tuple[Array, Array]:
    """A spline's value and slope, continued straight beyond its ends."""
    inside = np.clip(x, spline.x[0], spline.x[-1])
    slope = spline(inside, 1)
    return spline(inside) + slope * (x - inside), slope
