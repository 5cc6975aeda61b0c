import json

import numpy as np
import pytest
from scipy import stats

import georel as gr
from limit_states import TAIL, lognormal_pair, standard

# Each has a closed form.
HARD = {
    "100 variables": (100, lambda x: 52 - x.sum(axis=0), TAIL(5.2)),
    "100 variables, two regions": (100, lambda x: 52 - np.abs(x.sum(axis=0)), 2 * TAIL(5.2)),
    "20 regions": (10, lambda x: 5.5 - np.abs(x).max(axis=0), 20 * TAIL(5.5)),
    "outside a sphere": (10, lambda x: 50 - (x**2).sum(axis=0), stats.chi2.sf(50, 10)),
    "inside a small sphere": (3, lambda x: (x[0] - 4) ** 2 + x[1] ** 2 + x[2] ** 2 - 0.25, stats.ncx2.cdf(0.25, 3, 16)),
    "a corner": (4, lambda x: (2 - x).max(axis=0), TAIL(2) ** 4),
    "only a sign": (3, lambda x: np.where(x[0] > 5, -1.0, 1.0), TAIL(5)),
    "a staircase": (2, lambda x: np.ceil(4.5 - x[0]), TAIL(4.5)),
    "a hidden cliff": (2, lambda x: np.where(x[1] < -4.5, -1, 5.5 - x[0]), TAIL(4.5) + TAIL(5.5)),
    "a misleading slope": (2, lambda x: np.minimum(0.1 * (5.5 - x[0]), 50 * (4.8 - x[1])), TAIL(5.5) + TAIL(4.8)),
}


@pytest.mark.parametrize("name", HARD)
def test_hard_problems_within_a_tenth(name):
    size, g, pf = HARD[name]
    result = gr.analyze(standard(size, g), seed=1)
    assert result.pf == pytest.approx(pf, rel=0.1, abs=0) and result.calls <= 2_000_000


def reference_problem(entry):
    makers = {
        "normal": lambda v: gr.Normal(v["mean"], std=v["std"]),
        "lognormal": lambda v: gr.Lognormal(v["mean"], std=v["std"]),
        "uniform": lambda v: gr.Uniform.between(v["lower"], v["upper"]),
        "exponential": lambda v: gr.from_scipy(stats.expon(scale=1 / v["rate"])),
    }
    code = compile(entry["limit_state"], entry["name"], "eval")
    variables = {v["name"]: makers[v["distribution"]](v) for v in entry["variables"]}
    return gr.Problem(lambda **x: eval(code, {"np": np}, x), variables)


@pytest.mark.parametrize("seed", [1, 2])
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
