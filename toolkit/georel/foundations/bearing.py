"""Bearing capacity of a shallow footing under vertical load. docs/methods.md lists the variants used."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError
from georel.foundations.ground import WATER_UNIT_WEIGHT, angle_in_degrees
from georel.summary import Summarised

THEORIES = ("terzaghi", "meyerhof", "hansen", "vesic")
MAX_FRICTION_ANGLE = 55.0
Triple = tuple[Numbers, Numbers, Numbers]  # for the cohesion, surcharge and self-weight terms


@dataclass(frozen=True, repr=False, eq=False)
class BearingTerms(Summarised):
    """The three terms (kPa), the factors behind them (Nc, sq, dgamma, ...) and the effective area.

    The area is in m², or m² per metre for a strip.
    """

    cohesion_term: Numbers
    surcharge_term: Numbers
    weight_term: Numbers
    factors: dict[str, Numbers]
    effective_area: Numbers

    @property
    def pressure(self) -> Numbers:
        """Gross ultimate pressure (kPa) on the effective area."""
        return checks.plain(self.cohesion_term + self.surcharge_term + self.weight_term)

    @property
    def resistance(self) -> Numbers:
        """Ultimate load (kN, or kN/m for a strip)."""
        return checks.plain(self.pressure * self.effective_area)

    def summary(self) -> tuple[str, dict[str, Any]]:
        terms = {"cohesion": self.cohesion_term, "surcharge": self.surcharge_term, "weight": self.weight_term}
        return "Bearing capacity", {"q_u (kPa)": self.pressure, "terms (kPa)": terms, "factors": self.factors}


def bearing_capacity(theory: str, **footing: Any) -> Numbers:
    """Gross ultimate pressure (kPa). The arguments are those of `bearing_terms`."""
    return bearing_terms(theory, **footing).pressure


def bearing_terms(
    theory: str,
    *,
    width: Numbers,
    depth: Numbers,
    cohesion: Numbers,
    friction_angle: Numbers,
    unit_weight: Numbers,
    length: Numbers = None,
    shape: str | None = None,
    water_depth: Numbers = np.inf,
    eccentricity: Numbers = 0.0,
    length_eccentricity: Numbers = 0.0,
) -> BearingTerms:
    """q_u = c Nc sc dc + q Nq sq dq + ½ γ B Nγ sγ dγ by "terzaghi", "meyerhof", "hansen" or "vesic".

    B `width` and L `length` (m, > 0), D `depth` (m, >= 0), c `cohesion` (kPa, >= 0), φ `friction_angle`
    (degrees, 0 to 55), γ `unit_weight` (kN/m³, total). With a length the footing is a rectangle; without,
    `shape` is "strip" (default), "square" or "circle". `water_depth` (m) is below the ground surface and makes
    the analysis one of effective stress. Eccentricities (m) act along the width and the length.
    """
    checks.one_of("theory", theory, THEORIES)
    width, depth = checks.positive("width", width), checks.non_negative("depth", depth)
    cohesion = checks.non_negative("cohesion", cohesion)
    unit_weight = checks.positive("unit_weight", unit_weight)
    checks.between("unit_weight", unit_weight, 0, 50, "kN/m³")
    phi = np.radians(angle_in_degrees("friction_angle", friction_angle, MAX_FRICTION_ANGLE))
    water_depth = checks.non_negative("water_depth", water_depth, infinite=True)
    offsets = (
        abs(checks.finite("eccentricity", eccentricity)),
        abs(checks.finite("length_eccentricity", length_eccentricity)),
    )
    checks.common_shape("a footing", width, length, depth, cohesion, phi, unit_weight, water_depth, *offsets)
    short_side, effective_width, aspect, area = _geometry(shape, width, length, *offsets)

    # Water lightens the soil above the base, and the wedge beneath it down to one width.
    wet_wedge = np.clip(1 - (water_depth - depth) / effective_width, 0, 1)
    heavy = (wet_wedge == 0) | (unit_weight > WATER_UNIT_WEIGHT)
    checks.require("unit_weight", unit_weight, heavy, "the total unit weight, above 9.81 kN/m³ under water")
    surcharge = unit_weight * depth - WATER_UNIT_WEIGHT * np.maximum(depth - water_depth, 0)
    wedge_weight = unit_weight - WATER_UNIT_WEIGHT * wet_wedge

    n = _capacity_factors(theory, phi)
    s, d = _shape_and_depth_factors(theory, phi, n, aspect, depth / short_side)
    if theory == "terzaghi" and shape == "circle":
        s = (s[0], s[1], 1 - 0.4 * aspect)
    loads = (cohesion, surcharge, wedge_weight * effective_width / 2)
    terms = [checks.plain(loads[i] * n[i] * s[i] * d[i]) for i in range(3)]
    factors = {
        prefix + suffix: checks.plain(value)
        for prefix, triple in zip("Nsd", (n, s, d), strict=True)
        for suffix, value in zip(("c", "q", "gamma"), triple, strict=True)
    }
    return BearingTerms(terms[0], terms[1], terms[2], factors, checks.plain(area))


def _geometry(
    shape: str | None, width: Numbers, length: Numbers, across: Numbers, along: Numbers
) -> tuple[Numbers, Numbers, Numbers, Numbers]:
    """The real short side, and the effective footing's width, B'/L' and area (Meyerhof's rule)."""
    shape = shape or ("strip" if length is None else "rectangle")
    checks.one_of("shape", shape, ("strip", "square", "circle", "rectangle"))
    if (shape == "rectangle") == (length is None):
        raise InputError(f"A rectangle needs a length and no other shape takes one; got {shape!r} and length={length}.")
    if shape == "circle":
        across, along = np.hypot(across, along), 0.0
    checks.require("eccentricity", across, across < width / 2, "inside the footing (less than half its width)")
    if shape == "circle":  # the lens about the load, as a rectangle of the same area and proportions
        offset = 2 * across / width
        area = width**2 / 2 * (np.arccos(offset) - offset * np.sqrt(1 - offset**2))
        aspect = np.sqrt((1 - offset) / (1 + offset))
        return width, np.sqrt(area * aspect * 4 / np.pi), aspect, area
    length = {"strip": np.inf, "square": width}.get(shape, length)
    length = checks.positive("length", length, infinite=True)
    checks.require("length_eccentricity", along, along < length / 2, "inside the footing (less than half its length)")
    sides = width - 2 * across, length - 2 * along
    short, long = np.minimum(*sides), np.maximum(*sides)
    return np.minimum(width, length), short, short / long, short * np.where(np.isinf(long), 1, long)


def _capacity_factors(theory: str, phi: Numbers) -> Triple:
    """Nc, Nq and Nγ. Nc = (Nq - 1)/tan φ is rearranged so that it stays exact as φ goes to 0."""
    tan, sin, cos = np.tan(phi), np.sin(phi), np.cos(phi)
    if theory == "terzaghi":
        spiral = 1.5 * np.pi - phi
        n_c = (spiral * special.exprel(spiral * tan) + cos) / (1 - sin)
    else:
        n_c = (np.pi * special.exprel(np.pi * tan) * (1 + sin) + 2 * cos) / (1 - sin)
    n_q = 1 + n_c * tan
    if theory == "vesic":
        return n_c, n_q, 2 * (n_q + 1) * tan
    return n_c, n_q, (n_q - 1) * (1.5 * tan if theory == "hansen" else np.tan(1.4 * phi))


def _shape_and_depth_factors(
    theory: str, phi: Numbers, n: Triple, aspect: Numbers, embedment: Numbers
) -> tuple[Triple, Triple]:
    if theory == "terzaghi":
        return (1 + 0.3 * aspect, 1.0, 1 - 0.2 * aspect), (1.0, 1.0, 1.0)
    if theory == "meyerhof":
        root_kp = np.tan(np.pi / 4 + phi / 2)
        fade = np.minimum(phi / np.radians(10), 1)  # his factors are given for φ = 0 and for φ >= 10°
        s_q, d_q = 1 + 0.1 * fade * root_kp**2 * aspect, 1 + 0.1 * fade * root_kp * embedment
        return (1 + 0.2 * root_kp**2 * aspect, s_q, s_q), (1 + 0.2 * root_kp * embedment, d_q, d_q)
    k: Numbers = np.where(embedment <= 1, embedment, np.arctan(embedment))
    s_q = 1 + aspect * (np.sin(phi) if theory == "hansen" else np.tan(phi))
    d_q = 1 + 2 * np.tan(phi) * (1 - np.sin(phi)) ** 2 * k
    return (1 + n[1] / n[0] * aspect, s_q, 1 - 0.4 * aspect), (1 + 0.4 * k, d_q, 1.0)
