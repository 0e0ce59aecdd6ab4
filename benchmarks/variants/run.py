"""Small, tight problems: proves puzzles unique, or finds their optimum, beside CP-SAT and ISS."""

import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import click
import sources
from clues import Puzzle
from ortools.sat.python import cp_model

import qcpmodel

# The number of answers up to two, or the optimum; None after a time-out.
Verdict = float | None
Solver = Callable[[Puzzle, int, float], tuple[Verdict, float]]
FOLDER = click.Path(exists=True, path_type=Path)


def _read(puzzle: Puzzle) -> qcpmodel.Problem:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "puzzle.qcp")).write_text(puzzle.spec)
        return qcpmodel.read(path)


def ours(threads: int, puzzle: Puzzle, seed: int, limit: float) -> tuple[Verdict, float]:
    problem, started = _read(puzzle), time.perf_counter()
    if puzzle.model.has_objective():
        result = qcpmodel.solve(problem, threads=threads, seed=seed, time_limit=limit)
        return result.cost if result.optimal else None, time.perf_counter() - started
    counted = qcpmodel.count(problem, 2, threads=threads, seed=seed, time_limit=limit)
    return counted.count if counted.exact or counted.count == 2 else None, time.perf_counter() - started


def our_candidates(threads: int, puzzle: Puzzle, seed: int, limit: float) -> tuple[Verdict, float]:
    """With the level."""
    problem, started = _read(puzzle), time.perf_counter()
    found = qcpmodel.candidates(problem, threads=threads, seed=seed, time_limit=limit)
    most = max(len(cell) for row in found.candidates for cell in row)
    return min(most, 2) if found.exact and (most != 1 or found.level) else None, time.perf_counter() - started


class UpToTwo(cp_model.CpSolverSolutionCallback):
    def __init__(self, puzzle: Puzzle) -> None:
        super().__init__()
        self.cells, self.found = list(puzzle.x.values()), set[tuple[int, ...]]()

    def on_solution_callback(self) -> None:
        self.found.add(tuple(map(self.value, self.cells)))
        if len(self.found) == 2:
            self.stop_search()


def new_solver(threads: int, lp: int, seed: int, limit: float) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = threads, lp
    solver.parameters.random_seed, solver.parameters.max_time_in_seconds = seed, limit
    return solver


def cpsat(threads: int, lp: int, puzzle: Puzzle, seed: int, limit: float) -> tuple[Verdict, float]:
    """For uniqueness it solves again, without the first answer."""
    solver, model = new_solver(threads, lp, seed, limit), puzzle.model.clone()
    is_solved, seconds = solver.solve(model) == cp_model.OPTIMAL, solver.wall_time
    if model.has_objective() or not is_solved:
        return solver.objective_value if is_solved else None, seconds
    changes = [model.new_bool_var("") for _ in puzzle.x]
    for cell, changed in zip(puzzle.x.values(), changes, strict=True):
        model.add(cell != solver.value(cell)).only_enforce_if(changed)
    model.add_bool_or(changes)
    return {cp_model.INFEASIBLE: 1, cp_model.OPTIMAL: 2}.get(solver.solve(model)), seconds + solver.wall_time


def cpsat_listing(puzzle: Puzzle, seed: int, limit: float) -> tuple[Verdict, float]:
    """Often quicker, unless free variables of its own encoding repeat one answer without end."""
    solver, answers = new_solver(1, 0, seed, limit), UpToTwo(puzzle)
    solver.parameters.enumerate_all_solutions = True
    is_all = solver.solve(puzzle.model, answers) == cp_model.OPTIMAL
    return len(answers.found) if is_all or len(answers.found) == 2 else None, solver.wall_time


def iss_seconds(folder: Path) -> list[float]:
    """By its own clock. The least of five runs, so that its compiler is warm."""
    options = ["--max-backtracks", "none", "--puzzles", "TAREK_ALL", "--repeat", "5"]
    command = ["node", "tools/perf/benchmark_puzzles.js", *options]
    table = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return [float(each) / 1000 for each in re.findall(r"unique(?: +\d+){4} +([\d.]+)", table)]


def compare(puzzles: Iterable[Puzzle], solvers: dict[str, Solver], seeds: int, limit: float) -> None:
    medians: dict[str, list[float]] = {name: [] for name in solvers}
    for puzzle in puzzles:
        verdicts = set[Verdict]()
        for name, solver in solvers.items():
            runs = [solver(puzzle, seed, limit) for seed in range(seeds)]
            medians[name].append(statistics.median(limit if found is None else own for found, own in runs))
            verdicts |= {found for found, _ in runs}
        if len(verdicts - {None}) > 1:
            raise click.ClickException(f"the solvers disagree on {puzzle.name}: {verdicts}")
        times = (f"{name} {own[-1]:.3f}" for name, own in medians.items())
        print(puzzle.name, verdicts, *times, sep=" | ", flush=True)
    for name, own in medians.items():
        summarise(name, own, limit)
    if peers := [own for name, own in medians.items() if name != "auto"]:
        summarise(
            "CP-SAT, the best of these on each puzzle",
            [min(each) for each in zip(*peers, strict=True)],
            limit,
        )


def summarise(name: str, seconds: list[float], limit: float) -> None:
    mean = statistics.geometric_mean(seconds)
    decided = f"{sum(each < limit for each in seconds)} of {len(seconds)} decided"
    print(f"{name}: {decided}, geometric mean {mean:.4f}, slowest {max(seconds):.3f}")


@click.command()
@click.option(
    "--variants", type=FOLDER, help="Puzzles.cs of dclamage/SudokuSolver. It needs the package lzstring."
)
@click.option("--iss", type=FOLDER, help="A copy of sigh/Interactive-Sudoku-Solver. It needs Node.js.")
@click.option("--sudoku-opt", type=FOLDER, help="That folder of the MiniZinc Challenge 2022.")
@click.option("--generated", default=0, help="So many random Killers.")
@click.option("--seeds", default=3, show_default=True)
@click.option("--time-limit", default=10.0, show_default=True)
@click.option("--threads", default=1, show_default=True)
@click.option("--peers/--no-peers", default=True, help="Whether CP-SAT runs too.")
@click.option("--candidates", is_flag=True, help="Find all candidates and the level, in place of a count.")
def main(
    variants: Path | None,
    iss: Path | None,
    sudoku_opt: Path | None,
    generated: int,
    seeds: int,
    time_limit: float,
    threads: int,
    peers: bool,
    candidates: bool,
) -> None:
    solvers: dict[str, Solver] = {"auto": partial(ours, threads)}
    if peers:
        solvers |= {"CP-SAT": partial(cpsat, threads, 1), "CP-SAT without LP": partial(cpsat, threads, 0)}
    run = partial(compare, solvers=solvers, seeds=seeds, limit=time_limit)
    if sudoku_opt:
        run(sources.sudoku_opt(sudoku_opt))
    if candidates:
        solvers["auto"] = partial(our_candidates, threads)
    if peers:
        solvers["CP-SAT, listing"] = cpsat_listing
    if variants:
        run(sources.variant_puzzles(variants))
    if iss:
        run(sources.tareks_killers(iss))
        summarise("ISS", iss_seconds(iss), time_limit)
    if generated:
        run(map(sources.generated_killer, range(generated)))


if __name__ == "__main__":
    main()
