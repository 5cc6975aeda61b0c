"""The probability of failure by importance sampling on the surrogates, which costs no run of the model."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from georel.checks import Array
from georel.reliability.engine.mixture import Mixture
from georel.reliability.learning.placement import FARTHEST
from georel.reliability.probability import Z_95

# Sobol's sequence is evenly spread in powers of two.
CANDIDATES = 2**12  # after each batch: enough to choose the next runs
FINAL_CANDIDATES = 2**16  # for the answer: a sampling error of about 1 %
SMALLEST = 1e-14  # about the probability that lies beyond FARTHEST

# The sampling density is a mixture of normal clouds. Some are wide, so that no region is left unsampled.
WIDE_VARIANCES = (1.0, 3.0, 9.0)
WIDE_SHARES = (0.3, 0.4, 0.3)
WIDE_SHARE = 0.3  # of all the samples, once the others are fitted
CLOUDS = 16  # the others are fitted to the failure region,
FITTED_POINTS = 500  # on so many points drawn from it
FITTING_ROUNDS = 2
UNCERTAIN_WEIGHT = 2  # a point of uncertain sign counts this much more, since the next runs are chosen among them


@dataclass(frozen=True)
class Scores:
    """What the surrogates predict at some points, in their own standard deviations. Negative means failure.

    Attributes
    ----------
    overall : ndarray
        The verdict, counting an undefined point as a failure.
    margin : ndarray
        The verdict of the Gaussian process alone, without the regions in which g is undefined or infinite.
    undefined : ndarray
        Negative where the outcome is undefined.
    at_edge : ndarray of bool
        Where a region's edge decides the verdict, and not the Gaussian process.
    mode : ndarray of int
        The failure mode that decides it; 0 for a single limit state.
    """

    overall: Array
    margin: Array
    undefined: Array
    at_edge: Array
    mode: Array


class Sampler:
    """An importance sampling density that follows the failure region. A learner adds the surrogates' `scores`."""

    def __init__(self, dimension: int, rng: np.random.Generator) -> None:
        self.dimension = dimension
        self.rng = rng
        centres = np.zeros((len(WIDE_VARIANCES), dimension))
        self.wide = Mixture(centres, np.array(WIDE_VARIANCES), np.array(WIDE_SHARES))
        self.proposal = self.wide

    def scores(self, u: Array) -> Scores:
        """Return what the surrogates predict at each row of u."""
        raise NotImplementedError

    def candidates(self, size: int) -> Array:
        """Draw from the proposal, by a Sobol sequence because it scatters less than random numbers."""
        from scipy.stats import qmc

        cube = qmc.Sobol(1 + self.dimension, rng=self.rng).random(size)
        cloud = np.searchsorted(np.cumsum(self.proposal.shares)[:-1], cube[:, 0])
        u = self.proposal.centres[cloud] + np.sqrt(self.proposal.variances[cloud, None]) * special.ndtri(cube[:, 1:])
        return np.asarray(u[np.abs(u).max(axis=1) < FARTHEST])

    def draw(self, mass: Array, size: int) -> Array:
        """Draw the numbers of some candidates, with chances in proportion to `mass`."""
        return self.rng.choice(len(mass), size, p=mass / mass.sum())

    def clouds_for(self, estimate: "Estimate", count: int = CLOUDS) -> Mixture | None:
        """Fit clouds to the candidates that matter to pf. Return None if there is no such candidate."""
        mass = estimate.share + UNCERTAIN_WEIGHT * estimate.doubt + estimate.undefined_share
        if not mass.sum() > 0:
            return None
        points = estimate.u[self.draw(mass, FITTED_POINTS)]
        return Mixture.around(points[:count]).fitted(points, rounds=FITTING_ROUNDS)


class Estimate:
    """The probability of failure by the surrogates, from `size` candidates. An undefined point counts as a failure.

    Attributes
    ----------
    pf : float
        The probability of failure.
    interval : tuple of float
        Its 95 % interval, from the uncertain signs and the sampling error.
    rare : float
        The lesser of pf and 1 - pf.
    u : ndarray
        The candidates. Each stands for some probability, and the arrays below have an entry for each.
    share : ndarray
        Its part of `rare`.
    doubt : ndarray
        Its probability, times the chance that its predicted sign is wrong.
    undefined_share : ndarray
        Its probability, if its outcome is undefined.
    overruled : ndarray
        Its probability, if a region reverses the verdict of the Gaussian process.
    at_edge, mode : ndarray
        As in `Scores`.
    """

    def __init__(self, learner: Sampler, size: int) -> None:
        self.u = learner.candidates(size)
        weights = learner.proposal.weights(self.u) / size
        scores = learner.scores(self.u)
        failed = scores.overall <= 0

        # What is still to be learned.
        sureness = np.minimum(np.abs(scores.overall), np.abs(scores.undefined))
        self.doubt = weights * special.ndtr(-sureness)
        self.undefined_share = weights * (scores.undefined <= 0)
        self.overruled = weights * (failed != (scores.margin <= 0))
        self.at_edge = scores.at_edge
        self.mode = scores.mode

        # Only the rarer outcome can be summed accurately; the other is what remains.
        mostly_fails = weights[failed].sum() > weights[~failed].sum()
        counted = failed != mostly_fails
        self.share = weights * counted
        self.rare = float(self.share.sum())

        # The interval joins the sampling error with the probability whose sign is not known at the 95 % level.
        sampling_error = Z_95 * np.sqrt(max(self.share @ self.share - self.rare**2 / size, 0))
        unsure = np.abs(scores.overall) < Z_95
        below = float(np.hypot(weights[unsure & counted].sum(), sampling_error))
        above = float(np.hypot(weights[unsure & ~counted].sum(), sampling_error))
        low = max(self.rare - below, 0.0)
        high = min(self.rare + above + SMALLEST, 1.0)

        if mostly_fails:
            self.pf = 1 - self.rare
            self.interval = (1 - high, 1 - low)
        else:
            self.pf = self.rare
            self.interval = (low, high)
