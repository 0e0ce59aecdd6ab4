"""MiniZinc models and data, written from the Problem itself as a second opinion on the lowering."""

import json
import re
from collections.abc import Iterator

import numpy as np

from qcpmodel.base.errors import InputError
from qcpmodel.encode.permitted import permitted_by_rules
from qcpmodel.encode.terms.text import TermText, suffix
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import Labels, Mask, Square, spelt
from qcpmodel.model.objective import objective_of
from qcpmodel.model.rule import variable

MODEL = """\
% A {description} with {holes} holes. x[r, c] = k means the k-th entry of `symbol`.
% Globals are included by name, because some solvers' libraries fail on globals.mzn.
% Under its newer name, alldifferent never reaches the propagator of Gecode 6.2, which Debian ships.
include "all_different_int.mzn";

int: N = {order};
set of int: I = 1..N;
set of int: R = 1..{height};
set of int: C = 1..{width};
array[I] of string: symbol = [{symbols}];
{constraints}
solve :: int_search({arrays}, {search} {goal};

function string: shown(array[R, C] of var int: square, array[int] of string: names) =
  {header} ++ concat([names[fix(square[r, c])] ++ if c = max(C) then "\\n" else " " endif | r in R, c in C]);
output [shown(x, symbol)]{shown_layers};
"""
GRID = """\
array[R, C] of 0..N: start = {start};

{grid}
constraint forall(r in R, c in C where start[r, c] > 0)(x[r, c] = start[r, c]);"""
LAYER = "\nint: N = {order};\nset of int: I = 1..N;"
# The names that a grid's items declare. Each further layer has its own.
OWN_NAMES = re.compile(r"\b(?:x|N|I|start|latin|line|pair|holds|mirror|times|(?:t|bounded)[0-9]+)\b")
LATIN = """\
predicate latin(array[R, C] of var I: square) =
  forall(r in R)(all_different_int(square[r, ..]) :: domain) /\\
  forall(c in C)(all_different_int(square[.., c]) :: domain);

array[R, C] of var I: x;
constraint latin(x);"""
TABLE = """\
array[R, C] of var I: x;
function array[int] of var I: line(int: k) = if k in R then x[k, ..] else x[.., k - max(R)] endif;"""
SHOWN_LAYER = ' ++ ["# {0}\\n" ++ shown({1}, [{2}])]'
EXTENSION_MODEL = """\
% The largest extension of a partial Latin square. x[r, c] = k means symbol[k], and 0 an empty cell.
include "alldifferent_except_0.mzn";

int: N = {order};
set of int: I = 1..N;
set of int: R = 1..{height};
set of int: C = 1..{width};
array[0..N] of string: symbol = array1d(0..N, [".", {symbols}]);
array[R, C] of 0..N: start = {start};

array[R, C] of var 0..N: x;
constraint forall(r in R)(alldifferent_except_0(x[r, ..]) :: domain);
constraint forall(c in C)(alldifferent_except_0(x[.., c]) :: domain);
constraint forall(r in R, c in C where start[r, c] > 0)(x[r, c] = start[r, c]);
{constraints}
var 0..N * N: filled = sum(r in R, c in C)(x[r, c] > 0);
solve :: int_search(array1d(x), first_fail, indomain_max) maximize filled;

output [symbol[fix(x[r, c])] ++ if c = max(C) then "\\n" else " " endif | r in R, c in C];
"""
COST = "% In units of {unit}.\nvar int: cost = sum([{addends}]);"
PLAIN_SEARCH = "first_fail, indomain_min)"
# Faster to a first completion, but with restarts a solver may list a completion twice.
RESTARTING_SEARCH = "dom_w_deg, indomain_random) :: restart_luby(250)"
# A proof of the optimum needs one long run.
OPTIMISING_SEARCH = "dom_w_deg, indomain_random) :: restart_geometric(2, 250)"


