"""Problems with known answers, at module level so that worker processes can import them."""

import numpy as np
from scipy import stats

import georel as gr


def margin(R, Q):
    return R - Q


def standard(size, g):
    """A problem in `size` standard normals; g takes them as the rows of one array."""
    return gr.Problem(lambda **x: g(np.array(list(x.values()))), {f"x{i}": gr.Normal(0, std=1) for i in range(size)})


def lognormal_pair(correlation=0.0):
    """A problem and its exact β: ln R - ln Q is normal."""
    variables = {"R": gr.Lognormal(1700, cov=0.2), "Q": gr.Lognormal(850, cov=0.15)}
    variance = np.log(1.04) + np.log(1.0225) - 2 * np.log(1 + correlation * 0.2 * 0.15)
    beta = np.log(2 * np.sqrt(1.0225 / 1.04)) / np.sqrt(variance)
    return gr.Problem(margin, variables, correlation={("R", "Q"): correlation} if correlation else None), beta


TAIL = stats.norm.sf
SOLVERS = {
    "form": gr.form,
    "sorm": gr.sorm,
    "response_surface": gr.response_surface,
    "monte_carlo": lambda problem: gr.monte_carlo(problem, samples=2_000_000, seed=1),
    "importance_sampling": lambda problem: gr.importance_sampling(problem, seed=1),
    "subset_simulation": lambda problem: gr.subset_simulation(problem, seed=1),
    "analyze": lambda problem: gr.analyze(problem, seed=1),
}


def assert_estimates(result, pf):
    """Within four standard errors for a sampler, and 0.1 % otherwise."""
    assert abs(result.pf / pf - 1) <= (4 * result.cov if hasattr(result, "cov") else 1e-3)
