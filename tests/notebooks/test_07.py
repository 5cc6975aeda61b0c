import numpy as np
import pytest
from scipy import stats

import georel as gr
from notebook_cells import run_notebook
from notebook_checks import check_every_parameter_matters, check_panels, check_random_run, check_solutions, check_text

RANGES = {
    "unit_weight": (16.0, 21.0),
    "water_depth": (0.0, 8.0),
    "dead_load": (200.0, 5000.0),
    "live_load": (50.0, 2000.0),
    "load_covs": [(0.05, 0.15), (0.1, 0.4)],
    "footing_depth": (0.3, 3.0),
    "target_beta": (2.0, 4.5),
    "theory": {"eurocode7", *gr.THEORIES},
    "model_bias": (0.9, 1.5),
    "model_cov": (0.05, 0.4),
    "averaging_ratio": (0.0, 1.0),
    "lab_depths": [(0.0, 1.4), (1.5, 7.0)],
    "cpt_depths": [(0.0, 5.0), (8.0, 30.0)],
    "pile_load": (200.0, 2000.0),
    "pile_diameter": (0.25, 0.9),
    "pile_target_beta": (2.0, 4.0),
    "clay_depth": (0.0, 12.0),
    "pile_cov": (0.3, 0.6),
    "within_site_cov": (0.1, 0.3),
    "failure_loads": [(800.0, 3000.0)],
    "proof_loads": [(500.0, 2000.0), (500.0, 2000.0)],
    "planned_tests": (0, 8),
    "proof_ratio": (0.5, 1.5),
    "seed": (0, 999),
}
CLAY = "su (kPa)\n" + "\n".join(map(str, [62, 85, 71, 98, 77, 66, 90, 81, 74, 105]))


@pytest.fixture(scope="module")
def notebook():
    return run_notebook("07")


@pytest.mark.slow
def test_exercises_and_panels(notebook):
    check_text(notebook)
    assert "Caution" not in notebook["_text"] and "Synthetic samples and sounding" in notebook["_text"]
    check_solutions("07", notebook)
    check_panels(notebook)


@pytest.mark.slow
def test_the_width_holds_when_the_site_and_its_samples_are_simulated_from_first_principles(notebook):
    """The unknown mean and scatter, and the soil's average, are drawn apart; the notebook merges them into one t."""
    rng, size, n, width = np.random.default_rng(1), 1_000_000, notebook["count"], 1.9
    scatter = notebook["log_std"] * np.sqrt((n - 1) / rng.chisquare(n - 1, size))
    site_mean = rng.normal(notebook["log_mean"], scatter / np.sqrt(n))
    depth = (np.arange(200) + 0.5) / 200 * width / 2
    kept = np.exp(-2 * np.abs(depth[:, None] - depth) / notebook["scale"]).mean()
    phi = np.radians(np.minimum(np.exp(rng.normal(site_mean, scatter * np.sqrt(kept))), 50))
    n_q = np.exp(np.pi * np.tan(phi)) * np.tan(np.pi / 4 + phi / 2) ** 2  # Annex D, for a dry square
    pressure = 19 * n_q * (1 + np.sin(phi)) + 0.5 * 19 * width * 2 * (n_q - 1) * np.tan(phi) * 0.7
    model, dead, live = (
        gr.Lognormal(mean, cov=cov).from_normal(rng.standard_normal(size))
        for mean, cov in [(1, 0.2), (1260, 0.1), (460, 0.2)]
    )
    pf = np.mean(model * pressure * width**2 <= dead + live + 22 * width**2)
    assert gr.analyze(notebook["footing_problem"](width), seed=1, max_calls=200_000).pf == pytest.approx(pf, rel=0.07)


@pytest.mark.slow
def test_the_panel_agrees_with_form_and_more_samples_never_widen_the_footing(notebook):
    counts = [6, 12, 60]
    quick = notebook["quick_widths"](counts, notebook["scale"], 0.2)
    assert quick == pytest.approx([notebook["width_if"](count=n) for n in counts], rel=0.03)
    assert quick[0] > quick[1] > quick[2]


@pytest.mark.slow
def test_the_code_widths_are_those_of_required_width(notebook):
    for row, (code, strength) in zip(notebook["compared"][1:], notebook["formats"], strict=True):
        soil = {name: value for name, value in notebook["footing"](1, strength).items() if name != "width"}
        dead = 1200 + notebook["own_weight"](row["width"])
        exact = gr.required_width(code, "eurocode7", dead_load=dead, live_load=400, **soil)
        assert exact <= row["width"] < exact + 0.011


@pytest.mark.slow
def test_the_chance_of_three_passes_is_a_trivariate_normal_probability(notebook):
    prior, within = notebook["prior"], np.log1p(0.2**2)
    covariance = prior.log_std**2 - within + within * np.eye(3)
    chance = stats.multivariate_normal([-prior.log_mean] * 3, covariance, seed=1).cdf([0, 0, 0])
    assert notebook["chance_of_passing"](3, 1, 0.2) == pytest.approx(chance, abs=1e-3)
    assert notebook["pile_later"][2] < notebook["pile_now"][2]


