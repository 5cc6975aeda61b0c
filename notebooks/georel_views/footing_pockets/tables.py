"""The layouts of the tables."""

from collections.abc import Mapping

import pandas as pd

from georel.display import percent, save_table, show_table
from georel.foundations.footing_grid import FootingGrid, GridResult
from georel_views.footing_pockets.measures import WORDS, estimates

RULES = {  # the earlier neighbours, and the formula
    "": ("none: the first corner", "p"),
    "R": ("one, regular", "1 − q"),
    "A": ("one, on a pocket", "r"),
    "RR": ("two, both regular", "(1 − q) / 2"),
    "AA": ("two, both on pockets", "1 − (1 − r) / 2"),
    "RA": ("two, one of each", "(1 − q + r) / 2"),
}
NOISE_DIGITS = 12  # rounding there turns the arithmetic's 1e-17 into 0


def show_single_footing(means: Mapping[str, float], stds: Mapping[str, float], table_3: pd.DataFrame) -> None:
    """Show our footing's settlement (m) at each level of scatter beside the paper's; save ours as `single_footing`."""
    ours = 1000 * pd.DataFrame({"mean (mm)": means, "std (mm)": stds})
    ours["COV"] = (ours["std (mm)"] / ours["mean (mm)"]).round(NOISE_DIGITS)
    save_table(ours.rename_axis("example profile, scatter").reset_index(), "single_footing")

    theirs = table_3.set_index("scatter")
    beside = ours.round(NOISE_DIGITS - 3).rename_axis("Scatter")
    beside["Table 3, on another profile: mean (mm)"] = 10 * theirs["mean (cm)"]
    beside["Its COV"] = theirs["COV"]
    show_table(beside, labels={"mean (mm)": "Mean (mm)", "std (mm)": "Standard deviation (mm)"})


def show_rules(by_hand: Mapping[str, float], grid: FootingGrid, example: Mapping[str, float]) -> None:
    """Show the chance of a pocket after each kind of neighbours: by hand, by the package, and for an example."""
    by_package = {"": grid.pocket_probability} | {key: 1 - regular for key, regular in grid.transitions.items()}
    rows = [
        {
            "Earlier neighbours": neighbours,
            "Chance of a pocket": formula,
            "By hand": by_hand[key],
            "By the package": by_package[key],
            f"If p = {example['']:g} and q = {1 - example['R']:g}": example[key],
        }
        for key, (neighbours, formula) in RULES.items()
    ]
    show_table(pd.DataFrame(rows).round(NOISE_DIGITS))


def show_by_hand(
    by_hand: Mapping[str, float], pocket_share: float, sites: int, result: GridResult, samples: int
) -> None:
    """Show the four measures and the share of pockets as counted by hand, beside the package's."""
    rows = [
        (WORDS[name], percent(by_hand[name], samples=sites), percent(estimate.probability, samples=samples))
        for name, estimate in estimates(result).items()
    ]
    shares = percent(pocket_share, samples=sites), percent(result.pocket_share, samples=samples)
    rows.append(("A given footing is on a pocket", *shares))
    columns = ["Chance that", f"By hand, from {sites:,} sites", f"By the package, from {samples:,}"]
    show_table(pd.DataFrame(rows, columns=columns))


def show_hollow_points(sweeps: pd.DataFrame) -> None:
    """Fold the points of the sweeps whose p and q contradict each other, if there are any."""
    hollow = sweeps[sweeps["r below 0"]]
    if len(hollow):
        labels = {"sweep": "Input", "value": "Its value", "pocket share": "Share of footings on pockets"}
        folded = f"The hollow points, {len(hollow)} in all, and the share of pockets that they really have"
        show_table(hollow[["pocket share"]], labels=labels, folded=folded)


def show_pocket_sizes(cases: Mapping[str, tuple[FootingGrid, GridResult]], sites: int) -> None:
    """Show p, q and r of some grids, with the chance that some footing of each settles too far."""
    rows = [
        {
            "What is kept": name,
            "p": grid.pocket_probability,
            "q": grid.persistence,
            "r": round(1 - grid.transitions["A"], NOISE_DIGITS),
            WORDS["MXSP"]: percent(result.any_settlement.probability, samples=sites),
        }
        for name, (grid, result) in cases.items()
    ]
    show_table(rows)


def show_table_4(table_4: pd.DataFrame, means: pd.DataFrame, errors_away: pd.DataFrame) -> None:
    """Show the printed probabilities beside ours, which have a column for each kind of scatter."""
    table = pd.DataFrame({"Printed (%)": 100 * table_4["mean"]})
    for kind in means:
        table[f"{kind.capitalize()} (%)"] = 100 * means[kind]
        table[f"{kind.capitalize()}: standard errors away"] = errors_away[kind].round(1) + 0.0  # no -0
    show_table(table.rename(index=WORDS).rename_axis("Measure"))


def show_variances(both: pd.DataFrame) -> None:
    """Show the four measures under each kind of scatter, and save them as `variance`."""
    save_table(both.rename_axis("measure").reset_index(), "variance")
    labels = {"paper": "Reduced, as in the paper", "full": "Full", "ratio": "Full over reduced"}
    show_table(both.rename(index=WORDS).rename_axis("Probability that"), labels=labels)
