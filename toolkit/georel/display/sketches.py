"""Foundations in section, with depth downwards. Each function draws on the axes that it is given."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle

from georel.display.style import COLOURS, as_text

CONCRETE = {"facecolor": "0.78", "edgecolor": "0.2", "linewidth": 1.0, "zorder": 3}
SOIL_COLOURS = {"clay": "#d9cab8", "sand": "#f3e3a9", "rock": "#b9b9b9", "gravel": "#cfd3c0"}
OTHER_SOIL = "#e6d3b3"

Layers = Sequence[tuple[str, float]]  # each layer's label and thickness, from the surface down


def draw_ground(ax: Axes, layers: Layers, *, bottom: float = 0.0, water_depth: float | None = None) -> None:
    """Layers coloured by the soil that their label names. The last one goes on to `bottom`, the foot of the view."""
    bottom = bottom or sum(thickness for _, thickness in layers)
    across = ax.get_yaxis_transform()  # x from 0 to 1 across the view, y in metres
    top = 0.0
    for number, (label, thickness) in enumerate(layers, start=1):
        base = bottom if number == len(layers) else min(top + thickness, bottom)
        if base > top:
            colour = next((colour for soil, colour in SOIL_COLOURS.items() if soil in label.lower()), OTHER_SOIL)
            ax.add_artist(Rectangle((0, top), 1, base - top, transform=across, facecolor=colour, edgecolor="white"))
            ax.text(0.98, (top + base) / 2, as_text(label), transform=across, ha="right", va="center", fontsize=9)
        top = base
    if water_depth is not None and 0 <= water_depth < bottom:
        ax.plot(
            [0, 0.08, 1], [water_depth] * 3, "--", transform=across, color=COLOURS[0], lw=1, marker=7, markevery=[1]
        )
    ax.set(ylim=(bottom, -0.25 * bottom), ylabel="Depth (m)", xticks=[])
    ax.spines["bottom"].set_visible(False)
    ax.grid(False)


def draw_arrow(ax: Axes, x: float, start: float, end: float, label: str = "", *, colour: str = COLOURS[1]) -> None:
    """A vertical force from depth `start` to depth `end`, with its label to the right."""
    head = 11 if end > start else 10  # carets whose base is at the point
    ax.plot([x, x], [start, end], "-", color=colour, lw=2, marker=head, markevery=[1], markersize=6, zorder=4)
    if label:
        ax.text(x, (start + end) / 2, "  " + as_text(label), color=colour, va="center", fontsize=9, zorder=5)


def draw_pile(
    ax: Axes, length: float, diameter: float, *, x: float = 0.0, load: str = "", colour: str | None = None
) -> None:
    """A pile in ground that is already drawn. The view runs from -1 to 1; the width is exaggerated."""
    half, bottom = min(0.04 + 0.1 * diameter, 0.22), ax.get_ylim()[0]
    head = -0.02 * bottom
    look = CONCRETE | {"facecolor": colour or CONCRETE["facecolor"]}
    ax.add_artist(Rectangle((x - half, head), 2 * half, length - head, **look))  # type: ignore[arg-type]
    if load:
        draw_arrow(ax, x, -0.2 * bottom, -0.06 * bottom, load)
    ax.set_xlim(-1, 1)


def draw_footing(
    ax: Axes, width: float, depth: float, *, x: float = 0.0, load: str = "", colour: str | None = None, span: float = 0
) -> None:
    """A pad and its column in ground that is already drawn. The view is `span` metres wide, or three widths."""
    span, bottom = span or 3 * width, ax.get_ylim()[0]
    pad_top = depth - min(0.25 * width, 0.07 * bottom)
    head, column = min(pad_top, 0) - 0.04 * bottom, min(0.15 * width, 0.025 * span)
    right_side = [(column, head), (column, pad_top), (width / 2, pad_top), (width / 2, depth)]
    outline = [(x + dx, z) for dx, z in right_side] + [(x - dx, z) for dx, z in reversed(right_side)]
    look = CONCRETE | {"facecolor": colour or CONCRETE["facecolor"]}
    ax.add_artist(Polygon(outline, **look))  # type: ignore[arg-type]
    ax.text(x, depth + 0.025 * bottom, f"B = {width:.3g} m", ha="center", va="top", fontsize=9, zorder=5)
    if load:
        draw_arrow(ax, x, head - 0.13 * bottom, head - 0.04 * bottom, load)
    ax.set_xlim(-span / 2, span / 2)
