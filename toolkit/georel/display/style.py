"""The one plot style. Figures are plain objects, so pyplot's global state is never involved."""

import io
import pickle
import warnings
from functools import cache
from typing import Any

import matplotlib
from IPython.display import display
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Okabe and Ito's palette, which colour-blind readers can tell apart. Lines differ in dashes as well.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)))
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
KOREAN_FONTS = (
    "Malgun Gothic",
    "Apple SD Gothic Neo",
    "AppleGothic",
    "NanumGothic",
    "Noto Sans CJK KR",
    "Noto Sans CJK JP",
)
_blanks: dict[str, bytes] = {}


@cache
def _style() -> dict[Any, Any]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *[name for name in KOREAN_FONTS if name in installed][:1]],
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.titley": 1.0,  # finding the place anew would slow every redraw
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "0.9",
        "legend.fontsize": 9,
        "legend.framealpha": 0.9,
        "legend.edgecolor": "none",
        "lines.markersize": 4.5,
    }


def figure(columns: int = 1, *, rows: int = 1, height: float = 3.4, **options: Any) -> tuple[Figure, Any]:
    """A figure and its axes, as `plt.subplots` gives them. Pass the figure to `show`."""
    matplotlib.rcParams.update(_style())
    # Copying a blank figure takes a quarter of the time of building it, which a slider's redraw feels.
    kind = repr([columns, rows, height, options, dict.values(matplotlib.rcParams)])
    if kind not in _blanks:
        _blanks[kind] = pickle.dumps(_blank(columns, rows, height, options))
    fig, axes = pickle.loads(_blanks[kind])
    return fig, axes


def _blank(columns: int, rows: int, height: float, options: dict[str, Any]) -> tuple[Figure, Any]:
    fig = Figure(figsize=(min(2.6 + 3.4 * columns, 10.5), height * rows), dpi=90, layout="constrained")
    axes = fig.subplots(rows, columns, **options)
    for ax in fig.axes:
        ax.set_prop_cycle(color=COLOURS, linestyle=DASHES)
        ax.locator_params(nbins=6 if columns < 3 else 5)
    return fig, axes


def as_text(label: object) -> str:
    """A user's text as a plot label: a $ starts no formula, and a leading _ does not hide it from the legend."""
    text = str(label).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def add_legends(fig: Figure) -> None:
    """On every axes that has labelled lines and none yet, unless the figure has one for all."""
    for ax in fig.axes:
        if not fig.legends and ax.get_legend() is None and ax.get_legend_handles_labels()[0]:
            ax.legend()


def png(fig: Figure) -> bytes:
    add_legends(fig)
    canvas = fig.canvas if isinstance(fig.canvas, FigureCanvasAgg) else FigureCanvasAgg(fig)
    buffer = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", DeprecationWarning)  # between matplotlib and its own dependencies
        # savefig would draw everything twice.
        canvas.print_png(buffer, metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    missing_glyph = "A label uses characters that no installed font has. For Korean, install NanumGothic."
    for message in {missing_glyph if "Glyph" in str(item.message) else str(item.message) for item in caught}:
        warnings.warn(message, stacklevel=3)
    return buffer.getvalue()


def show(drawn: Any) -> None:
    """Display a figure, or the figure that some axes belong to."""
    fig = drawn if isinstance(drawn, Figure) else drawn.figure
    display({"image/png": png(fig), "text/plain": "<figure>"}, raw=True)
