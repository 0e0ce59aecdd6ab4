"""Random statements of the rule language, by brute force, our search, CNF and MiniZinc."""

import json
import re
import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path
from random import Random
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest
from conftest import CPSAT_OR_MIP, verdict_in_this_process
from expressions import Writer
from meanings import every_grid, mates_of, meets
from processes import run_program
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver
from shrinking import shrunk

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c
from qcpmodel.encode.joins import joins_of
from qcpmodel.encode.terms.network import network_of
from qcpmodel.kernel import SquareChain
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.incumbent import Incumbent
from qcpmodel.runtime.job import Job
from qcpmodel.runtime.portfolio import finish
from qcpmodel.solvers.switches import switched_off
from qcpmodel.solvers.walk.sorted_rules import sorted_rules
from qcpmodel.solvers.walk.steering import side_weights
from qcpmodel.solvers.walk.walker import first_walk
from qcpmodel.terms.terms import least_of

SECONDS = 120
MOST_SQUARES = 150
# Brute force checks only what would all become small tables. These let the other encodings run.
LIMITS = [
    (0.4, "qcpmodel.encode.terms.lowering.LARGEST_TABLE", 0),
    (0.3, "qcpmodel.terms.terms.MOST_LINES", 1),
    (0.3, "qcpmodel.encode.terms.relations.CONFLICT_SAVING", 0.5),
    (0.2, "qcpmodel.encode.terms.text.WIDEST_ARRAY", 0),
    (0.3, "qcpmodel.encode.terms.functions.LARGEST_TABLE", 4),
    (0.3, "qcpmodel.solvers.tuning.QUICKLY_LOWERED", 0),
    (0.5, "qcpmodel.solvers.tuning.MOST_PINNED", 9),
    (0.8, "qcpmodel.solvers.tuning.LEAD", 0.01),
]

SWITCHES = ["probe", "puzzle opening", "symmetry lead", "puzzle listing"]


class Case(NamedTuple):
    problem: Problem
    # For each Latin square with its mates that fits the givens: whether it holds, its cost, its unmet wishes.
    outcomes: dict
    statements: list  # each as text, and as a function of those layers
    others: list  # the constraints beside them

    def smaller_cases(self):
        """Each lacks one of the statements."""
        for at in range(len(self.statements)):
            rest = self.statements[:at] + self.statements[at + 1 :]
            outcomes = dict.fromkeys(self.outcomes, (True, 0, 0))
            for _, value in rest:
                add_to(outcomes, value)
            fewer = Problem(self.problem, constraints=[*self.others, *(text for text, _ in rest)])
            yield self._replace(problem=fewer, outcomes=outcomes, statements=rest)

    @property
    def costs(self):
        return {layers: cost for layers, (holds, cost, _) in self.outcomes.items() if holds}


def random_case(random):
    order, mates = random.choice([(3, 0), (4, 0), (4, 0), (4, 0), (4, 0), (5, 0), (5, 0), (3, 1)])
    short = order if mates else random.randint(2, order - 1)
    shape = random.choice([(order, order)] * 4 + [(short, order), (order, short)])
    symbols = random.choice(
        [
            [*range(1, order + 1)],
            [*range(1, order + 1)],
            [*range(order)],
            random.sample(range(-4, 9), order),
            [0.5, 1, 1.25, 3, -2][:order],
            ["Early", "Late", "Night", "Off", "Max"][:order],
        ]
    )
    names = ["Ash", "Elm", "Fir", "Oak", "Yew"], ["Mon", "Tue", "Wed", "Thu", "Fri"]
    rows, columns = (random.choice([own, range(1, 6)])[:size] for own, size in zip(names, shape, strict=True))
    others = [c.Height(shape[0]), c.Width(shape[1])] if shape[0] != shape[1] else [c.Mates(1)] * mates
    squares = every_grid(*shape)
    if shape == (4, 4) and random.random() < 0.2:
        others.append(random.choice([c.Boxes(2, 2), c.Symmetric(), c.RowComplete()]))
        squares = squares[meets(others[-1], squares, symbols)]
    planted, grid = random.choice(squares), np.full(shape, None)
    most = random.choice([MOST_SQUARES] * 5 + [576])
    for place in random.sample(list(np.ndindex(shape)), planted.size):
        if len(squares) > most:
            grid[place] = symbols[planted[place]]
            squares = squares[squares[(slice(None), *place)] == planted[place]]
    layers = [[square, *own] for square in squares for own in mates_of([square], mates)]
    outcomes = {frozen(each): (True, 0, 0) for each in layers}
    writer, statements = Writer(random, symbols, rows, columns, mates), []
    for keyword in random.choices(["require", "prefer", "minimize"], [3, 1, 1], k=random.randint(1, 3)):
        # Most statements should rule some squares out, but not all.
        for _ in range(8):
            text, value = writer.statement(keyword, random.choice([0, 1, 1, 2, 2, 3]))
            sample = {value(each) for each in random.choices(list(outcomes), k=12)}
            if len(sample) > 1 or random.random() < 0.05:
                break
        statements.append((text, value))
        add_to(outcomes, value)
    rules = [*others, *(text for text, _ in statements)]
    try:
        return Case(
            Problem(grid, symbols=symbols, rows=rows, columns=columns, constraints=rules),
            outcomes,
            statements,
            others,
        )
    except InputError as error:
        assert "6 decimals" in error.cause or "limit" in error.cause, error
        return random_case(random)


