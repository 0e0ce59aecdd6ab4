"""From a path to bytes, and from bytes to clean text. Every reader gets its input here."""

import codecs
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from qcpmodel.base.errors import InputError, PastLimit, quoted
from qcpmodel.base.limits import MAX_FILE_BYTES, MAX_TEXT_BYTES

PathLike = str | os.PathLike[str]

# A command sets it, so that its output replaces no file that it was given, nor one that a spec names.
INPUTS = ContextVar[set[PathLike]]("inputs")
# The page sets it. Nothing is then read but these contents, by their names, and no program is run on them.
ONLY_FILES = ContextVar[Mapping[str, bytes] | None]("only_files", default=None)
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
    return PastLimit(f"larger than the limit of {limit // 2**20} MiB{what}")


def refuse_out_of_reach(path: PathLike) -> None:
    if (files := ONLY_FILES.get()) is not None and os.fspath(path) not in files:
        raise InputError(
            f"the page reads no file, so it cannot read {quoted(os.fspath(path))}: "
            "write its lines here, or start with `qcpmodel serve FILE`"
        )


@contextmanager
def opened(path: PathLike) -> Iterator[io.BufferedReader]:
    """Unzipped, if the file is gzipped."""
    refuse_out_of_reach(path)
    with ExitStack() as stack:
        with _reading():
            file: Any
            if (files := ONLY_FILES.get()) is not None:
                file = io.BytesIO(files[os.fspath(path)])
            else:
                file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))
            start = file.read(len(GZIP_MARK))
        INPUTS.get(set()).add(path)
        file = resumed(start, file)
        if start == GZIP_MARK:
            from gzip import GzipFile

            file = resumed(b"", GzipFile(fileobj=file))
        yield file


def is_pipe(path: PathLike) -> bool:
    return ONLY_FILES.get() is None and (path == "-" or not Path(path).is_file())


def resumed(head: bytes, rest: Any) -> io.BufferedReader:
    """A file again, although its head has been read."""
    return io.BufferedReader(_Resumed(io.BytesIO(head), rest), 2**16)


class _Resumed(io.RawIOBase):
    def __init__(self, head: io.BytesIO, rest: Any) -> None:
        self.head, self.rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with _reading():
            data = self.head.read(len(buffer)) or self.rest.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError, EOFError, zlib.error) as error:
        if isinstance(error, EOFError | zlib.error) or type(error).__name__ == "BadGzipFile":
            raise InputError(f"a damaged gzip file: {error}") from None
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    with opened(path) as file:
        return within_limit(file.read(limit + 1), limit)


def within_limit(data: bytes, limit: int = MAX_FILE_BYTES) -> bytes:
    if len(data) > limit:
        raise too_large(limit)
    return data


def streamed_lines(file: io.BufferedReader, charset: str | None) -> Iterator[str]:
    """Like the lines of `decode_text`, but it leaves what is not text for `refuse_binary` to find."""
    encoding = charset or _marked_encoding(file.peek()) or "utf-8"
    text = io.TextIOWrapper(file, encoding, errors="surrogateescape" if encoding == "utf-8" else "replace")
    while line := text.readline(MAX_TEXT_BYTES):
        yield _cleaned(line).removesuffix("\n")


def rough_text(data: bytes, charset: str | None) -> str:
    """Returns text that is good enough to tell the kind of a file, even if it is damaged or cut short."""
    try:
        return _cleaned(data.decode(charset or _marked_encoding(data) or "utf-8", errors="replace")) + "\n"
    except (LookupError, UnicodeError):
        return decode_text(data, charset)[0]


def refuse_binary(text: str) -> None:
    if found := CONTROL_CHARACTER.search(text):
        cause = f"not text: it holds {found[0]!a}; save it as CSV, xlsx or plain text in UTF-8"
        raise InputError(cause, line=line_at(text, found.start()))


def _cleaned(text: str) -> str:
    for old, new in REPLACEMENTS.items():
        text = text.replace(old, new)
    return CODE_FENCE.sub("", text) if "```" in text else text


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
    refuse_binary(text := _cleaned(text))
    return text + "\n", assumed


@contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Names the file in input errors that name none yet."""
    try:
        yield
    except InputError as error:
        error.source = error.source or source_name(path)
        raise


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
