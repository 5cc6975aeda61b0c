"""One soil property, as independent values, from a table or from an AGS4 laboratory or in-situ group."""

from typing import TYPE_CHECKING, Any

import numpy as np

from georel import checks
from georel.checks import Array
from georel.errors import InputError
from georel.files.ags import is_ags, read_ags_group
from georel.files.columns import Columns, Source
from georel.files.units import UNITS, quantity_of

if TYPE_CHECKING:
    import pandas as pd

SAMPLE_KEY = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
SPECIMEN_KEY = (*SAMPLE_KEY, "SPEC_REF", "SPEC_DPTH")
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
    columns = Columns(read_ags_group(path, group, **options), names) if group else Columns(source, names, **options)
    columns.names.setdefault(column, column)
    unit = columns.unit(column)
    if (quantity := quantity_of(unit or "-")) is None:
        raise InputError(
            f"{columns.file}: the unit {unit!r} of {column} is unknown; see docs/files.md for those known."
        )
    if unit is None:
        columns.refuse_hints(columns.need(column), "pressure", "kPa")
        columns.notes.append(f"{columns.need(column)}: no unit given, values used as they are.")
    values = pd.Series(columns.numbers(column, quantity=quantity, blanks=True), name=column)
    if blank := int(values.isna().sum()):
        columns.notes.append(f"Left out {blank} blank row(s).")

    rows, counted = values.count(), "by its mean"
    if group is None:
        samples = columns.labels("sample", "sample id", "시료")
    elif not any(columns.find(name) for name in SAMPLE_KEY[1:]):
        samples = None
        depth = [f"{group}_{ending}" for ending in ("TOP", "DPTH", "TESN")]
        values.index = pd.Index(_keys(columns, ("LOCA_ID", *depth)))
    else:
        samples = _keys(columns, SAMPLE_KEY)
        if group in TRIAXIAL_PARENTS and stages != "mean":
            stage = _stages(path, columns, group, values.notna().to_numpy(), options)
            if stages == "all":
                samples = [f"{name} stage {n}" if n else name for name, n in zip(samples, stage, strict=True)]
            elif later := np.sum(stage > 1):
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


def _stages(path: Any, columns: Columns, group: str, measured: Array, options: dict[str, Any]) -> Array:
    """1, 2, 3 ... for the measured stages of a specimen that has several, and 0 for any other row."""
    import pandas as pd

    specimens = pd.Series(_keys(columns, SPECIMEN_KEY))
    try:  # the parent group tells a set of specimens (UU) from one specimen's stages (UUM)
        parent = Columns(read_ags_group(path, TRIAXIAL_PARENTS[group], **options))
        kinds = dict(zip(_keys(parent, SPECIMEN_KEY), _keys(parent, (f"{TRIAXIAL_PARENTS[group]}_TYPE",)), strict=True))
    except InputError:
        kinds = {}
    staged = measured & np.array(["M" in (kinds.get(specimen) or "M").upper() for specimen in specimens])
    order = pd.Series(_keys(columns, (f"{group}_TESN",))).str.extract(r"(\d+)")[0].astype(float).fillna(np.inf)
    by_specimen = order[staged].groupby(specimens[staged])
    stage = by_specimen.rank(method="first").where(by_specimen.transform("size") > 1)
    return np.asarray(stage.reindex(specimens.index).fillna(0), dtype=int)
