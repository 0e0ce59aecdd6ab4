"""Models for outside solvers."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import TypedDict, Unpack, overload

import numpy as np

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.boolean_model import BooleanModel
from qcpmodel.encode.cnf import Cnf
from qcpmodel.encode.dimacs import dimacs, weighted_dimacs
from qcpmodel.encode.lower import COST_FORMULA, FORMULA, Target, lower, lower_for_extension
from qcpmodel.encode.symmetry import has_symmetry_to_break, kept_triples
from qcpmodel.formats.arguments import Source, as_instance
from qcpmodel.formats.source import PathLike
from qcpmodel.formats.writers.names import format_for
from qcpmodel.formats.writers.output import open_output
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Mask

EXPORTS = ("cnf", "wcnf", "mzn", "dzn", "lp", "mps")
LOST = "symmetry is broken: most completions are lost, though never all, so do not count them"


class Keywords(TypedDict, total=False):
    encoding: str
    amo: str
    reduce: bool
    maximize: bool
    break_symmetry: bool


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
    break_symmetry: bool = False,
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
        if break_symmetry:
            raise InputError("symmetry is broken only for completions, not for the largest extension")
        pieces = _maximising(instance, to, amo)
    else:
        kept = kept_triples(instance) if break_symmetry and has_symmetry_to_break(instance) else None
        if break_symmetry:
            warnings.warn("no symmetry is known, so none is broken" if kept is None else LOST, stacklevel=2)
        pieces = _pieces(instance, to, encoding, amo, reduce, kept)
    if path is None:
        return b"".join(pieces).decode()
    format_for(path, to)
    with open_output(path) as out:
        out.writelines(pieces)
    return None


def _pieces(
    instance: Instance, to: str, encoding: str, amo: str, reduce: bool, kept: Mask | None
) -> Iterator[bytes]:
    def lowered(target: Target) -> BooleanModel:
        """Unit clauses break the symmetry, so the variables keep their numbers for `decode`."""
        model = lower(instance, target)
        if kept is None:
            return model
        denied = -1 - np.flatnonzero(~kept[tuple(model.triples.T)])
        return replace(model, clauses=Lists.joined([model.clauses, Lists.of_rows(denied[:, np.newaxis])]))

    if to == "wcnf":
        return weighted_dimacs(instance, Cnf(lowered(COST_FORMULA), amo=amo))
    if to == "cnf":
        if instance.objective:
            warnings.warn("a CNF leaves the costs out; wcnf, lp, mps and mzn carry them", stacklevel=3)
        cnf = Cnf(lowered(FORMULA.reduced_if(reduce)), encoding, amo)
        return dimacs(instance, cnf, [] if kept is None else [LOST])
    if to in ("lp", "mps"):
        from qcpmodel.encode.lp_file import lp_file

        model = lowered(COST_FORMULA.reduced_if(reduce))
        return lp_file(model, to, instance.objective, instance.mates)
    if to in ("mzn", "dzn"):
        from qcpmodel.encode.minizinc import minizinc_data, minizinc_model

        text = minizinc_model(instance, kept=kept) if to == "mzn" else minizinc_data(instance)
        return iter([text.encode()])
    raise InputError(f"cannot export to {quoted(to)}; choose from {', '.join(EXPORTS)}")


def _maximising(instance: Instance, to: str, amo: str) -> Iterator[bytes]:
    model = lower_for_extension(instance)
    if to == "wcnf":
        return weighted_dimacs(instance, Cnf(model, amo=amo, lines="at most once"))
    from qcpmodel.encode.minizinc import minizinc_extension_model

    return iter([minizinc_extension_model(instance).encode()])
