"""Figures in standard normal space."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

import georel as gr
from georel.display import COLOURS, figure

BLUE, RED = COLOURS[:2]
CLOUD = np.random.default_rng(1).standard_normal((800, 2))  # an illustration only: no result depends on it
REACH = 6.0  # standard deviations from the origin to the edge of a plot
GRID_POINTS = 61
RESISTANCE_AXIS = "Resistance $u_R$ (standard deviations)"
LOAD_AXIS = "Load $u_Q$ (standard deviations)"


def shade_failure(ax: Axes, problem: gr.Problem, reach: float) -> None:
    """Shade where a problem of two variables fails."""
    axis = np.linspace(-reach, reach, GRID_POINTS)
    u = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    g = problem.evaluate(problem.to_physical(u)).reshape(GRID_POINTS, GRID_POINTS)
    ax.contourf(axis, axis, g, [-np.inf, 0], colors=RED, alpha=0.2)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")


def draw_space(ax: Axes, result: gr.FormResult) -> None:
    """Draw the failure region, the cloud of samples, the design point and FORM's straight boundary."""
    shade_failure(ax, result.problem, REACH)
    ax.plot(*CLOUD.T, ".", color="0.6", markersize=2)
    x, y = result.u
    ax.plot([0, x], [0, y], "k-o", markevery=[1], markersize=6)
    alpha_x, alpha_y = result.alpha.values()
    ax.axline((x, y), (x + alpha_y, y - alpha_x), color=BLUE, linestyle="--")


def form_path(steps: Sequence[Mapping[str, float]], result: gr.FormResult) -> Figure:
    """Draw the points that the search by hand visits, from the origin to the design point of `result`."""
    path = np.array([[0, 0], *([step["u of R"], step["u of Q"]] for step in steps)])
    fig, ax = figure(height=4.2)
    shade_failure(ax, result.problem, 1.4 * max(abs(result.beta), 1))
    ax.add_artist(Circle((0, 0), abs(result.beta), fill=False, color="0.4", linestyle=":"))
    ax.plot(*path.T, "o-", color=BLUE, label="the steps by hand")
    ax.plot(*result.u, "k*", markersize=11, label="georel's design point")
    for label, point in zip(["start", "step 1"], path, strict=False):
        ax.annotate(label, point, xytext=(0, -14), textcoords="offset points", ha="center", color=BLUE)
    ax.text(0.03, 0.97, "fails", color=RED, transform=ax.transAxes, va="top")
    ax.set(xlabel=RESISTANCE_AXIS, ylabel=LOAD_AXIS)
    ax.legend(loc="lower right")
    return fig


def form_faults(two_ways: gr.FormResult, one_bend: gr.FormResult) -> Figure:
    """Draw FORM's straight boundary on a problem with two ways to fail, and on a curved one."""
    fig, axes = figure(2, height=3.8)
    for ax, title, result in zip(axes, ["Two ways to fail", "A curved boundary"], [two_ways, one_bend], strict=True):
        draw_space(ax, result)
        ax.set(xlabel="X (standard deviations)", ylabel="Y (standard deviations)", title=title)
    return fig
