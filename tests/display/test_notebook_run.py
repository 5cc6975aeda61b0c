import warnings
from pathlib import Path

import numpy as np
import pytest

import georel as gr
from georel.display import Exercise, Run, notebook_run


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    for module in ("notebook_run", "output"):
        monkeypatch.setattr(f"georel.display.{module}.display", lambda bundle, **how: bundles.append((bundle, how)))
    monkeypatch.setattr(notebook_run, "_places", set())
    with warnings.catch_warnings():
        yield bundles


@pytest.mark.parametrize(
    ("number", "name", "given", "wanted"),
    [
        ("03", "grid_from_footing", "false", False),
        ("03", "grid_from_footing", "True", True),
        ("03", "grid_from_footing", 0, False),
        ("03", "samples", 1e5, 100_000),
        ("03", "width", 3, 3.0),
        ("03", "width", np.float64(2.5), 2.5),
        ("03", "unit_weights", "[17, 20.5]", [17.0, 20.5]),
        ("03", "unit_weights", (17, 20.5), [17.0, 20.5]),
        ("03", "unit_weights", np.array([17, 20.5]), [17.0, 20.5]),
        ("06", "tests", Path("my.csv"), "my.csv"),
        ("06", "sheet", 2024, "2024"),
        ("06", "read_options", "{header_row: 3}", {"header_row": 3}),
    ],
)
def test_parameters_get_the_type_of_their_default(shown, number, name, given, wanted):
    namespace = {name: given}
    Run(number, namespace)
    assert repr(namespace[name]) == repr(wanted)


@pytest.mark.parametrize(
    ("name", "given"), [("grid_from_footing", "perhaps"), ("rows", 2.5), ("width", "2 m"), ("width", True)]
)
def test_what_cannot_be_converted_is_refused(shown, name, given):
    with pytest.raises(gr.InputError, match=name):
        Run("03", {name: given})


def test_findings_reach_the_top_with_the_changes_and_cautions_as_text(shown):
    notebook_run.opening()
    this_run = Run("06", {"tests": "<b>.csv", "seed": "1"})
    for _ in range(2):
        warnings.warn("Is that mm?", gr.GeorelWarning, stacklevel=1)
    this_run.findings("φ < 1", "")
    (top, how), (here, _) = shown[-2:]
    assert top == here and how["update"] and how["display_id"] == shown[1][1]["display_id"]
    wanted = ["- φ < 1", "- Caution: Is that mm?", "Changed: tests = '<b>.csv' (default '')."]
    assert top["text/plain"].splitlines()[1:] == wanted
    assert "&lt;b&gt;.csv" in top["text/html"] and "φ &lt; 1" in top["text/html"]


def test_an_exercise_says_right_too_high_or_too_low():
    exercise = Exercise(lambda: -2.0, "mind the sign.")
    verdicts = [exercise.verdict(answer) for answer in (-2.03, np.array([-2.0]), 2, -2.1)]
    assert verdicts == ["Right.", "Right.", "Too high. Hint: mind the sign.", "Too low. Hint: mind the sign."]
    for answer in ("2", float("nan"), [1, 2]):
        with pytest.raises(gr.InputError, match="Your answer"):
            exercise.verdict(answer)


def test_an_untouched_starter_computes_nothing(shown):
    Exercise(lambda: 1 / 0, "").check(...)
    assert shown[0][0]["text/plain"].startswith("Not answered yet")


def test_a_whole_result_as_an_answer_gets_advice(shown):
    result = gr.form(gr.Problem(lambda x: 2 - x, {"x": gr.Normal(0, std=1)}))
    Exercise(lambda: 2, "").check(result)
    assert "whole FormResult" in shown[0][0]["text/plain"] and ".beta" in shown[0][0]["text/plain"]


def test_the_findings_say_when_a_changed_parameter_does_not_reach_the_answer(shown):
    this_run = Run("03", {"width": 3.5})
    this_run.findings("Safe.", not_in_answer={"width": "Switch it on.", "rows": "Unchanged, so not named."})
    assert this_run.listed == ["Safe.", "The first finding does not depend on width, which you changed. Switch it on."]


def test_a_name_that_is_no_notebook_is_explained(shown):
    with pytest.raises(gr.InputError, match="'08' cannot be found"):
        Run("08", {})
