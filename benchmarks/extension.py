"""Runs the methods of `extend` on a folder of instances, and prints the empty cells that each leaves."""

import argparse
import json
from pathlib import Path

from compare import print_table
from measure import QCPMODEL, measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--methods", default="auto,round,packing,lp-greedy,matching,exact")
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    methods, rows = options.methods.split(","), []
    flags = [
        "--time-limit",
        options.time_limit,
        "--threads",
        options.threads,
        "--seed",
        options.seed,
        "--json",
    ]
    for path in sorted(options.folder.iterdir()):
        results = [
            json.loads(measure(QCPMODEL, "extend", path, "--method", name, *flags).output) for name in methods
        ]
        cells = [
            f"{result['empty']}{'*' * result['optimal']} ({result['seconds']:.1f} s)" for result in results
        ]
        rows.append([path.stem, str(max(result["bound"] for result in results)), *cells])
    print_table(["Instance", "Bound", *methods], rows)
    print("* proved optimal")


if __name__ == "__main__":
    main()
