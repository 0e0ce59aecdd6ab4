"""Measures statements as they will be with their loops written out, before any work goes into that."""

from contextlib import suppress

from qcpmodel.base.errors import InputError, PastLimit
from qcpmodel.base.limits import MAX_GROUND_SIZE
from qcpmodel.language.evaluation import Evaluator
from qcpmodel.language.nodes import Node, variables_in

# For a turn that has to be measured on its own, so that measuring ends soon too.
TURN_SIZE = 20


class Meter:
    """It counts as if every `if` held."""

    def __init__(self, total: int = 0) -> None:
        self.total, self.evaluator = total, Evaluator()

    def add(self, node: Node, times: int = 1) -> None:
        if not node.has_loop:
            self._count(node, times * node.size)
        elif node.op == "for":
            self._add_loop(node, times)
        else:
            self._count(node, times * (node.size - sum(part.size for part in node.parts)))
            for part in node.parts:
                self.add(part, times)

    def add_constant(self, node: Node) -> None:
        """Lists that hold each other can be far larger than the work of making them."""
        self._count(node, _bulk(node.data, {}))

    def _add_loop(self, node: Node, times: int) -> None:
        (source, body), before = node.parts, self.total
        self.add(source, times)
        if source.reads:
            # It has no more members than its own size.
            self.add(body, self.total - before)
            return
        values = ()
        # An `if` may keep the loop from it. If none does, grounding reports the error.
        with suppress(InputError):
            values = self.evaluator.value(source)
        self._count(node, times * len(values))
        if body.sizing.isdisjoint(variables_in(node.data)):
            if values:
                self.add(body, times * len(values))
        else:
            self._count(node, TURN_SIZE * len(values))
            for _ in self.evaluator.looping(node.data, values):
                self.add(body, times)

    def _count(self, node: Node, size: int) -> None:
        self.total += size
        if self.total > MAX_GROUND_SIZE:
            cause = f"written out, the rules exceed the limit of {MAX_GROUND_SIZE:,} values and operations"
            raise node.spot.error(cause, PastLimit)


def _bulk(value: object, known: dict[int, int]) -> int:
    """The members of the lists and tuples within it."""
    if not isinstance(value, tuple):
        return 0
    if id(value) not in known:
        known[id(value)] = sum(len(each) + _bulk(each, known) for each in value if isinstance(each, tuple))
    return known[id(value)]
