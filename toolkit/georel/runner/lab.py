"""`georel lab`: copies of the notebooks, and JupyterLab on them."""

import json
import os
import subprocess
import sys
from pathlib import Path

from georel.parameters import tagged


def copy_notebooks(notebooks: list[Path], folder: Path, *, solutions: bool) -> None:
    """Copy the notebooks into a folder. The only copy ever replaced is an unedited one whose solutions are to go."""
    folder.mkdir(parents=True, exist_ok=True)
    for path in notebooks:
        copy = folder / path.name
        original = path.read_bytes()
        wanted = original if solutions else _without_solutions(original)
        present = copy.read_bytes() if copy.exists() else None
        if present == wanted:
            continue
        if present in (None, original):
            copy.write_bytes(wanted)
        else:
            caution = ", which still has solutions" if not solutions and b'"solution"' in copy.read_bytes() else ""
            print(f"Kept your {path.name}{caution}; rename or delete it to get a fresh copy.")


def _without_solutions(content: bytes) -> bytes:
    notebook = json.loads(content)
    notebook["cells"] = [cell for cell in notebook["cells"] if not tagged(cell, "solution")]
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def open_lab(folder: Path, first: str, jupyter_options: list[str]) -> int:
    """Start JupyterLab in a folder, on the notebook called `first`."""
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder.resolve()}"]
    if not any("default_url" in option for option in jupyter_options):
        command.append(f"--LabApp.default_url=/lab/tree/{first}")
    command += jupyter_options
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl+C and signals reach Jupyter itself
    return subprocess.call(command)
