"""CPTs from GEF, BRO-XML, AGS4 or a table."""

import codecs
import io
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from georel.checks import Array
from georel.errors import GeorelError, InputError
from georel.files.columns import Columns, Source, filled_down
from georel.files.formats.ags import is_ags, read_ags_group
from georel.files.formats.encoding import FilePath, decode, has_suffix, only_encoding, read_bytes
from georel.files.formats.gef import read_gef
from georel.files.tables import as_frame
from georel.foundations.cpt import Cpt

DEPTH = ("depth", "SCPT_DPTH", "z", "깊이", "심도")
NUMBERED = r"[\W_]*(id|no|nr|number|name)?\.?"
SOUNDING_NAME = re.compile(rf"(?i)(cptu?|sounding|sondering|(bore)?hole|bh|공번|시추공){NUMBERED}")
# A sounding, or one of its pushes.
PART_NAME = re.compile(rf"(?i)(test|point|probe|site|id|name|SCPG_TESN|시험(번호|명)?|위치){NUMBERED}")
BRO_TAGS = {
    "length": "penetrationLength",
    "depth": "depth",
    "qc": "coneResistance",
    "fs": "localFriction",
    "inclination": "inclinationResultant",
}


def read_cpt(source: Source, *, location: str | None = None, **options: Any) -> Cpt:
    """One sounding, in m and kPa. `location` picks it from an AGS4 file or a table with several.

    A table needs depth and qc, and may have fs and location. Options are those of `Columns`.
    """
    names = options.pop("names", None)
    if is_ags(source):
        source, options = read_ags_group(source, "SCPT", encoding=only_encoding(source, options)), {}
    elif has_suffix(source, ".gef", ".xml"):
        source, options = _dutch_table(source, only_encoding(source, options)), {}
    columns = Columns(source, names, **options)
    places = _places(columns)
    known = list(dict.fromkeys(places or [columns.file]))
    if location is not None:
        location = str(location)
    if location not in known and (location is not None or len(known) > 1):
        raise InputError(f"Set location to one of the soundings in {columns.file}: {known}; got {location!r}.")
    if places and location:
        columns = columns.part(np.array(places) == location)

    depth = columns.numbers(*DEPTH, quantity="length")
    cone = columns.numbers("qc", "cone resistance", "SCPT_RES", "qt", quantity="pressure", assume="MPa", blanks=True)
    sleeve, sleeve_names = np.full(len(depth), np.nan), ("fs", "sleeve friction", "SCPT_FRES")
    if columns.find(*sleeve_names):
        sleeve = columns.numbers(*sleeve_names, quantity="pressure", blanks=True)
        if not columns.unit(*sleeve_names) and 0 < np.nan_to_num(sleeve).max() < 2e-4 * np.nan_to_num(cone).max():
            columns.caution(f"{columns.file}: in kPa, the sleeve friction is under 0.02 % of qc. Is it in MPa?")
    return _sounding(location or known[0], depth, cone, sleeve, columns.finish())


def _places(columns: Columns) -> list[str] | None:
    """The sounding of each row: its location, and within that its name or number where several cover one depth."""
    import pandas as pd

    places = columns.labels("location", "LOCA_ID", fill=True)
    depth = pd.to_numeric(columns.table[columns.need(*DEPTH)], errors="coerce").abs().to_numpy(float)
    names = np.array(places or [""] * len(depth), dtype=object)
    for place in set(names):
        rows = (names == place) & ~np.isnan(depth)
        if (parts := _separate_soundings(columns.table[rows], depth[rows])) is not None:
            names[rows] = [f"{place} {part}".strip() for part in parts]
            if np.any(names == place):  # a row without a depth, which is an error
                columns.part(names == place).numbers(*DEPTH, quantity="length")
    return names.tolist() if any(names) else None


def _separate_soundings(table: Any, depth: Array) -> Array | None:
    """A name for each row, if the rows are of several soundings. The pushes of one do not repeat its depths."""
    if len(depth) < 4:
        return None
    going = depth if np.median(np.diff(depth)) >= 0 else -depth  # a table may run from the bottom up
    restarts = np.diff(going) < -np.minimum(0.5 * (going[:-1] - going.min()), 2)
    runs = np.cumsum([1, *restarts])
    texts = {
        header: np.array([str(cell).removesuffix(".0") for cell in filled_down(table[header])]) for header in table
    }
    candidates = [labels for header, labels in texts.items() if PART_NAME.fullmatch(header)]
    if (repeats := np.unique(depth, return_counts=True)[1]).mean() > 1.5:  # soundings that take turns, depth by depth
        apart = [labels for labels in texts.values() if len(set(zip(labels, depth, strict=True))) == len(depth)]
        candidates += [labels for labels in apart if len(set(labels)) == repeats.max()]
    in_order = np.mean(np.diff(going) < 0) <= 1 / 3
    if in_order and np.bincount(runs)[1:].min() >= 2:
        candidates += [labels for labels in texts.values() if np.array_equal(labels[1:] != labels[:-1], restarts)]
        candidates.append(runs.astype(str))
    for header, labels in texts.items():
        if SOUNDING_NAME.fullmatch(header) and 1 < len(set(labels)) <= len(depth) / 2:
            return labels
    for labels in candidates:
        if len(parts := set(labels)) <= len(depth) / 2:
            spans = sorted((depth[labels == part].min(), depth[labels == part].max()) for part in parts)
            for (top, base), (next_top, next_base) in pairwise(spans):
                if min(base, next_base) - next_top > 0.5 * min(base - top, next_base - next_top) > 0:
                    return labels
    return None


