"""Depths and stresses in layered ground, and checks of the inputs that several models share.

A "usual" range here is ours. It runs from a laboratory model to the largest foundations, so that a value outside it is
far more likely to be in the wrong unit than real. Such a value gets a warning and is then used as it is.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError

WATER_UNIT_WEIGHT = 9.81  # kN/m³
SOIL_ANGLES_IN_RADIANS = (0.17, np.radians(55))  # 10° to 55°; no soil has so small an angle in degrees

# The questions with which a warning names the likely mistake
IN_MM = "Is it in mm or cm, not m?"
IN_CM2 = "Is it in cm² or mm², not m²?"
IN_MPA = "Is it in MPa, not kPa?"
IN_PA = "Is it in Pa, not kPa?"
IN_PERCENT = "Is it a percentage? Give it as a fraction."


class Layer(Protocol):
    """Any layer of soil that has a thickness and a weight."""

    @property
    def thickness(self) -> Numbers:
        """The thickness (m)."""

    @property
    def unit_weight(self) -> Numbers:
        """The total unit weight (kN/m³)."""


def boundaries(layers: Sequence[Layer]) -> list[Numbers]:
    """Return the depth (m) of the top of each layer, then of the bottom of the last."""
    if not layers:
        raise InputError("layers must hold at least one layer, listed from the ground surface down.")
    depths: list[Numbers] = [0.0]
    for layer in layers:
        depths.append(depths[-1] + layer.thickness)
    return depths


def effective_stress(layers: Sequence[Layer], depth: Numbers, water_depth: Numbers) -> Numbers:
    """Calculate σ'v (kPa) at a depth (m), from total unit weights and a hydrostatic water table."""
    water_depth = checks.non_negative("water_depth", water_depth, infinite=True)
    stress = -pore_pressure(depth, water_depth)
    for top, layer in zip(boundaries(layers), layers, strict=False):
        require_total_unit_weight(layer.unit_weight, dry=top + layer.thickness <= water_depth)
        thickness_above = np.clip(depth - top, 0, layer.thickness)
        stress = stress + layer.unit_weight * thickness_above
    return stress


def pore_pressure(depth: Numbers, water_depth: Numbers) -> Numbers:
    """Calculate the hydrostatic pressure (kPa) at a depth (m). It is zero above the water table."""
    return WATER_UNIT_WEIGHT * np.maximum(depth - water_depth, 0)


def require_total_unit_weight(unit_weight: Numbers, *, dry: Numbers) -> None:
    """Refuse soil that would float, which is a buoyant unit weight given for the total one."""
    sinks = unit_weight > WATER_UNIT_WEIGHT
    checks.require("unit_weight", unit_weight, dry | sinks, "the total unit weight, above 9.81 kN/m³ under water")


def angle_in_degrees(name: str, angle: Numbers, highest: float) -> Numbers:
    """Check a soil angle. Values that would all be ordinary angles in radians are refused as a mistake."""
    angle = checks.finite(name, angle)
    wanted = f"between 0 and {highest:g} degrees (cut a random one with .truncated(0, {highest:g}))"
    checks.require(name, angle, (angle >= 0) & (angle <= highest), wanted)

    low, high = SOIL_ANGLES_IN_RADIANS
    if checks.typed_by_user() and np.size(angle) and np.min(angle) >= low and np.max(angle) <= high:
        first = np.ravel(angle)[0]
        raise InputError(f"{name} = {first:g} looks like radians; give it in degrees ({np.degrees(first):.1f}).")
    return angle


def usual_stress(name: str, stress: Numbers, low: float, high: float) -> Numbers:
    """Warn of a stress or a modulus (kPa) in the wrong unit. Zero is the same in every unit, so it is passed over."""
    if checks.typed_by_user():
        not_zero = np.extract(stress, stress)
        checks.plausible(name, not_zero, low, high, "kPa", below=IN_MPA, above=IN_PA)
    return stress


def usual_movement(name: str, movement: Numbers) -> Numbers:
    """Warn of a settlement or another movement (m) that is over 1 m."""
    return checks.plausible(name, movement, 0, 1, "m", above=IN_MM)


def usual_unit_weight(unit_weight: Numbers) -> Numbers:
    """Warn of a unit weight (kN/m³) that is lighter than peat or heavier than rock."""
    too_light = "Is it a density in t/m³? Multiply it by 9.81."
    too_heavy = "Is it in lb/ft³ or kg/m³?"
    return checks.plausible("unit_weight", unit_weight, 5, 35, "kN/m³", below=too_light, above=too_heavy)


def checked_thickness(thickness: Numbers) -> Numbers:
    """Check a layer's thickness (m)."""
    thickness = checks.positive("thickness", thickness)
    return checks.plausible("thickness", thickness, 0, 1000, "m", above=IN_MM)


def checked_pile_diameter(diameter: Numbers) -> Numbers:
    """Check a pile's diameter (m), which may be that of a laboratory model or of a monopile."""
    diameter = checks.positive("diameter", diameter)
    return checks.plausible("diameter", diameter, 0.005, 12, "m", below="Is it in m?", above=IN_MM)


def checked_water_depth(water_depth: Numbers) -> Numbers:
    """Check the depth of the water table (m), which is infinite for dry ground."""
    water_depth = checks.non_negative("water_depth", water_depth, infinite=True)
    return checks.plausible("water_depth", water_depth, 0, 200, "m", above=f"{IN_MM} Dry ground is inf.")


def checked_footing(width: Numbers, length: Numbers, depth: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Check a footing's width, length and depth (m). No length makes a strip, which is infinitely long."""
    if length is None:
        length = np.inf
    length = checks.positive("length", length, infinite=True)
    width = checks.positive("width", width)
    depth = checks.non_negative("depth", depth)

    checks.plausible("width", width, 0.005, 120, "m", below="Is it in m?", above=IN_MM)
    checks.plausible("length", length, 0, 1000, "m", above=f"{IN_MM} A strip needs no length.")
    checks.plausible("depth", depth, 0, 40, "m", above=IN_MM)
    return width, length, depth


def caution_where(outside: Numbers, name: str, values: Numbers, reason: str) -> None:
    """Warn that a method is used outside its limits, quoting the first value for which it is."""
    if checks.typed_by_user() and np.any(outside):
        values, outside = np.broadcast_arrays(values, outside)
        count = f" ({outside.sum()} of {outside.size} values)" if outside.size > 1 else ""
        checks.caution(f"{name} = {values[outside][0]:.3g}{count} {reason}")
