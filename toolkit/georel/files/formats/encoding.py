"""The one place where a user's file becomes bytes, and bytes become text."""

import codecs
import re
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from georel.errors import InputError

FilePath: TypeAlias = str | PathLike[str]
MAX_BYTES = 20_000_000
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def has_suffix(source: Any, *suffixes: str) -> bool:
    return isinstance(source, str | PathLike) and Path(source).suffix.lower() in suffixes


def only_encoding(path: Any, options: dict[str, Any]) -> str | None:
    """The encoding, which is the one option that a site file's fixed format leaves open."""
    if unused := [name for name, value in options.items() if value and name != "encoding"]:
        raise InputError(f"{unused[0]} is an option for tables, and does not apply to {Path(path).name}.")
    return options.get("encoding")


def read_bytes(path: FilePath) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{Path(path).name} is over the limit of {MAX_BYTES // 10**6} MB. Save only the rows needed.")
    return content


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if a legacy code page had to be inferred."""
    chosen = encoding or _detect(content, name)
    try:
        text = content.decode(chosen).lstrip("\ufeff").rstrip("\x1a")
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{name} cannot be read as {chosen}: {error}. Pass another encoding=.") from None
    if "\0" in text:
        raise InputError(f"{name} is not a text file in {chosen}. Save it as CSV or xlsx, or pass encoding=.")
    inferred = not encoding and chosen.startswith("cp")
    return text, [f"Read as {chosen}; pass encoding= if names look wrong."] if inferred else []


def _detect(content: bytes, name: str) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > len(content[:4000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _decoded(content, "utf-8") is not None:
        return "utf-8"
    # Western text can decode as CP949 too, but only into rare syllables, whose second byte is ASCII.
    pairs = [char.encode("cp949") for char in _decoded(content, "cp949") or "" if not char.isascii()]
    if pairs and sum(pair[0] < 0xC9 and pair[-1] > 0xA0 for pair in pairs) >= 0.7 * len(pairs):
        return "cp949"
    if not re.search(rb"[\x80-\xff]{4}", content) and _decoded(content, "cp1252") is not None:
        return "cp1252"
    from charset_normalizer import from_bytes

    guesses = ", ".join(match.encoding for match in list(from_bytes(content[:100_000]))[:3])
    raise InputError(
        f"The encoding of {name} is not UTF-8, UTF-16, Windows-1252 or CP949 (guesses: {guesses or 'none'}). "
        "Pass encoding=, or save it as UTF-8."
    )


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None
