"""Completions a second when counting the reduced squares of order 7, beside Gecode's enumeration."""

import json
import re
import tempfile
from pathlib import Path

from measure import QCPMODEL, measure

GECODE_SOLUTIONS = 500_000


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        spec, model, flat = (Path(folder, name) for name in ("reduced.qcp", "reduced.mzn", "reduced.fzn"))
        spec.write_text("order 7\nreduced\n")
        counted = json.loads(measure(QCPMODEL, "count", spec, "--threads", 1, "--json").output)
        own = counted["count"] / counted["seconds"]
        print(f"qcpmodel: {counted['count']:,} in {counted['seconds']:.1f} s, {own:,.0f} a second")
        text = measure(QCPMODEL, "export", spec, "--mzn").output
        for strength in ("domain", "value_propagation"):
            model.write_text(text.replace(":: domain", f":: {strength}"))
            measure("minizinc", "--solver", "gecode", "--compile", model, "--fzn", flat, "--no-output-ozn")
            # Without output annotations Gecode spends no time on printing squares.
            flat.write_text(re.sub(r":: ?output_array\(\[[^]]*\]\)", "", flat.read_text()))
            output = measure("fzn-gecode", "-s", "-n", GECODE_SOLUTIONS, flat).output
            stats = dict(re.findall(r"mzn-stat: (\w+)=(\S+)", output))
            peer = int(stats["solutions"]) / float(stats["solveTime"])
            print(f"Gecode, {strength}: {peer:,.0f} a second; we are {own / peer:.1f} times faster")


if __name__ == "__main__":
    main()
