"""A delimited file or a worksheet as numbered rows of cells, before any are taken for headers."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from itertools import islice
from typing import Any, TypeAlias

from georel.errors import InputError
from georel.files.formats.fixed_width import aligned_rows, looks_aligned
from georel.files.units import is_unit

# Each row's number as a spreadsheet shows it, and its cells: text (empty for a blank) or a workbook's float.
Grid: TypeAlias = list[tuple[int, list[Any]]]
MAX_CELLS = 3_000_000
MAX_UNPACKED_BYTES = 150_000_000
LOOKALIKES = str.maketrans("０１２３４５６７８９．－", "0123456789.-", "\u200b\ufeff")
AGGREGATE = r"(?i)(SUM|AVE|STDEV|VAR|MEDIAN|MIN|MAX|COUNT|SUBTOTAL|AGGREGATE|GEOMEAN|PERCENTILE|QUARTILE)[\w.]*\("


class Merged(str):
    """A workbook's text that is merged over `width` columns."""

    width = 1


class Figure(float):
    """A workbook's number, with the unit or % that its format shows, and whether a formula sums up its column."""

    unit: str | None = None
    percent = sums_column = False


def delimited_grid(text: str, name: str, delimiter: str | None = None) -> tuple[Grid, str]:
    """The rows that are not empty, and the delimiter ("" for a single column)."""
    if declared := re.match(r'"?sep=(.)"?[;,\t]*(?=[\r\n])', text):  # Excel's hint
        delimiter, text = delimiter or declared[1], text[declared.end() :]
    delimiter = _detect_delimiter(text) if delimiter is None else delimiter
    if len(delimiter) > 1:
        raise InputError(f"delimiter must be one character, got {delimiter!r}.")
    if delimiter == " ":
        text = re.sub(r"(?<!\d)\xa0|\xa0(?!\d{3})", " ", text)  # a no-break space, unless it marks thousands
    _check_size(max(text.count("\n"), text.count("\r")) + text.count(delimiter or "\0"), name)
    reader = _reader(text, delimiter)
    try:
        rows = [(number, [_tidy(cell) for cell in row]) for number, row in enumerate(reader, start=1)]
    except csv.Error as error:
        raise InputError(
            f"{name}, line {reader.line_num}: {error}. Look for an unclosed quote at or before it."
        ) from None
    if delimiter == " ":
        rows = aligned_rows(text, rows, name)
    return [(number, row) for number, row in rows if any(row) and not row[0].startswith("```")], delimiter


def _reader(text: str, delimiter: str, strict: bool = True) -> Any:
    separator = delimiter or "\x1f"
    if separator != " " and strict:  # spaces after a closing quote are harmless
        text = re.sub(rf'(?<=[^"{re.escape(separator)}\s])" +(?={re.escape(separator)}|\r|\n|$)', '"', text)
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _detect_delimiter(text: str) -> str:
    """The one that splits most rows into the same number of cells; a comma loses ties, as it may be decimal."""
    if looks_aligned(text[:100_000]):
        return " "
    best, best_rows = "", 0
    for delimiter in "\t;|,":
        rows = [row for row in islice(_reader(text[:100_000], delimiter, False), 300) if any(map(str.strip, row))]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if widths.total() > len(rows) / 2 and max(widths.values()) > best_rows:
            best, best_rows = delimiter, max(widths.values())
            lone_header = len(rows[0]) == 1 and all(re.fullmatch(r"[-+\d.,\s]+", ",".join(row)) for row in rows[1:])
            if delimiter == "," and lone_header:
                return ""
    return best


def workbook_grid(content: bytes, name: str, sheet: str | None) -> Grid:
    import openpyxl

    try:
        parts = {part.filename: part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist()}
        if "content.xml" in parts or "xl/workbook.bin" in parts:
            kind = "OpenDocument (.ods)" if "content.xml" in parts else "binary Excel (.xlsb)"
            raise InputError(f"{name} is in the {kind} format, which is not supported. Save it as xlsx or CSV.")
        if sum(parts.values()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{name} unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**6} MB.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # about styles and extensions, which are not read
            book, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved) for saved in (True, False)
            )
            sheets = {page.title: page for page in book.worksheets}
            wanted = [
                title for title in sheets if sheet is None or title.strip().casefold() == str(sheet).strip().casefold()
            ]
            grids = {title: grid for title in wanted if (grid := _sheet_grid(sheets[title], formulas[title], name))}
    except InputError:
        raise
    except Exception as error:  # a damaged archive can fail in zipfile, zlib, the XML parser or openpyxl
        raise InputError(f"{name} is not a readable xlsx workbook. Save it again as xlsx or CSV.") from error
    if not wanted or len(grids) > 1:
        problem = f"has no sheet {sheet!r}" if not wanted else "has data on several sheets"
        raise InputError(f"{name} {problem}. Set sheet to one of {', '.join(map(repr, grids or sheets))}.")
    return next(iter(grids.values()), [])


