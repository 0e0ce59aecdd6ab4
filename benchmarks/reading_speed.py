"""How long the readers take on large squares and tables, grammar loading included."""

import sys
import tempfile
from itertools import islice, permutations, product
from pathlib import Path
from random import Random
from statistics import median

from measure import measure

import qcpmodel

CASES = [*((to, 256) for to in ("pls", "grid", "csv", "dzn", "json", "triples")), ("col", 60), ("col", 120)]
TIMER = (
    "import sys, time; from qcpmodel import read; t = time.time(); read(sys.argv[1]); print(time.time() - t)"
)


def write_tables(folder: Path) -> list[Path]:
    """Specs with 100,000 tuples and with a million costs."""
    random, tuples, costs = Random(1), folder / "tuples.qcp", folder / "costs.qcp"
    choices = (" ".join(map(str, each)) for each in islice(permutations(range(1, 10), 7), 100_000))
    tuples.write_text("\n".join(["order 9", "allowed (1, 1..7)", *choices, "end"]))
    lines = (f"{i},{j},{k},{random.uniform(0, 999):.2f}" for i, j, k in product(range(1, 101), repeat=3))
    (folder / "costs.csv").write_text("\n".join(["row,column,symbol,cost", *lines]))
    costs.write_text("order 100\ncosts from costs.csv")
    return [tuples, costs]


def seconds_to_read(path: Path) -> float:
    return median(float(measure(sys.executable, "-P", "-c", TIMER, path).output) for _ in range(3))


def main() -> None:
    problems = {order: qcpmodel.generate("qwh", order, seed=1) for order in {order for _, order in CASES}}
    with tempfile.TemporaryDirectory() as folder:
        for to, order in CASES:
            path = Path(folder, to)
            qcpmodel.convert(problems[order], to, path)
            print(f"{to}, order {order}, {path.stat().st_size / 1e6:.1f} MB: {seconds_to_read(path):.2f} s")
        for path in write_tables(Path(folder)):
            print(f"{path.stem}: {seconds_to_read(path):.2f} s")


if __name__ == "__main__":
    main()
