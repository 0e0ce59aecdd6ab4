"""Plain squares without a completion, which only real search can tell."""

from cases import Case, Cases, spec
from generators import spoiled
from peers import KISSAT

RESTS_ON = ["plain square"]
PEERS = {"Kissat": KISSAT}
# With these, propagation does not fail, and there is no completion.
SEEDS = [100, 104, 105, 107, 112, 115]


def infeasible(seed: int, *statements: str) -> str:
    return spec(spoiled(38, 460, SEEDS[seed - 1]), *statements)


def cases() -> Cases:
    for threads in 1, 2:
        yield Case("No completion, 38 / 460", infeasible, threads=threads, seeds=len(SEEDS))
