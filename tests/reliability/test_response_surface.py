import numpy as np
import pytest

import georel as gr
from limit_states import standard

TABLE_1 = {
    "E": gr.Lognormal(2.417e7, cov=0.06),
    "strength": gr.Normal(2.648e4, cov=0.10),
    "A": gr.Lognormal(0.07069, cov=0.05),
    "fs1": gr.Lognormal(34.32, cov=0.2),
    "fs2": gr.Lognormal(79.43, cov=0.2),
    "qp": gr.Lognormal(4707, cov=0.2),
    "P": gr.Gumbel(850, cov=0.15),
}


def settlement(E, A, fs1, fs2, qp, P):
    layers = [
        gr.ShaftLayer(10, friction=fs1, curve=gr.api_clay(0.7)),
        gr.ShaftLayer(14, friction=fs2, curve=gr.api_sand()),
    ]
    return gr.AxialPile(diameter=0.3, modulus=E, area=A, toe_resistance=qp, layers=layers).load_at(0.0254) - P


def crushing(strength, A, fs1, P):
    return strength - P / A


def soil(fs1, fs2, qp, P):
    return np.pi * 0.3 * (10 * fs1 + 14 * fs2) + 0.07069 * qp - P


@pytest.mark.parametrize("scheme", [1, 2])
@pytest.mark.parametrize(("g", "paper_runs"), [(settlement, (54, 103)), (crushing, (33, 43)), (soil, (33, 43))])
def test_huh_and_kwak_pile_matches_direct_form_in_few_runs(g, paper_runs, scheme):
    runs = []
    variables = {name: TABLE_1[name] for name in g.__code__.co_varnames[: g.__code__.co_argcount]}
    result = gr.response_surface(gr.Problem(lambda **x: runs.append(len(x["P"])) or g(**x), variables), scheme=scheme)
    assert result.beta == pytest.approx(gr.form(gr.Problem(g, variables)).beta, abs=0.01)
    assert result.calls == sum(runs) == result.steps[-1].calls <= 1.2 * paper_runs[scheme - 1]


@pytest.mark.parametrize("scheme", [1, 2])
@pytest.mark.parametrize(
    "g",
    [
        lambda x: 3 - x[0] - 0.1 * x[1] * x[0],
        lambda x: np.exp(0.4 * (3 - x[0])) - 1 + 0.1 * x[1],
        lambda x: 2.5 + 0.1 * (x[0] - x[1]) ** 2 - (x[0] + x[1]) / np.sqrt(2),
    ],
)
def test_zero_means_match_direct_form(g, scheme):
    problem = standard(2, g)
    assert gr.response_surface(problem, scheme=scheme).beta == pytest.approx(gr.form(problem).beta, abs=0.02)


def test_a_huge_composite_design_is_refused():
    problem = standard(20, lambda x: 10 - x.sum(axis=0))
    with pytest.raises(gr.InputError, match="Use scheme=1"):
        gr.response_surface(problem, scheme=2)
    assert gr.response_surface(problem, scheme=1).beta == pytest.approx(np.sqrt(5))


def test_no_failure_region_is_an_error():
    with pytest.raises(gr.ConvergenceError):
        gr.response_surface(standard(2, lambda x: 1 + (x**2).sum(axis=0)))
