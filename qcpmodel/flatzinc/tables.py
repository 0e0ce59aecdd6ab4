"""For a model without a Latin square: which of its arrays serves as a table, and the quotas on that."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from qcpmodel.base.limits import MAX_SIDE
from qcpmodel.flatzinc.definitions import Condition, inputs_of, result_of
from qcpmodel.flatzinc.distinctness import Distinctness
from qcpmodel.flatzinc.flat_model import INTRODUCED, Atom
from qcpmodel.flatzinc.grids import Atoms, Grid, chunks, values_of
from qcpmodel.flatzinc.normal_form import NormalForm, variables_in
from qcpmodel.model.labels import Labels
from qcpmodel.model.rule import Constraint
from qcpmodel.terms.tabulation import table_of
from qcpmodel.terms.terms import Term, addends_of, place_of


def table_in(form: NormalForm) -> Grid:
    """Returns the shown array with the most variables that are no results. Single ones count as an array."""
    model = form.model
    singles = form.entries(tuple(name for name in model.outputs if name in model.variables))
    lists = [("", (1,)), ("", tuple(atom for atom in singles if values_of(form, [atom])))]
    for name in model.outputs:
        if name in model.arrays and model.arrays[name].kind in ("int", "bool"):
            lists.append((name, form.entries(model.arrays[name].entries)))
    usable = (each for each in reversed(lists) if each[1] and values_of(form, each[1]))
    name, atoms = max(usable, key=lambda each: len({*variables_in(each[1])} - form.results))
    size = len(atoms)
    widths = [width for width in range(MAX_SIDE, 0, -1) if size % width == 0 and size <= width * MAX_SIDE]
    sides = model.arrays[name].index_sets if name else (range(size),)
    # From version 2.8, an array with the compiler's own name may have lost its index sets.
    if len(sides[-1]) in widths and (len(sides) > 1 or not model.own_name(name).startswith(INTRODUCED)):
        widths = [len(sides[-1])]
    width = _likeliest(form, atoms, widths or [MAX_SIDE])
    rows = chunks(atoms, width)[: min(size // width, MAX_SIDE)]
    return Grid(name, rows, values_of(form, atoms), is_table=True)


def _likeliest(form: NormalForm, atoms: Atoms, widths: list[int]) -> int:
    """Returns the width at which the constraints come closest to being on whole rows and columns."""
    places: dict[Atom | None, int] = {atom: at for at, atom in enumerate(atoms)}
    scopes = []
    for call in form.calls:
        if len(inputs := inputs_of(call)) == 1 and inputs <= places.keys():
            places.setdefault(result_of(call), places[inputs.pop()])
    for call in form.calls:
        if len(scope := {places[name] for name in inputs_of(call) & places.keys()}) > 1:
            scopes.append(scope)

    def fit(width: int) -> float:
        in_rows = sum(len(scope) ** 2 for scope in scopes if len({at // width for at in scope}) == 1)
        in_columns = sum(len(scope) ** 2 for scope in scopes if len({at % width for at in scope}) == 1)
        return in_rows / width + in_columns * width / len(atoms)

    return max(widths, key=fit)


def quotas(known: Distinctness, labels: Labels, conditions: list[Condition]) -> Iterator[Constraint]:
    """They stand in for the conditions that count a symbol along a whole line, which are removed."""
    from qcpmodel.constraints.quotas import Item, Quota

    lines, height, others = known.frame.lines(0), len(labels.rows), []
    allowed = dict[tuple[int, int], set[int]]()
    for condition in conditions:
        cells, symbol, counts = _count_in(condition.term)
        for line in (cells[0].data[1], height + cells[0].data[2]) if cells else ():
            # MiniZinc leaves out the givens, and the cells that cannot hold the symbol.
            left_out = Counter(known.cells_of(lines[line]))
            left_out.subtract(map(known.numbers.__getitem__, cells))
            is_whole = not any(times and known.allowed[at] >> symbol & 1 for at, times in left_out.items())
            totals = {count + known.givens_of(lines[line]).count(symbol) for count in counts}
            if is_whole and (totals := totals & allowed.get((line, symbol), totals)):
                allowed[line, symbol] = totals
                break
        else:
            others.append(condition)
    conditions[:], items = others, defaultdict(list)
    for (line, symbol), totals in sorted(allowed.items()):
        kind, number = ("row", line + 1) if line < height else ("column", line - height + 1)
        amount = "..".join(map(str, sorted({min(totals), max(totals)})))
        items[kind, number].append(Item(number, labels.symbols[symbol], amount))
    return (Quota(kind, tuple(own)) for (kind, _), own in items.items())


def _count_in(term: Term) -> tuple[list[Term], int, list[int]]:
    """Returns some cells, a symbol, and how many of them it lets hold that. No cells, if it is no count."""
    is_bound = term.op == "in" and isinstance(term.data, range)
    constant, addends = addends_of(term.parts[0]) if is_bound else (0, [])
    cells = [cell for _, part in addends if (cell := part.only_line) and place_of(cell)]
    if not cells or len(set(cells)) < len(addends):
        return [], 0, []
    values, *others = {tuple((factor * table_of(part)).tolist()) for factor, part in addends}
    rare = min(reversed(values), key=values.count)
    if others or len(set(values)) != 2 or values.count(rare) > 1:
        return [], 0, []
    [usual] = set(values) - {rare}
    totals = [constant + count * rare + (len(cells) - count) * usual for count in range(len(cells) + 1)]
    return cells, values.index(rare), [count for count, total in enumerate(totals) if total in term.data]
