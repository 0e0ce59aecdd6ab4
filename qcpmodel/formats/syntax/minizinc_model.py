"""MiniZinc models and FlatZinc. Only a model that is not plain needs MiniZinc itself."""

import json
import re
import shutil
from contextlib import suppress
from pathlib import Path

from qcpmodel.flatzinc.configuration import INSTALL_MINIZINC
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.source import INPUTS, ONLY_FILES, PathLike, blaming, read_bytes
from qcpmodel.formats.syntax.plain_minizinc import read_plain_model
from qcpmodel.formats.tables.cells import as_symbol, label_of
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.errors import InputError, option
from qcpmodel.model.labels import Label

INCLUDE = re.compile(r'\binclude\s*+"([^"\n\0]{1,200})"')
# Our own export numbers its symbols, and has their labels only in its output.
OUR_EXPORT = re.compile(r"\A% A Latin .* means the k-th entry of `symbol`\.$", re.M)
STRINGS = r'(\[(?>(?:"(?>(?:[^"\\\n]|\\.)*)"(?:, )?)*)\])'
OUR_LABELS = re.compile(rf"(?:string: symbol = |shown\(mate\[[0-9]++, \.\., \.\.\], ){STRINGS}")


def read_minizinc_model(text: str, path: PathLike, hints: Hints, is_flat: bool) -> Table:
    folder, data = Path(path).parent, list(map(Path, hints.data))
    if is_flat and data:
        raise InputError(f"FlatZinc takes no data, so leave out {option('data')}")
    if is_flat:
        return _from_flatzinc(text)
    if ONLY_FILES.get() is not None:
        raise InputError(
            "the page runs no program, so it takes no MiniZinc model; `qcpmodel serve FILE` does"
        )
    beside = [folder / name for name in INCLUDE.findall(text) if (folder / name).is_file()]
    INPUTS.get(set()).update(beside)
    if table := not (data or beside) and read_plain_model(text):
        return table
    for each in data:
        with blaming(each):
            read_bytes(each)
    if shutil.which("minizinc"):
        return _from_minizinc(text, Path(path), data, bool(beside))
    raise InputError(f"this model must be compiled, so {INSTALL_MINIZINC}")


def _from_minizinc(text: str, path: Path, data: list[Path], includes_neighbours: bool) -> Table:
    from qcpmodel.flatzinc.compiling import compiled

    flat = compiled(text, path, data, includes_neighbours)
    try:
        return _from_flatzinc(flat, _our_labels(text))
    except InputError as error:
        # That line is not in the user's file.
        error.line = None
        raise


def _our_labels(text: str) -> list[list[Label]]:
    with suppress(ValueError):
        lists = map(json.loads, OUR_LABELS.findall(text) if OUR_EXPORT.search(text) else ())
        return [[as_symbol(label_of(each)) for each in names] for names in lists]
    return []


def _from_flatzinc(text: str, alphabets: list[list[Label]] | None = None) -> Table:
    from qcpmodel.flatzinc.flat_model import Refusal
    from qcpmodel.flatzinc.parsing import parse_flatzinc
    from qcpmodel.flatzinc.translation import NO_SQUARE, translate

    found = translate(parse_flatzinc(text), alphabets or ())
    table = Table(found.cells, symbols=found.labels.symbols, constraints=found.constraints, original=found)
    if found.name is None and not found.is_contradictory:
        raise Refusal(NO_SQUARE)
    if found.name is None:
        return table.doubting("the model contradicts itself before any search, so its square is not known")
    notes = [f"the square is {found.name}"] if found.name else []
    return table.noting(*notes, *(["the cost is minus the objective"] if found.model.sense < 0 else []))
