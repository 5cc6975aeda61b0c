"""A folder of results in which georel replaces its own files and leaves all others alone."""

import hashlib
import json
import shutil
from itertools import count
from pathlib import Path

from georel.errors import InputError

MANIFEST = ".georel.json"


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


class ResultsFolder:
    """The manifest records each file written and its checksum."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.written: dict[str, str] = dict(json.loads((path / MANIFEST).read_text(encoding="utf-8"))["files"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            self.written = {}

    def check_free(self, *names: str) -> None:
        for name in names:
            if name not in self.written and ((self.path / name).exists() or (self.path / name).is_symlink()):
                raise InputError(
                    f"{self.path / name} exists and georel did not write it. Move it, or choose another --out."
                )

    def clear(self) -> list[Path]:
        """Remove earlier results. One that was edited since is kept under a new name, which is returned."""
        kept = []
        for path in [path for path in self.path.glob("*") if path.name in self.written and path.is_file()]:
            if _digest(path) == self.written[path.name]:
                path.unlink()
            else:
                names = (path.with_stem(f"{path.stem}.earlier-{number}") for number in count(1))
                kept.append(path.rename(next(name for name in names if not name.exists())))
        self.written = {}
        (self.path / MANIFEST).unlink(missing_ok=True)
        return kept

    def take(self, staging: Path) -> None:
        """Copy in every file of the staging folder whose name is free, then object to any that is not."""
        self.path.mkdir(parents=True, exist_ok=True)
        files = sorted(staging.iterdir())
        for file in files:
            if not (self.path / file.name).exists() and not (self.path / file.name).is_symlink():
                shutil.copyfile(file, self.path / file.name)
                self.written[file.name] = _digest(file)
        (self.path / MANIFEST).write_text(json.dumps({"format": 1, "files": self.written}, indent=1), encoding="utf-8")
        self.check_free(*(file.name for file in files))
