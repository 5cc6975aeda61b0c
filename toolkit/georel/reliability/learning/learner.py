"""What the runs so far say about pf, and where to run next. All of it is in standard normal space."""

from collections.abc import Callable

import numpy as np
from scipy import special

from georel.checks import Array
from georel.reliability.engine.mixture import Mixture
from georel.reliability.learning.plateaus import step_offset, without_plateaus
from georel.reliability.learning.surrogate import Region, Surrogate
from georel.reliability.probability import Z_95
from georel.reliability.problem import Problem

CANDIDATES = 2**12
CLOUDS = 16
SPREAD = 9  # first points in no special direction
FARTHEST = 8.0  # standard deviations
SMALLEST = 1e-14  # about the probability that lies beyond them


class Learner:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self.rng, self.dimension = rng, len(problem.names)
        self.root = np.eye(self.dimension) if problem.nataf is None else problem.nataf.root
        self.u, self.failed = np.empty((0, self.dimension)), np.empty(0, dtype=bool)
        self.rivals = [
            Surrogate(self.dimension, space, kinked=kinked)
            for space in _spaces(problem, self.root)
            for kinked in (False, True)
        ]
        self.surrogate, self.tuned_at = self.rivals[0], 0
        self.surprises: list[float] = []
        self.regions: list[Region] = []
        self.last_shock = 0  # the number of runs when the regions were last sure of a run, and wrong
        self.wide = Mixture(np.zeros((3, self.dimension)), np.array([1.0, 3.0, 9.0]), np.array([0.3, 0.4, 0.3]))
        self.proposal = self.wide

    def first_points(self) -> Array:
        """The medians; points in well spread directions; both tails of each variable, where models give out."""
        tails = 5 * np.vstack([self.root, -self.root])
        u = np.zeros((1, self.dimension))
        for radius in np.linspace(4.5, 2, SPREAD):
            u = np.vstack([u, self._loneliest(np.vstack([u, tails]), radius)])
        return np.vstack([u, tails])

    def learn(self, u: Array, g: Array) -> "Estimate":
        """Take in all the runs so far, of which the last are new."""
        irregular = np.delete(g, np.s_[SPREAD + 1 : SPREAD + 1 + 2 * self.dimension])[1:]  # not medians or tails
        g = without_plateaus(g, irregular)
        g = g - step_offset(g, irregular)
        usable = np.isfinite(g) if np.isfinite(g).any() else ~np.isnan(g)
        new = np.isfinite(g) & (np.arange(len(g)) >= len(self.u))
        if self.tuned_at and new.any():
            self.surprises += list(self.surrogate.surprise(u[new], g[new]))
        if self.regions:
            score: Array = np.min([region.score(u[len(self.u) :]) for region in self.regions], axis=0)
            if np.any(np.where(np.isfinite(g[len(self.u) :]), score, -score) < -Z_95):
                self.last_shock = len(g)
        self.u, self.failed = u, g <= 0
        if len(g) >= 1.15 * self.tuned_at:  # tuning is the costly part, and a few more runs change little
            for rival in self.rivals:
                rival.fit(u[usable], g[usable])
            self.surrogate, self.tuned_at = max(self.rivals, key=lambda rival: rival.evidence), len(g)
        else:
            self.surrogate.fit(u[usable], g[usable], tune=False)
        self.regions = [Region(self.root, u, inside) for inside in (np.isnan(g), g == -np.inf, g == np.inf)]
        self.patchy = any(region.patchy for region in self.regions)
        # A model that only says "fails" or "holds" has no slope to follow, only a boundary.
        only_sign = len(set(g[usable])) == len(set(g[usable] > 0)) == 2
        self.margin = Region(self.root, u[usable], g[usable] <= 0) if only_sign else self.surrogate
        estimate = Estimate(self, CANDIDATES)
        mass = estimate.share + 2 * estimate.doubt + estimate.undefined_share
        if mass.sum() > 0:
            pool = estimate.u[self._draw(mass, 500)]
            self.proposal = Mixture.around(pool[:CLOUDS]).fitted(pool, rounds=2).blend(self.wide, 0.3)
        return estimate

    @property
    def overconfidence(self) -> float:
        """How much larger the surrogate's errors at the latest runs were than it claimed beforehand."""
        return float(np.clip(np.sqrt(np.mean(np.square(self.surprises[-12:] or [1]))), 1, 3))

    def next_points(self, estimate: "Estimate", count: int) -> Array:
        """Points where the sign is in doubt. Every fourth run instead explores, for a region not yet seen."""
        refining = count - ((len(self.u) + count) // 4 - len(self.u) // 4)
        points = np.empty((0, self.dimension))
        # A region's shape is a guess, so what it claims is put to the test even where it is sure.
        mass = estimate.doubt + 0.05 * estimate.overruled
        if refining and mass.sum() > 0.002 * estimate.rare:
            pool = self._draw(mass, 200 + count)
            at_edge = estimate.at_edge[pool]
            points = estimate.u[np.unique(pool[:refining][at_edge[:refining]])]
            if not at_edge.all():
                telling = self.surrogate.most_telling(estimate.u[np.unique(pool[~at_edge])], refining - len(points))
                points = np.vstack([points, telling])
        reach = min(-special.ndtri(0.02 * estimate.rare), FARTHEST - 0.5)  # as far as a region could add 2 % to pf
        points = np.vstack([points, self._leads(0.9 * reach)])[:count]
        while len(points) < count:
            radius = reach * self.rng.uniform(0.75 if estimate.rare else 0.3, 1.0)
            if self.dimension > 2 and (len(self.u) + len(points)) // 4 % 2:
                # Among many directions a region is easier to hit from afar, where it fills more of the view.
                radius = min(reach * (1 + np.log(self.dimension / 2) / 2), FARTHEST - 0.5)
            points = np.vstack([points, self._loneliest(np.vstack([self.u, points]), radius)])
        return points

    def _leads(self, radius: float) -> Array:
        """Points on the way to lone, distant failures. A surrogate takes a cliff there for a gentle slope."""
        distance = np.linalg.norm(self.u, axis=1)
        directions = self.u / np.maximum(distance, 1e-9)[:, None]
        cosines = directions @ directions.T
        explained = (cosines > 0.5) & self.failed & (distance < distance[:, None])
        tried = (cosines > 0.95) & (np.abs(distance / radius - 1) < 0.1)
        lone = self.failed & (distance > radius) & ~(explained | tried).any(axis=1)
        return np.asarray(radius * directions[lone])

    def candidates(self, size: int) -> Array:
        """Draws from the proposal, by a Sobol sequence because it scatters less than random numbers."""
        from scipy.stats import qmc

        cube = qmc.Sobol(1 + self.dimension, rng=self.rng).random(size)
        cloud = np.searchsorted(np.cumsum(self.proposal.shares)[:-1], cube[:, 0])
        u = self.proposal.centres[cloud] + np.sqrt(self.proposal.variances[cloud, None]) * special.ndtri(cube[:, 1:])
        return np.asarray(u[np.abs(u).max(axis=1) < FARTHEST])

    def _draw(self, mass: Array, size: int) -> Array:
        return self.rng.choice(len(mass), size, p=mass / mass.sum())

    def _loneliest(self, u: Array, radius: float) -> Array:
        """The point at about this distance from the origin that is farthest from all of u."""
        trials = self.rng.standard_normal((200, self.dimension))
        trials *= radius * self.rng.uniform(0.95, 1.05, (200, 1)) / np.linalg.norm(trials, axis=1, keepdims=True)
        distances = np.linalg.norm(trials[:, None] - u, axis=2).min(axis=1)
        return np.asarray(trials[distances.argmax()])


class Estimate:
    """pf by importance sampling on the surrogates, which costs no run of the model. NaN counts as failure.

    `rare` is the lesser of pf and 1 - pf. Each candidate in `u` has its `share` of that, and its `doubt`: the
    probability it stands for, times the chance that its sign is wrong. `overruled` is that probability where
    a region reverses the surrogate's verdict.
    """

    def __init__(self, learner: Learner, size: int) -> None:
        self.u = learner.candidates(size)
        weights = learner.proposal.weights(self.u) / size
        margin = learner.margin.score(self.u) / learner.overconfidence
        undefined, failed, safe = (region.score(self.u) for region in learner.regions)
        score = np.minimum(np.maximum(np.minimum(margin, failed), -safe), undefined)
        self.undefined_share = weights * (undefined <= 0)

        self.at_edge = (score != margin) | (np.abs(undefined) < np.abs(score)) | isinstance(learner.margin, Region)
        self.doubt = weights * special.ndtr(-np.minimum(np.abs(score), np.abs(undefined)))
        self.overruled = weights * ((score <= 0) != (margin <= 0))

        # Only the rarer outcome can be summed accurately; the other is what remains.
        mostly_fails = weights[score <= 0].sum() > weights[score > 0].sum()
        counted = (score <= 0) != mostly_fails
        self.share = weights * counted
        self.rare = float(self.share.sum())

        error = Z_95 * np.sqrt(max(self.share @ self.share - self.rare**2 / size, 0))
        unsure = np.abs(score) < Z_95
        low = max(self.rare - float(np.hypot(weights[unsure & counted].sum(), error)), 0.0)
        high = min(self.rare + float(np.hypot(weights[unsure & ~counted].sum(), error)) + SMALLEST, 1.0)
        self.pf = 1 - self.rare if mostly_fails else self.rare
        self.interval = (1 - high, 1 - low) if mostly_fails else (low, high)


def _spaces(problem: Problem, root: Array) -> list[Callable[[Array], Array]]:
    """Some models are simple in standard normal space, and others in their own variables, centred and scaled."""
    z = np.linspace(-FARTHEST, FARTHEST, 801)
    tables = []  # a quantile can be slow to compute
    for variable in problem.random.values():
        low, median, high = variable.from_normal(np.array([-1.0, 0.0, 1.0]))
        tables.append(np.clip((variable.from_normal(z) - median) / ((high - low) / 2 or 1), -1e3, 1e3))

    def physical(u: Array) -> Array:
        return np.column_stack([np.interp(row, z, table) for row, table in zip(root @ u.T, tables, strict=True)])

    return [np.asarray, physical] if problem.correlation or not np.allclose(tables, z) else [np.asarray]
