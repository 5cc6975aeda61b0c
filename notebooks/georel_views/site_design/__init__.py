"""The views of notebook 07, which designs a footing and a pile for one site.

inputs.py             The laboratory file, the lists of depths, and the site that the other files draw and describe
results.py            What the notebook found for the footing and for the pile
sketches.py           The ground, the foundations and the sounding in section
figures.py            The samples, the correlation and the code formats
panels.py             The two figures with sliders
sentences.py          The generated passages of sections 1 to 4
footing_verdict.py    The ground check and the first finding
pile_verdict.py       The pile's passages and its finding
tables.py             The saved tables
idle_parameters.py    The parameters that do not reach the first finding
"""

from georel_views.site_design.figures import codes_figure, correlation_figure, samples_figure
from georel_views.site_design.footing_verdict import footing_finding, ground_passage
from georel_views.site_design.idle_parameters import idle_parameters
from georel_views.site_design.inputs import Site, depth_range, read_samples
from georel_views.site_design.panels import samples_panel, tests_panel
from georel_views.site_design.pile_verdict import pile_finding, pile_passage, tests_finding
from georel_views.site_design.results import Footing, Pile, PileCheck
from georel_views.site_design.sentences import (
    averaging_passage,
    bearing_passage,
    codes_finding,
    samples_passage,
    settlement_passage,
)
from georel_views.site_design.sketches import ground_figure, site_sketch
from georel_views.site_design.tables import show_codes, show_piles, show_summary, show_uncertainties

__all__ = [
    "Footing",
    "Pile",
    "PileCheck",
    "Site",
    "averaging_passage",
    "bearing_passage",
    "codes_figure",
    "codes_finding",
    "correlation_figure",
    "depth_range",
    "footing_finding",
    "ground_figure",
    "ground_passage",
    "idle_parameters",
    "pile_finding",
    "pile_passage",
    "read_samples",
    "samples_figure",
    "samples_panel",
    "samples_passage",
    "settlement_passage",
    "show_codes",
    "show_piles",
    "show_summary",
    "show_uncertainties",
    "site_sketch",
    "tests_finding",
    "tests_panel",
]
