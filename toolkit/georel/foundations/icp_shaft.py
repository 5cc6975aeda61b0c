"""ICP's radial stress on a pile's shaft, integrated down one layer for many piles at once."""

from typing import NamedTuple

import numpy as np

from georel.checks import Array, Numbers
from georel.foundations.cpt import Cpt
from georel.foundations.ground import WATER_UNIT_WEIGHT

DILATION = 2e-5  # m; how far the sand is pushed out as it slips past the shaft
ATMOSPHERE = 100.0  # kPa
LEAST_HEIGHT = 8  # ICP's lower limit on h/R*, the height above the toe in equivalent radii
MAX_ETA = 0.00125 / (2 * 1.216e-6)  # where the polynomial in G peaks; past it G grows without bound
ROOT_STEP = 0.008  # slices are even in √depth: 16 mm thick at 1 m, and 7 cm at 20 m
BLOCK = 64  # piles integrated together; keeps memory flat and the arrays in cache


class Span(NamedTuple):
    """The part of a shaft that lies in one layer. `overburden` is the total stress at its top."""

    top: Numbers
    bottom: Numbers
    overburden: Numbers
    unit_weight: Numbers
    water_depth: Numbers
    pile_length: Numbers
    equivalent_radius: Numbers
    outer_radius: Numbers


class ShaftStress(NamedTuple):
    """Each pile's integral (kN/m) and length with η capped (m); the first pile's stress (kPa) against depth."""

    integral: Array
    capped: Array
    depth: Array
    stress: Array


def integrate_shaft(span: Span, cpt: Cpt | None, *, bridge_gaps: bool) -> ShaftStress:
    """Integrate the radial stress at failure in sand. In clay, which needs no `cpt`, integrate σ'v (h/R*)^-0.2.

    All piles share one grid, cut to each one's span, so a pile's result does not depend on the others.
    """
    # From here on, each pile is a row and each slice of the shaft a column.
    columns = np.broadcast_arrays(*span)
    shape = columns[0].shape
    piles = Span(*(column.reshape(-1, 1) for column in columns))
    count = len(piles.top)

    longest = np.max(piles.pile_length, initial=0)
    grid = (ROOT_STEP * np.arange(np.sqrt(longest) / ROOT_STEP + 2)) ** 2
    if cpt is not None:
        grid = np.union1d(grid, cpt.gaps)
        cone_to_grid = _cone_integral(cpt, grid, bridge_gaps)
        cone_to_top = _cone_integral(cpt, piles.top, bridge_gaps)
        cone_to_bottom = _cone_integral(cpt, piles.bottom, bridge_gaps)

    integral = np.zeros(count)
    capped = np.zeros(count)
    first_depths = np.empty(0)
    first_stresses = np.empty(0)
    for start in range(0, count, BLOCK):
        rows = slice(start, start + BLOCK)
        block = Span(*(column[rows] for column in piles))

        # Cut the grid to each pile's span. A slice outside the span has no thickness.
        highest = np.searchsorted(grid, block.top.min(), "right") - 1
        lowest = np.searchsorted(grid, block.bottom.max())
        used = slice(highest, lowest + 1)
        cuts = np.clip(grid[used], block.top, block.bottom)
        thickness = np.diff(cuts)
        depth = (cuts[:, 1:] + cuts[:, :-1]) / 2

        total_stress = block.overburden + block.unit_weight * (depth - block.top)
        pore_pressure = WATER_UNIT_WEIGHT * np.maximum(depth - block.water_depth, 0)
        vertical = np.maximum(total_stress - pore_pressure, 1e-9)
        height = np.maximum((block.pile_length - depth) / block.equivalent_radius, LEAST_HEIGHT)
        if cpt is None:
            radial = vertical * height**-0.20
        else:
            # Each slice takes the exact mean of the readings in it, however many they are.
            cone_to_cuts = np.clip(cone_to_grid[used], cone_to_top[rows], cone_to_bottom[rows])
            cone = np.diff(cone_to_cuts) / np.maximum(thickness, 1e-12)
            radial, is_capped = _sand_stress(np.maximum(cone, 0), vertical, height, block.outer_radius)
            capped[rows] = np.sum(thickness * is_capped, axis=1)
        integral[rows] = np.sum(radial * thickness, axis=1)

        if start == 0:
            within = thickness[0] > 1e-9
            first_depths = depth[0, within]
            first_stresses = radial[0, within]
    return ShaftStress(integral.reshape(shape), capped.reshape(shape), first_depths, first_stresses)


def _cone_integral(cpt: Cpt, depth: Array, bridge_gaps: bool) -> Numbers:
    return cpt.integral(np.minimum(depth, cpt.depth[-1]), bridge_gaps=bridge_gaps)


def _sand_stress(cone: Array, vertical: Array, height: Array, outer_radius: Array) -> tuple[Array, Array]:
    """Return the radial stress at rest plus that from dilation, and where η was capped. `height` is h/R*."""
    eta = np.minimum(cone / np.sqrt(ATMOSPHERE * vertical), MAX_ETA)
    shear_modulus = cone / (0.0203 + 0.00125 * eta - 1.216e-6 * eta**2)
    at_rest = 0.029 * cone * (vertical / ATMOSPHERE) ** 0.13 * height**-0.38
    from_dilation = 2 * DILATION / outer_radius * shear_modulus
    return at_rest + from_dilation, eta == MAX_ETA
