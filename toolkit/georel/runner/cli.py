"""georel list | run | lab."""

import argparse
import io
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from georel import checks
from georel.errors import GeorelError, InputError
from georel.files.bundled import bundled_folder
from georel.runner.parameters import converted, declared_parameters, read_cases, unknown_name

PAPERS = ("01", "02", "03", "04", "05")


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 for success, 1 if a notebook failed, 2 if nothing could run."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)  # a legacy console has no β
    parser = _parser()
    options, extra = parser.parse_known_args(arguments)
    if extra and options.command != "lab":
        parser.error(f"unrecognized arguments: {' '.join(extra)}")
    try:
        if options.command == "lab":
            return _lab(options.folder, extra)
        return _list(options.notebooks) if options.command == "list" else _run(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (GeorelError, OSError) as error:
        print(f"georel: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="georel", description="Reliability-based design of foundations.")
    parser.add_argument("--version", action="version", version=version("georel"))
    commands = parser.add_subparsers(dest="command", required=True)
    listing = commands.add_parser("list", help="show the notebooks and their parameters")
    listing.add_argument("notebooks", nargs="*", metavar="NOTEBOOK")
    run = commands.add_parser("run", help="run notebooks and write their reports")
    run._negative_number_matcher = re.compile(r"-\.?\d")  # argparse would take -1e-3 for an option
    run.add_argument("notebooks", nargs="*", metavar="NOTEBOOK", help="name, number or path (default: the five papers)")
    run.add_argument(
        "-p", "--parameter", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"), help="set one"
    )
    run.add_argument("-f", "--file", type=Path, help="YAML file of parameters or cases; -p overrides it")
    run.add_argument("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    run.add_argument("--timeout", type=int, default=600, metavar="SECONDS", help="for each cell (default: 600)")
    lab = commands.add_parser("lab", help="copy the notebooks to a folder and open JupyterLab, with any other options")
    lab.add_argument("folder", nargs="?", type=Path, default=Path("georel-notebooks"), metavar="DIR")
    return parser


def bundled_notebooks() -> list[Path]:
    return sorted(bundled_folder("notebooks").glob("*.ipynb"))


def find_notebook(name: str) -> Path:
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name)
    for path in bundled_notebooks():
        if name in (path.name, path.stem, path.stem[3:]) or name.zfill(2) == path.stem[:2]:
            return path
    known = ", ".join(path.stem for path in bundled_notebooks())
    raise InputError(f"There is no notebook {name!r}. Give the path of an .ipynb file, or one of {known}.")


def _list(names: list[str]) -> int:
    for path in [find_notebook(name) for name in names] or bundled_notebooks():
        print(path.stem)
        for name, parameter in declared_parameters(path).items():
            print(f"  {f'{name} = {parameter.default!r}':<44}  {parameter.meaning}")
    return 0


def _plan(options: argparse.Namespace) -> list[Any]:
    """The jobs, with every parameter checked. A name goes to each chosen notebook that has it."""
    from georel.runner.execute import Job

    paths = list(dict.fromkeys(find_notebook(name) for name in options.notebooks or PAPERS))
    declared = {path.stem: declared_parameters(path) for path in paths}
    if len(declared) < len(paths):
        raise InputError("Two of these notebooks have the same name. Run them separately, each with its own --out.")
    jobs = []
    for case, values in (read_cases(options.file) if options.file else {"": {}}).items():
        values = values | dict(options.parameter)
        for name in values:
            if not any(name in parameters for parameters in declared.values()):
                raise unknown_name(name, declared)
        for path in paths:
            own = declared[path.stem]
            given = {name: converted(name, value, own[name].default) for name, value in values.items() if name in own}
            jobs.append(Job(path, case, given, options.out / path.stem / case))
    return jobs


def _run(options: argparse.Namespace) -> int:
    from georel.runner.execute import run_job
    from georel.runner.overview import OVERVIEW_FILES, outcome, write_overview
    from georel.runner.results_folder import ResultsFolder

    timeout, jobs = checks.count("--timeout", options.timeout), _plan(options)
    ResultsFolder(options.out).check_free(*OVERVIEW_FILES)
    folders = {options.out}
    for job in jobs:
        ResultsFolder(job.folder).check_free(job.notebook.name, "report.html", "scorecard.csv")
        if job.notebook.resolve().is_relative_to((options.out / job.notebook.stem).resolve()):
            raise InputError(f"{job.notebook} lies in the folder that its results would replace. Choose another --out.")
        folders |= {job.folder, options.out / job.notebook.stem}
    options.out.mkdir(parents=True, exist_ok=True)
    for folder in sorted(folders):
        for kept in ResultsFolder(folder).clear():
            print(f"Kept an earlier result that you had edited as {kept}")

    runs = []
    for number, job in enumerate(jobs, start=1):
        print(f"[{number}/{len(jobs)}] {job.label} ... ", end="", flush=True)
        started = time.monotonic()
        try:
            failure = run_job(job, timeout)
        except (GeorelError, OSError) as error:
            failure = str(error)
        runs.append((job, failure))
        print(f"{'failed' if failure else outcome(job, failure)} ({time.monotonic() - started:.0f} s)")
        if failure:
            given = ", ".join(f"{name} = {value!r}" for name, value in job.parameters.items()) or "the defaults"
            where = f"It ran with {given}. The partly run notebook is in {job.folder}"
            print(f"georel: {job.label}: {failure}\n  {where}", file=sys.stderr)
    write_overview(options.out, runs)
    print(f"Open {options.out / 'index.html'}")
    return int(any(failure for _, failure in runs))


def _lab(folder: Path, jupyter_options: list[str]) -> int:
    folder.mkdir(parents=True, exist_ok=True)
    for path in bundled_notebooks():
        if not (folder / path.name).exists():
            shutil.copyfile(path, folder / path.name)
        elif (folder / path.name).read_bytes() != path.read_bytes():
            print(f"Kept your {path.name}; rename or delete it to get a fresh copy.")
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}", *jupyter_options]
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl+C and signals reach Jupyter itself
    return subprocess.call(command)
