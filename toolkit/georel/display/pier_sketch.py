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


def draw_pier_plan(ax: Axes, width: float, replacement_ratio: float, *, span: float = 0) -> None:
    """Piers about 1 m apart that cover this share of the footing. The view is `span` wide, or 1.5 widths."""
    centres, outline = _layout(width, replacement_ratio)
    reach = (span or 1.5 * width) / 2
    ax.add_collection(PolyCollection([outline + (x, y) for x in centres for y in centres], **GRAVEL))  # type: ignore[arg-type]
    ax.add_artist(Rectangle((-width / 2, -width / 2), width, width, fill=False, edgecolor="0.2", linewidth=1.5))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xticks=[], yticks=[])
    ax.set_facecolor(SOIL_COLOURS["clay"])
    ax.spines[:].set_visible(False)


def draw_pier_section(
    ax: Axes, width: float, replacement_ratio: float, diameter_to_length: float, *, load: str = "", span: float = 0
) -> None:
    """A cut through one row of the piers of `draw_pier_plan`, in a view `span` wide, or three widths."""
    centres, outline = _layout(width, replacement_ratio)
    diameter = float(np.ptp(outline[:, 0]))
    length = diameter / checks.positive("diameter_to_length", diameter_to_length)
    bottom = 3 * np.ceil((length + 1.5) / 3)  # in steps, so that the view seldom moves
    draw_ground(ax, [("Clay", bottom)])
    for x in centres:
        ax.add_artist(Rectangle((x - diameter / 2, 0), diameter, length, **GRAVEL))  # type: ignore[arg-type]
    draw_footing(ax, width, 0, load=load, span=span)
    for text in ax.texts:
        if text.get_text().startswith("B = "):  # it would lie on the piers
            text.set(y=length + 0.04 * bottom, text=f"Piers {diameter:.2f} m by {length:.1f} m")
    ax.set_ylim(bottom, -0.32 * bottom)


def _layout(width: float, replacement_ratio: float) -> tuple[Array, Array]:
    """The piers' places along a row, and one pier's outline. Where circles would overlap, they flatten."""
    ratio = checks.between("replacement_ratio", replacement_ratio, 0, 1)
    count = int(np.clip(round(checks.positive("width", width)), 1, MOST_IN_A_ROW))
    spacing = width / count
    radius = spacing * np.sqrt(min(ratio / np.pi, (1 - ratio) / (4 - np.pi)))
    flat = spacing / 2 - radius if ratio > np.pi / 4 else 0
    angles = (np.arange(64) + 0.5) * np.pi / 32
    around = np.column_stack([np.cos(angles), np.sin(angles)])
    return (np.arange(count) + 0.5) * spacing - width / 2, radius * around + flat * np.sign(around)
