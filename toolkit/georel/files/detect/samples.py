"""Which rows of a laboratory table belong to one sample, and so count once.

Rows are joined only if they share the sample's name and differ in nothing but columns that are known to vary within a
sample: the specimen, the stage, the depth and measured properties. The option `ignore_columns` sets any other aside.
"""

import re
from collections import Counter
from itertools import groupby

import numpy as np

from georel.errors import InputError
from georel.files.columns import Columns, filled_texts
from georel.files.detect.rival_columns import heading_words, numbers_or_nan
from georel.files.formats.ags import AGS_HEADING
from georel.files.units import look_up, quantity_of, split_header

MAX_SAMPLE_LENGTH = 1.5  # m, the length of a core run; a sampling tube is shorter
SAMPLE_NAMES = ("sample", "sample id", "시료")
# The headings that identify a sample and a specimen in AGS4.
SAMPLE_KEY = ("LOCA_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID")
SPECIMEN_KEY = (*SAMPLE_KEY, "SPEC_REF", "SPEC_DPTH")

# Whole headings, as `heading_words` gives them.
NUMBER = r"( ?(id|identifier|no|nr|number|name|ref|reference|code|label|번호))?"
PLACE = re.compile(rf"(bore ?hole|bh|hole|boring|loca(tion)?|(trial |test )?pit|site|공번|시추공){NUMBER}")
SPECIMEN = re.compile(rf"(spec(imen)?|sub ?sample|replicate|stage|공시체|시편){NUMBER}|test (no|nr|number)")
POSSIBLE_SAMPLE = re.compile(rf"(samp(le)?|tube|core|proben?|[ée]chantillon|muestra|monster|시료){NUMBER}")
DEPTH = re.compile(r"((sample|specimen) )?(depth|top|base)( (top|base|from|to))?|spec dpth|깊이|심도")
PROPERTY = re.compile(
    r"su|cu|c|qu|phi|φ|gamma|γ|w|wc|ll|pl|pi|e|ocr|cohesion|friction angle|unit weight|void ratio"
    r"|(water|moisture) content|(undrained )?(shear )?strength|(bulk |dry )?density"
)


def has_ags_samples(columns: Columns) -> bool:
    """Tell whether a table names its samples as an AGS4 group does, whatever file it came from."""
    if "sample" in columns.names:
        return False
    has_place_in_hole = columns.find_filled("SAMP_TOP") or columns.find_filled("SAMP_REF")
    return bool(columns.find_filled("SAMP_ID") or (columns.find_filled("LOCA_ID") and has_place_in_hole))


def ags_keys(columns: Columns, names: tuple[str, ...]) -> list[str]:
    """Return each row's entries under those of the headings that are present, joined with spaces."""
    entries = []
    for name in names:
        header = columns.find(name)
        if header is None:
            continue
        cells = columns.table[header]
        if columns.table.attrs.get("site_file") or name.endswith(("_TOP", "_DPTH")):  # 2.00 and 2.0 are one depth
            entries.append([str(cell) for cell in cells.astype(object).where(cells.notna(), "")])
        else:
            entries.append(columns.texts(header))
    if not entries:
        return [""] * len(columns.table)
    return [" ".join(row) for row in zip(*entries, strict=True)]


def ags_samples(columns: Columns, value_header: str) -> list[str]:
    """Return each row's sample, by AGS4's keys. A row without a sample's depth or name stands alone."""
    samples = ags_keys(columns, SAMPLE_KEY)
    for i, key in enumerate(ags_keys(columns, ("SAMP_TOP", "SAMP_REF", "SAMP_ID"))):
        if not key.strip():
            samples[i] += f" row {i + 1}"

    others = [header for header in columns.table if header != value_header and not _is_ags_result(header)]
    samples = _part_by_other_columns(columns, samples, others, "{sample} {entry}")
    if columns.find_filled("SAMP_TOP") is None:
        _refuse_long_samples(columns, samples)
    return samples


def table_samples(columns: Columns, value_header: str) -> list[str] | None:
    """Return each row's sample, or None if the table names none. U1 of one borehole is not U1 of another."""
    samples = columns.labels(*SAMPLE_NAMES)
    others = [header for header in columns.table if header != value_header]
    if samples is None:
        _warn_of_possible_samples(columns, others)
        _warn_of_loose_specimens(columns, others)
        return None
    others = [header for header in others if header != columns.need(*SAMPLE_NAMES)]
    if len(set(samples)) < len(samples):
        samples = _part_by_other_columns(columns, samples, others, "{entry} {sample}")
        _refuse_long_samples(columns, samples)
        _warn_of_scattered_samples(columns, samples, others)
    return samples


def _is_ags_result(header: str) -> bool:
    """Tell whether it is an AGS4 heading that may differ between specimens, unlike the project or the kind of test."""
    name = split_header(header)[0].upper()
    if name == "HEADING":  # which only says that the row is data
        return True
    is_a_place = name.startswith(("PROJ_", "HOLE_", "LOCA_"))
    is_a_kind_of_test = name.endswith(("_CODE", "_TYPE", "_TTYP", "_COND"))  # COND: undisturbed or remoulded
    return bool(AGS_HEADING.fullmatch(name)) and not is_a_place and not is_a_kind_of_test


def _is_place(columns: Columns, header: str) -> bool:
    if "borehole" in columns.names and header == columns.need("borehole"):
        return True
    return bool(PLACE.fullmatch(heading_words(header)))


