"""`georel run` on two cores: a sweep against a loop of plain papermill, and the five papers against one job."""

import os
import re
import subprocess
import sys
import tempfile

from georel.runner.cli import find_notebook
from measure import print_table, race

TARGETS, SOILS = [2.33, 2.5, 3.0, 3.5], ["clay", "sand"]


def main(rounds=1):
    with tempfile.TemporaryDirectory() as folder:

        def python(*arguments):
            environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # as georel's kernels have
            command = [sys.executable, "-m", *map(str, arguments)]
            return subprocess.run(command, env=environment, check=True, capture_output=True, text=True).stdout

        def papermill_loop():
            for target in TARGETS:
                for soil in SOILS:
                    values = ["-p", "target_beta", target, "-p", "soil", soil]
                    python("papermill", find_notebook("02"), f"{folder}/loop.ipynb", *values)

        def georel_run(*arguments):
            return lambda: python("georel", "run", *arguments, "--out", folder)

        jobs = {
            "loop": papermill_loop,
            "sweep": georel_run("02", "--sweep", "target_beta", TARGETS, "--sweep", "soil", SOILS, "--jobs", 2),
            "one job": georel_run("--jobs", 1),
            "two jobs": georel_run("--jobs", 2),
        }
        results = race(jobs, rounds)

    rows = []
    for task, baseline, slow, fast in [
        ("Eight cases of notebook 02", "A loop of plain papermill", "loop", "sweep"),
        ("The five papers", "`--jobs 1`", "one job", "two jobs"),
    ]:
        before, after = results[slow][0], results[fast][0]
        rows.append([task, baseline, round(before, 1), round(after, 1), round(before / after, 2)])
    print_table(["Task", "Compared with", "Its time (s)", "`--jobs 2` (s)", "Times as fast"], rows)
    # START_ORDER in georel/runner/batch.py follows from these.
    print_table(["Notebook", "Alone (s)"], re.findall(r"\] (\d\d)_.*\((\d+) s\)", results["one job"][1]))


if __name__ == "__main__":
    main(rounds=int(sys.argv[1]) if sys.argv[1:] else 1)
