"""Idempotent quasigroups that meet an identity, or that cannot."""

from itertools import product

from cases import Case, Cases, Paths, Run, empty
from peers import QUASIGROUP, mace4_verdict, quickest_mace4

RESTS_ON = ["symmetries", "linear models"]
IDENTITIES = {"QG3": "(x*y)*(y*x) = x", "QG5": "((y*x)*y)*y = x"}
ORDERS = [("QG3", 9), ("QG3", 21), ("QG5", 11), ("QG5", 12), ("QG5", 17)]


def cases() -> Cases:
    for name, order in ORDERS:
        text = empty(order, "idempotent", f"identity {IDENTITIES[name]}")
        yield Case(f"{name}, order {order}", text, threads=2, for_peers=(IDENTITIES[name], order))
    yield Case("A law with a linear model, order 31", empty(31, "identity x = (x*(y*x))*(y*y)"))


def mace4(case: Case, seed: int, paths: Paths) -> Run | None:
    """It also gets two orders of the cells."""
    if "ladr" not in paths or not case.for_peers:
        return None
    identity, order = case.for_peers
    command = f"{paths['ladr']}/mace4 -n {order} -N {order} -b 4000"
    texts = (
        f"assign(selection_order, {cells}). formulas(assumptions). {axioms} x*x = x. {identity}. end_of_list."
        for axioms, cells in product(QUASIGROUP, (1, 2))
    )
    return quickest_mace4([(command, text) for text in texts], mace4_verdict, case.limit)


PEERS = {"Mace4": mace4}
