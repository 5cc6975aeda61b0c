import re
from unittest.mock import patch

import numpy as np
import pytest
from scipy import integrate, stats

import georel as gr
from georel_views.site_design import read_samples
from notebook_cells import code_cells, run_cell, run_notebook, tagged
from notebook_checks import (
    check_every_parameter_reaches_the_answer,
    check_panels,
    check_random_run,
    check_solutions,
    check_text,
)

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
    "allowable_settlement": (0.015, 0.08),
    "settlement_target_beta": (0.0, 2.5),
    "settlement_cov": (0.1, 0.8),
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
ANGLES = [36, 37.5, 35, 38, 36.5, 34.5, 37, 36, 35.5, 38.5]
STRENGTHS = [62, 85, 71, 98, 77, 66, 90, 81, 74, 105]


def without_simulation():
    """FORM stands in for the simulation that confirms a width, which is most of a run's time."""
    return patch.object(gr, "analyze", lambda problem, **_: gr.form(problem))


def answers(**parameters):
    """A run as far as its findings, without the cells that only draw."""
    notebook = {}
    with without_simulation():
        for cell in code_cells("07"):
            if not tagged(cell, "panel") and not tagged(cell, "exercise"):
                run_cell(cell, notebook)
            if tagged(cell, "parameters"):
                notebook |= parameters
    notebook["_text"] = "\n".join(["Findings of this run", *notebook["run"].listed])
    check_text(notebook)
    return notebook


@pytest.fixture
def site(write):
    """The files of a synthetic site. A layer is its top, its bottom and its cone resistance in MPa."""

    def files(cone, *layers, sounded=(0, 25), sampled=(1, 2.8), clay=False, noise=0.15):
        depth = np.arange(sounded[0], sounded[1] + 0.01, 0.05)
        values = np.full(len(depth), float(cone))
        for top, bottom, value in layers:
            values[(depth >= top) & (depth < bottom)] = value
        values *= np.exp(noise * np.random.default_rng(1).normal(size=len(depth)))
        sounding = "depth (m),qc (MPa)\n" + "".join(f"{z:.2f},{q:.3f}\n" for z, q in zip(depth, values, strict=True))
        column, unit, strengths = ("su", "kPa", STRENGTHS) if clay else ("friction_angle", "deg", ANGLES)
        rows = zip(np.linspace(*sampled, 10), strengths, strict=True)
        samples = f"depth (m),{column} ({unit})\n" + "".join(f"{z:.2f},{value}\n" for z, value in rows)
        paths = {"lab_file": str(write(samples, "lab.csv")), "cpt_file": str(write(sounding, "cpt.csv"))}
        return paths | {"lab_column": column}

    return files


@pytest.fixture(scope="module")
def notebook():
    return run_notebook("07")


@pytest.mark.slow
def test_exercises_and_panels(notebook):
    check_text(notebook)
    assert "Caution" not in notebook["_text"] and "are synthetic" in notebook["run"].listed[0]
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
    for row, (code, strength) in zip(notebook["designs"][1:], notebook["formats"], strict=True):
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
def test_settlement_governs_the_default_footing(notebook):
    assert notebook["design"] == {"bearing_width": 2.5, "settlement_width": 5.65, "width": 5.65}
    assert "bearing_width,settlement_width,width,pile_length\n2.5,5.65,5.65,24.2\n" in notebook["_text"]
    assert "Settlement governs" in notebook["run"].listed[0] and "about 48 mm" in notebook["run"].listed[0]
    assert len(notebook["run"].listed) == 4 and notebook["pile_length"] == 24.2


