"""From a path to clean text. Every reader gets its input here."""

import codecs
import os
import sys
from pathlib import Path

from qcpmodel.model.errors import InputError
from qcpmodel.model.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

_MARKED_ENCODINGS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def source_name(path: PathLike) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        if path == "-":
            data = sys.stdin.buffer.read(limit + 1)
        else:
            with Path(path).open("rb") as file:
                data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"larger than the limit of {limit // 2**20} MiB")
    return data


def decode_text(data: bytes) -> str:
    """Text whose every line ends in a line feed."""
    encoding = next((name for mark, name in _MARKED_ENCODINGS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError("not UTF-8 or UTF-16 text", line=data.count(b"\n", 0, error.start) + 1) from None
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ") + "\n"
