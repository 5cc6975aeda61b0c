import numpy as np
import pandas as pd
import pytest

import georel as gr
from georel.runner.parameters import declared_parameters
from notebook_cells import NOTEBOOKS, code_cells, run_cell

QUICK = {
    "01": {"samples": 20_000},
    "02": {"samples": 50_000},
    "03": {"samples": 4000},
    "05": {"samples": 30_000, "trials": 5},
}
WORDS = {
    "layer_soils": ["sand", "sand"],
    "soil_family": "gamma",
    "load_family": "normal",
    "soil": "sand",
    "span": "200-300 m",
    "toe": "closed",
    "variance": "full",
    "criterion": "two-slope",
    "soil_columns": ["cohesion"],
    "section": "F3",
    "theory": "vesic",
    "theories": ["vesic"],
    "screen": 1.5,
    "max_terms": 1,
    "plate_width": 0.5,
    "target_probability": 0.3,
    "cpt_gaps": "zero",
    "sheet": "Second",
    "measured_column": "Other",
    "predicted_columns": ["Other"],
    "group_column": "Site",
}


def changed(value):
    if isinstance(value, list):
        return [changed(item) for item in value]
    return not value if isinstance(value, bool) else value + 1 + value // 2 if isinstance(value, int) else 0.85 * value


@pytest.fixture
def files(tmp_path):
    """For each notebook: inputs that let every parameter matter, then other values for those that concern files."""

    def saved(example, change):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        change(pd.read_csv(gr.data_path(f"examples/synthetic_{example}.csv"))).to_csv(path, index=False)
        return str(path)

    def with_other(example):
        return saved(example, lambda t: t.assign(Other=t.iloc[:, -1] * np.linspace(1, 2, len(t))))

    plates = saved("plate_tests", lambda t: t.iloc[:, :3].assign(Other=2 * t.iloc[:, 2]))
    rng = np.random.default_rng(1)
    footings = pd.DataFrame({"width": rng.uniform(1, 2, 20), "depth": 1, "unit_weight": 18, "friction_angle": 30})
    footings = footings.assign(
        measured=rng.uniform(500, 1500, 20), Other=rng.uniform(500, 1500, 20), Site=["a", "b"] * 10
    )
    for name, rows in [("one", footings), ("two", footings[:15])]:
        with pd.ExcelWriter(tmp_path / f"{name}.xlsx") as book:
            rows.to_excel(book, sheet_name="First", index=False)
            rows[:12].to_excel(book, sheet_name="Second", index=False)
    return {
        "02": (
            {
                "cpt": saved("cpt", lambda t: t.assign(Other=2 * t.iloc[:, 1]).drop(range(100, 120))),
                "cpt_gaps": "interpolate",
            },
            {"cpt": "", "cpt_options": {"names": {"qc": "Other"}}},
        ),
        "04": (
            {"plate_tests": plates, "plate_soil": saved("plate_tests", lambda t: t)},
            {
                "plate_tests": "",
                "plate_options": {"names": {"settlement": "Other"}},
                "plate_soil": saved("plate_tests", lambda t: t.assign(**{"depth (m)": 1})),
                "soil_samples": saved("soil_samples", lambda t: t[:40]),
            },
        ),
        "05": (
            {"tests": with_other("pier_tests")},
            {"tests": saved("pier_tests", lambda t: t[:20]), "read_options": {"names": {"measured": "Other"}}},
        ),
        "06": (
            {"tests": str(tmp_path / "one.xlsx"), "sheet": "First", "theories": ["hansen"], "samples": 50_000},
            {"tests": str(tmp_path / "two.xlsx"), "read_options": {"names": {"measured": "Other"}}},
        ),
    }


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_every_parameter_changes_something_shown(number, files):
    """A run resumes at the first cell that names the parameter. The scorecard only reports changes: left out."""
    start, others = files.get(number, ({}, {}))
    values = {name: parameter.default for name, parameter in declared_parameters(NOTEBOOKS[number]).items()}
    values |= QUICK.get(number, {}) | start
    cells = [cell for cell in code_cells(number)[1:] if "scorecard" not in cell.metadata.get("tags", [])]
    namespace, before, shown = dict(values), [], []
    for cell in cells:
        before.append(dict(namespace))
        shown.append(run_cell(cell, namespace))

    def differs(name, value):
        first = next(i for i, cell in enumerate(cells) if name in cell.source)
        namespace.clear()
        namespace.update(before[first] | {name: value})
        return any(run_cell(cells[i], namespace) != shown[i] for i in range(first, len(cells)))

    assert not differs("seed", values["seed"])
    trials = WORDS | others
    assert [
        name for name in values if not differs(name, trials[name] if name in trials else changed(values[name]))
    ] == []
