"""One headless run of one notebook."""

import logging
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from georel.display.output import OUTPUT_VARIABLE
from georel.display.widgets import WIDGET_VIEW
from georel.runner.report import report_html
from georel.runner.results_folder import ResultsFolder


@dataclass(frozen=True)
class Job:
    notebook: Path
    case: str
    parameters: dict[str, Any]
    folder: Path

    @property
    def label(self) -> str:
        return f"{self.notebook.stem} [{self.case}]" if self.case else self.notebook.stem


class _OwnKernelSpecs(KernelSpecManager):
    """A "python3" kernel registered by some other environment would not have georel."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        from ipykernel.kernelspec import get_kernel_dict

        return KernelSpec(**get_kernel_dict(extra_arguments=["--log-level=CRITICAL"]))


class OwnKernel(AsyncKernelManager):
    """Asynchronous, because nbclient could not otherwise time a cell out or notice that the kernel has died."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=_OwnKernelSpecs())


def run_job(job: Job, timeout: int) -> str:
    """Run it in the current directory, so that relative paths are the user's. Returns why it failed, or ""."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # failures are reported once, briefly
    with tempfile.TemporaryDirectory() as name:
        staging = Path(name)
        executed, failure = staging / job.notebook.name, ""
        os.environ[OUTPUT_VARIABLE] = name
        try:
            papermill.execute_notebook(
                job.notebook,
                executed,
                parameters=job.parameters,
                kernel_name="python3",
                kernel_manager_class=OwnKernel,
                progress_bar=False,
                request_save_on_cell_execute=False,
                execution_timeout=timeout,
            )
        except papermill.PapermillExecutionError as error:
            kind = "" if error.ename in ("InputError", "ConvergenceError", "GeorelError") else f"{error.ename}: "
            failure = f"cell {error.exec_count}: {kind}{error.evalue}"
        except TimeoutError:
            failure = f"a cell ran for over {timeout} s; raise --timeout."
        except RuntimeError as error:  # the kernel died or never started
            failure = str(error)
        finally:
            del os.environ[OUTPUT_VARIABLE]
        if failure:
            for table in staging.glob("*.csv"):  # half a set of tables would pass for a result
                table.unlink()
        if executed.exists():
            notebook = without_widgets(nbformat.read(executed, as_version=4))
            nbformat.write(notebook, executed)
            if not failure:
                (staging / "report.html").write_text(report_html(notebook, job.label), encoding="utf-8")
        ResultsFolder(job.folder).take(staging)
    return re.sub(r"\x1b\[[\d;]*m", "", failure)


def without_widgets(notebook: Any) -> Any:
    """Stored widgets are dead without their kernel, and their state breaks some viewers."""
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_VIEW, None)
    return notebook
