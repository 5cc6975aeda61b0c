"""A folder of results in which georel replaces its own files and leaves all others alone."""

import json
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from georel.errors import InputError
from georel.runner.kernel import digest

MANIFEST = ".georel.json"
LOCK = ".georel.lock"


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """Keep other commands out. The lock is the operating system's, so it ends with the process, however that ends."""
    out.mkdir(parents=True, exist_ok=True)
    with (out / LOCK).open("a") as file:
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(f"Another georel run is writing to {out}. Wait for it, or choose another --out.") from None
        except OSError:
            print(f"{out} is on a disk that has no locks, so run one command at a time there.", file=sys.stderr)
        yield


class ResultsFolder:
    """A folder of results, with its manifest.

    The manifest records each file written and its checksum, and what a successful run was made from.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            manifest = json.loads((path / MANIFEST).read_text(encoding="utf-8"))
            self.written: dict[str, str] = dict(manifest["files"])
            self.run: dict[str, Any] = dict(manifest.get("run", {}))
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            self.written = {}
            self.run = {}

    def check_free(self, *names: str) -> None:
        """Raise InputError if any of these names belongs to a file that georel did not write."""
        for name in names:
            if name not in self.written and os.path.lexists(self.path / name):
                raise InputError(
                    f"{self.path / name} exists and georel did not write it. Move it, or choose another --out."
                )

    def files_in_use(self) -> list[Path]:
        """Return the earlier results that cannot be removed, as when Excel has them open on Windows."""
        in_use = []
        for path in self._earlier_results():
            try:
                os.rename(path, path)  # this changes nothing, and is refused whenever removing the file would be
            except PermissionError:
                in_use.append(path)
        return in_use

    def _earlier_results(self) -> list[Path]:
        return [path for path in sorted(self.path.glob("*")) if path.name in self.written and path.is_file()]

    def clear(self) -> list[Path]:
        """Remove earlier results. One that was edited since is kept under a new name, which is returned."""
        kept = []
        for path in self._earlier_results():
            if digest(path) == self.written[path.name]:
                path.unlink()
            else:
                names = (path.with_stem(f"{path.stem}.earlier-{number}") for number in count(1))
                kept.append(path.rename(next(name for name in names if not name.exists())))
        self.written = {}
        self.run = {}
        (self.path / MANIFEST).unlink(missing_ok=True)
        return kept

    def take(self, staging: Path, run: dict[str, Any] | None = None) -> None:
        """Copy in every file of the staging folder whose name is free, then object to any that is not."""
        self.path.mkdir(parents=True, exist_ok=True)
        files = sorted(staging.iterdir())
        free = [file for file in files if not os.path.lexists(self.path / file.name)]
        self.written |= {file.name: digest(file) for file in free}
        manifest: dict[str, Any] = {"format": 1, "files": self.written}
        if run and free == files:
            manifest["run"] = run
        # The manifest goes first, so that a killed run leaves no file that would pass for the user's.
        (self.path / MANIFEST).write_text(json.dumps(manifest, indent=1), encoding="utf-8")
        for file in free:
            shutil.copyfile(file, self.path / file.name)
        self.check_free(*(file.name for file in files))