@pytest.mark.slow
def test_undrained_strengths_get_no_averaging_from_the_synthetic_sounding(write):
    notebook = run_notebook("07", lab_file=str(write(CLAY)), lab_column="su", failure_loads=[1500.0], planned_tests=0)
    check_text(notebook)
    assert notebook["scale"] == np.inf and "a synthetic sounding says nothing" in notebook["_text"]
    assert "with 1 load test," in notebook["_text"] and "Undrained" in notebook["_text"]
    asd = notebook["compared"][1]["width"]
    pressure = (np.pi + 2) * 1.2 * notebook["typical"] + 19
    assert asd == pytest.approx(np.sqrt(1600 / (pressure / 3 - 22)), abs=0.01)


@pytest.mark.slow
def test_a_pile_beyond_its_evidence_is_a_caution_and_the_ends_of_a_range_are_named():
    light = {"dead_load": 100.0, "live_load": 20.0, "width_range": [1.5, 3.0]}
    notebook = run_notebook("07", **light, pile_load=936.0, failure_loads=[600.0], test_length=5.0, planned_tests=1)
    assert notebook["pile_now"][2] > notebook["longest"] - 2
    for words in ["sound deeper", "The test piles are 5 m long", "Every width tried is safer", "widths of 1.50 m,"]:
        assert words in notebook["_text"]
    assert "failure_loads = [600.0] (default [])" in notebook["_text"]


@pytest.mark.parametrize(
    ("table", "parameters", "message"),
    [
        ("friction_angle (deg)\n30\n32", {}, "at least 3 values, got 2"),
        ("friction_angle (deg)\n30\n30\n30", {}, "Every sample"),
        ("friction_angle\n30\n32\n35", {}, "add one to lab_column"),
        (CLAY, {"lab_column": "su", "cpt_depths": [40.0, 50.0]}, "check cpt_depths"),
        ("depth (m),su (kPa)\n1,50\n2,60\n3,70", {"lab_column": "su", "lab_depths": [5.0, 9.0]}, "holds no sample"),
    ],
)
def test_data_that_cannot_be_used_is_named(write, table, parameters, message):
    with pytest.raises(gr.InputError, match=message):
        run_notebook("07", lab_file=str(write(table)), **parameters)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "depths", "sounding", "layer", "count", "words"),
    [
        ("SHBG_PHI", [], "cpt4.gef", [7.5, 20.0], 26, "A square footing needs"),
        ("SHBG_PHI", [1.0, 5.0], "cpt.gef", [10.0, 18.0], 12, "set clay_depth"),
        ("TRIT_CU", [], "cpt.gef", [], 13, "No footing width between 0.5 and 15 m"),
        ("TRIT_CU", [8.0, 20.0], "CPT000000062229_IMBRO_A.gef", [], 8, "undrained strength"),
    ],
)
def test_portadown_and_the_gef_soundings(shared, column, depths, sounding, layer, count, words):
    lab = {"lab_file": str(shared / "samples/ags/portadown-lab-tests.ags"), "lab_column": column, "lab_depths": depths}
    notebook = run_notebook("07", **lab, cpt_file=str(shared / "samples/cpt" / sounding), cpt_depths=layer)
    check_text(notebook)
    assert notebook["count"] == count and words in notebook["_text"]
    assert "synthetic" not in notebook["_text"].split("Changed:")[0].lower()
    if not depths:
        check_panels(notebook, corners=0)
    else:  # choosing depths must not change how a sample's stages are counted
        assert set(notebook["strengths"]) < set(gr.read_lab_values(lab["lab_file"], column))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_random_parameters(seed):
    check_random_run("07", RANGES, seed)


@pytest.mark.slow
def test_every_parameter_changes_something_shown(write):
    table = gr.read_table(gr.data_path("examples/synthetic_site_cpt.csv"))
    table["Other (MPa)"] = 1.5 * table["qc (MPa)"]
    sounding = str(write(table.to_csv(index=False), "cpt.csv"))
    samples = "1,a,31,33\n2,b,33,36\n3,c,35,35\n4,c,34,38\n"
    header = "depth (m),Tube,friction_angle (deg),Other (deg)\n"
    start = {"lab_file": str(write(header + 4 * samples, "lab.csv")), "cpt_file": sounding, "water_depth": 1.5}
    start |= {"clay_depth": 5.0, "failure_loads": [1500.0], "proof_loads": [1200.0], "width_range": [1.0, 4.0]}
    others = {
        "lab_file": "",
        "lab_column": "Other",
        "lab_depths": [0.0, 3.0],
        "lab_options": {"names": {"sample": "Tube"}},
        "cpt_file": "",
        "cpt_depths": [2.0, 15.0],
        "cpt_options": {"names": {"qc": "Other"}},
        "width_range": [1.0, 1.2],
        "theory": "vesic",
    }
    check_every_parameter_matters("07", start, others)
