"""What it costs to solve hard QWH instances through MiniZinc, over `qcpmodel solve` on a PLS file."""

import argparse
import json
import re
import tempfile
from pathlib import Path
from statistics import median

from compare import print_table
from measure import QCPMODEL, measure

import qcpmodel

# Near the hardest for their order among those that take seconds.
HOLES = {35: 405, 40: 540, 50: 800, 60: 1130}
MODEL = """\
include "globals.mzn";
int: N;
array[1..N, 1..N] of 0..N: start;
array[1..N, 1..N] of var 1..N: x;
constraint forall(r, c in 1..N where start[r, c] > 0)(x[r, c] = start[r, c]);
constraint forall(k in 1..N)(all_different(x[k, ..]) /\\ all_different(x[.., k]));
solve satisfy;
output [show(x)];
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=int, default=20)
    options = parser.parse_args()

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        solver, (model, pls, dzn) = (
            qcpmodel.register(folder),
            (Path(folder, f"q.{end}") for end in ("mzn", "pls", "dzn")),
        )
        model.write_text(MODEL)
        for order, holes in HOLES.items():
            runs, undecided = [], [0, 0]
            for seed in range(1, options.seeds + 1):
                problem = qcpmodel.generate("qwh", order, holes=holes, balanced=True, seed=seed)
                qcpmodel.convert(problem, "pls", pls)
                qcpmodel.export(problem, "dzn", dzn)
                flags = ["--seed", seed, "--threads", 1, "--time-limit", options.time_limit]
                own = measure(QCPMODEL, "solve", pls, "--json", *flags)
                flags = ["-s", "-r", seed, "-p", 1, "-t", 1000 * options.time_limit]
                other = measure("minizinc", "--solver", solver, model, dzn, *flags)
                result, search = json.loads(own.output), re.findall(r"solveTime=(\S+)", other.output)
                undecided[0] += result["status"] != "sat"
                undecided[1] += "----------" not in other.output
                outside = (other.seconds - float(search[-1])) - (own.seconds - result["seconds"])
                runs.append((own.seconds, other.seconds, outside))
            figures = [*map(median, zip(*runs, strict=True)), max(run[2] for run in runs)]
            rows.append(
                [f"{order} / {holes}", *(f"{each:.2f}" for each in figures), "{}, {}".format(*undecided)]
            )
    header = ["Order / holes", "solve", "minizinc", "Added outside the search", "At most", "Time-outs"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
