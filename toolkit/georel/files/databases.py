"""Tables with a row for each test: capacities, footings and aggregate piers."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from georel.checks import Array
from georel.errors import InputError
from georel.files.columns import Columns, Source
from georel.files.detect.proof_tests import not_failed
from georel.files.lab_values import read_lab_values as read_lab_values
from georel.files.load_records import TEST_NAMES
from georel.files.sites import site_labels
from georel.files.units import UNITS, quantity_of, split_header
from georel.foundations.bearing import THEORIES, bearing_capacity

if TYPE_CHECKING:
    import pandas as pd

MEASURED = ("measured", "measured capacity", "qu", "qult", "capacity", "측정", "측정값", "실측")
FRICTION_ANGLE = ("friction_angle", "phi", "φ", "degree", "내부마찰각", "phi'", "φ'")
COHESION = ("cohesion", "c", "점착력", "c'", "cohesion c")
# Columns that start with "predicted", or that such a heading may seem to span in a CSV, yet hold no capacity.
NO_METHOD = re.compile(
    r"(?i).*(measured|\bbias|\bratio\b|settlement).*"
    r"|(pile )?(length|width|diameter|depth)|year|group|soil|remarks?|notes?"
)


def read_capacity_tests(
    source: Source,
    *,
    predicted: Sequence[str] = (),
    theories: Sequence[str] = THEORIES,
    proof_tests: bool = False,
    **options: Any,
) -> "pd.DataFrame":
    """Columns group, measured and one for each method, in `attrs["unit"]`; `attrs["methods"]` lists them.

    The methods are the `predicted` columns, by default those whose names start with "predicted". If there are
    none, the table must describe footings (see `read_footings`), and each of the `theories` is a method.
    A blank prediction is NaN, and is noted. Options are those of `Columns`.

    A test that did not fail (">1270", or "no" in a column such as failed) is refused unless `proof_tests` is
    set. That adds the column not_failed; where it is True, measured is only a lower bound.
    """
    columns = Columns(source, **options)
    wanted = _method_names(columns, predicted)
    measured_header = columns.need(*MEASURED)
    if not wanted and columns.find(*FRICTION_ANGLE) is None:
        raise columns.missing("starting with 'predicted', nor the 'friction_angle' of a table of footing tests")
    quantity = _shared_quantity(columns, [MEASURED, *((name,) for name in wanted)])
    quantity = quantity if wanted else "pressure"
    marked = columns.lower_bounds(measured_header)
    measured = _positive(columns, measured_header, columns.numbers(*MEASURED, quantity=quantity))
    methods = _predictions(columns, wanted, quantity)
    if not wanted:
        footings = _footings(columns)
        methods = {theory: bearing_capacity(theory, **footings) for theory in theories}
    if (repeated := columns.table.duplicated()).any():
        columns.notes.append(f"{columns.where(repeated.idxmax())} repeats an earlier row; both count as tests.")
    table = {"group": _groups(columns), "measured": measured, **methods}
    stopped = not_failed(
        columns, marked, "" if proof_tests else "Pass proof_tests=True to read these, with a column not_failed."
    )
    if proof_tests:
        table["not_failed"] = stopped
    _add_site(columns, table)
    return columns.frame(table, unit=next(iter(UNITS[quantity])), methods=list(methods))


def read_predictions(source: Source, *, predicted: Sequence[str] = (), **options: Any) -> "pd.DataFrame":
    """As `read_capacity_tests` without measured, indexed by the test names that `read_load_tests` gives.

    It also has width (m) and stiffness (AE/L, kN/m) if the table does, since failure criteria need them.
    """
    columns = Columns(source, **options)
    columns.need(*TEST_NAMES)
    names = columns.labels(*TEST_NAMES) or []
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{columns.file} has several rows for test {repeated[0]!r}. Give each test one row.")
    if not (wanted := _method_names(columns, predicted)):
        raise columns.missing("starting with 'predicted'")
    quantity = _shared_quantity(columns, [(name,) for name in wanted])
    methods = _predictions(columns, wanted, quantity)
    table = {"group": _groups(columns), **methods}
    for aliases, kind in {
        ("width", "diameter", "B"): "length",
        ("stiffness", "AE_over_L", "AE/L"): "stiffness",
    }.items():
        if header := columns.find(*aliases):
            table[aliases[0]] = _positive(columns, header, columns.numbers(*aliases, quantity=kind, blanks=True))
    _add_site(columns, table)
    return columns.frame(table, unit=next(iter(UNITS[quantity])), methods=list(methods)).set_axis(names)


def _add_site(columns: Columns, table: dict[str, Any]) -> None:
    sites = site_labels(columns)
    if sites is None:
        return
    if "site" in table:
        columns.caution(f"{columns.file}: a method is called 'site', so the sites are not read. Rename the method.")
    else:
        table["site"] = sites


def _method_names(columns: Columns, predicted: Sequence[str]) -> list[str]:
    if predicted:
        names = [predicted] if isinstance(predicted, str) else list(predicted)
        columns.names |= {name: name for name in names}
        return names
    found = columns.starting("predicted", "calculated", "예측")
    others = [header for header in found if NO_METHOD.fullmatch(split_header(header)[0])]
    columns.notes += [f"{header}: not taken for a method; list it in predicted if it is one." for header in others]
    return [header for header in found if header not in others]


def _shared_quantity(columns: Columns, wanted: list[tuple[str, ...]]) -> str:
    """Force or pressure, as the first of the columns says."""
    units = {columns.need(*names): columns.unit(*names) for names in wanted}
    if any(units.values()) and not all(units.values()):
        raise InputError(
            f"{columns.file} gives a unit for only some of {list(units)}. Give all or none, as in 'Q (kN)'."
        )
    return "pressure" if quantity_of(columns.unit(*wanted[0])) == "pressure" else "force"


def _predictions(columns: Columns, wanted: list[str], quantity: str) -> dict[str, Array]:
    methods: dict[str, Array] = {}
    for name in wanted:
        header = columns.need(name)
        label = re.sub(r"(?i)^(predicted|calculated)[\s_:-]+|\s(predicted|calculated)$", "", split_header(header)[0])
        label = header if label in (*methods, "group", "measured", "not_failed") else label
        methods[label] = _positive(columns, header, columns.numbers(name, quantity=quantity, blanks=True))
        if blank := int(np.isnan(methods[label]).sum()):
            first = columns.where(columns.table.index[np.isnan(methods[label]).argmax()])
            columns.notes.append(
                f"{header}: {blank} test(s) have no prediction and do not count for it; first {first}."
            )
    return methods


def _groups(columns: Columns) -> list[str] | str:
    spellings: dict[str, str] = {}  # "Sand" and "sand" are one group
    return [spellings.setdefault(name.casefold(), name) for name in columns.labels("group", "그룹") or ()] or "all"


def read_footings(source: Source, **options: Any) -> "pd.DataFrame":
    """The arguments of `bearing_capacity` for each row, indexed by the test's name if there is such a column.

    Needs width, depth, unit_weight and friction_angle; may have cohesion, water_depth, and length or L/B.
    """
    columns = Columns(source, **options)
    labels = columns.labels(*TEST_NAMES)
    table = _footings(columns)
    if "site" in columns.names:  # only on request, since every other column is an argument of bearing_capacity
        _add_site(columns, table)
    footings = columns.frame(table)
    return footings if labels is None else footings.set_axis(labels)


def _footings(columns: Columns) -> dict[str, Array]:
    sizes = ("width", "B", "diameter", "폭")
    width = _positive(columns, columns.need(*sizes), columns.numbers(*sizes, quantity="length"))
    footings = {
        "width": width,
        "length": width,
        "depth": columns.numbers("depth", "D", "Df", "embedment", quantity="length"),
        "unit_weight": columns.numbers("unit_weight", "gamma", "γ", "단위중량", quantity="unit weight"),
        "friction_angle": columns.numbers(*FRICTION_ANGLE, quantity="angle"),
        "cohesion": 0 * width,
    }
    absent = {}  # what is assumed for want of a column, by the words that such a column's heading may have
    if columns.find("length", "L"):
        footings["length"] = columns.numbers("length", "L", quantity="length")
    elif columns.find("length_ratio", "L/B", "LoverB"):
        footings["length"] = width * columns.numbers("length_ratio", "L/B", "LoverB", quantity="ratio")
    else:
        absent["length|shape"] = "No length or L/B column: the footings are taken as square."
    if columns.find(*COHESION):
        footings["cohesion"] = columns.numbers(*COHESION, quantity="pressure")
    else:
        absent[r"cohes|undrained|^[cs]_?u\b"] = "No cohesion column: c = 0 assumed."
    if columns.find("water_depth"):
        footings["water_depth"] = columns.numbers("water_depth", quantity="length")
    else:
        absent[r"water(?!.?content)|\b(gw[lt]?|dw|zw)\b|지하수"] = (
            "No water_depth column: the unit weights are used as given."
        )
    for words, note in absent.items():
        columns.notes.append(note)
        for header in columns.unused(words):
            columns.caution(f"{columns.file}: {header!r} is not used; rename it if it should be. {note}")
    return footings


def read_pier_tests(source: Source, **options: Any) -> "pd.DataFrame":
    """Columns su and measured (kPa), replacement_ratio and diameter_to_length."""
    columns = Columns(source, **options)
    wanted = {
        ("su", "cu"): "pressure",
        ("replacement_ratio", "as", "ar"): "ratio",
        ("diameter_to_length", "dp/Lp"): "ratio",
        MEASURED: "pressure",
    }
    values = {n[0]: _positive(columns, columns.need(*n), columns.numbers(*n, quantity=q)) for n, q in wanted.items()}
    if np.any(high := values["replacement_ratio"] > 1):
        raise InputError(
            f"{columns.where(columns.table.index[high.argmax()])}: replacement ratio over 1; add (%) to its name."
        )
    not_failed(columns, np.zeros(len(columns.table), dtype=bool), "A table of piers takes only tests that failed.")
    _add_site(columns, values)
    return columns.frame(values)


def _positive(columns: Columns, header: str, values: Array) -> Array:
    if np.any(bad := values <= 0):
        label = columns.table.index[bad.argmax()]
        raise InputError(
            f"{columns.where(label)}: {header!r} must be above 0, got {columns.table[header].iloc[bad.argmax()]:g}."
        )
    return values