def add_to(outcomes, value):
    for each, (holds, cost, unmet) in outcomes.items():
        own = value(each) if holds else (False, 0, 0)
        outcomes[each] = own[0], cost + own[1], unmet + own[2]


def frozen(layers):
    return tuple(tuple(map(tuple, layer)) for layer in np.array(layers).tolist())


def patch_limits(stack, random):
    for chance, name, value in LIMITS:
        if random.random() < chance:
            stack.enter_context(patch(name, value))
    # Its clauses depend on one of those limits.
    stack.enter_context(patch("qcpmodel.encode.terms.relations.LARGEST_REMEMBERED", 0))


def check_case(number, with_minizinc=True):
    """What it has compared. Its number says all."""
    random = Random(number)
    with ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore", category=UserWarning))
        patch_limits(stack, random)
        case = random_case(random)
        settings = {"seed": random.randrange(100), "threads": random.choice([1, 2]), "time_limit": SECONDS}
        other, reduce = random.choice(["csp", "hybrid", "mip", CPSAT_OR_MIP, "pysat"]), random.random() < 0.67
        stack.enter_context(switched_off([name for name in SWITCHES if random.random() < 0.5]))

        def check(case):
            check_verifier(case, Random(number))
            check_search(case, other, settings)
            check_local_search(case, settings)
            check_clauses(case, reduce)
            if with_minizinc:
                check_minizinc(case)

        try:
            check(case)
        except Exception as error:
            smallest = shrunk(case, Case.smaller_cases, check, error).problem
            error.add_note(f"Rules {number}, {settings}, shrunk to:\n{qcpmodel.convert(smallest, 'spec')}")
            raise
    return [
        "rules sat" if case.costs else "rules unsat",
        *["rules with costs"] * (len(set(case.costs.values())) > 1),
    ]


def labelled(problem, layers):
    pairs = zip(instance_of(problem).layers, layers, strict=True)
    return [[[own.symbols[symbol] for symbol in row] for row in layer] for own, layer in pairs]


def check_verifier(case, random):
    for layers in random.choices(list(case.outcomes), k=8):
        (holds, cost, unmet), (square, *others) = case.outcomes[layers], labelled(case.problem, layers)
        instance = instance_of(case.problem)
        named = {own.name: rows for own, rows in zip(instance.further, others, strict=True) if own.name}
        found = qcpmodel.verify(case.problem, square, others[: instance.mates], named)
        assert bool(found) == holds
        assert not holds or (found.cost or 0, len(found.broken)) == (float(cost), unmet)


def check_search(case, other, settings):
    problem, costs = case.problem, case.costs
    counted = qcpmodel.count(problem, **settings)
    assert (counted.count, counted.exact) == (len(costs), True)
    assert verdict_in_this_process(other, problem) == ("sat" if costs else "unsat")
    is_native = other in ("csp", "hybrid")
    for solver in ["auto", other] if is_native or settings["seed"] < 20 else ["auto"]:
        result = qcpmodel.solve(problem, solver=solver, **settings)
        assert result.status == ("sat" if costs else "unsat")
        if costs and result.cost is not None:
            # Clauses cannot add up large costs.
            assert result.bound <= float(min(costs.values())) <= result.cost
            assert result.optimal or solver == "pysat"
        else:
            assert not any(costs.values())


