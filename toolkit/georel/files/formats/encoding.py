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
# Rules of thumb for a file without such a mark.
BYTES_EXAMINED = 4000
UTF16_ZERO_SHARE = 1 / 8  # in UTF-16, every second byte of a digit or a Latin letter is zero
COMMON_SYLLABLE_SHARE = 0.7  # of the characters beyond ASCII, for a text to be Korean


def has_suffix(source: Any, *suffixes: str) -> bool:
    """Tell whether the source is a path with one of these endings, in any case."""
    return isinstance(source, str | PathLike) and Path(source).suffix.lower() in suffixes


def only_encoding(path: Any, options: dict[str, Any]) -> str | None:
    """Return the encoding, and refuse any other option, since a site file's fixed format leaves no other open."""
    unused = [name for name, value in options.items() if value and name != "encoding"]
    if unused:
        raise InputError(f"{unused[0]} is an option for tables, and does not apply to {Path(path).name}.")
    return options.get("encoding")


def read_bytes(path: FilePath) -> bytes:
    """Return the content of a file that is within the size limit."""
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{Path(path).name} is over the limit of {MAX_BYTES // 10**6} MB. Save only the rows needed.")
    return content


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """Return the text, and a note if a legacy code page had to be inferred."""
    chosen = encoding or _detect(content, name)
    try:
        text = content.decode(chosen).lstrip("\ufeff").rstrip("\x1a")
    except (UnicodeError, LookupError) as error:
        raise InputError(f"{name} cannot be read as {chosen}: {error}. Pass another encoding=.") from None
    if "\0" in text:
        raise InputError(f"{name} is not a text file in {chosen}. Save it as CSV or xlsx, or pass encoding=.")
    notes = []
    if not encoding and chosen.startswith("cp"):
        notes.append(f"Read as {chosen}; pass encoding= if names look wrong.")
    return text, notes


def _detect(content: bytes, name: str) -> str:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:BYTES_EXAMINED]
    even_zeros = start[::2].count(0)
    odd_zeros = start[1::2].count(0)
    if max(even_zeros, odd_zeros) > UTF16_ZERO_SHARE * len(start):
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    if _decoded(content, "utf-8") is not None:
        return "utf-8"
    if _is_korean(content):
        return "cp949"
    has_foreign_words = re.search(rb"[\x80-\xff]{4}", content)  # Western text has no four accents in a row
    if not has_foreign_words and _decoded(content, "cp1252") is not None:
        return "cp1252"

    from charset_normalizer import from_bytes

    guesses = ", ".join(match.encoding for match in list(from_bytes(content[:100_000]))[:3])
    raise InputError(
        f"The encoding of {name} is not UTF-8, UTF-16, Windows-1252 or CP949 (guesses: {guesses or 'none'}). "
        "Pass encoding=, or save it as UTF-8."
    )


def _is_korean(content: bytes) -> bool:
    """Tell Korean from Western text, which can decode as CP949 too, but only into rare syllables."""
    text = _decoded(content, "cp949") or ""
    codes = [character.encode("cp949") for character in text if not character.isascii()]
    common = [code for code in codes if code[0] < 0xC9 and code[-1] > 0xA0]  # the block of everyday syllables
    return bool(codes) and len(common) >= COMMON_SYLLABLE_SHARE * len(codes)


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeError:
        return None
