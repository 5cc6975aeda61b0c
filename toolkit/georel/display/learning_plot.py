"""The figure of an active-learning study."""

from matplotlib.axes import Axes

from georel.display.plots import _axes
from georel.display.style import COLOURS
from georel.reliability.learning.study import LearningResult


def plot_learning(result: LearningResult, ax: Axes | None = None) -> Axes:
    """Plot the estimate of pf and its interval against the number of runs. `LearningResult.plot` calls this."""
    axes: Axes = _axes(ax)
    history = result.history
    axes.fill_between(history.calls, history.low, history.high, color=COLOURS[0], alpha=0.2, label="95 % interval")
    axes.plot(history.calls, history.pf, "o-", color=COLOURS[0], label="estimate")
    if result.pf > 0:  # the first intervals can reach down to zero
        axes.set(yscale="log", ylim=(result.pf / 10, min(10 * result.pf, 1.05)))
    title = "" if result.converged else "Not converged"
    axes.set(xlabel="Model runs", ylabel="Probability of failure", title=title)
    axes.legend()
    return axes
