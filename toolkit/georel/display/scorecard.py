"""A paper's published numbers beside ours, each with a verdict."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from georel import checks
from georel.display.output import save_table, say, show_table
from georel.errors import GeorelError
from georel.files.bundled import data_path

VERDICTS = ("reproduced", "differs", "no data", "inputs changed")
COLUMNS = ["source", "quantity", "published", "computed", "tolerance", "verdict", "note"]


def published_table(paper: str, table: int) -> pd.DataFrame:
    """A table as the paper prints it."""
    return pd.read_csv(data_path(f"published/{paper}/table_{table}.csv"))


def verdict_counts(verdicts: Iterable[str]) -> str:
    listed = list(verdicts)
    return ", ".join(f"{listed.count(verdict)} {verdict}" for verdict in VERDICTS if verdict in listed)


class Scorecard:
    """`parameters` (a notebook's `globals()`) are compared with the paper's, in its inputs.json."""

    def __init__(self, paper: str, parameters: Mapping[str, Any]) -> None:
        self._inputs = json.loads(data_path(f"published/{paper}/inputs.json").read_text(encoding="utf-8"))
        self._changed = [name for name, value in self._inputs.items() if parameters[name] != value]
        self._rows: list[tuple[Any, ...]] = []

    def add(
        self,
        source: str,
        quantity: str,
        published: float,
        computed: float,
        tolerance: float,
        *,
        uses: Iterable[str] = (),
        why: str = "",
        assumes: str = "",
        sampled: bool = False,
    ) -> None:
        """Compare one number. `uses` names the parameters it depends on; `why` explains a known difference.

        `assumes` notes a reading that the paper does not spell out. A `sampled` number may miss by chance
        once the seed or the number of samples is the user's.
        """
        uses = list(uses)
        for name in uses:
            checks.one_of("A parameter in uses", name, self._inputs)
        if changed := [name for name in uses if name in self._changed]:
            verdict, note = "inputs changed", f"Not the paper's: {', '.join(changed)}."
        elif abs(computed - published) <= tolerance * (1 + 1e-9):
            verdict, note = "reproduced", assumes
        elif not why and sampled and {"seed", "samples"} & set(self._changed):
            verdict, note = "differs", "Outside the sampling tolerance with this seed and number of samples."
        else:
            verdict, note = "differs", why
        self._rows.append((source, quantity, float(published), float(computed), float(tolerance), verdict, note))

    def claim(self, source: str, claim: str, holds: Any, **options: Any) -> None:
        """Check a statement in the text; it is recorded as 1 where it holds and 0 where it does not."""
        self.add(source, f"{claim} (1 = true)", 1, bool(np.all(holds)), 0, **options)

    def no_data(self, source: str, quantity: str, published: float, why: str) -> None:
        self._rows.append((source, quantity, float(published), None, None, "no data", why))

    def no_data_table(self, source: str, table: pd.DataFrame, why: str) -> None:
        """Every number in a table whose first column names its rows."""
        for label, row in table.set_index(table.columns[0]).iterrows():
            for column, value in row.dropna().items():
                self.no_data(source, f"{label}: {column}", value, why)

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=COLUMNS)

    def show(self, *, rows: int = 30) -> None:
        """Counts by source, then up to `rows` differences. An unexplained difference is an error."""
        table = self.table
        save_table(table, "scorecard")
        differences = table[table.verdict == "differs"]
        if len(unexplained := differences[differences.note == ""]):
            first = unexplained.iloc[0]
            raise GeorelError(
                f"{len(unexplained)} number(s) differ from the paper with no explanation. The first is {first.source}, "
                f"{first.quantity}: published {first.published:g}, computed {first.computed:.4g}."
            )
        say(f"{len(table)} published numbers: {verdict_counts(table.verdict)}.")
        counts = table.groupby("source", sort=False).verdict
        show_table({verdict: counts.agg(lambda v, wanted=verdict: int((v == wanted).sum())) for verdict in VERDICTS})
        if len(differences):
            shown = differences.drop(columns="verdict").head(rows)
            show_table(shown.assign(note=shown.note.where(shown.note != shown.note.shift(), "As above.")), digits=4)
        if len(differences) > rows:
            say(f"The other {len(differences) - rows} differences are in card.table, and in scorecard.csv.")
