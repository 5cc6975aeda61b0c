"""Load-settlement records from a table or from AGS4 plate tests."""

import re
from typing import Any

import numpy as np

from georel.checks import Array
from georel.errors import InputError
from georel.files.ags import is_ags, read_ags_group
from georel.files.columns import Columns, Source
from georel.files.text import FilePath
from georel.files.units import look_up, split_header, squash
from georel.foundations.load_test import LoadTest

TEST_NAMES = ("test", "test id", "test name", "시험")
GAUGE = re.compile(r"(settlement|lvdt|gauge|dial|plttset)\d+")


def read_load_tests(source: Source, *, paired: bool = False, **options: Any) -> dict[str, LoadTest]:
    """The tests in a file, by name, with settlements in m.

    A table needs load or pressure, and settlement or numbered gauges (which are averaged); it may have test and
    width. With `paired`, each two columns are one test's pressure and settlement. Options are those of `Columns`.
    """
    if is_ags(source):
        return _plate_tests(source, **options)
    columns = Columns(source, **options)
    if paired:
        return _paired_tests(columns)
    names = ("load", "pressure", "force", "하중", "q")
    load, unit = _load(columns, names, "pressure" if columns.find("load", "force", "하중") is None else "force")
    single = ("settlement", "displacement", "침하", "침하량")
    if columns.find(*single):
        settlement = columns.numbers(*single, quantity="length", assume="mm")
    else:
        settlement = _mean_of_gauges(columns)
    sizes = ("width", "diameter", "B")
    width = columns.numbers(*sizes, quantity="length") if columns.find(*sizes) else None
    labels = np.array(columns.labels(*TEST_NAMES) or [columns.file] * len(load))
    notes, tests = tuple(columns.finish()), {}
    for name in dict.fromkeys(labels.tolist()):
        rows = labels == name
        if width is not None and np.ptp(width[rows]) > 0:
            raise InputError(f"{columns.file}: test {name!r} has several widths. Give each test its own name.")
        size = None if width is None else float(width[rows][0])
        tests[name] = LoadTest(load[rows], settlement[rows], name=name, unit=unit, width=size, notes=notes)
    return tests


def _load(columns: Columns, names: tuple[str, ...], usual: str, blanks: bool = False) -> tuple[Array, str]:
    """Loads or pressures, as the header's unit says."""
    is_pressure = (look_up(columns.unit(*names) or "") or (usual,))[0] == "pressure"
    values = columns.numbers(*names, quantity="pressure" if is_pressure else "force", blanks=blanks)
    return values, "kPa" if is_pressure else "kN"


def _mean_of_gauges(columns: Columns) -> Array:
    gauges = [header for header in map(str, columns.table) if GAUGE.fullmatch(squash(split_header(header)[0]))]
    gauges = [header for header in gauges if columns.table[header].notna().any()]
    if not gauges:
        raise columns.missing("'settlement', nor numbered gauges such as 'gauge1'")
    columns.notes.append(f"Settlement is the mean of {', '.join(gauges)}.")
    return np.asarray(np.mean([columns.numbers(gauge, quantity="length", assume="mm") for gauge in gauges], axis=0))


def _paired_tests(columns: Columns) -> dict[str, LoadTest]:
    headers, tests = list(columns.table), {}
    if len(headers) % 2:
        raise InputError(f"{columns.file} has {len(headers)} columns; paired=True needs two for each test.")
    for first, second in zip(headers[::2], headers[1::2], strict=True):
        load, unit = _load(columns, (first,), "pressure", blanks=True)
        settlement = columns.numbers(second, quantity="length", assume="mm", blanks=True)
        rows = ~(np.isnan(load) & np.isnan(settlement))  # a shorter test leaves both cells blank
        tests[first] = LoadTest(load[rows], settlement[rows], name=first, unit=unit, notes=tuple(columns.finish()))
        columns.notes = list(columns.table.attrs.get("notes", []))
    return tests


def _plate_tests(path: FilePath, *, encoding: str | None = None) -> dict[str, LoadTest]:
    plates, readings = (Columns(read_ags_group(path, group, encoding=encoding)) for group in ("PLTG", "PLTT"))

    def keys(columns: Columns) -> list[str]:
        parts = (columns.table[columns.need(name)].fillna("") for name in ("LOCA_ID", "PLTG_TESN", "PLTG_DPTH"))
        return [f"{place} {test} at {depth} m" for place, test, depth in zip(*parts, strict=True)]

    diameters = dict(zip(keys(plates), plates.numbers("PLTG_PDIA", quantity="length", assume="mm"), strict=True))
    tests = {}
    for name, rows in readings.table.groupby(np.array(keys(readings)), sort=False):
        if name not in diameters:
            raise InputError(f"{readings.where(rows.index[0])}: test {name} has no PLTG row to give its diameter.")
        rows.attrs = readings.table.attrs
        record, width = Columns(rows), float(diameters[name])
        pressure = record.numbers("PLTT_LOAD", quantity="force") / (np.pi * width**2 / 4)
        settlement = _mean_of_gauges(record)
        notes = (*record.finish(), "Pressure is the recorded load over the plate's area; no seating load is added.")
        tests[name] = LoadTest(pressure, settlement, name=name, unit="kPa", width=width, notes=notes)
    return tests
