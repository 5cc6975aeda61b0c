"""What the docstrings' examples may take for granted when they run as tests."""

import matplotlib
import numpy as np
import pytest

import georel as gr
from georel.display import notebook_run


@pytest.fixture(autouse=True)
def _example_names(doctest_namespace, tmp_path, monkeypatch):
    doctest_namespace.update(gr=gr, np=np)
    matplotlib.use("agg")  # no windows
    monkeypatch.setattr(notebook_run, "_places", set())  # each example starts like a new notebook
    monkeypatch.chdir(tmp_path)  # an example may write a small file
