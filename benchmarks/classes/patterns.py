"""Diagonal squares with few intercalates, beside the bounds of OEIS A307163 in October 2025."""

from cases import Case, Cases, Paths, Run, empty

NEEDS = "identity a*b != b*a"
WISH = (
    "for r in rows, s in rows, c in columns, d in columns if r < s and c < d: "
    "prefer cell(r, c) != cell(s, d) or cell(r, d) != cell(s, c)"
)
BOUNDS = {16: 2, 18: 9, 21: 11, 22: 9, 24: 2, 26: 29, 27: 35, 28: 33}


def cases() -> Cases:
    yield Case("Intercalates, order 20, down to 8", empty(20, "diagonal", WISH), "cheapen", {"target": 8}, 2)
    for order, bound in BOUNDS.items():
        label, text = f"Fewest intercalates, order {order}", empty(order, "diagonal", WISH)
        yield Case(label, text, "intercalates", threads=2, seeds=1, limit=60, is_quick=False, for_peers=bound)


def record(case: Case, seed: int, paths: Paths) -> Run | None:
    return Run(0, True, case.for_peers) if case.for_peers else None


PEERS = {"Recorded": record}
