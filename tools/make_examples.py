"""Write the synthetic tables in data/examples. None of their values is a measurement."""

import sys
from pathlib import Path

import make_site_example
import numpy as np
import pandas as pd

import georel as gr


def scatter(rng: np.random.Generator, mean: float, cov: float, size: int) -> np.ndarray:
    """Draw lognormal values."""
    return gr.Lognormal(mean, cov=cov).from_normal(rng.standard_normal(size))


def cpt(rng: np.random.Generator) -> pd.DataFrame:
    """Eight metres of firm clay over sand that grows denser with depth."""
    depth = np.arange(301) / 10
    trend = np.where(depth < 8, 0.6 + 0.08 * depth, 7 + 0.45 * (depth - 8))
    noise = np.convolve(scatter(rng, 1, 0.2, len(depth) + 4), np.ones(5) / 5, "valid")
    return pd.DataFrame({"depth (m)": depth, "qc (MPa)": (trend * noise).round(2)})


def pier_tests(rng: np.random.Generator) -> pd.DataFrame:
    """Equation 4 of Bong, Kim and Kim (2019), times a normal bias with their COV."""
    su, ratio, stubbiness = (rng.uniform(*ends, 30).round(2) for ends in [(15, 60), (0.2, 1), (0.08, 0.35)])
    capacity = gr.aggregate_pier_capacity(su=su, replacement_ratio=ratio, diameter_to_length=stubbiness)
    measured = (capacity * rng.normal(1, 0.119, 30)).round()
    return pd.DataFrame(
        {"su (kPa)": su, "replacement_ratio": ratio, "diameter_to_length": stubbiness, "measured (kPa)": measured}
    )


def plate_tests(rng: np.random.Generator) -> pd.DataFrame:
    """Hyperbolic curves whose asymptote is Vesic's capacity times a lognormal bias. A quarter stop early."""
    tests = []
    for number, bias in enumerate(scatter(rng, 1.3, 0.35, 24), start=1):
        soil = {"cohesion": round(rng.uniform(5, 20)), "friction_angle": round(rng.uniform(24, 33)), "unit_weight": 18}
        ultimate = bias * gr.bearing_capacity("vesic", width=0.3, shape="square", depth=0, **soil)
        share = np.linspace(0.08, rng.uniform(0.88, 0.95) if number % 4 else 0.5, 12)
        settlement = rng.uniform(2.5, 4.5) * share / (1 - share) * scatter(rng, 1, 0.02, 12)
        readings = {"pressure (kPa)": (share * ultimate).round(), "settlement (mm)": settlement.round(2)}
        names = ("cohesion (kPa)", "friction_angle (deg)", "unit_weight (kN/m3)")
        footing = {"width (m)": 0.3, "depth (m)": 0, **dict(zip(names, soil.values(), strict=True))}
        tests.append(pd.DataFrame({"test": f"synthetic {number}", **readings, **footing}))
    return pd.concat(tests)


def soil_samples(rng: np.random.Generator) -> pd.DataFrame:
    """Draw from the distributions of Table 5 of Kim, Hwang and Yoo (2016), about example means."""
    columns = {
        "unit_weight (kN/m3)": rng.normal(18, 1.8, 80),
        "cohesion (kPa)": scatter(rng, 25, 0.4, 80),
        "friction_angle (deg)": rng.normal(32, 6.4, 80),
    }
    return pd.DataFrame(columns).round(1)


def pile_tests(rng: np.random.Generator) -> pd.DataFrame:
    """Draw piles whose lognormal bias has a mean of 1.05 and a COV of 0.25 by method A, and 1.4 and 0.45 by B."""
    measured = scatter(rng, 3000, 0.5, 60)
    predicted = {
        f"predicted {name} (kN)": measured / scatter(rng, *bias, 60)
        for name, bias in [("A", (1.05, 0.25)), ("B", (1.4, 0.45))]
    }
    labels = {"test": [f"synthetic {n}" for n in range(1, 61)], "group": ["sand"] * 40 + ["clay"] * 20}
    return pd.DataFrame({**labels, "measured (kN)": measured, **predicted}).round()


