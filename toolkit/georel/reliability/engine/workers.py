"""Running a limit state on an executor: threads, processes or a Dask cluster."""

import pickle
import sys
import traceback
import uuid
from collections.abc import Callable, Collection, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from georel.errors import GeorelError, InputError
from georel.reliability.engine.refusals import Outcome

# On Windows, Ctrl+C cannot interrupt a wait on a lock. It takes effect between waits of this many seconds.
LONGEST_WAIT = 0.2

PROCESS_POOL_REMEDY = (
    "Move the function to a .py file and import it from there. Or use a Dask client, which can send a notebook's "
    "functions, or a ThreadPoolExecutor if the model is an outside program."
)


class WorkerError(GeorelError):
    """Stands in for a model's exception that cannot be sent between processes. The message has its type and text."""


def error_text(error: BaseException) -> str:
    """Return an exception's type and text, the same whether or not it could be sent from a worker."""
    if isinstance(error, WorkerError):
        return str(error)
    return f"{type(error).__name__}: {error}"


def checked_executor(executor: Any, problem: object) -> Executor | None:
    """Return the executor to submit to, after checking that its workers can run the problem."""
    if executor is None:
        return None
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()
    if not hasattr(executor, "submit"):
        raise InputError(f"executor must be a pool such as ThreadPoolExecutor(4), got {executor!r:.80}.")
    if isinstance(executor, ProcessPoolExecutor):
        _check_process_pool(executor, problem)
    checked: Executor = executor
    return checked


def _check_process_pool(pool: ProcessPoolExecutor, problem: object) -> None:
    """Ask a worker to load the problem. A function is pickled by name only, and a task that fails to load kills it."""
    try:
        pickled = pickle.dumps(problem)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"A process pool needs a limit state defined with def at the top of a module: {error}. "
            f"{PROCESS_POOL_REMEDY}"
        ) from None
    trial = pool.submit(_why_unloadable, pickled)
    _wait_for_any([trial])
    if trial.result():
        raise InputError(
            f"The workers of this process pool cannot import the limit state ({trial.result()}). They do not see a "
            'function that is defined in a notebook, or under `if __name__ == "__main__":`. '
            f"{PROCESS_POOL_REMEDY}"
        )


def _why_unloadable(pickled: bytes) -> str:
    try:
        pickle.loads(pickled)
    except Exception as error:
        return error_text(error)
    return ""


def outcomes_as_completed(
    executor: Executor | None, jobs: Mapping[int, Callable[[], Outcome]], *, finish_started: bool = False
) -> Generator[tuple[int, Outcome], None, None]:
    """Run the jobs, and yield the key and the outcome of each as it ends.

    After a job fails, those that have not started are cancelled and its error is raised. With `finish_started`,
    the jobs under way are waited for and yielded first, so that no slow run is wasted.
    """
    if executor is None:
        for key, job in jobs.items():
            yield key, job()
        return

    batch = _Batch()
    waiting: dict[Future[_Reply], int] = {}
    failure: BaseException | None = None
    try:
        for key, job in jobs.items():
            waiting[executor.submit(partial(_run_on_worker, job, batch))] = key
        while waiting:
            for task in _wait_for_any(waiting):
                key = waiting.pop(task)
                try:
                    outcome = task.result().opened()
                except BaseException as error:  # also a lost worker, or a model that calls sys.exit
                    failure = failure or error
                    continue
                if outcome is not None:
                    yield key, outcome
            if failure is None:
                continue
            if not finish_started:
                break
            if _can_spare_started_jobs(executor) or isinstance(failure, GeorelError):
                waiting = {task: key for task, key in waiting.items() if not task.cancel()}
    finally:
        for task in waiting:
            task.cancel()
    if failure is not None:
        raise failure


def _can_spare_started_jobs(executor: Executor) -> bool:
    """Dask also cancels a job that is under way. That is worth it only if the model is wrong at every point."""
    return not type(executor).__module__.startswith("distributed")


def _wait_for_any(tasks: Collection[Future[Any]]) -> list[Future[Any]]:
    """Return the tasks that have ended, as soon as there is one."""
    while True:
        ended = [task for task in tasks if task.done()]
        if ended:
            return ended
        wait(tasks, timeout=LONGEST_WAIT, return_when=FIRST_COMPLETED)


@dataclass
class _Batch:
    """Threads share this, so they stop at once after a failure. `label` keeps Dask from reusing an old result."""

    failed: bool = False
    label: str = field(default_factory=lambda: uuid.uuid4().hex)


class _ErrorInTransit:
    """Holds an exception, and can always be pickled and unpickled, even if the exception cannot."""

    def __init__(self, error: Exception) -> None:
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        pickler = sys.modules.get("cloudpickle", pickle)  # on Dask, this also sends a class defined in a notebook
        pickled = b""
        with suppress(Exception):
            pickled = pickler.dumps(self.error)
        trace = "".join(traceback.format_exception(self.error))
        return _received, (pickled, type(self.error).__name__, str(self.error), trace)


def _received(pickled: bytes, kind: str, text: str, trace: str) -> _ErrorInTransit:
    try:
        error = pickle.loads(pickled)
        if str(error) != text:  # its class builds the message, and has now built it twice
            error.args = (text,)
    except Exception:
        error = WorkerError(f"{kind}: {text}")
    error.__cause__ = WorkerError(f"On the worker:\n{trace}")
    return _ErrorInTransit(error)


@dataclass(frozen=True)
class _Reply:
    """What a worker sends back: an outcome and its refusal, or only an error, or nothing if the job was skipped."""

    outcome: Outcome | None = None
    error: _ErrorInTransit | None = None

    def opened(self) -> Outcome | None:
        if self.error is None:
            return self.outcome
        if self.outcome is None:
            raise self.error.error
        return replace(self.outcome, refusal=self.error.error)


def _run_on_worker(job: Callable[[], Outcome], batch: _Batch) -> _Reply:
    if batch.failed:
        return _Reply()
    try:
        outcome = job()
    except Exception as error:
        batch.failed = True
        return _Reply(error=_ErrorInTransit(error))
    if outcome.refusal is None:
        return _Reply(outcome)
    return _Reply(replace(outcome, refusal=None), _ErrorInTransit(outcome.refusal))
