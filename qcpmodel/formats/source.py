"""From a path to bytes, and from bytes to clean text. Every reader gets its input here."""

import codecs
import io
import os
import re
import sys
from pathlib import Path

from qcpmodel.model.errors import InputError, quoted
from qcpmodel.model.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

GZIP_MARK = b"\x1f\x8b"
MARKED_ENCODINGS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
ASSUMED_CODE_PAGE = "cp1252"
# Line ends, and what word processors put for a space or a minus sign or leave behind unseen.
REPLACEMENTS = {"\r\n": "\n", "\r": "\n", "\xa0": " ", "\u2212": "-", "\ufeff": "", "\u200b": "", "\x1a": ""}
CODE_FENCE = re.compile(r"^```\w*$", re.M)
CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff]")


def source_name(path: PathLike) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def too_large(limit: int, what: str = "") -> InputError:
    return InputError(f"larger than the limit of {limit // 2**20} MiB{what}")


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """Unzipped, if the file is gzipped."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limit + 1)
        else:
            with Path(path).open("rb") as file:
                data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limit:
        raise too_large(limit)
    return unzipped(data, limit)


def unzipped(data: bytes, limit: int = MAX_FILE_BYTES) -> bytes:
    if not data.startswith(GZIP_MARK):
        return data
    import gzip
    import zlib

    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"a damaged gzip file: {error}") from None
    if len(data) > limit:
        raise too_large(limit, " when unzipped")
    return data


def decode_text(data: bytes, charset: str | None = None) -> tuple[str, bool]:
    """Text whose every line ends in a line feed, and whether its code page had to be assumed."""
    encoding, assumed = charset or _marked_encoding(data), False
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"no character set is called {quoted(charset)}") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"not valid {encoding} text") from None
        text, assumed = data.decode(ASSUMED_CODE_PAGE, errors="replace"), True
    for old, new in REPLACEMENTS.items():
        text = text.replace(old, new)
    if found := CONTROL_CHARACTER.search(text):
        raise InputError(f"not text: it holds {found[0]!a}", line=line_at(text, found.start()))
    return (CODE_FENCE.sub("", text) if "```" in text else text) + "\n", assumed


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in MARKED_ENCODINGS:
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero halves of its ASCII characters.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if 4 * max(even, odd) > len(data[:400]) and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return None
