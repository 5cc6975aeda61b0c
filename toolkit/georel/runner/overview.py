"""The index page and combined tables of one `georel run`."""

import json
import tempfile
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from georel.display.output import table_html, write_csv
from georel.display.scorecard import verdict_counts
from georel.parameters import as_argument
from georel.runner.plan import Job
from georel.runner.report import fitted, image_html, page
from georel.runner.results_folder import ResultsFolder
from georel.runner.sweep_plot import Case, sweep_figures
from georel.summary import readable

OVERVIEW_FILES = ("index.html", "scorecard.csv", "cases.csv")
SPARE_NAMES = {"notebook": "notebook_name", "case": "case_name", "status": "run_status"}
COLUMNS_ON_SCREEN = 8
SCORECARD_ROWS_ON_SCREEN = 2000

Row = tuple[dict[str, str], dict[str, Any], dict[str, str]]  # a run's identity, parameters and results


def saved_table(job: Job, name: str) -> pd.DataFrame:
    """A table that the job wrote, as text; empty if it wrote none."""
    if f"{name}.csv" not in ResultsFolder(job.folder).written:
        return pd.DataFrame()
    try:
        return pd.read_csv(job.folder / f"{name}.csv", dtype=str, keep_default_na=False)
    except pd.errors.EmptyDataError:
        return pd.DataFrame()


def outcome(job: Job, failure: str) -> str:
    if failure:
        return f"failed: {failure}"
    card = saved_table(job, "scorecard")
    return verdict_counts(card.verdict) if "verdict" in card else "done"


def write_overview(out: Path, runs: list[tuple[Job, str]]) -> None:
    """`runs` pairs each job with its failure, if any."""
    cards: list[Row] = []
    cases: list[Row] = []
    studies: dict[str, list[tuple[Job, pd.DataFrame]]] = {}
    varied = dict.fromkeys(name for job, _ in runs for name in job.parameters)
    for job, failure in runs:
        identity = {"notebook": job.notebook.stem, "case": job.case}
        cards += [(identity, {}, row) for row in saved_table(job, "scorecard").to_dict("records")]
        given = {name: _as_cell(job.parameters.get(name, "")) for name in varied}
        status, summary = f"failed: {failure}" if failure else "ok", saved_table(job, "summary")
        cases += [(identity | {"status": status}, given, row) for row in summary.to_dict("records") or [{}]]
        if job.case and len(summary):
            studies.setdefault(job.notebook.stem, []).append((job, summary))
    tables = {"cases": _combined(cases if any(job.case for job, _ in runs) else []), "scorecard": _combined(cards)}

    body = ["<h1>georel results</h1>"]
    if failed := sum(bool(failure) for _, failure in runs):
        body.append(f'<p><strong>{failed} of {len(runs)} failed</strong>: see the <a href="#reports">list</a>.</p>')
    body += [f"<h2>{escape(notebook)}</h2>{_study_html(study)}" for notebook, study in studies.items()]
    body.append(_links_html(out, runs))
    if cards:
        body.append('<h2>Scorecard</h2><p>Every row is in <a href="scorecard.csv">scorecard.csv</a>.</p>')
    if 0 < len(cards) <= SCORECARD_ROWS_ON_SCREEN:
        body.append(f"<details><summary>{len(cards)} rows</summary>{_table_html(tables['scorecard'])}</details>")
    with tempfile.TemporaryDirectory() as name:
        for title, table in tables.items():
            if len(table):
                write_csv(table, Path(name) / f"{title}.csv")
        (Path(name) / "index.html").write_text(page("georel results", "\n".join(body)), encoding="utf-8")
        ResultsFolder(out).take(Path(name))


def _combined(rows: list[Row]) -> pd.DataFrame:
    """If parts of a row share a name, the last has the column.

    The others follow in columns of their own, such as case_name and parameter_tests.
    """
    table = pd.DataFrame([identity | given | results for identity, given, results in rows], dtype=object)
    identities, parameters, results = (pd.DataFrame([row[part] for row in rows], dtype=object) for part in range(3))
    displaced = [(SPARE_NAMES[name], identities[name]) for name in identities if name in [*parameters, *results]]
    displaced += [(f"parameter_{name}", parameters[name]) for name in parameters if name in results]
    for name, column in displaced:
        while name in table:
            name += "_"
        table[name] = column
    return table


def _study_html(study: list[tuple[Job, pd.DataFrame]]) -> str:
    """One notebook's summary: plotted against what was swept, then as tables of a few columns each."""
    names = dict.fromkeys(name for job, _ in study for name in job.swept)
    cases, keys = [], []
    for job, summary in study:
        point: dict[str, Any] = {"named case": job.group} if job.group else {}
        point |= {name: job.parameters.get(name, "default") for name in names}
        point = {name: value if type(value) in (int, float) else as_argument(value) for name, value in point.items()}
        cases.append(Case(point, summary))
        keys += [point] * len(summary)
    parts = [
        f"<figure>{image_html(png, text)}<figcaption>{escape(text)}</figcaption></figure>"
        for png, text in sweep_figures(cases)
    ]
    results = pd.concat([case.summary for case in cases], ignore_index=True).map(_brief)
    fixed = pd.DataFrame(keys, dtype=object)
    if len(results) > len(cases):  # a summary of several rows is labelled by its first column
        fixed, results = pd.concat([fixed, results.iloc[:, :1]], axis=1), results.iloc[:, 1:]
    for start in range(0, max(results.shape[1], 1), COLUMNS_ON_SCREEN):
        parts.append(fitted(table_html(pd.concat([fixed, results.iloc[:, start : start + COLUMNS_ON_SCREEN]], axis=1))))
    return "".join(parts) + '<p>These rows are in <a href="cases.csv">cases.csv</a>, with their parameters.</p>'


def _links_html(out: Path, runs: list[tuple[Job, str]]) -> str:
    def link(path: Path, label: str) -> str:
        target = quote(path.relative_to(out).as_posix())
        return f'<a href="{target}">{escape(label)}</a>' if path.exists() else escape(label)

    parts = ['<h2 id="reports">Reports</h2><ul>']
    for job, failure in runs:
        path = job.folder / (job.notebook.name if failure else "report.html")
        parts.append(f"<li>{link(path, job.label)}: {escape(outcome(job, failure))}</li>")
    folders = {path.parent for depth in ("*", "*/*") for path in out.glob(f"{depth}/report.html")}
    if earlier := sorted(folders - {job.folder for job, _ in runs}):
        parts.append("</ul><h2>Earlier results in this folder</h2><ul>")
        parts += [f"<li>{link(path / 'report.html', path.relative_to(out).as_posix())}</li>" for path in earlier]
    return "\n".join([*parts, "</ul>"])


def _table_html(table: pd.DataFrame) -> str:
    cells = table.map(_brief)
    return fitted(table_html(cells.loc[:, (cells != "").any()]))


def _as_cell(value: object) -> object:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _brief(cell: object) -> str:
    try:
        return "" if cell != cell else readable(float(str(cell))) if "." in str(cell) else str(cell)
    except ValueError:
        return str(cell)
