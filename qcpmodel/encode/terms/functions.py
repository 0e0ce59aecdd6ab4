"""Terms as cost functions. A table has an axis for each atom: a term on one line, or a sum of such terms.

So `abs(a - b) > 1` needs twice the order in entries, and a wish on how many of seven cells are nights needs eight.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qcpmodel.model.cancellation import checkpoint
from qcpmodel.model.cost_functions import PAST_ANY_TABLE, CostFunctions
from qcpmodel.model.lists import Lists
from qcpmodel.model.tabulation import Numbers, Tables, tabulated
from qcpmodel.model.terms import Term, addends_of, lines_in

LARGEST_TABLE = 2**18  # entries; those of three cells fit up to order 64
MOST_ENTRIES = 2**23  # in all tables

Atoms = dict[Term, Sequence[int]]  # with their values


class _Form(NamedTuple):
    first_entry: int
    last_entry: int
    first_steps: list[int]  # for each line


class Tabulator:
    def __init__(self, order: int) -> None:
        self.order, self.tables = order, Tables()
        self.forms: dict[Hashable, _Form | None] = {}
        self.entries: dict[Hashable, tuple[int, int]] = {}
        self.first_steps: dict[bytes, int] = {}
        self.classes: dict[int, tuple[tuple[int, ...], Numbers]] = {}
        self.own_tables, self.size = [np.zeros(0)], 0
        self.added: list[tuple[_Form, Sequence[Term], int]] = []

    def add(self, term: Term, factor: int = 0) -> bool:
        """Without a factor it is a condition that must hold. False if it would need too large a table."""
        checkpoint()
        sign, lines = (factor > 0) - (factor < 0), term.lines or lines_in(term)
        key = (self.tables.shape(term) if term.lines else term), sign
        if key not in self.forms:
            self.forms[key] = self._form(term, lines, sign) if len(lines) <= 2 * self.order**2 else None
        if not (form := self.forms[key]) or any(line.data[0] for line in lines):
            return False
        self.added.append((form, lines, abs(factor)))
        return True

    def functions(self) -> CostFunctions:
        return CostFunctions(
            Lists.of([[_number(line, self.order) for line in lines] for _, lines, _ in self.added]),
            np.array([first for form, _, _ in self.added for first in form.first_steps], dtype=np.int32),
            np.array([form.first_entry for form, _, _ in self.added], dtype=np.int32),
            np.array([form.last_entry for form, _, _ in self.added], dtype=np.int32),
            np.array([weight for _, _, weight in self.added], dtype=np.float64),
            np.frombuffer(b"".join(self.first_steps), dtype=np.int64),
            np.concatenate(self.own_tables, dtype=np.float32),
        )

    def _form(self, term: Term, lines: Sequence[Term], sign: int) -> _Form | None:
        atoms: Atoms = {}
        key = self._described(term, atoms, {})
        if math.prod(line.high + 1 - line.low for line in lines) < _size(atoms):
            atoms = {line: self._classes(line)[0] for line in lines}
            key = self._described(term, atoms, {})
        if (key, sign) not in self.entries:
            if _size(atoms) > min(LARGEST_TABLE, MOST_ENTRIES - self.size):
                return None
            self.entries[key, sign] = self._stored(tabulated(term, atoms).ravel(), sign)
        steps = self._steps(atoms)
        return _Form(*self.entries[key, sign], [self._first_step(line, steps[line]) for line in lines])

    def _described(self, term: Term, atoms: Atoms, seen: dict[Term, int]) -> Hashable:
        """The same for terms with the same table. It adds the atoms that it meets."""
        if term in seen:
            return seen[term]
        seen[term] = len(seen)
        if term.op == "constant":
            return term.op, term.low
        if (
            term not in atoms
            and not (term.only_line and term.only_line in atoms)
            and (own := self._as_atom(term))
        ):
            atoms[term] = own
        if term in atoms:
            return list(atoms).index(term), atoms[term]
        return (
            term.op,
            term.data,
            term.parts[0].low,
            *(self._described(part, atoms, seen) for part in term.parts),
        )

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
        if (shape := self.tables.shape(term)) not in self.classes:
            values, places = np.unique(self.tables.of(term), return_inverse=True)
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
                steps[part.only_line] += stride * (factor * self.tables.of(part) - least)
        return steps

    def _first_step(self, line: Term, steps: Numbers) -> int:
        # The walk fills a rectangle's whole frame, so a short line lacks the symbols that lie beyond its end.
        own = np.concatenate(
            [[PAST_ANY_TABLE], steps[1 - line.low :], np.full(self.order - line.high, steps[0])]
        )
        return self.first_steps.setdefault(own.tobytes(), len(self.first_steps) * len(own))

    def _stored(self, table: Numbers, sign: int) -> tuple[int, int]:
        costs = sign * table - (sign * table).min() if sign else 1 - table
        self.own_tables.append(np.append(costs, costs.mean() if sign else 0))
        first, self.size = self.size, self.size + len(costs) + 1
        return first, self.size - 1


def _size(atoms: Atoms) -> int:
    return math.prod(map(len, atoms.values()))


def _number(line: Term, order: int) -> int:
    _, row, column, symbol = line.data
    if symbol is None:
        return int(row * order + column)
    return int((order + column) * order + symbol if row is None else (2 * order + symbol) * order + row)
