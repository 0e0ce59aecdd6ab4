"""Writes a file whole or not at all."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from qcpmodel.formats.source import PathLike
from qcpmodel.model.errors import InputError


@contextmanager
def open_output(path: PathLike | None) -> Iterator[BinaryIO]:
    """None and "-" are standard output. A file is replaced only if the block ends well and wrote to it."""
    to_stdout = path is None or path == "-"
    try:
        if path is None or to_stdout:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif os.path.exists(path) and not os.path.isfile(path):
            # A device or a pipe must not be replaced by a file.
            with Path(path).open("wb") as file:
                yield file
        else:
            with _replacing(Path(path).resolve()) as file:
                yield file
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if to_stdout else str(path)
        raise InputError(f"cannot write it: {error.strerror}", source=name) from None


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    if target.exists():
        # Renaming would get past a read-only file's protection.
        target.open("ab").close()
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(4).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            if not file.tell():
                return
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
