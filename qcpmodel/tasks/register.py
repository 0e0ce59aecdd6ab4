"""Makes qcpmodel known to MiniZinc."""

import json
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from qcpmodel.base.errors import InputError
from qcpmodel.base.system import MINIZINC_HOME
from qcpmodel.flatzinc.configuration import PROGRAM, installed_program, solver_configuration
from qcpmodel.formats.source import PathLike
from qcpmodel.formats.writers.output import make_folder, open_output


def register(dir: PathLike | None = None) -> Path:
    """Write the configuration for `minizinc --solver qcpmodel` into the folder, and return its path.

    By default that is where MiniZinc looks for a user's solvers. It replaces only an earlier one of ours.
    """
    if not (program := installed_program()):
        raise InputError(f"{PROGRAM} is not installed: run `pip install .` in the source folder")
    path = make_folder(Path(MINIZINC_HOME, "solvers").expanduser() if dir is None else dir) / "qcpmodel.msc"
    text = solver_configuration(version("qcpmodel"), program)
    if path.exists() and _id_in(path) != json.loads(text)["id"]:
        raise InputError(
            "this file is not one that `register` wrote, so move it away first", source=str(path)
        )
    with open_output(path) as out:
        out.write(text.encode(errors="surrogateescape"))
    return path


def _id_in(path: Path) -> object:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return json.loads(path.read_bytes())["id"]
    return None
