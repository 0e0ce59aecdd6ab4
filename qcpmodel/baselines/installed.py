"""Which outside solvers this machine has."""

import warnings
from functools import cache
from importlib.util import find_spec
from typing import Any

INSTALL_MINIZINC = "install MiniZinc 2.6 or later: `apt-get install minizinc`, or see minizinc.org"
INSTALL_CPSAT = "install the cpsat extra: `pip install '.[cpsat]'` in the source folder"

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


def minizinc_solvers() -> dict[str, str] | None:
    """From every id and tag to the main name; None without MiniZinc."""
    with warnings.catch_warnings(action="ignore"):
        import minizinc
    if minizinc.default_driver is None:
        return None
    listed: dict[str, Any] = minizinc.default_driver.available_solvers()
    return {
        tag: solver.id.rpartition(".")[2]
        for tag, solvers in listed.items()
        for solver in reversed(solvers)
        if solver.version != NO_VERSION and not solver.isGUIApplication
    }


def has_cpsat() -> bool:
    return find_spec("ortools") is not None
