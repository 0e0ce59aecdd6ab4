"""Killers and other variants of Sudoku, in which a second answer is sought."""

import re
import subprocess
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from cases import Case, Cases, Paths, Run
from ortools.sat.python import cp_model
from peers import cpsat_solver
from variants import sources
from variants.clues import Puzzle

# The public sets, by their names in ISS.
COLLECTIONS = {"Tarek's Killers": "TAREK_ALL", "Mathemagic's Killers": "MATHEMAGIC_KILLERS"}
RESTS_ON = ["masks", "mask listing", "killer", "implied sums", "puzzle listing", "cdcl listing"]


def unique(label: str, puzzle: Callable[[int], Puzzle], seeds: int) -> Case:
    return Case(
        label, lambda seed: puzzle(seed).spec, "count", {"limit": 2}, seeds=seeds, limit=60, for_peers=puzzle
    )


def cases() -> Cases:
    yield unique("Killers with cages of 3 to 6 cells", cache(sources.generated_killer), 12)
    larger = cache(partial(sources.generated_killer, least=4, most=7))
    yield unique("Killers with cages of 4 to 7 cells", larger, 12)
    yield Case("One answer of such a Killer", lambda seed: larger(seed).spec, seeds=12)
    mixed = unique("Such a Killer, and a comparison", larger, 12)
    yield replace(mixed, text=lambda seed: f"{larger(seed).spec}\ncell (1, 1) != cell (5, 5)", for_peers=None)


def public(paths: Paths) -> Cases:
    """Each seed stands for one puzzle, so give `--seeds 50` for them all."""
    if "variants" in paths:
        variants = list(sources.variant_puzzles(paths["variants"]))
        yield unique("SudokuSolver's variants", lambda seed: variants[seed - 1], len(variants))
    for label, name in COLLECTIONS.items() if "iss" in paths else ():
        killers = list(sources.public_killers(paths["iss"], name))
        yield unique(label, lambda seed, own=killers: own[seed - 1], len(killers))


class UpToTwo(cp_model.CpSolverSolutionCallback):
    def __init__(self, puzzle: Puzzle) -> None:
        super().__init__()
        self.cells = list(puzzle.x.values())
        self.found = set[tuple[int, ...]]()

    def on_solution_callback(self) -> None:
        self.found.add(tuple(map(self.value, self.cells)))
        if len(self.found) == 2:
            self.stop_search()


def cpsat(case: Case, seed: int, paths: Paths) -> Run | None:
    """The best of three ways counts: two solves with its LP, two without, or one enumeration."""
    if case.label in COLLECTIONS or not case.for_peers:  # it needs seconds or hours, and ISS is the peer
        return None
    puzzle = case.for_peers(seed)
    runs = [_solved_twice(cpsat_solver(case, seed, linearization_level=lp), puzzle) for lp in (0, 1)]
    solver = cpsat_solver(case, seed, linearization_level=0, enumerate_all_solutions=True)
    is_all = solver.solve(puzzle.model, answers := UpToTwo(puzzle)) == cp_model.OPTIMAL
    runs.append(Run(solver.wall_time, len(answers.found) if is_all or len(answers.found) == 2 else None))
    decided = [run for run in runs if run.verdict is not None]
    return min(decided, key=lambda run: run.seconds, default=Run(case.limit, None))


def _solved_twice(solver: Any, puzzle: Puzzle) -> Run:
    model = puzzle.model.clone()
    if solver.solve(model) != cp_model.OPTIMAL:
        return Run(solver.wall_time, None)
    seconds = solver.wall_time
    changes = [model.new_bool_var("") for _ in puzzle.x]
    for cell, changed in zip(puzzle.x.values(), changes, strict=True):
        model.add(cell != solver.value(cell)).only_enforce_if(changed)
    model.add_bool_or(changes)
    answers = {cp_model.INFEASIBLE: 1, cp_model.OPTIMAL: 2}.get(solver.solve(model))
    return Run(seconds + solver.wall_time, answers)


def iss(case: Case, seed: int, paths: Paths) -> Run | None:
    name = COLLECTIONS.get(case.label)
    return Run(_iss_seconds(paths["iss"], name)[seed - 1], 1) if name else None


@cache
def _iss_seconds(folder: Path, name: str) -> list[float]:
    """It is timed by its own clock. Of short runs the least of five counts, so that its compiler is warm."""
    options = ["--max-backtracks", "none", "--puzzles", name, "--repeat", "5" if name == "TAREK_ALL" else "1"]
    command = ["node", "tools/perf/benchmark_puzzles.js", *options]
    table = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    return [float(each) / 1000 for each in re.findall(r"unique(?: +\d+){4} +([\d.]+)", table)]


PEERS = {"CP-SAT": cpsat, "ISS": iss}
