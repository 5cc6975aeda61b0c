import pytest

from notebook_cells import run_notebook
from notebook_checks import check_every_parameter_matters, check_panels, check_random_run, check_solutions, check_text

RANGES = {
    "load": (200.0, 3000.0),
    "load_cov": (0.05, 0.4),
    "safety_factor": (1.1, 4.0),
    "good_site_cov": (0.05, 0.3),
    "poor_site_cov": (0.1, 0.6),
    "target_beta": (1.5, 4.5),
    "load_factor": (1.1, 1.8),
    "seed": (0, 999),
}


def test_exercises_and_panels():
    notebook = run_notebook("00")
    check_text(notebook)
    check_solutions("00", notebook)
    check_panels(notebook)


def test_the_sentences_follow_the_parameters():
    text = run_notebook("00", good_site_cov=0.3, poor_site_cov=0.1, load_cov=0.2)["_text"]
    assert "The footing on the good site is" in text and "from knowing the load" in text
    assert "good_site_cov = 0.3 (default 0.1)" in text


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_random_parameters(seed):
    check_random_run("00", RANGES, seed)


@pytest.mark.slow
def test_every_parameter_changes_something_shown():
    check_every_parameter_matters("00")
