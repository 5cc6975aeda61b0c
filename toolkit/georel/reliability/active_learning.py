"""pf of a slow model in about a hundred runs, each placed where a surrogate is unsure of the sign of g."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Array
from georel.reliability.mixture import Mixture
from georel.reliability.probability import Z_95, beta_from_pf
from georel.reliability.problem import Problem
from georel.reliability.runs import Runs
from georel.reliability.surrogate import Domain, Surrogate
from georel.summary import Summarised, readable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

TOLERANCE = 0.06  # the probability that may be on the wrong side of g = 0, as a share of pf
CANDIDATES, FINAL_CANDIDATES = 4_000, 60_000
CLOUDS = 16
FARTHEST = 8.0  # standard deviations: a pf below about 1e-14 is not looked for


@dataclass(frozen=True, repr=False, eq=False)
class LearningResult(Summarised):
    """`interval` holds the surrogate's doubt and the sampling error. `calls` includes runs read from a log.

    `history` has a row for each batch (calls, pf, beta, low, high), and `runs` one for each run (variables, g).
    """

    pf: float
    interval: tuple[float, float]
    calls: int
    converged: bool
    history: "pd.DataFrame"
    runs: "pd.DataFrame"
    notes: tuple[str, ...] = ()

    @property
    def beta(self) -> float:
        return float(beta_from_pf(self.pf))

    def summary(self) -> tuple[str, dict[str, Any]]:
        return "Active learning", {
            "β": readable(self.beta, 3),
            "pf": readable(self.pf, 3),
            "95 % interval": readable(self.interval, 3),
            "model runs": self.calls,
            "converged": self.converged,
            "note": " ".join(self.notes),
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The estimate and its interval against the number of runs."""
        from georel.display.learning_plot import plot_learning

        return plot_learning(self, ax)


