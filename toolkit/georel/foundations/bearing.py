"""Bearing capacity of a shallow footing. docs/methods.md lists the variants used."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError
from georel.foundations import ground
from georel.foundations.ground import WATER_UNIT_WEIGHT, caution_where
from georel.summary import Summarised

THEORIES = ("terzaghi", "meyerhof", "hansen", "vesic")  # the classical four; "eurocode7" is accepted as well
MAX_FRICTION_ANGLE = 55.0
MAX_MEYERHOF_EMBEDMENT = 2.5  # D/B
SLIDING_NOTE = "Sliding is not checked: check it separately."
PRECAUTIONS = "EN 1997-1, 6.5.4 then asks for special precautions."
CARRIED = "small enough for the base to carry (undrained, at most A′ cu; drained, well below V + A′ c cot φ)"
Triple = tuple[Numbers, Numbers, Numbers]  # for the cohesion, surcharge and self-weight terms
Plan = tuple[Numbers, Numbers, Numbers, Numbers]  # the real short side, then B′, B′/L′ and A′


@dataclass(frozen=True, repr=False, eq=False)
class BearingTerms(Summarised):
    """The three terms (kPa), the factors behind them (Nc, sq, dgamma, ...) and the effective area.

    The area is in m², or m² per metre for a strip. `effective_aspect` is B′/L′.
    """

    cohesion_term: Numbers
    surcharge_term: Numbers
    weight_term: Numbers
    factors: dict[str, Numbers]
    effective_area: Numbers
    effective_aspect: Numbers = 0.0
    notes: tuple[str, ...] = ()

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
        rows = {"q_u (kPa)": self.pressure, "terms (kPa)": terms, "factors": self.factors}
        return "Bearing capacity", {**rows, "notes": " ".join(self.notes)}


def bearing_capacity(theory: str, **footing: Any) -> Numbers:
    """Gross ultimate pressure (kPa). The arguments are those of `bearing_terms`. Sliding is not checked."""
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
    horizontal_load: Numbers = 0.0,
    vertical_load: Numbers = None,
    depth_factors: bool = True,
) -> BearingTerms:
    """q_u = c Nc sc dc + q Nq sq dq + ½ γ B Nγ sγ dγ by "terzaghi", "meyerhof", "hansen", "vesic" or "eurocode7".

    B `width` (usually 0.005 to 120 m), L `length` (to 1000 m), D `depth` (0 to 40 m), c `cohesion` (0 to 30,000 kPa,
    and at least 1 if φ = 0), φ `friction_angle` (0 to 55 degrees), γ `unit_weight` (total, 5 to 35 kN/m³).
    With a length the footing is a rectangle; without, `shape` is "strip" (default), "square" or "circle".
    `water_depth` (0 to 200 m, or inf) is below the ground surface and makes the analysis one of effective stress.
    Eccentricities (m, up to a third of the side) act along the width and the length.
    `depth_factors=False` leaves the depth factors out. Meyerhof's hold D/B at 2.5.

    "eurocode7" is Annex D of EN 1997-1:2004. It has no depth factors, and where φ = 0 it is undrained, in total
    stress. It alone takes a `horizontal_load`, which acts along the shorter effective side and, if drained, needs the
    `vertical_load` (both kN, or kN/m for a strip). Sliding is not checked.
    """
    checks.one_of("theory", theory, (*THEORIES, "eurocode7"))
    checks.one_of("depth_factors", depth_factors, (True, False))
    shape = _checked_shape(shape, length)
    width, length, depth = ground.checked_footing(width, length, depth)
    cohesion, phi, unit_weight = _checked_soil(cohesion, friction_angle, unit_weight)
    water_depth = ground.checked_water_depth(water_depth)
    across = abs(checks.finite("eccentricity", eccentricity))
    along = abs(checks.finite("length_eccentricity", length_eccentricity))
    horizontal = checked_horizontal_load(theory, "horizontal_load", horizontal_load)
    vertical = 0.0 if vertical_load is None else checks.non_negative("vertical_load", vertical_load)
    if vertical_load is None and np.any(horizontal) and np.any(phi):
        raise InputError("A horizontal_load on drained soil needs the vertical_load (kN) that acts with it.")
    soil = (cohesion, phi, unit_weight, water_depth)
    checks.common_shape("a footing", width, length, depth, *soil, across, along, horizontal, vertical)
    if shape == "circle":
        short_side, effective_width, aspect, area = _effective_circle(width, np.hypot(across, along))
    else:
        length = width if shape == "square" else length
        short_side, effective_width, aspect, area = _effective_rectangle(width, length, across, along)

    # Water lightens the soil above the base, and the wedge beneath it down to one width.
    wet_wedge = np.clip(1 - (water_depth - depth) / effective_width, 0, 1)
    heavy = (wet_wedge == 0) | (unit_weight > WATER_UNIT_WEIGHT)
    checks.require("unit_weight", unit_weight, heavy, "the total unit weight, above 9.81 kN/m³ under water")
    pore_pressure = WATER_UNIT_WEIGHT * np.maximum(depth - water_depth, 0)
    if theory == "eurocode7":
        pore_pressure = np.where(phi == 0, 0, pore_pressure)
    wedge_weight = unit_weight - WATER_UNIT_WEIGHT * wet_wedge

    n = _capacity_factors(theory, phi)
    s = _shape_factors(theory, shape, phi, n, aspect)
    d = _depth_factors(theory, phi, depth / short_side) if depth_factors else (1.0, 1.0, 1.0)
    loads = (cohesion, unit_weight * depth - pore_pressure, wedge_weight * effective_width / 2)
    terms = [checks.plain(loads[i] * n[i] * s[i] * d[i]) for i in range(3)]
    factors = _named("N", n) | _named("s", s) | _named("d", d)
    result = BearingTerms(terms[0], terms[1], terms[2], factors, checks.plain(area), checks.plain(aspect))
    if theory == "eurocode7":
        result = inclined(result, cohesion, phi, horizontal, vertical)
        checks.require("horizontal_load", horizontal, (horizontal == 0) | (result.pressure > 0), CARRIED)
        slides = horizontal > (vertical * np.tan(phi) + area * cohesion) * (1 + 1e-9)
        caution_where(slides, "horizontal_load", horizontal, f"is over V tan φ + A′ c. {SLIDING_NOTE}")
    return result


def checked_horizontal_load(theory: str, name: str, load: Numbers) -> Numbers:
    """The size of a horizontal load, if the theory can take one."""
    load = abs(checks.finite(name, 0.0 if load is None else load))
    if theory != "eurocode7" and np.any(load):
        raise InputError(f"{theory!r} is for vertical loads here and takes no {name}; use the theory 'eurocode7'.")
    return load


def inclined(
    terms: BearingTerms, cohesion: Numbers, phi: Numbers, horizontal: Numbers, vertical: Numbers
) -> BearingTerms:
    """`terms` with Annex D's inclination factors, for φ in radians. They are 0 where the base cannot carry the load."""
    tiny = 1e-100  # keeps 0/0 out where there is neither load nor strength
    tan, adhesion = np.maximum(np.tan(phi), tiny), terms.effective_area * cohesion
    share = horizontal / np.maximum(vertical * tan + adhesion, tiny)  # H / (A′ cu) if undrained
    carried = np.where(phi == 0, share <= 1 + 1e-9, share * tan < 1)
    share = np.where(carried, share, 0)

    # Written with log1p and expm1, so that ic stays exact as φ goes to 0.
    m = (2 + terms.effective_aspect) / (1 + terms.effective_aspect)
    log_x = np.log1p(-share * tan)
    i_q, i_gamma = np.exp(m * log_x), np.exp((m + 1) * log_x)
    drained_i_c = i_q + np.expm1(m * log_x) / (terms.factors["Nc"] * tan)
    i_c = np.where(phi == 0, (1 + np.sqrt(np.maximum(1 - share, 0))) / 2, drained_i_c)

    carried = carried & (terms.cohesion_term * i_c + terms.surcharge_term * i_q + terms.weight_term * i_gamma >= 0)
    i = _named("i", (np.where(carried, i_c, 0), np.where(carried, i_q, 0), np.where(carried, i_gamma, 0)))
    return replace(
        terms,
        cohesion_term=terms.cohesion_term * i["ic"],
        surcharge_term=terms.surcharge_term * i["iq"],
        weight_term=terms.weight_term * i["igamma"],
        factors=terms.factors | i,
        notes=(SLIDING_NOTE,) if np.any(horizontal) else (),
    )


