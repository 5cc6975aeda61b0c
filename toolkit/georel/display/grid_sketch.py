"""A grid of footings in plan."""

from functools import cache

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.textpath import TextPath

from georel import checks
from georel.checks import Array
from georel.display.sketches import SOIL_COLOURS
from georel.display.style import COLOURS
from georel.errors import InputError

POCKET, TOO_FAR = "#a58a68", COLOURS[1]
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
MOST_NUMBERED = (6, 10)  # rows and columns beyond which numbers would not fit on the footings


def draw_grid(
    ax: Axes, pockets: Array, settlements: Array, *, allowable: float, allowable_differential: float
) -> list[Line2D]:
    """Draw a site given as rows × columns, and return the handles of its legend. NaN leaves a gap.

    Settlements and limits are in m. A footing is darker the more it settles, and in a small grid shows it in mm.
    """
    pockets, settlements = np.asarray(pockets, dtype=bool), np.asarray(settlements, dtype=float)
    if settlements.ndim != 2 or pockets.shape != settlements.shape:
        raise InputError(
            f"pockets and settlements must both be rows × columns, got {pockets.shape} and {settlements.shape}."
        )
    checks.positive("allowable", allowable)
    checks.positive("allowable_differential", allowable_differential)
    built = ~np.isnan(settlements)
    centres, values = _places(built), settlements[built]

    ground = np.where(pockets[built, None], to_rgba(POCKET), to_rgba(SOIL_COLOURS["sand"]))
    _add_boxes(ax, centres, (0.5, 0.5), ground, antialiased=False)
    for axis, offset, half_size in [(0, (0, 0.5), (0.1, 0.5)), (1, (0.5, 0), (0.5, 0.1))]:
        apart = np.abs(np.diff(settlements, axis=axis)) > allowable_differential
        _add_boxes(ax, _places(apart) + offset, half_size, np.zeros(3))
    shades = colormaps["Blues"](0.65 * np.clip(values / allowable, 0, 1))
    shades[values > allowable] = to_rgba(TOO_FAR)
    _add_boxes(ax, centres, (0.29, 0.29), shades, outline=0.5)

    rows, columns = settlements.shape
    if rows <= MOST_NUMBERED[0] and columns <= MOST_NUMBERED[1]:
        numbers = [_number(round(1000 * value), centre) for centre, value in zip(centres, values, strict=True)]
        ax.add_collection(PathCollection(numbers, facecolors="black", linewidths=0), autolim=False)
    ax.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5), aspect="equal")
    ax.set_axis_off()
    return [
        Line2D([], [], linestyle="", marker="s", markersize=10, color=POCKET, label="soft pocket"),
        Line2D([], [], linestyle="", marker="s", markersize=8, color=TOO_FAR, label="settles too far"),
        Line2D([], [], linewidth=4, color="black", label="neighbours that differ too much"),
    ]


def _number(value: int, centre: Array) -> Path:
    """As an outline, which grows with its footing and is drawn far more quickly than text."""
    outline = _outline(value)
    points = np.asarray(outline.vertices) * (1, -1)
    return Path(points - (points.min(axis=0) + points.max(axis=0)) / 2 + centre, outline.codes)


@cache
def _outline(value: int) -> Path:
    digits = TextPath((0, 0), str(value), size=0.25 if value < 1000 else 0.2)
    drawn = digits.codes != Path.CLOSEPOLY  # a closing code's point is a dummy
    return Path(np.asarray(digits.vertices)[drawn], np.asarray(digits.codes)[drawn])


def _places(chosen: Array) -> Array:
    """The x and y of each true cell."""
    return np.argwhere(chosen)[:, ::-1]


def _add_boxes(
    ax: Axes,
    centres: Array,
    half_size: tuple[float, float],
    colours: Array,
    *,
    outline: float = 0,
    antialiased: bool = True,
) -> None:
    corners = centres[:, None] + SQUARE * half_size
    boxes = PolyCollection(corners, facecolors=colours, edgecolors="0.2", linewidths=outline, antialiaseds=antialiased)
    ax.add_collection(boxes, autolim=False)
