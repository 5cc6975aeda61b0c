"""Finding the columns that a calculation needs, in the package's units."""

import copy
import re
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from georel.checks import Array, caution
from georel.errors import InputError
from georel.files.detect.decimal_marks import parse, unbounded
from georel.files.detect.summary_rows import find_summaries
from georel.files.formats.encoding import FilePath
from georel.files.tables import file_row, numbered, read_table, table_and_cells
from georel.files.units import MULTIPLIER, UNITS, look_up, quantity_of, split_header, squash, unit_like

if TYPE_CHECKING:
    import pandas as pd

VOIDS = (-999, -999.25, -9999, -99999, -999999)  # what loggers write for no value
Source: TypeAlias = "FilePath | pd.DataFrame"


def filled_down(cells: "pd.Series") -> "pd.Series":
    """Each blank as the cell above it, since a name may be written in its first row only."""
    return cells.iloc[np.maximum.accumulate(np.where(cells.notna(), np.arange(len(cells)), 0))]


class Columns:
    """A file or DataFrame whose columns are asked for by name, whatever their case, spaces or unit.

    `names` maps a wanted name to the file's own, which may add a unit that the file lacks: {"load": "Q (kip)"}.
    Other options go to `read_table`. `notes` gathers every unit converted or assumed.
    """

    def __init__(self, source: Source, names: dict[str, str] | None = None, **options: Any) -> None:
        if unknown := set(options) - set(read_table.__kwdefaults__ or ()):
            raise InputError(
                f"{min(unknown)} is no option; there are names, {', '.join(read_table.__kwdefaults__ or ())}."
            )
        self._cells: dict[str, list[Any]] = {}
        if isinstance(source, str | PathLike):
            table, self._cells = table_and_cells(source, **options)
        else:
            table = source
        if not hasattr(table, "columns"):
            raise InputError(f"Expected the path of a file, or a DataFrame; got {type(source).__name__}.")
        headers = [str(header) for header in table.columns]
        if headers != list(table.columns) or not table.columns.is_unique:
            table = table.set_axis([header + numbered(headers, j) for j, header in enumerate(headers)], axis=1)
        self.table: pd.DataFrame = table
        self.file = self.table.attrs.get("file", "the table")
        self.notes: list[str] = list(self.table.attrs.get("notes", []))
        self.names = {wanted: given for wanted, given in (names or {}).items() if given}
        self.used: set[str] = set()  # the headers read as numbers
        self._asked: set[str] = set()
        if self.table.size and not self.table.attrs.get("site_file"):
            self._leave_out_summaries()

    def _leave_out_summaries(self) -> None:
        rows = self._file_rows()
        summary, notes = find_summaries(self.table, rows, self.where)
        self.notes += notes
        if summary.any():
            listed = ", ".join(str(rows[i]) for i in np.flatnonzero(summary))
            self.notes.append(f"Left out row(s) {listed}: a summary of other rows, such as their mean or sum.")
            self.table = self.table[~summary]

    def _file_rows(self) -> list[Any]:
        return [file_row(self.table, label) for label in self.table.index]

    def where(self, label: Any) -> str:
        return f"{self.file}, row {file_row(self.table, label)}"

    def caution(self, message: str) -> None:
        self.notes.append(message)
        caution(message)

    def part(self, rows: Any) -> "Columns":
        """The same, for some of the rows, with notes of its own."""
        part = copy.copy(self)
        part.table, part.notes = self.table[rows], list(self.notes)
        return part

    def lower_bounds(self, header: str) -> Array:
        """Which cells are written as ">1270". From now on the column reads as the numbers alone."""
        mark = "," if header in self.table.attrs.get("decimal_commas", ()) else "."
        cells = self.table[header].tolist()
        values = [parse(unbounded(cell), mark) if isinstance(cell, str) else None for cell in cells]
        self.table = self.table.copy()
        self.table[header] = [cell if value is None else value for cell, value in zip(cells, values, strict=True)]
        return np.array([v is not None and unbounded(c) != c for c, v in zip(cells, values, strict=True)], dtype=bool)

    def find(self, name: str, *aliases: str) -> str | None:
        """The header of the first of these names that is present."""
        self._asked.add(name)
        for names_of in (lambda header: [header, split_header(header)[0]], self.other_names):
            for wanted in [self.names[name]] if name in self.names else [name, *aliases]:
                if wanted in self.table:
                    return wanted
                for key in squash(wanted), squash(split_header(wanted)[0] if name in self.names else wanted):
                    matches: list[str] = [h for h in self.table if key in map(squash, names_of(h))]
                    if len(matches) > 1:
                        raise InputError(
                            f"{self.file} has several columns for {wanted!r}: {matches}. Name the one meant."
                        )
                    if matches:
                        return matches[0]
        if name in self.names:
            raise self.missing(repr(self.names[name]))
        return None

    def other_names(self, header: str) -> list[str]:
        """The parts of a header of several rows, and the words before the unit in "measured (kN) Davisson"."""
        before = re.split(r"[(\[]", header)[:1] if look_up(split_header(header)[1] or "") else []
        return [*self.table.attrs.get("aliases", {}).get(header, []), *before]

    def need(self, name: str, *aliases: str) -> str:
        if (header := self.find(name, *aliases)) is None:
            raise self.missing(" or ".join(map(repr, (name, *aliases))))
        return header

    def missing(self, what: str) -> InputError:
        present = ", ".join(repr(header) for header in self.table)
        return InputError(f"{self.file} has no column {what}. Its columns are {present}. Rename one, or name it.")

    def starting(self, *prefixes: str) -> list[str]:
        names = {header: [header, *self.other_names(header)] for header in self.table}
        return [header for header in names if any(squash(name).startswith(prefixes) for name in names[header])]

    def unused(self, pattern: str) -> list[str]:
        """The headers that were not read as numbers, and hold this pattern in any case."""
        return [header for header in self.table if header not in self.used and re.search(f"(?i){pattern}", header)]

    def unit(self, name: str, *aliases: str) -> str | None:
        header = self.need(name, *aliases)
        stated, given = split_header(header)[1], split_header(self.names.get(name, ""))[1]
        if given and not re.search(r"[(\[]", header) and quantity_of(stated) != quantity_of(given):
            return given  # the m of "Q_m" was no unit
        if stated and given and look_up(stated) and look_up(stated) != look_up(given):
            raise InputError(f"{self.file}: column {header!r} is in {stated}, but was named as being in {given}.")
        return given or stated

    def numbers(
        self, name: str, *aliases: str, quantity: str, assume: str | None = None, blanks: bool = False
    ) -> Array:
        """A column of a quantity in `UNITS`. `assume` is its unit if none is given; `blanks` allows NaN."""
        header, unit = self.need(name, *aliases), self.unit(name, *aliases)
        own = next(iter(UNITS[quantity]))
        found = look_up(unit or assume or own)
        if found is None or found[0] != quantity:
            raise InputError(
                f"{self.file}, column {header!r}: {unit!r} is not a known unit of {quantity}. "
                f"Use one of {', '.join(UNITS[quantity])}."
            )
        if unit is None:
            self.refuse_hints(header, quantity, assume or own)
        if scale := MULTIPLIER.search(header):
            raise InputError(f"{self.file}, column {header!r}: a factor ({scale[0]}) is not applied. Use a plain unit.")
        if unit is None and quantity != "ratio":
            self.notes.append(f"{header}: no unit given, {assume or own} assumed.")
        elif found[1] != 1:
            self.notes.append(f"{header}: converted from {unit} to {'a fraction' if own == '-' else own}.")
        return self._values(header, blanks) * found[1]

    def refuse_hints(self, header: str, quantity: str, assumed: str) -> None:
        """A unit is never assumed against something like one in the heading, or in the notes around the table."""
        title = self.table.attrs.get("title", "") if quantity in ("force", "pressure", "length") else ""
        texts = {"its heading": header, "the text around the table": title}
        for other in self.table:
            if squash(other) in ("unit", "units", "단위"):
                texts[f"column {other!r}"] = " ".join(map(str, self.table[other].unique()))
        for place, text in texts.items():
            for hint in unit_like(text, quantity, heading=text is not title):
                if look_up(hint) != look_up(assumed):
                    raise InputError(
                        f"{self.file}, column {header!r}: {place} has {hint!r}, which may be its unit. End the "
                        f"heading with the unit in brackets, or add it through names, as in '{header} ({assumed})'."
                    )

    def _values(self, header: str, blanks: bool) -> Array:
        import pandas as pd

        self.used.add(header)
        cells = self.table[header]
        if self.table.attrs.get("site_file"):  # AGS4 may declare numbers as text
            cells = cells.map(lambda cell: v if isinstance(cell, str) and (v := parse(cell, ".")) is not None else cell)
        if (void := cells.isin(VOIDS)).any():
            self.notes.append(f"{header}: {cells[void].iloc[0]:g} is taken to mean no value, in {void.sum()} row(s).")
        numeric = cells.mask(void | cells.map(lambda cell: isinstance(cell, str)).astype(bool))
        values = pd.to_numeric(numeric, errors="coerce").to_numpy(float)
        bad = cells[~np.isfinite(values) & ~((cells.isna() | void).to_numpy() & blanks)]
        if len(bad):
            listed = (
                f"row {file_row(self.table, i)} is {'blank' if pd.isna(c) else repr(c)}" for i, c in bad[:5].items()
            )
            more = f", and {len(bad) - 5} more" if len(bad) > 5 else ""
            raise InputError(f"{self.file}, column {header!r}, needs numbers: {', '.join(listed)}{more}.")
        return np.asarray(values)

    def labels(self, name: str, *aliases: str, fill: bool = False) -> list[str] | None:
        """A column of names, or None if it is absent. `fill` allows blanks below a name."""
        if (header := self.find(name, *aliases)) is None:
            return None
        cells = filled_down(self.table[header]) if fill else self.table[header]
        if cells.isna().any():
            raise InputError(f"{self.where(cells.index[cells.isna()][0])}: column {header!r} is blank; fill it in.")
        return [f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split()) for cell in cells]

    def texts(self, header: str) -> list[str]:
        """Return a column's cells as the file writes them, so that 007 stays 007. A blank is empty."""
        if header in self._cells:
            cells = [self._cells[header][position] for position in self.table.index]
        else:
            cells = self.table[header].astype(object).where(self.table[header].notna(), "").tolist()
        return [f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split()) for cell in cells]

    def finish(self) -> list[str]:
        """The notes, after checking that every name the user gave was one the reader wanted."""
        if unused := set(self.names) - self._asked:
            raise InputError(f"names has {min(unused)!r}, which is not used here; there are {sorted(self._asked)}.")
        for header, (witnesses, doubt) in self.table.attrs.get("borrowed_marks", {}).items():
            if header in self.used and self.used.isdisjoint(witnesses):
                raise InputError(doubt)
        return list(dict.fromkeys(self.notes))

    def frame(self, columns: dict[str, Any], **attrs: Any) -> "pd.DataFrame":
        """A DataFrame indexed by the file's row numbers, with the notes in its attrs."""
        import pandas as pd

        result = pd.DataFrame(columns, pd.Index(self._file_rows(), name="row"))
        result.attrs = {"file": self.file, "notes": self.finish(), **attrs}
        return result