def schmertmann(cpt, width, load):
    """In 50 years, by the textbook's formula on the raw readings of the default site."""
    net = load / width**2 + 22 - 19
    peak_depth = 1 + width / 2
    peak = 0.5 + 0.1 * np.sqrt(net / (19 * peak_depth - 9.81 * max(peak_depth - 4, 0)))
    depth = np.linspace(1, 1 + 2 * width, 2001)
    compliance = 1 / (2.5 * np.interp(depth, cpt.depth, cpt.cone_resistance))
    corners = [1, peak_depth, depth[-1]]
    fixed = integrate.trapezoid(np.interp(depth, corners, [0.1, 0, 0]) * compliance, depth)
    per_peak = integrate.trapezoid(np.interp(depth, corners, [0, 1, 0]) * compliance, depth)
    return np.maximum(1 - 0.5 * 19 / net, 0.5) * (1 + 0.2 * np.log10(500)) * net * (fixed + peak * per_peak)


@pytest.mark.slow
def test_the_width_for_settlement_has_its_target_in_an_independent_simulation(notebook):
    assert notebook["settlements"][1] == pytest.approx(schmertmann(notebook["cpt"], 2.5, 1600), rel=0.01)
    rng = np.random.default_rng(1)
    model, dead, live = (
        gr.Lognormal(mean, cov=cov).from_normal(rng.standard_normal(200_000))
        for mean, cov in [(1, 0.4), (1260, 0.1), (460, 0.2)]
    )
    width = notebook["settlement_width"]
    chances = [
        np.mean(model * schmertmann(notebook["cpt"], b, dead + live) > 0.025) for b in (width + 0.05, width - 0.1)
    ]
    assert chances[0] < stats.norm.sf(1.5) < chances[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ground", "options", "parameters", "words"),
    [
        ((15, (3.5, 9, 0.5)), {}, {}, "soft or clay-like ground from 3.5 to"),  # a crust
        ((10, (7, 20, 0.6)), {}, {}, "settles little enough.*ground from 7 to"),  # below the zone for bearing
        ((12, (5, 5.5, 0.6)), {}, {}, "wide enough to limit settlement.*ground from 5 to 5.5"),
        ((18, (0, 3.5, 2.5)), {"sampled": (4, 8)}, {}, "clearly weaker than the samples"),
        ((10,), {"sampled": (10, 14)}, {"cpt_file": ""}, "taken from 10 to 14 m"),
        ((10,), {}, {"clay_depth": 3.0, "cpt_depths": ["7", "20"]}, "clay from 1 to 3 m.*cpt_depths puts from 7"),
        ((1.3, (3, 8, 0.3)), {"clay": True}, {"clay_depth": 0.8}, "clay ends above the base.*soft"),
    ],
)
def test_ground_in_conflict_gets_no_width(site, ground, options, parameters, words):
    notebook = answers(**site(*ground, **options) | parameters)
    first = notebook["run"].listed[0]
    assert notebook["design"]["width"] is None and first.startswith("No footing width is recommended")
    assert re.search(words, first) and "codes" not in notebook["_text"]


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0, 0.3])
def test_good_ground_over_a_soft_layer_far_below_raises_no_alarm(site, noise):
    layers = [(13, 18, 0.5)] if noise else []  # without either, the sounding is one number throughout
    notebook = answers(**site(12, *layers, noise=noise), pile_load=250.0)
    assert notebook["run"].listed[0].startswith("The square footing must be") and 3.5 < notebook["width"] < 4.5
    assert notebook["pile_length"] and not re.search("Caution|not checked|clay", notebook["run"].listed[0])
    assert "Caution" not in notebook["_text"] and "takes soft" not in notebook["_text"]


@pytest.mark.slow
def test_a_few_widths_that_pass_just_above_a_soft_layer_are_found(site):
    notebook = answers(**site(11.2, (9.3, 14, 0.3), noise=0))
    betas = [notebook["beta_of"](notebook["settlement_problem"](width)) for width in (3.95, notebook["width"], 4.45)]
    assert betas[0] < 1.5 <= betas[1] and betas[2] < 1.5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sounded", "words", "settlement_checked"),
    [((2.5, 6), "The ground from 1 to 2.5 m and from 6 to", True), ((12, 25), "Settlement is not checked", False)],
)
def test_ground_that_the_sounding_misses_is_named_first(site, sounded, words, settlement_checked):
    notebook = answers(**site(10, sounded=sounded))
    assert notebook["run"].listed[0].startswith(words) and "was not checked" in notebook["run"].listed[0]
    assert notebook["width"] and (notebook["settlement_width"] is not None) == settlement_checked


