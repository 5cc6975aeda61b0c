"""The kernel time that a panel's redraw takes. Give notebook numbers to time only those."""

import sys
import time

import numpy as np

from measure import print_table
from notebook_cells import NOTEBOOKS, run_notebook


def redraw_times(panel):
    """Each control in turn is moved a step each way, to both ends and back; a menu, through its items."""
    for control in panel.controls.values():
        first = control.value
        if hasattr(control, "options"):
            values = list(control.options)
        else:
            values = [first + control.step, first - control.step, control.min, control.max]
        for value in [*values, first]:
            before, start = control.value, time.process_time()
            control.value = value
            if control.value != before:
                yield 1000 * (time.process_time() - start)


def main(numbers=NOTEBOOKS):
    rows = []
    for number in numbers:
        for position, panel in enumerate(run_notebook(number, render=True)["_panels"], start=1):
            times = list(redraw_times(panel))
            rows.append([number, position, len(times), round(np.median(times)), round(max(times))])
    print_table(["Notebook", "Panel", "Moves", "Median redraw (ms)", "Slowest (ms)"], rows)


if __name__ == "__main__":
    main(sys.argv[1:] or NOTEBOOKS)
