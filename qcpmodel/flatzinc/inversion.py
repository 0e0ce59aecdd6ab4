"""Defines a variable that no one constraint defines, if a table of a few shows that it has only one value.

MiniZinc makes such variables for an index that may be out of range, for a divisor, and for `if`.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from qcpmodel.flatzinc.definitions import Definitions, inputs_of, meaning, result_of, stand_in
from qcpmodel.flatzinc.flat_model import Atom, Call
from qcpmodel.flatzinc.predicates import clamped
from qcpmodel.terms.tabulation import Numbers, tabulated
from qcpmodel.terms.terms import ALWAYS, Term, Terms, lines_in

LARGEST_TABLE = 2**20
MOST_DERIVED = 100  # variables that follow from the one in question


def only_value(definitions: Definitions, name: str) -> Term | None:
    if len(definitions.form.domains[name]) > LARGEST_TABLE:
        return None
    return _Inversion(definitions, name, False).term() or _Inversion(definitions, name, True).term()


class _Inversion:
    """Known variables are axes of the table. If it `unfolds`, a comparison gives way to what it compares."""

    def __init__(self, definitions: Definitions, name: str, unfolds: bool) -> None:
        self.definitions, self.unfolds, self.terms = definitions, unfolds, Terms(1, 1)
        self.values = sorted(definitions.form.domains[name])
        self.unknown = stand_in(name, self.values[0], self.values[-1])
        self.local: dict[str, Term] = {name: self.unknown}

    def term(self) -> Term | None:
        axes: dict[Term, Sequence[int]] = {self.unknown: self.values}
        holds = np.ones(len(self.values), dtype=bool)
        for condition, inputs in sorted(self._conditions(), key=lambda pair: len(pair[1])):
            wider = axes | {each: range(each.low, each.high + 1) for each in inputs if each not in axes}
            if math.prod(map(len, wider.values())) > LARGEST_TABLE or len(wider) > LARGEST_TABLE.bit_length():
                continue
            holds = holds.reshape(holds.shape + (1,) * (len(wider) - len(axes)))
            holds, axes = holds & (tabulated(condition, wider) == 1), wider
            if (holds.sum(axis=0) <= 1).all():
                table = np.array(self.values)[holds.argmax(axis=0)]
                return self._function(np.asarray(table), np.asarray(holds.any(axis=0)), list(axes)[1:])
        return None

    def _conditions(self) -> list[tuple[Term, list[Term]]]:
        """Those on the variable and known ones alone, each with the variables that it reads."""
        definitions, conditions = self.definitions, []
        derived, read = list(self.local), set[int]()
        for name in derived:
            for at in definitions.uses[name]:
                if at in read or at not in definitions.unknowns:
                    continue
                call, missing = definitions.form.calls[at], definitions.unknowns[at].difference(derived)
                result = result_of(call)
                if not missing:
                    conditions.append(self._condition(call))
                elif missing == {result} and result not in inputs_of(call) and len(derived) < MOST_DERIVED:
                    self.local[str(result)], has_value = meaning(self.terms, call, self._term)
                    derived.append(str(result))
                    conditions.append(has_value)
                else:
                    continue
                read.add(at)
        return [(each, lines_in(each)) for each in conditions if each is not ALWAYS]

    def _condition(self, call: Call) -> Term:
        if (result := result_of(call)) is None:
            condition: Term = meaning(self.terms, call, self._term)
            return condition
        value, has_value = meaning(self.terms, call, self._term)
        return self.terms.both(has_value, self.terms.compare(value, "=", self._term(result)))

    def _term(self, atom: Atom) -> Term:
        if isinstance(atom, int):
            return self.terms.constant(atom)
        if atom not in self.local:
            call = self.definitions.definers.get(atom)
            if self.unfolds and call and call.name.endswith("_reif") and len(inputs_of(call)) <= 2:
                self.local[atom] = meaning(self.terms, call, self._term)[0]
            else:
                self.local[atom] = self.definitions.bounds(atom)
        return self.local[atom]

    def _function(self, table: Numbers, matters: NDArray[np.bool_], axes: list[Term]) -> Term:
        """As a term on the cells. Where no value fits, a constraint fails, so any will do."""
        terms, wanted = self.definitions.terms, table[matters]
        if not wanted.size or (wanted == wanted[0]).all():
            return terms.constant(int(wanted[0]) if wanted.size else self.values[0])
        for axis, offsets in zip(axes, list(np.indices(table.shape)), strict=True):
            if len(shifts := np.unique(wanted - np.asarray(offsets)[matters] - axis.low)) == 1:
                return terms.total([(1, self.definitions.known[axis.data])], int(shifts[0]))
        at = int(np.argmin(table.shape))
        axis, rest = axes[at], axes[:at] + axes[at + 1 :]
        slices = zip(np.moveaxis(table, at, 0), np.moveaxis(matters, at, 0), strict=True)
        options = [self._function(np.asarray(own), np.asarray(mask), rest) for own, mask in slices]
        index = clamped(terms, self.definitions.known[axis.data], axis.low, axis.high)
        return terms.pick(index, options[index.low - axis.low : index.high + 1 - axis.low])
