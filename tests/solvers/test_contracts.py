"""Every engine of every plan, called directly and held to brute force."""

from functools import cache
from itertools import count, islice
from random import Random

import contracts
import pytest
import soak_rules
import tables
from conftest import cases, needs, needs_cpsat
from oracles import fewest_empty, random_partial
from pairs import KINDS, random_case

from qcpmodel import Problem
from qcpmodel.solvers.plan import Goal, engines as e
from qcpmodel.solvers.plan.stages import Engine

# Some engines take only problems with these statements, or have nothing to do without them.
LIKELY = ["CellNotIn", "CellIn", "Mates", "OrthogonalTo", "RowComplete", "Symmetric", "Boxes", "Compare"]
LIKELY += ["Identity", "Sum"]
NEEDS = {"dimacs": "cadical", "minizinc": "minizinc"}
FOR_TABLES = [e.FLOWS, e.QUOTA_WALK, e.TABLE_ANNEALING, e.TABLE_WORM, e.CORES]
FOR_ANY_GRID = [
    each
    for each in tables.ENGINES
    if each[1] not in [*FOR_TABLES, e.CERTIFICATE, e.SYMMETRIES] and not each[1].in_child
]


@cache
def case(number, is_priced):
    random = Random(number)
    first = LIKELY[number % len(LIKELY)] if number % 3 else random.choice(KINDS)
    return random_case(random, [first, "Costs" if is_priced else random.choice([first, first, *KINDS[:3]])])


def parameters():
    for goal, engine in contracts.goals_and_engines():
        marks = [needs(NEEDS[engine.name])] if engine.name in NEEDS else []
        marks += [needs_cpsat] if engine.name == "cpsat" else []
        marks += [pytest.mark.slow] if engine.name in (*NEEDS, "pysat") else []
        yield pytest.param(goal, engine, marks=marks, id=f"{goal.name.lower()}-{engine.name}-{engine.entry}")


@pytest.mark.soak
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("goal", "engine"), list(parameters()))
def test_an_engine_keeps_its_contract(goal, engine):
    if goal is Goal.EXTEND:
        outcomes = map(extension_outcome, [engine] * 1000, count())
    elif engine in FOR_TABLES:
        outcomes = table_outcomes(goal, engine)
    else:
        outcomes = (
            contracts.holds(goal, engine, *case(each, goal is Goal.OPTIMISE), each) for each in range(2000)
        )
    taken = (each for each in outcomes if each is not None)
    is_outside = engine.in_child or engine.entry.startswith("outside") or engine.name in (*NEEDS, "pysat")
    first = list(islice(taken, cases(12 if is_outside else 48)))
    assert any(first) or any(taken), "it never got anywhere"


@cache
def table_case(number, is_priced):
    return tables.random_case(
        Random(number), ["prefer", "near", "minimize"][number % 3 :][:2] if is_priced else None
    )


def table_outcomes(goal, engine):
    return (tables.holds(goal, engine, table_case(each, goal is Goal.OPTIMISE), each) for each in range(2000))


@pytest.mark.soak
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("goal", "engine"), FOR_ANY_GRID, ids=str)
def test_an_engine_keeps_its_contract_on_tables(goal, engine):
    taken = (each for each in table_outcomes(goal, engine) if each is not None)
    assert any(list(islice(taken, cases(24)))) or any(taken), "it never got anywhere"


@pytest.mark.soak
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_cores_keep_their_contract_on_latin_squares():
    outcomes = (
        tables.holds(Goal.OPTIMISE, e.CORES, soak_rules.random_case(Random(each)), each)
        for each in range(cases(160))
    )
    assert sum(map(bool, outcomes)) > 3


def extension_outcome(engine, seed):
    grid = random_partial(Random(seed), 5, 30)
    return contracts.extends(engine, Problem(grid, symbols=range(5)), fewest_empty(grid), seed)


def test_every_engine_has_a_contract():
    defined = [each for value in vars(e).values() for each in (value if isinstance(value, list) else [value])]
    held = {engine for _, engine in contracts.goals_and_engines()}
    unplaced = {each.entry for each in defined if isinstance(each, Engine) and each not in held}
    assert len(held) > 40 and not unplaced
