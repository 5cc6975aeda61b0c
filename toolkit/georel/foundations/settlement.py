"""Settlement of one footing: Schmertmann (1978) in sand, one-dimensional consolidation in clay."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Numbers
from georel.foundations import ground
from georel.foundations.ground import WATER_UNIT_WEIGHT, boundaries, effective_stress
from georel.summary import Summarised


@dataclass(frozen=True)
class SandLayer:
    """Thickness (usually up to 1000 m), total unit weight (5 to 35 kN/m³) and modulus Es (500 to 2e8 kPa, or inf)."""

    thickness: Numbers
    _: KW_ONLY
    unit_weight: Numbers
    modulus: Numbers

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            object.__setattr__(self, name, checks.positive(name, value, infinite=name == "modulus"))
        ground.checked_thickness(self.thickness)
        ground.usual_unit_weight(self.unit_weight)
        ground.usual_stress("modulus", self.modulus, 500, 2e8)


@dataclass(frozen=True)
class ClayLayer:
    """Thickness (m), total unit weight (kN/m³), e0, Cc, and for overconsolidated clay Cr and the OCR.

    Usual values are those of SandLayer and `consolidation_strain`, and an OCR of 1 to 50.
    """

    thickness: Numbers
    _: KW_ONLY
    unit_weight: Numbers
    void_ratio: Numbers
    compression_index: Numbers
    recompression_index: Numbers = None
    ocr: Numbers = 1.0

    def __post_init__(self) -> None:
        for name, value in list(vars(self).items()):
            if value is not None:
                object.__setattr__(self, name, checks.positive(name, value))
        checks.require("ocr", self.ocr, self.ocr >= 1, "1 or more")
        if self.recompression_index is None:
            checks.require("ocr", self.ocr, self.ocr == 1, "1 unless a recompression_index is given")
        ground.checked_thickness(self.thickness)
        ground.usual_unit_weight(self.unit_weight)
        _warn_of_clay_slips(self.void_ratio, self.compression_index, self.recompression_index)
        checks.plausible("ocr", self.ocr, 1, 50, above="Is it a percentage, or the preconsolidation stress?")


def _warn_of_clay_slips(void_ratio: Numbers, compression_index: Numbers, recompression_index: Numbers) -> None:
    if not checks.typed_by_user():
        return
    checks.plausible("void_ratio", void_ratio, 0, 20, above=ground.IN_PERCENT)
    highest = np.max(void_ratio, initial=3)  # peat is far more compressible than clay, but has the voids for it
    checks.plausible("compression_index", compression_index, 0, highest, above=ground.IN_PERCENT)
    if recompression_index is not None:
        slip = "Is it a percentage, or swapped with the compression_index?"
        checks.plausible("recompression_index", recompression_index, 0, np.max(compression_index), above=slip)


@dataclass(frozen=True, repr=False, eq=False)
class Settlement(Summarised):
    """Settlement (m) arising in the sand layers and in the clay layers."""

    sand: Numbers
    clay: Numbers

    @property
    def total(self) -> Numbers:
        return self.sand + self.clay

    def summary(self) -> tuple[str, dict[str, Any]]:
        return "Settlement (m)", {"sand": self.sand, "clay": self.clay, "total": self.total}


def footing_settlement(
    layers: Sequence[SandLayer | ClayLayer],
    *,
    width: Numbers,
    depth: Numbers,
    pressure: Numbers,
    length: Numbers = None,
    water_depth: Numbers = np.inf,
    years: Numbers = 0.1,
) -> Settlement:
    """Settlement under the centre of a footing (m; a strip if no `length`) with a gross `pressure` (kPa).

    Layers run from the ground surface and must reach the depth of influence: 2B below a square's base and
    4B below a strip's. Creep in sand starts at 0.1 `years`; clay is fully consolidated. Arrays broadcast.
    Usual sizes and water depths are those of `bearing_terms`; the pressure is 1 to 50,000 kPa, and years up to 200.
    """
    width, length, depth = ground.checked_footing(width, length, depth)
    water_depth = ground.checked_water_depth(water_depth)
    pressure = ground.usual_stress("pressure", checks.finite("pressure", pressure), 1, 50_000)
    years = checks.plausible("years", checks.non_negative("years", years), 0, 200, above="Is it in days or months?")
    width, length = np.minimum(width, length), np.maximum(width, length)
    overburden = effective_stress(layers, depth, water_depth)
    total_overburden = overburden + WATER_UNIT_WEIGHT * np.maximum(depth - water_depth, 0)
    net = pressure - total_overburden
    checks.require("pressure", pressure, net >= 0, "the gross pressure, at least the weight of the soil removed")

    strip = _strip_likeness(length / width)
    start, peak_depth, end = 0.1 + 0.1 * strip, width * (0.5 + 0.5 * strip), width * (2 + 2 * strip)
    edges = boundaries(layers)
    wanted = f"at least the depth of influence, {np.max(depth + end):g} m (add rock as modulus=inf)"
    checks.require("The depth of the last layer's base", edges[-1], edges[-1] >= depth + end - 1e-9, wanted)
    peak = 0.5 + 0.1 * np.sqrt(net / effective_stress(layers, depth + peak_depth, water_depth))

    def influence_area(z: Numbers) -> Numbers:
        """The exact integral of the strain influence factor from the base down to z."""
        rising, falling = np.clip(z, 0, peak_depth), np.clip(z, peak_depth, end) - peak_depth
        above = start * rising + (peak - start) * rising**2 / (2 * peak_depth)
        return above + peak * (falling - falling**2 / (2 * (end - peak_depth)))

    compliance = clay = 0 * net
    for layer, top, bottom in zip(layers, edges, edges[1:], strict=False):
        top, bottom = np.maximum(top - depth, 0), np.maximum(bottom - depth, 0)
        if isinstance(layer, SandLayer):
            compliance = compliance + (influence_area(bottom) - influence_area(top)) / layer.modulus
            continue
        for node, weight in zip(*np.polynomial.legendre.leggauss(32), strict=True):
            position = (node + 1) / 2  # squared below, to crowd the points where stress changes fastest
            z = top + (bottom - top) * position**2
            stress = np.maximum(effective_stress(layers, depth + z, water_depth), 1e-9)
            with checks.generated_values():
                strain = consolidation_strain(
                    stress=stress,
                    increase=stress_increase(net, width=width, length=length, below=z),
                    void_ratio=layer.void_ratio,
                    compression_index=layer.compression_index,
                    recompression_index=layer.recompression_index,
                    preconsolidation=layer.ocr * stress,
                )
            clay = clay + weight * position * (bottom - top) * strain
    embedment = np.maximum(1 - 0.5 * overburden / np.maximum(net, 1e-12), 0.5)
    creep = 1 + 0.2 * np.log10(np.maximum(years, 0.1) / 0.1)
    return Settlement(checks.plain(embedment * creep * net * compliance), checks.plain(clay))


def consolidation_strain(
    *,
    stress: Numbers,
    increase: Numbers,
    void_ratio: Numbers,
    compression_index: Numbers,
    recompression_index: Numbers = None,
    preconsolidation: Numbers = None,
) -> Numbers:
    """Vertical strain as σ'v rises from `stress` by `increase` (kPa): Cr up to σ'p, Cc beyond it.

    Usually the stress is 0.5 to 10,000 kPa, the increase and σ'p up to 20,000, e0 up to 20, Cc up to 3 (in peat, up
    to e0) and Cr up to Cc.
    """
    stress = ground.usual_stress("stress", checks.positive("stress", stress), 0.5, 10_000)
    final = stress + ground.usual_stress("increase", checks.non_negative("increase", increase), 0, 20_000)
    limit = stress if preconsolidation is None else checks.finite("preconsolidation", preconsolidation)
    if preconsolidation is not None:
        ground.usual_stress("preconsolidation", limit, 0, 20_000)
    checks.require("preconsolidation", limit, limit >= stress, "at least the present stress")
    if recompression_index is None:
        checks.require("preconsolidation", limit, limit == stress, "left out unless a recompression_index is given")
        recompression_index = 0.0
    reloading = checks.non_negative("recompression_index", recompression_index) * np.log10(
        np.minimum(final, limit) / stress
    )
    virgin = checks.positive("compression_index", compression_index) * np.log10(np.maximum(final / limit, 1))
    void_ratio = checks.positive("void_ratio", void_ratio)
    _warn_of_clay_slips(void_ratio, compression_index, recompression_index)
    return checks.plain((reloading + virgin) / (1 + void_ratio))


def stress_increase(pressure: Numbers, *, width: Numbers, length: Numbers, below: Numbers) -> Numbers:
    """Boussinesq's vertical stress (kPa) at `below` (m) under the centre of a uniformly loaded rectangle.

    Usual sizes are those of `bearing_terms`, and `below` is up to 500 m. The result has the pressure's unit.
    """
    width, length, _ = ground.checked_footing(width, length, 0.0)
    a, b = np.minimum(length, 1e9 * width) / 2, width / 2
    z = checks.plausible("below", checks.non_negative("below", below), 0, 500, "m", above=ground.IN_MM)
    r = np.sqrt(a**2 + b**2 + z**2)
    corner = np.arctan2(a * b, z * r) + a * b * z / r * (1 / (a**2 + z**2) + 1 / (b**2 + z**2))
    return checks.plain(checks.finite("pressure", pressure) * 2 / np.pi * corner)


def modulus_from_cpt(cone_resistance: Numbers, *, length_ratio: Numbers = 1.0) -> Numbers:
    """Es (kPa) from qc (usually 150 to 200,000 kPa): 2.5 qc under a square, 3.5 qc from L/B = 10 (Schmertmann 1978)."""
    cone = ground.usual_stress("cone_resistance", checks.positive("cone_resistance", cone_resistance), 150, 200_000)
    return _modulus(cone, length_ratio)


def modulus_from_spt(blow_count: Numbers, *, cone_ratio: Numbers = 400.0, length_ratio: Numbers = 1.0) -> Numbers:
    """Es (kPa) from SPT N (usually up to 300) through qc = `cone_ratio` × N.

    The ratio is usually 50 to 2,000 kPa a blow; 400 is a rule of thumb for sand.
    """
    blows, ratio = checks.positive("blow_count", blow_count), checks.positive("cone_ratio", cone_ratio)
    checks.plausible("blow_count", blows, 0, 300, above="Is it a cone resistance?")
    checks.plausible("cone_ratio", ratio, 50, 2000, "kPa", below="Is it in MPa or bar, not kPa?", above=ground.IN_PA)
    return _modulus(blows * ratio, length_ratio)


def _modulus(cone: Numbers, length_ratio: Numbers) -> Numbers:
    length_ratio = checks.positive("length_ratio", length_ratio, infinite=True)
    checks.plausible("length_ratio", length_ratio, 1, np.inf, below="Is it B/L, not L/B?")
    return checks.plain((2.5 + _strip_likeness(length_ratio)) * cone)


def _strip_likeness(length_ratio: Numbers) -> Numbers:
    return np.clip((length_ratio - 1) / 9, 0, 1)
