"""Loops, groups and quasigroups with a law in three letters, of which some do not exist."""

from functools import cache
from itertools import product
from pathlib import Path

from cases import Case, Cases, Paths, Run, empty
from peers import QUASIGROUP, mace4_verdict, quickest_mace4

RESTS_ON = ["joins", "laws", "products"]
NEEDS = "identity a*b != b*a"
ASSOCIATIVE, COMMUTATIVE = "(x*y)*z = x*(y*z)", "x*y = y*x"
# The laws, the one that must fail, and the orders. All but quasigroups have a unit.
PROBLEMS = {
    "Bol loop": (["x*(y*(x*z)) = (x*(y*x))*z"], ASSOCIATIVE, [8, 9, 10, 12, 15, 16, 18, 24]),
    "Moufang loop": (["((x*y)*x)*z = x*(y*(x*z))"], ASSOCIATIVE, [10, 12, 14, 16, 20, 24, 32]),
    "C-loop": (["((x*y)*y)*z = x*(y*(y*z))"], ASSOCIATIVE, [9, 10, 12, 14]),
    "Extra loop": (["x*(y*(z*x)) = ((x*y)*z)*x"], ASSOCIATIVE, [12, 16, 32]),
    "LC-loop": (["(x*x)*(y*z) = (x*(x*y))*z"], ASSOCIATIVE, [9, 12]),
    "CC-loop": (["x*(y*z) = ((x*y)/x)*(x*z)", "(z*y)*x = (z*x)*(x\\(y*x))"], ASSOCIATIVE, [8, 9, 11, 14]),
    "Group": ([ASSOCIATIVE], COMMUTATIVE, [8, 12, 15, 21, 25, 27, 31, 32]),
    "Distributive quasigroup": (["x*(y*z) = (x*y)*(x*z)"], COMMUTATIVE, [8, 10, 14, 15]),
    "Semimedial quasigroup": (["(x*x)*(y*z) = (x*y)*(x*z)"], ASSOCIATIVE, [10, 12]),
    # The search was not tuned on these.
    "Cheban loop": (["x*((x*y)*z) = (y*x)*(x*z)"], ASSOCIATIVE, [8, 11, 12]),
    "Buchsteiner loop": (["x\\((x*y)*z) = (y*(z*x))/x"], ASSOCIATIVE, [8, 9, 12]),
    "Nuclear square loop": (["x*((y*y)*z) = (x*(y*y))*z"], ASSOCIATIVE, [9, 12, 16]),
    "F-quasigroup": (["x*(y*z) = (x*y)*((x\\x)*z)"], ASSOCIATIVE, [8, 10, 12]),
}


def cases() -> Cases:
    for name, (laws, failing, orders) in PROBLEMS.items():
        unit = [] if "quasigroup" in name else ["reduced"]
        statements = [*unit, *(f"identity {law}" for law in [*laws, failing.replace("=", "!=")])]
        for order in orders:
            text, for_peers = empty(order, *statements), (order, tuple(laws), failing, bool(unit))
            yield Case(f"{name} {order}", text, limit=60, is_quick=order in (12, 24), for_peers=for_peers)


def mace4(case: Case, seed: int, paths: Paths) -> Run | None:
    """It gets each way to state the structure, with two orders of the cells."""
    return _mace4(paths["ladr"], case.limit, *case.for_peers) if "ladr" in paths else None


@cache
def _mace4(
    folder: Path, limit: float, order: int, laws: tuple[str, ...], failing: str, has_unit: bool
) -> Run:
    """It takes no seed, so one run serves for all."""
    structures = QUASIGROUP[1:] + (["x * x' = 0. x' * x = 0."] if laws == (ASSOCIATIVE,) else [])
    structures += QUASIGROUP[:1] if not {"/", "\\"} & set("".join(laws)) and order <= 16 else []
    axioms = ". ".join(("0*x = x", "x*0 = x") * has_unit + laws)
    texts = (
        f"assign(selection_order, {cells}). formulas(assumptions). {structure} {axioms}. end_of_list. "
        f"formulas(goals). {failing}. end_of_list."
        for structure, cells in product(structures, (2, 1))
    )
    command = f"{folder}/mace4 -n {order} -N {order} -b 4000"
    return quickest_mace4([(command, text) for text in texts], mace4_verdict, limit)


PEERS = {"Mace4": mace4}
