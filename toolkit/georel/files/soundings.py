"""CPTs from GEF, BRO-XML, AGS4 or a table."""

import codecs
import io
import re
from pathlib import Path
from typing import Any

import numpy as np

from georel.checks import Array
from georel.errors import GeorelError, InputError
from georel.files.ags import SITE_EXTRA, is_ags, read_ags_group
from georel.files.columns import Columns, Source
from georel.files.tables import as_frame
from georel.files.text import FilePath, decode, read_bytes
from georel.foundations.cpt import Cpt


def read_cpt(source: Source, *, location: str | None = None, **options: Any) -> Cpt:
    """One sounding, in m and kPa. `location` picks it from an AGS4 file or a table with several.

    A table needs depth and qc, and may have fs and location. Options are those of `Columns`.
    """
    names = options.pop("names", None)
    if is_ags(source):
        source, options = read_ags_group(source, "SCPT", **options), {}
    elif not hasattr(source, "columns") and Path(source).suffix.lower() in (".gef", ".xml"):
        source, options = _dutch_table(source, **options), {}
    columns = Columns(source, names, **options)
    places = columns.labels("location", "LOCA_ID")
    known = list(dict.fromkeys(places or [columns.file]))
    if location not in known and (location is not None or len(known) > 1):
        raise InputError(f"Set location to one of the soundings in {columns.file}: {known}; got {location!r}.")
    if places and location:
        columns.table = columns.table[[place == location for place in places]]

    depth = columns.numbers("depth", "SCPT_DPTH", "z", "깊이", "심도", quantity="length")
    cone = columns.numbers("qc", "cone resistance", "SCPT_RES", "qt", quantity="pressure", assume="MPa", blanks=True)
    sleeve, sleeve_names = np.full(len(depth), np.nan), ("fs", "sleeve friction", "SCPT_FRES")
    if columns.find(*sleeve_names):
        sleeve = columns.numbers(*sleeve_names, quantity="pressure", blanks=True)
    return _sounding(location or known[0], depth, cone, sleeve, columns.finish())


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
    spacing = float(np.clip(2.5 * np.median(np.diff(depth)), 0.2, 1.0)) if len(depth) > 1 else 1.0
    return Cpt(depth, cone, sleeve_friction=sleeve, name=name, max_spacing=spacing, notes=tuple(notes))


def _dutch_table(path: FilePath, *, encoding: str | None = None) -> Any:
    """Voids are handled here, column by column: pygef would interpolate over them or drop the whole row."""
    try:
        import pygef
    except ImportError:
        raise GeorelError(SITE_EXTRA.format("GEF or BRO-XML")) from None

    name, content = Path(path).name, read_bytes(path)
    gef = name.lower().endswith(".gef")
    text = decode(content, name, encoding)[0].replace("\r\n", "\n").replace("\r", "\n").lstrip() if gef else ""
    text = re.sub(r"(?<=[^=\s]) +$", "", text, flags=re.MULTILINE)  # pygef would take them for part of a separator
    if not gef and content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):  # pygef takes only UTF-8
        content = re.sub(r"^<\?xml.*?\?>", "", decode(content, name)[0]).encode()
    try:
        data = pygef.read_cpt(
            io.BytesIO(text.encode() if gef else content),
            engine="gef" if gef else "xml",
            replace_column_voids=False,
            remove_pre_excavated_rows=False,
        )
    except Exception as error:  # pygef passes on whatever its parsers raise
        raise InputError(f"{name} cannot be read as a CPT: {type(error).__name__}: {str(error)[:200]}") from None
    voids = data.column_void_mapping or {}

    def column(key: str) -> Array:
        values = (
            data.data[key].to_numpy().astype(float) if key in data.data.columns else np.full(len(data.data), np.nan)
        )
        return np.where(np.abs(values) == abs(voids.get(key, -999999)), np.nan, values)

    # Without a logged depth, pygef derives one from the inclination, voids and all.
    length = column("penetrationLength")
    lean = np.cos(np.radians(np.nan_to_num(column("inclinationResultant"))))
    depth = column("depth") if "depth" in voids or not gef else np.full(len(length), np.nan)
    if np.isnan(depth).all():
        depth = length - np.nancumsum(np.diff(length, prepend=length[:1]) * (1 - lean))
    kept = depth >= (data.predrilled_depth or 0)
    if gef:
        records = len(re.findall(r"^\s*[-+.\d]", text.partition("#EOH")[2], re.MULTILINE))
    else:  # pygef drops the rows with no cone resistance
        records = content.partition(b"cptResult")[2].partition(b"values>")[2].partition(b"<")[0].count(b";")
    notes = []
    if (lost := max(records, len(depth)) - np.sum(kept)) > 0:
        notes.append(f"Left out {lost} row(s) that are incomplete or above the pre-drilled depth.")
    units = {
        int(q): unit.strip() for unit, q in re.findall(r"#COLUMNINFO\s*=\s*\d+\s*,([^,]*),.*,\s*(\d+)\s*$", text, re.M)
    }
    columns = {
        f"depth ({units.get(1, 'm')})": depth,
        f"qc ({units.get(2, 'MPa')})": column("coneResistance"),
        f"fs ({units.get(3, 'MPa')})": column("localFriction"),
    }
    rows = (np.flatnonzero(kept) + 1).tolist()
    return as_frame({header: values[kept].tolist() for header, values in columns.items()}, rows, name, notes)
