"""Conversions between reliability index, failure probability and service life."""

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Numbers

Z_95 = 1.959963984540054


def pf_from_beta(beta: Numbers) -> Numbers:
    """pf = Φ(-β)."""
    return checks.plain(special.ndtr(-checks.finite("beta", beta)))


def beta_from_pf(pf: Numbers) -> Numbers:
    """β = -Φ⁻¹(pf): negative above pf = 0.5, and infinite at 0 and 1."""
    return checks.plain(0.0 - special.ndtri(checks.between("pf", pf, 0, 1)))


def convert_beta(beta: Numbers, *, from_years: Numbers, to_years: Numbers) -> Numbers:
    """β over another service life, from pf(T) = 1 - (1 - pf(1))^T, which takes years as independent.

    Kim, Park, Lee and Kwak (2013), equation 6.
    """
    periods = checks.positive("to_years", to_years) / checks.positive("from_years", from_years)
    return checks.plain(special.ndtri_exp(periods * special.log_ndtr(checks.finite("beta", beta))))


def binomial_interval(events: int, trials: int) -> tuple[float, float]:
    """The exact (Clopper-Pearson) 95 % interval of a proportion; about (0, 3.7/n) with no events."""
    low = special.betaincinv(events, trials - events + 1, 0.025) if events else 0.0
    high = special.betaincinv(events + 1, trials - events, 0.975) if events < trials else 1.0
    return float(low), float(high)


def normal_density(u: Numbers) -> Numbers:
    return np.exp(-0.5 * u * u) / np.sqrt(2 * np.pi)
