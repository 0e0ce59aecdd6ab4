"""Tables through the public functions and commands. The counts are from a brute force that is not ours."""

import re
import subprocess
from collections import Counter
from itertools import groupby, pairwise
from random import Random

import numpy as np
import pytest
import tables
from conftest import CPSAT, ROOT, cases, needs
from tables import ROTA, TIMETABLE, frequency_square, spec

import qcpmodel
from qcpmodel import InputError, Problem

SMALL = [(frequency_square(4, "A B"), 90), (TIMETABLE, 30), (ROTA, 216)]
LARGE = [(frequency_square(6, "A B"), 297_200), (frequency_square(6, "A B C"), 35_599_500)]
SHORT_OF_EARLY = (
    "table; height 9; width 14; symbols Early Off; each column has Early 2; each row has Early ..3"
)


@pytest.mark.parametrize(("text", "known"), SMALL + LARGE)
def test_known_counts(write, text, known):
    assert qcpmodel.count(write(spec(text))).count == known


@pytest.mark.parametrize(("text", "known"), SMALL)
def test_a_listing_and_the_clauses_have_as_many(write, text, known):
    problem = qcpmodel.read(write(spec(text)))
    assert len({str(each.square) for each in qcpmodel.completions(problem)}) == known
    assert qcpmodel.count(problem, solver="pysat:cadical195").count == known


@needs("minizinc")
@pytest.mark.newest_minizinc
@pytest.mark.parametrize(("text", "known"), SMALL)
def test_minizinc_lists_as_many(write, text, known):
    model = write(qcpmodel.export(write(spec(text)), "mzn"), "model.mzn")
    ran = subprocess.run(["minizinc", "--solver", "gecode", "-a", model], capture_output=True, text=True)
    assert ran.stdout.count("----------") == known, ran.stderr


@pytest.mark.parametrize("solver", ["auto", "walk", "csp", "pysat", "mip", CPSAT])
def test_each_solver_finds_a_rota(write, solver):
    square = qcpmodel.solve(write(spec(ROTA)), solver=solver).square
    assert all(sorted(column) == ["Day", "Night", "Off"] for column in zip(*square, strict=True))
    assert all(row.count("Night") in (1, 2) and row.count("Off") in (1, 2) for row in square)
    assert not any(("Night", "Day") in pairwise(row) for row in square)


@pytest.mark.soak
def test_random_tables_with_random_rules_equal_brute_force():
    verdicts = Counter(each for number in range(cases(80)) for each in tables.check_case(number, False))
    assert len(verdicts) == 2


@pytest.mark.parametrize("times", [1, 3])
def test_a_planted_table_is_completed(times):
    random = np.random.default_rng(times)
    full = np.array([random.permutation(30) // times + 1 for _ in range(45)]).T
    quotas = [
        f"row {number} has {', '.join(f'{symbol} {held}' for symbol, held in Counter(row).items())}"
        for number, row in enumerate(full.tolist(), 1)
    ]
    grid = np.where(random.random(full.shape) < 0.6, None, full).tolist()
    problem = Problem(grid, constraints=["table", f"each column has each symbol {times}", *quotas])
    found = np.array(qcpmodel.solve(problem, solver="walk").square)
    assert all((np.sort(found, axis) == np.sort(full, axis)).all() for axis in (0, 1))


def test_the_sample_rota_is_proved_optimal():
    result = qcpmodel.solve(ROOT / "models" / "shifts.qcp", time_limit=120)
    assert result.optimal and result.cost == sum(each["cost"] for each in result.broken) == 3
    runs = [len(list(days)) for row in result.square for works, days in groupby(row, "Off".__ne__) if works]
    assert max(runs) <= 5


@pytest.mark.parametrize(
    ("more", "known"),
    [
        ("each row has each symbol 1", 36),
        ("each row has each symbol 0..1, A 3", 1),
        ("each row has A 3; row 2 has A 0", 8),
        ("each row has A 3; row 2 has each symbol 1", 6),
        ("row 1..2 has A 2..", 49),
        ("column 1, 3 has B ..0", 144),
        ("each row has A 4", 0),
    ],
)
def test_a_quota_that_names_more_wins(write, more, known):
    assert qcpmodel.count(write(spec(f"table; height 2; width 3; symbols A B C; {more}"))).count == known


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (SHORT_OF_EARLY, "the columns need 28 Early, but the rows allow 27"),
        (
            "table; height 2; width 3; symbols A B; row 2 has A 2, B 2",
            "row 2 needs 4 A and B, but has 3 cells for that",
        ),
        (
            "table; height 2; width 3; symbols A B; row 2 has each symbol 1",
            "row 2 has 3 cells for A and B, but its quotas allow 2",
        ),
        (
            "table; height 4; width 4; symbols A B; each row has A 1; each column has A ..1; "
            "cell (1..2, 2..4) = B",
            "rows 1 and 2 need 2 A, but the columns allow 1",
        ),
        (
            "table; height 6; width 9; symbols A B; each row has A 1; each column has A ..1; "
            "cell (2..5, 4..9) = B",
            "rows 2..5 need 4 A, but the columns allow 3",
        ),
    ],
)
def test_a_shortage_is_told_in_words(write, text, reason):
    path = write(spec(text))
    result = qcpmodel.solve(path)
    assert result.status == "unsat"
    assert qcpmodel.explain(path).reason == reason


