from itertools import product
from random import Random
from xml.etree import ElementTree

import numpy as np
import pytest
from conftest import HARD, IMPOSSIBLE, UNIQUE, cases
from mixes import brute_force, random_shape
from oracles import supported

import qcpmodel
from qcpmodel import InputError

LEVELS = ["easy", "medium", "hard", "expert"]
SUDOKU = ["boxes 3 x 3"]


class ByHand:
    """The levels of a Sudoku or a plain square, on sets of triples."""

    def __init__(self, problem, box=None):
        order = self.order = problem.order
        self.units = [[(i, j) for j in range(order)] for i in range(order)]
        self.units += [[(j, i) for i, j in unit] for unit in self.units]
        for top, left in product(range(0, order, box), repeat=2) if box else ():
            self.units.append([(top + i, left + j) for i, j in product(range(box), repeat=2)])
        self.lines = [{(i, j, s) for s in range(order)} for i, j in product(range(order), repeat=2)]
        self.lines += [{(*cell, s) for cell in unit} for unit in self.units for s in range(order)]
        self.rivals = {}
        for line in self.lines:
            for triple in line:
                self.rivals.setdefault(triple, set()).update(line - {triple})
        self.alive = {(i, j, s) for i, j, s in self.rivals if problem.givens[i, j] in (-1, s)}

    def singles(self, alive):
        """None on a contradiction."""
        while all(left := [line & alive for line in self.lines]):
            dead = set().union(*(self.rivals[min(line)] for line in left if len(line) == 1)) & alive
            if not dead:
                return alive
            alive = alive - dead
        return None

    def matching(self, alive):
        before = None
        while before != (alive := self.singles(alive)):
            before = alive
            for unit in self.units:
                pairs = {(cell, s) for cell in unit for s in range(self.order) if (*cell, s) in alive}
                pairs = {(cell, s) for cell, s in pairs if any(at == cell and t != s for at, t in pairs)}
                cells, symbols = sorted({cell for cell, _ in pairs}), sorted({s for _, s in pairs})
                if len(cells) == len(symbols):
                    alive = alive - {(*cell, s) for cell, s in pairs - supported(pairs, cells, symbols)}
        return alive

    def trying(self, alive):
        before = None
        while before != (alive := self.matching(alive)):
            before = alive
            for triple in sorted(alive):
                if triple in alive and self.singles(alive - self.rivals[triple]) is None:
                    alive = self.singles(alive - {triple})
        return alive

    @property
    def level(self):
        for level, reasoning in zip(LEVELS, [self.singles, self.matching, self.trying], strict=False):
            if len(reasoning(self.alive)) == self.order**2:
                return level
        return "expert"


@pytest.mark.soak
@pytest.mark.parametrize("by_asking", [False, True])
def test_candidates_equal_brute_force(switch_off, by_asking):
    if by_asking:
        switch_off("backbone", "reseeding")
    random = Random(by_asking)
    for seed in range(cases(60 if by_asking else 450)):
        every = brute_force(problem := random_shape(random))
        found, (height, width) = qcpmodel.candidates(problem, seed=seed, threads=1), problem.givens.shape
        expected = [[sorted({each[0][i][j] for each in every}) for j in range(width)] for i in range(height)]
        assert found.candidates == expected and found.exact and not any(map(any, found.undecided))
        assert (found.level is not None) == (len(every) == 1 and len(every[0]) == 1)


def test_candidates_of_a_larger_square_equal_those_of_its_listing():
    problem = qcpmodel.generate("qwh", 18, holes=125, seed=3)
    squares = np.array([each.square for each in qcpmodel.completions(problem)])
    assert len(squares) > 10
    expected = [[sorted(set(squares[:, i, j].tolist())) for j in range(18)] for i in range(18)]
    assert qcpmodel.candidates(problem).candidates == expected