def check_local_search(case, settings):
    """The walk ends only where it sees no rule broken, and annealing must see each square's true cost."""
    instance = instance_of(case.problem)
    if not case.costs or any(rule.is_algebraic for rule in instance.rules):
        return
    job = Job(
        instance,
        Settings(**settings),
        Incumbent(instance, instance.objective) if instance.objective else None,
    )
    model, square = finish(job, first_walk(job))
    assert frozen(instance.cropped(square)) in case.costs
    if not job.best or not len(model.triples):
        return
    network, unfit = network_of(sorted_rules(job).large_costs, model.order)
    patterns, unit = instance.objective.patterns, instance.objective.unit
    joins = joins_of(patterns, model.order), np.array([each.weight / unit for each in patterns])
    chain = SquareChain(model, network, joins, job.seed, square)
    least = least_of(sorted_rules(job).large_costs)
    chain.set_energies(np.zeros(len(model.triples), "f"), side_weights(model, 0, 0.2).astype("f"), 0)
    for _ in range(0 if unfit else 20):
        chain.run(100, 0, 0.1, job.stop)
        if len(square := chain.best_symbols()):
            seen = (
                job.best.objective.total(square)
                + model.functions.cost(square)
                + chain.best_network_cost
                - least
            )
            cost = float(case.costs[frozen(instance.cropped(square))]) * 10**6 / job.best.objective.unit
            assert seen == pytest.approx(
                cost, abs=1e-6 * (1 + model.functions.weights.sum() * model.functions.tables.max(initial=0))
            )


def check_clauses(case, reduce):
    text, found = qcpmodel.export(case.problem, "cnf", reduce=reduce), set()
    with Solver(bootstrap_with=CNF(from_string=text)) as solver:
        while solver.solve():
            layers, chosen = square_in(case.problem, text, solver.get_model())
            found.add(layers)
            solver.add_clause([-variable for variable in chosen])
    assert found == set(case.costs)
    if len(set(case.costs.values())) > 1:
        text = qcpmodel.export(case.problem, "wcnf")
        offset, unit = map(float, re.search(r"costs (\S+) \+ (\S+) \*", text).groups())
        formula = WCNF(from_string=text)
        # The first of the cheapest, and a few others: each model must weigh what its square costs.
        for layers in sorted(case.costs, key=case.costs.get)[:: max(1, len(case.costs) // 3)]:
            with Solver(bootstrap_with=formula.hard) as solver:
                assert solver.solve(
                    [number for number, *at in triples_in(case.problem, text) if holds(layers, *at)]
                )
                model = set(solver.get_model())
            weight = sum(
                own for [wish], own in zip(formula.soft, formula.wght, strict=True) if wish not in model
            )
            assert round(offset + unit * weight, 6) == float(case.costs[layers])
        if len(set(formula.wght)) <= 4 and len(formula.soft) <= 60:
            with RC2(formula) as solver:
                assert case.costs[square_in(case.problem, text, solver.compute())[0]] == min(
                    case.costs.values()
                )


def holds(layers, layer, row, column, symbol):
    return layers[layer][row][column] == symbol


def triples_in(problem, text):
    """By the formula's own comments."""
    instance = instance_of(problem)
    for *numbers, symbol, title in re.findall(r"^c map (\d+) (\d+) (\d+) (\S+) ?(.*)$", text, re.M):
        (number, row, column), layer = map(int, numbers), ["", *instance.titles].index(title)
        yield number, layer, row - 1, column - 1, instance.layers[layer].symbols.index(json.loads(symbol))


def square_in(problem, text, model):
    layers, chosen, true = [each.givens.copy() for each in instance_of(problem).layers], [], set(model)
    for number, layer, row, column, symbol in triples_in(problem, text):
        if number in true:
            layers[layer][row, column] = symbol
            chosen.append(number)
    return frozen(layers), chosen


def check_minizinc(case):
    """Every solution, each with its cost."""
    text = qcpmodel.export(case.problem, "mzn")
    unit = re.search(r"% In units of (\S+)\.\n", text)
    layers = re.findall(r"of var I_\d: (x_\d);", text)
    names = ["x", *["mate"] * ("of var I: mate;" in text), *layers, *["cost"] * bool(unit)]
    shown = ", ".join(f'showJSON({name}), ", "' for name in names)
    text = (
        text[: text.index("\noutput ")].replace("minimize cost", "satisfy")
        + f'\noutput ["[", {shown}, "0]"];'
    )
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "rules.mzn")).write_text(text)
        ran = run_program("minizinc", "--solver", "gecode", "-a", path)
    if re.search("out of limits|invalid integer literal|overflow", ran.stderr, re.I):
        return
    *solutions, ending = ran.stdout.split("----------\n")
    assert ending.startswith("=====") and "ERROR" not in ending, ran.stderr
    found = {}
    for own in (dict(zip(names, json.loads(each), strict=False)) for each in solutions):
        cost = round(own["cost"] * float(unit[1]), 6) if unit else 0
        found[frozen(np.array([own["x"], *own.get("mate", []), *map(own.get, layers)]) - 1)] = cost
    assert found == {layers: float(cost) for layers, cost in case.costs.items()}
