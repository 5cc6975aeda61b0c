"""Bearing capacity of clay improved with aggregate piers."""

import warnings

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.errors import GeorelWarning

# The terms of the regression below, in the form that `fit_regression` takes.
PIER_TERMS = ("sqrt(su)", "su**2", "su*replacement_ratio", "diameter_to_length")


def aggregate_pier_capacity(*, su: Numbers, replacement_ratio: Numbers, diameter_to_length: Numbers) -> Numbers:
    """q_ult (kPa) by the regression of Bong, Kim and Kim (2019), equation 4.

    su is the undrained strength (kPa), as the area replacement ratio (0 to 1) and dp/Lp the pier's diameter
    over its length (0 to 1). The paper gives no range of validity, so this warns where the equation stops
    making sense: where it falls as su rises, or gives less than the unimproved clay's 5.14 su.
    """
    su = checks.positive("su", su)
    ratio = checks.between("replacement_ratio", replacement_ratio, 0, 1)
    stubbiness = checks.between("diameter_to_length", diameter_to_length, 0, 1)
    capacity = -230.5 + 130.3 * np.sqrt(su) - 0.087 * su**2 + 12.55 * su * ratio - 557.7 * stubbiness
    checks.require("su", su, capacity > 0, "in the range where the regression gives a positive capacity")
    falling = 130.3 / (2 * np.sqrt(su)) - 2 * 0.087 * su + 12.55 * ratio < 0
    if np.any(outside := falling | (capacity < 5.14 * su)):
        warnings.warn(
            f"The aggregate pier regression is outside its range of validity at su = "
            f"{np.broadcast_to(su, np.shape(outside))[outside][0]:.3g} kPa ({np.sum(outside)} of {np.size(outside)} "
            "values): there it falls as su rises, or gives less than unimproved clay.",
            GeorelWarning,
            stacklevel=2,
        )
    return checks.plain(capacity)
