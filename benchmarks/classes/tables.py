"""Planted timetables and frequency squares. CP-SAT gets a Boolean for each triple that the givens leave."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from cases import Case, Cases, Paths, Run
from peers import cpsat_solver

import qcpmodel

NEEDS = "table"
RESTS_ON = ["quota walk"]


class Planted(NamedTuple):
    givens: np.ndarray  # symbols count from 1, and 0 is a hole
    by_row: np.ndarray  # how often each row holds each symbol
    by_column: int  # how often each column does

    def spec(self) -> str:
        lines = ["table", f"order {self.by_row.shape[1]}", f"each column has each symbol {self.by_column}"]
        if self.by_row.std():
            quotas = (", ".join(f"{s} {times}" for s, times in enumerate(row, 1)) for row in self.by_row)
            lines += [f"row {number} has {own}" for number, own in enumerate(quotas, 1)]
        else:
            lines.append(f"each row has each symbol {self.by_row[0, 0]}")
        rows = (" ".join(str(cell or ".") for cell in row) for row in self.givens.tolist())
        return "\n".join([*lines, "grid", *rows, "end", ""])


def planted(order: int, holes: int, times: int, seed: int) -> Planted:
    """Each symbol stands so many `times` in a line. With 0, only the columns are permutations."""
    random = np.random.default_rng(seed)
    if times:
        latin = qcpmodel.generate("qwh", order, holes=0, seed=seed).givens
        full = latin // times
    else:
        full = np.array([random.permutation(order) for _ in range(order)]).T
    by_row = np.array([np.bincount(row, minlength=full.max() + 1) for row in full])
    is_hole = random.permutation(order**2).reshape(order, order) < holes
    return Planted(np.where(is_hole, 0, full + 1), by_row, times or 1)


def case(order: int, holes: int, times: int, **details: object) -> Case:
    def made(seed: int) -> Planted:
        return planted(order, holes, times, seed)

    label = f"Frequency square {order} / {holes}, {times} times" if times else f"Timetable {order} / {holes}"
    return Case(label, lambda seed: made(seed).spec(), for_peers=made, limit=20, **details)


def cases() -> Cases:
    for order, holes, times in OPEN:
        yield case(order, holes, times)
    for order, holes, times in AT_THE_PEAK:
        yield case(order, holes, times, seeds=5)


OPEN = [(30, 450, 0), (30, 900, 0), (40, 800, 0), (60, 1800, 0), (30, 450, 2), (40, 1600, 4), (60, 1800, 2)]
AT_THE_PEAK = [(30, 330, 0), (40, 520, 0), (40, 370, 2), (50, 530, 2), (40, 260, 4), (60, 480, 4)]


def cpsat(case: Case, seed: int, paths: Paths) -> Run:
    """The quicker of two settings counts, and only the solver's own time."""
    from ortools.sat.python import cp_model

    made: Callable[[int], Planted] = case.for_peers
    (givens, by_row, by_column), model = made(seed), cp_model.CpModel()
    is_given = givens[..., np.newaxis] == np.arange(1, by_row.shape[1] + 1)
    left = [by_row - is_given.sum(axis=1), by_column - is_given.sum(axis=0)]
    lines: dict[tuple[int, int, int], list[object]] = {}
    for r, c in np.argwhere(givens == 0).tolist():
        own = {
            s: model.new_bool_var("") for s in np.flatnonzero((left[0][r] > 0) & (left[1][c] > 0)).tolist()
        }
        model.add_exactly_one(own.values())
        for (s, variable), (axis, line) in product(own.items(), enumerate((r, c))):
            lines.setdefault((axis, line, s), []).append(variable)
    for (axis, line, s), members in lines.items():
        need = int(left[axis][line, s])
        model.add_exactly_one(members) if need == 1 else model.add(sum(members) == need)
    best = Run(case.limit, None)
    for setting in {"linearization_level": 0, "cp_model_presolve": False, "symmetry_level": 0}, {}:
        solver = cpsat_solver(case, seed, max_time_in_seconds=best.seconds, **setting)
        if solver.solve(model) == cp_model.OPTIMAL and solver.wall_time < best.seconds:
            best = Run(solver.wall_time, "sat")
    return best


PEERS = {"CP-SAT": cpsat}
