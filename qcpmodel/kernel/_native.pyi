from collections.abc import Sequence
from enum import Enum
from typing import ClassVar, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

class Lists(Protocol):
    @property
    def starts(self) -> NDArray[np.int64]: ...
    @property
    def items(self) -> NDArray[np.int32]: ...

class Model(Protocol):
    """Arrays as attributes; arrays.hpp names them all."""

    @property
    def triples(self) -> NDArray[np.uint16]: ...

class Stop:
    """Ends kernel loops from another thread. A request cannot be taken back."""

    def __init__(self, parent: Stop = ..., /) -> None: ...
    def request(self) -> None: ...
    @property
    def requested(self) -> bool: ...

class Strength(Enum):
    FORWARD = 0
    LINES = 1
    ALLDIFFERENT = 2
    SYMBOL_VIEW = 3

class Outcome(Enum):
    SOLVED = 0
    EXHAUSTED = 1
    PAUSED = 2

class Tree:
    """A search tree whose current node is always propagated; see tree.hpp. For one thread at a time."""

    @property
    def depth(self) -> int: ...
    @property
    def backtracks(self) -> int: ...
    @property
    def failed(self) -> bool: ...
    @property
    def holes(self) -> int: ...
    def symbols(self) -> NDArray[np.int16]:
        """Every cell of every layer, flat, with -1 for a hole."""

    def open_triples(self) -> NDArray[np.uint16]:
        """(layer, row, column, symbol) for what the holes may still take, in no special order."""

    def is_open(self, layer: int, row: int, column: int, symbol: int, /) -> bool: ...
    def decide(self, layer: int, row: int, column: int, symbol: int, /) -> None: ...
    def fail(self) -> None: ...
    def backtrack(self) -> None: ...
    def restart(self) -> None: ...
    def break_ties_at_random(self) -> None: ...
    def list_at_random(self) -> None: ...
    def try_triples(self, stop: Stop, /) -> int: ...
    def filter_only_above(self, holes: int, /) -> None: ...
    def enter(self, dead: NDArray[np.uint16], /) -> None: ...
    def dive(self, stop: Stop, /) -> float: ...
    def count(self, limit: int, backtrack_limit: int, stop: Stop, /) -> int: ...
    def collect(self, limit: int, backtrack_limit: int, stop: Stop, /) -> NDArray[np.int16]: ...
    def search(self, backtrack_limit: int, stop: Stop, /) -> Outcome: ...

def new_tree(model: Model, strength: Strength, seed: int, /, stop: Stop | None = None) -> Tree: ...

class ProofLog:
    """See proof_log.hpp."""

    def __init__(self, numbers: NDArray[np.int32], path: NDArray[np.int32], /) -> None: ...
    def path(self) -> NDArray[np.int32]: ...
    def backtrack(self, depth: int, /) -> None: ...
    def take_steps(self) -> bytes: ...

class Lookahead:
    """See lookahead.hpp. For one thread at a time."""

    @property
    def nodes(self) -> int: ...
    @property
    def work(self) -> int: ...
    def explore(
        self, alive: NDArray[np.bool_], work: int, stop: Stop, log: ProofLog | None = None, /
    ) -> tuple[Outcome, NDArray[np.bool_], NDArray[np.int32]]:
        """Also the subtrees that are left, the largest first, and their depths. A completion is the last."""

def new_lookahead(lines: Lists, triples: int, /) -> Lookahead:
    """Pre: each triple is in exactly three of them."""

class Memo:
    """It takes 64 x 2^bits bytes, and any number of threads may share it."""

    def __init__(self, bits: int, stop: Stop, /) -> None: ...

class Counter:
    """See counter.hpp. For one thread at a time."""

    @property
    def work(self) -> int: ...
    def narrowed(self, alive: NDArray[np.bool_], /) -> NDArray[np.bool_] | None:
        """After all that is forced; None on a contradiction."""

    def count(
        self, alive: NDArray[np.bool_], memo: Memo, family: int, work: int, /
    ) -> tuple[NDArray[np.uint64], NDArray[np.bool_]]:
        """The covers are the product of these factors, plus those of these subproblems."""

    def draw(self, alive: NDArray[np.bool_], memo: Memo, family: int, seed: int, /) -> NDArray[np.bool_]:
        """The variables of a uniformly random cover. Pre: there is one."""

def new_counter(lines: Lists, variables: int, /) -> Counter: ...

class Population:
    """See population.hpp. For one thread at a time."""

    def estimate(self, size: int, seed: int, stop: Stop, /) -> float: ...

