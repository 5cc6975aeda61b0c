import pytest

from georel.reliability.active_learning import active_learning
from limit_states import TAIL, lognormal_pair


def test_correlated_lognormals_against_the_closed_form():
    problem, beta = lognormal_pair(0.4)
    result = active_learning(problem)
    assert result.converged and result.calls <= 100
    assert result.pf == pytest.approx(TAIL(beta), rel=0.05)
    assert result.plot().lines[0].get_xdata()[-1] == result.calls == len(result.runs)
