"""ICP for 10,000 piles in one call, beside one call a pile. The sounding is synthetic, with a reading every 2 cm."""

import numpy as np

import georel as gr
from measure import peak_megabytes, print_table, race

PILES, ONE_BY_ONE = 10_000, 200
RANGES = [(15, 35), (0.3, 0.9), (6, 10), (16, 19), (25, 33), (1, 4), (0, 5)]


def capacity(cpt, length, diameter, clay_thickness, unit_weight, angle, ocr, water_depth):
    layers = [
        gr.IcpClay(clay_thickness, unit_weight=unit_weight, interface_angle=22, ocr=ocr, sensitivity=3),
        gr.IcpSand(40, unit_weight=19.5, interface_angle=angle),
    ]
    pipe = {"toe": "open", "wall_thickness": 0.016, "water_depth": water_depth}
    return gr.icp_capacity(cpt, layers, length=length, diameter=diameter, **pipe).total


def main():
    random, depth = np.random.default_rng(1), np.arange(0, 40, 0.02)
    cpt = gr.Cpt(depth, (1000 + 500 * depth) * random.lognormal(0, 0.2, depth.size))
    inputs = np.array([random.uniform(low, high, PILES) for low, high in RANGES])
    jobs = {
        "One call": lambda: capacity(cpt, *inputs),
        "One call a pile": lambda: np.array([capacity(cpt, *pile) for pile in inputs.T[:ONE_BY_ONE]]),
    }
    (together, totals), (apart, some_totals) = race(jobs, 3).values()
    apart *= PILES / ONE_BY_ONE
    rows = [["One call", together, 1.0], [f"One call a pile (from {ONE_BY_ONE})", apart, apart / together]]
    print_table(["Way", f"Time for {PILES:,} piles (s)", "Over one call's"], rows)
    print(f"\nLargest relative difference: {np.max(np.abs(totals[:ONE_BY_ONE] / some_totals - 1)):.0e}")
    print(f"Peak memory of the one call: {peak_megabytes(jobs['One call']):.0f} MB")
