import json

import numpy as np
import pytest

import georel as gr
from limit_states import HARD, lognormal_pair, reference_problem, standard


@pytest.mark.parametrize("name", HARD)
@pytest.mark.slow
def test_hard_problems_within_a_tenth(name):
    size, g, pf = HARD[name]
    result = gr.analyze(standard(size, g), seed=1)
    assert result.pf == pytest.approx(pf, rel=0.1, abs=0) and result.calls <= 2_000_000


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.slow
def test_public_benchmark_problems_within_a_tenth(shared, seed):
    for entry in json.loads((shared / "reference/reliability-problems.json").read_text()):
        result = gr.analyze(reference_problem(entry), seed=seed)
        assert result.pf == pytest.approx(entry["pf"], rel=0.1, abs=0), entry["name"]
        assert result.calls <= 2_000_000


def test_verdicts_on_form():
    assert gr.analyze(lognormal_pair()[0], seed=1).form_agrees
    for g, reason in [
        (lambda x: 3 - np.abs(x[0]), "2 design points"),
        (lambda x: 2 + x[0] ** 2 - x[1], "not close to a plane"),
        (lambda x: np.where(x[0] > 2, -1.0, 1.0), "no design point"),
        (lambda x: 1 + x[0] ** 2, "No sample failed"),
    ]:
        result = gr.analyze(standard(2, g), seed=1)
        assert not result.form_agrees and reason in result.statement


def test_calls_are_all_counted_and_within_a_smaller_budget():
    sizes = []
    problem = standard(3, lambda x: sizes.append(x.shape[1]) or 5 - x[0])
    assert gr.analyze(problem, seed=1, max_calls=200_000).calls == sum(sizes) <= 200_000