def minizinc_model(instance: Instance, *, restarts: bool = False, kept: Mask | None = None) -> str:
    """`kept` has the triples that symmetry breaking leaves, by layer."""
    alphabets = {each.symbols for each in instance.layers}
    from_zero = instance.is_square and not instance.has_table and alphabets == {tuple(range(instance.order))}
    items, objective, arrays, shown = list(_items(instance)), instance.objective, ["x"], ""
    for number, (layer, title) in enumerate(zip(instance.further, instance.titles, strict=True), 1):
        arrays.append(f"x{suffix(number)}" if layer.name else f"mate[{number}, .., ..]")
        shown += SHOWN_LAYER.format(title, arrays[-1], _symbol_strings(layer))
        # Its costs are among those of the whole.
        own = [LAYER.format(order=layer.order), *_items(layer, has_costs=False)] if layer.name else []
        items += (OWN_NAMES.sub(rf"\g<0>{suffix(number)}", item) for item in own)
    for array, allowed in zip(arrays, () if kept is None else kept, strict=False):
        for row, column in np.argwhere(~allowed.all(axis=2)).tolist():
            symbols = ", ".join(map(str, np.flatnonzero(allowed[row, column]) + 1))
            items.append(f"constraint ({array})[{row + 1}, {column + 1}] in {{{symbols}}};")
    return MODEL.format(
        **_parameters(instance),
        goal="minimize cost" if objective else "satisfy",
        description=instance.description,
        holes=instance.holes,
        constraints="".join(f"{item}\n" for item in dict.fromkeys(items)),
        arrays=" ++ ".join(f"array1d({array})" for array in arrays),
        shown_layers=shown,
        search=(OPTIMISING_SEARCH if objective else RESTARTING_SEARCH) if restarts else PLAIN_SEARCH,
        header='"order \\(N)\\n"' if from_zero else '""',
    )


def _items(instance: Instance, has_costs: bool = True) -> Iterator[str]:
    yield GRID.format(start=matrix(instance.givens + 1), grid=TABLE if instance.is_table else LATIN)
    yield from (item for rule in instance.rules for item in rule.minizinc())
    conditions = [term for rule in instance.rules for term in rule.conditions]
    cost_terms = [term for rule in instance.rules for term in rule.cost_terms]
    text = TermText([*conditions, *(term for _, term in cost_terms)], instance.mates)
    items = list(map(text.constraint, conditions))
    if has_costs and (objective := instance.objective):
        addends = [f"{factor // objective.unit} * {text.number(term)}" for factor, term in cost_terms]
        if coefficients := [rule.coefficients for rule in instance.rules if rule.coefficients is not None]:
            priced, (height, width) = objective_of(instance, coefficients), instance.shape
            prices = priced.table[:height, :width] * (priced.unit // objective.unit)
            items.append(f"array[R, C, I] of int: price = array3d(R, C, I, {prices.ravel().tolist()});")
            addends.append("sum(r in R, c in C)(price[r, c, ..][x[r, c]])")
        items.append(COST.format(unit=objective.amount(1), addends=",\n  ".join(addends)))
    yield from [*text.items, *items]


def minizinc_extension_model(instance: Instance) -> str:
    """Pre: all rules allow holes."""
    allowed = permitted_by_rules(instance)
    restrictions = []
    for row, column in np.argwhere(~allowed.all(axis=2)).tolist():
        values = ", ".join(map(str, [0, *np.flatnonzero(allowed[row, column]) + 1]))
        restrictions.append(f"constraint x[{row + 1}, {column + 1}] in {{{values}}};\n")
    for places in filter(None, (places for rule in instance.rules for places in rule.areas.values())):
        cells = ", ".join(map(variable, places))
        restrictions.append(f"constraint alldifferent_except_0([{cells}]) :: domain;\n")
    return EXTENSION_MODEL.format(**_parameters(instance), constraints="".join(restrictions))


def _parameters(instance: Instance) -> dict[str, object]:
    sizes = {"order": instance.order, "height": len(instance.rows), "width": len(instance.columns)}
    return {**sizes, "symbols": _symbol_strings(instance), "start": matrix(instance.givens + 1)}


def matrix(values: Square) -> str:
    width = len(str(values.max()))
    rows = (", ".join(f"{value:>{width}}" for value in row) for row in values.tolist())
    return "[|\n  " + " |\n  ".join(rows) + " |]"


def _symbol_strings(labels: Labels) -> str:
    """Spelt labels have no control characters, and JSON escapes the rest as MiniZinc does."""
    return ", ".join(json.dumps(spelt(symbol), ensure_ascii=False) for symbol in labels.symbols)


def minizinc_data(instance: Instance) -> str:
    """The form of CSPLib problem 67: symbols from 1, and 0 for a hole."""
    if instance.rules:
        raise InputError(
            "MiniZinc data holds givens only and would lose the side constraints: mzn holds both"
        )
    return f"N = {instance.order};\nstart = {matrix(instance.givens + 1)};\n"
