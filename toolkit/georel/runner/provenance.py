"""What a result was made from: to head its report, and to tell whether it is still up to date."""

import hashlib
import json
import shlex
from contextlib import suppress
from functools import cache
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any

from georel.files.bundled import bundled_folder
from georel.parameters import as_argument, declared_parameters
from georel.runner.kernel import NOTES, PACKAGE, digest
from georel.runner.plan import Job
from georel.runner.results_folder import ResultsFolder

DEFAULT_TIMEOUT = 600


def fingerprint(job: Job) -> dict[str, Any]:
    """All that is known of a job before it runs."""
    return {
        "parameters": {name: repr(value) for name, value in job.parameters.items()},
        "notebook": digest(job.notebook),
        "version": version("georel"),
        "source": _source_digest(),
        "named_files": _named_files(_defaults(job.notebook) | job.parameters),
        "directory": str(Path.cwd()),
    }


def _defaults(notebook: Path) -> dict[str, Any]:
    return {name: parameter.default for name, parameter in declared_parameters(notebook).items()}


@cache
def _source_digest() -> str:
    """Two installs from git can differ and have the same version."""
    return hashlib.sha256("".join(map(digest, sorted(PACKAGE.rglob("*.py")))).encode()).hexdigest()


def _named_files(value: Any) -> dict[str, str]:
    """The checksums of files that parameters name, which compiled code may read unseen."""
    if isinstance(value, dict | list | tuple):
        items = value.values() if isinstance(value, dict) else value
        return {name: checksum for item in items for name, checksum in _named_files(item).items()}
    with suppress(OSError, ValueError, RuntimeError):  # most text is no path
        if isinstance(value, str) and (path := Path(value).expanduser()).is_file():
            return {value: digest(path)}
    return {}


def opened_files(scratch: Path) -> dict[str, str]:
    """The checksums of the files that the kernel read, but for temporary ones."""
    lines = (scratch / NOTES).read_text(encoding="utf-8").splitlines() if (scratch / NOTES).exists() else []
    return {name: checksum for name, checksum in sorted(map(json.loads, lines)) if Path(name).exists()}


def is_finished(job: Job) -> bool:
    """Whether its folder holds, whole and unedited, a successful run of just this job."""
    folder = ResultsFolder(job.folder)
    if folder.run.get("fingerprint") != fingerprint(job):
        return False
    files = folder.run["opened_files"] | {job.folder / name: checksum for name, checksum in folder.written.items()}
    return all(Path(name).is_file() and digest(Path(name)) == checksum for name, checksum in files.items())


def header_html(job: Job, run: dict[str, Any], timeout: int) -> str:
    """The changed parameters, input files, seed, version and command."""
    defaults, original = _defaults(job.notebook), bundled_folder("notebooks") / job.notebook.name
    values = defaults | job.parameters
    usual = defaults | (_defaults(original) if original.exists() else {})  # a copy's defaults may have been edited
    changed = [
        f"<code>{escape(name)} = {escape(as_argument(value, quoted=True))}</code>"
        f" (default {escape(as_argument(usual[name], quoted=True))})"
        for name, value in values.items()
        if value != usual[name]
    ]
    command = ["georel", "run", job.notebook.stem if job.notebook == original else str(job.notebook)]
    for name, value in job.parameters.items():
        command += ["-p", name, as_argument(value, quoted=defaults[name] is None)]
    if timeout != DEFAULT_TIMEOUT:
        command += ["--timeout", str(timeout)]
    rows = {
        "Changed parameters": "<br>".join(changed) or "None: all have their defaults.",
        "Input files, with SHA-256": _files_html(job, run),
        "Seed": escape(str(values.get("seed", "This notebook has none."))),
        "Version": f"georel {escape(run['fingerprint']['version'])}",
        "To repeat it": f"<code>{escape(shlex.join(command))}</code>",
    }
    return '<dl class="run">' + "".join(f"<dt>{term}</dt><dd>{text}</dd>\n" for term, text in rows.items()) + "</dl>"


def _files_html(job: Job, run: dict[str, Any]) -> str:
    files, published = dict(run["fingerprint"]["named_files"]), {}
    named, data = {Path(name).expanduser().resolve() for name in files}, bundled_folder("data").resolve()
    for name, checksum in run["opened_files"].items():
        path = Path(name)
        if path in named or path.parent == bundled_folder("notebooks"):  # read for its defaults
            continue
        if path.is_relative_to(data / "published"):
            published[path.relative_to(data).as_posix()] = checksum
        elif path.is_relative_to(data):
            files[f"{path.relative_to(data).as_posix()} (comes with georel)"] = checksum
        else:
            files[str(path.relative_to(Path.cwd())) if path.is_relative_to(Path.cwd()) else name] = checksum
    if job.parameter_file:
        files |= _named_files(str(job.parameter_file))
    files[job.notebook.name] = run["fingerprint"]["notebook"]

    def listed(checksums: dict[str, str]) -> str:
        return "".join(f"<div>{escape(name)}<br><code>{checksum}</code></div>" for name, checksum in checksums.items())

    folded = f"<details><summary>The paper's tables, which come with georel</summary>{listed(published)}</details>"
    return listed(files) + (folded if published else "")
