"""Failures a second: our CSP search beside Gecode, both with domain-consistent rows and columns."""

import json
import re
import sys
import tempfile
from pathlib import Path
from statistics import median

from measure import QCPMODEL, measure

SECONDS = 4
SEEDS = (1, 2, 3)


def ours(instance: str, seed: int) -> float:
    flags = ["--solver", "csp", "--seed", seed, "--time-limit", SECONDS, "--json"]
    result = json.loads(measure(QCPMODEL, "solve", instance, *flags).output)
    return result["stats"]["backtracks"] / result["seconds"]


def gecode(model: Path, seed: int) -> float:
    flags = ["--solver", "gecode", "--statistics", "-r", seed, "--fzn-flags", f"-time {1000 * SECONDS}"]
    stats = dict(re.findall(r"mzn-stat: (\w+)=(\S+)", measure("minizinc", model, *flags).output))
    return int(stats["failures"]) / float(stats["solveTime"])


def main(instance: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.mzn")
        text = measure(QCPMODEL, "export", instance, "--mzn").output
        model.write_text(text.replace("indomain_min", "indomain_random"))
        rates = [(ours(instance, seed), gecode(model, seed)) for seed in SEEDS]
    own, peer = map(median, zip(*rates, strict=True))
    print(f"csp {own:,.0f} a second, Gecode {peer:,.0f}: {own / peer:.1f} times")


if __name__ == "__main__":
    main(sys.argv[1])
