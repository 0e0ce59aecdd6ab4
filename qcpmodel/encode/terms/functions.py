"""Terms as cost functions. A table has an axis for each atom: a term on one line, or a sum of such terms.

So `abs(a - b) > 1` needs twice the order in entries, and a wish on the nights among seven cells needs eight.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.errors import PastLimit
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.cost_functions import PAST_ANY_TABLE, CostFunctions, line_number
from qcpmodel.terms.tabulation import Numbers, shape_of, table_of, tabulated
from qcpmodel.terms.terms import Addend, Shape, Term, Terms, addends_of, least_of, lines_in

LARGEST_TABLE = 2**18  # entries; those of three cells fit up to order 64
MOST_ENTRIES = 2**23  # in all tables

Atoms = dict[Term, Sequence[int]]  # with their values


class _Form(NamedTuple):
    first_entry: int
    last_entry: int
    first_steps: list[int]  # for each line


class Tabulator:
    def __init__(self, order: int) -> None:
        self.order = order
        self.forms: dict[Hashable, _Form | None] = {}
        self.entries: dict[Hashable, tuple[int, int]] = {}
        self.first_steps: dict[bytes, int] = {}
        self.classes: dict[Shape, tuple[tuple[int, ...], Numbers]] = {}
        self.own_tables, self.size = [np.zeros(0)], 0
        self.added: list[tuple[_Form, Sequence[Term], int]] = []

    def add_all(self, addends: Iterable[Addend]) -> list[Addend]:
        """A factor of 0 makes a term a condition that must hold. It returns those that fit no table.

        Those on the same lines become one function, which is quicker to look up.
        """
        by_lines: dict[Hashable, list[Addend]] = defaultdict(list)
        for factor, term in addends:
            by_lines[frozenset(term.lines or [term]), bool(factor)].append((factor, term))
        left = (alike for alike in by_lines.values() if len(alike) == 1 or not self._add(*_joined(alike)))
        return [each for alike in left for each in alike if not self._add(*each)]

    def _add(self, factor: int, term: Term) -> bool:
        checkpoint()
        sign, lines = (factor > 0) - (factor < 0), term.lines or lines_in(term)
        key = (shape_of(term) if term.lines else term.shape or term), sign
        if key not in self.forms:
            self.forms[key] = self._form(term, lines, sign)
        if not (form := self.forms[key]) or any(line.data[0] for line in lines):
            return False
        self.added.append((form, lines, abs(factor)))
        return True

    def functions(self) -> CostFunctions:
        return CostFunctions(
            Lists.of([[line_number(line.data, self.order) for line in lines] for _, lines, _ in self.added]),
            np.array([first for form, _, _ in self.added for first in form.first_steps], dtype=np.int32),
            np.array([form.first_entry for form, _, _ in self.added], dtype=np.int32),
            np.array([form.last_entry for form, _, _ in self.added], dtype=np.int32),
            np.array([weight for _, _, weight in self.added], dtype=np.float64),
            np.frombuffer(b"".join(self.first_steps), dtype=np.int64),
            np.concatenate(self.own_tables, dtype=np.float32),
        )

    def _form(self, term: Term, lines: Sequence[Term], sign: int) -> _Form | None:
        atoms: Atoms = {}
        self._gather_atoms(term, atoms, set())
        if math.prod(line.high + 1 - line.low for line in lines) < _size(atoms):
            atoms = {line: self._classes(line)[0] for line in lines}
        if _size(atoms) > LARGEST_TABLE:
            return None
        key = _described(term, {atom: (place, atoms[atom]) for place, atom in enumerate(atoms)}, {})
        if (key, sign, least := least_of([(sign, term)])) not in self.entries:
            if _size(atoms) > MOST_ENTRIES - self.size:
                return None
            is_bound = not sign and term.op == "in" and not term.lines
            measured = distance(Terms(self.order, self.order), term) if is_bound else term
            table = tabulated(measured, atoms).ravel()
            costs = table if is_bound else sign * table - least if sign else 1 - table
            # A hole breaks no rule. It costs the mean, or the walk would rather leave dear cells empty.
            self.entries[key, sign, least] = self._stored(np.append(costs, costs.mean() if sign else 0))
        steps = self._steps(atoms)
        return _Form(*self.entries[key, sign, least], [self._first_step(line, steps[line]) for line in lines])

    def _gather_atoms(self, term: Term, atoms: Atoms, seen: set[Term]) -> None:
        if values := self._as_atom(term):
            atoms[term] = values
        elif term not in seen:
            seen.add(term)
            for part in term.parts:
                self._gather_atoms(part, atoms, seen)

    def _as_atom(self, term: Term) -> Sequence[int]:
        """Its values, if it is one."""
        if term.only_line:
            return self._classes(term)[0]
        is_linear = term.op == "sum" and all(part.only_line for part in term.parts)
        if is_linear and term.high - term.low < math.prod(len(self._classes(part)[0]) for part in term.parts):
            return range(term.low, term.high + 1)
        return ()

    def _classes(self, term: Term) -> tuple[tuple[int, ...], Numbers]:
        """Its values, and which of them it has for each value of its one line."""
        if (shape := shape_of(term)) not in self.classes:
            values, places = np.unique(table_of(term), return_inverse=True)
            self.classes[shape] = tuple(values.tolist()), places
        return self.classes[shape]

    def _steps(self, atoms: Atoms) -> dict[Any, Numbers]:
        steps: dict[Any, Any] = defaultdict(int)
        stride = _size(atoms)
        for atom, values in atoms.items():
            stride //= len(values)
            if atom.only_line:
                steps[atom.only_line] += stride * self._classes(atom)[1]
                continue
            for factor, part in addends_of(atom)[1]:
                least = min(factor * part.low, factor * part.high)
                steps[part.only_line] += stride * (factor * table_of(part) - least)
        return steps

    def _first_step(self, line: Term, steps: Numbers) -> int:
        # The walk fills a rectangle's whole frame, so a short line lacks the symbols that lie beyond its end.
        own = np.concatenate(
            [[PAST_ANY_TABLE], steps[1 - line.low :], np.full(self.order - line.high, steps[0])]
        )
        return self.first_steps.setdefault(own.tobytes(), len(self.first_steps) * len(own))

    def _stored(self, table: NDArray[np.float64]) -> tuple[int, int]:
        self.own_tables.append(table)
        self.size += len(table)
        return self.size - len(table), self.size - 1


def distance(terms: Terms, condition: Term) -> Term:
    """0 if it holds. A bound on a long sum is broken once for each addend that must change, as a guide."""
    if not condition.lines and condition.op == "in" and isinstance(bounds := condition.data, range):
        [total] = condition.parts
        step = max(abs(factor) * (part.high - part.low) for factor, part in addends_of(total)[1])
        above = terms.extreme("max", [total, terms.constant(bounds[-1])])
        below = terms.extreme("min", [total, terms.constant(bounds[0])])
        with suppress(PastLimit):
            gap = terms.total([(1, above), (-1, below)], step - len(bounds))
            return terms.quotient(gap, terms.constant(step))
    return terms.negation(condition)


def _described(term: Term, atoms: dict[Term, Hashable], seen: dict[Term, int]) -> Hashable:
    """The same for terms with the same table."""
    if term in atoms or term in seen:
        return atoms.get(term) or seen[term]
    seen[term] = len(seen)
    return term.op, term.data, term.low, *(_described(part, atoms, seen) for part in term.parts)


def _joined(addends: list[Addend]) -> Addend:
    """Pre: they have the same few lines."""
    factors, parts = zip(*addends, strict=True)
    if not (unit := math.gcd(*factors)):
        return 0, Term("all", parts, None, 0, 1, parts[0].lines)
    own = [(factor // unit, part) for factor, part in addends]
    low, high = least_of(own), -least_of((-factor, part) for factor, part in own)
    return unit, Term("sum", parts, (0, tuple(factor for factor, _ in own)), low, high, parts[0].lines)


def _size(atoms: Atoms) -> int:
    return math.prod(map(len, atoms.values()))