def new_population(lines: Lists, variables: int, /) -> Population: ...

class Backtracker:
    """See backtracker.hpp. For one thread at a time."""

    def __init__(self, lines: Lists, variables: int, model: Model, /) -> None: ...
    def search(
        self, givens: NDArray[np.int16], most: int, backtracks: int, seed: int, /
    ) -> tuple[NDArray[np.int16], int, int, bool]:
        """Returns the last completion, how many it found, its backtracks, and whether that was all."""

# For each: the literals of its options, and their weights.
Addends: TypeAlias = Sequence[tuple[Sequence[int], Sequence[int]]]

class Learner:
    """See learner.hpp. Literals are as in DIMACS, or the builder's constants. For one thread at a time."""

    def __init__(self, variables: int, seed: int, /) -> None: ...
    @property
    def conflicts(self) -> int: ...
    @property
    def work(self) -> int: ...
    @property
    def propagators(self) -> int: ...
    def add_clauses(self, clauses: Lists, /) -> None: ...
    def add_at_most_one(self, groups: Lists, /) -> None: ...
    def add_knapsacks(self, knapsacks: object, triples: NDArray[np.uint16], place: int, /) -> None:
        """They become the propagators from that place on. Pre: they imply those that they replace."""

    def add_cardinalities(self, cardinalities: object, /) -> None: ...
    def add_diagram(self, addends: Addends, low: int, high: int, most_edges: int, /) -> bool:
        """False if it would be too large."""

    def add_bounds(self, addends: Addends, low: int, high: int, /) -> None:
        """The same sum as knapsacks."""

    def assume(self, literals: NDArray[np.int32], /) -> None: ...
    def prefer(self, literals: NDArray[np.int32], /) -> None: ...
    def leave_open(self, variables: NDArray[np.int32], /) -> None: ...
    def search(self, work: int, stop: Stop, /) -> Outcome: ...
    def values(self) -> NDArray[np.int8]:
        """By variable: 1 if it is true, -1 if it is false, and else 0."""

    def core(self) -> NDArray[np.int32]:
        """Once a search is exhausted: the variables of assumptions that cannot all hold, if it needed any."""

class QuotaWalk:
    """See quota_walk.hpp."""

    def __init__(self, model: Model, seed: int, start: NDArray[np.int16], /) -> None: ...
    def symbols(self) -> NDArray[np.int16]: ...
    def choices(self) -> NDArray[np.float32]: ...
    def run(self, moves: int, nats: NDArray[np.float32], step: float, kept: float, /) -> bool: ...

class TableChain:
    """See table_chain.hpp."""

    kinds: ClassVar[int]
    def __init__(self, model: Model, energy: object, seed: int, start: NDArray[np.int16], /) -> None: ...
    @property
    def best_cost(self) -> float: ...
    def best_symbols(self) -> NDArray[np.int16]: ...
    def symbols(self) -> NDArray[np.int16]: ...
    def wander(self, lag: int, moves: int, nats: float, /) -> int: ...
    def survey(self) -> NDArray[np.int32]: ...
    def run(
        self, work: NDArray[np.int32], nats: NDArray[np.float32], coldness: float, /
    ) -> NDArray[np.int32]: ...

class Walk:
    """See walk.hpp. Arrays over lines are flat: by (row, column), (column, symbol), then (symbol, row).

    Each symbol of each region follows, each knapsack, and then each cost function.
    """

    @property
    def holes(self) -> int: ...
    def symbols(self) -> NDArray[np.int16]: ...
    @property
    def flaws(self) -> int:
        """Holes, and violations of side constraints."""

    @property
    def fewest_flaws(self) -> int: ...
    def best_symbols(self) -> NDArray[np.int16]: ...
    def set_weights(self, weights: NDArray[np.float32], intensification: float, /) -> None: ...
    def remember(self, rate: float, /) -> float:
        """Adds the square to the frequency memory, and returns their overlap before that."""

    def take_uncovered_time(self) -> NDArray[np.int32]: ...
    def reopen(self, holes: int, /) -> None: ...
    def run(self, slides: int, temperature: float, penalised: int, stop: Stop, /) -> float: ...

def new_walk(
    model: Model, seed: int, start: NDArray[np.int16], /, biases: NDArray[np.float32] | None = None
) -> Walk:
    """Pre: the side constraints are disjoint regions, knapsacks and cost functions."""

