from random import Random

import numpy as np
import pytest
from conftest import INSTANCES
from oracles import completable, completions, random_partial

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c, generate, solve
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Stop
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.job import Job
from qcpmodel.solvers.frontier import Frontier
from qcpmodel.solvers.tree.lookahead import Prober


def found_by_slices(problem):
    """Every completion, from one node at a time, and without the propagation that comes first in a solve."""
    model = lower(instance_of(problem))
    frontier, explorer, found = (
        Frontier(Job(instance_of(problem), Settings()), model.variables),
        Prober(model),
        [],
    )
    while subtree := frontier.take():
        progress = explorer.explore(subtree, 1e-9, Stop())
        if progress.completion is not None:
            found.append(progress.completion[0].tolist())
            progress = progress._replace(rest=progress.rest[:-1])
        frontier.note(progress)
    return found, frontier.closed


def test_no_completion_is_lost_or_found_twice():
    random, sizes = Random(1), set()
    for _ in range(150):
        order = random.randint(1, 6)
        grid = random_partial(random, order, random.randint(order**2 * 2 // 3, order**2))
        found, refuted = found_by_slices(Problem(grid, symbols=range(order)))
        assert sorted(found) == sorted(completions(grid)) and (found or refuted == 1)
        assert (
            solve(Problem(grid, symbols=range(order)), solver="lookahead").status == "sat"
        ) == completable(grid)
        sizes.add(len(found))
    assert 0 in sizes and len(sizes) > 5


@pytest.mark.parametrize("seed", range(2))
def test_it_lists_as_many_as_the_tree_counts(seed):
    problem = generate("qwh", 16, holes=108, seed=seed)
    assert len(found_by_slices(problem)[0]) == qcpmodel.count(problem).count


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("solver", ["lookahead", "auto"])
def test_threads_share_a_refutation(solver, threads):
    result = solve(INSTANCES / "infeasible" / "infeasible-38-460-105.pls", solver=solver, threads=threads)
    assert (result.status, result.solver) == ("unsat", "lookahead") and result.stats["nodes"] > 100
    assert solve(INSTANCES / "qwh-30-320.pls", solver=solver, threads=threads).status == "sat"


def test_long_lines_and_restricted_cells():
    square = solve(Problem.empty(20, constraints=[c.Idempotent()]), solver="lookahead").square
    assert np.diagonal(square).tolist() == list(range(1, 21))
    for rule in (c.Diagonal(), c.Height(2), c.Cost((1, 1), 1, 1)):
        with pytest.raises(InputError, match="lookahead cannot honour"):
            solve(Problem.empty(4, constraints=[rule]), solver="lookahead")
