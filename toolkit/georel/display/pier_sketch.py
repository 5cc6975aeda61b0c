"""A square footing on a grid of aggregate piers, in plan and in section. Lengths are in metres."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Rectangle

from georel import checks
from georel.checks import Array
from georel.display.sketches import SOIL_COLOURS, draw_footing, draw_ground

GRAVEL = {"facecolor": "#7f8578", "edgecolor": "0.2", "linewidth": 0.6, "zorder": 2}
MOST_IN_A_ROW = 20  # more could not be told apart
OUTLINE_POINTS = 64  # around one pier
TOUCHING_RATIO = np.pi / 4  # the replacement ratio at which circles on a square grid touch


def draw_pier_plan(ax: Axes, width: float, replacement_ratio: float, *, span: float = 0) -> None:
    """Draw a square footing on aggregate piers, in plan.

    The piers stand on a square grid, about 1 m apart, and are sized to cover the given share of the footing.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        The axes to draw on.
    width : float
        The side of the footing (m), usually 1 to 10.
    replacement_ratio : float
        The area of the piers over that of the footing, from 0 to 1 and usually 0.1 to 0.4.
    span : float, optional
        The width of the view (m). The default is 1.5 times the footing's.

    Raises
    ------
    InputError
        If the width is not positive, or the ratio is not between 0 and 1.

    Examples
    --------
    >>> from georel.display import draw_pier_plan, figure
    >>> fig, ax = figure()
    >>> draw_pier_plan(ax, width=3, replacement_ratio=0.2)
    >>> len(ax.collections[0].get_paths())  # three rows of three piers
    9
    """
    centres, outline = _layout(width, replacement_ratio)
    piers = [outline + (x, y) for x in centres for y in centres]
    ax.add_collection(PolyCollection(piers, **GRAVEL))  # type: ignore[arg-type]
    ax.add_artist(Rectangle((-width / 2, -width / 2), width, width, fill=False, edgecolor="0.2", linewidth=1.5))

    reach = (span or 1.5 * width) / 2
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xticks=[], yticks=[])
    ax.set_facecolor(SOIL_COLOURS["clay"])
    ax.spines[:].set_visible(False)


def draw_pier_section(
    ax: Axes, width: float, replacement_ratio: float, diameter_to_length: float, *, load: str = "", span: float = 0
) -> None:
    """Draw a footing on aggregate piers in clay, as a section through one row of piers.

    The piers have the diameter and the spacing that `draw_pier_plan` gives them.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        The axes to draw on.
    width : float
        The side of the footing (m), usually 1 to 10.
    replacement_ratio : float
        The area of the piers over that of the footing, from 0 to 1 and usually 0.1 to 0.4.
    diameter_to_length : float
        A pier's diameter over its length, usually 0.05 to 0.4.
    load : str, optional
        The label of an arrow on the column. The default is no arrow.
    span : float, optional
        The width of the view (m). The default is three times the footing's.

    Raises
    ------
    InputError
        If the width or `diameter_to_length` is not positive, or the ratio is not between 0 and 1.

    Examples
    --------
    >>> from georel.display import draw_pier_section, figure
    >>> fig, ax = figure()
    >>> draw_pier_section(ax, width=3, replacement_ratio=0.2, diameter_to_length=0.1)
    >>> ax.texts[-1].get_text()
    'Piers 0.50 m by 5.0 m'
    """
    centres, outline = _layout(width, replacement_ratio)
    diameter = float(np.ptp(outline[:, 0]))
    length = diameter / checks.positive("diameter_to_length", diameter_to_length)
    bottom = 3 * np.ceil((length + 1.5) / 3)  # in steps of 3 m, so that the view seldom moves

    draw_ground(ax, [("Clay", bottom)])
    for x in centres:
        ax.add_artist(Rectangle((x - diameter / 2, 0), diameter, length, **GRAVEL))  # type: ignore[arg-type]

    # The footing's first label is its width, which would lie on the piers. Give their size below them instead.
    earlier_labels = len(ax.texts)
    draw_footing(ax, width, 0, load=load, span=span)
    ax.texts[earlier_labels].set(y=length + 0.04 * bottom, text=f"Piers {diameter:.2f} m by {length:.1f} m")
    ax.set_ylim(bottom, -0.32 * bottom)


def _layout(width: float, replacement_ratio: float) -> tuple[Array, Array]:
    """Return the piers' places along a row, and the outline of one pier about its centre."""
    ratio = checks.between("replacement_ratio", replacement_ratio, 0, 1)
    count = int(np.clip(round(checks.positive("width", width)), 1, MOST_IN_A_ROW))
    spacing = width / count
    centres = (np.arange(count) + 0.5) * spacing - width / 2

    if ratio <= TOUCHING_RATIO:
        radius = spacing * np.sqrt(ratio / np.pi)
        half_side = 0.0
    else:
        # Circles would overlap, so a pier becomes a square whose rounded corners leave (4 - π) r² of clay.
        radius = spacing * np.sqrt((1 - ratio) / (4 - np.pi))
        half_side = spacing / 2 - radius

    angles = (np.arange(OUTLINE_POINTS) + 0.5) * 2 * np.pi / OUTLINE_POINTS
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return centres, radius * circle + half_side * np.sign(circle)