@pytest.mark.slow
def test_clay_without_indices_or_a_sounding(write):
    notebook = answers(lab_file=str(write(CLAY)), lab_column="su", failure_loads=[1500.0])
    first = notebook["run"].listed[0]
    assert (
        first.startswith("Consolidation is not checked") and "sounding is synthetic" in first and "no depths" in first
    )
    assert notebook["scale"] == np.inf and notebook["settlement_width"] is None and notebook["pile_length"] is None
    pressure = (np.pi + 2) * 1.2 * notebook["typical"] + 19
    assert notebook["designs"][1]["width"] == pytest.approx(np.sqrt(1600 / (pressure / 3 - 22)), abs=0.01)


@pytest.mark.slow
def test_clay_with_indices_is_sized_for_consolidation(site):
    clay = {"clay_indices": ["0.7", "0.2", "0.02"], "clay_ocr": 6.0, "clay_depth": 25.0}
    notebook = answers(**site(1.3, clay=True), **clay, pile_load=300.0)
    assert "25 mm by consolidation" in notebook["run"].listed[0] and "not checked" not in notebook["run"].listed[0]

    # At this width the clay is only recompressed. The stress is Boussinesq's, summed over point loads.
    width = notebook["width"]
    below = np.linspace(0.2, 24, 239)
    x = (np.arange(60) + 0.5) / 60 * width / 2
    distance = np.sqrt(x[:, None, None] ** 2 + x[:, None] ** 2 + below**2)
    share = np.mean(3 * below**3 / (2 * np.pi * distance**5), axis=(0, 1)) * width**2
    below = np.concatenate([[0], below])
    added = np.concatenate([[1], share]) * (1600 / width**2 + 3)
    stress = 19 * (1 + below) - 9.81 * np.maximum(below - 3, 0)
    expected = integrate.trapezoid(0.02 / 1.7 * np.log10(1 + added / stress), below)
    assert notebook["settlement"](width, 1600) == pytest.approx(expected, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ground", "parameters", "words", "recommended"),
    [
        ((0.9,), {"pile_load": 60.0}, "takes for sand", False),
        ((15, (0, 12, 0.4)), {"clay_depth": 12.0, "clay_ocr": 10.0}, "more than the strength", False),
        ((20, (6, 12, 0.5)), {"pile_load": 250.0}, "close under the toe, from 6", True),
    ],
)
def test_the_pile_is_checked_against_the_sounding(site, ground, parameters, words, recommended):
    notebook = answers(**site(*ground), **parameters, width_range=[2.0, 3.0])
    assert words in notebook["run"].listed[1] and (notebook["pile_length"] is not None) == recommended


@pytest.mark.slow
def test_a_pile_beyond_its_evidence_and_a_footing_at_the_end_of_its_range():
    light = {"dead_load": 100.0, "live_load": 20.0, "width_range": [1.5, 3.0]}
    notebook = answers(**light, pile_load=936.0, failure_loads=[600.0], test_length=5.0, planned_tests=1)
    assert notebook["pile_now"].length > notebook["longest"] - 2 and notebook["width"] == 1.5
    for words in ["sound deeper", "test piles differ", "narrowest in width_range", "widths of 1.50 m."]:
        assert words in notebook["_text"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"allowable_settlement": 25.0}, "25 mm is 0.025"), ({"clay_indices": [0.2]}, "3 value")],
)
def test_parameters_that_cannot_be_used_are_named(parameters, message):
    with pytest.raises(gr.InputError, match=message):
        run_notebook("07", **parameters)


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


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("sample,depth (cm),phi (deg)\na,100,30\na,120,32\nb,200,\nc,300,34\nd,400,35", {}),
        ("Level,phi (deg)\n1.1,31\n2,\n3,34\n4,35", {"names": {"depth": "Level (m)"}}),
    ],
)
def test_each_sample_keeps_its_own_depth(write, table, options):
    samples = read_samples(str(write(table)), "phi", [], options)
    assert samples.strengths.tolist() == [31, 34, 35] and samples.depths == pytest.approx([1.1, 3, 4])


