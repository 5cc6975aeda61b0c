"""pf of a slow model in about a hundred runs, each placed where a surrogate is unsure of the sign of g."""

import os
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.reliability.engine.evaluator import REMEDIES
from georel.reliability.engine.undefined import NEGLIGIBLE
from georel.reliability.learning.dispatch import Runs
from georel.reliability.learning.learner import Estimate, Learner
from georel.reliability.probability import beta_from_pf
from georel.reliability.problem import Problem
from georel.summary import Summarised, readable

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

FINAL_CANDIDATES = 2**16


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
    note: str = ""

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
            "note": self.note,
        }

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The estimate and its interval against the number of runs."""
        from georel.display.learning_plot import plot_learning

        return plot_learning(self, ax)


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
    from threadpoolctl import ThreadpoolController

    max_calls, batch = checks.count("max_calls", max_calls, 3), checks.count("batch", batch)
    runs = Runs(problem, executor)
    learner, threads = Learner(problem, checks.random_generator(seed)), ThreadpoolController()
    points = learner.first_points()[:max_calls]
    history, settled = [], 0
    with runs.recorded(log, max_calls, progress):
        while len(points):
            runs.add(points)
            calls = len(runs.g)
            with threads.limit(limits=1):  # on matrices this small, more threads only wait for each other
                estimate = learner.learn(runs.u, runs.g)
                settled = settled + len(points) if _is_settled(estimate, runs.g) and not learner.patchy else 0
                converged = settled >= max(12, batch + 1) and calls >= max(
                    36 + 4 * runs.dimension, learner.last_shock + 32
                )
                if calls == max_calls or (converged and calls >= max(runs.known)):
                    estimate, points = Estimate(learner, FINAL_CANDIDATES), points[:0]
                else:
                    points = learner.next_points(estimate, batch)[: max_calls - calls]
            history.append((calls, estimate.pf, beta_from_pf(estimate.pf), *estimate.interval))
            runs.bar.set_postfix_str(f"pf = {estimate.pf:.2e}", refresh=False)

    note = " ".join([*runs.notes, _undefined_note(estimate, runs)]).strip()
    if not converged:
        scattered = " The runs with no value are scattered, as if they crashed by chance." if learner.patchy else ""
        checks.caution(_budget_warning(estimate, runs.g) + scattered)
    made = pd.DataFrame(problem.to_physical(runs.u))
    made.insert(runs.dimension, "g", runs.g, allow_duplicates=True)
    steps = pd.DataFrame(history, columns=["calls", "pf", "beta", "low", "high"])
    return LearningResult(estimate.pf, estimate.interval, calls, converged, steps, made, note)


def _is_settled(estimate: Estimate, g: Array) -> bool:
    """Runs have both failed and held, and little probability may be on the wrong side of g = 0.

    Errors of both signs cancel, so pf is closer than this. A limit state that still has doubt after many runs has
    kinks, where each further run gains little, so more doubt is accepted.
    """
    accepted = np.interp(len(g), [50, 200], [0.03, 0.10])
    return bool(0 < np.count_nonzero(g > 0) < len(g) and estimate.doubt.sum() < accepted * estimate.rare)


def _undefined_note(estimate: Estimate, runs: Runs) -> str:
    """What became of the undefined runs. Raises if the problem does not say, and they matter."""
    found = runs.describe_undefined()
    if not np.isnan(runs.g).any():
        return f"{found} They count as `undefined` says." if found else ""
    undefined = float(estimate.undefined_share.sum())
    if undefined < NEGLIGIBLE * estimate.pf:
        return f"{found} Such points have a probability of about {undefined:.1g}, and count as failures."
    raise InputError(
        f"{found} Such points have a probability of about {undefined:.2g}: pf is {estimate.pf:.3g} if they fail, and "
        f"{max(estimate.pf - undefined, 0):.3g} if they are safe. {REMEDIES} With log=, no run is repeated; "
        "if one crashed by chance, delete its line from the log."
    ) from runs.refusal


def _budget_warning(estimate: Estimate, g: Array) -> str:
    state = f"pf is {estimate.pf:.3g}, but may be {readable(estimate.interval, 3)} or beyond"
    if (g > 0).all() or (g <= 0).all():
        state = f"{'none' if g[0] > 0 else 'all'} of them failed, so pf = {estimate.pf:.3g} is an extrapolation"
    return (
        f"Active learning has not converged in {len(g)} runs: {state}. Raise max_calls; with log= no run is repeated."
    )
