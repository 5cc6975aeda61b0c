"""The finite-difference solution for a batch of piles on t-z and Q-z springs.

Marching up from a toe movement gives one point of the load-settlement curve with no matrix, and follows
the curve through softening. Toe movements are handled as logarithms, because a long pile's can be tiny.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from georel.checks import Array, Numbers
from georel.errors import ConvergenceError, InputError
from georel.foundations.springs import SpringCurve

TINY = 1e-280  # m; a toe movement at which every spring is still linear
FAR = 1e6  # m; stands in for infinity when a spring never yields
SCAN_STEP = np.log(1.25)
MAX_DECAY = 0.15  # λh of an element; the error in head stiffness is about (λh)²/8
SETTLEMENT, LOAD = 0, 1


@dataclass(frozen=True)
class Segment:
    """A layer's thickness (m), and the shaft resistance per length (kN/m) at its top and bottom."""

    thickness: Numbers
    top: Numbers
    bottom: Numbers
    curve: SpringCurve

    def of(self, piles: Array) -> "Segment":
        return Segment(_pick(self.thickness, piles), _pick(self.top, piles), _pick(self.bottom, piles), self.curve)

    def unsoftened(self) -> "Segment":
        return replace(self, curve=replace(self.curve, ratios=tuple(np.maximum.accumulate(self.curve.ratios))))


def _pick(values: Numbers, piles: Any) -> Numbers:
    return values[piles] if np.ndim(values) else values


