"""Bearing capacity of clay improved with aggregate piers."""

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.foundations.ground import caution_where

# The terms of the regression below, in the form that `fit_regression` takes.
PIER_TERMS = ("sqrt(su)", "su**2", "su*replacement_ratio", "diameter_to_length")


def aggregate_pier_capacity(*, su: Numbers, replacement_ratio: Numbers, diameter_to_length: Numbers) -> Numbers:
    """q_ult (kPa) by the regression of Bong, Kim and Kim (2019), equation 4.

    su is the undrained strength (usually 10 to 100 kPa), as the area replacement ratio (0.05 to 1) and dp/Lp the
    pier's diameter over its length (0.01 to 1). The paper gives no range of validity, so this warns where the equation
    stops making sense: without piers, where it falls as su rises, or below the unimproved clay's 5.14 su.
    """
    su = checks.positive("su", su)
    ratio = checks.between("replacement_ratio", replacement_ratio, 0, 1)
    stubbiness = checks.between("diameter_to_length", diameter_to_length, 0, 1)
    capacity = -230.5 + 130.3 * np.sqrt(su) - 0.087 * su**2 + 12.55 * su * ratio - 557.7 * stubbiness
    checks.require("su", su, capacity > 0, "in kPa, in the range where the regression gives a positive capacity")
    no_piers = "means next to no piers, which the regression does not cover. Use bearing_capacity for the clay alone."
    caution_where(ratio < 0.05, "replacement_ratio", ratio, no_piers)
    caution_where(stubbiness < 0.01, "diameter_to_length", stubbiness, "is too slender for a pier. Are both in m?")
    falling = 130.3 / (2 * np.sqrt(su)) - 2 * 0.087 * su + 12.55 * ratio < 0
    invalid = "is outside the regression's range of validity: it falls as su rises, or gives less than unimproved clay."
    caution_where(falling | (capacity < 5.14 * su), "su", su, invalid)
    return checks.plain(capacity)
