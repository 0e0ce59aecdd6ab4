"""Random problems with layers, and all their completions by brute force."""

import math
import re
import warnings
from contextlib import ExitStack
from fractions import Fraction
from itertools import product
from random import Random
from typing import NamedTuple

import contracts
import numpy as np
import soak_rules
import tables
from conftest import CPSAT_OR_MIP, verdict_in_this_process
from expressions import Writer
from meanings import every_grid, meets
from pairs import KINDS, constraints_of
from soak_rules import Case, add_to, frozen

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c
from qcpmodel.model.problem import instance_of
from qcpmodel.solvers.plan import Goal

SHAPES = [(2, 2), (2, 3), (3, 2), (3, 3), (3, 3), (3, 3), (4, 4), (2, 4)]
NAMES = ["second", "Third"]
KEYWORDS = [
    kind for kind in KINDS if kind not in ("Mates", "MateSymbols", "Height", "Width", "Cost", "Costs")
]
MOST_COMBINATIONS = 2000
ENGINES = [(goal, each) for goal, each in contracts.goals_and_engines() if each not in contracts.NAMED]
ENGINES = [(goal, each) for goal, each in ENGINES if goal not in (Goal.EXTEND, Goal.CLASSIFY, Goal.OPTIMISE)]


class Layer(NamedTuple):
    symbols: list
    lines: list  # its statements
    grids: np.ndarray  # all that meet them
    prices: np.ndarray  # by row, column and symbol
    is_table: bool


def random_layer(random, shape, symbols, most, is_table):
    labels, order = [range(1, side + 1) for side in shape], len(symbols)
    if is_table:
        grids = np.indices([order] * math.prod(shape)).reshape(*shape, -1).transpose(2, 0, 1)
        planted = random.choice(grids)
        lines, bounds = tables.random_quotas(random, planted, symbols, labels)
        for (axis, line, symbol), (low, high) in bounds.items():
            held = (grids.take(line, axis=1 + axis) == symbol).sum(axis=1)
            grids = grids[(low <= held) & (held <= high)]
        keywords = [
            each for each in tables.random_keywords(random, shape, symbols) if not isinstance(each, c.Cost)
        ]
    else:
        grids, lines = every_grid(*shape), []
        planted, kinds = random.choice(grids), random.sample(KEYWORDS, random.choice([0, 0, 1, 1, 2]))
        keywords = [each for kind in kinds for each in constraints_of(kind, random, planted, symbols, 0)]
    # A problem of its own refuses the keywords that do not fit, and writes the others.
    sides = ["table"] if is_table else [c.Height(shape[0]), c.Width(shape[1])]
    alone = Problem(np.full(shape, None), symbols=symbols, constraints=[*sides, *keywords])
    for each in keywords:
        if (
            len(fitting := grids[meets(each, grids, symbols)] if len(grids) else grids)
            or random.random() < 0.1
        ):
            grids, lines = fitting, [*lines, each.source(instance_of(alone))]
    prices, given = np.zeros((*shape, order), dtype=int), np.full(shape, ".", dtype=object)
    for row, column in random.sample(list(np.ndindex(shape)), random.choice([0, 0, 0, 0, 2])):
        prices[row, column, order - 1] = amount = random.randint(-3, 5)
        lines.append(f"cost ({row + 1}, {column + 1}) {symbols[-1]} {amount}")
    planted = random.choice(grids) if len(grids) else planted
    for place in random.sample(list(np.ndindex(shape)), planted.size):
        if len(grids) > most or random.random() < 0.02:
            given[place] = symbols[planted[place]]
            grids = grids[grids[(slice(None), *place)] == planted[place]]
    if (given != ".").any():
        lines += ["grid", *(" ".join(map(str, row)) for row in given), "end"]
    return Layer(
        symbols,
        [*["table"] * is_table, f"symbols {' '.join(map(str, symbols))}", *lines],
        grids,
        prices,
        is_table,
    )


