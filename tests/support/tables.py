"""Random tables with random quotas, rules and plans, and all their completions by brute force."""

import warnings
from contextlib import ExitStack
from itertools import product
from random import Random
from unittest.mock import patch

import contracts
import numpy as np
import soak_rules
from conftest import CPSAT_OR_MIP
from expressions import Writer
from meanings import meets
from soak_rules import Case, add_to, frozen

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c
from qcpmodel.solvers.plan import Goal

SHAPES = [(2, 2, 5), (2, 3, 3), (3, 2, 4), (2, 4, 3), (3, 3, 3), (3, 4, 2), (4, 3, 2), (4, 4, 2), (1, 5, 3)]
ENGINES = [(goal, each) for goal, each in contracts.goals_and_engines() if goal is not Goal.EXTEND]
ENGINES = [each for each in ENGINES if not each[1].needs_latin and each[1] not in contracts.NAMED]

TIMETABLE = (
    "table; rows Red Green Blue; width 4; symbols A B C D; each column has each symbol 0..1; "
    "row Red has A 2, B 1, C 1; row Green has B 2, C 1, D 1; row Blue has A 1, C 1, D 2; cell (*, 1) != A"
)
ROTA = (
    "table; rows Ash Elm Fir; columns Mon Tue Wed Thu Fri; symbols Day Night Off; "
    "each column has each symbol 1; each row has Night 1..2, Off 1..2; "
    "for p in rows, d in Mon..Thu: require cell(p, d) = Night implies cell(p, d + 1) != Day"
)


def spec(text):
    return text.replace("; ", "\n") + "\n"


def frequency_square(side, symbols):
    quotas = (f"each {kind} has each symbol {side // len(symbols.split())}" for kind in ("row", "column"))
    return f"table; height {side}; width {side}; symbols {symbols}; {'; '.join(quotas)}"


def random_quotas(random, planted, symbols, labels):
    """Returns statements, and the least and most by axis, line and symbol."""
    texts, bounds = [], {}
    for axis, kind in enumerate(["row", "column"]):
        counts = (planted[..., np.newaxis] == np.arange(len(symbols))).sum(axis=1 - axis)
        lines, every = range(len(counts)), range(len(symbols))
        named = [
            (None, None),
            *((None, s) for s in every),
            *((at, None) for at in lines),
            *product(lines, every),
        ]
        chance = random.choice([0, 0.3, 0.3, 1])
        for line, symbol in (each for each in named if random.random() < chance):
            scope = list(product(lines if line is None else [line], every if symbol is None else [symbol]))
            held = [counts[each] for each in scope]
            low = max(0, min(held) - random.choice([0] * 20 + [1] * 8 + [-1]))
            high = max(low, max(held) + random.choice([0] * 20 + [1] * 8 + [-1]))
            bounds |= {(axis, *each): (low, high) for each in scope}
            amount = low if low == high else f"{low or random.choice([0, ''])}..{high}"
            subject = f"each {kind}" if line is None else f"{kind} {labels[axis][line]}"
            texts.append(f"{subject} has {'each symbol' if symbol is None else symbols[symbol]} {amount}")
    return random.sample(texts, len(texts)), bounds


def random_plan(random, planted, symbols, labels):
    """Returns `near` and perhaps `keep`, each with its meaning."""
    places = [each for each in np.ndindex(planted.shape) if each == (0, 0) or random.random() < 0.9]
    plan = {at: random.choice([planted[at], random.randrange(len(symbols))]) for at in places}
    weight, kept = random.randint(1, 3), random.sample(places, random.choice([0, 0, 1]))
    lines = (f"{labels[0][r]} {labels[1][c]} {symbols[symbol]}" for (r, c), symbol in plan.items())
    text = "\n".join([f"near weight {weight}", *lines, "end", *(f"keep ({r + 1}, {c + 1})" for r, c in kept)])

    def value(layers):
        changed = [(r, c) for (r, c), symbol in plan.items() if layers[0][r][c] != symbol]
        return set(changed).isdisjoint(kept), weight * len(changed), 0

    return text, value


def random_keywords(random, shape, symbols):
    cells = random.sample([(r + 1, c + 1) for r, c in np.ndindex(shape)], 3)
    choices = [
        c.CellNotIn(cells[0], symbols[0]),
        c.Distinct(cells[: min(3, len(symbols))]),
        c.Count(cells, symbols[:1], random.choice(["<=", "=", ">="]), random.randint(1, 2)),
        c.Allowed(cells[:2], [random.choices(symbols, k=2) for _ in range(4)]),
        *([c.Sum(cells, random.choice(["<=", "=", ">="]), 4)] if isinstance(symbols[0], int) else []),
        c.Compare(cells[0], random.choice(["<", "=", "!="]), cells[1]),
        c.Cost(cells, symbols[-1], random.randint(-3, 3)),
        *[c.Symmetric()] * (shape[0] == shape[1]),
    ]
    return random.sample(choices, random.choice([0, 0, 0, 1, 2]))


