import numpy as np
import pandas as pd
import pytest

import georel as gr
from georel.display.output import OUTPUT_VARIABLE
from notebook_cells import run_notebook
from notebook_checks import (
    check_every_parameter_matters,
    check_panels,
    check_random_run,
    check_rows_can_fail,
    check_solutions,
    check_text,
)

RANGES = {
    "section": {"F1", "F2", "F3", "F4", "F5", "F6"},
    "theory": {*gr.THEORIES, "eurocode7"},
    "criterion": {"log-log", "minimum slope", "two-slope", "0.1B", "hyperbolic"},
    "unit_weight": (16.0, 22.0),
    "cohesion": (0.0, 60.0),
    "friction_angle": (22.0, 42.0),
    "soil_covs": [(0.02, 0.12), (0.1, 0.6), (0.03, 0.25)],
    "load_covs": [(0.05, 0.15), (0.1, 0.4)],
    "safety_factor": (2.0, 4.0),
    "resistance_factor": (0.25, 0.7),
    "target_beta": (2.0, 4.2),
    "resistance_bias": (0.8, 1.6),
    "resistance_cov": (0.15, 0.6),
    "dead_to_live": (0.5, 10.0),
    "seed": (0, 999),
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return tmp_path_factory.mktemp("saved")


@pytest.fixture(scope="module")
def notebook(saved):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(OUTPUT_VARIABLE, str(saved))
        return run_notebook("04")


def test_text_exercises_and_scorecard(notebook):
    check_text(notebook)
    check_solutions("04", notebook)
    check_rows_can_fail(notebook)
    assert "Caution" not in notebook["_text"]
    first_finding = notebook["_text"].split("Findings of this run\n")[1].splitlines()[0]
    assert "consistent with a hundredth" in first_finding and "the ranking reverses" in first_finding


def test_saved_tables_begin_with_their_released_columns(notebook, saved):
    released = {
        "ultimate_loads": "test|criterion|load|unit|basis|reach|note",
        "criteria": "criterion|extrapolated|measured|not reached|mean over hyperbolic|its COV",
        "bias": "theory|mean q_u (kPa)|least λ|most λ|mean λ|COV",
        "chi_square": "property|family|chi2|chi2_critical|chi2_p|verdict|ad_p|note",
        "sections": "section|theory|FS|β",
        "sensitivities": "variable|design point|α|∂β/∂mean|∂β/∂std|equation 8|from design point",
        "resistance_factors": "theory|λ|COV|published φ|φ by FOSM|φ by FORM",
        "formats": "format|design load (kN)|design resistance (kN)|utilisation|margin (kN)",
        "summary": "format|width (m)|safety factor|β, soil, FORM|β, soil, sampling|β, bias",
    }
    for name, columns in released.items():
        assert "|".join(pd.read_csv(saved / f"{name}.csv").columns).startswith(columns)


def test_the_beta_of_a_sized_footing_agrees_with_plain_sampling(notebook):
    """NumPy's own lognormals, for the bias of the resistance and of the two loads."""
    rng, row = np.random.default_rng(1), notebook["summary"].loc["ASD"]

    def lognormal(mean, cov):
        variance = np.log1p(cov**2)
        return rng.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), 1_000_000)

    dead, live = 5305 + 25 * 2 * row["width (m)"] ** 2, 500
    failed = 3 * (dead + live) * lognormal(1.13, 0.43) < dead * lognormal(1.05, 0.1) + live * lognormal(1.15, 0.2)
    assert row["β, bias"] == pytest.approx(gr.beta_from_pf(failed.mean()), abs=0.02)


def test_four_printed_loads_are_a_hundredth_and_the_ranking_reverses(notebook):
    loads = notebook["card"].table.query("quantity.str.endswith('load (kPa)')")
    assert list(loads.verdict) == ["differs", "differs", "reproduced"] * 2
    assert list(loads.reconstructed.dropna()) == pytest.approx([110.8, 156.7, 146.0, 225.9], abs=0.05)
    for name in "F1", "F4":
        assert notebook["as_printed"][name].idxmax() == notebook["on_equal_loads"][name].idxmin() == "PSFD"


def test_the_stored_soils_are_the_only_ones_that_the_search_finds(notebook):
    for name, soil in notebook["inferred_soils"].iterrows():
        assert notebook["matches"][name].iloc[:, :3].to_numpy().tolist() == [list(soil)]


def test_the_width_read_from_trials_is_that_of_required_width(notebook):
    for name, width in notebook["widths"].items():
        plan = notebook["footing"](width)
        del plan["width"], plan["length"]
        exact = gr.required_width(notebook["formats"][name], "terzaghi", length_ratio=1, **plan, **notebook["soil"])
        assert width == pytest.approx(exact, rel=1e-4)


