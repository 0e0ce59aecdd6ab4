"""Patterns: a few comparisons of words, whose letters range over all the elements of a square.

A law forbids the pattern in which its sides differ. An intercalate is a pattern too.
"""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple


class Letter(NamedTuple):
    name: Hashable


class Product(NamedTuple):
    """With "*" it is a symbol, with "\\" a column and with "/" a row: in a*b = c, b is a\\c and a is c/b."""

    left: "Word"
    operator: str
    right: "Word"

    def triple(self, value: object) -> tuple[Any, Any, Any]:
        """Returns the row, the column and the symbol, of which one is the product's own value."""
        left, operator, right = self
        return {"*": (left, right, value), "\\": (left, value, right), "/": (value, right, left)}[operator]


Word = Letter | Product | int  # a number is an element, from 0
Test = tuple[Word, str, Word]  # its relation is one of = != < <=


class Pattern(NamedTuple):
    """A match gives each letter a value, so that all the tests hold. Unless it costs, it is forbidden."""

    letters: tuple[Letter, ...]
    tests: tuple[Test, ...]
    is_required: bool = False  # so that there must be a match
    weight: int = 0  # of each match, in millionths

    @property
    def parts(self) -> list[Word]:
        return [part for left, _, right in self.tests for side in (left, right) for part in parts_of(side)]

    @property
    def products(self) -> list[Product]:
        return [part for part in self.parts if isinstance(part, Product)]

    @property
    def constants(self) -> set[int]:
        return {part for part in self.parts if isinstance(part, int)}

    @property
    def is_nested(self) -> bool:
        return any(isinstance(part, Product) for product in self.products for part in product)

    @property
    def is_equation(self) -> bool:
        """Whether it says that two words are always equal, or that they are not."""
        return [relation for _, relation, _ in self.tests] == ["!="] and not self.weight


def parts_of(word: Word) -> Iterator[Word]:
    """Yields the word and all within it, each after its own parts."""
    if isinstance(word, Product):
        yield from parts_of(word.left)
        yield from parts_of(word.right)
    yield word