def linking_rule(random, names, shape):
    """Returns a statement that reads two layers by their ranks, and its meaning."""
    a, b = sorted(random.sample(range(len(names)), 2))
    one, other = (f"{names[at]}p)" for at in (a, b))

    def pairs(layers):
        return [pair for rows in zip(layers[a], layers[b], strict=True) for pair in zip(*rows, strict=True)]

    def are_distinct(values):
        return len(set(values)) == len(values), 0, 0

    def equal(layers):
        return sum(x == y for x, y in pairs(layers))

    most = random.randint(0, math.prod(shape) // 2)
    orthogonal = (
        f"require distinct(({one}, {other}) for p in cells)",
        lambda layers: are_distinct(pairs(layers)),
    )
    return random.choice(
        [
            *[orthogonal] * 4,
            (
                f"require distinct({one} for p in cells if rank({other}) = 2)",
                lambda layers: are_distinct([x for x, y in pairs(layers) if y == 1]),
            ),
            (
                f"require count(rank({one}) = rank({other}) for p in cells) <= {most}",
                lambda layers: (equal(layers) <= most, 0, 0),
            ),
            (
                f"for p in cells: prefer rank({one}) != rank({other})",
                lambda layers: (True, equal(layers), equal(layers)),
            ),
        ]
    )


def random_text(random):
    """Returns a spec, and the outcome of each way to fill its layers."""
    shape, count = random.choice(SHAPES), random.choice([2, 2, 2, 3])
    are_alike, layers = random.random() < 0.5, []
    for _ in range(count):
        is_table = random.random() < 0.35 and math.prod(shape) < 10
        order = (
            random.choice([2, 2, 3, 4][: 3 if math.prod(shape) > 6 else 4])
            if is_table and not are_alike
            else max(shape)
        )
        symbols = (
            layers[0].symbols
            if are_alike and layers
            else random.choice([[*range(1, order + 1)], [*range(-1, order - 1)], [*"ABCD"[:order]]])
        )
        layers.append(random_layer(random, shape, symbols, MOST_COMBINATIONS ** (1 / count), is_table))
    has_mate = count == 3 and not layers[0].is_table and random.random() < 0.4 and math.prod(shape) < 10
    lines, names = [f"height {shape[0]}", f"width {shape[1]}", *layers[0].lines], ["cell("]
    if has_mate:
        free = layers[0]._replace(grids=every_grid(*shape), prices=0 * layers[0].prices)
        layers[1], lines, names = free, [*lines, "mates 1"], [*names, "mate(1, "]
    for name, layer in zip(NAMES, layers[len(names) :], strict=False):
        block = [f"layer {name}", *layer.lines, "end"]
        lines, names = [*block, *lines] if len(names) == 1 else [*lines, *block], [*names, f"{name}("]
    outcomes, places = {}, tuple(np.indices(shape))
    for grids in product(*(layer.grids for layer in layers)):
        if not has_mate or len({*zip(grids[0].flat, grids[1].flat, strict=True)}) == grids[0].size:
            cost = sum(
                int(layer.prices[(*places, grid)].sum()) for layer, grid in zip(layers, grids, strict=True)
            )
            outcomes[frozen(grids)] = True, Fraction(cost), 0
    statements = [linking_rule(random, names, shape) for _ in range(random.choice([0, 1, 1, count]))]
    if are_alike and not layers[0].is_table and random.random() < 0.6:
        writer = Writer(random, layers[0].symbols, *(range(1, side + 1) for side in shape), count - 1)
        text, value = writer.statement(random.choice(["require", "prefer", "minimize"]), random.randint(0, 2))
        statements.append((re.sub(r"mate\(([12]), ", lambda found: names[int(found[1])], text), value))
    for _, value in statements:
        add_to(outcomes, value)
    return "\n".join([*lines, *(text for text, _ in statements), ""]), outcomes


def random_case(random, folder):
    while True:
        try:
            text, outcomes = random_text(random)
        except (InputError, TypeError, ValueError):
            # A keyword does not fit the shape, or needs numbers.
            continue
        (path := folder / "layers.qcp").write_text(text)
        try:
            return Case(qcpmodel.read(path), outcomes, [], [])
        except InputError as error:
            assert "6 decimals" in error.cause or "limit" in error.cause, (error, text)


def check_case(number, folder, with_minizinc=True):
    """Its number says all."""
    random = Random(number)
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore", category=UserWarning))
        soak_rules.patch_limits(stack, random)
        case, other = (
            random_case(random, folder),
            random.choice(["csp", "hybrid", "mip", CPSAT_OR_MIP, "pysat"]),
        )
        other = "csp" if other == "hybrid" and instance_of(case.problem).is_table else other
        settings = {"seed": random.randrange(100), "threads": random.choice([1, 2]), "time_limit": 120}
        settings["rounding"] = random.choice(["assignment", "packing"])
        try:
            if case.outcomes:
                soak_rules.check_verifier(case, random)
            soak_rules.check_search(case, other, settings)
            for goal, engine in random.sample(ENGINES, 6):
                tables.holds(goal, engine, case, settings["seed"])
            soak_rules.check_clauses(case, reduce=random.random() < 0.67)
            if with_minizinc:
                soak_rules.check_minizinc(case)
            (path := folder / "again.qcp").write_text(qcpmodel.convert(case.problem, "spec"))
            assert qcpmodel.count(path).count == len(case.costs)
            if not case.costs:
                check_explanation(case.problem, settings)
        except Exception as error:
            error.add_note(f"Layers {number}, {settings}:\n{(folder / 'layers.qcp').read_text('utf-8')}")
            raise
    return ["layers sat" if case.costs else "layers unsat"]


def check_explanation(problem, settings):
    """What it names is a problem of its own, and has no completion either."""
    found, grid = qcpmodel.explain(problem, **settings), np.full(problem.givens.shape, None)
    for row, column, symbol in found.givens:
        grid[row - 1, column - 1] = symbol
    # A quota that another replaces may be missing, so only those of a Latin grid stand alone.
    if not instance_of(problem).is_table:
        rules = [c.Height(len(grid)), c.Width(len(grid[0])), *found.rules]
        part = Problem(grid, symbols=problem.symbols, constraints=rules)
        assert verdict_in_this_process("pysat", part) == "unsat"
    assert found.minimal
