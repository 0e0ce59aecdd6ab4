"""`export --cnf` beside the time that the cadical program needs to parse the result, as whole processes."""

import sys
import tempfile
from pathlib import Path
from statistics import median

from measure import QCPMODEL, measure

REPEATS = 5
# No conflicts, no decisions and no preprocessing: it reads the formula and gives up.
PARSE_ONLY = ["cadical", "-q", "-n", "-c", 0, "-d", 0, "--lucky=0"]


def main(instance: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        formula = Path(folder, "formula.cnf")
        pairs = [
            (measure(QCPMODEL, "export", instance, "--cnf", "-o", formula), measure(*PARSE_ONLY, formula))
            for _ in range(REPEATS)
        ]
        megabytes = formula.stat().st_size / 1e6
    export, parse = (median(run.seconds for run in runs) for runs in zip(*pairs, strict=True))
    print(f"{megabytes:.0f} MB of CNF: export {export:.2f} s, peak {pairs[0][0].megabytes:.0f} MB")
    print(f"cadical parses it in {parse:.2f} s: {export / parse:.1f} times")


if __name__ == "__main__":
    main(sys.argv[1])
