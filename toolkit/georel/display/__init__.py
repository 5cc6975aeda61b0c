"""What notebooks show: figures, tables, sliders and the scorecard. Only this package imports matplotlib."""

from georel.display.output import save_table, say, show_table
from georel.display.scorecard import Scorecard, published_table
from georel.display.style import COLOURS, MARKERS, as_text, figure, show
from georel.display.widgets import Slider, sliders, upload

__all__ = [
    "COLOURS", "MARKERS", "Scorecard", "Slider", "as_text", "figure", "published_table", "save_table", "say", "show",
    "show_table", "sliders", "upload",
]  # fmt: skip
