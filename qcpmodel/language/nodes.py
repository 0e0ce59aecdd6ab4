"""The typed tree of a statement.

    op                  parts                 data
    constant                                  its value
    variable                                  Variable
    tuple, list         members
    item                tuple                 which one, from 0
    for                 source, collection    pattern: a Variable, or a tuple of patterns
    filter              condition, collection
    unique              collection
    range, pairs        two numbers
    index               collection, number
    lookup              one                   Lookup
    cell                pair
    mate                number, pair          (the number is that of any further layer)
    column_of, row_of   position, symbol
    if                  condition, two
    add                 addends               their factors
    *, //, %, abs       numbers
    compare             two                   the relation
    in                  one, collection       False for `not in`
    not                 condition
    sum, count, min, max, all, any, distinct, different: of one collection

`for` and `filter` make collections, also of the statements in a block. Those are `require`, `prefer` (its
condition and weight) and `minimize`, with a Wording as data.
"""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qcpmodel.base.errors import InputError, PastLimit, excerpt
from qcpmodel.base.limits import MAX_DEPTH
from qcpmodel.base.parsing import TOO_DEEP
from qcpmodel.language.kinds import Kind, labelled

READS = ("cell", "column_of", "row_of", "mate")
Layers = frozenset[int]


class Spot(NamedTuple):
    """Where something is written."""

    source: str | None  # if it is not in a spec, and so has no line
    line: int | None
    column: int
    text: str  # of the line

    def error(self, cause: str, kind: type[InputError] = InputError) -> InputError:
        error = kind(cause, source=self.source, line=self.line)
        error.column, error.excerpt = self.column, excerpt(self.text, self.column - 1)
        return error


@dataclass(eq=False)
class Variable:
    name: str  # empty for one that the user did not write
    kind: Kind
    reads: Layers = frozenset()
    # The positions that it serves as, whose labels say more than its numbers.
    uses: set[Kind] = field(default_factory=set)

    def labelled(self, value: Any) -> Any:
        return labelled(next(iter(self.uses)) if len(self.uses) == 1 else self.kind, value)


Pattern = Variable | tuple["Pattern", ...]


class Lookup(NamedTuple):
    table: Mapping[int, int]
    complaint: str  # for a fixed key that it lacks, which takes the place of {}


class Wording(NamedTuple):
    text: str
    variables: tuple[Variable, ...]  # of the loops around it


class Node:
    """`size` counts its values and operations, with each loop's body once."""

    def __init__(self, op: str, kind: Kind, spot: Spot, *parts: "Node", data: Any = None) -> None:
        self.op, self.kind, self.spot, self.parts, self.data = op, kind, spot, parts, data
        self.reads: Layers = _own_reads(op, parts, data).union(*(part.reads for part in parts))
        self.size: int = 1 + sum(part.size for part in parts)
        self.depth: int = 1 + max((part.depth for part in parts), default=0)
        self.has_loop: bool = op == "for" or any(part.has_loop for part in parts)
        # The variables of loops outside it: all that it uses, and those that decide how long its loops are.
        self.free: set[Variable] = {data} if op == "variable" else set().union(*(part.free for part in parts))
        self.sizing: set[Variable] = set().union(*(part.sizing for part in parts))
        if op == "for":
            self.sizing = (self.sizing | parts[0].free).difference(variables_in(data))
            self.free.difference_update(variables_in(data))
        if self.depth > MAX_DEPTH:
            raise spot.error(TOO_DEEP, PastLimit)

    def at(self, spot: Spot) -> "Node":
        """The same, where a name stands for it."""
        other = copy(self)
        other.spot = spot
        return other


def _own_reads(op: str, parts: tuple[Node, ...], data: Any) -> Layers:
    """The first mate stands for any, where a loop chooses among them."""
    if op == "mate":
        return frozenset([parts[0].data if parts[0].op == "constant" else 1])
    return data.reads if op == "variable" else frozenset([0] if op in READS else [])


def variables_in(pattern: Pattern) -> Iterator[Variable]:
    if isinstance(pattern, Variable):
        yield pattern
    else:
        for part in pattern:
            yield from variables_in(part)
