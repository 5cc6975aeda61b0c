"""Every criterion on real pile tests: python tests/benchmarks/real_load_tests.py [FOLDER].

The folder holds driven-pile-curves.csv and driven-piles.csv (Olson's database, as compiled in groundworkai/mlgeo).
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import georel as gr
from measure import print_table

SAMPLES = Path(__file__).resolve().parents[3] / "shared/samples/load-tests"
INCH, KIP = 0.0254, 4.448222


def plunged(test):
    """From the raw readings, without the envelope: a quarter more settlement after 99 % of the largest load."""
    near_peak = np.argmax(test.load >= 0.99 * test.load.max())
    return test.settlement.max() > 1.25 * test.settlement[near_peak]


def main(folder=SAMPLES):
    curves, piles = (Path(folder) / name for name in ("driven-pile-curves.csv", "driven-piles.csv"))
    if not (curves.exists() and piles.exists()):
        print(f"Left out: {curves.name} and {piles.name} are not in {folder}.")
        return
    tests, piles = gr.read_load_tests(curves), pd.read_csv(piles, index_col="test")
    width, stiffness = piles["diameter (in)"] * INCH, piles["AE_over_L (kip/in)"] * KIP / INCH
    table = gr.ultimate_loads(tests, width=width, stiffness=stiffness)
    failed = [name for name, test in tests.items() if plunged(test)]
    davisson = table[table.criterion == "Davisson"].set_index("test").load
    print(f"\n{len(tests)} of {len(piles)} records read.")
    print(f"{len(failed)} piles plunged, and {davisson[failed].notna().sum()} of them have a Davisson load.")
    rows = []
    for criterion, found in table.groupby("criterion", sort=False):
        low = found[found.load < 0.5 * found.largest_load]
        counts = [(found.basis == basis).sum() for basis in ("measured", "extrapolated", "not reached")]
        over_davisson = (found.set_index("test").load / davisson).median()
        rows.append(
            [criterion, *counts, (found.load <= 0).sum(), len(low), (low.note == "").sum(), f"{over_davisson:.2f}"]
        )
    header = ["Criterion", "Measured", "Extrapolated", "Not reached", "Zero or less", "Under half the largest load"]
    print_table([*header, "Of those, without a note", "Median over Davisson"], rows)


if __name__ == "__main__":
    main(*sys.argv[1:2])
