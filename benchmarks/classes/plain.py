"""Plain squares with holes, near their hard peak."""

from pathlib import Path

from cases import Case, Cases, Paths
from generators import qwh
from peers import KISSAT, local_search

import qcpmodel

RESTS_ON = ["walk or look-ahead"]
GOMES = [(35, 405), (40, 528), (40, 544), (40, 560)]


def cases() -> Cases:
    for order, holes in (35, 405), (45, 620), (60, 1060):
        yield Case(f"QWH {order} / {holes}", qwh(order, holes), seeds=10)
    yield Case("Balanced QWH 50 / 825", qwh(50, 825, balanced=True), threads=2, seeds=16)


def public(paths: Paths) -> Cases:
    if "gomes" in paths:
        files = [Path(paths["gomes"], f"qwh.order{order}.holes{holes}.pls") for order, holes in GOMES]
        for (order, holes), path in zip(GOMES, files, strict=True):
            yield Case(f"Gomes's {order} / {holes}", path.read_text())


def colouring_file(problem: qcpmodel.Problem) -> str:
    """Returns the graph without comments, and with a list of colours for every cell."""
    graph = [line for line in str(qcpmodel.convert(problem, "col")).split("\n") if line[:1] in ("p", "e")]
    every = " ".join(map(str, range(1, problem.order + 1)))
    givens = enumerate(problem.givens.ravel().tolist(), 1)
    return "\n".join([*graph, *(f"f {cell} {given + 1 or every}" for cell, given in givens), ""])


PEERS = {"Kissat": KISSAT, "FastLSC": local_search("fastlsc", colouring_file)}