def random_case(random, keywords=None):
    """`keywords` are those of its statements in the rule language."""
    *shape, order = random.choice(SHAPES)
    symbols = random.choice(
        [[*range(1, order + 1)], [*range(order)], ["Early", "Late", "Night", "Off", "Max"][:order]]
    )
    names = ["Ash", "Elm", "Fir", "Oak", "Yew"], ["Mon", "Tue", "Wed", "Thu", "Fri"]
    labels = [random.choice([own, range(1, 6)])[:size] for own, size in zip(names, shape, strict=True)]
    tables = np.indices([order] * (shape[0] * shape[1])).reshape(*shape, -1).transpose(2, 0, 1)
    planted, grid = random.choice(tables), np.full(shape, None)
    quotas, bounds = random_quotas(random, planted, symbols, labels)
    for (axis, line, symbol), (low, high) in bounds.items():
        held = (tables.take(line, axis=1 + axis) == symbol).sum(axis=1)
        tables = tables[(low <= held) & (held <= high)]
    others, statements = [], []
    for each in random_keywords(random, tuple(shape), symbols):
        if isinstance(each, c.Cost):
            statements.append((each, cell_costs(each, order - 1)))
        else:
            others.append(each)
            tables = tables[meets(each, tables, symbols)] if len(tables) else tables
    for place in random.sample(list(np.ndindex(*shape)), planted.size):
        if len(tables) > soak_rules.MOST_SQUARES or random.random() < 0.03:
            grid[place] = symbols[planted[place]]
            tables = tables[tables[(slice(None), *place)] == planted[place]]
    writer = Writer(random, symbols, *labels, 0)
    if keywords is None:
        keywords = random.choices(
            ["require", "prefer", "minimize", "near"], [3, 2, 1, 1], k=random.randint(0, 2)
        )
    for keyword in dict.fromkeys(keywords) if "near" in keywords else keywords:
        is_plan = keyword == "near"
        statements.append(
            random_plan(random, planted, symbols, labels)
            if is_plan
            else writer.statement(keyword, random.randint(0, 2))
        )
    outcomes, others = {frozen([each]): (True, 0, 0) for each in tables}, ["table", *quotas, *others]
    for _, value in statements:
        add_to(outcomes, value)
    try:
        rules = [*others, *(text for text, _ in statements)]
        problem = Problem(grid, symbols=symbols, rows=labels[0], columns=labels[1], constraints=rules)
    except InputError as error:
        assert any(words in error.cause for words in ("6 decimals", "limit", "quota of at most 1")), error
        return random_case(random, keywords)
    return Case(problem, outcomes, statements, others)


def cell_costs(cost, symbol):
    return lambda layers: (
        True,
        cost.amount * sum(layers[0][r - 1][c - 1] == symbol for r, c in cost.cells),
        0,
    )


def holds(goal, engine, case, seed):
    shape = (len(case.costs), *case.problem.givens.shape)
    squares = np.array([layers[0] for layers in case.costs], dtype=np.int16).reshape(shape)
    costs = np.array([int(cost * 10**6) for cost in case.costs.values()], dtype=object)
    return contracts.holds(goal, engine, case.problem, squares, len(squares), seed, costs)


def check_case(number, with_minizinc=True):
    """Its number says all."""
    random = Random(number)
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore", category=UserWarning))
        soak_rules.patch_limits(stack, random)
        stack.enter_context(patch("qcpmodel.solvers.tuning.TABULATED_ADDENDS", random.choice([0, 14])))
        case, other = random_case(random), random.choice(["csp", "mip", CPSAT_OR_MIP, "pysat"])
        settings = {
            "seed": random.randrange(100),
            "threads": random.choice([1, 2]),
            "time_limit": soak_rules.SECONDS,
        }
        try:
            if case.outcomes:
                soak_rules.check_verifier(case, random)
            check_other_tables(case, random)
            soak_rules.check_search(case, other, settings)
            for goal, engine in random.sample(ENGINES, 4):
                holds(goal, engine, case, settings["seed"])
            soak_rules.check_clauses(case, reduce=random.random() < 0.67)
            if with_minizinc:
                soak_rules.check_minizinc(case)
            assert case.costs or qcpmodel.explain(case.problem, **settings).minimal
        except Exception as error:
            error.add_note(f"Table {number}, {settings}:\n{qcpmodel.convert(case.problem, 'spec')}")
            raise
    return ["tables sat" if case.costs else "tables unsat"]


def check_other_tables(case, random):
    """The verifier must also refuse the tables that break a quota."""
    for _ in range(8):
        table = [
            [random.randrange(case.problem.order) if given < 0 else given for given in row]
            for row in case.problem.givens.tolist()
        ]
        [labelled] = soak_rules.labelled(case.problem, [table])
        assert bool(qcpmodel.verify(case.problem, labelled)) == (frozen([table]) in case.costs)
