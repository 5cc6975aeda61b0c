"""What notebooks show: figures, tables, sliders and the scorecard. Only this package imports matplotlib."""

from georel.display.exercises import Exercise
from georel.display.grid_sketch import draw_grid
from georel.display.notebook_run import Run, opening
from georel.display.output import save_table, say, show_table
from georel.display.pier_sketch import draw_pier_plan, draw_pier_section
from georel.display.scorecard import Scorecard, published_inputs, published_table
from georel.display.sketches import draw_arrow, draw_footing, draw_ground, draw_pile
from georel.display.style import COLOURS, MARKERS, as_text, figure, show
from georel.display.widgets import Slider, sliders, upload
from georel.display.words import compared, counted, listed, odds, odds_of_beta, percent
from georel.moved import old_attributes

__getattr__ = old_attributes(__name__)

__all__ = [
    "COLOURS",
    "Exercise",
    "MARKERS",
    "Run",
    "Scorecard",
    "Slider",
    "as_text",
    "draw_arrow",
    "draw_footing",
    "draw_grid",
    "draw_ground",
    "draw_pier_plan",
    "draw_pier_section",
    "draw_pile",
    "figure",
    "opening",
    "published_inputs",
    "published_table",
    "save_table",
    "say",
    "show",
    "show_table",
    "sliders",
    "upload",
    "compared",
    "counted",
    "listed",
    "odds",
    "odds_of_beta",
    "percent",
]