def test_a_shortage_in_a_large_table_needs_no_search(write):
    text = "table; height 90; width 140; symbols A B C; each column has A 27; each row has A 20..41"
    result = qcpmodel.solve(write(spec(text)), time_limit=60)
    assert (result.status, result.how) == ("unsat", "the columns need 3780 A, but the rows allow 3690")


def test_candidates_are_those_of_the_listing(write):
    path = write(spec(f"{ROTA}; cell (Ash, Mon..Tue) = Night"))
    every = np.array([each.square for each in qcpmodel.completions(path)])
    held = [[set(every[:, row, column]) for column in range(5)] for row in range(3)]
    assert [list(map(set, row)) for row in qcpmodel.candidates(path).candidates] == held
    assert held[0][2] == {"Off"}


def test_the_verifier_names_the_line_and_its_count(cli, write):
    claim = write("A A A B\nB B A A\nA A B B\nB B B A\n", "claim.txt")
    ran = cli("verify", write(spec(frequency_square(4, "A B"))), claim)
    assert ran.code == 20 and "row 1 has 3 A" in ran.out + ran.err


@needs("cadical")
def test_an_outside_solver_reads_the_clauses(cli, write):
    path = write(spec(TIMETABLE), "timetable.qcp")
    assert cli("export", path, "-o", "timetable.cnf").code == 0
    answer = write(subprocess.run(["cadical", "timetable.cnf"], capture_output=True).stdout, "answer.txt")
    assert cli("decode", path, answer, "-o", "timetable.csv").code == 0
    assert cli("verify", path, "timetable.csv").code == 0


def test_a_picture_has_every_cell(cli, write):
    picture = cli("solve", write(spec(ROTA)), "--to", "svg").out
    assert Counter(re.findall(">(Day|Night|Off)<", picture)) == {"Day": 5, "Night": 5, "Off": 5}


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("each row has A 1; each row has A 2", "row 1 has two quotas for A"),
        ("row 1..2 has A 1; row 2 has A 1", "row 2 has two quotas for A"),
        ("each row has A 2..1", "runs backwards"),
        ("each row has A many", "a quota is a whole number"),
        ("each row has D 1", "'D'"),
        ("row 4 has A 1", "4"),
        ("require column_of(1, A) = 2", "`column_of` needs a quota of at most 1"),
        *((each, "needs a Latin square") for each in ["reduced", "mates 1", "youden", "row-complete"]),
        ("identity a*b = b*a", "needs a Latin square"),
    ],
)
def test_a_bad_statement_is_refused_with_its_line(write, more, cause):
    text = spec(f"table; height 3; width 3; symbols A B C; {more}")
    with pytest.raises(InputError, match=cause) as refusal:
        qcpmodel.read(write(text))
    assert refusal.value.line == len(text.splitlines())


def test_only_a_table_has_quotas(write):
    with pytest.raises(InputError, match="add `table`"):
        qcpmodel.read(write(spec("order 3; each row has 1 1")))


@pytest.mark.parametrize(
    "arguments",
    [
        ["classify"],
        ["extend"],
        ["count", "--up-to", "isotopy"],
        ["solve", "--solver", "hybrid"],
        ["solve", "--solver", "lookahead"],
        ["generate", "puzzle"],
        ["export", "--cnf", "--encoding", "minimal"],
        ["convert", "--to", "pls"],
    ],
    ids=" ".join,
)
def test_what_needs_a_latin_square_says_so(cli, write, arguments):
    ran = cli(*arguments, write(spec("table; grid; A B; B A; end"), "full.qcp"))
    assert ran.code == 2 and "table" in ran.err


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [("height 501; width 2; order 2", "500"), ("height 500; width 500; order 68", "16,777,216")],
)
def test_limits(write, sizes, cause):
    with pytest.raises(InputError, match=cause):
        qcpmodel.read(write(spec(f"table; {sizes}")))


def test_a_table_of_200_by_400():
    rules = [
        "table",
        "height 200",
        "width 400",
        "each row has each symbol 100",
        "each column has each symbol 50",
    ]
    square = np.array(qcpmodel.solve(Problem.empty(4, constraints=rules)).square)
    assert all(((square == symbol).sum(axis=1) == 100).all() for symbol in range(1, 5))


def test_a_latin_square_is_the_table_whose_quotas_are_one():
    random = Random(1)
    for seed in range(10):
        latin = qcpmodel.generate("qcp", 5, holes=random.randint(17, 22), seed=seed)
        quotas = ["table", "each row has each symbol 1", "each column has each symbol 1"]
        table = Problem(latin.grid, symbols=latin.symbols, constraints=quotas)
        assert qcpmodel.count(table).count == qcpmodel.count(latin).count


def test_a_rule_that_is_copied_to_other_rows_means_the_same():
    """With its row named by a sum, a rule is written out for each row by itself."""
    rule = "for r in 2..3, c in 1..2: {} cell({row}, c) < cell({row}, c + 1)"
    rule += " or count(cell({row}, d) = 1 for d in columns) = c"
    shape = ["table", "height 3", "width 3", "each column has each symbol 1"]
    for keyword, question in ("require", lambda problem: qcpmodel.count(problem).count), ("prefer", verdicts):
        copied, plain = (
            question(Problem.empty(3, constraints=[*shape, rule.format(keyword, row=row)]))
            for row in ("r", "r + 0")
        )
        assert copied == plain


def verdicts(problem):
    result = qcpmodel.solve(problem)
    broken = qcpmodel.verify(problem, [[1, 1, 1], [3, 2, 2], [2, 3, 3]]).broken
    return result.cost, [wish["where"] for wish in broken]
