"""Limit states on threads, processes and a Dask cluster: crashes, cancelling, and Ctrl+C."""

import _thread
import multiprocessing
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pandas as pd
import pytest

import georel as gr
from limit_states import margin
from worker_models import VARIABLES, SolverError, always_crashes, crashes_first, crashes_when_strong

pytestmark = pytest.mark.filterwarnings("ignore:Active learning has not converged")
ON_PROCESSES = [pytest.param(name, marks=pytest.mark.slow) for name in ("processes", "dask")]


@pytest.fixture(scope="module")
def threads():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture(scope="module")
def dask():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "processes": True}
    with distributed.Client(**options, host="127.0.0.1", dashboard_address=None) as client:
        yield client


@pytest.fixture
def executor(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("executor", ON_PROCESSES, indirect=True)
def test_errors_that_cannot_be_sent_give_the_same_study_as_without_workers(executor, tmp_path):
    problem = gr.Problem(crashes_when_strong, VARIABLES, vectorized=False, undefined="safe")
    alone = gr.active_learning(problem, max_calls=18, log=tmp_path / "alone.csv")
    shared = gr.active_learning(problem, max_calls=18, log=tmp_path / "shared.csv", executor=executor)
    assert (shared.pf, shared.note) == (alone.pf, alone.note)
    notes = set(pd.read_csv(tmp_path / "shared.csv").note.dropna())
    assert notes == {"SolverError: solver exit 3 in work", "LicenceError: no licence"}


@pytest.mark.parametrize("executor", ON_PROCESSES, indirect=True)
@pytest.mark.parametrize("solver", [gr.monte_carlo, gr.response_surface, gr.active_learning])
def test_an_error_that_cannot_be_sent_is_raised_with_its_type_and_text(executor, solver):
    with pytest.raises(gr.GeorelError, match="SolverError: solver exit 3 in work") as caught:
        solver(gr.Problem(always_crashes, VARIABLES, vectorized=False), executor=executor)
    assert "always_crashes" in str(caught.value.__cause__)  # the worker's traceback
    assert executor.submit(abs, -1).result() == 1


@pytest.mark.parametrize("executor", ["threads", *ON_PROCESSES], indirect=True)
def test_after_one_task_fails_the_others_are_cancelled(executor, tmp_path):
    problem = gr.Problem(partial(crashes_first, folder=tmp_path), VARIABLES, vectorized=False)
    with pytest.raises((SolverError, gr.GeorelError), match="solver exit 3"):
        gr.monte_carlo(problem, samples=256, executor=executor)

    # Wait until the workers are idle.
    before = 0
    while before < (runs := len(list(tmp_path.iterdir()))):
        before = runs
        time.sleep(0.5)
    assert runs < 64


@pytest.mark.slow
@pytest.mark.parametrize("solver", [gr.monte_carlo, gr.active_learning])
def test_a_notebooks_function_is_refused_before_it_breaks_a_spawned_pool(processes, solver, monkeypatch):
    namespace = {"__name__": "__main__"}
    exec("def in_a_notebook(R, Q): return R - Q", namespace)
    monkeypatch.setattr(sys.modules["__main__"], "in_a_notebook", namespace["in_a_notebook"], raising=False)
    problem = gr.Problem(namespace["in_a_notebook"], VARIABLES)
    for whole in (problem, gr.series(gr.Problem(margin, VARIABLES), problem)):
        with pytest.raises(gr.InputError, match=r"in_a_notebook.*defined in a notebook.*Move the function to a \.py"):
            solver(whole, executor=processes)
    assert processes.submit(abs, -1).result() == 1


@pytest.fixture
def ctrl_c_enabled():
    """A shell starts a background job with Ctrl+C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_enabled")
@pytest.mark.parametrize("solver", [gr.monte_carlo, gr.active_learning])
def test_ctrl_c_does_not_wait_for_a_run_to_end(solver):
    """As Ctrl+C on Windows, `interrupt_main` does not end a wait on a lock."""
    first = threading.Lock()
    released = threading.Event()
    ended = []

    def slow(R, Q):
        if first.acquire(blocking=False):
            time.sleep(0.3)
            _thread.interrupt_main()
        released.wait(timeout=20)
        released.set()
        ended.append(R)
        return R - Q

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            solver(gr.Problem(slow, VARIABLES, vectorized=False), executor=pool)
        ended_before = len(ended)
        released.set()
    assert ended_before == 0 and len(ended) <= 4  # only the task under way was finished


def test_a_run_under_way_is_logged_although_another_stops_the_study(tmp_path):
    first = threading.Lock()
    started = threading.Event()
    finished = []

    def model(R, Q):
        if first.acquire(blocking=False):
            started.wait(timeout=20)
            return "no number"
        started.set()
        time.sleep(0.3)
        finished.append(R)
        return R - Q

    with ThreadPoolExecutor(2) as pool, pytest.raises(gr.InputError, match="one real number"):
        gr.active_learning(gr.Problem(model, VARIABLES, vectorized=False), executor=pool, log=tmp_path / "runs.csv")
    assert 1 <= len(finished) <= 3
    assert sorted(pd.read_csv(tmp_path / "runs.csv").R) == pytest.approx(sorted(finished))
