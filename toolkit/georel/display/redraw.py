"""Quick rendering of one panel's figures.

Most of matplotlib's time goes into the layout and the ticks, which seldom change when a slider moves. So the
layout of the first figure is kept, and each axis is kept as pixels until its ticks or its label change.
"""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure

from georel.checks import Array
from georel.display.style import add_legends, png

KEPT_AXES = 60  # pictures of an axis, about 0.5 MB each
ROOM = 0.09  # inches to spare beside each plot, for the longer tick labels of later figures


class Redrawer:
    """Renders the successive figures of one panel, reusing what they have in common."""

    def __init__(self) -> None:
        self._idle = Figure()
        self._canvas = FigureCanvasAgg(self._idle)  # one canvas, because it remembers the sizes of texts
        self._places: dict[Any, list[Any]] = {}
        self._axis_pictures: dict[Any, tuple[int, int, Array]] = {}

    def png(self, fig: Figure) -> bytes:
        """Render a figure as a PNG image."""
        self._canvas.figure = fig
        fig.set_canvas(self._canvas)
        if not any(ax.get_label() == "<colorbar>" for ax in fig.axes):  # only a fresh layout can place one
            self._keep_layout(fig)
            for ax in fig.axes:
                for axis in (ax.xaxis, ax.yaxis):
                    vars(axis)["draw"] = partial(self._draw_axis, axis)
        picture = png(fig)
        self._canvas.figure = self._idle  # so that the next, quick garbage collection frees the figure
        return picture

    def _keep_layout(self, fig: Figure) -> None:
        labelled = [(ax.axison, bool(ax.get_title()), bool(ax.get_xlabel()), bool(ax.get_ylabel())) for ax in fig.axes]
        arrangement = (*fig.get_size_inches(), len(fig.texts), len(fig.legends), *labelled)
        if arrangement not in self._places:
            add_legends(fig)
            fig.set_layout_engine("constrained", w_pad=ROOM)
            fig.draw_without_rendering()
            self._places[arrangement] = [ax.get_position(original=True) for ax in fig.axes]
        fig.set_layout_engine("none")
        for ax, place in zip(fig.axes, self._places[arrangement], strict=True):
            ax.set_position(place)

    def _draw_axis(self, axis: Any, renderer: Any) -> None:
        ticks = axis.get_majorticklocs()
        labels = axis.get_major_formatter().format_ticks(ticks)
        view = (*axis.axes.bbox.bounds, *axis.get_view_interval(), axis.get_scale(), axis.get_visible())
        look = (axis.axis_name, axis.get_label_text(), axis.get_label_position(), *view, *ticks, *labels)
        if look not in self._axis_pictures:
            if len(self._axis_pictures) == KEPT_AXES:
                del self._axis_pictures[next(iter(self._axis_pictures))]
            self._axis_pictures[look] = _picture(axis, renderer)
        renderer.draw_image(renderer.new_gc(), *self._axis_pictures[look])


def _picture(axis: Any, like: Any) -> tuple[int, int, Array]:
    """Draw the axis alone on a clear sheet, and crop it. Return its left, its bottom and its pixels."""
    sheet = RendererAgg(like.width, like.height, like.dpi)
    type(axis).draw(axis, sheet)
    pixels = np.asarray(sheet.buffer_rgba())[::-1]
    rows, columns = (np.flatnonzero(pixels[..., 3].any(along)) for along in (1, 0))
    if not rows.size:
        return 0, 0, pixels[:1, :1].copy()
    return int(columns[0]), int(rows[0]), pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].copy()
