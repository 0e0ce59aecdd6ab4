"""Times the reading and lowering of rules over all neighbours, each in a fresh process."""

import multiprocessing
import resource
import statistics
import tempfile
import time
from pathlib import Path

import click

APART = "require abs(cell(a) - cell(b)) > 1"
SPECS = {
    "side by side, not consecutive": f"order 40\nfor a, b in pairs(0, 1): {APART}",
    "the same, as one `all`": "order 40\nrequire all(abs(cell(a) - cell(b)) > 1 for a, b in pairs(0, 1))",
    "the same, as wishes": "order 40\nfor a, b in pairs(0, 1): prefer abs(cell(a) - cell(b)) > 1",
    "side by side, 10 apart": "order 40\nfor a, b in pairs(0, 1): require abs(cell(a) - cell(b)) >= 10",
    "no two of 19 symbols side by side": (
        "order 40\nfor a, b in pairs(0, 1): require not (cell(a) in 1..19 and cell(b) in 1..19)"
    ),
    "a knight's move apart, different": "order 40\nfor a, b in pairs(1, 2): require cell(a) != cell(b)",
    "not consecutive, at 12 distances": f"order 40\nfor d in 1..12, a, b in pairs(0, d): {APART}",
    "not consecutive, at order 126": f"order 126\nfor a, b in pairs(0, 1): {APART}",
}


def measured(path: Path) -> tuple[int, int, float, float, float]:
    """Cases, literals, the seconds to read and to lower, and the megabytes that both add. Imports aside."""
    import qcpmodel.encode.terms.lowering
    import qcpmodel.formats.syntax.spec
    import qcpmodel.language.statements
    from qcpmodel.encode.lower import lower
    from qcpmodel.model.problem import instance_of

    read, before = qcpmodel.read, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    started = time.perf_counter()
    instance = instance_of(read(path))
    grounded = time.perf_counter()
    model = lower(instance, costs=True)
    seconds = grounded - started, time.perf_counter() - grounded
    megabytes = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024
    cases = sum(len(rule.conditions) + len(rule.cost_terms) for rule in instance.rules)
    return cases, len(model.clauses.items), *seconds, megabytes


@click.command()
@click.option("--runs", default=5, show_default=True, help="The figures are their medians.")
def main(runs: int) -> None:
    print("| Rule | Cases | Literals | Reading and grounding | Lowering | MB |\n|---|---|---|---|---|---|")
    pool = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        for name, text in SPECS.items():
            (path := Path(folder, "rule.qcp")).write_text(text)
            figures = [pool.apply(measured, [path]) for _ in range(runs)]
            cases, literals, reading, lowering, megabytes = map(statistics.median, zip(*figures, strict=True))
            print(f"| {name} | {cases:,} | {literals:,} | {reading:.2f} | {lowering:.2f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
