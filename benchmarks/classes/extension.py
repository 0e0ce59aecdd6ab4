"""The fewest empty cells in a random partial square."""

from cases import Case, Cases, Paths, Run, spec

import qcpmodel

RESTS_ON = ["extension annealing"]
# The best that were published with MPMA, for the first file of each of Haraguchi's classes.
RECORDS = {"QC-50-70-1": 15, "QC-50-80-1": 106, "QC-60-70-1": 5}


def cases() -> Cases:
    for order, holes, target in (30, 270, 30), (50, 750, 17), (50, 500, 107), (60, 1080, 14):
        text = spec(qcpmodel.generate("qcp", order, holes=holes, seed=1).givens + 1)
        label = f"Extend QCP {order} / {holes:,} to {target} holes"
        yield Case(label, text, "extend", {"target": target}, threads=2)


def public(paths: Paths) -> Cases:
    for name, record in RECORDS.items() if "extension" in paths else []:
        text, label = (paths["extension"] / f"{name}.pls").read_text(), f"Holes left in {name} after 30 s"
        yield Case(label, text, "extend", threads=2, seeds=1, limit=30, for_peers=record)


def record(case: Case, seed: int, paths: Paths) -> Run | None:
    return Run(case.limit, True, case.for_peers) if case.for_peers else None


PEERS = {"Record": record}
