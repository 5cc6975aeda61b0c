"""The views of notebook 04, on footings on weathered soil.

inputs      which footing the parameters describe, and what the user's files hold
names       what the theories, formats and variables are called, and their colours
sketches    the opening sketch, and how the ground fails
figures     the figures without sliders
panels      the figures with sliders
tables      the layout of the tables
sentences   the sentences in the body that depend on a result
findings    the findings, and the parameters that do not reach the first
"""

from georel_views.weathered_soil.figures import (
    draw_bias,
    draw_fits,
    draw_pile,
    draw_ranking,
    draw_reliability,
    draw_rules,
    draw_sensitivities,
)
from georel_views.weathered_soil.findings import (
    Evidence,
    about_samples,
    about_tests,
    about_trend,
    answer,
    calibration,
    limits,
    not_in_answer,
    reversal,
)
from georel_views.weathered_soil.inputs import (
    all_footings,
    choose_footing,
    fit_each,
    read_capacities,
    read_curves,
    read_each,
    read_plate_soils,
    read_samples,
    soil_properties,
    tests_for_bias,
    theories_to_judge,
    usable_covs,
)
from georel_views.weathered_soil.names import RULES, THEORIES, titles
from georel_views.weathered_soil.panels import bias_panel, sites_panel
from georel_views.weathered_soil.sentences import (
    if_possible,
    say_capacity,
    say_covs,
    say_footing,
    say_what_matters,
    say_what_moves_the_bias,
    say_what_three_is_worth,
)
from georel_views.weathered_soil.sketches import draw_capacity, opening_sketch
from georel_views.weathered_soil.tables import (
    show_bias,
    show_bins,
    show_equations,
    show_factors,
    show_fits,
    show_formats,
    show_loads,
    show_rules,
    show_sections,
    show_sensitivities,
    show_soil_search,
    show_summary,
    ultimate_loads,
)

__all__ = [
    "Evidence",
    "RULES",
    "THEORIES",
    "about_samples",
    "about_tests",
    "about_trend",
    "all_footings",
    "answer",
    "bias_panel",
    "calibration",
    "choose_footing",
    "draw_bias",
    "draw_capacity",
    "draw_fits",
    "draw_pile",
    "draw_ranking",
    "draw_reliability",
    "draw_rules",
    "draw_sensitivities",
    "fit_each",
    "if_possible",
    "limits",
    "not_in_answer",
    "opening_sketch",
    "read_capacities",
    "read_curves",
    "read_each",
    "read_plate_soils",
    "read_samples",
    "reversal",
    "say_capacity",
    "say_covs",
    "say_footing",
    "say_what_matters",
    "say_what_moves_the_bias",
    "say_what_three_is_worth",
    "show_bias",
    "show_bins",
    "show_equations",
    "show_factors",
    "show_fits",
    "show_formats",
    "show_loads",
    "show_rules",
    "show_sections",
    "show_sensitivities",
    "show_soil_search",
    "show_summary",
    "sites_panel",
    "soil_properties",
    "tests_for_bias",
    "theories_to_judge",
    "titles",
    "ultimate_loads",
    "usable_covs",
]