def _sounding(name: str, depth: Array, cone: Array, sleeve: Array, notes: list[str]) -> Cpt:
    usable = cone >= 0
    if not usable.all():
        notes.append(f"Left out {np.sum(~usable)} reading(s) with a void or negative cone resistance.")
    if np.sum(usable) < 2:
        raise InputError(f"{name} has {np.sum(usable)} usable reading(s); a CPT needs at least 2.")
    depth, cone, sleeve = depth[usable], cone[usable], sleeve[usable]
    if np.any(np.diff(depth) <= 0):
        order = np.lexsort((cone, depth))
        order = order[np.diff(depth[order], prepend=-np.inf) > 0]
        notes.append(f"Sorted by depth; at {len(depth) - len(order)} repeated depth(s) the lower qc was kept.")
        depth, cone, sleeve = depth[order], cone[order], sleeve[order]
    # A closely logged sounding shows a short gap that a sparse table could not.
    spacing = float(np.clip(2.5 * np.median(np.diff(depth)), 0.2, 1.0))
    return Cpt(depth, cone, sleeve_friction=sleeve, name=name, max_spacing=spacing, notes=tuple(notes))


def _dutch_table(path: FilePath, encoding: str | None) -> Any:
    """A void costs only its own cell. Without a logged depth, one is derived from the inclination."""
    name, content = Path(path).name, read_bytes(path)
    if name.lower().endswith(".gef"):
        values, units, records, drilled = read_gef(decode(content, name, encoding)[0], name)
    else:
        (values, records, drilled), units = _read_bro_xml(content, name), {}
    void = np.full(len(values["qc"]), np.nan)
    length, depth = np.abs(values.get("length", void)), np.abs(values.get("depth", void))
    logged = bool(np.any(depth > 0))
    kept = (np.where(np.isnan(length), depth, length) >= drilled) & ~np.isnan(depth if logged else length)
    if not logged:
        lean = np.cos(np.radians(np.nan_to_num(values.get("inclination", void)[kept])))
        depth[kept] = length[kept] - np.cumsum(np.diff(length[kept], prepend=length[kept][:1]) * (1 - lean))
    notes = []
    if (lost := max(records, len(depth)) - np.sum(kept)) > 0:
        notes.append(f"Left out {lost} row(s) that are missing, incomplete or above the pre-drilled depth.")
    columns = {
        f"depth ({units.get('depth' if logged else 'length', 'm')})": depth,
        f"qc ({units.get('qc', 'MPa')})": values["qc"],
        f"fs ({units.get('fs', 'MPa')})": values.get("fs", void),
    }
    rows = (np.flatnonzero(kept) + 1).tolist()
    return as_frame(
        {header: column[kept].tolist() for header, column in columns.items()}, rows, name, notes, site_file=True
    )


def _read_bro_xml(content: bytes, name: str) -> tuple[dict[str, Array], int, float]:
    """Values by quantity, how many records there were (pygef drops those without qc), and the pre-drilled depth."""
    try:
        import pygef
    except ImportError:
        raise GeorelError('Reading BRO-XML needs georel\'s "site" extra: pip install pygef') from None

    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # pygef takes only UTF-8
        content = re.sub(r"^<\?xml.*?\?>", "", decode(content, name)[0]).encode()
    try:
        cpt = pygef.read_cpt(io.BytesIO(content), engine="xml")
        values = {
            key: cpt.data[tag].to_numpy().astype(float) for key, tag in BRO_TAGS.items() if tag in cpt.data.columns
        }
    except Exception as error:  # pygef passes on whatever its parsers raise
        raise InputError(f"{name} is damaged, or is not a CPT in the Dutch register's XML format (BRO).") from error
    if "qc" not in values:
        raise InputError(f"{name} has no cone resistance.")
    records = content.partition(b"cptResult")[2].partition(b"values>")[2].partition(b"<")[0].count(b";")
    return {key: np.where(v == -999999, np.nan, v) for key, v in values.items()}, records, cpt.predrilled_depth or 0
