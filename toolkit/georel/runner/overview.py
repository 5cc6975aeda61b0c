"""The index page and combined tables of one `georel run`."""

import json
import tempfile
from html import escape
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from georel.display.output import table_html, write_csv
from georel.display.scorecard import verdict_counts
from georel.runner.execute import Job
from georel.runner.report import page
from georel.runner.results_folder import ResultsFolder
from georel.summary import readable

OVERVIEW_FILES = ("index.html", "scorecard.csv", "cases.csv")


def saved_table(job: Job, name: str) -> pd.DataFrame:
    """A table that the job wrote, as text; empty if it wrote none."""
    if f"{name}.csv" not in ResultsFolder(job.folder).written:
        return pd.DataFrame()
    return pd.read_csv(job.folder / f"{name}.csv", dtype=str, keep_default_na=False)


def outcome(job: Job, failure: str) -> str:
    if failure:
        return f"failed: {failure}"
    card = saved_table(job, "scorecard")
    return verdict_counts(card.verdict) if "verdict" in card else "done"


def write_overview(out: Path, runs: list[tuple[Job, str]]) -> None:
    """`runs` pairs each job with its failure, if any."""
    body, cards, cases = ["<h1>georel results</h1><ul>"], [], []
    varied = dict.fromkeys(name for job, _ in runs for name in job.parameters)
    for job, failure in runs:
        link = (job.folder / (job.notebook.name if failure else "report.html")).relative_to(out).as_posix()
        body.append(f'<li><a href="{quote(link)}">{escape(job.label)}</a>: {escape(outcome(job, failure))}</li>')
        identity = {"notebook": job.notebook.stem, "case": job.case}
        cards += [identity | row for row in saved_table(job, "scorecard").to_dict("records")]
        given = {name: _as_cell(job.parameters.get(name, "")) for name in varied}
        for row in saved_table(job, "summary").to_dict("records") or [{}]:
            cases.append(identity | {"status": f"failed: {failure}" if failure else "ok"} | given | row)
    body.append("</ul>")
    tables = {"cases": cases if any(job.case for job, _ in runs) else [], "scorecard": cards}
    with tempfile.TemporaryDirectory() as name:
        for title, rows in tables.items():
            if rows:
                table = pd.DataFrame(rows, dtype=object)
                write_csv(table, Path(name) / f"{title}.csv")
                cells = table.map(_brief)
                body.append(f"<h2>{title.capitalize()}</h2>{table_html(cells.loc[:, (cells != '').any()])}")
        (Path(name) / "index.html").write_text(page("georel results", "\n".join(body)), encoding="utf-8")
        ResultsFolder(out).take(Path(name))


def _as_cell(value: object) -> object:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _brief(cell: object) -> str:
    try:
        return "" if cell != cell else readable(float(str(cell))) if "." in str(cell) else str(cell)
    except ValueError:
        return str(cell)
