"""The time that a slider's redraw takes, and that of `georel run`."""

import subprocess
import sys
import tempfile
import time

import numpy as np

from measure import print_table
from notebook_cells import NOTEBOOKS, run_notebook


def redraw_times(panel):
    """Each control is moved three steps, one at a time, and put back."""
    for control in panel.controls.values():
        first = control.value
        values = (
            list(control.options)[:3] if hasattr(control, "options") else first + control.step * np.array([1, 2, -1])
        )
        for value in values:
            before, start = control.value, time.perf_counter()
            control.value = value
            if control.value != before:
                yield 1000 * (time.perf_counter() - start)
        control.value = first


def main():
    rows = []
    for number in NOTEBOOKS:
        for panel in run_notebook(number, render=True)["_panels"]:
            times = list(redraw_times(panel))
            rows.append([number, len(times), round(np.median(times)), round(max(times))])
    print_table(["Notebook", "Moves", "Median redraw (ms)", "Slowest (ms)"], rows)
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "georel", "run", "--out", folder], check=True, capture_output=True)
        print(f"\n`georel run`: {time.perf_counter() - start:.0f} s")
