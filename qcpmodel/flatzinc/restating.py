"""States what is left of a model as constraints: by keyword where there is one, as engines look for those."""

from collections.abc import Iterator

from qcpmodel.constraints import CellIn, Height, Idempotent, Mates, MateSymbols, Symmetric, Width
from qcpmodel.constraints.layers import Layer, is_free_name
from qcpmodel.constraints.quotas import FreeShape
from qcpmodel.flatzinc.definitions import Condition
from qcpmodel.flatzinc.frame import Frame
from qcpmodel.flatzinc.identities import identities
from qcpmodel.flatzinc.pairs import are_mates, completeness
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
        layers: list[tuple[str, tuple[Label, ...]]],
        cells: LabelRows,
        conditions: list[Condition],
    ) -> None:
        """`layers` has the array's name and the symbols of each grid after the first."""
        self.frame, self.labels, self.layers = frame, labels, layers
        self.cells, self.conditions = cells, conditions

    def constraints(self, areas: list[Constraint], cost: Term | None) -> list[Constraint]:
        frame, outline = self.frame, [*self._outline(), *self.frame.spares.constraints()]
        named = [(each.name, each.symbols or ()) for each in outline if isinstance(each, Layer)]
        mates = [("", symbols) for _, symbols in self.layers] if Mates(len(self.layers)) in outline else []
        alphabets = (("", self.labels.symbols), *mates, *named)
        outline += [*(() if frame.is_table else self._clashes()), *areas]
        algebra = [*self._mirror()]
        # An identity goes by label where the symbols are the rows' numbers in another order.
        if self.labels.is_square and self.labels.operands[0] == list(range(frame.order)):
            algebra += identities(frame, self.conditions)
            algebra = [*self._idempotence(), *algebra] if algebra else []
        algebra += () if frame.is_table else completeness(frame, self.conditions)
        terms = [condition.term for condition in self.conditions]
        for spot in (spot for spot in frame.givens if spot[0]):
            terms.append(frame.terms.compare(frame.line(spot), "=", frame.ranks[spot]))
        stated = [("require", term) for term in dict.fromkeys(terms)] + ([("minimize", cost)] if cost else [])
        return [*outline, *algebra, *(Translated(*each, alphabets, frame.shape) for each in stated)]

    def _outline(self) -> Iterator[Constraint]:
        height, width = self.frame.shape
        if self.frame.is_table:
            yield FreeShape()
        elif height != width:
            yield Height(height) if height < width else Width(width)
        names, alphabets = [name.lower() for name, _ in self.layers], [symbols for _, symbols in self.layers]
        if alphabets and are_mates(self.frame, self.conditions):
            yield Mates(len(alphabets))
            yield from map(MateSymbols, alphabets if {*alphabets} != {self.labels.symbols} else ())
            return
        for number, (name, symbols) in enumerate(self.layers, 1):
            is_usable = is_free_name(name) and names.count(name.lower()) == 1 and not name[-1].isdigit()
            yield Layer(name if is_usable else f"square{number}", symbols)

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
