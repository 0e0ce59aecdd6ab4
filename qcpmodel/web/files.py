"""What the page opens, and what it offers for download."""

import base64
from collections.abc import Iterator, Mapping
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path

from qcpmodel.base.errors import InputError
from qcpmodel.base.parsing import data_folder
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.reading import Piece, pieces
from qcpmodel.formats.source import ONLY_FILES, too_large
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import size_text
from qcpmodel.model.shape import NotASquare, Side
from qcpmodel.web.board import Board
from qcpmodel.web.work import Message, Work

LARGEST_DOWNLOAD = 64 * 2**20


def first_square(path: str, hints: Hints) -> Message:
    with closing(pieces(path, hints)) as found:
        piece = next(found)
    try:
        instance, table = piece.read()
        board = Board.of(instance, table.spec)
    except InputError as error:
        table = _to_be_mended(piece, error)
        board = Board.of_table(table)
    size = size_text(len(board.rows), len(board.columns))
    notes = ["; ".join([f"{piece.name}: read as {size}", *table.notes])] if table.notes or hints.sides else []
    if piece.number and not hints.pick:
        notes.append(f"{path} holds several squares, and this is the first")
    return {"board": asdict(board), "reading": [*notes, *piece.warnings(table)]}


def _to_be_mended(piece: Piece, error: InputError) -> Table:
    """Plain cells are shown although they clash, or their symbols are unknown. Anything else is refused."""
    with suppress(InputError):
        table = piece.load(piece.hints)
        has_rules = piece.hints.rules or not all(isinstance(each, Side) for each in table.constraints)
        if not has_rules and not table.layers and len(set(map(len, table.cells))) == 1:
            return table
    raise error


def upload(work: Work, name: str, data: str) -> Iterator[Message]:
    """`data` is in base 64."""
    yield _first_square_among({name: base64.b64decode(data)}, name)


def examples() -> list[str]:
    """The page takes no tables."""
    paths = data_folder("models").glob("*.qcp")
    return sorted(path.name for path in paths if "table" not in path.read_text("utf-8").splitlines())


def example(work: Work, name: str) -> Iterator[Message]:
    files = {path.name: path.read_bytes() for path in data_folder("models").iterdir() if path.is_file()}
    yield _first_square_among(files, name)


def _first_square_among(files: Mapping[str, bytes], name: str) -> Message:
    ONLY_FILES.set(files)
    try:
        return _square_or_rectangle(name)
    except InputError as error:
        if "--" in error.cause:
            error.cause += "; `qcpmodel serve FILE` takes such flags"
        raise


def _square_or_rectangle(name: str) -> Message:
    """The page shows the shape, so it need not be stated first."""
    try:
        return first_square(name, Hints())
    except NotASquare as error:
        if not error.sides:
            raise
        return first_square(name, Hints(sides=error.sides))


def download(name: str, content: bytes, command: str) -> Message:
    if len(content) > LARGEST_DOWNLOAD:
        raise too_large(LARGEST_DOWNLOAD, f" for a download; run: {command}")
    form = Path(name).suffix[1:]
    return {"name": name, "form": form, "data": base64.b64encode(content).decode(), "command": command}
