"""Rotas whose wishes conflict. CP-SAT's model has a variable for each kind of shift."""

from itertools import pairwise, product
from random import Random

from cases import Case, Cases, Paths, Run
from ortools.sat.python import cp_model
from peers import cpsat_solver

RESTS_ON = ["whole squares", "free wishes"]

Request = tuple[int, int, int]  # a row would like this column off, with this weight


def requests_of(order: int) -> list[Request]:
    random = Random(order)
    return [(row, random.randint(1, order // 2), random.randint(1, 5)) for row in 2 * [*range(1, order + 1)]]


def rota(order: int) -> str:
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
for r, c, w in {requests_of(order)}: prefer cell(r, c) in off weight w
"""


def cases() -> Cases:
    for order, target in (12, 90), (24, 380):
        yield Case(f"Rota {order}, down to {target}", rota(order), "cheapen", {"target": target}, threads=2)
    for order in 12, 40:
        label = f"Rota {order}: the cost after 10 s"
        yield Case(label, rota(order), "cheapen", threads=2, seeds=2, is_quick=False, for_peers=order)


def cpsat(case: Case, seed: int, paths: Paths) -> Run | None:
    """It gets eight workers whatever the cores, so that its neighbourhood search runs."""
    if case.is_quick:
        return None
    requests = requests_of(order := case.for_peers)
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
        late, night, off = (kinds[r, c, kind] for kind in (1, 2, 3))
        early, then_off = kinds[r, d, 0], kinds[r, d, 3]
        model.add_implication(night, ~early)
        wish(2, [~late, ~early])
        wish(3, [~night, then_off])
        wish(1, [~off, then_off], [off, ~then_off])
        wish(1, *([~x[r, c, s], ~x[r, d, t]] for pair in pairwise(every) for s, t in (pair, pair[::-1])))
    for r, c in product(every, every[:-5]):
        wish(2, [kinds[r, d, 3] for d in range(c, c + 6)])
    model.minimize(sum(costs) + sum(weight * (1 - kinds[r - 1, c - 1, 3]) for r, c, weight in requests))
    solver = cpsat_solver(case, seed, num_workers=8)
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Run(case.limit, None)
    return Run(case.limit, True, solver.objective_value)


PEERS = {"CP-SAT": cpsat}
