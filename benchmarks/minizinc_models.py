"""Runs MiniZinc models with qcpmodel and with Gecode, and compares verdicts, optima, solution sets and times.

Each line of the list has the arguments for one run of minizinc, such as `model.mzn data.dzn`.
"""

import argparse
import json
import shlex
import tempfile
from dataclasses import dataclass
from pathlib import Path

from compare import print_table
from measure import measure

import qcpmodel

# Debian's Gecode 6.2 has its library under names that MiniZinc 2.6 no longer calls.
GECODE_LIBRARY = {
    "fzn_all_different_int": """
        predicate all_different_int(array[int] of var int: x);
        predicate fzn_all_different_int(array[int] of var int: x) = all_different_int(x) :: domain;""",
    "fzn_global_cardinality": """
        predicate gecode_global_cardinality(
          array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts);
        predicate fzn_global_cardinality(
          array[int] of var int: x, array[int] of int: cover, array[int] of var int: counts) =
          gecode_global_cardinality(x, cover, counts) :: domain;""",
}
MOST_SOLUTIONS = 5_000


@dataclass(frozen=True)
class Outcome:
    status: str
    solutions: list[str]
    objective: int | None
    seconds: float

    @property
    def verdict(self) -> str:
        if self.objective is not None:
            return f"{'optimum' if self.status == 'OPTIMAL_SOLUTION' else 'undecided at'} {self.objective}"
        words = {"UNSATISFIABLE": "unsat", "ERROR": "refused"}
        return "sat" if self.solutions else words.get(self.status, "undecided")

    @property
    def is_decided(self) -> bool:
        return not self.verdict.startswith(("undecided", "refused"))


def gecode_with_propagators(folder: Path) -> Path:
    for name, text in GECODE_LIBRARY.items():
        (folder / f"{name}.mzn").write_text(text)
    fields = {"id": "gecode.whole", "name": "Gecode", "version": "6", "executable": "fzn-gecode"}
    fields |= {"mznlib": str(folder)}
    (path := folder / "gecode.msc").write_text(
        json.dumps({**fields, "stdFlags": ["-a", "-n", "-p", "-r", "-t"]})
    )
    return path


def run(solver: Path, arguments: list[str], seconds: float, *flags: object) -> Outcome:
    words = [
        "--json-stream",
        "--output-mode",
        "json",
        "--output-objective",
        "--time-limit",
        int(1000 * seconds),
    ]
    measured = measure("minizinc", "--solver", solver, *words, *flags, *arguments)
    messages = [json.loads(line) for line in measured.output.splitlines() if line.startswith("{")]
    found = [each["output"]["json"] for each in messages if each["type"] == "solution"]
    statuses = [each.get("status", "ERROR") for each in messages if each["type"] in ("status", "error")]
    texts = sorted(json.dumps(each, sort_keys=True) for each in found)
    return Outcome(
        [*statuses, ""][0], texts, found[-1].get("_objective") if found else None, measured.seconds
    )


def listed(solvers: list[Path], arguments: list[str], seconds: float) -> str:
    ours, theirs = (run(solver, arguments, seconds, "-n", MOST_SOLUTIONS) for solver in solvers)
    if "ALL_SOLUTIONS" not in (ours.status, theirs.status):
        return "too many"
    if ours.status == theirs.status:
        return f"same {len(ours.solutions)}" if ours.solutions == theirs.solutions else "DIFFERENT"
    whole, part = (ours, theirs) if ours.status == "ALL_SOLUTIONS" else (theirs, ours)
    return "one timed out" if set(part.solutions) <= set(whole.solutions) else "DIFFERENT"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("list", type=Path)
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument(
        "--listing-limit", type=float, default=5.0, help="seconds for all solutions; 0 for none"
    )
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--gecode", type=Path, help="the .msc file of a Gecode other than Debian's")
    options = parser.parse_args()

    rows, decided = [], [0, 0]
    with tempfile.TemporaryDirectory() as scratch:
        solvers = [qcpmodel.register(scratch), options.gecode or gecode_with_propagators(Path(scratch))]
        for arguments in map(shlex.split, options.list.read_text().splitlines()):
            flags = ["-p", options.threads, "-r", options.seed]
            pair = [run(solver, arguments, options.time_limit, *flags) for solver in solvers]
            decided = [count + each.is_decided for count, each in zip(decided, pair, strict=True)]
            comparison = ""
            if all(each.is_decided for each in pair) and pair[0].verdict != pair[1].verdict:
                comparison = "DIFFERENT"
            elif pair[0].verdict == "sat" and options.listing_limit:
                comparison = listed(solvers, arguments, options.listing_limit)
            name = " ".join(Path(each).name for each in arguments)
            rows.append([name, *(f"{each.verdict}, {each.seconds:.2f} s" for each in pair), comparison])
            print(*rows[-1], sep=" | ", flush=True)
    print()
    print_table(["Runs", "qcpmodel decides", "Gecode decides"], [[str(len(rows)), *map(str, decided)]])
    if any(row[-1] == "DIFFERENT" for row in rows):
        raise SystemExit("the solvers disagree")


if __name__ == "__main__":
    main()
