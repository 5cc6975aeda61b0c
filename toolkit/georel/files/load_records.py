"""Load-settlement records from a table or from AGS4 plate tests."""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.files.columns import Columns, Source
from georel.files.formats.ags import is_ags, read_ags_group
from georel.files.formats.encoding import FilePath, only_encoding
from georel.files.sites import site_labels
from georel.files.units import quantity_of, split_header, squash
from georel.foundations.load_test import MIN_STAGES, LoadTest

TEST_NAMES = ("test", "test id", "test name", "시험")
LOADS = ("load", "pressure", "force", "하중", "q", "applied load", "test load")  # in order of preference
FORCES = tuple(name for name in LOADS if name not in ("pressure", "q"))
SETTLEMENTS = ("settlement", "displacement", "침하", "침하량", "head settlement", "movement")
PILE = re.compile(r"(pile|plate|footing|말뚝)(id|no\.?|nr\.?|number|name|번호)?|testn(o\.?|umber)|name|id")
GAUGE = re.compile(r"(settlement|lvdt|gauge|dial|plttset)(\d+|[a-d])")


class LoadTests(dict[str, LoadTest]):
    """Tests by name. `left_out` says, by name, why each other record of the file could not be read."""

    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.left_out: dict[str, str] = {}
        self.sites: dict[str, str] = {}


def read_load_tests(source: Source, *, paired: bool = False, **options: Any) -> LoadTests:
    """The tests in a file, by name, with settlements in m. A bad record is left out, with a warning.

    A table needs load or pressure, and settlement or numbered gauges (which are averaged); it may have test and
    width. With `paired`, each two columns are one test's pressure and settlement. Options are those of `Columns`.
    """
    if is_ags(source):
        return _plate_tests(source, only_encoding(source, options))
    columns = Columns(source, **options)
    if paired:
        return _paired_tests(columns)
    labels = np.array(_test_names(columns))
    sites = site_labels(columns)
    tests = _read_each(columns.file, labels.tolist(), lambda name: _record(columns.part(labels == name), name))
    for name, site in zip(labels.tolist(), sites or (), strict=False):
        if name in tests and site is not None:
            tests.sites.setdefault(name, site)
    return tests


def _test_names(columns: Columns) -> list[str]:
    """The test column; or one such as "pile", if it names several with a few readings each; or the file's name."""
    if names := columns.labels(*TEST_NAMES, fill=True):
        return names
    for header in columns.table:
        if PILE.fullmatch(squash(header)) and 1 < columns.table[header].nunique() <= len(columns.table) / MIN_STAGES:
            return columns.labels(header, fill=True) or []
    return [columns.file] * len(columns.table)


def _read_each(file: str, names: Iterable[str], read: Callable[[str], LoadTest]) -> LoadTests:
    tests = LoadTests()
    for name in dict.fromkeys(names):
        try:
            tests[name] = read(name)
        except InputError as error:
            tests.left_out[name] = str(error)
    reasons = list(dict.fromkeys(tests.left_out.values()))
    if not tests:
        raise InputError(reasons[0] if reasons else f"{file} has no readings.")
    if reasons:
        checks.caution(
            f"{file}: left out {len(tests.left_out)} record(s): {', '.join(tests.left_out):.200}. "
            f"The result's left_out says why. The first: {reasons[0]}"
        )
    return tests


def _record(columns: Columns, name: str) -> LoadTest:
    load, unit = _load(columns, LOADS, "force" if columns.find(*FORCES) else "pressure")
    if unit == "kPa" and "load" not in columns.names:
        for header in columns.table:
            if quantity_of(split_header(header)[1]) == "force":
                columns.caution(f"{columns.file}: {header!r} is not used. If the pressure is the jack's, name it load.")
    headings = {squash(split_header(header)[0]) for header in columns.table}
    named = "settlement" in columns.names or not headings.isdisjoint(map(squash, SETTLEMENTS))
    gauged = len(_gauges(columns)) > 1 and not named  # a bare "s" is too vague to outrank gauges
    if not gauged and columns.find(*SETTLEMENTS, "s"):
        settlement = columns.numbers(*SETTLEMENTS, "s", quantity="length", assume="mm")
        if load[0] == 0 and abs(settlement[0]) > max(0.001, 0.1 * np.ptp(settlement)):
            columns.caution(
                f"Test {name} has a settlement of {1000 * settlement[0]:.3g} mm before any load. "
                "If these are a dial's readings, subtract the first."
            )
    else:
        settlement = _mean_of_gauges(columns, load)
    sizes, width = ("width", "diameter", "B"), None
    if columns.find(*sizes):
        widths = columns.numbers(*sizes, quantity="length", blanks=True)
        if len(given := np.unique(widths[~np.isnan(widths)])) > 1:
            raise InputError(f"{columns.file}: test {name!r} has several widths. Give each test its own name.")
        width = float(given[0]) if len(given) else None
    return _test(columns, load, settlement, name=name, unit=unit, width=width)


