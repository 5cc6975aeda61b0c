"""Depths and stresses in layered ground."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.errors import InputError

WATER_UNIT_WEIGHT = 9.81  # kN/m³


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
    gradient_points = 0 < np.ptp(angle) < 1e-3  # FORM may pass through small angles on its way
    if np.min(angle) >= 0.17 and np.max(angle) <= 1 and not gradient_points:
        first = np.ravel(angle)[0]
        raise InputError(f"{name} = {first:g} looks like radians; give it in degrees ({np.degrees(first):.1f}).")
    return angle