class SquareChain:
    """See square_chain.hpp. Pre: the model is the walk's."""

    def __init__(
        self, model: Model, network: object, patterns: object, seed: int, start: NDArray[np.int16], /
    ) -> None:
        """`patterns` are their joins and their weights."""

    @property
    def violations(self) -> int: ...
    def set_energies(
        self, of_triples: NDArray[np.float32], of_sides: NDArray[np.float32], of_network: float, /
    ) -> None: ...
    @property
    def best_network_cost(self) -> float: ...
    def run(self, moves: int, handicap: float, impatience: float, stop: Stop, /) -> None: ...
    def best_symbols(self) -> NDArray[np.int16]:
        """The cheapest completion of the last run; empty if it met none."""

class Worm:
    """See worm.hpp. For one thread at a time."""

    def __init__(self, model: Model, seed: int, /) -> None: ...
    def set_weights(self, of_violation: float, fugacities: NDArray[np.float32], /) -> None: ...
    def start(self, square: NDArray[np.int16], /) -> None: ...
    def run(self, lag: int, most_moves: int, stop: Stop, /) -> tuple[int, int]: ...
    def symbols(self) -> NDArray[np.int16]: ...
    def moves_by_holes(self) -> NDArray[np.int64]: ...
    @property
    def violations(self) -> int: ...

class Equivalence(Enum):
    ISOMORPHISM = 0
    ISOTOPY = 1
    MAIN_CLASS = 2

class Classes:
    """See classes/bindings.cpp. Pre: each frame is Latin. For one thread at a time."""

    def __init__(
        self, height: int, width: int, equivalence: Equivalence, cells: NDArray[np.int32], /
    ) -> None: ...
    def canonical_form(
        self, frame: NDArray[np.int16], stop: Stop, /
    ) -> tuple[NDArray[np.uint8], NDArray[np.int32]] | None:
        """Flat, and factors of the number of its symmetries. None after a stop."""

    def add(self, frame: NDArray[np.int16], stop: Stop, /) -> bool:
        """Whether its class is new."""

class OrderlySearch:
    """See orderly_search.hpp. For one thread at a time."""

    @property
    def work(self) -> int: ...
    @property
    def nodes(self) -> int: ...
    @property
    def is_exhausted(self) -> bool: ...
    def next(
        self, classes: Classes | None, most: int, work: int, /
    ) -> tuple[NDArray[np.int16], NDArray[np.uint8]]:
        """Completions, each of a new class if there are `classes`; and for each, its chosen points."""

def new_orderly_search(
    model: Model,
    joins: Lists,
    groups: NDArray[np.int32],
    filter_holes: int,
    replays: bool,
    power: float,
    seed: int,
    stop: Stop,
    /,
) -> OrderlySearch: ...

class MaskSearch:
    """See masks/. A sum is its groups, and its allowed totals as bits. For one thread at a time."""

    def __init__(self, order: int, masks: NDArray[np.uint16], sums: object, seed: int, /) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def backtracks(self) -> int: ...
    @property
    def is_exhausted(self) -> bool: ...
    def next(self, work: int, /) -> NDArray[np.int16]: ...

def anneal_pairs(
    rows: NDArray[np.int16],
    shape: object,
    tables: object,
    cooling: object,
    gain: int,
    seed: int,
    stop: Stop,
    /,
) -> tuple[NDArray[np.int16], int]:
    """The best rows, and the work done. The objects have the fields of the structs in balance/."""

def line_sizes(model: Model, /) -> NDArray[np.int32]: ...
def line_scales(
    model: Model, rounds: int, largest: float, stop: Stop, /, priors: NDArray[np.float64] | None = None
) -> NDArray[np.float64]: ...
def dimacs_clauses(clauses: Lists, /) -> bytes: ...
def transversals(
    order: int, squares: NDArray[np.int16], allowed: NDArray[np.bool_], stop: Stop, /
) -> NDArray[np.uint8]:
    """Those that all the squares share, each as its column in every row. Pre: the order is at most 16."""

class Partitions:
    """The ways to cover all cells with some of these transversals."""

    def __init__(
        self,
        order: int,
        transversals: NDArray[np.uint8],
        symbols: NDArray[np.int16],
        named: NDArray[np.int16],
        /,
    ) -> None:
        """Each transversal is for one of the `named` symbols, which must all be taken once, or for -1."""

    @property
    def exhausted(self) -> bool: ...
    def next(self, most: int, work: int, stop: Stop, /) -> NDArray[np.int32]: ...

class JacobsonMatthews:
    def __init__(self, order: int, seed: int, /) -> None: ...
    def advance(self, visits: int, /) -> None: ...
    def symbols(self) -> NDArray[np.int16]: ...