@pytest.mark.parametrize("level", LEVELS[:3])
def test_a_sudoku_of_each_level(level):
    puzzle = qcpmodel.generate("puzzle", 9, rules=SUDOKU, level=level, symmetry="rotate", seed=1)
    assert ByHand(puzzle, 3).level == level == qcpmodel.candidates(puzzle).level
    assert (
        qcpmodel.count(puzzle).count == 1 and ((puzzle.givens < 0) == (puzzle.givens < 0)[::-1, ::-1]).all()
    )


@pytest.mark.slow
def test_an_expert_sudoku():
    puzzle = qcpmodel.generate("puzzle", 9, rules=SUDOKU, level="expert", seed=1)
    assert ByHand(puzzle, 3).level == "expert" == qcpmodel.candidates(puzzle).level
    assert qcpmodel.count(puzzle).count == 1


@pytest.mark.soak
def test_levels_of_plain_puzzles_equal_those_by_hand():
    puzzles = [qcpmodel.generate("puzzle", 7, seed=seed) for seed in range(cases(60))]
    levels = [ByHand(each).level for each in puzzles]
    assert [qcpmodel.candidates(each).level for each in puzzles] == levels and len(set(levels)) > 1


def test_levels_under_other_rules(write):
    spec = write("order 6\ncell (1, 1) < cell (2, 2)\nsum (3, 3) (3, 4) (4, 4) = 9\ndiagonal\n", "rules.qcp")
    for level in LEVELS[:3]:
        assert qcpmodel.candidates(qcpmodel.generate("puzzle", spec, level=level, seed=1)).level == level


def test_a_level_that_does_not_exist_ends(cli):
    ran = cli("generate", "puzzle", "--order", 2, "--level", "expert")
    assert ran.code == 30 and "may have none" in ran.err
    with pytest.raises(InputError, match="easy, medium"):
        qcpmodel.generate("puzzle", 4, level="fiendish")
    assert cli("generate", "qwh", "--order", 4, "--level", "easy").code == 2


def test_threads_change_no_puzzle(cli, monkeypatch):
    monkeypatch.setattr("qcpmodel.tasks.generate.series.SHARED_SECONDS", 0)
    words = "generate", "puzzle", "--order", 6, "--level", "easy", "-n", 7, "--seed", 1, "--threads"
    assert cli(*words, 2).out == cli(*words, 1).out != ""


def test_the_command(cli, write, tmp_path):
    ran = cli("candidates", write(UNIQUE))
    assert ran.out == "0 1 2\n1 2 0\n2 0 1\n# level: easy\n" and ran.code == 0
    assert cli("candidates", write(IMPOSSIBLE), "--json").json["candidates"] == [[[], []], [[], []]]
    assert cli("candidates", write(IMPOSSIBLE)).code == 20
    path = write('order 3\nsymbols am pm "<x>"\ncell (1, 1) = am\n', "words.qcp")
    assert cli("candidates", path).out.split()[:3] == ["am", 'pm,"<x>"', 'pm,"<x>"']
    found = cli("candidates", path, "--json").json
    assert found["candidates"][1][1] == ["am", "pm", "<x>"] and found["exact"] and found["level"] is None
    assert cli("candidates", path, "-o", "marks.svg").code == 0
    texts = [
        each.text for each in ElementTree.parse(tmp_path / "marks.svg").iter() if each.tag.endswith("text")
    ]
    assert texts.count("<x>") == 8 and texts.count("am") == 5


def test_the_time_limit_tells_the_known_from_the_undecided(cli):
    ran = cli("candidates", HARD, "--time-limit", 0.7, "--json")
    assert ran.code == 30 and not ran.json["exact"] and ran.json["level"] is None
    assert not any(map(any, ran.json["candidates"])) and all(map(all, ran.json["undecided"]))
    found = qcpmodel.candidates(qcpmodel.generate("qwh", 70, holes=4000, seed=1), time_limit=1)
    cells = [
        pair
        for rows in zip(found.candidates, found.undecided, strict=True)
        for pair in zip(*rows, strict=True)
    ]
    assert not found.exact and all(set(known).isdisjoint(undecided) for known, undecided in cells)
