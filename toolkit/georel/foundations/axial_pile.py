"""A pile under axial compression, on t-z and Q-z springs."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

import numpy as np

from georel import checks
from georel.checks import Array, Numbers
from georel.errors import InputError
from georel.foundations import ground
from georel.foundations.load_transfer import FAR, LOAD, SETTLEMENT, PileBatch, Segment
from georel.foundations.springs import SpringCurve, api_toe

BLOCK = 16_384  # piles solved together; keeps memory flat and the arrays in cache
RIGID = 1e12  # kPa; no material has this modulus even in Pa, so it is meant as rigid


@dataclass(frozen=True)
class ShaftLayer:
    """Thickness (usually up to 1000 m) and peak unit friction (0, or 0.5 to 30,000 kPa).

    The friction varies linearly to `bottom_friction` if that is given.
    """

    thickness: Numbers
    _: KW_ONLY
    friction: Numbers
    curve: SpringCurve
    bottom_friction: Numbers = None

    def __post_init__(self) -> None:
        ground.checked_thickness(self.thickness)
        ground.usual_stress("friction", checks.non_negative("friction", self.friction), 0.5, 30_000)
        if self.bottom_friction is not None:
            bottom = checks.non_negative("bottom_friction", self.bottom_friction)
            ground.usual_stress("bottom_friction", bottom, 0.5, 30_000)
        if not isinstance(self.curve, SpringCurve):
            raise InputError(f"curve must be a curve such as api_sand() or api_clay(), got {self.curve!r}.")


class PileCurve(NamedTuple):
    """Head settlement (m) and load (kN); the first axis runs along the curve."""

    settlement: Array
    load: Array


class PileProfile(NamedTuple):
    """Depth (m), axial force (kN) and movement (m); the first axis runs from head to toe."""

    depth: Array
    force: Array
    movement: Array


@dataclass(frozen=True, kw_only=True)
class AxialPile:
    """Diameter (m), Young's modulus (kPa), unit toe resistance (kPa) and layers from the head to the toe.

    `area` (m²) sets the axial stiffness and `toe_area` the bearing area; both default to the solid section.
    Any number may be an array of samples. `elements` is the least number in the mesh, which refines itself.

    Usual values: a diameter of 0.005 to 12 m, a modulus of 3e5 to 1e9 kPa (or 1e12 and over for a rigid pile), a toe
    resistance of 0 or 30 to 200,000 kPa, areas up to 20 times the solid section, and settlements up to 1 m.
    """

    diameter: Numbers
    modulus: Numbers
    toe_resistance: Numbers
    layers: Sequence[ShaftLayer]
    area: Numbers = None
    toe_area: Numbers = None
    toe_curve: SpringCurve = field(default_factory=api_toe)
    elements: int = 48

    def __post_init__(self) -> None:
        if not self.layers or not all(isinstance(layer, ShaftLayer) for layer in self.layers):
            raise InputError(f"layers must be a list of one or more ShaftLayer objects, got {self.layers!r:.80}.")
        checks.count("elements", self.elements)
        checks.common_shape("the pile", *self._properties())
        if checks.typed_by_user():
            self._warn_of_slips()

    def _warn_of_slips(self) -> None:
        diameter = ground.checked_pile_diameter(self.diameter)
        ground.usual_stress("modulus", np.extract(np.less(self.modulus, RIGID), self.modulus), 3e5, 1e9)
        ground.usual_stress("toe_resistance", self.toe_resistance, 30, 200_000)
        for name, area in (("area", self.area), ("toe_area", self.toe_area)):
            if area is not None:
                share = checks.plain(area) / (np.pi * diameter**2 / 4)
                checks.plausible(f"{name} / solid section", share, 0, 20, above=f"Check {name}. {ground.IN_CM2}")

    def _properties(self) -> list[Numbers]:
        """Diameter, EA, toe capacity, then each layer's thickness and resistance per length at top and bottom."""
        diameter = checks.positive("diameter", self.diameter)
        solid = np.pi * diameter**2 / 4
        inputs = [
            checks.positive("modulus", self.modulus),
            solid if self.area is None else checks.positive("area", self.area),
            checks.non_negative("toe_resistance", self.toe_resistance),
            solid if self.toe_area is None else checks.positive("toe_area", self.toe_area),
        ]
        checks.common_shape("the pile", diameter, *inputs, *(layer.friction for layer in self.layers))
        values = [diameter, inputs[0] * inputs[1], inputs[2] * inputs[3]]
        for layer in self.layers:
            bottom = layer.friction if layer.bottom_friction is None else layer.bottom_friction
            values += [
                checks.plain(layer.thickness),
                *(np.pi * diameter * checks.plain(f) for f in (layer.friction, bottom)),
            ]
        return values

    def _solve(self, solve: Callable[[PileBatch, Array], Array], target: Numbers, block: int = BLOCK) -> Numbers:
        """Apply `solve` to flat blocks of piles, and give the answers' last axis the piles' shape."""
        properties = self._properties()
        shape = checks.common_shape("the pile and its load", target, *properties)
        flat = [np.broadcast_to(value, shape).ravel() if np.ndim(value) else value for value in properties]
        targets, answers = np.broadcast_to(target, shape).ravel(), []
        for start in range(0, targets.size, block):
            part = slice(start, start + block)
            diameter, stiffness, toe, *rest = (value[part] if np.ndim(value) else value for value in flat)
            layers = [
                Segment(rest[3 * i], rest[3 * i + 1], rest[3 * i + 2], layer.curve)
                for i, layer in enumerate(self.layers)
            ]
            toe_spring = Segment(0, toe, toe, self.toe_curve)
            batch = PileBatch(len(targets[part]), diameter, stiffness, toe_spring, layers, self.elements)
            answers.append(solve(batch, targets[part]))
        answer = np.concatenate(answers, axis=-1) if answers else targets
        return checks.plain(answer.reshape((*answer.shape[:-1], *shape)))

    def capacity(self) -> Numbers:
        """The peak head load (kN); infinite on springs that never yield."""

        def peak(batch: PileBatch, _: Array) -> Array:
            log_toe, head = batch.scan()
            still_rising = (log_toe[-1] == np.log(FAR)) & (head[LOAD, -1] > head[LOAD, -2] * (1 + 1e-9))
            return np.where(still_rising, np.inf, head[LOAD].max(axis=0))

        return self._solve(peak, 0.0)

    def settlement(self, load: Numbers) -> Numbers:
        """Head settlement (m) under a load (kN). Above capacity: an error for one pile, infinite in a batch."""
        load = checks.non_negative("load", load)
        settlement = self._solve(lambda batch, target: batch.first_reaching(LOAD, target)[1][SETTLEMENT], load)
        if np.ndim(settlement) == 0 and np.isinf(settlement):
            raise InputError(f"load = {load:g} kN is above the pile's capacity of {self.capacity():.5g} kN.")
        return settlement

    def load_at(self, settlement: Numbers) -> Numbers:
        """The largest head load (kN) carried without exceeding a settlement (m).

        With softening that can be an earlier peak; `curve` shows the falling branch itself.
        """
        settlement = ground.usual_movement("settlement", checks.non_negative("settlement", settlement))
        return self._solve(PileBatch.largest_load, settlement)

    def carries(self, load: Numbers, settlement: float) -> Numbers:
        """Whether `load_at(settlement)` exceeds the load (kN). Several times quicker where most piles do."""
        allowed = ground.usual_movement("settlement", checks.positive("settlement", settlement))
        if np.ndim(allowed):
            raise InputError(f"settlement must be one number, got {np.size(allowed)}. load_at takes an array.")
        return self._solve(lambda batch, target: batch.carries(target, allowed), checks.finite("load", load)) > 0

    def curve(self, max_settlement: float | None = None, *, points: int = 200) -> PileCurve:
        """The load-settlement curve up to `max_settlement` (m), by default 0.15 diameters."""
        fractions = np.linspace(0, 1, checks.count("points", points, 2))[:, None]

        def trace(batch: PileBatch, target: Array) -> Array:
            start, end = (batch.first_reaching(SETTLEMENT, share * target)[0] for share in (0.005, 1))
            head = batch.head(start + fractions * (end - start))
            head[:, 0] = 0
            return head

        limit = 0.15 * checks.plain(self.diameter)
        if max_settlement is not None:
            limit = ground.usual_movement("max_settlement", checks.positive("max_settlement", max_settlement))
        return PileCurve(*self._solve(trace, limit))

    def profile(self, load: Numbers) -> PileProfile:
        """Axial force and movement down the pile under a head load (kN)."""
        load, capacity = checks.non_negative("load", load), self.capacity()
        checks.require("load", load, load <= capacity, f"at most the pile's capacity ({np.min(capacity):.5g} kN)")

        def nodes(batch: PileBatch, target: Array) -> Array:
            marched = batch.march(np.exp(batch.first_reaching(LOAD, target)[0]))
            movement, force, length = np.stack([np.broadcast_arrays(*node) for node in marched], axis=1)[:, ::-1]
            return np.stack([np.cumsum(length, axis=0) - length, force, movement])

        return PileProfile(*self._solve(nodes, load, block=10**9))  # one block, so that all share a mesh
