"""A small `solve` as a whole process, beside importing the libraries that it cannot do without."""

import sys
from statistics import median

from measure import QCPMODEL, measure

REPEATS = 20


def main(instance: str) -> None:
    commands = [(QCPMODEL, "solve", instance), (sys.executable, "-c", "import numpy, lark, click")]
    pairs = [[measure(*command).seconds for command in commands] for _ in range(REPEATS)]
    solve, imports = map(median, zip(*pairs, strict=True))
    print(f"solve {solve:.3f} s, imports {imports:.3f} s: {solve / imports:.2f} times")


if __name__ == "__main__":
    main(sys.argv[1])
