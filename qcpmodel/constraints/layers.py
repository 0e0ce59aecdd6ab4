"""A further grid of unknowns on the same rows and columns, with the statements that bind only it."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from textwrap import indent

from qcpmodel.base.errors import InputError, quoted
from qcpmodel.base.limits import check_table_size
from qcpmodel.constraints.syntax import block_text, statement
from qcpmodel.model.instance import Instance, resolved
from qcpmodel.model.labels import Label, Labels, distinct_labels, rows_of, spelt
from qcpmodel.model.rule import Constraint, Rule, Symmetry, TermRule, common_symmetry, error_in
from qcpmodel.model.shape import sides_of
from qcpmodel.model.sketch import Sketch
from qcpmodel.terms.terms import Addend, Terms
from qcpmodel.verifier.claim import Claim

# Functions and words of the rule language, and the headers of a table with a line for each cell.
RESERVED = re.compile(
    r"cells?|(?:row|column)(?:s|_of)?|symbols?|order|mate[0-9]*|pairs|rank|abs|sum|count|min|max|all|any|"
    r"distinct|different|and|or|not|implies|if|else|for|in|end|file|completion|replicate|plot|treatment",
    re.I,
)


def is_free_name(name: str) -> bool:
    return name.isidentifier() and not RESERVED.fullmatch(name)


# Without its `end`, such a line is more likely the title of a grid.
@statement("layer second, the statements that bind it, then end", r"[ \t]++\w++(?s:.*?)\n\s*+end\b")
@dataclass(frozen=True, repr=False)
class Layer(Constraint):
    name: str
    symbols: tuple[Label, ...] | None = None  # if they are not those of the first grid
    cells: tuple[tuple[Label | None, ...], ...] = ()  # if some are given
    constraints: tuple[Constraint, ...] = ()
    is_hidden: bool = False

    def statement(self) -> str:
        return f"layer {self.name}"

    def source(self, labels: Labels) -> str:
        own = self.labels(labels)
        if self.is_hidden:
            doubt = f"a spec cannot hide layer {self.name}, so each way to fill it counts"
            warnings.warn(doubt, stacklevel=1)
        lines = [" ".join(["symbols", *map(spelt, self.symbols)])] if self.symbols else []
        lines += [each.source(own) for each in self.constraints]
        lines += [block_text("grid", self.cells)] if self.cells else []
        return "\n".join([self.statement(), *(indent(line, "  ") for line in lines), "end"])

    def labels(self, first: Labels) -> Labels:
        """Returns its own, from those of the first grid."""
        if not is_free_name(self.name):
            cause = f"{quoted(self.name)} has a meaning already; choose another name"
            raise InputError(cause, label=self.name)
        symbols, is_table = self.symbols or first.symbols, "table" in sides_of(self.constraints)
        if len(symbols) != max(first.shape) and not is_table:
            cause = f"a Latin layer of {rows_of(*first.shape)} has {max(first.shape)} symbols"
            raise InputError(f"{cause}, not {len(symbols)}; if they may repeat, add `table` to its block")
        check_table_size(*first.shape, len(symbols))
        symbols = distinct_labels("symbols", symbols, len(symbols))
        return Labels(symbols, first.rows, first.columns, is_table=is_table, name=self.name)

    def rule(self, labels: Labels) -> Rule:
        cells = [list(row) for row in self.cells] or [[None] * len(labels.columns) for _ in labels.rows]
        if mismatch := labels.shape_mismatch(cells, f"the grid of layer {self.name}"):
            raise InputError(mismatch)
        layer = replace(resolved(self.labels(labels), cells, self.constraints), is_hidden=self.is_hidden)
        # Renaming the first grid's symbols leaves a layer alone. Its lines move along with that grid's.
        symmetry = Symmetry.SYMBOLS
        if not layer.is_table and not self.cells:
            symmetry |= common_symmetry(layer.rules) & (Symmetry.ROWS | Symmetry.COLUMNS)
        if Symmetry.ROWS | Symmetry.COLUMNS in symmetry:
            symmetry |= Symmetry.ELEMENTS
        captions = (
            f"layer {self.name} is the next entry in each cell",
            *(f"{self.name}: {each}" for each in self.constraints),
        )
        return Layered(self, layer=layer, symmetry=symmetry, sketch=Sketch(captions=captions))


class Layered(TermRule):
    """The verifier, lowering and the exports each go through the layers, and so meet its rules."""

    is_algebraic = True

    @classmethod
    def settled(cls, rules: list[Rule], labels: Labels) -> list[Rule]:
        """A layer's costs become terms, once its number is known."""
        names, settled, mates = set[str](), list(rules), sum(rule.mates or 0 for rule in rules)
        for at, rule in enumerate(rules):
            if rule.layer:
                if rule.layer.name.lower() in names:
                    raise error_in(rule.constraint, f"there is a layer {quoted(rule.layer.name)} already")
                names.add(rule.layer.name.lower())
                settled[at] = replace(rule, cost_terms=tuple(_cost_terms(rule.layer, mates + len(names))))
        return settled

    def violations(self, claim: Claim) -> Iterator[str]:
        return iter(())

    def cost(self, claim: Claim) -> int:
        return 0


def _cost_terms(layer: Instance, number: int) -> Iterator[Addend]:
    terms = Terms(*layer.shape, {number: layer.order} if layer.is_table else {})
    for rule in layer.rules:
        yield from rule.cost_terms
        for row, column, symbol, amount in [] if rule.coefficients is None else rule.coefficients.tolist():
            yield amount, terms.among(terms.line((number, row, column, None)), range(symbol + 1, symbol + 2))
