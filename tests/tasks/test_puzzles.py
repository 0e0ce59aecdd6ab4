import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

from qcpmodel import InputError, Problem, constraints as c, export, generate, read, read_all, solve, verify

SUDOKU = "boxes 3 x 3"


def is_unique(problem):
    """By a SAT solver. Pre: the encoding's further variables follow from the square."""
    with Solver("cadical195", bootstrap_with=CNF(from_string=export(problem, "cnf")).clauses) as solver:
        assert solver.solve()
        solver.add_clause([-literal for literal in solver.get_model()])
        return not solver.solve()


def without(problem, *cells):
    grid = problem.grid
    for row, column in cells:
        grid[row][column] = None
    return Problem(grid, symbols=problem.symbols, constraints=problem.constraints)


@pytest.mark.parametrize(
    ("order", "rules"),
    [
        (1, []),
        (12, []),
        (9, [SUDOKU]),
        (6, ["symmetric"]),
        (6, ["height 3", "reduced"]),
        (5, ["cell (1, 1) < cell (1, 2)", "cell (3, 3) > cell (4, 3)", "diagonal"]),
    ],
)
def test_a_sat_solver_finds_one_answer_and_no_given_to_spare(order, rules):
    puzzle = generate("puzzle", order, rules=rules, seed=1)
    assert len(puzzle.constraints) == len(rules) and is_unique(puzzle)
    assert not any(is_unique(without(puzzle, cell)) for cell in np.argwhere(puzzle.givens >= 0))


@pytest.mark.parametrize(
    ("symmetry", "image"), [("rotate", np.flip), ("mirror", np.fliplr), ("diagonal", np.transpose)]
)
def test_a_symmetric_pattern_has_no_pair_to_spare(symmetry, image):
    puzzle = generate("puzzle", 6, rules=["boxes 2 x 3"], symmetry=symmetry, seed=2)
    is_given, partners = puzzle.givens >= 0, image(np.arange(36).reshape(6, 6))
    assert (is_given == image(is_given)).all() and is_unique(puzzle)
    for row, column in np.argwhere(is_given):
        assert not is_unique(without(puzzle, (row, column), divmod(partners[row, column], 6)))


def test_a_seed_decides_the_puzzle_whichever_search_tests_it(monkeypatch):
    first, again, other = (generate("puzzle", 7, seed=seed) for seed in (1, 1, 2))
    monkeypatch.setattr("qcpmodel.solvers.tuning.SHORT_BACKTRACKS", 1)
    assert first == again == generate("puzzle", 7, seed=1) != other


def test_the_answer_keeps_the_givens_that_came_with_the_rules():
    square = generate("square", 7, symbols="ABCDEFG", seed=1)
    assert solve(generate("puzzle", square, seed=1)).square == square.grid
    priced = Problem.empty(4, constraints=[c.Cost((1, 1), 1, 5)])
    assert is_unique(Problem(generate("puzzle", priced, seed=1)))


def test_it_writes_a_spec_and_the_answer(cli, write):
    ran = cli("generate", "puzzle", "--order", 9, "--rule", SUDOKU, "--seed", 4, "--answer", "key.txt")
    puzzle = read(write(ran.out, "puzzle.qcp"))
    assert puzzle == generate("puzzle", 9, rules=[SUDOKU], seed=4) and verify(puzzle, "key.txt")
    spec = write("symbols Ann Bo Cy Di\nrows Mon Tue Wed Thu\ncell (Mon, 1) != Ann\n", "rota.qcp")
    assert cli("generate", "puzzle", spec, "-o", "made.qcp").code == 0
    made = read("made.qcp")
    assert (made.rows, made.constraints) == (read(spec).rows, read(spec).constraints) and is_unique(made)


@pytest.mark.parametrize("rules", [[], ["--rule", "boxes 2 x 2"]])
@pytest.mark.parametrize("name", ["many.txt", "many.grid"])
def test_many_puzzles_have_the_following_seeds(cli, rules, name):
    cli("generate", "puzzle", "--order", 4, *rules, "-n", 12, "--seed", 7, "-o", name, "--answer", "keys.txt")
    assert list(read_all(name)) == [generate("puzzle", 4, rules=rules[1:], seed=7 + k) for k in range(12)]
    assert cli("verify", name, "keys.txt").code == 0


def test_pictures_get_a_file_each(cli, tmp_path):
    assert (
        cli("generate", "puzzle", "--symbols", "A,B,C", "-n", 2, "-o", "p.svg", "--answer", "a.svg").code == 0
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a-1.svg", "a-2.svg", "p-1.svg", "p-2.svg"]


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        (["puzzle", "--order", 3, "--rule", "diagonal"], 20, "no completion"),
        (["puzzle", "--order", 60, "--time-limit", 0.1], 30, "time limit"),
        (["puzzle", "--order", 3, "--rule", "mates 1"], 2, "cannot have `mates`"),
        (["puzzle", "--order", 4, "--rule", "diagonal", "-n", 2], 2, "a spec can"),
        (["puzzle", "--order", 4, "--holes", 3], 2, "--holes"),
        (["puzzle", "--order", 4, "--symmetry", "odd"], 2, "rotate"),
        (["puzzle", "--order", 4, "--answer", "out.txt"], 2, "of its own"),
        (["puzzle", "--order", 4, "--symbols", "A,B"], 2, "symbols"),
        (["qwh", "--order", 4, "--rule", "diagonal"], 2, "for a puzzle"),
        (["puzzle"], 2, "--order"),
    ],
)
def test_refusals_write_nothing(cli, tmp_path, words, code, cause):
    ran = cli("generate", *words, "-o", "out.txt")
    assert ran.code == code and cause in ran.err and not list(tmp_path.iterdir())


def test_other_kinds_take_symbols(cli, write):
    named = read(write(cli("generate", "qwh", "--symbols", "z,y,x,w", "--holes", 12, "--seed", 1).out))
    assert (
        named.symbols == tuple("zyxw") and (named.givens == generate("qwh", 4, holes=12, seed=1).givens).all()
    )
    with pytest.raises(InputError, match="rules"):
        generate("qwh", 4, rules=["diagonal"])
