"""Rotas as tables: three shifts with a fixed cover, ranges of totals, barred successions, and wishes."""

from functools import cache
from itertools import product
from random import Random
from typing import NamedTuple

from cases import Case, Cases, Paths, Run
from peers import cpsat_solver, problem_of

import qcpmodel

NEEDS = "table"
RESTS_ON = ["table annealing", "cores"]
SHIFTS = ["Early", "Late", "Night", "Off"]
EARLY, LATE, NIGHT, OFF = range(4)

RULES = """\
for p in rows, d in 1..{days} - 1:
  require cell(p, d) = Night implies cell(p, d + 1) in {{Night, Off}}
  require cell(p, d) = Late implies cell(p, d + 1) != Early
end
for p in rows, d in 1..{days} - 5: require any(cell(p, e) = Off for e in d..d + 5)
"""
WISHES = """\
for p in rows, d in 2..{days} - 1:
  prefer not (cell(p, d - 1) = Off and cell(p, d) != Off and cell(p, d + 1) = Off) weight 2
  prefer not (cell(p, d - 1) != Off and cell(p, d) = Off and cell(p, d + 1) != Off)
end
for p in rows, w in 1..{days} // 7: prefer (cell(p, 7 * w - 1) = Off) = (cell(p, 7 * w) = Off) weight 2
"""


class Rota(NamedTuple):
    people: int
    days: int
    seed: int
    is_replanned: bool = False  # after one illness, with the fewest changes in place of the wishes

    @property
    def cover(self) -> list[int]:
        return [round(share * self.people) for share in (0.27, 0.23, 0.15)]

    @property
    def totals(self) -> list[tuple[int, int]]:
        means = [cover * self.days // self.people for cover in [*self.cover, self.people - sum(self.cover)]]
        return [(mean - (shift < NIGHT), mean + 1 + (shift < NIGHT)) for shift, mean in enumerate(means)]

    @property
    def requests(self) -> list[tuple[int, int, int, int]]:
        """A person would like a shift, mostly none, on a day, with a weight."""
        random, cells = Random(self.seed), list(product(range(self.people), range(self.days)))
        chosen = random.sample(cells, len(cells) // 7)
        return [(p, d, random.choice([EARLY, LATE, OFF, OFF, OFF]), random.randint(1, 3)) for p, d in chosen]

    def rules(self) -> str:
        cover = ", ".join(f"{shift} {cover}" for shift, cover in zip(SHIFTS, self.cover, strict=False))
        totals = ", ".join(f"{shift} {a}..{b}" for shift, (a, b) in zip(SHIFTS, self.totals, strict=True))
        shape = f"table\nheight {self.people}\nwidth {self.days}\nsymbols {' '.join(SHIFTS)}\n"
        return f"{shape}each column has {cover}\neach row has {totals}\n{RULES.format(days=self.days)}"

    def spec(self) -> str:
        if not self.is_replanned:
            requests = (
                f"prefer cell({p + 1}, {d + 1}) = {SHIFTS[s]} weight {w}\n" for p, d, s, w in self.requests
            )
            return self.rules() + WISHES.format(days=self.days) + "".join(requests)
        plan, (person, days) = plan_for(self), self.illness
        entries = (f"{p + 1} {d + 1} {SHIFTS[s]}\n" for p, row in enumerate(plan) for d, s in enumerate(row))
        illness = f"cell ({person + 1}, {days[0] + 1}..{days[-1] + 1}) = Off\nkeep (*, 1..{days[0]})\n"
        return f"{self.rules()}near weight 1\n{''.join(entries)}end\n{illness}"

    @property
    def illness(self) -> tuple[int, range]:
        """Someone who was to work the first three days of the second week misses them. Their totals stay."""
        return next(p for p, row in enumerate(plan_for(self)) if OFF not in row[7:10]), range(7, 10)


@cache
def plan_for(rota: Rota) -> list[list[int]]:
    found = qcpmodel.solve(problem_of(Case("", rota.rules()), 0), seed=rota.seed, threads=1)
    return [list(map(SHIFTS.index, row)) for row in found.square]


def case(label: str, people: int, days: int, is_replanned: bool = False, **details: object) -> Case:
    def made(seed: int) -> Rota:
        return Rota(people, days, seed, is_replanned)

    return Case(
        f"Rota {people} x {days}{label}", lambda seed: made(seed).spec(), threads=2, for_peers=made, **details
    )


def cases() -> Cases:
    yield case(", proved optimal", 9, 14, seeds=5)
    yield case(", the fewest changes after an illness", 20, 28, is_replanned=True, seeds=5)
    yield case(", down to 200", 48, 56, task="cheapen", options={"target": 200})
    for people, days in (20, 28), (48, 56), (100, 182):
        yield case(
            ": the cost after 10 s, and CP-SAT's after 60", people, days, task="cheapen", is_quick=False
        )


def cpsat(case: Case, seed: int, paths: Paths) -> Run:
    """It gets eight workers whatever the cores, so that its neighbourhood search runs."""
    from ortools.sat.python import cp_model

    rota: Rota = case.for_peers(seed)
    model, people, days, costs = cp_model.CpModel(), range(rota.people), range(rota.days), []
    x = {triple: model.new_bool_var("") for triple in product(people, days, range(4))}

    def wish(weight: int, *clauses: list[cp_model.LiteralT]) -> None:
        if not rota.is_replanned:
            costs.append(weight * (broken := model.new_bool_var("")))
            for clause in clauses:
                model.add_bool_or([broken, *clause])

    for d, (shift, cover) in product(days, enumerate(rota.cover)):
        model.add(sum(x[p, d, shift] for p in people) == cover)
    for p, (shift, bounds) in product(people, enumerate(rota.totals)):
        model.add_linear_constraint(sum(x[p, d, shift] for d in days), *bounds)
    for p, d in product(people, days):
        model.add_exactly_one(x[p, d, shift] for shift in range(4))
        off = [x[p, e, OFF] for e in days[d : d + 6]]
        if len(off) > 1:
            model.add_at_most_one(x[p, d, NIGHT], x[p, d + 1, EARLY], x[p, d + 1, LATE])
            model.add_at_most_one(x[p, d, NIGHT], x[p, d, LATE], x[p, d + 1, EARLY])
        if len(off) > 2:
            wish(2, [~off[0], off[1], ~off[2]])
            wish(1, [off[0], ~off[1], off[2]])
        if len(off) > 5:
            model.add_bool_or(off)
        if d % 7 == 5:
            wish(2, [off[0], ~off[1]], [~off[0], off[1]])
    if rota.is_replanned:
        plan, (person, ill) = plan_for(rota), rota.illness
        costs = [1 - x[p, d, plan[p][d]] for p, d in product(people, days)]
        model.add_bool_and(
            [
                *(x[person, d, OFF] for d in ill),
                *(x[p, d, plan[p][d]] for p, d in product(people, days[: ill[0]])),
            ]
        )
    else:
        costs += [weight * (1 - x[p, d, shift]) for p, d, shift, weight in rota.requests]
    model.minimize(sum(costs))
    solver = cpsat_solver(case, seed, num_workers=8, max_time_in_seconds=case.limit if case.is_quick else 60)
    status = solver.solve(model)
    if case.task == "solve":
        return Run(solver.wall_time, round(solver.objective_value) if status == cp_model.OPTIMAL else None)
    return (
        Run(60, True, solver.objective_value)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        else Run(60, None)
    )


PEERS = {"CP-SAT": cpsat}
