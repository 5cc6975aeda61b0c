"""Depths and stresses in layered ground, and checks of the inputs that several models share."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError

WATER_UNIT_WEIGHT = 9.81  # kN/m³
IN_MM = "Is it in mm or cm, not m?"
IN_CM2 = "Is it in cm² or mm², not m²?"
IN_MPA = "Is it in MPa, not kPa?"
IN_PA = "Is it in Pa, not kPa?"
IN_PERCENT = "Is it a percentage? Give it as a fraction."


class Layer(Protocol):
    @property
    def thickness(self) -> Numbers: ...

    @property
    def unit_weight(self) -> Numbers: ...


def boundaries(layers: Sequence[Layer]) -> list[Numbers]:
    """The depth (m) of the top of each layer, then of the bottom of the last."""
    if not layers:
        raise InputError("layers must hold at least one layer, listed from the ground surface down.")
    depths: list[Numbers] = [0.0]
    for layer in layers:
        depths.append(depths[-1] + layer.thickness)
    return depths


def effective_stress(layers: Sequence[Layer], depth: Numbers, water_depth: Numbers) -> Numbers:
    """σ'v (kPa) at a depth (m), from total unit weights and a hydrostatic water table."""
    water_depth = checks.non_negative("water_depth", water_depth, infinite=True)
    stress = -WATER_UNIT_WEIGHT * np.maximum(depth - water_depth, 0)
    for top, layer in zip(boundaries(layers), layers, strict=False):
        dry = top + layer.thickness <= water_depth
        wanted = "the total unit weight, above 9.81 kN/m³ under water"
        checks.require("unit_weight", layer.unit_weight, dry | (layer.unit_weight > WATER_UNIT_WEIGHT), wanted)
        stress = stress + layer.unit_weight * np.clip(depth - top, 0, layer.thickness)
    return stress


def angle_in_degrees(name: str, angle: Numbers, highest: float) -> Numbers:
    """A checked soil angle. Values that would all be ordinary angles in radians are taken for a mistake."""
    angle = checks.finite(name, angle)
    wanted = f"between 0 and {highest:g} degrees (cut a random one with .truncated(0, {highest:g}))"
    checks.require(name, angle, (angle >= 0) & (angle <= highest), wanted)
    if checks.typed_by_user() and np.size(angle) and np.min(angle) >= 0.17 and np.max(angle) <= np.radians(55):
        first = np.ravel(angle)[0]
        raise InputError(f"{name} = {first:g} looks like radians; give it in degrees ({np.degrees(first):.1f}).")
    return angle


def usual_stress(name: str, stress: Numbers, low: float, high: float) -> Numbers:
    """Warn of a stress or a modulus in the wrong unit. Zero is the same in every unit, so it is not judged."""
    if checks.typed_by_user():
        checks.plausible(name, np.extract(stress, stress), low, high, "kPa", below=IN_MPA, above=IN_PA)
    return stress


def usual_movement(name: str, movement: Numbers) -> Numbers:
    return checks.plausible(name, movement, 0, 1, "m", above=IN_MM)


def usual_unit_weight(unit_weight: Numbers) -> Numbers:
    density, other = "Is it a density in t/m³? Multiply it by 9.81.", "Is it in lb/ft³ or kg/m³?"
    return checks.plausible("unit_weight", unit_weight, 5, 35, "kN/m³", below=density, above=other)


def checked_thickness(thickness: Numbers) -> Numbers:
    return checks.plausible("thickness", checks.positive("thickness", thickness), 0, 1000, "m", above=IN_MM)


def checked_pile_diameter(diameter: Numbers) -> Numbers:
    """From a laboratory model to a monopile."""
    diameter = checks.positive("diameter", diameter)
    return checks.plausible("diameter", diameter, 0.005, 12, "m", below="Is it in m?", above=IN_MM)


def checked_water_depth(water_depth: Numbers) -> Numbers:
    water_depth = checks.non_negative("water_depth", water_depth, infinite=True)
    return checks.plausible("water_depth", water_depth, 0, 200, "m", above=f"{IN_MM} Dry ground is inf.")


def checked_footing(width: Numbers, length: Numbers, depth: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    """Sizes (m) from a laboratory model to a raft. No length makes a strip, which is infinitely long."""
    length = np.inf if length is None else checks.positive("length", length, infinite=True)
    return (
        checks.plausible("width", checks.positive("width", width), 0.005, 120, "m", below="Is it in m?", above=IN_MM),
        checks.plausible("length", length, 0, 1000, "m", above=f"{IN_MM} A strip needs no length."),
        checks.plausible("depth", checks.non_negative("depth", depth), 0, 40, "m", above=IN_MM),
    )


def caution_where(outside: Numbers, name: str, values: Numbers, reason: str) -> None:
    """Warn that a method is used outside its limits, quoting the first value for which it is."""
    if checks.typed_by_user() and np.any(outside):
        values, outside = np.broadcast_arrays(values, outside)
        count = f" ({outside.sum()} of {outside.size} values)" if outside.size > 1 else ""
        checks.caution(f"{name} = {values[outside][0]:.3g}{count} {reason}")
