"""The kinds of instance."""

import os
from collections.abc import Iterable
from random import Random
from threading import Event

from qcpmodel.base.errors import InputError, option, quoted
from qcpmodel.base.limits import MAX_SEED, checked_integer, checked_order
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Label, Labels, Square, distinct_labels
from qcpmodel.model.problem import Problem, instance_of, problem_of
from qcpmodel.model.progress import Report, watch_of
from qcpmodel.model.settings import Settings
from qcpmodel.solvers.random_squares import random_square
from qcpmodel.tasks.generate.givens import random_givens
from qcpmodel.tasks.generate.patterns import random_cells

KINDS = ("qwh", "qcp", "square", "puzzle")


def generate(
    kind: str,
    order: int | Problem | str | os.PathLike[str],
    *,
    holes: int | None = None,
    balanced: bool = False,
    seed: int | None = None,
    symbols: Iterable[Label] | None = None,
    rules: Iterable[str] = (),
    symmetry: str = "none",
    level: str | None = None,
    time_limit: float | None = None,
    cancel: Event | None = None,
    progress: Report | None = None,
) -> Problem:
    """A random problem, by default on the symbols 0..order-1, or for a puzzle 1..order.

    "square" is a uniformly random Latin square. "qwh" is one with holes, so it can be completed. "qcp"
    has random givens, and perhaps no completion. `holes` defaults to where instances are hard.

    "puzzle" has exactly one completion under `rules`, which are statements, and no given to spare. In place
    of the order it takes a problem or a spec's path. The `symmetry` of its pattern is "rotate", "mirror" or
    "diagonal". With a `level` of "easy", "medium", "hard" or "expert", no given is spare at that level.
    It raises TimeoutError at the `time_limit`, or if it finds no puzzle of the level.
    """
    if kind not in KINDS:
        raise InputError(f"no kind of instance is called {quoted(kind)}; choose from {', '.join(KINDS)}")
    watch = watch_of(cancel, progress)
    if kind == "puzzle":
        from qcpmodel.tasks.generate.puzzles import make_puzzle

        refuse_for(kind, holes=holes is not None, balanced=balanced)
        settings = Settings(seed=Random().getrandbits(64) if seed is None else seed, time_limit=time_limit)
        with watch:
            puzzle = make_puzzle(_rules_of(order, symbols, rules), symmetry, level, settings)
        return problem_of(puzzle.instance)
    refuse_for(kind, rules=rules, symmetry=symmetry != "none", level=level, time_limit=time_limit is not None)
    order = checked_order(order)
    labels = distinct_labels("symbols", range(order) if symbols is None else symbols, order)
    random = Random(None if seed is None else checked_integer("seed", seed, 0, MAX_SEED))
    with watch:
        square = _random_grid(kind, order, holes, balanced, random)
    return Problem(Labels(labels, (), ()).labelled(square), symbols=labels)


def _random_grid(kind: str, order: int, holes: int | None, balanced: bool, random: Random) -> Square:
    if kind == "square":
        if holes or balanced:
            raise InputError("a full square has no holes: generate qwh to have some")
        return random_square(order, random)
    holes = _hard_holes(kind, order) if holes is None else checked_integer("holes", holes, 0, order**2)
    is_hole = random_cells(order, holes, balanced, random)
    square = random_square(order, random) if kind == "qwh" else random_givens(~is_hole, random)
    square[is_hole] = HOLE
    return square


def refuse_for(kind: str, **stated: object) -> None:
    for name, value in stated.items():
        if value:
            raise InputError(f"{option(name)} has no meaning for {'a puzzle' if kind == 'puzzle' else kind}")


def _rules_of(
    source: int | Problem | str | os.PathLike[str], symbols: Iterable[Label] | None, rules: Iterable[str]
) -> Instance:
    from qcpmodel.formats.reading import empty_piece, hints_of, read

    if isinstance(source, Problem):
        if symbols is not None or rules:
            raise InputError("a problem brings its own symbols and rules")
        return instance_of(source)
    if isinstance(source, str | os.PathLike):
        return instance_of(read(source, symbols=symbols, rules=rules))
    return empty_piece(source, hints_of(rules, symbols)).read().instance


def _hard_holes(kind: str, order: int) -> int:
    """QWH peaks near 1.7 n^1.55 holes and QCP near 42 % givens (Gomes and Shmoys, 2.1 and Figure 6)."""
    return min(order**2, round(1.7 * order**1.55 if kind == "qwh" else 0.58 * order**2))
