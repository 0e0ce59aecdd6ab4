"""Crossover designs with even counts of carry-over, and spatially balanced rectangles."""

from cases import Case, Cases
from classes.extension import record

# The imbalance of so many treatments and rows, in Table 1 of Li and Ganesh, arXiv:2611.06003.
RECORDS = {(10, 5): 66.7, (11, 9): 84, (12, 9): 106, (13, 7): 164}
CROSSOVERS = [(7, 5, 23), (9, 6, 40), (10, 7, 33), (12, 8, 50), (11, 7, 60), (8, 8, 13)]
PEERS = {"Record": record}


def cases() -> Cases:
    for treatments, periods, rows in CROSSOVERS:
        label = f"Crossover: {treatments} treatments, {periods} periods, {rows} people"
        size = {"treatments": treatments, "periods": periods, "rows": rows}
        yield Case(label, "", "crossover", size, seeds=2)
    options = {"treatments": 11, "rows": 7, "target": 84}
    yield Case("Spatial balance of 7 x 11, down to 84", "", "spatial", options, threads=2)
    for (treatments, rows), best in RECORDS.items():
        label = f"Imbalance of {rows} x {treatments} after 10 s"
        size = {"treatments": treatments, "rows": rows}
        yield Case(label, "", "spatial", size, threads=2, seeds=1, is_quick=False, for_peers=best)
