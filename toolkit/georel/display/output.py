"""Sentences and tables in a notebook. Whatever they contain stays text, in HTML and in CSV."""

import os
import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import display

from georel.errors import InputError
from georel.summary import NO_MATHS, readable

OUTPUT_VARIABLE = "GEOREL_OUTPUT"  # `georel run` sets it to the folder that tables are saved in


def say(*sentences: str) -> None:
    """Show a paragraph."""
    if text := " ".join(sentence for sentence in sentences if sentence):
        display({"text/plain": text, "text/html": f'<p class="{NO_MATHS}">{escape(text)}</p>'}, raw=True)


def show_table(
    table: Any, name: str | None = None, *, digits: int = 3, labels: Mapping[str, str] | None = None, folded: str = ""
) -> None:
    """Show every row of a table (or list of dicts). Under `georel run`, a named one is saved as `name`.csv.

    `labels` gives columns other headings on screen only. With `folded`, the table opens from a line of that text.
    """
    table = flattened(table)
    if name:
        save_table(table, name)
    cells = table.astype(object).map(lambda value: "" if _missing(value) else readable(value, digits))
    cells = cells.rename(columns=dict(labels or {}))
    text, html = cells.to_csv(index=False, lineterminator="\n"), table_html(cells)
    if folded:
        text, html = f"<folded table: {folded}>", f"<details><summary>{escape(folded)}</summary>{html}</details>"
    display({"text/plain": text, "text/html": html}, raw=True)


def flattened(table: Any) -> pd.DataFrame:
    """A DataFrame whose index, if it says anything, has become columns."""
    table = pd.DataFrame(table)
    if any(table.index.names):
        return table.reset_index()
    return table if pd.api.types.is_integer_dtype(table.index) else table.rename_axis("").reset_index()


def table_html(cells: pd.DataFrame) -> str:
    def row(values: Any, tag: str) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(str(v))}</{tag}>' for v in values) + "</tr>\n"

    body = "".join(row(values, "td") for values in cells.itertuples(index=False))
    return f'<table class="{NO_MATHS}"><thead>{row(cells.columns, "th")}</thead><tbody>{body}</tbody></table>'


def save_table(table: pd.DataFrame, name: str) -> None:
    """Under `georel run`, write the table as `name`.csv; otherwise do nothing."""
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"A table's name may hold only letters, digits, - and _, got {name!r}.")
    if folder := os.environ.get(OUTPUT_VARIABLE):
        write_csv(table, Path(folder) / f"{name}.csv")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """UTF-8, with the mark that Excel needs when there is more than ASCII."""
    safe = table.astype(object).map(_inert).rename(columns=_inert)
    text = safe.to_csv(index=False, lineterminator="\n")
    path.write_text(text, encoding="ascii" if text.isascii() else "utf-8-sig", newline="")


def _inert(value: Any) -> Any:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    if isinstance(value, float):
        return None if _missing(value) else f"{value:.10g}"
    risky = (
        isinstance(value, str)
        and re.match(r"\s*[-=+@]|[\t\r]", value)
        and not re.fullmatch(r"-[\d.]+(e[-+]\d+)?", value)
    )
    return f"'{value}" if risky else value


def _missing(value: Any) -> bool:
    return value is None or value is pd.NA or (isinstance(value, float) and value != value)
