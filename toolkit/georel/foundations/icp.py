"""Compression capacity of a driven pile by the Imperial College (ICP-05) method.

Equations 1-4 and Table 1 of Kim, Park, Lee and Kwak (2013), completed as docs/methods.md describes.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.foundations.cpt import Cpt, ranges
from georel.foundations.ground import angle_in_degrees, boundaries, effective_stress
from georel.summary import Summarised

CONE_DIAMETER = 0.036  # m
DILATION = 2e-5  # m
ATMOSPHERE = 100.0  # kPa
MAX_ETA = 0.00125 / (2 * 1.216e-6)  # where the polynomial in G peaks; past it G grows without bound
CLAY_BASE_FACTORS = {  # undrained, drained
    "closed": (0.8, 1.3),
    "plugged": (0.4, 0.65),
    "unplugged": (1.0, 1.6),
    "h": (1.0, 1.6),
}


@dataclass(frozen=True)
class IcpSand:
    """Thickness (m), total unit weight (kN/m³) and pile-soil friction angle δ (degrees, up to 45)."""

    thickness: float
    _: KW_ONLY
    unit_weight: float
    interface_angle: float

    def __post_init__(self) -> None:
        _check_layer(self)


@dataclass(frozen=True)
class IcpClay:
    """As IcpSand, with the overconsolidation ratio (1 or more) and the sensitivity St (1 to 100)."""

    thickness: float
    _: KW_ONLY
    unit_weight: float
    interface_angle: float
    ocr: float
    sensitivity: float

    def __post_init__(self) -> None:
        _check_layer(self)
        checks.between("ocr", self.ocr, 1, 100)
        checks.between("sensitivity", self.sensitivity, 1, 100)


def _check_layer(layer: IcpSand | IcpClay) -> None:
    checks.positive("thickness", layer.thickness)
    checks.between("unit_weight", layer.unit_weight, 5, 30, "kN/m³")
    angle_in_degrees("interface_angle", layer.interface_angle, 45)


@dataclass(frozen=True, repr=False, eq=False)
class IcpCapacity(Summarised):
    """Resistances (kN) of the base and of the shaft in each layer; unit friction (kPa) at each depth (m)."""

    base: float
    layer_shafts: Array
    depth: Array
    unit_friction: Array
    notes: tuple[str, ...]

    @property
    def shaft(self) -> float:
        return float(self.layer_shafts.sum())

    @property
    def total(self) -> float:
        return self.base + self.shaft

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {"base (kN)": self.base, "shaft (kN)": self.shaft, "total (kN)": self.total}
        return "ICP capacity", {**rows, "notes": " ".join(self.notes)}


def icp_capacity(
    cpt: Cpt,
    layers: Sequence[IcpSand | IcpClay],
    *,
    length: float,
    diameter: float,
    toe: str = "closed",
    wall_thickness: float | None = None,
    base_area: float | None = None,
    perimeter: float | None = None,
    water_depth: float = 0.0,
    drained: bool = False,
    gaps: str = "refuse",
) -> IcpCapacity:
    """Capacity of a pile of embedded `length` and outer `diameter` (m), with layers from the surface down.

    `toe` is "closed", "plugged" or "unplugged" (both need `wall_thickness`), or "h" (needs `base_area` and
    `perimeter`; `diameter` is its width). `drained` applies to a base in clay. Where the CPT has no readings
    that the method needs, `gaps` is "refuse", "zero" (count no resistance there) or "interpolate".
    """
    length, diameter = checks.positive("length", length), checks.positive("diameter", diameter)
    checks.one_of("gaps", gaps, ("refuse", "zero", "interpolate"))
    area, girth, radius = _section(toe, diameter, wall_thickness, base_area, perimeter)
    edges = boundaries(layers)
    if edges[-1] <= length:
        raise InputError(f"The layers end at {edges[-1]:g} m; they must go below the toe at {length:g} m.")
    if cpt.depth[-1] < length + 1.5 * diameter - 1e-9:
        raise InputError(
            f"The sounding ends at {cpt.depth[-1]:g} m, but a toe at {length:g} m needs readings to "
            f"{length + 1.5 * diameter:g} m (1.5 diameters below it). Shorten the pile or use a deeper CPT."
        )

    depth, thickness = _slices(0, length, [*edges, *cpt.depth])
    near_toe, weights = _slices(max(length - 1.5 * diameter, 0), length + 1.5 * diameter, list(cpt.depth))
    layer_index = np.searchsorted(edges, depth) - 1
    in_sand = np.array([isinstance(layer, IcpSand) for layer in layers])[layer_index]
    notes = _gap_notes(cpt, np.concatenate([depth[in_sand], near_toe]), gaps)

    stress, cone = effective_stress(layers, depth, water_depth), _cone(cpt, depth, gaps)
    slenderness = np.maximum((length - depth) / radius, 8)
    eta = cone / np.sqrt(ATMOSPHERE * stress)
    if np.any(capped := in_sand & (eta > MAX_ETA)):
        notes.append(f"η is held at {MAX_ETA:.0f} over {thickness[capped].sum():.2f} m, where G's formula fails.")
    eta = np.minimum(eta, MAX_ETA)
    shear_modulus = cone / (0.0203 + 0.00125 * eta - 1.216e-6 * eta**2)
    outer_radius = radius if toe == "h" else diameter / 2
    in_sand_stress = 0.029 * cone * (stress / ATMOSPHERE) ** 0.13 * slenderness**-0.38
    friction = in_sand_stress + 2 * shear_modulus * DILATION / outer_radius
    for index, layer in enumerate(layers):
        here = layer_index == index
        if isinstance(layer, IcpClay):
            k = (2.2 + 0.016 * layer.ocr - 0.870 * np.log10(layer.sensitivity)) * layer.ocr**0.42
            friction[here] = 0.8 * k * slenderness[here] ** -0.20 * stress[here]
        friction[here] *= np.tan(np.radians(layer.interface_angle))

    bearing_layer = layers[int(np.searchsorted(edges, length, side="right")) - 1]
    factor = CLAY_BASE_FACTORS[toe][drained] if isinstance(bearing_layer, IcpClay) else _sand_factor(toe, diameter)
    base = factor * area * np.average(_cone(cpt, near_toe, gaps), weights=weights)
    shafts = np.bincount(layer_index, girth * friction * thickness, minlength=len(layers))
    return IcpCapacity(float(base), shafts, depth, friction, (*cpt.notes, *notes))


def _section(
    toe: str, diameter: float, wall: float | None, base_area: float | None, perimeter: float | None
) -> tuple[float, float, float]:
    """Bearing area, perimeter, and the radius R* of a solid pile that displaces as much soil."""
    checks.one_of("toe", toe, CLAY_BASE_FACTORS)
    if toe == "h":
        area = checks.positive("base_area of an H pile", base_area)
        return area, checks.positive("perimeter of an H pile", perimeter), np.sqrt(area / np.pi)
    if base_area is not None or perimeter is not None:
        raise InputError(f"base_area and perimeter are for toe='h'; a {toe} pile takes them from its diameter.")
    gross = np.pi * diameter**2 / 4
    if toe == "closed":
        return gross, np.pi * diameter, diameter / 2
    wall = checks.positive(f"wall_thickness of a {toe} pile", wall)
    checks.require("wall_thickness", wall, wall < diameter / 2, f"less than the radius, {diameter / 2:g} m")
    annulus = gross - np.pi * (diameter / 2 - wall) ** 2
    return gross if toe == "plugged" else annulus, np.pi * diameter, np.sqrt(annulus / np.pi)


def _sand_factor(toe: str, diameter: float) -> float:
    closed = max(1 - 0.5 * float(np.log10(diameter / CONE_DIAMETER)), 0.3)
    return {"closed": closed, "plugged": closed / 2}.get(toe, 1.0)


def _slices(top: float, bottom: float, breaks: list[float]) -> tuple[Array, Array]:
    """Mid-depths and thicknesses of thin slices that never straddle a break."""
    cuts = np.unique(np.clip([*np.linspace(top, bottom, 1001), *breaks], top, bottom))
    return (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)


def _cone(cpt: Cpt, depth: Array, gaps: str) -> Array:
    cone = np.interp(depth, cpt.depth, cpt.cone_resistance)
    for top, bottom in cpt.gaps:
        if gaps == "zero" or top < cpt.depth[0]:  # above the first reading there is nothing to interpolate from
            cone[(depth > top) & (depth < bottom)] = 0
    return np.asarray(cone)


def _gap_notes(cpt: Cpt, needed: Array, gaps: str) -> list[str]:
    met = [(top, bottom) for top, bottom in cpt.gaps if np.any((needed > top) & (needed < bottom))]
    if met and gaps == "refuse":
        raise InputError(
            f"The CPT has no readings at {ranges(met)}, where the pile needs them. Pass gaps='zero' to count no "
            "resistance there, or gaps='interpolate' to bridge the gaps between readings."
        )
    bridged = [gap for gap in met if gaps == "interpolate" and gap[0] >= cpt.depth[0]]
    groups = {"Interpolated": bridged, "No resistance counted": [gap for gap in met if gap not in bridged]}
    return [f"{action} at {ranges(group)}, which has no readings." for action, group in groups.items() if group]
