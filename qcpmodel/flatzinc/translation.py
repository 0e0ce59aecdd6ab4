"""From a FlatZinc model to a Latin square with rules, and from a completion back to the model's variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from qcpmodel.constraints import CellIn, Height, Idempotent, Mates, MateSymbols, Symmetric, Width
from qcpmodel.flatzinc import checking
from qcpmodel.flatzinc.areas import Areas
from qcpmodel.flatzinc.definitions import Condition, Definitions
from qcpmodel.flatzinc.distinctness import Distinctness
from qcpmodel.flatzinc.flat_model import FlatModel, Refusal
from qcpmodel.flatzinc.frame import Frame
from qcpmodel.flatzinc.grids import Grid, candidate_grids
from qcpmodel.flatzinc.identities import identities
from qcpmodel.flatzinc.inversion import define_by_tables
from qcpmodel.flatzinc.normal_form import NormalForm
from qcpmodel.flatzinc.pairs import completeness, orthogonal
from qcpmodel.flatzinc.rules import Translated
from qcpmodel.model.claim import Claim
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, LabelRows, Labels
from qcpmodel.model.limits import MAX_MATES
from qcpmodel.model.rule import Constraint
from qcpmodel.model.terms import Term

NO_SQUARE = (
    "the model has no Latin square, that is, no grid with as many values as its longer side has cells, "
    "and none of them twice in a row or column"
)
Alphabets = Sequence[Sequence[Label]]


@dataclass(eq=False)
class Translation:
    model: FlatModel
    # Of the square in the model, if it has one. None if the model left nothing to search for.
    name: str | None
    labels: Labels
    cells: LabelRows
    constraints: list[Constraint]
    variables: dict[str, Term]
    _whole_rules: object = field(default=None, init=False)

    def values(self, claim: Claim) -> dict[str, int]:
        valuation = claim.valuation
        return {name: valuation[term] for name, term in self.variables.items()}

    def violations(self, instance: Instance, claim: Claim) -> Iterator[str]:
        """Against the FlatZinc itself, unless the instance has dropped a rule or given, as `explain` does."""
        if instance.rules is not self._whole_rules:
            stated = {rule.constraint for rule in instance.rules}
            if instance.symbols != self.labels.symbols or not stated.issuperset(self.constraints):
                return
            self._whole_rules = instance.rules
        rows = zip(self.cells, instance.grid, strict=True)
        if all(own in (None, given) for pair in rows for own, given in zip(*pair, strict=True)):
            yield from checking.violations(self.model, self.values(claim))


def translate(model: FlatModel, alphabets: Alphabets = ()) -> Translation:
    """`alphabets` rename the values of the square and of its mates, in order."""
    form = NormalForm(model)
    if form.is_contradictory:
        return Translation(model, None, Labels((1,), (1,), (1,)), [[None]], [CellIn((1, 1), [])], {})
    refusal = None
    for grid in candidate_grids(form):
        if reading := _latin(form, [grid]):
            reading = _with_mates(reading) if reading.free else reading
            if not reading.free:
                return _translation(reading, alphabets, grid.name)
            refusal = refusal or _free_variable(model, reading.free)
    if not form.domains and (reading := _latin(form, [Grid("", ((1,),), [1])])):
        return _translation(reading, (), None)
    raise refusal or Refusal(NO_SQUARE)


class _Reading(NamedTuple):
    """Of the model, with some of its grids as a square and its mates."""

    definitions: Definitions
    known: Distinctness

    @property
    def free(self) -> list[str]:
        """No variable needs a value if there is no solution."""
        return [] if self.known.is_contradictory else self.definitions.undefined()


def _latin(form: NormalForm, grids: list[Grid]) -> _Reading | None:
    """If the model makes each of the grids Latin."""
    frame = Frame(grids)
    definitions, known = Definitions(form, frame), Distinctness(frame)
    definitions.propagate()
    known.add(definitions.conditions)
    if not all(known.entails(line) for layer in range(len(grids)) for line in frame.lines(layer)):
        return None
    definitions.conditions.clear()
    definitions.assume_latin()
    definitions.propagate()
    define_by_tables(definitions)
    known.add(definitions.conditions)
    return _Reading(definitions, known)


def _with_mates(alone: _Reading) -> _Reading:
    """Further squares can be had only if all are orthogonal to each other."""
    form, best = alone.definitions.form, alone
    for grid in candidate_grids(form):
        grids = [*best.known.frame.grids, grid]
        is_new = not best.definitions.known.keys() >= set(grid.variables) and grid.shape == grids[0].shape
        if is_new and len(grids) <= 1 + MAX_MATES:
            best = _latin(form, grids) or best
        if not best.free:
            frame = best.known.frame
            pairs = combinations(range(len(frame.grids)), 2)
            return best if all(orthogonal(frame, *pair, best.known.others) for pair in pairs) else alone
    return best


def _free_variable(model: FlatModel, names: list[str]) -> Refusal:
    """The modeller's own are named first."""
    name = min(names, key=lambda name: model.name_of(name).startswith("X_INTRODUCED"))
    cause = (
        f"{model.name_of(name)} is a free variable: we find no way to tell its value from the square's cells"
    )
    return Refusal(cause, model.variables[name].line)