def pile_database(rng: np.random.Generator) -> pd.DataFrame:
    """36 piles in sand and 30 in clay. Half are loaded to failure, and half to a proof load set by their size.

    The capacity is a size times three lognormal effects, of which each method sees one. So a method's bias does
    not depend on its prediction, but for one flaw: in clay, B exaggerates the size, and overrates large piles.
    """
    clay, count = np.arange(66) >= 36, 66
    size = scatter(rng, 1, 0.45, count)
    seen_by_a, seen_by_b, unseen = (scatter(rng, 1, cov, count) for cov in (0.25, 0.15, 0.2))
    capacity = 3000 * size * seen_by_a * seen_by_b * unseen
    a = 3000 * size * seen_by_a / 1.05
    b = 3000 * size ** np.where(clay, 1.6, 1) * seen_by_b / 1.4
    diameter = np.round(10 * np.sqrt(size)) / 20
    planned = np.where(np.arange(count) % 2, 3000 * size * rng.uniform(0.8, 1.1, count), np.inf)
    return pd.DataFrame(
        {
            "test": [f"synthetic {n}" for n in range(1, count + 1)],
            "group": np.where(clay, "clay", "sand"),
            "diameter (m)": diameter,
            "stiffness (kN/m)": np.round(3e7 * np.pi * diameter**2 / 4 / 20, -3),  # AE/L of concrete, 20 m long
            "measured (kN)": np.minimum(capacity, planned).round(-1),
            "failed": np.where(capacity <= planned, "yes", "no"),
            "predicted A (kN)": a.round(-1),
            "predicted B (kN)": b.round(-1),
            "capacity": capacity.round(-1),
        }
    )


def pile_curves(piles: pd.DataFrame) -> pd.DataFrame:
    """Hyperbolas that carry each pile's capacity at a settlement of a tenth of its diameter."""
    tests = []
    for pile in piles.to_dict("records"):
        # At a settlement of s tenths of the diameter, the load is capacity * 1.1 s / (s + 0.1).
        largest = 1.02 * pile["capacity"] if pile["failed"] == "yes" else pile["measured (kN)"]
        load = np.round(largest * np.array([0.2, 0.4, 0.6, 0.75, 0.85, 0.92, 0.97, 1]))
        settlement = 10 * pile["diameter (m)"] * load / (1.1 * pile["capacity"] - load)
        tests.append(pd.DataFrame({"test": pile["test"], "load (kN)": load, "settlement (mm)": settlement.round(2)}))
    return pd.concat(tests)


def pile_sites(rng: np.random.Generator) -> pd.DataFrame:
    """Eight sites of five piles, all loaded to failure. The bias has a COV of 0.30 between sites and 0.15 within."""
    sites = np.repeat(list("ABCDEFGH"), 5)
    site_bias = np.repeat(scatter(rng, 1.05, 0.30, 8), 5)
    predicted = scatter(rng, 3000, 0.4, 40)
    measured = predicted * site_bias * scatter(rng, 1, 0.15, 40)
    names = [f"synthetic {n}" for n in range(1, 41)]
    table = pd.DataFrame({"test": names, "site": sites, "measured (kN)": measured, "predicted (kN)": predicted})
    return table.round(-1)


def write_all(folder: Path) -> None:
    """Write each table as a CSV file, from a seed of its own."""
    makers = [cpt, pier_tests, plate_tests, soil_samples, pile_tests, pile_database, pile_sites]
    tables = {make.__name__: make(np.random.default_rng(seed)) for seed, make in enumerate(makers, start=1)}
    tables["pile_curves"] = pile_curves(tables["pile_database"])
    tables["pile_database"] = tables["pile_database"].drop(columns="capacity")  # no test reveals them all
    for name, table in tables.items():
        table.to_csv(folder / f"synthetic_{name}.csv", index=False, lineterminator="\n", float_format="%g")
    make_site_example.write_all(folder)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).resolve().parents[1] / "data/examples")
