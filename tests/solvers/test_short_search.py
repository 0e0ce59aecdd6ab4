import json
from random import Random

import pytest
from conftest import cases
from mixes import brute_force
from oracles import random_partial

from qcpmodel import (
    InputError,
    Problem,
    constraints as c,
    convert,
    count,
    generate,
    read_all,
    solve,
    solve_all,
)
from qcpmodel.solvers import tuning

RULES = [
    [],
    [c.Boxes(2, 2)],
    [c.Diagonal(), c.CellNotIn((1, 2), [0])],
    [c.Distinct([(1, 1), (2, 2), (3, 4)])],
]


def problems(number):
    random = Random(1)
    grids = (random_partial(random, 4, random.randint(0, 9)) for _ in range(number))
    return [Problem(grid, symbols=range(4), constraints=random.choice(RULES)) for grid in grids]


@pytest.mark.parametrize("backtracks", [2, tuning.SHORT_BACKTRACKS])
def test_verdicts_and_counts_equal_brute_force(monkeypatch, backtracks):
    monkeypatch.setattr(tuning, "SHORT_BACKTRACKS", backtracks)
    for seed, problem in enumerate(problems(30)):
        expected, result = brute_force(problem), solve(problem, seed=seed)
        assert [result.square] in expected if expected else result.status == "unsat"
        assert (count(problem).count, count(problem, 2).count) == (len(expected), min(2, len(expected)))


def test_seeds_give_variety():
    assert (
        len({str(solve(Problem.empty(9, constraints=[c.Boxes(3, 3)]), seed=s).square) for s in range(9)}) == 9
    )


@pytest.mark.parametrize("threads", [1, 3])
def test_many_are_solved_like_each_alone(threads):
    mixed = [
        *problems(300),
        generate("qwh", 18, holes=30, seed=1),
        Problem.empty(3, constraints=[c.Mates(1)]),
    ]
    results = list(solve_all(iter(mixed), threads=threads, seed=3))
    assert [result.problem for result in results] == mixed and results[-1].mates
    assert [result.square for result in results[:-1]] == [solve(each, seed=3).square for each in mixed[:-1]]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_bad_problem_loses_none_before_it(threads):
    results = []
    with pytest.raises(InputError, match="twice"):
        results.extend(solve_all([*problems(10), [[1, 1], [0, 0]], *problems(3)], threads=threads))
    assert len(results) == 10


@pytest.mark.parametrize("command", [["solve"], ["count", "--limit", 2]])
def test_a_file_gives_the_same_on_any_threads(cli, write, command):
    lines = [convert(generate("puzzle", 4, rules=["boxes 2 x 2"], seed=seed), "line") for seed in range(50)]
    lines[20:20] = ["11..............\n", "1....1..........\n", "." * 80 + "1\n", "1" + "." * 15 + "\n"]
    path = write("".join(lines), "many.txt")
    one, two = (cli(*command, path, "--threads", threads, "--json") for threads in (1, 2))
    first, second = (
        [json.loads(line) | {"seconds": 0} for line in ran.out.splitlines()] for ran in (one, two)
    )
    assert first == second and len(first) == 53 and one.code == two.code == 2 and "#21, line 21" in two.err


def random_line(random):
    order = random.choice([4, 4, 4, 9, 12])
    grid = random_partial(random, order, random.choice([0, 1, order, order**2, order**3]))
    characters, hole = (
        random.choice(["123456789ABC"] * 6 + ["ABCDEFGHIJKL", "0123456789AB"]),
        random.choice("...00-"),
    )
    line = [(characters + hole)[cell] for row in grid for cell in row]
    if random.random() < 0.2:
        line[random.randrange(len(line))] = random.choice("01259ACZa.")
    return (
        random.choice(["", "", "", "# no boxes\n"])
        + "".join(line)
        + random.choice(["", "", " 7.2", ",1234", " "])
    )


@pytest.mark.parametrize(
    "flags", [[], ["--no-boxes"], ["--hole", 1], ["--rule", "diagonal"], ["--symbols", "4,3,2,1"]]
)
@pytest.mark.soak
def test_lookalikes_are_read_as_the_full_reader_reads_them(cli, write, monkeypatch, flags):
    random = Random(str(flags))
    path = write(
        "\n".join(["1.....1.........", *(random_line(random) for _ in range(cases(240))), ""]), "many.txt"
    )
    commands = [["convert", path, "--to", "line", *flags], ["count", path, "--limit", 1, *flags]]
    quick = [cli(*command) for command in commands]
    monkeypatch.setattr("qcpmodel.formats.lookalikes.Lookalikes.learn", lambda *arguments: None)
    assert quick == [cli(*command) for command in commands] and quick[1].out.count("\n") > cases(20)


def test_lookalikes_share_their_rules(write):
    first, second = read_all(write("1.....1.........\n.2..3......4..1.\n"))
    assert first.constraints[0] is second.constraints[0] and second.grid[0] == [None, 2, None, None]
