"""Counts of classes, and canonical forms. Mace4 is followed by isofilter, and knows no isotopy."""

import re
import tempfile
from itertools import product

from cases import Case, Cases, Paths, Run, empty, spec
from generators import full_square
from peers import QUASIGROUP, quickest_mace4

RESTS_ON = ["orderly search", "first class", "law listing", "join listing"]
UNIT = "0 * x = x. x * 0 = x."
GROUP = f"{UNIT} x * x' = 0. x' * x = 0. (x * y) * z = x * (y * z)."
STEINER = "x * x = x. x * y = y * x. x * (x * y) = y."
# Without such invariants of elements, isofilter tries nearly all permutations of a group.
DISCRIMINATORS = """
x * y = y * x.  x * (x * x) = x.  (x * x) * (x * x) = x.  x * ((x * x) * (x * x)) = x.
x * x = y * y.  x * (x * y) = y.  (x * y) * x = y.
"""


def cases() -> Cases:
    for name, order, rules, axioms in [
        ("Loops", 7, ["reduced"], [f"{UNIT} {each}" for each in QUASIGROUP]),
        ("Groups", 12, ["identity (a*b)*c = a*(b*c)"], [GROUP]),
        ("Groups", 8, ["identity (a*b)*c = a*(b*c)"], [GROUP]),
        ("Triple systems", 13, ["idempotent", "symmetric", "identity a*(a*b) = b"], [STEINER]),
    ]:
        text, options = empty(order, *rules), {"up_to": "isomorphism"}
        yield Case(f"{name} of order {order}", text, "count", options, seeds=1, for_peers=(order, axioms))
    yield Case("All group tables of order 8", empty(8, "identity (a*b)*c = a*(b*c)"), "count", seeds=1)
    yield Case("Isotopy classes of order 7", empty(7), "count", {"up_to": "isotopy"}, seeds=1)
    yield Case("The canonical form of a square of order 100", spec(full_square(100, 1)), "classify")


def mace4(case: Case, seed: int, paths: Paths) -> Run | None:
    if "ladr" not in paths or not case.for_peers:
        return None
    (order, wordings), programs = case.for_peers, paths["ladr"]
    models = f"{programs}/mace4 -n {order} -N {order} -m -1 -b 4000 | {programs}/get_interps"
    with tempfile.NamedTemporaryFile("w") as file:
        print(DISCRIMINATORS, file=file, flush=True)
        filters = f"isofilter discrim {file.name}", "isofilter2"
        commands = [f"{models} | {programs}/{each} check '*' output '*'" for each in filters]
        texts = [f"formulas(assumptions). {each} end_of_list." for each in wordings]
        return quickest_mace4(list(product(commands, texts)), _classes_kept, case.limit)


def _classes_kept(printed: str) -> int | None:
    kept = re.search(r"kept=(\d+)", printed)
    return int(kept[1]) if kept else None


PEERS = {"Mace4": mace4}
