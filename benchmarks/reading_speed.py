"""How long the readers take on large squares, grammar loading included."""

import sys
import tempfile
from pathlib import Path
from statistics import median

from measure import measure

import qcpmodel

CASES = [*((to, 256) for to in ("pls", "grid", "csv", "dzn", "json", "triples")), ("col", 60), ("col", 120)]
TIMER = (
    "import sys, time; from qcpmodel import read; t = time.time(); read(sys.argv[1]); print(time.time() - t)"
)


def main() -> None:
    problems = {order: qcpmodel.generate("qwh", order, seed=1) for order in {order for _, order in CASES}}
    with tempfile.TemporaryDirectory() as folder:
        for to, order in CASES:
            path = Path(folder, to)
            qcpmodel.convert(problems[order], to, path)
            seconds = median(float(measure(sys.executable, "-P", "-c", TIMER, path).output) for _ in range(3))
            print(f"{to}, order {order}, {path.stat().st_size / 1e6:.1f} MB: {seconds:.2f} s")


if __name__ == "__main__":
    main()
