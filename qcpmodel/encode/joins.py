"""Plans the joins by which the kernel finds the matches of a pattern through one new triple.

A pattern is a few triples over shared variables. Any two coordinates of a triple give the third by one
look-up, so a join only has to try all the values of a variable where no look-up is left.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

from qcpmodel.base.lists import Lists
from qcpmodel.model.patterns import Pattern, Product, Word

# In the kernel's order.
SYMBOL, ROW, COLUMN, EACH, EQUAL, UNEQUAL, LESS, AT_MOST, ELSEWHERE, TIE, REMOVE, WITNESS, COUNT = range(13)
RELATIONS = {"=": EQUAL, "!=": UNEQUAL, "<": LESS, "<=": AT_MOST}
REGISTERS, LARGEST_ORDER = 32, 255  # in the kernel
SCRATCH = REGISTERS - 1

Variable = Any  # a letter, an element, or the name of a product's value
Triple = tuple[Variable, Variable, Variable]


def fits_a_join(pattern: Pattern, order: int) -> bool:
    variables = len(pattern.letters) + len(pattern.products) + len(pattern.constants)
    return bool(pattern.products) and variables + 3 < SCRATCH and order <= LARGEST_ORDER


def joins_of(patterns: Iterable[Pattern], order: int) -> Lists:
    """A cost's weight is the one at its own place among the patterns."""
    return Lists.of([join for at, each in enumerate(patterns) for join in _joins(each, at, order)])


def _joins(pattern: Pattern, number: int, order: int) -> Iterator[list[int]]:
    is_law = pattern.is_equation and not pattern.is_required and len(pattern.products) > 2
    triples, tests, variables = _flattened(pattern, is_law)
    for at, first in enumerate(triples):
        others = triples[:at] + triples[at + 1 :]
        if pattern.is_required:
            yield _Join(first, others, tests, variables, order).ending(WITNESS)
            return
        if pattern.weight:
            # A match that has the new triple twice counts for the earlier one.
            join = _Join(first, others, tests, variables, order, triples[:at])
            yield join.ending(COUNT, number, lines=[join.line(each, 2) for each in triples])
            continue
        for place, last in enumerate([] if is_law else others or [first]):
            join = _Join(first, others[:place] + others[place + 1 :], tests, variables, order)
            yield join.ending(REMOVE, *(join.registers[each] for each in last))
        for value in (each for each in variables if is_law and isinstance(each, str) and each not in first):
            rest = [each for each in others if value not in each]
            join = _Join(first, rest, [], [each for each in variables if each != value], order)
            lines = [join.line(own, own.index(value)) for own in others if value in own]
            yield join.ending(TIE, lines=lines)


def _flattened(pattern: Pattern, is_law: bool) -> tuple[list[Triple], list[Triple], list[Variable]]:
    """Returns the triples, the tests that are left, and the variables. Equal words get one variable.

    In a law those are only its two sides, so that each value links exactly two triples.
    """
    triples, tests, numbers, made = list[Triple](), list[Triple](), count(), dict[Word, Variable]()

    def variable(word: Word, value: Variable = None) -> Variable:
        if not isinstance(word, Product):
            return word
        if is_law or word not in made:
            own = made[word] = f"value {next(numbers)}" if value is None else value
            triples.append(Product(variable(word.left), word.operator, variable(word.right)).triple(own))
            return own
        return made[word]

    for left, relation, right in pattern.tests:
        if are_equal := is_law or relation == "=":
            left, right = sorted((left, right), key=lambda side: isinstance(side, Product))
        one = variable(left)
        other = variable(right, one if are_equal else None)
        if not (are_equal and one == other):
            tests.append((one, RELATIONS[relation], other))
    used = [*(each for triple in triples for each in triple), *(each for test in tests for each in test[::2])]
    return triples, tests, list(dict.fromkeys([*pattern.letters, *used]))


class _Join:
    def __init__(
        self,
        first: Triple,
        triples: list[Triple],
        tests: list[Triple],
        variables: list[Variable],
        order: int,
        earlier: Sequence[Triple] = (),
    ) -> None:
        self.steps, self.registers = list[int](), dict[Variable, int]()
        self.triples, self.tests, self.free = list(triples), list(tests), count(3)
        for element in (each for each in variables if isinstance(each, int)):
            self._add(EACH, element, element, self._bind(element))
        for register, each in enumerate(first):
            if self.registers.setdefault(each, register) != register:
                self._add(EQUAL, self.registers[each], register)
        self._look_up()
        while unbound := [each for each in variables if each not in self.registers]:
            best = next((each for each in unbound if self._reach(each) >= len(variables)), None)
            self._add(EACH, 0, order - 1, self._bind(best or max(unbound, key=self._reach)))
            self._look_up()
        for row, column, _ in earlier:
            self._add(ELSEWHERE, self.registers[row], self.registers[column])

    def ending(self, meaning: int, *operands: int, lines: Sequence[tuple[int, ...]] = ()) -> list[int]:
        for step in [(meaning, *operands), *lines]:
            self._add(*step)
        return self.steps

    def line(self, triple: Triple, axis: int) -> tuple[int, int, int]:
        """Returns the look-up of one coordinate by the other two."""
        return (ROW, COLUMN, SYMBOL)[axis], self.registers[triple[axis - 2]], self.registers[triple[axis - 1]]

    def _add(self, operation: int, x: int = 0, y: int = 0, z: int = 0) -> None:
        self.steps += [operation, x, y, z]

    def _bind(self, variable: Variable) -> int:
        return self.registers.setdefault(variable, next(self.free))

    def _look_up(self) -> None:
        """Makes all the tests and look-ups that it can, and first those that only drop matches."""
        known = self.registers
        while True:
            for test in [test for test in self.tests if test[0] in known and test[2] in known]:
                self.tests.remove(test)
                self._add(test[1], known[test[0]], known[test[2]])
            counts = [(a in known) + (b in known) + (c in known) for a, b, c in self.triples]
            if max(counts, default=0) < 2:
                return
            triple = self.triples.pop(counts.index(max(counts)))
            axis = next((axis for axis in range(2) if triple[axis] not in known), 2)
            line = self.line(triple, axis)
            if triple[axis] in known:
                self._add(*line, SCRATCH)
                self._add(EQUAL, SCRATCH, known[triple[axis]])
            else:
                self._add(*line, self._bind(triple[axis]))

    def _reach(self, variable: Variable) -> int:
        """Returns how many variables would be known with it."""
        known = {variable, *self.registers}
        while new := [
            (a, b, c) for a, b, c in self.triples if (a in known) + (b in known) + (c in known) == 2
        ]:
            known.update(*new)
        return len(known)