def test_the_narrowest_width_is_found_where_a_far_wider_footing_fails_again(notebook):
    """In clay the depth factor fades as the footing widens, while its own weight stays."""
    site = pd.Series({"width": 1.0, "length": 1.0, "depth": 2.0, "dead_load": 5.0, "live_load": 0.0})
    clay = {"unit_weight": 19.0, "cohesion": 17.0, "friction_angle": 0.0}
    width = notebook["width_needed"](gr.asd(3), "hansen", clay, site)
    plans = notebook["footing"](np.array([0.99 * width, 1.01 * width, 100]), site)
    with gr.checks.generated_values():
        assert list(gr.check_design(gr.asd(3), "hansen", **plans, **clay).utilisation <= 1) == [False, True, False]


def test_a_case_with_nothing_random_is_refused_by_name():
    with pytest.raises(gr.InputError, match="soil_covs and load_covs"):
        run_notebook("04", soil_covs=[0, 0, 0], load_covs=[0, 0])


@pytest.mark.slow
def test_the_findings_say_that_the_calibration_does_not_use_your_tests():
    changed = run_notebook("04", plate_tests=str(gr.data_path("examples/synthetic_plate_tests.csv")))
    findings, bias = changed["_text"].split("Findings of this run")[1], changed["bias_of"]("terzaghi", "log-log")
    assert f"give Terzaghi a mean bias of {bias.mean():.2f}" in findings and "not from the tests" in findings


@pytest.mark.slow
def test_panels(notebook):
    check_panels(notebook)


@pytest.mark.slow
def test_a_well_known_soil_changes_the_verdicts_but_not_the_papers_case(notebook):
    changed = run_notebook("04", soil_covs=[0.05, 0.2, 0.05], resistance_cov=0.25, friction_angle=36.0)
    check_text(changed)
    assert "on your soil (γ = 19 kN/m³, c = 10 kPa, φ′ = 36°)" in changed["sizing"]
    assert "met by no format" in notebook["by_soil"] and "met by ASD, LRFD" in changed["by_soil"]
    assert changed["rebuilt"].equals(notebook["rebuilt"])


@pytest.mark.slow
def test_section_f1_stands_on_its_own_soil_and_misses_a_higher_target():
    changed = run_notebook("04", section="F1", theory="vesic", target_beta=3.5)
    check_text(changed)
    assert "By Vesic, section F1 on its inferred soil (γ = 20 kN/m³, c = 20 kPa, φ′ = 33°)" in changed["sizing"]
    assert "the target of 3.5 is met by no format" in changed["by_bias"]
    assert set(changed["card"].table.query("source == 'Table 11'").verdict) == {"inputs changed"}


@pytest.mark.slow
def test_ground_too_weak_for_some_formats_is_a_sentence():
    changed = run_notebook("04", friction_angle=0.0, cohesion=10.0)
    check_text(changed)
    assert "No width up to 100 m is enough under ASD and LRFD" in changed["sizing"]


@pytest.mark.slow
def test_real_plate_tests_that_reach_no_criterion(shared):
    samples = {"plate_tests": "a96-plate-tests.ags", "soil_samples": "portadown-lab-tests.ags"}
    files = {name: str(shared / "samples/ags" / file) for name, file in samples.items()}
    changed = run_notebook("04", soil_columns=["SHBG_PHI"], **files)
    check_text(changed)
    assert set(changed["every"].basis) == {"not reached"} and len(changed["fitted"].sample) == 26


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_random_parameters(seed):
    check_random_run("04", RANGES, seed)


@pytest.mark.slow
def test_every_parameter_changes_something_shown(tmp_path):
    def saved(name, table):
        table.to_csv(tmp_path / name, index=False)
        return str(tmp_path / name)

    plates = pd.read_csv(gr.data_path("examples/synthetic_plate_tests.csv"))[:72]
    samples = pd.read_csv(gr.data_path("examples/synthetic_soil_samples.csv"))
    start = {
        "plate_tests": saved("plates.csv", plates.iloc[:, :3].assign(Other=2 * plates.iloc[:, 2])),
        "plate_soil": saved("soil.csv", plates),
    }
    others = {
        "plate_tests": saved("fewer.csv", plates[:48]),
        "plate_options": {"names": {"settlement": "Other"}},
        "plate_soil": saved("deeper.csv", plates.assign(**{"depth (m)": 1})),
        "soil_samples": saved("samples.csv", samples[:40]),
        "plate_width": 0.5,
        "criterion": "two-slope",
        "soil_columns": ["cohesion"],
        "section": "F3",
        "theory": "vesic",
    }
    check_every_parameter_matters("04", start, others)
