"""The panel in which the reader makes the pile longer or wider."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import georel as gr
from georel.display import figure, odds_of_beta, sliders
from georel_views.pile_response import sketches
from georel_views.pile_response.names import FAILURES, Case, means_of
from georel_views.pile_response.sketches import BLUE, DEPTH_SHOWN, RED

NUDGE = 0.01  # standard deviations, for the slopes of a plane
SETTLED = 0.05  # once a plane moves β by less than this, the next would move it by about a tenth as much
MOST_PLANES = 6


def redesign_panel(case: Case, make_problems: Callable[[Case], dict[str, gr.Problem]], target_beta: float) -> None:
    """Show the pile beside FORM's β for each limit state, as its load, length and diameter change."""
    bottom = DEPTH_SHOWN * sketches.length_of(case)

    def draw(load: float, length: float, diameter: float) -> Figure:
        changed = sketches.with_length(case, length) | {"load": load, "diameter": diameter}
        problems = make_problems(changed)
        betas = {
            "settlement": quick_beta(problems["settlement"]),
            "strength": gr.form(problems["strength"]).beta,
            "soil": gr.form(problems["soil"]).beta,
        }
        area = means_of(problems["strength"].variables)["A"]
        fig, (left, right) = figure(2, width_ratios=[2, 3])
        sketches.draw_site(left, changed, bottom)
        left.set_title(f"{area * length:.2f} m³ of concrete")

        places = [2, 1, 0]
        values = np.array(list(betas.values()))
        right.barh(places, values, height=0.45, color=np.where(values < target_beta, RED, BLUE))
        for place, (name, beta) in zip(places, betas.items(), strict=True):
            right.text(0.1, place + 0.3, f"{FAILURES[name]}: β = {beta:.2f}, {odds_of_beta(beta)}", fontsize=9)
        right.plot([target_beta, target_beta], [-0.5, 2.25], "k:", linewidth=1)
        right.set(xlabel=f"Reliability index β, by FORM (dotted: {target_beta:g})", xlim=(0, 8))
        right.set(ylim=(-0.5, 2.7), yticks=[])
        return fig

    diameter = sketches.round_slider("Diameter (m)", case["diameter"], 0.8 * case["diameter"], 1.8 * case["diameter"])
    sliders(draw, load=sketches.load_slider(case), length=sketches.length_slider(case), diameter=diameter)


def quick_beta(problem: gr.Problem) -> float:
    """Find FORM's β quickly enough for a slider: on a plane that touches g, moved to its own design point."""
    size = len(problem.names)
    offsets = np.vstack([np.zeros(size), NUDGE * np.eye(size)])
    u = np.zeros(size)
    beta = np.inf
    for _ in range(MOST_PLANES):
        x = problem.to_physical(u + offsets)
        g = problem.attempt(x).g
        centre = {name: x[name][0] for name in problem.names}
        slopes = {name: (g[i] - g[0]) / (x[name][i] - centre[name]) for i, name in enumerate(problem.names, start=1)}
        found = gr.form(gr.Problem(partial(_plane, g[0], centre, slopes), problem.random))
        if abs(found.beta - beta) < SETTLED:
            return found.beta
        u = found.u
        beta = found.beta
    return gr.response_surface(problem, scheme=1).beta  # planes can hop to and fro across a kink


def _plane(height: float, centre: dict[str, float], slopes: dict[str, float], /, **x: Any) -> Any:
    return height + sum(slope * (x[name] - centre[name]) for name, slope in slopes.items())
