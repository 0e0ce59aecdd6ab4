"""Uniform draws beside CMSGen and UniGen on our CNF, for speed and for bias; and the time of `candidates`."""

import multiprocessing
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from statistics import median

import click
import numpy as np
from pysat.formula import CNF

import qcpmodel
from qcpmodel import Problem
from qcpmodel.encode.lower import lower
from qcpmodel.model.problem import instance_of
from qcpmodel.solvers import engines, plan
from qcpmodel.solvers.stages import solving, until_found

Drawing = Callable[[Problem, int, int], Iterator[np.ndarray]]


def ours(problem: Problem, number: int, seed: int) -> Iterator[np.ndarray]:
    for result in qcpmodel.completions(problem, number, uniform=True, seed=seed):
        yield np.array(instance_of(problem).positions(result.square))


def our_worm(problem: Problem, number: int, seed: int) -> Iterator[np.ndarray]:
    """Also where it could count. Pre: it runs in a process of its own."""
    plan.PLANS[plan.Goal.SAMPLE] = lambda _: iter([until_found(solving(100), 8), engines.WORM])
    return ours(problem, number, seed)


def cmsgen(problem: Problem, number: int, seed: int) -> Iterator[np.ndarray]:
    from pycmsgen import Solver

    solver, model = Solver(seed=seed), lower(instance_of(problem))
    solver.add_clauses(CNF(from_string=qcpmodel.export(problem, "cnf")).clauses)
    for _ in range(number):
        yield model.squares(np.flatnonzero(solver.solve()[1]))[0]


def unigen(problem: Problem, number: int, seed: int) -> Iterator[np.ndarray]:
    from pyunigen import Sampler

    sampler, model = Sampler(seed=seed), lower(instance_of(problem))
    for clause in CNF(from_string=qcpmodel.export(problem, "cnf")).clauses:
        sampler.add_clause(clause)
    for literals in sampler.sample(num=number, sampling_set=list(range(1, len(model.triples) + 1)))[2][
        :number
    ]:
        yield model.squares(np.array([each for each in literals if each > 0]))[0]


def timed(drawing: Drawing, problem: Problem, number: int, seed: int) -> tuple[float, np.ndarray]:
    started, squares = time.perf_counter(), np.array(list(drawing(problem, number, seed)))
    seconds = time.perf_counter() - started
    assert qcpmodel.verify(problem, instance_of(problem).labelled(squares[-1]))
    return seconds, squares


def within(limit: float, *arguments: object) -> tuple[float, np.ndarray] | None:
    with multiprocessing.get_context("fork").Pool(1) as pool, suppress(multiprocessing.TimeoutError):
        return pool.apply_async(timed, arguments).get(limit)
    return None


def exact_marginals(problem: Problem, cells: int) -> dict[tuple[int, int, int], float]:
    """Of the cells with the most candidates."""
    total, choices, shares = qcpmodel.count(problem).count, qcpmodel.candidates(problem).candidates, {}
    for row, column in sorted(np.ndindex(problem.givens.shape), key=lambda at: -len(choices[at[0]][at[1]]))[
        :cells
    ]:
        for symbol in choices[row][column]:
            grid = problem.grid
            grid[row][column] = symbol
            shares[row, column, symbol] = qcpmodel.count(Problem(grid, symbols=problem.symbols)).count / total
    return shares


def marginal_error(squares: np.ndarray, shares: dict[tuple[int, int, int], float]) -> str:
    """The root of the mean square of the errors, in standard deviations: about 1 without bias."""
    errors = [
        ((squares[:, row, column] == symbol).mean() - share) / (share * (1 - share) / len(squares)) ** 0.5
        for (row, column, symbol), share in shares.items()
    ]
    return f"error {np.mean(np.square(errors)) ** 0.5:.2f}"


def chi_square(squares: np.ndarray, total: int) -> str:
    counts, due = Counter(each.tobytes() for each in squares), len(squares) / total
    value = sum((each - due) ** 2 / due for each in counts.values()) + due * (total - len(counts))
    return f"chi-square {value:.0f} on {total - 1}"


@click.command()
@click.option("--peers/--no-peers", default=True, help="They need the packages pycmsgen and pyunigen.")
@click.option("--seeds", default=3, show_default=True)
@click.option("--time-limit", default=30.0, show_default=True)
def main(peers: bool, seeds: int, time_limit: float) -> None:
    others = [cmsgen, unigen] if peers else []
    speeds: list[tuple[str, Callable[[int], Problem], int]] = [
        ("Sudoku", lambda _: Problem.empty(9, constraints=["boxes 3 x 3"]), 5_000),
        ("QWH 30/400", lambda seed: qcpmodel.generate("qwh", 30, holes=400, seed=seed), 200),
    ]
    for name, make, number in speeds:
        for drawing in (ours, *others):
            runs = [within(time_limit, drawing, make(seed), number, seed) for seed in range(1, seeds + 1)]
            print(
                name,
                drawing.__name__,
                [run and round(number / run[0], 1) for run in runs],
                "a second",
                flush=True,
            )
    reduced = Problem.empty(5, constraints=["reduced"])
    for drawing in (ours, our_worm, *others):
        run = within(time_limit, drawing, reduced, 5_600, 1)
        print("reduced 5", drawing.__name__, run and (chi_square(run[1], 56), f"{run[0]:.1f} s"), flush=True)
    for order, holes in ((12, 75), (16, 118), (20, 165)):
        shares = exact_marginals(problem := qcpmodel.generate("qwh", order, holes=holes, seed=2), 10)
        for drawing in (ours, our_worm, *others):
            run = within(4 * time_limit, drawing, problem, 500, 1)
            print(
                f"QWH {order}/{holes}",
                drawing.__name__,
                run and (marginal_error(run[1], shares), f"{run[0]:.1f} s"),
                flush=True,
            )
    problems = (qcpmodel.generate("qwh", 30, holes=400, seed=seed) for seed in range(9))
    times = [qcpmodel.candidates(each, threads=1).seconds for each in problems]
    print(f"candidates of QWH 30/400: median {median(times):.2f} s, slowest {max(times):.2f} s")


if __name__ == "__main__":
    main()
