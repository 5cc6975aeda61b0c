import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import georel as gr
from limit_states import TAIL, assert_estimates, lognormal_pair, standard


@pytest.mark.parametrize(
    "sampler",
    [
        lambda problem, seed: gr.monte_carlo(problem, samples=30_000, seed=seed),
        lambda problem, seed: gr.importance_sampling(problem, samples=2_000, seed=seed),
        lambda problem, seed: gr.subset_simulation(problem, samples=500, runs=10, seed=seed),
    ],
    ids=["monte_carlo", "importance_sampling", "subset_simulation"],
)
@pytest.mark.slow
def test_intervals_cover_the_closed_form_95_times_in_100(sampler):
    problem, beta = lognormal_pair()
    intervals = np.array([sampler(problem, seed).interval for seed in range(200)])
    covered = np.sum((intervals[:, 0] <= TAIL(beta)) & (TAIL(beta) <= intervals[:, 1]))
    assert 181 <= covered <= 199  # 190 ± 3 binomial standard deviations


def test_no_failures_still_bound_pf():
    result = gr.monte_carlo(standard(1, lambda x: 1 + x[0] ** 2), samples=1000, seed=1)
    assert (result.pf, result.beta) == (0, np.inf)
    assert result.interval == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))


def test_stops_at_the_target_cov():
    result = gr.monte_carlo(lognormal_pair()[0], samples=1e9, target_cov=0.05, seed=1)
    assert 0.045 < result.cov <= 0.05


def test_memory_is_flat():
    problem = lognormal_pair()[0]
    gr.monte_carlo(problem, samples=10)
    tracemalloc.start()
    gr.monte_carlo(problem, samples=5_000_000, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3e6


def test_importance_sampling_covers_every_design_point():
    problem = standard(2, lambda x: 4 - np.abs(x[0]))
    assert_estimates(gr.importance_sampling(problem, seed=1), 2 * TAIL(4))
    centres = [{"x0": 4, "x1": 0}, {"x0": -4, "x1": 0}]
    assert_estimates(gr.importance_sampling(problem, centres=centres, seed=1), 2 * TAIL(4))


def test_samplers_say_when_nothing_fails():
    for sampler in (gr.importance_sampling, gr.subset_simulation):
        with pytest.raises(gr.ConvergenceError, match="no design point|no failure"):
            sampler(standard(1, lambda x: 1 + x[0] ** 2), seed=1)


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        from dask.distributed import Client

        with Client(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as client:
            yield client.get_executor()
    else:
        threads = request.param == "threads"
        with ThreadPoolExecutor(3) if threads else ProcessPoolExecutor(2, get_context("spawn")) as pool:
            yield pool


@pytest.mark.slow
def test_workers_do_not_change_the_result(executor):
    problem = lognormal_pair(0.3)[0]
    for solve, options in [
        (gr.monte_carlo, {"samples": 40_000, "seed": 1}),
        (gr.importance_sampling, {"samples": 1000, "seed": 1, "centres": [{"R": 1000, "Q": 1000}]}),
        (gr.subset_simulation, {"samples": 100, "runs": 2, "seed": 1}),
        (gr.response_surface, {}),
    ]:
        assert solve(problem, executor=executor, **options).pf == solve(problem, **options).pf


def test_a_lambda_cannot_go_to_a_process_pool():
    with ProcessPoolExecutor(1) as pool, pytest.raises(gr.InputError, match="defined with def"):
        gr.monte_carlo(standard(1, lambda x: x[0]), executor=pool)


def test_an_argument_that_has_no_effect_gets_a_warning():
    problem = gr.Problem(lambda x, limit: limit - x, {"x": gr.Normal(0, std=1), "limit": 3})
    assert gr.form(problem, start={"x": 2, "limit": 3}).beta == pytest.approx(3)
    with pytest.warns(gr.GeorelWarning, match="limit = 4 in start is not used"):
        gr.form(problem, start={"x": 2, "limit": 4})
    with pytest.warns(gr.GeorelWarning, match="y = 1 in each of centres is not used"):
        gr.importance_sampling(problem, centres=[{"x": 3, "y": 1}], seed=1)
    with pytest.warns(gr.GeorelWarning, match="step = 0.1 is not used"):
        gr.importance_sampling(problem, centres=[{"x": 3}], step=0.1, seed=1)
