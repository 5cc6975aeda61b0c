"""The notebooks and data that come with georel."""

from pathlib import Path

from georel.errors import InputError


def bundled_folder(name: str) -> Path:
    """ "notebooks" or "data": inside the package in a wheel, and at the top of a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / name if (package / name).is_dir() else package.parents[1] / name


def data_path(name: str) -> Path:
    """The path of a bundled file, such as "examples/synthetic_cpt.csv"."""
    folder = bundled_folder("data")
    if not (folder / name).is_file():
        known = sorted(path.relative_to(folder).as_posix() for path in folder.glob("*/**/*.csv"))
        raise InputError(f"There is no bundled file {name!r}; there are {', '.join(known)}.")
    return folder / name
