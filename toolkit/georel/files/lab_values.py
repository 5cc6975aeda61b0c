"""One soil property, as independent values, from a table or from an AGS4 laboratory or in-situ group."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.files.columns import Columns, Source
from georel.files.formats.ags import is_ags, read_ags_group
from georel.files.formats.encoding import only_encoding
from georel.files.units import UNITS, look_up, quantity_of

if TYPE_CHECKING:
    import pandas as pd

SAMPLE_KEY = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
SPECIMEN_KEY = (*SAMPLE_KEY, "SPEC_REF", "SPEC_DPTH")
BOREHOLE = ("borehole", "BH", "hole", "location", "borehole id", "BH no", "boring", "공번", "시추공")
TRIAXIAL_PARENTS = {"TRIT": "TRIG", "TRET": "TREG"}


def read_lab_values(source: Source, column: str, *, stages: str = "first", **options: Any) -> "pd.Series":
    """One value for each sample, from a table's column or an AGS4 heading such as "SHBG_PHI".

    Rows of one sample (by AGS4's keys, or a table's "sample" column) are averaged, so that specimens do not
    inflate the count. Each in-situ test (SPT, vane) counts by itself. A multistage triaxial test gives its
    "first" stage, as later ones shear the same specimen at higher pressures; `stages` may also be "all" or "mean".
    `attrs["notes"]` says all this, and how many blanks were left out.
    """
    import pandas as pd

    checks.one_of("stages", stages, ("first", "all", "mean"))
    path: Any = source
    group, names = column.strip().upper()[:4] if is_ags(source) else None, options.pop("names", None)
    if group:
        options = {"encoding": only_encoding(path, options)}
    columns = Columns(read_ags_group(path, group, **options), names) if group else Columns(source, names, **options)
    columns.names.setdefault(column, column)
    unit = columns.unit(column)
    if (quantity := quantity_of(unit or "-")) is None:
        raise InputError(
            f"{columns.file}: the unit {unit!r} of {column} is unknown; see docs/files.md for those known."
        )
    if quantity == "force" and re.search("(?i)spt|blow", column):
        raise InputError(f"{columns.file}: {unit!r} in the heading of {column} reads as newtons. Write (blows).")
    if unit is None:
        columns.refuse_hints(columns.need(column), "pressure", "kPa")
        columns.notes.append(f"{columns.need(column)}: no unit given, values used as they are.")
    values = pd.Series(columns.numbers(column, quantity=quantity, blanks=True), name=column)
    if blank := int(values.isna().sum()):
        columns.notes.append(f"Left out {blank} blank row(s).")
        if group == "ISPT":
            columns.notes.append("An SPT that met refusal often has no N value, so the hardest ground may be missing.")

    rows, counted, measured = values.count(), "by its mean", values.notna().to_numpy()
    stage = np.zeros(len(values), dtype=int)
    if group is None:
        samples = _table_samples(columns)
        if samples and columns.find("stage"):
            stage = _stages(samples, _keys(columns, ("stage",)), measured)
    elif not "".join(_keys(columns, SAMPLE_KEY[1:])).strip():
        samples = None
        depth = [f"{group}_{ending}" for ending in ("TOP", "DPTH", "TESN")]
        values.index = pd.Index(_keys(columns, ("LOCA_ID", *depth)))
    else:
        samples = _keys(columns, SAMPLE_KEY)
        if group in TRIAXIAL_PARENTS:
            staged = measured & _multistage(path, columns, TRIAXIAL_PARENTS[group], options)
            stage = _stages(_keys(columns, SPECIMEN_KEY), _keys(columns, (f"{group}_TESN",)), staged)
    if samples and stages == "all":
        samples = [f"{name} stage {n}" if n else name for name, n in zip(samples, stage, strict=True)]
    elif stages == "first" and (later := np.sum(stage > 1)):
        values[stage > 1], counted = np.nan, "by its first stage, or the mean of its specimens"
        columns.notes.append(f'Left out {later} later stage(s) of multistage tests; stages="all" keeps them.')
    values = (values if samples is None else values.groupby(np.array(samples), sort=False).mean()).dropna()
    if len(values) < rows:
        columns.notes.append(f"{rows} rows belong to {len(values)} samples; each sample counts once, {counted}.")
    values.attrs = {"notes": columns.finish(), "unit": next(iter(UNITS[quantity]))}
    return values


def _keys(columns: Columns, names: tuple[str, ...]) -> list[str]:
    headers = [header for name in names if (header := columns.find(name))]
    cells = np.where(columns.table[headers].isna(), "", columns.table[headers].to_numpy(object))
    return [" ".join(map(str, row)) for row in cells]


def _table_samples(columns: Columns) -> list[str] | None:
    """Each row's sample. U1 of one borehole is not U1 of another, nor is a sample metres long."""
    import pandas as pd

    samples = columns.labels("sample", "sample id", "시료")
    if samples is None or len(set(samples)) == len(samples):
        return samples
    if (header := columns.find(*BOREHOLE)) and columns.table[header].nunique() > 1:
        holes = columns.labels(*BOREHOLE, fill=True) or []
        if len(set(zip(holes, samples, strict=True))) > len(set(samples)):
            samples = [f"{hole} {sample}" for hole, sample in zip(holes, samples, strict=True)]
    if header := columns.find("depth", "깊이", "심도"):
        _, metres = look_up(columns.unit(header) or "m") or ("", 0)
        depths = (metres * pd.to_numeric(columns.table[header], errors="coerce")).groupby(np.array(samples))
        if (length := depths.max() - depths.min()).max() > 1.5:
            raise InputError(
                f"{columns.file}: sample {length.idxmax()!r} spans {length.max():.3g} m of depth, so its rows are not "
                "one sample. Give each sample its own name, or rename the column."
            )
    return samples


def _multistage(path: Any, columns: Columns, parent: str, options: dict[str, Any]) -> Array:
    """The parent group tells a set of specimens (UU) from one specimen's stages (UUM), which are the default."""
    try:
        tests = Columns(read_ags_group(path, parent, **options))
        kinds = dict(zip(_keys(tests, SPECIMEN_KEY), _keys(tests, (f"{parent}_TYPE",)), strict=True))
    except InputError:
        kinds = {}
    return np.array(["M" in (kinds.get(specimen) or "M").upper() for specimen in _keys(columns, SPECIMEN_KEY)])


def _stages(specimens: list[str], numbers: list[str], staged: Array) -> Array:
    """1, 2, 3 ... for the `staged` rows of a specimen that has several, and 0 for any other row."""
    import pandas as pd

    order = pd.Series(numbers).str.extract(r"(\d+)")[0].astype(float).fillna(np.inf)
    by_specimen = order[staged].groupby(np.array(specimens)[staged])
    stage = by_specimen.rank(method="first").where(by_specimen.transform("size") > 1)
    return np.asarray(stage.reindex(order.index).fillna(0), dtype=int)
