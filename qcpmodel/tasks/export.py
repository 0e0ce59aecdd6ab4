"""Models for outside solvers."""

import warnings
from collections.abc import Iterator
from typing import TypedDict, Unpack, overload

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.dimacs import dimacs, weighted_dimacs
from qcpmodel.encode.lower import COST_FORMULA, FORMULA, lower, lower_for_extension
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.formats.source import PathLike
from qcpmodel.formats.writers.names import format_for
from qcpmodel.formats.writers.output import open_output
from qcpmodel.model.instance import Instance

EXPORTS = ("cnf", "wcnf", "mzn", "dzn", "lp", "mps")


class Keywords(TypedDict, total=False):
    encoding: str
    amo: str
    reduce: bool
    maximize: bool


@overload
def export(problem: Source, to: str, path: None = None, **keywords: Unpack[Keywords]) -> str: ...
@overload
def export(problem: Source, to: str, path: PathLike, **keywords: Unpack[Keywords]) -> None: ...
def export(
    problem: Source,
    to: str,
    path: PathLike | None = None,
    *,
    encoding: str = "extended",
    amo: str = "auto",
    reduce: bool = True,
    maximize: bool = False,
) -> str | None:
    """Write a model for an outside solver to `path`, or return it as text.

    `to` is "cnf", "wcnf", "mzn", "dzn", "lp" or "mps"; the keywords are the flags of `qcpmodel export`.
    """
    if (to != "cnf" and encoding != "extended") or (to not in ("cnf", "wcnf") and amo != "auto"):
        raise InputError("encoding applies to CNF only, and amo to CNF and WCNF")
    if maximize and to not in ("mzn", "wcnf"):
        raise InputError("maximize applies to mzn only; wcnf, lp and mps always optimise")
    instance = as_instance(problem).grounded()
    if maximize or (to == "wcnf" and not instance.objective):
        pieces = _maximising(instance, to, amo)
    else:
        pieces = _pieces(instance, to, encoding, amo, reduce)
    if path is None:
        return b"".join(pieces).decode()
    format_for(path, to)
    with open_output(path) as out:
        out.writelines(pieces)
    return None


def _pieces(instance: Instance, to: str, encoding: str, amo: str, reduce: bool) -> Iterator[bytes]:
    if to == "wcnf":
        return weighted_dimacs(instance, Cnf(lower(instance, COST_FORMULA), amo=amo))
    if to == "cnf":
        if instance.objective:
            warnings.warn("a CNF leaves the costs out; wcnf, lp, mps and mzn carry them", stacklevel=3)
        return dimacs(instance, Cnf(lower(instance, FORMULA.reduced_if(reduce)), encoding, amo))
    if to in ("lp", "mps"):
        from qcpmodel.encode.lp_file import lp_file

        model = lower(instance, COST_FORMULA.reduced_if(reduce))
        return lp_file(model, to, instance.objective, instance.mates)
    if to in ("mzn", "dzn"):
        from qcpmodel.encode.minizinc import minizinc_data, minizinc_model

        return iter([(minizinc_model if to == "mzn" else minizinc_data)(instance).encode()])
    raise InputError(f"cannot export to {quoted(to)}; choose from {', '.join(EXPORTS)}")


def _maximising(instance: Instance, to: str, amo: str) -> Iterator[bytes]:
    model = lower_for_extension(instance)
    if to == "wcnf":
        return weighted_dimacs(instance, Cnf(model, amo=amo, lines="at most once"))
    from qcpmodel.encode.minizinc import minizinc_extension_model

    return iter([minizinc_extension_model(instance).encode()])
