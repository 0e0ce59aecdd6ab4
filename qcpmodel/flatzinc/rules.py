"""A condition or the objective of a MiniZinc model, as a constraint and its rule."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from qcpmodel.base.errors import InputError
from qcpmodel.flatzinc.wording import Alphabets, TooLong, Wording
from qcpmodel.model.labels import Labels
from qcpmodel.model.objective import MILLION
from qcpmodel.model.rule import Constraint, Rule, TermRule
from qcpmodel.terms.terms import Term, conjuncts_of, lines_in
from qcpmodel.terms.valuation import Valuation
from qcpmodel.verifier.claim import Claim

# Parts of a term: in a message, and in a spec.
MOST_SHOWN, MOST_WRITTEN = 200, 50_000
CELLS_NAMED = 6
_valuations = WeakKeyDictionary[Claim, Valuation]()


def valuation_of(claim: Claim) -> Valuation:
    """All rules share one, as their terms have parts in common."""
    if claim not in _valuations:
        _valuations[claim] = Valuation(claim.layers)
    return _valuations[claim]


@dataclass(frozen=True, repr=False)
class Translated(Constraint):
    verb: str  # "require" or "minimize"
    term: Term = field(repr=False)
    alphabets: Alphabets = field(repr=False, compare=False)
    shape: tuple[int, int] = field(repr=False)

    def statement(self) -> str:
        try:
            return self._text(MOST_SHOWN)
        except TooLong:
            return f"{self.verb} (a long expression on {len(lines_in(self.term))} cells)"

    def source(self, labels: Labels) -> str:
        try:
            return self._text(MOST_WRITTEN)
        except TooLong:
            raise InputError(f"a spec cannot hold `{self}`") from None

    def rule(self, labels: Labels) -> Rule:
        if (labels.symbols, labels.shape) != (self.alphabets[0][1], self.shape):
            raise InputError("the rules of a MiniZinc model go only with its own symbols and shape")
        read = frozenset(line.data[0] for line in lines_in(self.term) if line.data[0])
        if self.verb == "minimize":
            return _Rule(self, cost_terms=((MILLION, self.term),), layers_read=read)
        return _Rule(self, conditions=conjuncts_of(self.term), layers_read=read)

    def _text(self, most: int) -> str:
        wording = Wording(self.alphabets, most)
        return f"{self.verb} {(wording.condition if self.verb == 'require' else wording.number)(self.term)}"


@dataclass(eq=False, repr=False)
class _Rule(TermRule):
    @property
    def cell_level(self) -> bool:  # type: ignore[override]
        return not self.conditions

    def violations(self, claim: Claim) -> Iterator[str]:
        for term in self.conditions:
            if not valuation_of(claim)[term]:
                cells = [line.data[1:3] for line in lines_in(term) if line.data[::3] == (0, None)]
                yield claim.holds(*sorted(cells)) if 0 < len(cells) <= CELLS_NAMED else "a condition is false"

    def cost(self, claim: Claim) -> int:
        return sum(factor * valuation_of(claim)[term] for factor, term in self.cost_terms)
