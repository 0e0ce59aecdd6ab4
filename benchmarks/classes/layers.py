"""Designs that need a second grid, from plain specs."""

from cases import Case, Cases
from peers import KISSAT

NEEDS = "layer second\nend"
PEERS = {"Kissat": KISSAT, "CP-SAT": "cpsat"}
UNORDERED_PAIRS = "(min(cell(p), other(p)), max(cell(p), other(p))) for p in cells"


def two_tables(height: int, width: int, symbols: range, *quotas: str) -> str:
    own = "\n".join(["table", f"symbols {' '.join(map(str, symbols))}", *quotas])
    return f"height {height}\nwidth {width}\n{own}\nlayer other\n{own}\nend\n"


def once_in_each_line(symbols: str) -> str:
    return "".join(
        f"for s in {symbols}, {line}: require count(t = s for {along}, t in [cell(r, c), other(r, c)]) = 1\n"
        for line, along in [("r in rows", "c in columns"), ("c in columns", "r in rows")]
    )


def room_square(side: int) -> str:
    rules = "for p in cells: require (cell(p) = 0) = (other(p) = 0)\n" + once_in_each_line(f"1..{side + 1}")
    return (
        two_tables(side, side, range(side + 2))
        + rules
        + f"require distinct({UNORDERED_PAIRS} if cell(p) != 0)\n"
    )


def stations(teams: int) -> str:
    rules = once_in_each_line("symbols") + f"require distinct({UNORDERED_PAIRS})\n"
    return two_tables(teams // 2, teams // 2, range(1, teams + 1)) + rules


def counterbalanced(order: int) -> str:
    quotas = "each row has each symbol 1", "each column has each symbol 2"
    text = two_tables(2 * order, order, range(1, order + 1), *quotas) + "for a in symbols, b in symbols:\n"
    for layer in ("cell", "other"):
        follows = f"{layer}(r, c) = a and {layer}(r, c + 1) = b for r in rows, c in 1..{order - 1}"
        text += f"require a = b or count({follows}) = 2\n"
    return text + "require count(cell(p) = a and other(p) = b for p in cells) = 2\nend\n"


def cases() -> Cases:
    for side in (7, 13):
        yield Case(f"A Room square of side {side}", room_square(side), is_quick=side < 13)
    for order in (4, 6):
        yield Case(f"{order} conditions and lists over {2 * order} participants", counterbalanced(order))
    for teams in (16, 18, 20, 24):
        yield Case(f"Stations for {teams} teams", stations(teams), is_quick=teams < 24)
