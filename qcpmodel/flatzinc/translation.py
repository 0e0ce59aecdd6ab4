"""From a FlatZinc model to layers with rules, and from a completion back to the model's variables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.base.limits import MAX_MATES, MAX_ORDER
from qcpmodel.flatzinc import checking
from qcpmodel.flatzinc.areas import Areas
from qcpmodel.flatzinc.definitions import WIDEST, Definitions, span_of
from qcpmodel.flatzinc.distinctness import Distinctness
from qcpmodel.flatzinc.flat_model import FlatModel
from qcpmodel.flatzinc.frame import Frame
from qcpmodel.flatzinc.grids import Grid, candidate_grids
from qcpmodel.flatzinc.normal_form import NormalForm
from qcpmodel.flatzinc.rules import valuation_of
from qcpmodel.flatzinc.tables import quotas, table_in
from qcpmodel.flatzinc.witnesses import witness
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Label, LabelRows, Labels
from qcpmodel.model.rule import Constraint
from qcpmodel.terms.terms import Term
from qcpmodel.verifier.claim import Claim

GENERAL_MODEL = "we find no Latin square and no table with quotas in it, so a general solver may be faster"
# Grids, each of which takes a pass over the model.
MOST_TRIED = 1 + MAX_MATES
Alphabets = Sequence[Sequence[Label]]


@dataclass(eq=False)
class Translation:
    model: FlatModel
    grid: Grid | None  # the first layer; None if the model contradicts itself before that is known
    labels: Labels
    cells: LabelRows
    constraints: list[Constraint]
    variables: dict[str, Term]
    is_general: bool = False  # nothing in it is recognised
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
    """`alphabets` are those of our own export: they rename the values of its first grid and its mates."""
    form = NormalForm(model)
    if form.is_contradictory:
        from qcpmodel.constraints import CellIn

        return Translation(model, None, Labels((1,), (1,), (1,)), [[None]], [CellIn((1, 1), [])], {})
    best = None
    for grid in islice(candidate_grids(form), MOST_TRIED):
        if reading := _latin(form, [grid]):
            reading = _with_layers(reading) if reading.free else reading
            if not reading.free:
                return _translation(reading, alphabets)
            best = best or (reading if grid.name else None)
    if not best:
        table = table_in(form)
        if alphabets and model.own_name(table.name) == "x":
            table = table._replace(values=range(1, len(alphabets[0]) + 1))
        best = _reading(form, [table])
    _give_cells(best)
    return _translation(best, alphabets)


class _Reading(NamedTuple):
    """Of the model, with some of its grids as layers."""

    definitions: Definitions
    known: Distinctness

    @property
    def free(self) -> list[str]:
        """No variable needs a value if there is no solution."""
        return [] if self.known.is_contradictory else self.definitions.undefined()

    def note_conditions(self) -> None:
        self.known.add(self.definitions.conditions)
        self.definitions.conditions.clear()

    def define_the_rest(self) -> None:
        """Until no variable is left, or none of them can be defined."""
        definitions, before = self.definitions, -1
        definitions.propagate()
        while before < len(definitions.known):
            before = len(definitions.known)
            for name in definitions.undefined():
                checkpoint()
                if term := witness(definitions, name):
                    definitions.define(name, term)
            definitions.propagate()
        self.note_conditions()


def _reading(form: NormalForm, grids: list[Grid]) -> _Reading:
    frame = Frame(grids)
    reading = _Reading(Definitions(form, frame), Distinctness(frame))
    reading.definitions.propagate()
    reading.note_conditions()
    return reading


def _latin(form: NormalForm, grids: list[Grid]) -> _Reading | None:
    """If the model makes each of the grids Latin."""
    definitions, known = reading = _reading(form, grids)
    if not all(known.entails(line) for layer in range(len(grids)) for line in known.frame.lines(layer)):
        return None
    definitions.assume_latin()
    reading.define_the_rest()
    return reading


def _with_layers(best: _Reading) -> _Reading:
    """Adds the further Latin grids that it does not decide."""
    form = best.definitions.form
    for grid in islice(candidate_grids(form), MOST_TRIED):
        grids = [*best.known.frame.grids, grid]
        is_new = not best.definitions.known.keys() >= set(grid.variables) and grid.shape == grids[0].shape
        if is_new and best.free:
            best = _latin(form, grids) or best
    return best


def _give_cells(reading: _Reading) -> None:
    """To the variables that are left. The shown ones go first, so that they depend on no hidden layer."""
    definitions, form = reading.definitions, reading.definitions.form

    def turn(name: str) -> tuple[bool, ...]:
        domain = form.domains[name]
        return span_of(domain) > WIDEST, name not in form.shown, name in form.results, len(domain) > MAX_ORDER

    while names := reading.free:
        first, is_hidden = min(map(turn, names)), form.shown.isdisjoint(names)
        for name in (name for name in names if turn(name) == first):
            definitions.define(name, definitions.spare(name, form.domains[name], is_hidden))
        reading.define_the_rest()


def _translation(reading: _Reading, alphabets: Alphabets) -> Translation:
    definitions, known = reading
    form, frame = definitions.form, definitions.frame
    layers = [(form.model.own_name(grid.name), tuple[Label, ...](grid.values)) for grid in frame.grids]
    for number, symbols in enumerate(alphabets[: len(layers)]):
        if layers[number][0] == ("mate" if number else "x") and len(symbols) == frame.order:
            layers[number] = layers[number][0], tuple(symbols)
    rows, columns = (tuple(range(1, side + 1)) for side in frame.shape)
    labels = Labels(layers[0][1], rows, columns, is_table=frame.is_table)
    cells: LabelRows = [[None] * len(columns) for _ in rows]
    for (layer, row, column), rank in frame.givens.items():
        if not layer:
            cells[row][column] = labels.symbols[rank - 1]
    areas, variables, cost = Areas(known, labels), {}, None
    conditions = [*known.others, *areas.conditions]
    counts = list(quotas(known, labels, conditions)) if frame.is_table else []
    constraints = [*counts, *areas.constraints]
    if not known.is_contradictory:
        variables = {name: definitions.term(atom) for name, atom in form.atoms.items()}
        if sense := form.model.sense:
            objective = form.atoms.get(form.model.objective, form.model.objective)
            cost = frame.terms.total([(sense, definitions.term(objective))])
    if conditions or cost or known.is_contradictory or not frame.is_plain:
        from qcpmodel.flatzinc.restating import Restatement

        restated = Restatement(frame, labels, layers[1:], cells, conditions)
        constraints, cells = restated.constraints(constraints, cost), restated.cells
    is_general = frame.is_table and not counts and bool(form.domains)
    return Translation(form.model, frame.grids[0], labels, cells, constraints, variables, is_general)
