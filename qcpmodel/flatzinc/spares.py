"""Further layers, with a cell for each variable that the model's grids do not decide."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from qcpmodel.base.limits import MAX_ORDER
from qcpmodel.flatzinc.flat_model import Integers
from qcpmodel.flatzinc.predicates import function_of
from qcpmodel.model.rule import Constraint
from qcpmodel.terms.terms import Term, Terms

# A variable with more values than a cell can hold is spelt in digits of this base.
BASE = 32


@dataclass
class _Layer:
    number: int
    order: int
    is_hidden: bool
    domains: list[tuple[int, ...]] = field(default_factory=list)  # by cell, each as long as the order


class Spares:
    def __init__(self, terms: Terms, first: int) -> None:
        """`first` is the number of its first layer."""
        self.terms, self.first, self.layers = terms, first, list[_Layer]()
        self._last: dict[tuple[int, bool], _Layer] = {}

    @property
    def has_hidden(self) -> bool:
        return any(is_hidden for _, is_hidden in self._last)

    def term(self, domain: Integers, is_hidden: bool) -> Term:
        """Returns one on new cells. It takes each value in one way, and in a wide domain perhaps others."""
        if len(domain) > MAX_ORDER:
            low, high = (domain[0], domain[-1]) if isinstance(domain, range) else (min(domain), max(domain))
            digits = [self.term(range(size), is_hidden) for size in (BASE, (high - low) // BASE + 1)]
            return self.terms.total(zip((1, BASE), digits, strict=True), low)
        layer = self._last.get(key := (len(domain), is_hidden))
        if not layer or len(layer.domains) == math.prod(self.terms.shape):
            layer = self._last[key] = _Layer(self.first + len(self.layers), *key)
            self.terms.tables[layer.number] = layer.order
            self.layers.append(layer)
        row, column = divmod(len(layer.domains), self.terms.shape[1])
        layer.domains.append(tuple(sorted(domain)))
        return function_of(self.terms, self.terms.line((layer.number, row, column, None)), layer.domains[-1])

    def constraints(self) -> Iterator[Constraint]:
        """A layer's symbols are its variables' values if those are alike, and else their ranks."""
        from qcpmodel.constraints.layers import Layer
        from qcpmodel.constraints.quotas import FreeShape

        height, width = self.terms.shape
        for layer in self.layers:
            symbols = layer.domains[0] if len(set(layer.domains)) == 1 else tuple(range(1, layer.order + 1))
            cells = [None] * len(layer.domains) + [symbols[0]] * (height * width - len(layer.domains))
            rows = tuple(tuple(cells[at : at + width]) for at in range(0, len(cells), width))
            name = f"{'hidden' if layer.is_hidden else 'rest'}{layer.number}"
            yield Layer(name, symbols, rows, (FreeShape(),), layer.is_hidden)