class _Estimate:
    """What the surrogates imply at candidates drawn by importance sampling. They cost no run of the model."""

    def __init__(self, learner: "_Learner", size: int) -> None:
        self.u = learner.proposal.draw(size, learner.rng)
        self.u = self.u[np.abs(self.u).max(axis=1) < FARTHEST]
        self.weights = learner.proposal.weights(self.u) / size
        margin = np.concatenate([learner.surrogate.score(part) for part in np.array_split(self.u, size // 1000)])
        margin /= learner.overconfidence
        domain = learner.domain.score(self.u)
        self.undefined = float(self.weights[domain < 0].sum())
        if learner.runs.undefined == "safe":
            score = np.maximum(margin, -domain)
        else:
            score = np.minimum(margin, domain)
        self.at_edge = score != margin

        # Only the rarer outcome can be summed accurately; the other is what remains.
        self.mostly_fails = self.weights[score <= 0].sum() > self.weights[score > 0].sum()
        if self.mostly_fails:
            score = -score
        self.share = self.weights * (score <= 0)
        self.doubt = self.weights * special.ndtr(-np.abs(score))
        self.rare = float(self.share.sum())
        error = Z_95 * np.sqrt(max(self.share @ self.share - self.rare**2 / size, 0))
        low = max(self.rare - np.hypot(self.weights[(score <= 0) & (score > -Z_95)].sum(), error), 0)
        high = min(self.rare + np.hypot(max(self.weights[(score > 0) & (score < Z_95)].sum(), 0), error), 1)
        self.pf = 1 - self.rare if self.mostly_fails else self.rare
        self.interval = (float(1 - high), float(1 - low)) if self.mostly_fails else (float(low), float(high))
        self.sure = self.doubt.sum() < TOLERANCE * self.rare


class _Learner:
    def __init__(self, runs: Runs, rng: np.random.Generator) -> None:
        self.runs, self.rng = runs, rng
        self.dimension = runs.dimension
        self.surrogate = Surrogate(self.dimension)
        self.wide = Mixture(np.zeros((3, self.dimension)), np.array([1.0, 3.0, 9.0]), np.array([0.3, 0.4, 0.3]))
        self.proposal = self.wide
        self.surprises: list[float] = []
        self.overconfidence = 1.0

    def first_points(self, count: int) -> Array:
        """The medians, and points in well spread directions, 2 to 5 standard deviations out."""
        u = np.zeros((1, self.dimension))
        for radius in np.linspace(5, 2, count - 1):
            u = np.vstack([u, self._loneliest(u, radius)])
        return u

    def _loneliest(self, u: Array, radius: float) -> Array:
        """The point at about this distance from the origin that is farthest from all of u."""
        trials = self.rng.standard_normal((200, self.dimension))
        trials *= radius * self.rng.uniform(0.95, 1.05, (200, 1)) / np.linalg.norm(trials, axis=1, keepdims=True)
        distances = np.linalg.norm(trials[:, None] - u, axis=2).min(axis=1)
        return np.asarray(trials[distances.argmax()])

    def learn(self, new: int) -> _Estimate:
        """Take in the last `new` runs."""
        u, g = self.runs.u, self.runs.g
        defined = ~np.isnan(g)
        checked = np.isfinite(g) & (np.arange(len(g)) >= len(g) - new)
        if self.surrogate.tuned_at and checked.any():
            self.surprises += list(self.surrogate.surprise(u[checked], g[checked]))
            self.overconfidence = float(np.clip(np.sqrt(np.mean(np.square(self.surprises[-12:]))), 1, 3))
        self.surrogate.fit(u[defined], g[defined])
        root = self.runs.problem._root
        self.domain = Domain(np.eye(self.dimension) if root is None else root, u, ~defined)
        estimate = _Estimate(self, CANDIDATES)
        mass = estimate.share + 2 * estimate.doubt
        if mass.sum() > 0:
            pool = self._draw(mass, 500)
            clouds = Mixture.around(estimate.u[pool[:CLOUDS]]).fitted(estimate.u[pool], rounds=2)
            self.proposal = clouds.blend(self.wide, 0.3)
        return estimate

    def _draw(self, mass: Array, size: int) -> Array:
        return self.rng.choice(len(mass), size, p=mass / mass.sum())

    def next_points(self, estimate: _Estimate, count: int) -> Array:
        """Points where the sign is in doubt. Every fourth run instead explores, for a region not yet seen."""
        done = len(self.runs.g)
        exploring = (done + count) // 4 - done // 4
        points = np.empty((0, self.dimension))
        if estimate.doubt.sum() > 0.002 * estimate.rare and count > exploring:
            pool = self._draw(estimate.doubt, 200 + count)
            first = pool[: count - exploring]
            edge = np.unique(first[estimate.at_edge[first]])
            inner = np.unique(pool[~estimate.at_edge[pool]])
            points = estimate.u[edge]
            if inner.size:
                telling = self.surrogate.most_telling(estimate.u[inner], count - exploring - len(edge))
                points = np.vstack([points, telling])
        # A region matters if it could hold a few per cent of pf.
        reach = min(-special.ndtri(0.02 * estimate.rare), FARTHEST - 0.5)
        while len(points) < count:
            radius = reach * self.rng.uniform(0.75, 1.0)
            points = np.vstack([points, self._loneliest(np.vstack([self.runs.u, points]), radius)])
        return points


def active_learning(
    problem: Problem,
    max_calls: int = 300,
    batch: int = 4,
    seed: int | None = 1,
    executor: Executor | None = None,
    log: str | os.PathLike[str] | None = None,
    *,
    progress: bool = True,
) -> LearningResult:
    """pf from at most `max_calls` runs of a slow model with up to about ten variables.

    The `batch` runs of a round go to `executor` together. `log` is a CSV file that gets each run as it ends;
    calling again with the same file resumes the study. A study that lasts over two seconds shows a progress bar.
    """
    import pandas as pd

    max_calls, batch = checks.count("max_calls", max_calls, 3), checks.count("batch", batch)
    rng = checks.random_generator(seed)
    history, streak = [], 0
    with Runs(problem, executor, log, max_calls, progress) as runs:
        learner = _Learner(runs, rng)
        points = learner.first_points(min(8 + 2 * runs.dimension, max_calls))
        while True:
            runs.add(points)
            estimate = learner.learn(len(points))
            calls = len(runs.g)
            history.append((calls, estimate.pf, *estimate.interval))
            streak = streak + len(points) if estimate.sure else 0
            converged = streak >= 12 and calls >= 36 + 4 * runs.dimension
            if calls == max_calls or (converged and not runs.unused):
                break
            points = learner.next_points(estimate, min(batch, max_calls - calls))
    estimate = _Estimate(learner, FINAL_CANDIDATES)
    history[-1] = (calls, estimate.pf, *estimate.interval)
    if not converged:
        checks.caution(
            f"Active learning has not converged in {calls} runs: pf is {estimate.pf:.3g}, but may be "
            f"{readable(estimate.interval, 3)} or beyond. Raise max_calls; with log= no run is repeated."
        )
    table = pd.DataFrame(history, columns=["calls", "pf", "low", "high"])
    table.insert(2, "beta", beta_from_pf(table.pf))
    made = pd.DataFrame(problem.to_physical(runs.u))
    made.insert(len(made.columns), "g", runs.g, allow_duplicates=True)
    return LearningResult(estimate.pf, estimate.interval, calls, converged, table, made)
