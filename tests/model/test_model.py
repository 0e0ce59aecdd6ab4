import numpy as np
import pytest

from qcpmodel import InputError, Problem, SolverError, solve, verify
from qcpmodel.model.problem import instance_of
from qcpmodel.runtime.verified import verified

_ = None


@pytest.mark.parametrize(
    ("grid", "symbols", "holes"),
    [
        ([[1, 0, 0], [0, 0, 0], [0, 0, 2]], (1, 2, 3), 7),
        ([[1, 0, 3], [0, 3, 1], [3, 1, 0]], (1, 2, 3), 3),
        ([[1, 0, 2], [0, 2, 1], [2, 1, 0]], (0, 1, 2), 0),
        ([[1, -1, -1], [-1, -1, -1], [-1, -1, 2]], (0, 1, 2), 7),
        ([[1, _, _], [_, _, _], [_, _, 2]], (1, 2, 3), 7),
        ([[0, _, _], [_, _, _], [_, _, 2]], (0, 1, 2), 7),
        (["B..", "...", "..A"], ("A", "B", "C"), 7),
        ([["tea", _], [_, "milk"]], ("milk", "tea"), 2),
        (np.array([[1.0, np.nan], [np.nan, np.nan]]), (1, 2), 3),
        (np.zeros((3, 3), dtype=np.uint8), (1, 2, 3), 9),
    ],
)
def test_symbols_and_holes_are_inferred(grid, symbols, holes):
    problem = Problem(grid)
    assert (problem.symbols, problem.holes) == (symbols, holes)


@pytest.mark.parametrize(
    ("grid", "complaint"),
    [
        ([], "order"),
        (5, "list of rows"),
        ([[1, 2], [2]], "row 2 has 1 cells"),
        ([[1, 2, 3], [2, 3, 1]], "2 rows of 3"),
        ([[1j]], "neither a number nor text"),
        ([["tea", _], [_, _]], "name the symbols"),
        ([[1, _, 1], [_, _, _], [_, _, _]], r"twice in a row: cells \(1, 1\) and \(1, 3\)"),
        ([[_, 2, _], [_, _, _], [_, 2, _]], r"twice in a column: cells \(1, 2\) and \(3, 2\)"),
    ],
)
def test_bad_grids_are_refused(grid, complaint):
    with pytest.raises(InputError, match=complaint):
        Problem(grid)


def test_problems_are_immutable_values():
    problem = Problem([[1, 0], [0, 0]])
    assert problem == Problem([[1, _], [_, _]]) != Problem([[2, 0], [0, 0]])
    with pytest.raises(ValueError, match="read-only"):
        problem.givens[0, 0] = 1
    with pytest.raises(AttributeError):
        problem.symbols = (3, 4)


def test_results_use_the_problems_own_symbols():
    result = solve(Problem([["tea", _], [_, _]], symbols=["tea", "milk"]))
    assert result.square == [["tea", "milk"], ["milk", "tea"]]


@pytest.mark.parametrize(
    ("square", "fault"),
    [
        ([[2, 1], [1, 2]], "cell (1, 1) holds 2, but 1 is given"),
        ([[1, 2], [2, _]], "cell (2, 2) is empty"),
        ([[1, 2], [2, 7]], "cell (2, 2) holds 7, which is no symbol"),
        ([[1, 1], [2, 2]], "symbol 1 is repeated in a row: cells (1, 1) and (1, 2)"),
        ([[1, 2], [1, 2]], "symbol 2 is repeated in a column: cells (1, 2) and (2, 2)"),
        ([[1]], "the square has order 1, but the problem has order 2"),
    ],
)
def test_verifier_names_each_fault(square, fault):
    verification = verify([[1, 0], [0, 0]], square)
    assert not verification and fault in verification.faults


def test_verifier_accepts_a_completion():
    assert verify([[1, 0], [0, 0]], np.array([[1, 2], [2, 1]]))


@pytest.mark.parametrize("claim", [[1, 0, 0, 1], [0, 1, 1, -1], [0, 1, 1, 9], [0]])
def test_no_wrong_square_leaves_the_program(claim):
    with pytest.raises(SolverError, match="wrong answer"):
        verified(instance_of(Problem([[1, 0], [0, 0]])), np.array(claim), "liar")


@pytest.mark.parametrize(
    "settings",
    [{"seed": -1}, {"cutoff": 0}, {"lp_percent": 101}, {"time_limit": float("nan")}, {"solver": "oracle"}],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        solve([[0]], **settings)
