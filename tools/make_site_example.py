"""Write the synthetic site of notebook 07: one deep layer of sand. None of its values is a measurement."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import georel as gr


def site_cpt(rng: np.random.Generator) -> pd.DataFrame:
    """Draw a straight trend, plus Markov scatter of 1.4 MPa with a scale of fluctuation of 0.6 m."""
    depth = np.arange(601) / 20
    correlation = np.exp(-2 * 0.05 / 0.6)
    scatter = rng.standard_normal(len(depth))
    for i in range(1, len(depth)):
        scatter[i] = correlation * scatter[i - 1] + np.sqrt(1 - correlation**2) * scatter[i]
    return pd.DataFrame({"depth (m)": depth, "qc (MPa)": (6 + 0.25 * depth + 1.4 * scatter).round(2)})


def site_samples(rng: np.random.Generator) -> pd.DataFrame:
    """Twelve independent friction angles, lognormal with a mean of 34° and a COV of 0.08."""
    angles = gr.Lognormal(34, cov=0.08).from_normal(rng.standard_normal(12)).round(1)
    names = [f"synthetic {number}" for number in range(1, 13)]
    return pd.DataFrame({"sample": names, "depth (m)": [1.5, 3, 4.5, 6] * 3, "friction_angle (deg)": angles})


def write_all(folder: Path) -> None:
    """Write each table as a CSV file, from a seed of its own."""
    for seed, make in enumerate([site_cpt, site_samples], start=1):
        table = make(np.random.default_rng(seed))
        table.to_csv(folder / f"synthetic_{make.__name__}.csv", index=False, lineterminator="\n", float_format="%g")


if __name__ == "__main__":
    write_all(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1] / "data/examples")