def _test(columns: Columns, load: Array, settlement: Array, **fields: Any) -> LoadTest:
    if _mostly_negative(settlement):
        settlement = 0.0 - settlement
        columns.notes.append("The settlements are negative; their sign was changed, to be positive under load.")
    if _mostly_negative(load):
        load = 0.0 - load
        columns.notes.append("The loads are negative; their sign was changed.")
    furthest = np.maximum.accumulate(settlement)
    if 0 < furthest.max(initial=0) < 0.0002:
        columns.caution(f"Test {fields['name']} settles only {1000 * furthest[-1]:.2g} mm. Is the column in m?")
    restarts = (load[:-1] == 0) & (settlement[:-1] == 0) & (furthest[:-1] > 0.005) & (load[1:] > 0)
    if restarts.any() and fields["name"] == columns.file:
        where = columns.where(columns.table.index[restarts.argmax()])
        columns.caution(f"{where} starts again from zero. If it is another test, name each in a 'test' column.")
    return LoadTest(load, settlement, notes=tuple(columns.finish()), **fields)


def _mostly_negative(values: Array) -> bool:
    return bool(values.size and -values.min() > 10 * max(values.max(), 0))


def _load(columns: Columns, names: tuple[str, ...], usual: str) -> tuple[Array, str]:
    """Loads or pressures, as the header's unit says."""
    is_pressure = (quantity_of(columns.unit(*names)) or usual) == "pressure"
    values = columns.numbers(*names, quantity="pressure" if is_pressure else "force")
    return values, "kPa" if is_pressure else "kN"


def _gauges(columns: Columns) -> list[str]:
    names = {header: [split_header(header)[0], *columns.other_names(header)] for header in columns.table}
    return [header for header in names if any(GAUGE.fullmatch(squash(name)) for name in names[header])]


def _mean_of_gauges(columns: Columns, load: Array) -> Array:
    gauges = [header for header in _gauges(columns) if columns.table[header].notna().any()]
    if not gauges:
        raise columns.missing("'settlement', nor numbered gauges such as 'gauge1'")
    columns.notes.append(f"Settlement is the mean of {', '.join(gauges)}.")
    readings = np.array([columns.numbers(gauge, quantity="length", assume="mm") for gauge in gauges])
    if load[0] == 0 and np.abs(readings[:, 0]).max() > 0.0005:
        readings -= readings[:, :1]
        columns.notes.append("The gauges do not start at zero; each one's reading at no load was subtracted.")
    moved = readings[:, np.abs(readings).sum(axis=0).argmax()]
    if np.ptp(moved) > 0.9 * np.abs(moved).max() > 0.001:
        listed = ", ".join(f"{1000 * reading:.3g}" for reading in moved)
        columns.caution(f"{columns.file}: the gauges disagree ({listed} mm). Is one stuck, or reversed?")
    return np.asarray(readings.mean(axis=0))


def _paired_tests(columns: Columns) -> LoadTests:
    headers = list(columns.table)
    if len(headers) % 2:
        raise InputError(f"{columns.file} has {len(headers)} columns; paired=True needs two for each test.")
    columns.used.update(headers)

    def read(first: str) -> LoadTest:
        second = headers[headers.index(first) + 1]
        pair = columns.part(columns.table[[first, second]].notna().any(axis=1))  # a shorter test leaves both blank
        load, unit = _load(pair, (first,), "pressure")
        return _test(pair, load, pair.numbers(second, quantity="length", assume="mm"), name=first, unit=unit)

    return _read_each(columns.file, headers[::2], read)


def _plate_tests(path: FilePath, encoding: str | None) -> LoadTests:
    plates, readings = (Columns(read_ags_group(path, group, encoding=encoding)) for group in ("PLTG", "PLTT"))

    def keys(columns: Columns) -> list[str]:
        parts = (columns.table[columns.need(name)].fillna("") for name in ("LOCA_ID", "PLTG_TESN", "PLTG_DPTH"))
        return [f"{place} {test} at {depth} m" for place, test, depth in zip(*parts, strict=True)]

    plate_names, names = np.array(keys(plates)), np.array(keys(readings))

    def read(name: str) -> LoadTest:
        record = readings.part(names == name)
        if name not in plate_names:
            raise InputError(
                f"{record.where(record.table.index[0])}: test {name} has no PLTG row to give its diameter."
            )
        width = float(plates.part(plate_names == name).numbers("PLTG_PDIA", quantity="length", assume="mm")[-1])
        checks.positive(f"PLTG_PDIA of test {name}", width)
        pressure = record.numbers("PLTT_LOAD", quantity="force") / (np.pi * width**2 / 4)
        settlement = _mean_of_gauges(record, pressure)
        record.notes.append("Pressure is the recorded load over the plate's area; no seating load is added.")
        return _test(record, pressure, settlement, name=name, unit="kPa", width=width)

    return _read_each(readings.file, names.tolist(), read)
