"""Which outside solvers this machine has."""

import shutil
import warnings
from functools import cache
from importlib.util import find_spec
from typing import Any, NamedTuple

from qcpmodel.base.errors import extra_advice

INSTALL_CPSAT = f"install {extra_advice('cpsat')}"

# pysat knows each solver by several names, but not by these.
PYSAT_SHORT_NAMES = {"cadical": "cadical195", "glucose": "glucose42", "minisat": "minisat22"}
# MiniZinc lists commercial solvers whether or not their libraries are there, with this version.
NO_VERSION = "<unknown version>"


@cache
def pysat_solvers() -> dict[str, str]:
    """From every name and alias to the main name."""
    from pysat.solvers import SolverNames

    names = dict(PYSAT_SHORT_NAMES)
    for name, aliases in vars(SolverNames).items():
        # CryptoMiniSat is the one that pysat does not bring along.
        if not name.startswith("_") and (name != "cryptosat" or find_spec("pycryptosat")):
            names |= dict.fromkeys(aliases, name if name in aliases else aliases[-1])
    return names


class MiniZinc(NamedTuple):
    solvers: dict[str, str]  # from every id and tag to the main name
    fault: str | None = None  # of a program that is there, but cannot be used


def find_minizinc() -> MiniZinc:
    try:
        with warnings.catch_warnings(action="ignore"):
            import minizinc
        # The package leaves this undefined if the program is too old; finding it again gives the cause.
        driver = getattr(minizinc, "default_driver", None) or minizinc.Driver.find()
        listed: dict[str, Any] = driver.available_solvers() if driver else {}
        tagged = ((tag, solver) for tag, solvers in listed.items() for solver in reversed(solvers))
        usable = ((tag, each) for tag, each in tagged if each.version != NO_VERSION)
        ids = {tag: solver.id for tag, solver in usable if not solver.isGUIApplication}
        return MiniZinc({tag: name.rpartition(".")[2] for tag, name in ids.items()})
    except Exception as error:
        # It passes on whatever running the program, or parsing its output, raises.
        cause = "is too old" if "minimal required version" in str(error) else "does not work"
        return MiniZinc({}, f"{shutil.which('minizinc') or 'minizinc'} {cause}")


def has_cpsat() -> bool:
    return find_spec("ortools") is not None
