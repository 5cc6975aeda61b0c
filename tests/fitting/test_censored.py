import numpy as np
import pytest
from scipy import stats

import georel as gr
from georel.fitting.censored import SCIPY_NAMES


@pytest.mark.parametrize("family", SCIPY_NAMES)
@pytest.mark.parametrize(("size", "share_failing"), [(40, 0.6), (300, 0.05)])
def test_the_fit_matches_scipys_with_a_different_proof_load_for_each_test(family, size, share_failing):
    capacity = gr.Lognormal(1, cov=0.3).sample(size, seed=1)
    proof_load = np.quantile(capacity, share_failing) * np.linspace(0.9, 1.1, size)
    measured = np.minimum(capacity, proof_load)
    not_failed = capacity > proof_load

    model = stats.lognorm if family == "lognormal" else getattr(stats, SCIPY_NAMES[family])
    fixed = {"floc": 0} if model.shapes else {}
    theirs = model(*model.fit(stats.CensoredData.right_censored(measured, not_failed), **fixed))
    ours = gr.fit_censored(1000 * measured, not_failed, family=family)
    assert (ours.mean / 1000, ours.std / 1000) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-3)
