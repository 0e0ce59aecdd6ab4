"""Times the algebraic problems, and identities beside Mace4."""

import re
import subprocess
import time
from itertools import count, product
from statistics import median

import click

import qcpmodel
from qcpmodel import Problem, Result, constraints as c

IDENTITIES = {
    "QG3": ("(x*y)*(y*x) = x", [7, 9, 13, 16, 21, 25]),
    "QG5": ("((y*x)*y)*y = x", [10, 11, 12, 13, 17, 19]),
}
# Mace4 gets each way to state a quasigroup and to order the cells, and the best time counts.
QUASIGROUP = [
    "x*y != x*z | y = z. y*x != z*x | y = z.",
    "x*(x\\y) = y. x\\(x*y) = y. (x/y)*y = x. (x*y)/y = x.",
]
YOUDEN = [(7, 3), (7, 4), (11, 5), (13, 4), (15, 7), (16, 6), (21, 5), (31, 6)]


def mace4_seconds(program: str, identity: str, order: int, verdict: str, limit: int) -> float:
    times = [float(limit)]
    for axioms, cells in product(QUASIGROUP, (1, 2)):
        started = time.perf_counter()
        printed = subprocess.run(
            [program, *f"-n {order} -N {order} -t {limit} -b 4000".split()],
            input=f"assign(selection_order, {cells}). "
            f"formulas(assumptions). {axioms} x*x = x. {identity}. end_of_list.",
            capture_output=True,
            text=True,
        ).stdout
        if ending := re.search(r"exit \((max_models|exhausted)\)", printed):
            assert verdict in ("unknown", "sat" if ending[1] == "max_models" else "unsat")
            times.append(time.perf_counter() - started)
    return min(times)


@click.command()
@click.argument("tables", nargs=-1, type=click.Choice(["sizes", "identities", "most-mates"]))
@click.option("--mace4", metavar="PROGRAM")
@click.option("--seeds", default=3)
@click.option("--time-limit", default=10)
def main(tables: tuple[str, ...], mace4: str | None, seeds: int, time_limit: int) -> None:
    def solve(problem: Problem, seed: int = 0) -> Result:
        return qcpmodel.solve(problem, seed=seed, threads=2, time_limit=time_limit)

    def report(name: str, problems: list[Problem]) -> list[Result]:
        results = [solve(problem, seed) for problem in problems for seed in range(seeds)]
        times, verdicts = [each.seconds for each in results], sorted({each.status.value for each in results})
        print(
            f"{name}: median {median(times):.3f}, slowest {max(times):.3f}, {'/'.join(verdicts)}", flush=True
        )
        return results

    def empty(order: int, *constraints: c.Constraint) -> Problem:
        return Problem.empty(order, constraints=constraints)

    if "sizes" in tables:
        report("row-complete", [empty(order, c.RowComplete()) for order in range(2, 101, 2)])
        report("mates 1", [empty(order, c.Mates(1)) for order in range(3, 101) if order not in (6, 10, 14)])
        report("mates 1 at 10 and 14", [empty(order, c.Mates(1)) for order in (10, 14)])
        report("mates q-2", [empty(q, c.Mates(q - 2)) for q in (3, 4, 5, 7, 8, 9, 11, 13, 16, 17)])
        report("youden", [empty(order, c.Height(rows), c.Youden()) for order, rows in YOUDEN])
        for order in (10, 12):
            squares = (qcpmodel.generate("square", order, seed=seed).grid for seed in range(11))
            report(f"mate at {order}", [Problem(each, constraints=[c.Mates(1)]) for each in squares])
    for name, (identity, orders) in IDENTITIES.items() if "identities" in tables else ():
        for order in orders:
            verdict = report(f"{name} {order}", [empty(order, c.Idempotent(), c.Identity(identity))])[
                0
            ].status
            if mace4:
                print(
                    f"  Mace4: {mace4_seconds(mace4, identity, order, verdict, time_limit):.3f}", flush=True
                )
    for order in range(3, 31) if "most-mates" in tables else ():
        print(order, next(k for k in count(1) if not _has_mates(order, k, time_limit)), "squares", flush=True)


def _has_mates(order: int, mates: int, limit: int) -> bool:
    try:
        problem = Problem.empty(order, constraints=[c.Mates(mates)])
        return qcpmodel.solve(problem, threads=2, time_limit=limit).status == "sat"
    except qcpmodel.InputError:
        return False


if __name__ == "__main__":
    main()
