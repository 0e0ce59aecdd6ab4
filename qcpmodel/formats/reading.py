"""Reads a file as a Problem."""

from collections.abc import Iterator
from contextlib import contextmanager

from qcpmodel.formats.pls import read_pls
from qcpmodel.formats.source import PathLike, decode_text, read_bytes, source_name
from qcpmodel.formats.table import Table
from qcpmodel.model.errors import InputError
from qcpmodel.model.problem import Problem


def read(path: PathLike) -> Problem:
    """Read a problem from a file; "-" is standard input."""
    with blaming(path):
        return read_table(path).problem()


def read_table(path: PathLike) -> Table:
    with blaming(path):
        return read_pls(decode_text(read_bytes(path)))


@contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Names the file in input errors that name none yet."""
    try:
        yield
    except InputError as error:
        error.source = error.source or source_name(path)
        raise
