"""Empty squares under a rule on all their cells. CP-SAT gets a model of its own, without its LP."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

from cases import Case, Cases, Paths, Run, empty
from ortools.sat.python import cp_model
from peers import cpsat_solver

RESTS_ON = ["symmetry lead", "tied gates", "walk lead"]
NEIGHBOURS = "for a, b in pairs(0, 1): require"
KNIGHTS = "for a, b in pairs(1, 2): require cell(a) != cell(b)"
LOWS = "for r in rows, c in 2..order: require not (cell(r, c - 1) <= 19 and cell(r, c) <= 19)"
BROKEN_DIAGONALS = "for d in rows: require distinct(cell(r, (d {} r) % order + 1) for r in rows)"
OWN_MATE = "require distinct((cell(r, c), cell(c, r)) for r, c in cells)"

Grid = dict[tuple[int, int], Any]
Rule = Callable[[cp_model.CpModel, Grid, int], None]


def pairs(x: Grid, *steps: tuple[int, int]) -> Iterator[tuple[Any, Any]]:
    return ((x[r, c], x[r + i, c + j]) for (r, c), (i, j) in product(x, steps) if (r + i, c + j) in x)


def apart(least: int) -> Rule:
    def add(model: cp_model.CpModel, x: Grid, order: int) -> None:
        gaps = [gap for gap in range(-order, order) if abs(gap) >= least]
        for a, b in pairs(x, (0, 1), (1, 0)):
            model.add_linear_expression_in_domain(a - b, cp_model.Domain.from_values(gaps))

    return add


def anti_knight(model: cp_model.CpModel, x: Grid, order: int) -> None:
    for a, b in pairs(x, (1, 2), (2, 1), (1, -2), (2, -1)):
        model.add(a != b)


def lows_apart(model: cp_model.CpModel, x: Grid, order: int) -> None:
    is_low = {cell: model.new_bool_var("") for cell in x}
    for cell, low in is_low.items():
        model.add(x[cell] < 19).only_enforce_if(low)
        model.add(x[cell] >= 19).only_enforce_if(~low)
    for a, b in pairs(is_low, (0, 1)):
        model.add_at_most_one(a, b)
    for line in range(order):
        model.add(sum(is_low[line, other] for other in range(order)) == 19)
        model.add(sum(is_low[other, line] for other in range(order)) == 19)


def pandiagonal(model: cp_model.CpModel, x: Grid, order: int) -> None:
    for start, sign in product(range(order), (1, -1)):
        model.add_all_different(x[row, (start + sign * row) % order] for row in range(order))


def self_orthogonal(model: cp_model.CpModel, x: Grid, order: int) -> None:
    both = {cell: model.new_int_var(0, order**2 - 1, "") for cell in x}
    for (row, column), pair in both.items():
        model.add(pair == order * x[row, column] + x[column, row])
    model.add_all_different(both.values())


def cases() -> Cases:
    def case(name: str, order: int, box: int, rule: Rule, *statements: str) -> Case:
        text = empty(order, *statements, *([f"boxes {box} x {box}"] if box else []))
        return Case(f"{name}, order {order}", text, threads=2, for_peers=(order, box, rule))

    yield case("Anti-knight Sudoku", 36, 6, anti_knight, KNIGHTS)
    yield case("Non-consecutive Sudoku", 25, 5, apart(2), f"{NEIGHBOURS} abs(cell(a) - cell(b)) != 1")
    yield case("Neighbours a quarter apart", 30, 0, apart(8), f"{NEIGHBOURS} abs(cell(a) - cell(b)) >= 8")
    yield case("No two of 19 symbols side by side", 40, 0, lows_apart, LOWS)
    yield case("Pandiagonal", 17, 0, pandiagonal, *map(BROKEN_DIAGONALS.format, "+-"))
    yield case("Self-orthogonal", 12, 0, self_orthogonal, OWN_MATE)


def cpsat(case: Case, seed: int, paths: Paths) -> Run:
    order, box, rule = case.for_peers
    model, every = cp_model.CpModel(), range(order)
    x = {(r, c): model.new_int_var(0, order - 1, "") for r in every for c in every}
    for line in every:
        model.add_all_different(x[line, other] for other in every)
        model.add_all_different(x[other, line] for other in every)
        if box:
            model.add_all_different(own for (r, c), own in x.items() if r // box * box + c // box == line)
    rule(model, x, order)
    solver = cpsat_solver(case, seed, linearization_level=0)
    return Run(solver.wall_time, "sat") if solver.solve(model) == cp_model.OPTIMAL else Run(case.limit, None)


PEERS = {"CP-SAT": cpsat}
