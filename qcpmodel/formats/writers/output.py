"""Writes a file whole or not at all."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from qcpmodel.base.errors import InputError
from qcpmodel.base.system import is_closed_pipe
from qcpmodel.formats.source import INPUTS, PathLike
from qcpmodel.formats.writers.names import is_zipped


@contextmanager
def open_output(path: PathLike | None) -> Iterator[BinaryIO]:
    """None and "-" are standard output. A file is replaced only if the block ends well and wrote to it."""
    to_stdout = path is None or path == "-"
    try:
        if path is None or to_stdout:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif is_stream(path):
            with Path(path).open("ab") as file:
                yield file
        else:
            with _replacing(path) as file:
                yield file
    except OSError as error:
        if is_closed_pipe(error):
            raise
        name = "standard output" if to_stdout else str(path)
        raise InputError(f"cannot write it: {error.strerror}", source=name) from None


@contextmanager
def open_plain_output(path: PathLike) -> Iterator[BinaryIO]:
    """Like `open_output`, but the file has a name and is not zipped, so another process can add to it."""
    import tempfile

    with open_output(path) as out:
        if not (is_zipped(path) or is_stream(path)):
            yield out
            out.seek(0, os.SEEK_END)
            return
        with tempfile.TemporaryDirectory() as folder, Path(folder, "plain").open("w+b") as plain:
            yield plain
            plain.seek(0)
            shutil.copyfileobj(plain, out)


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", source=str(path)) from None
    return Path(path)


def is_stream(path: PathLike) -> bool:
    """A device, a pipe, or a file that the shell has opened: none can be replaced, or read back."""
    if path == "-" or os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/")):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def refuse_replacing_input(path: PathLike) -> None:
    inputs = filter(os.path.exists, INPUTS.get(set()) - {"-"})
    if os.path.isfile(path) and any(os.path.samefile(each, path) for each in inputs):
        raise InputError("this is also an input, which the output would replace", source=str(path))


def _zipping(file: BinaryIO) -> Any:
    from gzip import GzipFile

    return GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0)


@contextmanager
def _replacing(path: PathLike) -> Iterator[BinaryIO]:
    refuse_replacing_input(path)
    if (target := Path(path).resolve()).exists():
        # Renaming would get past a read-only file's protection.
        target.open("ab").close()
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            with _zipping(file) if is_zipped(path) else nullcontext(file) as content:
                yield content
                if not content.tell():
                    return
            file.flush()
            os.fsync(file.fileno())
        refuse_replacing_input(path)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