def _named(prefix: str, factors: Triple) -> dict[str, Numbers]:
    return {prefix + term: checks.plain(value) for term, value in zip(("c", "q", "gamma"), factors, strict=True)}


def _checked_shape(shape: str | None, length: Numbers) -> str:
    shape = shape or ("strip" if length is None else "rectangle")
    checks.one_of("shape", shape, ("strip", "square", "circle", "rectangle"))
    if (shape == "rectangle") == (length is None):
        raise InputError(f"A rectangle needs a length and no other shape takes one; got {shape!r} and length={length}.")
    return shape


def _checked_soil(cohesion: Numbers, friction_angle: Numbers, unit_weight: Numbers) -> Triple:
    cohesion = checks.non_negative("cohesion", cohesion)
    unit_weight = checks.between("unit_weight", checks.positive("unit_weight", unit_weight), 0, 50, "kN/m³")
    phi = np.radians(ground.angle_in_degrees("friction_angle", friction_angle, MAX_FRICTION_ANGLE))
    ground.usual_stress("cohesion", cohesion, 0 if np.any(phi) else 1, 30_000)
    return cohesion, phi, ground.usual_unit_weight(unit_weight)


def _effective_rectangle(width: Numbers, length: Numbers, across: Numbers, along: Numbers) -> Plan:
    """Meyerhof's rule: the largest rectangle with the load at its centre."""
    sides = [("eccentricity", across, "width", width), ("length_eccentricity", along, "length", length)]
    for name, offset, side, size in sides:
        checks.require(name, offset, offset < size / 2, f"inside the footing (less than half its {side})")
        caution_where(offset > size / 3 * (1 + 1e-9), name, offset, f"is over a third of the {side}. {PRECAUTIONS}")
    effective = width - 2 * across, length - 2 * along
    short, long = np.minimum(*effective), np.maximum(*effective)
    return np.minimum(width, length), short, short / long, short * np.where(np.isinf(long), 1, long)


