"""How a result prints: a few lines in a terminal, a small table in Jupyter."""

import sys
import unicodedata
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

# Keeps Jupyter from typesetting a user's dollar signs as mathematics.
NO_MATHS = "tex2jax_ignore mathjax_ignore"
PLAIN_SIGNS = {
    "≥": ">=",
    "≤": "<=",
    "−": "-",
    "–": "-",
    "±": "+/-",
    "×": "x",
    "·": ".",
    "²": "^2",
    "³": "^3",
    "°": " deg",
}


def readable(value: Any, digits: int = 4) -> str:
    """Write a value to a few significant digits, so that numerical noise is never printed."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}" if abs(int(value)) >= 10_000 else str(value)
    if isinstance(value, float | np.floating):
        rounded = float(f"{value:.{digits}g}") + 0.0  # adding zero turns -0.0 into 0.0
        if 10**digits <= abs(rounded) < 1e9:  # 12,300 reads better than 1.23e+04
            return readable(int(rounded))
        return f"{rounded:.{digits}g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {readable(item, digits)}" for key, item in value.items())
    if isinstance(value, tuple):
        return " to ".join(readable(item, digits) for item in value)
    if isinstance(value, np.ndarray):
        return np.array2string(value, threshold=12, formatter={"all": lambda item: readable(item, digits)})
    return str(value)


def printable(text: str) -> str:
    """Spell out the characters that standard output cannot take, such as β when Windows redirects it to a file."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(_encodable(character, encoding) for character in text)


def _encodable(character: str, encoding: str) -> str:
    try:
        character.encode(encoding)
        return character
    except UnicodeEncodeError:
        name = unicodedata.name(character, "").replace("LAMDA", "LAMBDA")
    if name.startswith("GREEK SMALL LETTER "):
        return name.split()[-1].lower()
    if name.startswith("GREEK CAPITAL LETTER "):
        return name.split()[-1].title()
    return PLAIN_SIGNS.get(character) or character.encode("ascii", "backslashreplace").decode()


class Summarised:
    """A result that prints its `summary()`."""

    def summary(self) -> tuple[str, dict[str, Any]]:
        """Return the title and the rows that are shown when this result is printed."""
        raise NotImplementedError

    def _rows(self) -> tuple[str, dict[str, str]]:
        title, rows = self.summary()
        texts = {label: readable(value) for label, value in rows.items()}
        return title, {label: text for label, text in texts.items() if text}

    def __repr__(self) -> str:
        title, rows = self._rows()
        labels = [printable(label) for label in rows]
        width = max(map(len, labels))
        lines = [f"  {label:<{width}}  {printable(text)}" for label, text in zip(labels, rows.values(), strict=True)]
        return "\n".join([printable(title), *lines])

    def _repr_html_(self) -> str:
        title, rows = self._rows()
        body = "".join(
            f'<tr><td>{escape(label)}</td><td style="text-align:left">{escape(text)}</td></tr>'
            for label, text in rows.items()
        )
        head = f'<tr><th colspan="2" style="text-align:left">{escape(title)}</th></tr>'
        return f'<table class="{NO_MATHS}"><thead>{head}</thead><tbody>{body}</tbody></table>'
