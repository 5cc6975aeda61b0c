"""Compression capacity of a driven pile by the Imperial College (ICP-05) method.

Equations 1-4 and Table 1 of Kim, Park, Lee and Kwak (2013), completed as docs/methods.md describes.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.foundations import ground
from georel.foundations.cpt import Cpt, ranges
from georel.foundations.icp_shaft import ATMOSPHERE, MAX_ETA, Span, integrate_shaft
from georel.summary import Summarised

CONE_DIAMETER = 0.036  # m
CLAY_BASE_FACTORS = {  # undrained, drained
    "closed": (0.8, 1.3),
    "plugged": (0.4, 0.65),
    "unplugged": (1.0, 1.6),
    "h": (1.0, 1.6),
}


@dataclass(frozen=True)
class IcpSand:
    """Thickness (usually up to 1000 m), total unit weight (5 to 30 kN/m³) and pile-soil friction angle δ (to 45°).

    `relative_density` (5 to 100 %) only decides whether a pipe plugs; without it, it is estimated from the CPT.
    """

    thickness: Numbers
    _: KW_ONLY
    unit_weight: Numbers
    interface_angle: Numbers
    relative_density: Numbers = None

    def __post_init__(self) -> None:
        _check_layer(self)
        if self.relative_density is not None:
            density = checks.between("relative_density", self.relative_density, 0, 100, "%")
            checks.plausible("relative_density", density, 5, 100, "%", below="Is it a fraction? Give it in percent.")
            object.__setattr__(self, "relative_density", density)


@dataclass(frozen=True)
class IcpClay:
    """As IcpSand, with the overconsolidation ratio (1 to 100) and the sensitivity St (1 to 100)."""

    thickness: Numbers
    _: KW_ONLY
    unit_weight: Numbers
    interface_angle: Numbers
    ocr: Numbers
    sensitivity: Numbers

    def __post_init__(self) -> None:
        _check_layer(self)
        for name in ("ocr", "sensitivity"):
            object.__setattr__(self, name, checks.between(name, getattr(self, name), 1, 100))


def _check_layer(layer: IcpSand | IcpClay) -> None:
    object.__setattr__(layer, "thickness", ground.checked_thickness(layer.thickness))
    object.__setattr__(layer, "unit_weight", checks.between("unit_weight", layer.unit_weight, 5, 30, "kN/m³"))
    object.__setattr__(layer, "interface_angle", ground.angle_in_degrees("interface_angle", layer.interface_angle, 45))


@dataclass(frozen=True, repr=False, eq=False)
class IcpCapacity(Summarised):
    """Resistances (kN) of the base and of the shaft in each layer (the last axis), and whether a pipe bears on a plug.

    The unit friction (kPa) at each depth (m) is kept for one pile, and is empty for an array of them.
    """

    base: Numbers
    layer_shafts: Array
    depth: Array
    unit_friction: Array
    notes: tuple[str, ...]
    plugged: Any = False

    @property
    def shaft(self) -> Numbers:
        return checks.plain(self.layer_shafts.sum(axis=-1))

    @property
    def total(self) -> Numbers:
        return self.base + self.shaft

    def summary(self) -> tuple[str, dict[str, Any]]:
        rows = {"base (kN)": self.base, "shaft (kN)": self.shaft, "total (kN)": self.total}
        return "ICP capacity", {**rows, "notes": " ".join(self.notes)}


class _Section(NamedTuple):
    area: Numbers  # of the material, so a pipe's annulus
    perimeter: Numbers
    outer_radius: Numbers  # of the circle of the same area, if the pile is not round
    inner_diameter: Numbers = 0.0


def icp_capacity(
    cpt: Cpt,
    layers: Sequence[IcpSand | IcpClay],
    *,
    length: Numbers,
    diameter: Numbers,
    toe: str = "closed",
    shape: str = "circle",
    wall_thickness: Numbers = None,
    base_area: Numbers = None,
    perimeter: Numbers = None,
    water_depth: Numbers = 0.0,
    drained: bool = False,
    gaps: str = "refuse",
) -> IcpCapacity:
    """Capacity of a pile of embedded `length` and outer `diameter` (usually 0.005 to 12 m), layers from the top down.

    `toe` is "closed", "h" or, for a pipe with a `wall_thickness` (m), "open", "plugged" or "unplugged". "open" lets
    ICP's criteria decide whether it plugs, and "plugged" warns where they are not met. An H pile needs `base_area`
    (usually up to 2 m²) and `perimeter` (up to 10 m). `diameter` is the width of an H pile or of a solid
    `shape="square"`. `water_depth` is usually 0 to 200 m, or inf. `drained` applies to a base in clay.
    Where the CPT has no readings that the method needs, `gaps` is "refuse", "zero" (count no resistance there) or
    "interpolate". Any number, here or in the layers, may be an array.
    """
    length, diameter = checks.positive("length", length), ground.checked_pile_diameter(diameter)
    water_depth = ground.checked_water_depth(water_depth)
    checks.one_of("gaps", gaps, ("refuse", "zero", "interpolate"))
    checks.one_of("drained", drained, (True, False))
    if not all(isinstance(layer, IcpSand | IcpClay) for layer in layers):
        raise InputError(f"layers must be a list of IcpSand and IcpClay objects, got {layers!r:.80}.")
    soil = [value for layer in layers for value in vars(layer).values()]
    sizes = (length, diameter, wall_thickness, base_area, perimeter)
    batch = checks.common_shape("the pile and its layers", *sizes, water_depth, *soil)
    section = _section(toe, shape, diameter, wall_thickness, base_area, perimeter)

    edges = ground.boundaries(layers)
    checks.require("The depth at which the layers end", edges[-1], edges[-1] > length, "below the toe")
    above_toe, below_toe = np.maximum(length - 1.5 * diameter, 0), length + 1.5 * diameter
    wanted = f"at least 1.5 diameters short of where the sounding ends at {cpt.depth[-1]:g} m"
    checks.require("length", length, below_toe <= cpt.depth[-1] + 1e-9, f"{wanted} (or use a deeper CPT)")
    toe_stress = ground.effective_stress(layers, length, water_depth)

    shafts, profiles, needed = [], [], [(above_toe, below_toe)]
    capped: Numbers = 0.0
    radius, overburden = np.sqrt(section.area / np.pi), 0.0  # R*, of a solid pile that displaces as much soil
    for layer, top in zip(layers, edges, strict=False):
        bottom = np.clip(length, top, top + layer.thickness)
        span = Span(top, bottom, overburden, layer.unit_weight, water_depth, length, radius, section.outer_radius)
        shaft = integrate_shaft(span, cpt if isinstance(layer, IcpSand) else None, bridge_gaps=gaps == "interpolate")
        factor = np.tan(np.radians(layer.interface_angle))
        if isinstance(layer, IcpClay):
            factor = factor * 0.8 * (2.2 + 0.016 * layer.ocr - 0.870 * np.log10(layer.sensitivity)) * layer.ocr**0.42
        else:
            needed.append((top, bottom))
        shafts.append(np.broadcast_to(section.perimeter * factor * shaft.integral, batch))
        profiles.append(np.empty((2, 0)) if batch else np.stack([shaft.depth, factor * shaft.stress]))
        capped, overburden = capped + shaft.capped, overburden + layer.unit_weight * layer.thickness
    notes = _gap_notes(cpt, needed, gaps, batch)
    if np.any(capped):
        extent = f"{'up to ' if batch else ''}{np.max(capped):.2f} m"
        notes.append(f"η is held at {MAX_ETA:.0f} over {extent}, where G's formula fails.")

    upper, lower = (cpt.integral(depth, bridge_gaps=gaps == "interpolate") for depth in (above_toe, below_toe))
    cone = (lower - upper) / (below_toe - above_toe)
    bearing_area, can_plug = np.zeros(batch), np.zeros(batch, dtype=bool)
    for layer, top, bottom in zip(layers, edges, edges[1:], strict=False):
        holds_toe = (top <= length) & (length < bottom)
        plugs = _can_plug(layer, section.inner_diameter, cone, toe_stress)
        bearing_area = np.where(holds_toe, _bearing_area(layer, section, toe, plugs, drained), bearing_area)
        can_plug = can_plug | (holds_toe & plugs)
    notes += _plug_notes(toe, can_plug)
    plugged = can_plug if toe == "open" else np.full(batch, toe == "plugged")

    base = checks.plain(bearing_area * cone)
    depth, friction = np.concatenate(profiles, axis=1)
    all_notes = (*cpt.notes, *notes)
    return IcpCapacity(base, np.stack(shafts, axis=-1), depth, friction, all_notes, plugged if batch else bool(plugged))


def _section(toe: str, shape: str, diameter: Numbers, wall: Numbers, area: Numbers, perimeter: Numbers) -> _Section:
    checks.one_of("toe", toe, (*CLAY_BASE_FACTORS, "open"))
    checks.one_of("shape", shape, ("circle", "square"))
    if shape == "square" and toe != "closed":
        raise InputError(f"A square pile is solid, so its toe must be 'closed'; got {toe!r}.")
    if toe == "h":
        area, perimeter = (
            checks.positive("base_area of an H pile", area),
            checks.positive("perimeter of an H pile", perimeter),
        )
        checks.plausible("base_area", area, 0, 2, "m²", above=ground.IN_CM2)
        checks.plausible("perimeter", perimeter, 0, 10, "m", above=ground.IN_MM)
        return _Section(area, perimeter, np.sqrt(area / np.pi))
    if area is not None or perimeter is not None:
        raise InputError(f"base_area and perimeter are for toe='h'; a {toe} pile takes them from its diameter.")
    if shape == "square":
        return _Section(diameter**2, 4 * diameter, diameter / np.sqrt(np.pi))
    inner = 0.0
    if toe != "closed":
        wall = checks.positive(f"wall_thickness for toe={toe!r}", wall)
        checks.require("wall_thickness", wall, wall < diameter / 2, "less than the pile's radius, and in m, not mm")
        inner = diameter - 2 * wall
    return _Section(np.pi * (diameter**2 - inner**2) / 4, np.pi * diameter, diameter / 2, inner)


def _can_plug(layer: IcpSand | IcpClay, inner_diameter: Numbers, cone: Numbers, stress: Numbers) -> Numbers:
    """ICP-05's criteria, from the cone resistance and σ'v at the toe."""
    if isinstance(layer, IcpClay):
        return inner_diameter / CONE_DIAMETER + 0.45 * cone / ATMOSPHERE < 36
    density = layer.relative_density
    if density is None:  # Jamiolkowski et al. (2001)
        density = np.minimum(26.8 * np.log(np.maximum(cone / np.sqrt(ATMOSPHERE * stress), 1)) - 67.5, 100)
    return (inner_diameter < 0.02 * (density - 30)) & (inner_diameter / CONE_DIAMETER < 0.083 * cone / ATMOSPHERE)


def _bearing_area(layer: IcpSand | IcpClay, section: _Section, toe: str, can_plug: Numbers, drained: bool) -> Numbers:
    """Table 1's factor ζ times the area that it acts on."""
    if isinstance(layer, IcpClay):
        zeta = {name: factors[int(drained)] for name, factors in CLAY_BASE_FACTORS.items()}
    else:
        closed = np.maximum(1 - 0.5 * np.log10(2 * section.outer_radius / CONE_DIAMETER), 0.3)
        zeta = {"closed": closed, "plugged": closed / 2, "unplugged": 1.0, "h": 1.0}
    if toe not in ("open", "plugged"):
        return zeta[toe] * section.area
    annulus = zeta["unplugged"] * section.area
    plug = np.maximum(zeta["plugged"] * np.pi * section.outer_radius**2, annulus)
    return plug if toe == "plugged" else np.where(can_plug, plug, annulus)


