"""A paper's published numbers beside ours, each with a verdict."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from georel import checks
from georel.display.output import save_table, say, show_table
from georel.errors import GeorelError, InputError
from georel.files.bundled import data_path

VERDICTS = ("reproduced", "differs", "no data", "inputs changed")
EVIDENCE = {
    "stated": "on the paper's stated inputs",
    "inferred": "with an inferred input or reading",
    "arithmetic": "by arithmetic between its printed numbers",
}
COLUMNS = ["source", "quantity", "published", "computed", "tolerance", "verdict", "note", "evidence", "reconstructed"]
SAMPLING = {"seed", "samples"}


def published_table(paper: str, table: int) -> pd.DataFrame:
    """A table as the paper prints it."""
    return pd.read_csv(data_path(f"published/{paper}/table_{table}.csv"))


def published_inputs(paper: str) -> dict[str, Any]:
    """The values of a notebook's parameters in the paper's own case."""
    return dict(json.loads(data_path(f"published/{paper}/inputs.json").read_text(encoding="utf-8")))


def verdict_counts(verdicts: Iterable[str]) -> str:
    listed = list(verdicts)
    return ", ".join(f"{listed.count(verdict)} {verdict}" for verdict in VERDICTS if verdict in listed)


class Scorecard:
    """`parameters` (a notebook's `globals()`) are compared with the paper's, in its inputs.json."""

    def __init__(self, paper: str, parameters: Mapping[str, Any]) -> None:
        self._paper, self._inputs = paper, published_inputs(paper)
        self._changed = [name for name, value in self._inputs.items() if parameters.get(name, value) != value]
        self._samples = parameters.get("samples", math.inf)
        self._rows: list[dict[str, Any]] = []

    def compare(self, computed: Mapping[str, Any], *, reconstructed: Mapping[str, float] | None = None) -> None:
        """Score every row of the paper's scorecard.csv, given our value for each row's key."""
        rows = pd.read_csv(data_path(f"published/{self._paper}/scorecard.csv"), dtype=str, keep_default_na=False)
        if "optional" in rows:  # rows added since a release, which users' copies of its notebook do not compute
            rows = rows[(rows.optional == "") | rows.key.isin(list(computed))]
        reconstructed, keys = reconstructed or {}, set(rows.key) - {""}
        if unmatched := (keys ^ set(computed)) | (set(reconstructed) - keys):
            raise InputError(f"These keys are not both published and computed: {', '.join(sorted(unmatched))}.")
        for row in rows.itertuples():
            if row.key:
                self.add(
                    row.source, row.quantity, float(row.published), computed[row.key], float(row.tolerance),
                    uses=self._parameters_in(row.uses), why=row.why, assumes=row.assumes, evidence=row.evidence,
                    sampled=bool(row.fewest_samples), fewest_samples=float(row.fewest_samples or 0),
                    reconstructed=reconstructed.get(row.key), reason=row.reason,
                )  # fmt: skip
            elif row.published:
                self.no_data(row.source, row.quantity, float(row.published), row.why)
            else:
                table = pd.read_csv(data_path(f"published/{self._paper}/{row.quantity}"))
                self.no_data_table(row.source, table, row.why)

    def _parameters_in(self, uses: str) -> list[str]:
        """Names between spaces; * is all of the paper's inputs, and -name takes one away."""
        words = uses.split()
        everything = [name for name in self._inputs if name not in SAMPLING and f"-{name}" not in words]
        return everything if "*" in words else words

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
        evidence: str = "",
        reconstructed: float | None = None,
        reason: str = "",
        fewest_samples: float = 0,
    ) -> None:
        """Compare one number. `uses` names the parameters it depends on; `why` explains a known difference.

        `assumes` notes a reading that the paper does not spell out, and `reason` is that of the tolerance.
        A `sampled` number may miss by chance once the seed or the number of samples is the user's, and tells
        nothing with fewer than `fewest_samples`, or once its tolerance has grown as large as itself.
        """
        uses = list(uses)
        for name in uses:
            checks.one_of("A parameter in uses", name, self._inputs)
        checks.one_of("evidence", evidence, ["", *EVIDENCE])
        swamped = sampled and "samples" in self._changed and tolerance >= abs(published) > 0
        if changed := [name for name in uses if name in self._changed]:
            verdict, note = "inputs changed", f"Not the paper's: {', '.join(changed)}."
        elif swamped or self._samples < fewest_samples:
            verdict, note = "inputs changed", "Too few samples to tell."
        elif abs(float(computed) - published) <= tolerance * (1 + 1e-9):
            verdict, note = "reproduced", assumes
        elif not why and sampled and SAMPLING & set(self._changed):
            verdict, note = "differs", "Outside the sampling tolerance with this seed and number of samples."
        else:
            verdict, note = "differs", why
        numbers = {"published": float(published), "computed": float(computed), "tolerance": float(tolerance)}
        if verdict == "differs" and reconstructed is not None:
            numbers["reconstructed"] = float(reconstructed)
        self._append(source, quantity, verdict, note, evidence=evidence, reason=reason, **numbers)

    def claim(self, source: str, claim: str, holds: Any, **options: Any) -> None:
        """Check a statement in the text; it is recorded as 1 where it holds and 0 where it does not."""
        self.add(source, f"{claim} (1 = true)", 1, bool(np.all(holds)), 0, **options)

    def no_data(self, source: str, quantity: str, published: float, why: str) -> None:
        self._append(source, quantity, "no data", why, published=float(published), evidence="", reason="")

    def no_data_table(self, source: str, table: pd.DataFrame, why: str) -> None:
        """Every number in a table whose first column names its rows."""
        for label, row in table.set_index(table.columns[0]).iterrows():
            for column, value in row.dropna().items():
                self.no_data(source, f"{label}: {column}", value, why)

    def _append(self, source: str, quantity: str, verdict: str, note: str, **others: Any) -> None:
        self._rows.append({"source": source, "quantity": quantity, "verdict": verdict, "note": note, **others})

    @property
    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=COLUMNS)

    @property
    def sentence(self) -> str:
        """The counts of each verdict, and how strong the agreement is."""
        table = self.table
        evidence = list(table.evidence[table.verdict == "reproduced"])
        kinds = [f"{evidence.count(kind)} {words}" for kind, words in EVIDENCE.items() if kind in evidence]
        strength = f" Those reproduced: {'; '.join(kinds)}." if kinds else ""
        return f"{len(table)} published numbers: {verdict_counts(table.verdict)}.{strength}"

    def show(self, *, rows: int = 30) -> None:
        """Counts by source, the first difference of each kind (up to `rows`), and the folded full table.

        An unexplained difference is an error.
        """
        save_table(self.table, "scorecard")
        table = _without_noise(pd.DataFrame(self._rows, columns=[*COLUMNS, "reason"]))
        differences = table[table.verdict == "differs"]
        if len(unexplained := differences[differences.note == ""]):
            first = unexplained.iloc[0]
            raise GeorelError(
                f"{len(unexplained)} number(s) differ from the paper with no explanation. The first is {first.source}, "
                f"{first.quantity}: published {first.published:g}, computed {first.computed:.4g}."
            )
        say(self.sentence)
        graded = (table.verdict == "reproduced") & (table.evidence != "")
        grades = table.verdict.mask(graded, "reproduced: " + table.evidence)
        counts = pd.crosstab(table.source, grades).loc[table.source.unique()]
        order = [*(f"reproduced: {kind}" for kind in EVIDENCE), *VERDICTS]
        show_table(counts[[grade for grade in order if grade in counts]])
        if len(differences):
            kinds = differences.assign(rows=differences.note.map(differences.note.value_counts()))
            kinds = kinds.drop_duplicates("note").head(rows)
            shown = kinds[["source", "quantity", "published", "computed", "reconstructed", "note", "rows"]]
            labels = {"quantity": "first difference of its kind", "note": "why", "rows": "rows like it"}
            show_table(shown.dropna(axis="columns", how="all"), digits=6, labels=labels)
        show_table(table, digits=6, labels={"reason": "reason for the tolerance"}, folded=f"All {len(table)} rows")


def _without_noise(table: pd.DataFrame) -> pd.DataFrame:
    """Our values to one digit beyond their tolerance."""

    def rounded(value: float, tolerance: float) -> float:
        return round(value, 1 - math.floor(math.log10(tolerance)) if 0 < tolerance < math.inf else 3)

    ours = ["computed", "reconstructed", "tolerance"]
    return table.assign(**{name: list(map(rounded, table[name], table.tolerance)) for name in ours})
