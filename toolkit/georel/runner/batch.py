"""The jobs of one `georel run`, several at a time, into one results folder."""

import sys
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

from jupyter_core.utils import ensure_event_loop
from tqdm import tqdm

from georel.errors import GeorelError, InputError
from georel.parameters import load_notebook, tagged
from georel.runner.execute import JobKernel, run_job
from georel.runner.overview import OVERVIEW_FILES, outcome, write_overview
from georel.runner.plan import Job
from georel.runner.provenance import is_finished
from georel.runner.results_folder import ResultsFolder, locked

# The papers start in this order, so that two cores finish together: the two longest on one, the rest on the other.
START_ORDER = ("05", "03", "04", "01", "02")
WAKE_UP_EVERY = 0.1  # seconds


def run_batch(jobs: list[Job], out: Path, *, workers: int, timeout: int, resume: bool) -> bool:
    """Run the jobs and write the index page. Return whether every job succeeded."""
    for path in dict.fromkeys(job.notebook for job in jobs):
        if path.resolve().is_relative_to((out / path.stem).resolve()):
            raise InputError(f"{path} lies in the folder that its results would replace. Choose another --out.")
        for cell in load_notebook(path).cells:
            if tagged(cell, "injected-parameters"):
                old = "; ".join(line for line in cell.source.splitlines() if not line.startswith("#"))
                print(f"{path} holds the overrides of an earlier run. They are ignored, unless you give them: {old}")

    with locked(out):
        finished = [job for job in jobs if resume and is_finished(job)]
        failures = {job.folder: "" for job in finished}
        waiting = [job for job in jobs if job.folder not in failures]
        _make_room(out, waiting, finished)
        if resume:
            print(f"Skipping {len(finished)} of {len(jobs)}: finished and unchanged.")
        try:
            _run_together(waiting, workers, timeout, failures)
        except KeyboardInterrupt:
            print("georel: interrupted. Add --resume to the same command to keep the finished cases.", file=sys.stderr)
            raise
        finally:
            write_overview(out, [(job, failures.get(job.folder, "interrupted")) for job in jobs])
    print(f"Open {out / 'index.html'}")
    return not any(failures.values())


def _make_room(out: Path, waiting: list[Job], finished: list[Job]) -> None:
    """Remove the results that are to be replaced, unless one is in use or a file of the user's is in the way."""
    ResultsFolder(out).check_free(*OVERVIEW_FILES)
    folders = {out}
    for job in waiting:
        ResultsFolder(job.folder).check_free(job.notebook.name, "report.html", "scorecard.csv")
        folders |= {job.folder, out / job.notebook.stem}
    to_clear = [ResultsFolder(folder) for folder in sorted(folders - {job.folder for job in finished})]

    if in_use := [path for folder in to_clear for path in folder.files_in_use()]:
        raise InputError(
            f"Close {', '.join(map(str, in_use))} in the program that has it open, such as Excel, and run the command "
            "again; or choose another --out. Nothing was changed."
        )
    for folder in to_clear:
        for kept in folder.clear():
            print(f"Kept an earlier result that you had edited as {kept}")


def _run_together(jobs: list[Job], workers: int, timeout: int, failures: dict[Path, str]) -> None:
    """Fill `failures` as the jobs end. Threads are enough, since each only waits for its kernel."""
    turn = {number: place for place, number in enumerate(START_ORDER)} if workers > 1 else {}
    pool = ThreadPoolExecutor(workers)
    futures: dict[Future[tuple[str, float]], Job] = {}
    try:
        for job in sorted(jobs, key=lambda job: turn.get(job.notebook.stem[:2], -1)):
            futures[pool.submit(_timed, job, timeout)] = job
        with tqdm(total=len(jobs), unit="case", leave=False, disable=len(jobs) < 2, smoothing=0) as bar:
            for number, future in enumerate(_as_they_end(list(futures)), start=1):
                job = futures[future]
                failure, seconds = future.result()
                failures[job.folder] = failure
                bar.update()
                result = "failed" if failure else outcome(job, failure)
                bar.write(f"[{number}/{len(jobs)}] {job.label} ... {result} ({seconds:.0f} s)")
                if failure:
                    bar.write(_failure_message(job, failure), file=sys.stderr)
    finally:
        started = [future for future in futures if not future.cancel()]
        while wait(started, timeout=WAKE_UP_EVERY).not_done:  # Ctrl+C reaches neither threads nor kernels
            JobKernel.kill_all()
        pool.shutdown()


def _as_they_end(futures: list[Future[Any]]) -> Iterator[Future[Any]]:
    """Do as `as_completed` does, but in short waits: on Windows, Ctrl+C cannot interrupt a wait."""
    while futures:
        done = wait(futures, timeout=WAKE_UP_EVERY, return_when=FIRST_COMPLETED).done
        yield from (future for future in futures if future in done)
        futures = [future for future in futures if future not in done]


def _failure_message(job: Job, failure: str) -> str:
    given = ", ".join(f"{name} = {value!r}" for name, value in job.parameters.items()) or "the defaults"
    return f"georel: {job.label}: {failure}\n  It ran with {given}. The partly run notebook is in {job.folder}"


def _timed(job: Job, timeout: int) -> tuple[str, float]:
    started = time.monotonic()
    try:
        failure = run_job(job, timeout)
    except (GeorelError, OSError) as error:
        failure = str(error)
    finally:
        ensure_event_loop().close()  # nbclient makes one in each thread, and leaves it open
    return failure, time.monotonic() - started
