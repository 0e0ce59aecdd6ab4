"""Recognises quasigroup identities among the equations that MiniZinc has written out, case by case."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product
from string import ascii_lowercase
from typing import Any

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.limits import MAX_NESTING
from qcpmodel.constraints.identity import Equation
from qcpmodel.flatzinc.definitions import Condition
from qcpmodel.flatzinc.frame import Frame
from qcpmodel.model.rule import Constraint
from qcpmodel.terms.terms import Term, addends_of

# An element, from 0, or the product of two words. In an identity, a letter stands for an element.
Word = int | str | tuple["Word", "Word"]
MOST_LETTERS = 3


def identities(frame: Frame, conditions: list[Condition]) -> Iterator[Constraint]:
    """Those of a square for which the model has every case. It removes the conditions for those cases."""
    if (values := frame.grids[0].values)[-1] - values[0] >= frame.order:
        return
    words, cases = _Words(frame), dict[frozenset[Word], list[Condition]]()
    for condition in conditions:
        sides = [words.of(side) for side in condition.sides or ()]
        if len(known := frozenset(side for side in sides if side is not None)) == 2:
            cases.setdefault(known, []).append(condition)
    tried, stated = set[object](), set[frozenset[Word]]()
    for case in sorted(cases, key=_generality, reverse=True):
        letters: dict[Word, str] = {}
        left, right = (
            _generalised(side, letters) for side in sorted(case, key=lambda side: (-_size(side), str(side)))
        )
        if case in stated or (left, right) in tried or len(letters) > MOST_LETTERS:
            continue
        tried.add((left, right))
        needed = set()
        for elements in product(range(frame.order), repeat=len(letters)):
            checkpoint()
            chosen = dict(zip(letters.values(), elements, strict=True))
            if len(own := frozenset(words.case(side, chosen) for side in (left, right))) == 2:
                if own not in cases:
                    break
                needed.add(own)
        else:
            stated |= needed
            yield Equation(left, right)
    replaced = {condition for case in stated for condition in cases[case]}
    conditions[:] = [condition for condition in conditions if condition not in replaced]


def _generality(case: frozenset[Word]) -> tuple[int, int]:
    letters: dict[Word, str] = {}
    for side in case:
        _generalised(side, letters)
    return sum(map(_size, case)), len(letters)


def _size(word: Word) -> int:
    return _size(word[0]) + _size(word[1]) if isinstance(word, tuple) else 1


def _generalised(word: Word, letters: dict[Word, str]) -> Any:
    if isinstance(word, tuple):
        return _generalised(word[0], letters), _generalised(word[1], letters), "*"
    return letters.setdefault(word, ascii_lowercase[min(len(letters), MOST_LETTERS)])


class _Words:
    """Pre: the frame is a square, and its values are consecutive."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.lowest = frame, frame.grids[0].values[0]
        self.places = {value: spot[1:] for spot, value in frame.values.items() if not spot[0]}
        self.of = cache(self._word)

    def case(self, word: Word, values: Mapping[str, Word]) -> Word:
        """With these in the place of its letters."""
        if not isinstance(word, tuple):
            return values[word] if isinstance(word, str) else word
        return self._product(self.case(word[0], values), self.case(word[1], values))

    def _product(self, row: Word, column: Word) -> Word:
        """A given is its element."""
        if isinstance(row, int) and isinstance(column, int):
            value = self.frame.values[0, row, column]
            return value.low - self.lowest if value.op == "constant" else self.places[value]
        return row, column

    def _word(self, term: Term) -> Word | None:
        """If the term is the value of a word."""
        if term.op == "constant":
            return element if (element := term.low - self.lowest) in range(self.frame.order) else None
        if term in self.places:
            return self.places[term]
        if term.op != "pick":
            return None
        index, *options = term.parts
        constant, addends = addends_of(index)
        if len(addends) > 2:
            return None
        # The index as a function of one or two elements.
        factors, operands = [factor for factor, _ in addends], list[Word]()
        for factor, part in addends:
            is_cell = part.op == "line"
            operand = self.of(self.frame.terms.total([(1, part)], self.lowest - 1) if is_cell else part)
            if operand is None:
                return None
            constant += factor * (1 if is_cell else self.lowest)
            operands.append(operand)
        if not (picked := self._picked_cell(constant - index.low, factors, options)):
            return None
        word = self.case(picked, dict(zip("ab", operands, strict=False)))
        # A word spells out the parts that terms share, so its size can double with each product.
        return word if _size(word) <= MAX_NESTING else None

    def _picked_cell(self, start: int, factors: list[int], options: list[Term]) -> Word | None:
        """The product that picks the same options, with the letters a and b for what makes up the index."""
        picked = []
        for elements in product(range(self.frame.order), repeat=len(factors)):
            at = start + sum(factor * element for factor, element in zip(factors, elements, strict=True))
            if at not in range(len(options)):
                return None
            picked.append((dict(zip("ab", elements, strict=False)), self.of(options[at])))
        choices: list[Word] = [("a", "b"), ("b", "a")]
        if len(factors) == 1:
            lines = range(self.frame.order)
            choices = [*((line, "a") for line in lines), *(("a", line) for line in lines), ("a", "a")]
        fitting = (each for each in choices if all(self.case(each, own) == word for own, word in picked))
        return next(fitting, None)
