"""Runs solvers side by side on any instances: solved counts, PAR-2, ratios, peak memory, a cactus plot."""

import argparse
import json
import re
import tempfile
from collections import defaultdict
from dataclasses import asdict, dataclass
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean, mean, median

from measure import QCPMODEL, measure

import qcpmodel
from qcpmodel.tasks.experiments.presentation import save_plot
from qcpmodel.tasks.scores import draw_cactus

SOLVERS = "auto,pysat:kissat404,pysat:cadical195,cpsat,minizinc:gecode,mip"


@dataclass(frozen=True)
class Run:
    instance: str
    solver: str
    seed: int
    threads: int
    time_limit: float
    status: str
    seconds: float  # the time limit, if undecided
    megabytes: float

    @property
    def decided(self) -> bool:
        return self.status != "unknown"


def sudoku_file(problem: qcpmodel.Problem) -> str:
    rows = ["\t".join(str(symbol + (symbol >= 0)) for symbol in row) for row in problem.givens.tolist()]
    return "\n".join([str(round(problem.order**0.5)), "1", *rows, ""])


def colouring_file(problem: qcpmodel.Problem) -> str:
    """Without comments, and with a list of colours for every cell."""
    graph = [line for line in str(qcpmodel.convert(problem, "col")).split("\n") if line[:1] in ("p", "e")]
    every = " ".join(map(str, range(1, problem.order + 1)))
    lists = [
        f"f {cell} {given + 1 or every}" for cell, given in enumerate(problem.givens.ravel().tolist(), 1)
    ]
    return "\n".join([*graph, *lists, ""])


# Named as NAME=PROGRAM. Each has the file that it reads, and its arguments after the seed and the limit.
LOCAL_SEARCHES = {"alldiff-ls": (sudoku_file, [0]), "fastlsc": (colouring_file, [])}


def local_search(solver: str, instance: str, seed: int, time_limit: float) -> tuple[str, float, float]:
    """By its own clock, which leaves out its reading and its reduction of the instance."""
    name, _, program = solver.partition("=")
    text_of, more = LOCAL_SEARCHES[name]
    with tempfile.NamedTemporaryFile("w") as file:
        print(text_of(qcpmodel.read(instance)), end="", file=file, flush=True)
        measured = measure(program, file.name, seed, time_limit, *more)
    found = re.search(r"find answer: (\S+)", measured.output)
    if found and float(found[1]) <= time_limit:
        return "sat", max(float(found[1]), 0.001), measured.megabytes
    return "unknown", time_limit, measured.megabytes


def run_once(instance: str, solver: str, seed: int, threads: int, time_limit: float) -> Run:
    if solver.partition("=")[0] in LOCAL_SEARCHES:
        return Run(
            instance, solver, seed, threads, time_limit, *local_search(solver, instance, seed, time_limit)
        )
    flags = ["--solver", *solver.split(), "--seed", seed, "--threads", threads, "--time-limit", time_limit]
    measured = measure(QCPMODEL, "solve", instance, "--json", *flags)
    if not measured.output:
        raise SystemExit(f"no result from: qcpmodel solve {instance} {' '.join(map(str, flags))}")
    result = json.loads(measured.output)
    # An outside solver is not charged for the start of the process that we run it in.
    seconds = (
        max(result["stats"]["solver_ms"], 1) / 1000 if "solver_ms" in result["stats"] else result["seconds"]
    )
    seconds = time_limit if result["status"] == "unknown" else seconds
    return Run(instance, solver, seed, threads, time_limit, result["status"], seconds, measured.megabytes)


def run_all(wanted: list[tuple[str, str, int, int, float]], records: Path) -> list[Run]:
    """Runs that are in `records` already are not made again."""
    stored = (
        [Run(**json.loads(line)) for line in records.read_text().splitlines()] if records.exists() else []
    )
    runs = {(run.instance, run.solver, run.seed, run.threads, run.time_limit): run for run in stored}
    for key in wanted:
        if key not in runs:
            runs[key] = run_once(*key)
            with records.open("a") as file:
                print(json.dumps(asdict(runs[key])), file=file)
    return [runs[key] for key in wanted]


def print_table(header: list[str], rows: list[list[str]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |")
    print()


def report(runs: list[Run], solvers: list[str]) -> None:
    table: dict[str, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        table[run.instance][run.solver].append(run)

    def typical(group: list[Run]) -> float:
        return median(run.seconds for run in group)

    def cell(group: list[Run]) -> str:
        decided = sum(run.decided for run in group)
        return f"{typical(group):.3g}" + (f" ({decided}/{len(group)})" if decided < len(group) else "")

    print_table(
        ["Median seconds", *solvers],
        [
            [Path(instance).name, *(cell(row[solver]) for solver in solvers)]
            for instance, row in table.items()
        ],
    )
    rows = []
    for solver in solvers:
        own = [run for run in runs if run.solver == solver]
        par2 = mean(run.seconds * (1 if run.decided else 2) for run in own)
        ratio = geometric_mean(typical(row[solver]) / typical(row[solvers[0]]) for row in table.values())
        decided, peak = sum(run.decided for run in own), max(run.megabytes for run in own)
        rows.append([solver, f"{decided}/{len(own)}", f"{par2:.3g}", f"{ratio:.3g}", f"{peak:.0f}"])
    print_table(["Solver", "Decided", "PAR-2", f"Time over {solvers[0]}'s", "Peak MB"], rows)
    for instance in table:
        if len({run.status for run in runs if run.instance == instance and run.decided}) > 1:
            raise SystemExit(f"solvers disagree on {instance}")


def plot_cactus(runs: list[Run], solvers: list[str], path: Path) -> None:
    seconds = {name: [run.seconds for run in runs if run.solver == name and run.decided] for name in solvers}
    save_plot(partial(draw_cactus, seconds), str(path))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="instances, or folders of them")
    parser.add_argument("--solvers", default=SOLVERS, help="each may have flags; ratios are to the first")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--records", type=Path, required=True, help="JSON Lines; an unfinished run resumes")
    parser.add_argument("--plot", type=Path, help="where to draw the cactus plot")
    options = parser.parse_args()

    files = [file for path in options.paths for file in (sorted(path.iterdir()) if path.is_dir() else [path])]
    instances = [str(file) for file in files if file.suffix not in (".md", ".sh")]
    solvers = options.solvers.split(",")
    wanted = [
        (instance, solver, seed, options.threads, options.time_limit)
        for seed, instance, solver in product(range(1, options.seeds + 1), instances, solvers)
    ]
    runs = run_all(wanted, options.records)
    report(runs, solvers)
    if options.plot:
        plot_cactus(runs, solvers, options.plot)


if __name__ == "__main__":
    main()
