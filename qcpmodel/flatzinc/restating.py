"""States what is left of a model as constraints: by keyword where there is one, as engines look for those."""

from collections.abc import Iterator

from qcpmodel.constraints import CellIn, Height, Idempotent, Mates, MateSymbols, Symmetric, Width
from qcpmodel.flatzinc.definitions import Condition
from qcpmodel.flatzinc.frame import Frame
from qcpmodel.flatzinc.identities import identities
from qcpmodel.flatzinc.pairs import completeness
from qcpmodel.flatzinc.rules import Translated
from qcpmodel.model.labels import Label, LabelRows, Labels
from qcpmodel.model.rule import Constraint
from qcpmodel.terms.terms import Term


class Restatement:
    """A rule that takes the place of a given or a condition removes it from `cells` or `conditions`."""

    def __init__(
        self,
        frame: Frame,
        labels: Labels,
        alphabets: tuple[tuple[Label, ...], ...],
        cells: LabelRows,
        conditions: list[Condition],
    ) -> None:
        self.frame, self.labels, self.alphabets = frame, labels, alphabets
        self.cells, self.conditions = cells, conditions

    def constraints(self, areas: list[Constraint], cost: Term | None) -> list[Constraint]:
        frame, outline = self.frame, [*self._outline(), *self._clashes(), *areas]
        algebra = [*self._mirror()]
        # An identity goes by label where the symbols are the rows' numbers in another order.
        if self.labels.is_square and self.labels.operands[0] == list(range(frame.order)):
            algebra += identities(frame, self.conditions)
            algebra = [*self._idempotence(), *algebra] if algebra else []
        algebra += completeness(frame, self.conditions)
        terms = [condition.term for condition in self.conditions]
        for spot in (spot for spot in frame.givens if spot[0]):
            terms.append(frame.terms.compare(frame.line(spot), "=", frame.ranks[spot]))
        stated = [("require", term) for term in dict.fromkeys(terms)] + ([("minimize", cost)] if cost else [])
        return [*outline, *algebra, *(Translated(*each, self.alphabets, frame.shape) for each in stated)]

    def _outline(self) -> Iterator[Constraint]:
        height, width = self.frame.shape
        if height != width:
            yield Height(height) if height < width else Width(width)
        if mates := self.alphabets[1:]:
            yield Mates(len(mates))
            yield from map(MateSymbols, mates if len(set(self.alphabets)) > 1 else ())

    def _clashes(self) -> Iterator[Constraint]:
        """A problem cannot have a symbol given twice in a line, so the second becomes a rule."""
        taken = set[tuple[str, int, int]]()
        for (layer, row, column), rank in self.frame.givens.items():
            lines = {("row", row, rank), ("column", column, rank)}
            if not layer and taken.isdisjoint(lines):
                taken |= lines
            elif not layer:
                self.cells[row][column] = None
                yield CellIn((row + 1, column + 1), [self.labels.symbols[rank - 1]])

    def _mirror(self) -> Iterator[Constraint]:
        """MiniZinc gives equal cells one variable. Those that no mirror accounts for get a condition."""
        frame, ranks, copies = self.frame, self.frame.ranks, self.frame.copies
        is_candidate = self.labels.is_square and any(not layer for layer, _, _ in copies)
        if is_candidate and all(ranks[0, i, j] is ranks[0, j, i] for i, j in self.labels.all_places):
            yield Symmetric()
            copies = [(layer, i, j) for layer, i, j in copies if layer or i <= j]
        self.conditions += [Condition(frame.terms.compare(frame.line(at), "=", ranks[at])) for at in copies]

    def _idempotence(self) -> Iterator[Constraint]:
        """As a rule rather than as givens, it leaves the elements interchangeable."""
        symbols = self.labels.symbols
        if self.cells == [[own if own == other else None for other in symbols] for own in symbols]:
            self.cells = [[None] * len(symbols) for _ in symbols]
            yield Idempotent()
