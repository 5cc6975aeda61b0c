"""The index page and combined tables of one `georel run`."""

import json
import tempfile
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from georel.display.output import table_html, write_csv
from georel.display.scorecard import verdict_counts
from georel.parameters import as_plain_argument
from georel.runner.plan import Job
from georel.runner.report import fitted, image_html, page
from georel.runner.results_folder import ResultsFolder
from georel.runner.sweep_plot import Case, sweep_figures
from georel.summary import readable

OVERVIEW_FILES = ("index.html", "scorecard.csv", "cases.csv")
SPARE_NAMES = {"notebook": "notebook_name", "case": "case_name", "status": "run_status"}
PLOTTED_TABLES = ("design", "summary")
COLUMNS_ON_SCREEN = 8
SCORECARD_ROWS_ON_SCREEN = 2000

Row = tuple[dict[str, str], dict[str, Any], dict[str, str]]  # a run's identity, parameters and results


def saved_table(job: Job, name: str) -> pd.DataFrame:
    """Return a table that the job wrote, as text; or an empty one if it wrote none."""
    if f"{name}.csv" not in ResultsFolder(job.folder).written:
        return pd.DataFrame()
    try:
        return pd.read_csv(job.folder / f"{name}.csv", dtype=str, keep_default_na=False)
    except pd.errors.EmptyDataError:
        return pd.DataFrame()


def outcome(job: Job, failure: str) -> str:
    """Return a few words on how a job ended: its scorecard's counts, "done", or why it failed."""
    if failure:
        return f"failed: {failure}"
    card = saved_table(job, "scorecard")
    return verdict_counts(card.verdict) if "verdict" in card else "done"


def write_overview(out: Path, runs: list[tuple[Job, str]]) -> None:
    """Write index.html, cases.csv and scorecard.csv. `runs` pairs each job with its failure, if any."""
    has_cases = any(job.case for job, _ in runs)
    cases = _combined(_case_rows(runs) if has_cases else [])
    scorecard = _combined(
        [(_identity(job), {}, row) for job, _ in runs for row in saved_table(job, "scorecard").to_dict("records")]
    )

    body = ["<h1>georel results</h1>"]
    if failed := sum(bool(failure) for _, failure in runs):
        body.append(f'<p><strong>{failed} of {len(runs)} failed</strong>: see the <a href="#reports">list</a>.</p>')
    for notebook in dict.fromkeys(job.notebook for job, _ in runs):
        body.append(_study_html([job for job, _ in runs if job.notebook == notebook and job.case]))
    body.append(_links_html(out, runs))
    if len(scorecard):
        body.append('<h2>Scorecard</h2><p>Every row is in <a href="scorecard.csv">scorecard.csv</a>.</p>')
    if 0 < len(scorecard) <= SCORECARD_ROWS_ON_SCREEN:
        body.append(f"<details><summary>{len(scorecard)} rows</summary>{_table_html(scorecard)}</details>")

    with tempfile.TemporaryDirectory() as name:
        for title, table in {"cases": cases, "scorecard": scorecard}.items():
            if len(table):
                write_csv(table, Path(name) / f"{title}.csv")
        (Path(name) / "index.html").write_text(page("georel results", "\n".join(body)), encoding="utf-8")
        ResultsFolder(out).take(Path(name))


def _identity(job: Job) -> dict[str, str]:
    return {"notebook": job.notebook.stem, "case": job.case}


def _case_rows(runs: list[tuple[Job, str]]) -> list[Row]:
    """Return a row for each row of each job's summary. A `design` table of one row is added to all of them."""
    varied = dict.fromkeys(name for job, _ in runs for name in job.parameters)
    rows: list[Row] = []
    for job, failure in runs:
        status = f"failed: {failure}" if failure else "ok"
        given = {name: _as_cell(job.parameters.get(name, "")) for name in varied}
        design = saved_table(job, "design").add_prefix("design_").to_dict("records")
        for results in saved_table(job, "summary").to_dict("records") or [{}]:
            if len(design) == 1:
                results |= {name: value for name, value in design[0].items() if name not in results}
            rows.append((_identity(job) | {"status": status}, given, results))
    return rows


def _combined(rows: list[Row]) -> pd.DataFrame:
    """Join the parts of each row into one table.

    If parts share a name, the last has the column. The others follow in columns of their own, such as case_name and
    parameter_tests.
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


def _study_html(jobs: list[Job]) -> str:
    """Show the cases of one notebook: each of its main tables, plotted against what was swept and then listed."""
    swept = dict.fromkeys(name for job in jobs for name in job.swept)
    parts = []
    for name in PLOTTED_TABLES:
        cases = [Case(_point(job, list(swept)), saved_table(job, name)) for job in jobs]
        cases = [case for case in cases if len(case.summary)]
        if not cases:
            continue
        for png, caption in sweep_figures(cases, name):
            parts.append(f"<figure>{image_html(png, caption)}<figcaption>{escape(caption)}</figcaption></figure>")
        parts += _cases_html(cases)
    if not parts:
        return ""
    link = '<p>These rows are in <a href="cases.csv">cases.csv</a>, with their parameters.</p>'
    return f"<h2>{escape(jobs[0].notebook.stem)}</h2>{''.join(parts)}{link}"


def _point(job: Job, swept: list[str]) -> dict[str, Any]:
    """Return what tells a case from the others, as numbers or text."""
    point: dict[str, Any] = {"named case": job.group} if job.group else {}
    for name in swept:
        value = job.parameters.get(name, "default")
        point[name] = value if type(value) in (int, float) else as_plain_argument(value)
    return point


def _cases_html(cases: list[Case]) -> list[str]:
    """Show the cases' rows as tables of a few columns each."""
    keys = pd.DataFrame([case.point for case in cases for _ in range(len(case.summary))], dtype=object)
    results = pd.concat([case.summary for case in cases], ignore_index=True).map(_brief)
    if len(results) > len(cases):  # a table of several rows is labelled by its first column
        keys = pd.concat([keys, results.iloc[:, :1]], axis=1)
        results = results.iloc[:, 1:]
    starts = range(0, max(results.shape[1], 1), COLUMNS_ON_SCREEN)
    blocks = [results.iloc[:, start : start + COLUMNS_ON_SCREEN] for start in starts]
    return [fitted(table_html(pd.concat([keys, block], axis=1))) for block in blocks]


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
    """Shorten a decimal number to a few digits, and leave anything else as it is."""
    if pd.isna(cell):
        return ""
    text = str(cell)
    if "." in text:
        with suppress(ValueError):
            return readable(float(text))
    return text
