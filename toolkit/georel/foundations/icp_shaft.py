"""ICP's radial stress on a pile's shaft, integrated down one layer for many piles at once."""

from typing import NamedTuple

import numpy as np

from georel.checks import Array, Numbers
from georel.foundations.cpt import Cpt
from georel.foundations.ground import WATER_UNIT_WEIGHT

DILATION = 2e-5  # m
ATMOSPHERE = 100.0  # kPa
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
    """In sand the radial stress at failure. In clay, which needs no `cpt`, σ'v (h/R*)^-0.2.

    All piles share one grid, cut to each one's span, so a pile's result does not depend on the others.
    """
    columns = np.broadcast_arrays(*span)
    shape, piles = columns[0].shape, Span(*(column.reshape(-1, 1) for column in columns))
    grid = (ROOT_STEP * np.arange(np.sqrt(np.max(piles.pile_length, initial=0)) / ROOT_STEP + 2)) ** 2
    if cpt is not None:
        grid = np.union1d(grid, cpt.gaps)
        to_grid, to_top, to_bottom = (
            cpt.integral(np.minimum(z, cpt.depth[-1]), bridge_gaps=bridge_gaps) for z in (grid, piles.top, piles.bottom)
        )
    integral, capped, profile = np.zeros(len(piles.top)), np.zeros(len(piles.top)), (np.empty(0), np.empty(0))
    for start in range(0, len(integral), BLOCK):
        rows = slice(start, start + BLOCK)
        block = Span(*(column[rows] for column in piles))
        reach = slice(
            np.searchsorted(grid, block.top.min(), "right") - 1, np.searchsorted(grid, block.bottom.max()) + 1
        )
        cuts = np.clip(grid[reach], block.top, block.bottom)
        thickness, depth = np.diff(cuts), (cuts[:, 1:] + cuts[:, :-1]) / 2
        pore_pressure = WATER_UNIT_WEIGHT * np.maximum(depth - block.water_depth, 0)
        vertical = np.maximum(block.overburden + block.unit_weight * (depth - block.top) - pore_pressure, 1e-9)
        slenderness = np.maximum((block.pile_length - depth) / block.equivalent_radius, 8)
        if cpt is None:
            radial = vertical * slenderness**-0.20
        else:  # each slice takes the exact mean of the readings in it, however many they are
            cone = np.diff(np.clip(to_grid[reach], to_top[rows], to_bottom[rows])) / np.maximum(thickness, 1e-12)
            radial, held = _sand_stress(np.maximum(cone, 0), vertical, slenderness, block.outer_radius)
            capped[rows] = np.sum(thickness * held, axis=1)
        integral[rows] = np.sum(radial * thickness, axis=1)
        if start == 0:
            within = thickness[0] > 1e-9
            profile = depth[0, within], radial[0, within]
    return ShaftStress(integral.reshape(shape), capped.reshape(shape), *profile)


def _sand_stress(cone: Array, vertical: Array, slenderness: Array, outer_radius: Array) -> tuple[Array, Array]:
    """The radial stress at rest plus that from dilation, and where η was capped."""
    eta = np.minimum(cone / np.sqrt(ATMOSPHERE * vertical), MAX_ETA)
    shear_modulus = cone / (0.0203 + 0.00125 * eta - 1.216e-6 * eta**2)
    at_rest = 0.029 * cone * (vertical / ATMOSPHERE) ** 0.13 * slenderness**-0.38
    return at_rest + 2 * DILATION / outer_radius * shear_modulus, eta == MAX_ETA
