"""Reading time for files of a usual size and of ten times that. Linear time gives a ratio of 10. All are synthetic."""

import tempfile
import time
from functools import partial
from pathlib import Path

import openpyxl

import georel as gr
from measure import print_table

ROUNDS = 2
STAGES = 12


def curves(tests, between="", line_end="\n"):
    records = [
        "".join(f"T{t},{100 * i},{0.2 * i * i + t % 7 * i / 10:.1f}\n" for i in range(STAGES)) for t in range(tests)
    ]
    return ("test,load (kN),settlement (mm)\n" + between.join(records)).replace("\n", line_end)


def paired_curves(tests):
    header = ",".join(f"p{t} (kPa),s{t} (mm)" for t in range(tests))
    return "\n".join([header, *(",".join([f"{100 * i},{0.2 * i * i:.1f}"] * tests) for i in range(STAGES))])


def capacities(tests):
    rows = [f"T{t},S{t // 5},{900 + 37 * t % 701},{800 + 53 * t % 907}\n" for t in range(tests)]
    return "test,site,measured (kN),predicted (kN)\n" + "".join(rows)


def laboratory(samples):
    rows = [f"BH{i // 20},U{i // 2 % 10},{i % 2 + 1},{30 + 17 * i % 59}\n" for i in range(2 * samples)]
    return "borehole,sample,specimen,su (kPa)\n" + "".join(rows)


def soundings(count, start=""):
    rows = [f"{start}C{k},{0.02 * i:.2f},{2 + i % 13}\n" for k in range(count) for i in range(500)]
    if start:
        return "GROUP,SCPT\nHEADING,LOCA_ID,SCPT_DPTH,SCPT_RES\nUNIT,,m,MPa\n" + "".join(rows)
    return "location,depth (m),qc (MPa)\n" + "".join(rows)


def gef(readings):
    head = "#COLUMNINFO= 1, m, length, 1\n#COLUMNINFO= 2, MPa, cone, 2\n#EOH=\n"
    return head + "".join(f"{0.002 * i:.3f} {2 + i % 13}\n" for i in range(readings))


first_sounding = partial(gr.read_cpt, location="C0")
# What is read, its usual number, the file's ending, its text, and the reader.
CASES = [
    ("load tests", 40, "csv", curves, gr.read_load_tests),
    ("load tests with empty lines between", 40, "csv", partial(curves, between="\n"), gr.read_load_tests),
    ("load tests with CR CR LF line ends", 40, "csv", partial(curves, line_end="\r\r\n"), gr.read_load_tests),
    ("load tests in a workbook", 40, "xlsx", curves, gr.read_load_tests),
    ("load tests in pairs of columns", 40, "csv", paired_curves, partial(gr.read_load_tests, paired=True)),
    ("capacities", 500, "csv", capacities, gr.read_capacity_tests),
    ("laboratory samples", 500, "csv", laboratory, partial(gr.read_lab_values, column="su")),
    ("soundings in a table", 10, "csv", soundings, first_sounding),
    ("soundings in AGS4", 10, "ags", partial(soundings, start="DATA,"), first_sounding),
    ("readings in GEF", 2000, "gef", gef, gr.read_cpt),
]


def save(text, path):
    if path.suffix != ".xlsx":
        path.write_bytes(text.encode())
        return
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append([float(cell) if cell[0].isdigit() else cell for cell in line.split(",")])
    book.save(path)


def processor_time(read, path):
    times = []
    for _ in range(ROUNDS):
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    return min(times)


def main():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for label, count, ending, text, read in CASES:
            path = Path(folder) / f"synthetic.{ending}"
            times = []
            for size in (count, 10 * count):
                save(text(size), path)
                times.append(processor_time(read, path))
            rows.append([f"{count:,} {label}", *(round(t, 3) for t in times), round(times[1] / times[0], 1)])
    print_table(["Usual file", "Processor time (s)", "At ten times the size (s)", "Ratio"], rows)
