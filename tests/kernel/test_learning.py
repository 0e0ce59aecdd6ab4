"""Our clause learning against brute force and CaDiCaL."""

from itertools import product
from random import Random

import numpy as np
import pytest
from conftest import cases
from meanings import every_grid
from pysat.solvers import Solver

from qcpmodel import Problem, constraints as c, count, solve
from qcpmodel.base.lists import Lists
from qcpmodel.boolean.knapsacks import Knapsacks
from qcpmodel.encode.lower import SEARCH, lower
from qcpmodel.kernel import Learner, Outcome, Stop
from qcpmodel.model.problem import instance_of
from qcpmodel.solvers import tuning
from qcpmodel.solvers.cdcl.implied import implied_sums


def true_literals(learner):
    return (learner.values() * np.arange(1, len(learner.values()) + 1)).tolist()


def is_satisfiable(learner, work=10**4):
    while (outcome := learner.search(work, Stop())) is Outcome.PAUSED:
        pass
    return outcome is Outcome.SOLVED


def test_random_formulas_under_assumptions_equal_cadical():
    random, verdicts, conflicts = Random(1), [], 0
    for variables in [20] * 20 + [100] * 5 + [230]:

        def literals(size, variables=variables):
            return [random.choice([1, -1]) * random.randint(1, variables) for _ in range(size)]

        clauses, learner = [literals(3) for _ in range(round(4.2 * variables))], Learner(variables, 1)
        learner.add_clauses(Lists.of(clauses))
        with Solver(name="cadical195", bootstrap_with=clauses) as peer:
            for assumed in map(literals, (3, 1, 0, 2)):
                learner.assume(np.array(assumed, dtype=np.int32))
                verdicts.append(is_satisfiable(learner))
                assert verdicts[-1] == peer.solve(assumed)
                model = set(true_literals(learner))
                assert not verdicts[-1] or (model >= set(assumed) and all(map(model.intersection, clauses)))
        conflicts = learner.conflicts
    # The last one has had to forget clauses.
    assert 20 < sum(verdicts) < 80 and conflicts > 6_000


@pytest.mark.soak
def test_sums_and_knapsacks_allow_just_what_brute_force_does():
    random, totals = Random(2), set()
    every = np.array(list(product(range(4), repeat=6)))
    cells = [[4 * cell + value + 1 for value in range(4)] for cell in range(6)]
    triples = np.array(list(product([0], [0], range(6), range(4))), dtype=np.uint16)
    for seed in range(cases(900)):
        learner, holds = Learner(24, seed), np.ones(len(every), dtype=bool)
        learner.add_at_most_one(Lists.of(cells))
        learner.add_clauses(Lists.of(cells))
        for _ in range(random.randint(2, 5)):
            is_knapsack = random.random() < 0.4
            # A cell may stand twice in a sum.
            scope = (random.sample if is_knapsack else random.choices)(range(6), k=random.randint(1, 5))
            weights = np.array([random.choices(range(1 if is_knapsack else -4, 9), k=4) for _ in scope])
            sums = weights[np.arange(len(scope)), every[:, scope]].sum(axis=1)
            high = int(random.choice(sums))
            low = -100 if is_knapsack else high - random.choice([0, 0, 1, 5])
            holds &= (low <= sums) & (sums <= high)
            if is_knapsack:
                members = Lists.of([[variable for cell in scope for variable in cells[cell]]])
                knapsack = Knapsacks(members, weights.ravel(), np.array([high]))
                learner.add_knapsacks(knapsack, triples, learner.propagators)
                continue
            addends = [(cells[cell], own) for cell, own in zip(scope, weights.tolist(), strict=True)]
            if random.random() < 0.7:
                assert learner.add_diagram(addends, low, high, 10**5)
            else:
                learner.add_bounds(addends, low, high)
        found = []
        while is_satisfiable(learner):
            found.append(held := np.flatnonzero(learner.values() > 0))
            learner.add_clauses(Lists.of([(-held - 1).tolist()]))
        assert sorted((each % 4).tolist() for each in found) == every[holds].tolist()
        totals.add(len(found))
    assert 0 in totals and len(totals) > 30


def test_a_diagram_filters_without_search():
    """Three squares of digits that sum to 21 are 1, 4 and 16."""
    cells, learner = np.arange(1, 28).reshape(3, 9).tolist(), Learner(27, 0)
    addends = [(own, [digit**2 for digit in range(1, 10)]) for own in cells]
    assert not learner.add_diagram(addends, 21, 21, 10) and learner.add_diagram(addends, 21, 21, 1000)
    assert learner.search(0, Stop()) is Outcome.PAUSED
    assert (learner.values().reshape(3, 9) == [0, 0, -1, 0, -1, -1, -1, -1, -1]).all()


def random_cages(random, square, symbols):
    """Runs of cells along a snake through the rows, with the sums and products that they have."""
    height, width = square.shape
    snake = [(row, column) for row in range(height) for column in range(width)[:: -1 if row % 2 else 1]]
    while snake:
        cage, snake = snake[: (size := random.randint(2, 5))], snake[size:]
        held, cells = (
            [symbols[square[cell]] for cell in cage],
            [(row + 1, column + 1) for row, column in cage],
        )
        yield random.choice(
            [
                *[c.Sum(cells, "=", sum(held))] * 2,
                c.Product(cells, int(np.prod(held))),
                f"require sum(2 * cell(p) for p in {cells}) + 1 = {2 * sum(held) + 1}",
            ]
        )


@pytest.mark.parametrize("shape", [(4, 4), (3, 4), (5, 2)])
def test_implied_sums_hold_in_every_completion(shape, no_short_search):
    random, squares, checked = Random(3), every_grid(*shape), 0
    for _ in range(25):
        symbols, planted = random.sample(range(1, 9), max(shape)), random.choice(squares)
        grid = [
            [symbols[each] if random.random() < 0.1 else None for each in row] for row in planted.tolist()
        ]
        rules = [c.Height(shape[0]), c.Width(shape[1]), *random_cages(random, planted, symbols)]
        problem = Problem(grid, symbols=symbols, constraints=rules)
        for cells, _, low, high in implied_sums(lower(instance_of(problem), SEARCH)):
            assert (
                low == sum(table[planted[divmod(cell, max(shape))]] for cell, table in cells.items()) == high
            )
            checked += 1
        assert count(problem, 50).count == count(problem, 50, solver="csp").count > 0
    assert checked > 50


def test_implied_sums_spare_most_conflicts_of_a_killer(monkeypatch, switch_off):
    """The cages of the first three rows want one more than those rows hold."""
    switch_off("killer")
    square = solve(Problem.empty(9, constraints=["boxes 3 x 3"]), threads=1).to_numpy()
    cages = [[(row + 1, column + 1) for row in range(3)] for column in range(9)]
    totals = square[:3].sum(axis=0) + np.eye(9, dtype=int)[4]
    rules = [c.Sum(cage, "=", int(total)) for cage, total in zip(cages, totals, strict=True)]
    result = solve(Problem.empty(9, constraints=rules), threads=1)
    assert (result.status, result.solver) == ("unsat", "cdcl") and result.stats["conflicts"] <= 1
    monkeypatch.setattr(tuning, "IMPLIED_SUMS_ORDER", 0)
    assert solve(Problem.empty(9, constraints=rules), threads=1, time_limit=0.5).stats["conflicts"] > 20