@pytest.mark.parametrize(
    ("column", "depths", "count"), [("SHBG_PHI", [], 26), ("SHBG_PHI", [1.0, 5.0], 12), ("TRIT_CU", [8.0, 20.0], 8)]
)
def test_the_samples_of_portadown(shared, column, depths, count):
    samples = read_samples(str(shared / "samples/ags/portadown-lab-tests.ags"), column, depths, {})
    assert samples.used.sum() == count and np.isfinite(samples.depths).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sounding", "parameters", "words"),
    [
        ("cpt4.gef", {"clay_depth": 7.0, "water_depth": 1.0, "cpt_depths": [7.0, 20.0]}, "clay from 1 to 7 m"),
        (
            "CPT000000062229_IMBRO_A.gef",
            {"cpt_depths": [0.5, 3.0], "water_depth": 1.5, "dead_load": 3e3, "live_load": 1e3, "footing_depth": 1.5},
            "soft or clay-like ground from 3.5 to",
        ),
    ],
)
def test_real_soundings_with_soft_ground_get_no_width(shared, site, sounding, parameters, words):
    notebook = answers(**site(10) | {"cpt_file": str(shared / "samples/cpt" / sounding)}, **parameters)
    assert notebook["width"] is None and words in notebook["run"].listed[0] and notebook["pile_length"]
    assert "synthetic" not in notebook["_text"]


@pytest.mark.slow
def test_the_figures_and_panels_of_a_site_with_no_answer(write):
    scattered = "su (kPa)\n5\n20\n90\n300"
    with without_simulation():
        notebook = run_notebook("07", lab_file=str(write(scattered)), lab_column="su", width_range=[0.5, 2.0])
    check_text(notebook)
    check_panels(notebook, corners=0)
    assert notebook["run"].listed[0].startswith("No footing width is recommended: none from 0.5 to 2 m")


@pytest.mark.slow
def test_random_parameters():
    with without_simulation():
        check_random_run("07", RANGES, 0)


@pytest.mark.slow
def test_every_parameter_reaches_the_answer(write):
    table = gr.read_table(gr.data_path("examples/synthetic_site_cpt.csv")).query("`depth (m)` <= 20")
    table["Other (MPa)"] = 1.5 * table["qc (MPa)"]
    sounding = str(write(table.to_csv(index=False), "cpt.csv"))
    samples = "1,a,31,33\n2,b,33,36\n3,c,35,35\n4,c,34,38\n"
    header = "depth (m),Tube,friction_angle (deg),Other (deg)\n"
    start = {"lab_file": str(write(header + 4 * samples, "lab.csv")), "cpt_file": sounding, "water_depth": 1.5}
    start |= {"width_range": [1.8, 4.5], "allowable_settlement": 0.06, "planned_tests": 0}
    others = {
        "lab_file": "",
        "lab_column": "Other",
        "lab_depths": [0.0, 2.0],
        "lab_options": {"names": {"friction_angle": "Other"}},
        "cpt_file": "",
        "cpt_depths": [4.0, 15.0],
        "cpt_options": {"names": {"qc": "Other"}},
        "width_range": [1.7, 4.4],
        "theory": "vesic",
        "clay_depth": 3.0,
        "clay_indices": [0.8, 0.2, 0.02],
        "failure_loads": [1500.0],
        "proof_loads": [1200.0],
        "averaging_ratio": 0.1,
        "model_cov": 0.4,
        "load_covs": [0.3, 0.4],
        "water_depth": 0.0,
    }
    # A trial resumes at the first cell that names its parameter, so leave out the checks, which name nearly all.
    cells = code_cells("07")
    set_up = next(cell for cell in cells if "run = Run(" in cell.source)
    set_up.source = set_up.source[: set_up.source.index("checks.lengths")]
    with without_simulation(), patch("notebook_checks.code_cells", lambda _: cells):
        check_every_parameter_reaches_the_answer("07", start, others)
