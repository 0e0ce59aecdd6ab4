"""Rotas whose wishes conflict: beside CP-SAT, whose model has a variable for each kind of shift."""

import tempfile
from itertools import pairwise, product
from pathlib import Path
from random import Random

import click
from ortools.sat.python import cp_model

import qcpmodel

Request = tuple[int, int, int]  # a row would like this column off, with this weight


def requests_of(order: int, seed: int) -> list[Request]:
    random = Random(seed)
    return [(row, random.randint(1, order // 2), random.randint(1, 5)) for row in 2 * [*range(1, order + 1)]]


def spec(order: int, requests: list[Request]) -> str:
    quarter = order // 4
    return f"""order {order}
let early = 1..{quarter}
let late = {quarter + 1}..{2 * quarter}
let night = {2 * quarter + 1}..{3 * quarter}
let off = {3 * quarter + 1}..order
for r in rows, c in 1..order - 1:
  require cell(r, c) in night implies cell(r, c + 1) not in early
  prefer cell(r, c) in late implies cell(r, c + 1) not in early weight 2
  prefer cell(r, c) in night implies cell(r, c + 1) in off weight 3
  prefer (cell(r, c) in off) = (cell(r, c + 1) in off)
  prefer abs(cell(r, c) - cell(r, c + 1)) > 1
end
for r in rows, c in 1..order - 5: prefer any(cell(r, d) in off for d in c..c + 5) weight 2
for r, c, w in {requests}: prefer cell(r, c) in off weight w
"""


def by_cpsat(
    order: int, requests: list[Request], workers: int, seconds: float
) -> tuple[list[list[int]], float] | None:
    """Its square and its bound."""
    model, every, quarter, costs = cp_model.CpModel(), range(order), order // 4, []
    x = {triple: model.new_bool_var("") for triple in product(every, repeat=3)}
    kinds = {key: model.new_bool_var("") for key in product(every, every, range(4))}
    for a, b in product(every, repeat=2):
        model.add_exactly_one(x[a, b, i] for i in every)
        model.add_exactly_one(x[a, i, b] for i in every)
        model.add_exactly_one(x[i, a, b] for i in every)
    for (r, c, kind), own in kinds.items():
        model.add(own == sum(x[r, c, s] for s in every[kind * quarter :][:quarter]))
    for line, kind in product(every, range(4)):
        model.add(sum(kinds[line, i, kind] for i in every) == quarter)
        model.add(sum(kinds[i, line, kind] for i in every) == quarter)

    def wish(weight: int, *clauses: list[cp_model.LiteralT]) -> None:
        costs.append(weight * (broken := model.new_bool_var("")))
        for clause in clauses:
            model.add_bool_or([broken, *clause])

    for r, (c, d) in product(every, pairwise(every)):
        (_, late, night, off), (early, _, _, then_off) = (
            [kinds[r, day, k] for k in range(4)] for day in (c, d)
        )
        model.add_implication(night, ~early)
        wish(2, [~late, ~early])
        wish(3, [~night, then_off])
        wish(1, [~off, then_off], [off, ~then_off])
        wish(1, *([~x[r, c, s], ~x[r, d, t]] for pair in pairwise(every) for s, t in (pair, pair[::-1])))
    for r, c in product(every, every[:-5]):
        wish(2, [kinds[r, d, 3] for d in range(c, c + 6)])
    model.minimize(sum(costs) + sum(weight * (1 - kinds[r - 1, c - 1, 3]) for r, c, weight in requests))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = workers, seconds
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    square = [[1 + next(s for s in every if solver.value(x[r, c, s])) for c in every] for r in every]
    return square, solver.best_objective_bound


@click.command()
@click.argument("orders", type=int, nargs=-1)
@click.option("--seeds", default=3, show_default=True, help="Of our search.")
@click.option("--peer-seconds", default=60.0, show_default=True)
@click.option(
    "--workers", default=[2, 8], multiple=True, show_default=True, help="CP-SAT runs once with each."
)
def main(orders: tuple[int, ...], seeds: int, peer_seconds: float, workers: tuple[int, ...]) -> None:
    """ORDERS are multiples of 4."""
    for order in orders or (12, 24, 40):
        requests = requests_of(order, seed=order)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "rota.qcp")).write_text(spec(order, requests))
            problem = qcpmodel.read(path)
        ours = [qcpmodel.solve(problem, seed=seed, threads=2, time_limit=5) for seed in range(seeds)]
        cells = [f"order {order}", f"auto {[each.cost for each in ours]}"]
        for count in workers:
            found = by_cpsat(order, requests, count, peer_seconds)
            cost = f"{qcpmodel.verify(problem, found[0]).cost}, bound {found[1]}" if found else "none"
            cells.append(f"CP-SAT with {count} workers {cost}")
        print(*cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
