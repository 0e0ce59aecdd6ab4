"""The randomized squares of each kind of design. Each is shuffled only in ways that keep its property."""

from collections.abc import Iterator
from random import Random

import numpy as np

from qcpmodel.constraints import Constraint, Height, Mates, RowComplete, Youden
from qcpmodel.constraints.rectangles import youden_certificate
from qcpmodel.model.errors import InputError, option
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Square
from qcpmodel.model.problem import Problem, instance_of
from qcpmodel.model.result import Status
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.verified import verified
from qcpmodel.solvers.algebraic.formulas import williams_square
from qcpmodel.solvers.results import run_solver
from qcpmodel.tasks.generate.squares import random_square


class NoSuchDesign(InputError):
    """It is proved that there is none."""


def layout(kind: str, order: int, rows: int | None, random: Random, time_limit: float | None) -> Square:
    """By layer, row and column, with replicates below one another."""
    if kind == "youden":
        instance = _instance(order, Height(_youden_rows(order, rows)), Youden())
        parts = [_shuffled(_solved(instance, time_limit), random)]
    elif kind == "williams":
        instance = _instance(order) if order % 2 else _instance(order, RowComplete())
        sets = _replicates(kind, order * (1 + order % 2), rows)
        parts = [square for _ in range(sets) for square in _williams(order, random)]
    elif kind == "graeco":
        instance, count = _instance(order, Mates(1)), _replicates(kind, order, rows)
        pair = _solved(instance, time_limit)
        parts = [_shuffled(pair, random) for _ in range(count)]
    else:
        instance = _instance(order)
        parts = [random_square(order, random)[np.newaxis] for _ in range(_replicates(kind, order, rows))]
    for part in parts:
        verified(instance, instance.framed(part), "design")
    return np.concatenate(parts, axis=1)


def _instance(order: int, *constraints: Constraint) -> Instance:
    return instance_of(Problem.empty(order, constraints=constraints))


def _replicates(kind: str, unit: int, rows: int | None) -> int:
    count, rest = divmod(rows or unit, unit)
    if rest:
        near = " or ".join(str(each * unit) for each in (count, count + 1) if each)
        others = "; `design youden` can take fewer" if kind == "latin" and not count else ""
        raise InputError(
            f"{rows} rows cannot be balanced, but any multiple of {unit} can, such as {near}{others}"
        )
    return count


def _youden_rows(order: int, rows: int | None) -> int:
    sizes = [size for size in range(2, order + 1) if not youden_certificate(order, size)]
    advice = f"with {order} treatments, {option('rows')} can be {', '.join(map(str, sizes))}"
    if rows is None or not 1 < rows <= order:
        raise InputError(f"a Youden square needs its number of rows: {advice}")
    if rows not in sizes:
        raise NoSuchDesign(f"{rows} rows cannot be balanced, as {youden_certificate(order, rows)}; {advice}")
    return rows


def _solved(instance: Instance, time_limit: float | None) -> Square:
    """On one thread, so that the seed alone decides the design."""
    result = run_solver(instance, Settings(threads=1, time_limit=time_limit))
    if result.status is Status.UNSAT:
        raise NoSuchDesign(f"there is no such design{f': {result.how}' if result.how else ''}")
    if result.square is None:
        raise TimeoutError(
            f"no such design was found in time, and there may be none; see {option('time_limit')}"
        )
    return np.array([instance.positions(square) for square in [result.square, *result.mates]])


def _order(size: int, random: Random) -> Square:
    return np.array(random.sample(range(size), size), dtype=np.int16)


def _shuffled(layers: Square, random: Random) -> Square:
    _, height, order = layers.shape
    renamed = np.array([_order(order, random)[layer] for layer in layers])
    return renamed[:, _order(height, random)][:, :, _order(order, random)]


def _williams(order: int, random: Random) -> Iterator[Square]:
    """Columns are periods, and must stay. At an odd order, the mirror image has the missing pairs."""
    square = _order(order, random)[williams_square(order)]
    for each in [square, square[:, ::-1]] if order % 2 else [square]:
        yield each[np.newaxis, _order(order, random)]