def _depth_headers(columns: Columns) -> list[str]:
    """Return the columns of depths that hold numbers throughout, unlike "1.0-1.45"."""
    if "depth" in columns.names:
        headers = [columns.need("depth")]
    else:
        headers = [header for header in columns.table if DEPTH.fullmatch(heading_words(header))]
    found = []
    for header in headers:
        is_length = quantity_of(split_header(header)[1] or "m") == "length"
        has_text = np.isnan(numbers_or_nan(columns, header)) & columns.table[header].notna().to_numpy()
        if is_length and not has_text.any():
            found.append(header)
    return found


def _varies_within_a_sample(columns: Columns, header: str) -> bool:
    words = heading_words(header)
    if SPECIMEN.fullmatch(words) or PROPERTY.fullmatch(words) or header in _depth_headers(columns):
        return True
    if "stage" in columns.names and header == columns.need("stage"):
        return True
    # A unit marks a measurement. A length, though, may be a chainage or a level, and so tell of another place.
    unit = split_header(header)[1]
    if quantity_of(unit) == "length":
        return unit in ("mm", "cm", "in")
    return quantity_of(unit) is not None and unit != "-"


def _part_by_other_columns(columns: Columns, samples: list[str], headers: list[str], new_name: str) -> list[str]:
    """Add a column's entry to each name, as in `new_name`, if rows of one name differ in it. Boreholes come first."""
    places = [header for header in headers if _is_place(columns, header)]
    unknown = [header for header in headers if header not in places and not _varies_within_a_sample(columns, header)]
    # Of the others, the one with the fewest entries is the most likely to be a place.
    unknown.sort(key=lambda header: columns.table[header].nunique())
    for header in [*places, *unknown]:
        entries = filled_texts(columns, header)
        count = len(set(samples))
        new_count = len(set(zip(entries, samples, strict=True)))
        if new_count == count:
            continue
        samples = [
            new_name.format(entry=entry, sample=name).strip() for entry, name in zip(entries, samples, strict=True)
        ]
        if header in unknown:
            columns.caution(
                f"{columns.file}: rows with one sample name differ in {header!r}, so they count as {new_count} samples "
                f"and not {count}. If it names the borehole, pass names={{'borehole': {header!r}}}. If they are "
                f"specimens of one sample, pass ignore_columns=[{header!r}]."
            )
    return samples


def _refuse_long_samples(columns: Columns, samples: list[str]) -> None:
    import pandas as pd

    for header in _depth_headers(columns):
        unit = columns.unit("depth" if "depth" in columns.names else header)
        _, metres = look_up(unit or "m") or ("length", 1)
        depths = pd.Series(metres * numbers_or_nan(columns, header)).groupby(np.array(samples))
        length = depths.max() - depths.min()
        if length.max() > MAX_SAMPLE_LENGTH:
            raise InputError(
                f"{columns.file}: sample {length.idxmax()!r} spans {length.max():.3g} m of depth, so its rows are not "
                "one sample. Give each sample its own name, or rename the column."
            )


def _warn_of_scattered_samples(columns: Columns, samples: list[str], headers: list[str]) -> None:
    """Warn if a name comes back further down, as in U1, U2, U1, U2, and no column tells why."""
    filled = [header for header in headers if columns.table[header].notna().any()]
    if "sample" in columns.names or any(_is_place(columns, h) or SPECIMEN.fullmatch(heading_words(h)) for h in filled):
        return
    runs = Counter(name for name, _ in groupby(samples))
    name, count = runs.most_common(1)[0]
    if count > 1:
        columns.caution(
            f"{columns.file}: sample {name!r} stands in {count} separate places, and its rows are averaged. If they "
            "are from different boreholes, add a column borehole. If they are one sample, pass "
            f"names={{'sample': {columns.need(*SAMPLE_NAMES)!r}}}."
        )


def _warn_of_possible_samples(columns: Columns, headers: list[str]) -> None:
    """Warn if a column such as "Sample No." repeats a name within one borehole, while every row counts."""
    places = [filled_texts(columns, header) for header in headers if _is_place(columns, header)]
    for header in headers:
        if not POSSIBLE_SAMPLE.fullmatch(heading_words(header)):
            continue
        keys = [key for key in zip(columns.texts(header), *places, strict=True) if key[0]]
        if len(set(keys)) < len(keys):
            columns.caution(
                f"{columns.file}: {header!r} is not used, so every row counts as a sample. If rows with one entry "
                f"are specimens of one sample, pass names={{'sample': {header!r}}}; if not, "
                f"ignore_columns=[{header!r}]."
            )


def _warn_of_loose_specimens(columns: Columns, headers: list[str]) -> None:
    """Warn if specimens or stages are numbered anew, as within samples, while no column names the samples."""
    if any(POSSIBLE_SAMPLE.fullmatch(heading_words(header)) for header in headers):
        return
    places = [filled_texts(columns, header) for header in headers if _is_place(columns, header)]
    depths = [filled_texts(columns, header) for header in _depth_headers(columns)]
    positions = list(zip(*places, *depths, strict=True))
    has_own_positions = positions and len(set(positions)) == len(positions)
    for header in headers:
        is_numbered_anew = 1 < columns.table[header].nunique() < columns.table[header].count()
        if SPECIMEN.fullmatch(heading_words(header)) and is_numbered_anew and not has_own_positions:
            columns.caution(
                f"{columns.file} has {header!r} but no column 'sample', so every row counts as a sample. If several "
                f"rows are of one sample, add that column; if not, pass ignore_columns=[{header!r}]."
            )
