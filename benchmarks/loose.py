"""Large, loose problems in the rule language: the whole command, beside CP-SAT on a model of its own."""

import json
import statistics
import tempfile
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import click
from measure import QCPMODEL, measure
from ortools.sat.python import cp_model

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


def problems() -> Iterator[tuple[str, int, int, str, Rule]]:
    """Each with its order, the side of its boxes or 0, and its rule in both forms."""
    yield "Anti-knight Sudoku", 36, 6, "for a, b in pairs(1, 2): require cell(a) != cell(b)", anti_knight
    neighbours = "for a, b in pairs(0, 1): require"
    for side in (4, 5):
        yield "Non-consecutive Sudoku", side**2, side, f"{neighbours} abs(cell(a) - cell(b)) != 1", apart(2)
    for order in (20, 30):
        text = f"{neighbours} 4 * abs(cell(a) - cell(b)) >= order"
        yield "Neighbours a quarter apart", order, 0, text, apart((order + 3) // 4)
    text = "for r in rows, c in 2..order: require not (cell(r, c - 1) <= 19 and cell(r, c) <= 19)"
    yield "No two of 19 symbols side by side", 40, 0, text, lows_apart
    lines = (
        f"for d in rows: require distinct(cell(r, (d {sign} r) % order + 1) for r in rows)" for sign in "+-"
    )
    text = "\n".join(lines)
    for order in (13, 17, 19, 23, 25):
        yield "Pandiagonal", order, 0, text, pandiagonal
    for order in range(10, 15):
        text = "require distinct((cell(r, c), cell(c, r)) for r, c in cells)"
        yield "Self-orthogonal", order, 0, text, self_orthogonal


def by_cpsat(order: int, side: int, rule: Rule, limit: float) -> float | None:
    model, every = cp_model.CpModel(), range(order)
    x = {(r, c): model.new_int_var(0, order - 1, "") for r in every for c in every}
    for line in every:
        model.add_all_different(x[line, other] for other in every)
        model.add_all_different(x[other, line] for other in every)
        if side:
            model.add_all_different(own for (r, c), own in x.items() if r // side * side + c // side == line)
    rule(model, x, order)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 2, limit
    solver.parameters.linearization_level = 0
    return solver.wall_time if solver.solve(model) == cp_model.OPTIMAL else None


@click.command()
@click.option("--seeds", default=5, show_default=True, help="Of our search; CP-SAT runs once.")
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--peer/--no-peer", default=True)
def main(seeds: int, time_limit: float, peer: bool) -> None:
    print("| Rule | Order | Command | Slowest | Search | Found by | CP-SAT |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name, order, side, text, rule in problems():
            boxes = f"boxes {side} x {side}\n" if side else ""
            (path := Path(folder, "rule.qcp")).write_text(f"order {order}\n{boxes}{text}\n")
            flags = "--json", "--threads", 2, "--time-limit", time_limit
            runs = [measure(QCPMODEL, "solve", path, *flags, "--seed", seed) for seed in range(seeds)]
            results, whole = [json.loads(each.output) for each in runs], [each.seconds for each in runs]
            times = (
                statistics.median(whole),
                max(whole),
                statistics.median(each["seconds"] for each in results),
            )
            solvers = ", ".join(
                sorted({each["solver"] if each["square"] else "undecided" for each in results})
            )
            seconds = by_cpsat(order, side, rule, time_limit) if peer else None
            other = f"{seconds:.2f}" if seconds else f"> {time_limit:g}" if peer else ""
            cells = [name, str(order), *(f"{each:.2f}" for each in times), solvers, other]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