def _sheet_grid(sheet: Any, formulas: Any, name: str) -> Grid:
    from openpyxl.utils import range_boundaries

    with sheet._get_source() as source:  # a read-only sheet does not tell of its merged cells
        xml = source.read()
    merges = [range_boundaries(cells.decode()) for cells in re.findall(rb'mergeCell ref="(\w+:\w+)"', xml)]
    widths = {(top, left): right - left + 1 for left, top, right, _ in merges}
    bottoms = {(top, left): bottom for left, top, _, bottom in merges}
    carried: dict[int, tuple[str, int]] = {}  # by column: a name that is merged down over rows of data, and how far
    for page in (sheet, formulas):
        page.reset_dimensions()  # some programs write a wrong size, which would cut the sheet short
    written = formulas.iter_rows() if re.search(rb"[<:]f[ >]", xml) else iter(())
    grid, count = [], 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        _check_size(count := count + len(cells), name)
        row = [_shown(cell) for cell in cells]
        for j, cell in enumerate(next(written, ())):
            if _sums_column(cell) and (isinstance(row[j], float) or row[j] == ""):
                row[j] = Figure("nan" if row[j] == "" else row[j])  # a program may have saved no value
                row[j].sums_column = True
        is_data = any(isinstance(value, float) for value in row)
        for j, value in enumerate(row):
            if is_data and j in carried and number <= carried[j][1]:
                row[j] = carried[j][0]
            elif (number, j + 1) in widths and isinstance(value, str):
                carried[j] = value, bottoms[number, j + 1] if is_data else 0
                row[j] = Merged(value)
                row[j].width = widths[number, j + 1]
        if any(cell != "" for cell in row):
            grid.append((number, row))
    return grid


def _sums_column(cell: Any) -> bool:
    """Whether it is a formula such as =AVERAGE(B2:B11) in column B."""
    if cell.data_type != "f" or not re.search(AGGREGATE, formula := str(getattr(cell.value, "text", cell.value))):
        return False
    letter = cell.column_letter
    return bool(re.search(rf"(?<![!A-Z]){letter}\d+:{letter}\d+|\(10\d,\w*\[", formula.replace("$", "")))


def _shown(cell: Any) -> Any:
    """A cell as its reader sees it: a number format may add a unit, or make it a bound such as >2050."""
    if type(cell.value) not in (int, float):
        return _tidy("" if cell.value is None else str(cell.value))
    if cell.number_format in (None, "General"):
        return float(cell.value)
    # Without colours, conditions, padding and escapes. Sections after the first are for values of zero or less.
    style = re.sub(r'"([^"]*)"|\[\$([^-\]]*).*?\]|\\(.)|\[.*?\]|[_*].', r"\1\2\3", cell.number_format)
    conditional = re.search(r"\[[<>=]", cell.number_format)
    style = style if conditional else style.partition(";")[0]
    if sign := re.search(r"(?i)[<>≤≥≧＞]|(?<=[0#])\W*\+|이상|at least|no[tn]?\W*fail|^min\b", style):
        if conditional:
            return f"{cell.value:g} in the format {cell.number_format}"
        digits = re.sub(r"(\.\d{3})$", r"\g<1>0", f"{cell.value:.15g}")  # 1.234 could be read as thousands
        return ("<" if sign[0] in "<≤" else ">") + digits
    figure = Figure(cell.value)
    shown = re.fullmatch(r"(?:General|[0#?.,\s]*[0#?])(,*)[\s(\[]*(\D.*?)[\s)\]]*", style.partition(";")[0])
    if "%" in style:
        figure.percent = not re.search(r'["\\] ?%', cell.number_format)  # a quoted % does not multiply by 100
    elif shown and (is_unit(shown[2]) or shown[2] == "t"):
        figure = Figure(cell.value / 1000 ** len(shown[1]))  # each closing comma shows thousands
        figure.unit = shown[2]
    return figure


def _tidy(cell: str) -> str:
    return cell.translate(LOOKALIKES).replace("\r\n", "\n").strip()


def _check_size(cells: int, name: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{name} is over the limit of {MAX_CELLS:,} cells. Save only the rows needed.")
