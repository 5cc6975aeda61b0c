"""Limit states that crash, in a module that worker processes can import."""

import threading
import time
import uuid
from pathlib import Path

import georel as gr

VARIABLES = {"R": gr.Lognormal(1700, cov=0.2), "Q": gr.Lognormal(850, cov=0.15)}


class SolverError(Exception):
    """It can be pickled, but not unpickled, since it has two arguments and passes on one."""

    def __init__(self, code, folder):
        super().__init__(f"solver exit {code} in {folder}")


class LicenceError(ArithmeticError):
    """It cannot even be pickled. An ArithmeticError is an undefined point to every solver."""

    def __init__(self):
        super().__init__("no licence")
        self.lock = threading.Lock()


def crashes_when_strong(R, Q):
    if R > 3500:
        raise SolverError(3, "work")
    if Q < 450:
        raise LicenceError
    return R - Q


def always_crashes(R, Q):
    raise SolverError(3, "work")


def crashes_first(R, Q, *, folder):
    """Leaves a file for each run. The first run crashes, and the others take a moment."""
    Path(folder, uuid.uuid4().hex).touch()
    try:
        Path(folder, "first").mkdir()
    except FileExistsError:
        time.sleep(0.05)
        return R - Q
    raise SolverError(3, "work")