def _plug_notes(toe: str, can_plug: Array) -> list[str]:
    if toe == "open" and can_plug.ndim:
        return [f"By ICP's criteria {can_plug.sum()} of the {can_plug.size} pipes plug."]
    if toe == "open":
        return [f"By ICP's criteria the pipe {'plugs' if can_plug else 'does not plug'}."]
    if toe != "plugged" or can_plug.all():
        return []
    which = f"{np.sum(~can_plug)} of the {can_plug.size} pipes are" if can_plug.ndim else "the pipe is"
    note = (
        f"toe='plugged' may overstate the base: by ICP's criteria {which} too wide to plug in this ground. "
        "Pass toe='open' to let them decide."
    )
    checks.caution(note)
    return [note]


def _gap_notes(cpt: Cpt, needed: list[tuple[Numbers, Numbers]], gaps: str, batch: tuple[int, ...]) -> list[str]:
    """What was done about the gaps that overlap the `needed` ranges of depth."""
    met, affected = [], np.zeros(batch, dtype=bool)
    for gap in cpt.gaps:
        overlap = sum(np.minimum(bottom, gap[1]) - np.maximum(top, gap[0]) > 1e-9 for top, bottom in needed) > 0
        affected |= overlap
        if np.any(overlap):
            met.append(gap)
    if met and gaps == "refuse":
        raise InputError(
            f"The CPT has no readings at {ranges(met)}, where the pile needs them. Pass gaps='zero' to count no "
            "resistance there, or gaps='interpolate' to bridge the gaps between readings.",
            rejected=affected,
        )
    bridged = [gap for gap in met if gaps == "interpolate" and gap[0] >= cpt.depth[0]]
    groups = {"Interpolated": bridged, "No resistance counted": [gap for gap in met if gap not in bridged]}
    return [f"{action} at {ranges(group)}, which has no readings." for action, group in groups.items() if group]
