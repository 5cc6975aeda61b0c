"""DataFrames that remember which file, and which of its rows, they came from."""

from bisect import bisect_right
from collections import Counter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


# pandas deep-copies a table's attrs in nearly every operation. For those that grow with the file, that would make
# the reading time quadratic, so they are shared between the copies instead. They are never changed.
class _SharedList(list[Any]):
    def __deepcopy__(self, memo: Any) -> "_SharedList":
        return self


class _SharedDict(dict[Any, Any]):
    def __deepcopy__(self, memo: Any) -> "_SharedDict":
        return self


def as_frame(
    columns: dict[str, list[Any]], rows: list[int], name: str, notes: list[str], **attrs: Any
) -> "pd.DataFrame":
    """Return a table whose attrs hold the file's name, the notes, the rows' numbers in the file, and `attrs`."""
    import pandas as pd

    # Each position at which the numbering does not simply go on, and the row's number there.
    attrs["row_jumps"] = [[i, row] for i, row in enumerate(rows) if i == 0 or row != rows[i - 1] + 1]
    table = pd.DataFrame(columns)
    table.attrs = {"file": name, "notes": notes}
    for key, value in attrs.items():
        table.attrs[key] = _shared(value)
    return table


def _shared(value: Any) -> Any:
    if isinstance(value, list):
        return _SharedList(value)
    if isinstance(value, dict):
        return _SharedDict(value)
    return value


def file_row(table: "pd.DataFrame", label: Any) -> Any:
    """Return the row of the file that an index label came from."""
    jumps = table.attrs.get("row_jumps")
    if not jumps or isinstance(label, str | tuple):
        return label
    position, row = jumps[bisect_right(jumps, label, key=lambda jump: jump[0]) - 1]
    return row + label - position


def numbered(names: list[str], index: int) -> str:
    """Return what tells a repeated name from its like: " #1", " #2" and so on."""
    return unique_names(names)[index].removeprefix(names[index])


def unique_names(names: list[str]) -> list[str]:
    """Return the names, with " #1", " #2" and so on after those that are repeated."""
    totals = Counter(names)
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        if name and totals[name] > 1:
            unique.append(f"{name} #{seen[name]}")
        else:
            unique.append(name)
    return unique
