"""From a FlatZinc model to a Latin square with rules, and from a completion back to the model's variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice
from typing import NamedTuple

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.limits import MAX_MATES
from qcpmodel.flatzinc import checking
from qcpmodel.flatzinc.areas import Areas
from qcpmodel.flatzinc.definitions import Definitions
from qcpmodel.flatzinc.distinctness import Distinctness
from qcpmodel.flatzinc.flat_model import INTRODUCED, FlatModel, Refusal
from qcpmodel.flatzinc.frame import Frame
from qcpmodel.flatzinc.grids import Grid, candidate_grids
from qcpmodel.flatzinc.half_reification import reify_fully
from qcpmodel.flatzinc.inversion import only_value
from qcpmodel.flatzinc.normal_form import NormalForm
from qcpmodel.flatzinc.rules import valuation_of
from qcpmodel.flatzinc.witnesses import witness
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, LabelRows, Labels
from qcpmodel.model.rule import Constraint
from qcpmodel.terms.terms import Term
from qcpmodel.verifier.claim import Claim

NO_SQUARE = (
    "the model has no Latin square, that is, no grid with as many values as its longer side has cells, "
    "and none of them twice in a row or column"
)
# Grids, each of which takes a pass over the model.
MOST_TRIED = 1 + MAX_MATES
Alphabets = Sequence[Sequence[Label]]


@dataclass(eq=False)
class Translation:
    model: FlatModel
    grid: Grid | None  # None if a single cell stands in for the square
    labels: Labels
    cells: LabelRows
    constraints: list[Constraint]
    variables: dict[str, Term]
    is_contradictory: bool
    _whole_rules: object = field(default=None, init=False)

    def values(self, claim: Claim) -> dict[str, int]:
        valuation = valuation_of(claim)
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
        from qcpmodel.constraints import CellIn

        return Translation(model, None, Labels((1,), (1,), (1,)), [[None]], [CellIn((1, 1), [])], {}, True)
    reify_fully(form)
    refusal = None
    for grid in islice(candidate_grids(form), MOST_TRIED):
        if reading := _latin(form, [grid]):
            reading = _with_mates(reading) if reading.free else reading
            if not reading.free:
                return _translation(reading, alphabets, grid)
            if not refusal and (grid.name or any(grid.variables)):
                refusal = _free_variable(model, reading.free)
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
    _define_the_rest(definitions)
    known.add(definitions.conditions)
    return _Reading(definitions, known)


def _define_the_rest(definitions: Definitions) -> None:
    """Until no variable is left, or none of them can be defined."""
    before = -1
    while before < len(definitions.known):
        before = len(definitions.known)
        for name in (name for name in definitions.undefined() if name not in definitions.known):
            checkpoint()
            if term := only_value(definitions, name) or witness(definitions, name):
                definitions.define(name, term)
                definitions.propagate()


def _with_mates(alone: _Reading) -> _Reading:
    """Further squares can be had only if all are orthogonal to each other."""
    from qcpmodel.flatzinc.pairs import orthogonal

    form, best = alone.definitions.form, alone
    for grid in islice(candidate_grids(form), MOST_TRIED):
        grids = [*best.known.frame.grids, grid]
        is_new = not best.definitions.known.keys() >= set(grid.variables) and grid.shape == grids[0].shape
        if is_new:
            best = _latin(form, grids) or best
        if not best.free:
            frame, conditions = best.known.frame, best.known.others
            are_mates = all(
                orthogonal(frame, *pair, conditions) for pair in combinations(range(len(frame.grids)), 2)
            )
            return best if are_mates or best.known.is_contradictory else alone
    return best


def _free_variable(model: FlatModel, names: list[str]) -> Refusal:
    """The modeller's own are named first."""
    name = next((each for each in names if not model.name_of(each).startswith(INTRODUCED)), names[0])
    return model.refusal(name, "is a free variable: we find no way to tell its value from the square's cells")


def _translation(reading: _Reading, names: Alphabets, square: Grid | None) -> Translation:
    definitions, known = reading
    form, frame = definitions.form, definitions.frame
    if [len(each) for each in names] != [frame.order] * len(frame.grids):
        names = [grid.values for grid in frame.grids]
    alphabets, (height, width) = tuple(map(tuple, names)), frame.shape
    labels = Labels(alphabets[0], tuple(range(1, height + 1)), tuple(range(1, width + 1)))
    cells: LabelRows = [[None] * width for _ in range(height)]
    for (layer, row, column), rank in frame.givens.items():
        if not layer:
            cells[row][column] = labels.symbols[rank - 1]
    areas, variables, cost = Areas(known, labels), {}, None
    conditions, constraints = [*known.others, *areas.conditions], areas.constraints
    if not known.is_contradictory:
        variables = {name: definitions.term(atom) for name, atom in form.atoms.items()}
        if sense := form.model.sense:
            objective = form.atoms.get(form.model.objective, form.model.objective)
            cost = frame.terms.total([(sense, definitions.term(objective))])
    if conditions or cost or known.is_contradictory or not frame.is_plain:
        from qcpmodel.flatzinc.restating import Restatement

        restated = Restatement(frame, labels, alphabets, cells, conditions)
        constraints, cells = restated.constraints(constraints, cost), restated.cells
    return Translation(form.model, square, labels, cells, constraints, variables, known.is_contradictory)
