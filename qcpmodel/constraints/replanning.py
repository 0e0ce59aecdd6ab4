"""An earlier plan, from which each change costs something, and the cells that must stay as they are in it."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qcpmodel.base.errors import InputError, quoted, suggestion
from qcpmodel.base.numerals import whole
from qcpmodel.constraints.cells import Domains
from qcpmodel.constraints.costs import Coefficients
from qcpmodel.constraints.syntax import CELLS_FOLLOW, Sheet, as_cells, block_text, cell_text, statement
from qcpmodel.model.labels import HOLE, NO_SYMBOL, Cell, Label, Labels, Place, as_number
from qcpmodel.model.objective import millionths
from qcpmodel.model.rule import Change, Constraint, Remark, Rule, checked_by, error_in
from qcpmodel.terms.terms import ALWAYS
from qcpmodel.verifier.claim import Claim

Entry = tuple[Label, Label, Label]  # a row, a column and a symbol


@dataclass(frozen=True, repr=False)
class Near(Constraint):
    entries: tuple[Entry, ...]
    weight: float = checked_by(as_number)

    def statement(self) -> str:
        return f"near a plan, with weight {self.weight}"

    def source(self, labels: Labels) -> str:
        return block_text(f"near weight {self.weight}", self.entries)

    def rule(self, labels: Labels) -> Rule:
        if self.weight <= 0:
            raise InputError(f"a change must cost more than 0, not {self.weight}")
        rows = _matched([row for row, _, _ in self.entries], labels.rows)
        columns = _matched([column for _, column, _ in self.entries], labels.columns)
        [symbols] = labels.positions([[symbol for _, _, symbol in self.entries]])
        plan = {}
        for (row, column, label), symbol in zip(self.entries, symbols, strict=True):
            if row not in rows or column not in columns or symbol == HOLE:
                continue
            if symbol == NO_SYMBOL:
                cause = f"the plan has {quoted(label)} in cell {labels.cell_name(rows[row], columns[column])}"
                raise InputError(
                    f"{cause}, which is no symbol{suggestion(label, labels.symbols) or ': empty it'}"
                )
            plan[rows[row], columns[column]] = symbol
        if not plan:
            raise InputError("the plan has no cell in these rows and columns, which are matched by label")
        _doubt_strangers("row", [row for row, _, _ in self.entries], rows, labels.rows)
        _doubt_strangers("column", [column for _, column, _ in self.entries], columns, labels.columns)
        # Each cell costs the weight, and gets it back for the plan's symbol.
        weight = int(millionths([self.weight])[0])
        refunds = np.array([(*place, symbol, -weight) for place, symbol in plan.items()], dtype=np.int64)
        return Changes(self, plan, weight, coefficients=refunds, cost_terms=((weight * len(plan), ALWAYS),))


@statement('near "plan.csv" weight 2', r"""[ \t]++(?:"|weight[ \t]++[0-9]|\S+\.\w+[ \t]*+(?:weight|#|$))""")
def _near(*arguments: Any) -> Constraint:
    """The plan is a file before the weight, or a block after it."""
    weight: Any = next((each for each in arguments if isinstance(each, str)), 1)
    [plan] = [each for each in arguments if each is not weight]
    entries: Any = plan.entries if isinstance(plan, Sheet) else plan
    for number, entry in enumerate(entries):
        if len(entry) != 3:
            raise InputError(f"this is no row, column and symbol of a plan: {quoted(entry)}", row=number)
    return Near(tuple((row, column, symbol) for row, column, symbol in entries), weight)


def _matched(own: Iterable[Label], labels: Sequence[Label]) -> dict[Label, int]:
    """Returns the positions of the plan's lines. One without labels must have as many, and goes in order."""
    position, own = {str(whole(label)): at for at, label in enumerate(labels)}, list(dict.fromkeys(own))
    found = {label: position[key] for label in own if (key := str(whole(label))) in position}
    is_unlabelled = not found and own == list(range(1, len(labels) + 1))
    return dict(zip(own, range(len(own)), strict=True)) if is_unlabelled else found


def _doubt_strangers(kind: str, own: list[Label], found: dict[Label, int], labels: Sequence[Label]) -> None:
    """With a line left over on each side, one label may be misspelt."""
    stranger = next((label for label in own if label not in found), None)
    if stranger is not None and (free := set(range(len(labels))) - set(found.values())):
        cause = f"the plan's {kind} {quoted(stranger)} is left aside"
        warnings.warn(f"{cause}, and it has none for {quoted(labels[min(free)])}", stacklevel=1)


@dataclass(eq=False, repr=False)
class Changes(Coefficients):
    plan: dict[Place, int]
    weight: int

    @classmethod
    def settled(cls, rules: list[Rule], labels: Labels) -> list[Rule]:
        for second in [rule for rule in rules if isinstance(rule, Changes)][1:]:
            raise error_in(second.constraint, "`near` is stated more than once")
        return rules

    def planned(self) -> dict[Place, int]:
        return self.plan

    def cost(self, claim: Claim) -> int:
        return self.weight * len(list(self.changes(claim)))

    def changes(self, claim: Claim) -> Iterator[Change]:
        rows, columns, symbols = claim.labels.rows, claim.labels.columns, claim.labels.symbols
        for (row, column), old in self.plan.items():
            if (new := claim[row, column]) != old:
                change: Change = {
                    "row": rows[row],
                    "column": columns[column],
                    "from": symbols[old],
                    "to": symbols[new],
                }
                if claim.labels.name:
                    change["layer"] = claim.labels.name
                yield change


@statement("keep (*, 1..3) (2, 4)", CELLS_FOLLOW)
@dataclass(frozen=True, repr=False)
class Keep(Constraint):
    cells: Iterable[Cell] = checked_by(as_cells)

    def statement(self) -> str:
        return f"keep {cell_text(*self.cells)}"

    def rule(self, labels: Labels) -> Rule:
        return Kept(self, labels.places(self.cells))


@dataclass(eq=False, repr=False)
class Kept(Remark):
    places: list[Place]

    @classmethod
    def settled(cls, rules: list[Rule], labels: Labels) -> list[Rule]:
        plan = {place: symbol for rule in rules for place, symbol in rule.planned().items()}
        return [rule.restricting(plan) if isinstance(rule, Kept) else rule for rule in rules]

    def restricting(self, plan: dict[Place, int]) -> Rule:
        if not (allowed := {place: [plan[place]] for place in self.places if place in plan}):
            cause = "the plan has none of these cells" if plan else "there is no plan: state it with `near`"
            raise error_in(self.constraint, f"`{self.constraint}` keeps nothing, as {cause}")
        return Domains(self.constraint, allowed)