def _translation(reading: _Reading, names: Alphabets, name: str | None) -> Translation:
    definitions, known = reading
    form, frame, terms = definitions.form, definitions.frame, definitions.terms
    if [len(each) for each in names] != [frame.order] * len(frame.grids):
        names = [grid.values for grid in frame.grids]
    alphabets, (height, width) = tuple(map(tuple, names)), frame.shape
    labels = Labels(alphabets[0], tuple(range(1, height + 1)), tuple(range(1, width + 1)))
    areas = Areas(known, labels)
    conditions = [*known.others, *areas.conditions]
    cells, clashes = _givens(frame, labels)
    constraints = [
        *_outline(frame, alphabets),
        *clashes,
        *areas.constraints,
        *completeness(frame, conditions),
    ]
    if algebra := list(_algebra(frame, labels, conditions)):
        diagonal = [[s if i == j else None for j in range(width)] for i, s in enumerate(labels.symbols)]
        # As a rule rather than as givens, it leaves the elements interchangeable.
        if cells == diagonal and labels.operands[0] == list(range(height)):
            cells, algebra = [[None] * width for _ in cells], [Idempotent(), *algebra]
    stated = [("require", term) for term in dict.fromkeys(condition.term for condition in conditions)]
    variables = {
        name: definitions.term(atom) for name, atom in form.atoms.items() if not known.is_contradictory
    }
    if form.model.sense and not known.is_contradictory:
        objective = definitions.term(form.atoms.get(form.model.objective, form.model.objective))
        stated.append(("minimize", terms.total([(form.model.sense, objective)])))
    constraints += [*algebra, *(Translated(verb, term, alphabets, frame.shape) for verb, term in stated)]
    return Translation(form.model, name, labels, cells, constraints, variables)


def _outline(frame: Frame, alphabets: Alphabets) -> Iterator[Constraint]:
    height, width = frame.shape
    if height != width:
        yield Height(height) if height < width else Width(width)
    if mates := alphabets[1:]:
        yield Mates(len(mates))
        yield from map(MateSymbols, mates if len(set(alphabets)) > 1 else ())


def _givens(frame: Frame, labels: Labels) -> tuple[LabelRows, list[Constraint]]:
    """A problem cannot have a symbol given twice in a line, so the second becomes a rule."""
    cells: LabelRows = [[None] * frame.shape[1] for _ in range(frame.shape[0])]
    clashes, taken = list[Constraint](), set[tuple[str, int, int]]()
    for (layer, row, column), rank in frame.ranks.items():
        if layer or rank.op != "constant":
            continue
        symbol, lines = labels.symbols[rank.low - 1], {("row", row, rank.low), ("column", column, rank.low)}
        if taken.isdisjoint(lines):
            cells[row][column] = symbol
            taken |= lines
        else:
            clashes.append(CellIn((row + 1, column + 1), [symbol]))
    return cells, clashes


def _algebra(frame: Frame, labels: Labels, conditions: list[Condition]) -> Iterator[Constraint]:
    """It also adds the conditions for cells that share a variable, and for a mate's givens."""
    ranks, values = frame.ranks, frame.grids[0].values
    shared = [at for at, rank in ranks.items() if rank is not frame.line(at) and (at[0] or rank.lines)]
    mirrored = [(layer, column, row) for layer, row, column in ranks if not layer]
    is_symmetric = labels.is_square and all(ranks[at] is ranks[0, at[2], at[1]] for at in mirrored)
    if is_symmetric and any(not layer for layer, _, _ in shared):
        yield Symmetric()
        shared = [at for at in shared if at[0] or ranks[at] is not frame.line((0, at[2], at[1]))]
    conditions += [Condition(frame.terms.compare(frame.line(at), "=", ranks[at])) for at in shared]
    is_table = labels.is_square and labels.operands[0] == list(range(frame.order))
    if is_table and values[-1] - values[0] < frame.order:
        yield from identities(frame, conditions)
