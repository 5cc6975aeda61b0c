import os
from importlib.util import find_spec
from pathlib import Path

import pytest

# Two test workers and their kernels already fill a small machine.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

if not (find_spec("playwright") or os.environ.get("GEOREL_NEEDS_BROWSER")):
    collect_ignore = ["browser"]


def pytest_configure():
    import matplotlib  # only now, since it loads OpenBLAS

    matplotlib.use("agg")  # Windows and macOS would open a window for each figure


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the third-party samples and reference values (../shared) are not here")
    return folder


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="table.csv", encoding="utf-8"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write_file
