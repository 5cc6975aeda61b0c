"""The columns of a GEF file's CPT. Only the header lines that the readings depend on are interpreted."""

import re

import numpy as np

from georel.checks import Array
from georel.errors import InputError
from georel.files.detect.decimal_marks import parse

QUANTITIES: dict[float, str] = {1: "length", 2: "qc", 3: "fs", 8: "inclination", 11: "depth"}  # by GEF's numbers
DEFAULT_VOID = -9999.0


def read_gef(text: str, name: str) -> tuple[dict[str, Array], dict[str, str], int, float]:
    """Values and units by quantity, how many records there should be, and the pre-drilled depth.

    A void is NaN, and so is the whole of an incomplete row.
    """
    text = "\n".join(text.splitlines())
    start = r"^\s*#\s*EOH\b.*$" if re.search(r"(?i)#\s*EOH\b", text) else r"^(?=[ \t]*[-+.\d])"
    head, body, *_ = *re.split(start, text, maxsplit=1, flags=re.IGNORECASE | re.MULTILINE), ""
    lines = [(key.upper(), value.strip()) for key, value in re.findall(r"(?m)^\s*#\s*(\w+)\s*=(.*)$", head)]

    def fields(keyword: str) -> list[list[str]]:
        return [[field.strip() for field in value.rstrip(",").split(",")] for key, value in lines if key == keyword]

    def number(field: str, where: str) -> float:
        if field.lower() in ("nan", "-"):
            return np.nan
        if (value := parse(field.replace(",", "."), ".")) is None:
            raise InputError(f"{name}: {where} has {field[:30]!r} where a number belongs.")
        return value

    if "BORE" in str(fields("REPORTCODE") + fields("PROCEDURECODE")).upper():
        raise InputError(f"{name} is a borehole log, not a CPT.")
    infos = [info for info in fields("COLUMNINFO") if len(info) >= 4]
    found = [(QUANTITIES.get(number(info[-1], "#COLUMNINFO")), info) for info in infos]
    wanted = {quantity: info for quantity, info in found if quantity}
    if "qc" not in wanted or not {"length", "depth"} & set(wanted):
        raise InputError(f"{name} is not a GEF CPT: it needs #COLUMNINFO for length and cone resistance.")
    if len(wanted) < sum(quantity is not None for quantity, _ in found):
        raise InputError(f"{name} has two #COLUMNINFO lines for one quantity. Remove one, or change its last number.")
    columns = [info[0] for info in wanted.values()]
    if len(set(columns)) < len(columns) or not all(re.fullmatch(r"0*[1-9]\d{0,2}", column) for column in columns):
        raise InputError(f"{name}: each #COLUMNINFO must start with a column number of its own, got {columns}.")
    positions = dict(zip(wanted, map(int, columns), strict=True))
    voids = {number(v[0], "#COLUMNVOID"): number(v[1], "#COLUMNVOID") for v in fields("COLUMNVOID") if len(v) > 1}
    width = max(len(infos), *positions.values())

    body = body.replace(dict(lines).get("RECORDSEPARATOR", "")[:1] or "!", "\n")
    records = [record.strip(" ") for record in body.split("\n") if record.strip()]
    declared = dict(lines).get("COLUMNSEPARATOR", "")[:1]
    separator = next(
        (mark for mark in (declared, ";", ", ", "\t") if mark and records and mark in records[0].strip()), None
    )
    values = {quantity: np.full(len(records), np.nan) for quantity in wanted}
    for row, record in enumerate(records):
        cells = [cell.strip() for cell in record.split(separator)]
        if separator == "\t" and len(record.split()) >= width:  # tabs that only align
            cells = record.split()
        if any(parse(cell, ".") is not None for cell in cells[width:]) and "COLUMNTEXT" not in dict(lines):
            raise InputError(f"{name}: reading {row + 1} has {len(cells)} values, but #COLUMNINFO describes {width}.")
        for quantity, position in positions.items():
            if len(cells) >= width and cells[position - 1]:
                value = number(cells[position - 1], f"reading {row + 1}")
                if abs(value) != abs(voids.get(position, DEFAULT_VOID)):
                    values[quantity][row] = value
    if records and np.isnan(values["qc"]).all():
        raise InputError(f"{name} has no row with {width} values and a cone resistance. Check #COLUMNSEPARATOR.")
    # The register writes "m (meter)".
    units = {quantity: re.sub(r"(?i)\s*\(.*|(?<=m)et(er|re)s?$", "", info[1]) for quantity, info in wanted.items()}
    drilled = [parse(var[1], ".") for var in fields("MEASUREMENTVAR") if len(var) > 1 and var[0] == "13"]
    scans = [int(scan[0]) for scan in fields("LASTSCAN") if scan[0].isdecimal()]
    return values, units, max([len(records), *scans]), max((abs(depth) for depth in drilled if depth), default=0.0)
