import importlib
import time
import tracemalloc


def optional(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return None


def race(jobs, rounds):
    """Each job's best time (s) and its result. They take turns, so that a busy moment favours none."""
    times, results = {name: [] for name in jobs}, {}
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            results[name] = job()
            times[name].append(time.perf_counter() - start)
    return {name: (min(times[name]), results[name]) for name in jobs}


def peak_megabytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def print_table(header, rows):
    print()
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row), "|", flush=True)
