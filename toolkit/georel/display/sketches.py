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
    """Draw soil layers in section, with depth downwards.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    layers : list of (str, float)
        Each layer's label and thickness in m, from the surface down. A label that names clay, sand, gravel or rock
        gets that soil's colour.
    bottom : float, optional
        The depth of the foot of the view, in m. The last layer goes on to it. The default is the layers' total.
    water_depth : float, optional
        The depth of the water table, in m.

    Examples
    --------
    >>> from georel.display import draw_ground, figure
    >>> fig, ax = figure()
    >>> draw_ground(ax, [("Clay", 4.0), ("Sand", 8.0)], water_depth=2.0)
    """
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
    """Draw a vertical force, with its label to the right.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Axes on which `draw_ground` has drawn the ground.
    x : float
        Its place across the view.
    start, end : float
        The depths of its tail and its head, in m. Negative is above the ground.
    label : str, optional
        Such as "1200 kN".
    colour : str, optional
        Any matplotlib colour.

    Examples
    --------
    >>> from georel.display import draw_arrow, draw_ground, figure
    >>> fig, ax = figure()
    >>> draw_ground(ax, [("Clay", 4.0), ("Sand", 8.0)])
    >>> draw_arrow(ax, 0.5, -2.0, -0.5, "1200 kN")
    """
    head = 11 if end > start else 10  # carets whose base is at the point
    ax.plot([x, x], [start, end], "-", color=colour, lw=2, marker=head, markevery=[1], markersize=6, zorder=4)
    if label:
        ax.text(x, (start + end) / 2, "  " + as_text(label), color=colour, va="center", fontsize=9, zorder=5)


def draw_pile(
    ax: Axes, length: float, diameter: float, *, x: float = 0.0, load: str = "", colour: str | None = None
) -> None:
    """Draw a pile in section. The view runs from -1 to 1 across, and the pile's width is exaggerated.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Axes on which `draw_ground` has drawn the ground.
    length, diameter : float
        In m.
    x : float, default 0
        Its place across the view, from -1 to 1.
    load : str, optional
        If given, an arrow with this label is drawn on its head.
    colour : str, optional
        The default is the grey of concrete.

    Examples
    --------
    >>> from georel.display import draw_ground, draw_pile, figure
    >>> fig, ax = figure()
    >>> draw_ground(ax, [("Clay", 4.0), ("Sand", 8.0)])
    >>> draw_pile(ax, length=9.0, diameter=0.6, load="900 kN")
    """
    half = min(0.04 + 0.1 * diameter, 0.22)
    bottom = ax.get_ylim()[0]
    head = -0.02 * bottom
    look = CONCRETE | {"facecolor": colour or CONCRETE["facecolor"]}
    ax.add_artist(Rectangle((x - half, head), 2 * half, length - head, **look))  # type: ignore[arg-type]
    if load:
        draw_arrow(ax, x, -0.2 * bottom, -0.06 * bottom, load)
    ax.set_xlim(-1, 1)


def draw_footing(
    ax: Axes, width: float, depth: float, *, x: float = 0.0, load: str = "", colour: str | None = None, span: float = 0
) -> None:
    """Draw a pad footing and its column in section.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Axes on which `draw_ground` has drawn the ground.
    width, depth : float
        Its width and the depth of its base, in m.
    x : float, default 0
        The place of its centre, in m from the middle of the view.
    load : str, optional
        If given, an arrow with this label is drawn on the column.
    colour : str, optional
        The default is the grey of concrete.
    span : float, optional
        The width of the view, in m. The default is three times the footing's.

    Examples
    --------
    >>> from georel.display import draw_footing, draw_ground, figure
    >>> fig, ax = figure()
    >>> draw_ground(ax, [("Clay", 4.0), ("Sand", 8.0)])
    >>> draw_footing(ax, width=2.5, depth=1.5, load="1500 kN")
    """
    span = span or 3 * width
    bottom = ax.get_ylim()[0]
    pad_top = depth - min(0.25 * width, 0.07 * bottom)
    head = min(pad_top, 0) - 0.04 * bottom
    column = min(0.15 * width, 0.025 * span)
    right_side = [(column, head), (column, pad_top), (width / 2, pad_top), (width / 2, depth)]
    outline = [(x + dx, z) for dx, z in right_side] + [(x - dx, z) for dx, z in reversed(right_side)]
    look = CONCRETE | {"facecolor": colour or CONCRETE["facecolor"]}
    ax.add_artist(Polygon(outline, **look))  # type: ignore[arg-type]
    ax.text(x, depth + 0.025 * bottom, f"B = {width:.3g} m", ha="center", va="top", fontsize=9, zorder=5)
    if load:
        draw_arrow(ax, x, head - 0.13 * bottom, head - 0.04 * bottom, load)
    ax.set_xlim(-span / 2, span / 2)
