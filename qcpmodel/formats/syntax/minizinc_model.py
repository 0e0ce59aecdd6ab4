"""MiniZinc models and FlatZinc. Only a model that is not plain needs MiniZinc itself."""

import json
import re
import shutil
from contextlib import suppress
from pathlib import Path

from qcpmodel.base.errors import InputError, option
from qcpmodel.flatzinc.configuration import INSTALL_MINIZINC
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.source import INPUTS, ONLY_FILES, PathLike, blaming, read_bytes
from qcpmodel.formats.syntax.plain_minizinc import read_plain_model
from qcpmodel.formats.tables.cells import as_symbol, label_of
from qcpmodel.formats.tables.table import Table
from qcpmodel.model.labels import Label, listed

INCLUDE = re.compile(r'\binclude\s*+"([^"\n\0]{1,200})"')
# Our own export numbers its symbols, and has their labels only in its output.
OUR_EXPORT = re.compile(r"\A% A (?:Latin|table) .* means the k-th entry of `symbol`\.$", re.M)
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

    flat, output_model = compiled(text, path, data, includes_neighbours)
    try:
        return _from_flatzinc(flat, output_model, _our_labels(text))
    except InputError as error:
        # That line is not in the user's file.
        error.line = None
        raise


def _our_labels(text: str) -> list[list[Label]]:
    with suppress(ValueError):
        lists = map(json.loads, OUR_LABELS.findall(text) if OUR_EXPORT.search(text) else ())
        return [[as_symbol(label_of(each)) for each in names] for names in lists]
    return []


def _from_flatzinc(text: str, output_model: str = "", alphabets: list[list[Label]] | None = None) -> Table:
    from qcpmodel.flatzinc.flat_model import INTRODUCED
    from qcpmodel.flatzinc.output_model import enum_members, restore_names
    from qcpmodel.flatzinc.parsing import parse_flatzinc
    from qcpmodel.flatzinc.translation import GENERAL_MODEL, translate

    model = parse_flatzinc(text)
    restore_names(model, output_model)
    found = translate(model, alphabets or ())
    table = Table(found.cells, symbols=found.labels.symbols, constraints=found.constraints, original=found)
    if found.is_general:
        table = table.doubting(GENERAL_MODEL)
    if found.grid is None:
        return table.doubting("the model contradicts itself before any search, so its square is not known")
    name, array = model.own_name(found.grid.name), model.arrays.get(found.grid.name)
    if name and not name.startswith(INTRODUCED):
        table = table.noting(f"the {'table' if found.grid.is_table else 'square'} is {name}")
    if name and (members := enum_members(name, output_model)):
        table = table.noting(f"numbers from 1 stand for {listed(members)}")
    if found.grid.is_cube and not (array and len(array.index_sets) == 3):
        table = table.doubting("the FlatZinc has no index set for the cube's values, so they count from 1")
    return table.noting("the cost is minus the objective") if model.sense < 0 else table