def _effective_circle(diameter: Numbers, eccentricity: Numbers) -> Plan:
    """API RP 2GEO: the lens about the load, as a rectangle of the same area and proportions."""
    offset = 2 * eccentricity / diameter
    checks.require("eccentricity", eccentricity, offset < 1, "inside the footing (less than half its width)")
    caution_where(offset > 0.6 + 1e-9, "eccentricity", eccentricity, f"is over 0.6 of the radius. {PRECAUTIONS}")
    area = diameter**2 / 2 * (np.arccos(offset) - offset * np.sqrt(1 - offset**2))
    aspect = np.sqrt((1 - offset) / (1 + offset))
    # Under a central load the theories take B as the diameter, and the API's rectangle is 0.886 of that.
    # The difference fades out by e = diameter / 100, so that capacity has no jump.
    central = np.maximum(1 - 100 * eccentricity / diameter, 0)
    return diameter, np.sqrt(area * aspect * (4 / np.pi) ** central), aspect, area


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
    if theory == "eurocode7":
        return n_c, n_q, 2 * (n_q - 1) * tan
    return n_c, n_q, (n_q - 1) * (1.5 * tan if theory == "hansen" else np.tan(1.4 * phi))


def _shape_factors(theory: str, shape: str, phi: Numbers, n: Triple, aspect: Numbers) -> Triple:
    if theory == "terzaghi":
        return 1 + 0.3 * aspect, 1.0, 1 - (0.4 if shape == "circle" else 0.2) * aspect
    if theory == "meyerhof":
        return _meyerhof_factors(phi, np.tan(np.pi / 4 + phi / 2) ** 2 * aspect)
    if theory == "eurocode7":  # the drained sc is (sq Nq - 1) / (Nq - 1), without its 0/0
        s_c = 1 + aspect * np.where(phi == 0, 0.2, np.cos(phi) * n[1] / n[0])
        return s_c, 1 + aspect * np.sin(phi), 1 - 0.3 * aspect
    s_q = 1 + aspect * (np.sin(phi) if theory == "hansen" else np.tan(phi))
    return 1 + n[1] / n[0] * aspect, s_q, 1 - 0.4 * aspect


def _depth_factors(theory: str, phi: Numbers, embedment: Numbers) -> Triple:
    if theory in ("terzaghi", "eurocode7"):
        return 1.0, 1.0, 1.0
    if theory == "meyerhof":
        held = f"is held at {MAX_MEYERHOF_EMBEDMENT:g} in Meyerhof's depth factors, which are for shallow footings."
        caution_where(embedment > MAX_MEYERHOF_EMBEDMENT + 1e-9, "D/B", embedment, held)
        return _meyerhof_factors(phi, np.tan(np.pi / 4 + phi / 2) * np.minimum(embedment, MAX_MEYERHOF_EMBEDMENT))
    k: Numbers = np.where(embedment <= 1, embedment, np.arctan(embedment))
    return 1 + 0.4 * k, 1 + 2 * np.tan(phi) * (1 - np.sin(phi)) ** 2 * k, 1.0


def _meyerhof_factors(phi: Numbers, size: Numbers) -> Triple:
    """His shape factors, where `size` is Kp B/L, or his depth factors, where it is √Kp D/B."""
    fade = np.minimum(phi / np.radians(10), 1)  # they are given for φ = 0 and for φ >= 10°
    return 1 + 0.2 * size, 1 + 0.1 * fade * size, 1 + 0.1 * fade * size
