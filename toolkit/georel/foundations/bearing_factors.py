"""The bearing capacity, shape, depth and inclination factors of each theory.

Every function returns three factors, for the cohesion, surcharge and self-weight terms. φ is in radians here.
"""

import numpy as np
from scipy import special

from georel.checks import Numbers
from georel.foundations.ground import caution_where

Triple = tuple[Numbers, Numbers, Numbers]  # for the cohesion, surcharge and self-weight terms

MAX_MEYERHOF_EMBEDMENT = 2.5  # D/B; his depth factors grow without bound, and are for shallow footings
MEYERHOF_LEAST_ANGLE = np.radians(10)  # his q and γ factors are given for φ = 0 and from this angle on
ROUNDING = 1e-9  # a value this close to a limit is taken to be at it
TINY = 1e-100  # keeps 0/0 out where there is neither load nor strength


def capacity_factors(theory: str, phi: Numbers) -> Triple:
    """Calculate Nc, Nq and Nγ."""
    tan = np.tan(phi)
    sin = np.sin(phi)
    cos = np.cos(phi)

    # Nc = (Nq - 1) / tan φ is written with exprel(x) = (exp(x) - 1) / x, so that it stays exact as φ goes to 0.
    if theory == "terzaghi":
        spiral = 1.5 * np.pi - phi
        n_c = (spiral * special.exprel(spiral * tan) + cos) / (1 - sin)
    else:
        n_c = (np.pi * special.exprel(np.pi * tan) * (1 + sin) + 2 * cos) / (1 - sin)
    n_q = 1 + n_c * tan

    if theory == "vesic":
        n_gamma = 2 * (n_q + 1) * tan
    elif theory == "eurocode7":
        n_gamma = 2 * (n_q - 1) * tan
    elif theory == "hansen":
        n_gamma = (n_q - 1) * (1.5 * tan)
    else:
        n_gamma = (n_q - 1) * np.tan(1.4 * phi)
    return n_c, n_q, n_gamma


def shape_factors(theory: str, shape: str, phi: Numbers, capacity: Triple, aspect: Numbers) -> Triple:
    """Calculate sc, sq and sγ, from the `capacity` factors and the `aspect` B′/L′."""
    n_c, n_q, _ = capacity
    if theory == "terzaghi":
        loss = 0.4 if shape == "circle" else 0.2
        return 1 + 0.3 * aspect, 1.0, 1 - loss * aspect

    if theory == "meyerhof":
        passive_coefficient = np.tan(np.pi / 4 + phi / 2) ** 2
        return _meyerhof_factors(phi, passive_coefficient * aspect)

    if theory == "eurocode7":
        # The drained sc is the standard's (sq Nq - 1) / (Nq - 1), without its 0/0.
        s_c = 1 + aspect * np.where(phi == 0, 0.2, np.cos(phi) * n_q / n_c)
        return s_c, 1 + aspect * np.sin(phi), 1 - 0.3 * aspect

    friction = np.sin(phi) if theory == "hansen" else np.tan(phi)
    return 1 + n_q / n_c * aspect, 1 + aspect * friction, 1 - 0.4 * aspect


def depth_factors(theory: str, phi: Numbers, embedment: Numbers) -> Triple:
    """Calculate dc, dq and dγ of Meyerhof, Hansen or Vesic, from the `embedment` D/B."""
    if theory == "meyerhof":
        held = f"is held at {MAX_MEYERHOF_EMBEDMENT:g} in Meyerhof's depth factors, which are for shallow footings."
        caution_where(embedment > MAX_MEYERHOF_EMBEDMENT + ROUNDING, "D/B", embedment, held)
        embedment = np.minimum(embedment, MAX_MEYERHOF_EMBEDMENT)
        return _meyerhof_factors(phi, np.tan(np.pi / 4 + phi / 2) * embedment)

    k: Numbers = np.where(embedment <= 1, embedment, np.arctan(embedment))
    d_c = 1 + 0.4 * k
    d_q = 1 + 2 * np.tan(phi) * (1 - np.sin(phi)) ** 2 * k
    return d_c, d_q, 1.0


def _meyerhof_factors(phi: Numbers, size: Numbers) -> Triple:
    """Calculate his shape factors, where `size` is Kp B/L, or his depth factors, where it is √Kp D/B."""
    fade = np.minimum(phi / MEYERHOF_LEAST_ANGLE, 1)
    frictional = 1 + 0.1 * fade * size
    return 1 + 0.2 * size, frictional, frictional


def inclination_factors(
    phi: Numbers, n_c: Numbers, aspect: Numbers, *, horizontal: Numbers, vertical: Numbers, adhesion: Numbers
) -> tuple[Triple, Numbers]:
    """Calculate ic, iq and iγ of Annex D, and where its formulas hold. `adhesion` is A′ c (kN)."""
    undrained = phi == 0
    tan = np.maximum(np.tan(phi), TINY)
    share = horizontal / np.maximum(vertical * tan + adhesion, TINY)  # H / (A′ cu) if undrained
    holds = np.where(undrained, share <= 1 + ROUNDING, share * tan < 1)
    share = np.where(holds, share, 0)

    # The standard's x is 1 - H / (V + A′ c cot φ). With log1p and expm1, ic stays exact as φ goes to 0.
    m = (2 + aspect) / (1 + aspect)
    log_x = np.log1p(-share * tan)
    i_q = np.exp(m * log_x)
    i_gamma = np.exp((m + 1) * log_x)
    drained_i_c = i_q + np.expm1(m * log_x) / (n_c * tan)
    undrained_i_c = (1 + np.sqrt(np.maximum(1 - share, 0))) / 2
    i_c = np.where(undrained, undrained_i_c, drained_i_c)
    return (i_c, i_q, i_gamma), holds