class PileBatch:
    """Each property is one number, or a flat array with a value for each of `size` piles."""

    def __init__(
        self, size: int, diameter: Numbers, stiffness: Numbers, toe: Segment, layers: list[Segment], elements: int
    ) -> None:
        self.size, self.diameter, self.stiffness, self.toe, self.layers = size, diameter, stiffness, toe, layers
        # Each layer has its own mesh, doubled until it resolves the length over which load is shed.
        self.elements, total_decay = [], 0.0
        for layer in layers:
            spring = np.maximum(layer.top, layer.bottom) * layer.curve.steepest / layer.curve.unit(diameter)
            decay = float(np.max(layer.thickness * np.sqrt(spring / stiffness)))
            count = max(2, -(-elements // len(layers)))
            self.elements.append(count * 2 ** int(np.ceil(np.log2(max(decay / (count * MAX_DECAY), 1)))))
            total_decay += decay
        if total_decay > 600:
            raise InputError(f"The springs are too stiff for this pile (λL = {total_decay:.0f}, at most 600).")

    def march(self, toe_movement: Array, piles: Any = slice(None)) -> Iterator[tuple[Array, Array, Numbers]]:
        """Movement, axial force and element length at the toe and then at the top of each element."""
        diameter, stiffness = _pick(self.diameter, piles), _pick(self.stiffness, piles)
        movement = toe_movement
        force = _pick(self.toe.top, piles) * self.toe.curve(movement, diameter)
        yield movement, force, 0.0
        for layer, count in zip(reversed(self.layers), reversed(self.elements), strict=True):
            length = _pick(layer.thickness, piles) / count
            half_flexibility = length / (2 * stiffness)
            bottom, top = _pick(layer.bottom, piles) * length, _pick(layer.top, piles) * length
            uniform, shortening = np.array_equal(top, bottom), force * half_flexibility
            for element in range(count):
                movement = movement + shortening
                resistance = bottom if uniform else bottom + (top - bottom) * (element + 0.5) / count
                force = force + resistance * layer.curve(movement, diameter)
                shortening = force * half_flexibility
                movement += shortening
                yield movement, force, length

    def head(self, log_toe: Array, piles: Any = slice(None)) -> Array:
        """Settlement and load at the head, stacked."""
        for node in self.march(np.exp(log_toe), piles):
            last = node
        return np.stack(last[:2])

    def scan(self) -> tuple[Array, Array]:
        """Log toe movements, a column for each pile, that include every peak of load; and the head at each."""
        curves = [self.toe.curve, *(layer.curve for layer in self.layers)]
        ones = np.ones(self.size)
        rows = [np.log(TINY) * ones]
        at_tiny = self.head(rows[0])
        if np.any(at_tiny[LOAD] <= 0):
            raise InputError("The pile has no resistance: its friction and toe resistance are all zero.")
        falling = [np.outer(c.softening, c.unit(self.diameter) * ones) for c in curves if c.softening]
        if falling:  # peaks lie between the head starting to soften and the toe finishing
            first = np.log(np.min(falling, axis=(0, 1)) * TINY / at_tiny[SETTLEMENT])
            last = np.log(np.max(falling, axis=(0, 1)))
            count = int(np.ceil(np.max(last - first) / SCAN_STEP)) + 1
            rows += [first - SCAN_STEP, *np.linspace(first, last - 0.01, count), last]
        full = np.max([curve.movements[-1] * curve.unit(self.diameter) * ones for curve in curves], axis=0)
        rows.append(np.log(1.01 * full))
        if not all(curve.bounded for curve in curves):
            rows.append(np.log(FAR) * ones)
        log_toe = np.array(rows)
        batches = np.array_split(log_toe[1:], min(len(rows) - 1, 1 + log_toe.size // 8192))
        head = np.concatenate([at_tiny[:, None], *(self.head(batch) for batch in batches)], axis=1)
        self._sharpen_peaks(log_toe, head)
        return log_toe, head

    def _sharpen_peaks(self, log_toe: Array, head: Array) -> None:
        from scipy.optimize.elementwise import find_minimum

        load = head[LOAD]
        before, piles = np.nonzero((load[1:-1] >= load[:-2]) & (load[1:-1] > load[2:] * (1 + 1e-12)))
        if piles.size:
            bracket = tuple(log_toe[before + offset, piles] for offset in range(3))
            tolerances = {"xatol": 1e-7, "xrtol": 0, "frtol": 1e-11}
            peak = find_minimum(lambda x, i: -self.head(x, i)[LOAD], bracket, args=(piles,), tolerances=tolerances)
            log_toe[before + 1, piles], head[:, before + 1, piles] = peak.x, self.head(peak.x, piles)

    def first_reaching(self, quantity: int, target: Array) -> tuple[Array, Array, Array]:
        """Where the head's SETTLEMENT or LOAD first reaches the target.

        Returns the log toe movement and the head there (infinite if never), and the largest load before it.
        """
        log_toe, head = self.scan()
        if quantity == SETTLEMENT:  # the head moves at least as far as the toe, so this row ends the search
            beyond = np.maximum(log_toe[-1], np.log(np.maximum(target, TINY))) + 0.01
            log_toe, head = np.vstack([log_toe, beyond]), np.concatenate([head, self.head(beyond)[:, None]], axis=1)
        reached = head[quantity] >= target * (1 - 1e-13)
        row = reached.argmax(axis=0)
        earlier = np.where(np.arange(len(log_toe))[:, None] < row, head[LOAD], 0).max(axis=0)
        found = np.where(reached.any(axis=0), -np.inf, np.inf)  # the first row is a target of zero
        at_head = np.stack([np.exp(found)] * 2)
        piles = np.flatnonzero(row > 0)
        ends = [(log_toe[i, piles], head[quantity, i, piles]) for i in (row[piles] - 1, row[piles])]
        found[piles], at_head[:, piles] = self._solve(quantity, target[piles], piles, *ends[0], *ends[1])
        return found, at_head, earlier

    def largest_load(self, settlement: Array) -> Array:
        """The largest head load within a settlement. Only piles that may have peaked earlier are scanned."""
        load = self._load_past_softening(settlement)
        if (unsure := np.flatnonzero(np.isnan(load))).size:
            _, head, earlier = self._only(unsure).first_reaching(SETTLEMENT, settlement[unsure])
            load[unsure] = np.maximum(head[LOAD], earlier)
        return load

    def carries(self, load: Array, settlement: float) -> Array:
        """Whether `largest_load` exceeds the load. One march settles it for most piles that are safe.

        A pile shortens by at most load·L/EA, so its toe may move by the rest of the settlement.
        """
        toe = settlement - load * sum(layer.thickness for layer in self.layers) / self.stiffness
        carried = (toe > 0) & (self.head(np.log(np.maximum(toe, TINY)))[LOAD] > load)
        if (unsure := np.flatnonzero(~carried)).size:
            carried[unsure] = self._only(unsure).largest_load(np.full(unsure.size, settlement)) > load[unsure]
        return np.asarray(carried)

    def _only(self, piles: Array) -> "PileBatch":
        return self._changed(
            size=piles.size,
            diameter=_pick(self.diameter, piles),
            stiffness=_pick(self.stiffness, piles),
            toe=self.toe.of(piles),
            layers=[layer.of(piles) for layer in self.layers],
        )

    def _load_past_softening(self, settlement: Array) -> Array:
        """The load at a settlement where it is provably the largest so far, and NaN elsewhere.

        Once the deepest softening spring has finished, the load can only rise. Until then, it is at most that
        of the same pile with springs that never soften.
        """
        load, piles = np.full(self.size, np.nan), np.arange(self.size)
        soft = {
            index: falling[1] * layer.curve.unit(self.diameter) * np.ones(self.size)
            for index, layer in enumerate(self.layers)
            if (falling := layer.curve.softening)
        }
        if not soft or self.toe.curve.softening:
            return load
        finished = np.max(list(soft.values()), axis=0)
        below = self._changed(layers=self.layers[max(soft) + 1 :], elements=self.elements[max(soft) + 1 :])
        start = below._toe_for(1.02 * finished, piles, np.full(self.size, np.log(TINY)), tolerance=0.01)[0]
        bound = self._changed(layers=[layer.unsoftened() for layer in self.layers]).head(start)
        piles = piles[bound[SETTLEMENT] < settlement]
        found = self._toe_for(settlement[piles], piles, start[piles])[1][LOAD]
        load[piles] = np.where(found > bound[LOAD, piles], found, np.nan)
        return load

    def _changed(self, **properties: Any) -> "PileBatch":
        """A copy that keeps this batch's mesh."""
        other = copy(self)
        vars(other).update(properties)
        return other

    def _toe_for(self, settlement: Array, piles: Array, low: Array, tolerance: float = 1e-11) -> tuple[Array, Array]:
        """As `_solve`, where the settlement only rises from the log toe movement `low` on."""
        high = np.log(settlement)
        at_low, at_high = (self.head(end, piles)[SETTLEMENT] for end in (low, high))
        return self._solve(SETTLEMENT, settlement, piles, low, at_low, high, at_high, tolerance=tolerance)

    def _solve(
        self, quantity: int, target: Array, piles: Array, *bracket: Array, tolerance: float = 1e-11
    ) -> tuple[Array, Array]:
        """Regula falsi (Anderson-Björck) in log-log space, dropping each pile once it has converged."""
        a, at_a, b, at_b = bracket
        found, at_head, active = np.empty(len(piles)), np.empty((2, len(piles))), np.arange(len(piles))
        miss_a, miss_b = (np.log(np.maximum(value, 1e-300) / target) for value in (at_a, at_b))
        for iteration in range(200):
            if not active.size:
                return found, at_head
            # Bisecting now and then guarantees progress on a curve that is nearly flat.
            x = (a + b) / 2 if iteration > 8 and iteration % 2 else b - miss_b * (b - a) / (miss_b - miss_a)
            head = self.head(x, piles[active])
            found[active], at_head[:, active] = x, head
            miss = np.log(np.maximum(head[quantity], 1e-300) / target[active])
            same_side = miss * miss_b > 0
            shrink = 1 - miss / np.where(same_side, miss_b, np.inf)
            a, miss_a = (
                np.where(same_side, a, b),
                np.where(same_side, miss_a * np.where(shrink > 0, shrink, 0.5), miss_b),
            )
            going = (np.abs(miss) > tolerance) & (np.abs(x - a) > 1e-12)
            active, a, miss_a, b, miss_b = active[going], a[going], miss_a[going], x[going], miss[going]
        raise ConvergenceError(f"The load-transfer solution did not converge for {active.size} pile(s).")
