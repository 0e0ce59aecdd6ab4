import csv
import json
from collections import Counter
from functools import cache
from itertools import count, islice
from random import Random

import numpy as np
import pytest
import tables
from conftest import IMPOSSIBLE, cases
from mixes import brute_force, random_shape
from soak_rules import labelled

import qcpmodel
from qcpmodel import InputError, Problem
from qcpmodel.model.problem import instance_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime import portfolio
from qcpmodel.solvers.plan import engines, sample
from qcpmodel.solvers.plan.stages import Kind, Stage, always
from qcpmodel.solvers.results import listing_job
from qcpmodel.solvers.sampling.chains import converging

STARTS = Stage(one={engines.RESEEDING: 1}, completions=8)


def use(monkeypatch, *stages):
    monkeypatch.setattr(sample, "KINDS", [Kind("", always, [engines.SOLVING, *stages])])
    monkeypatch.setattr("qcpmodel.solvers.tuning.PLENTY", 100)


def within(seconds, engine):
    return Stage(one={engine: 1}, seconds=seconds)


def drawn(problem, number, seed=0):
    return list(qcpmodel.completions(problem, number, uniform=True, seed=seed))


def deviation(chi_square, freedom):
    """In standard deviations, by Wilson and Hilferty's cube root."""
    return ((chi_square / freedom) ** (1 / 3) - 1 + 2 / (9 * freedom)) / (2 / (9 * freedom)) ** 0.5


def assert_uniform(results, every):
    counts = Counter(str([each.square, *each.mates]) for each in results)
    assert set(counts) <= set(map(str, every))
    due = len(results) / len(every)
    chi_square = sum((counts[str(each)] - due) ** 2 / due for each in every)
    assert abs(deviation(chi_square, len(every) - 1)) < 4


@cache
def small_problems(number):
    random, found = Random(5), []
    while len(found) < number:
        problem = random_shape(random)
        if problem.constraints and 12 <= qcpmodel.count(problem).count <= 48:
            found.append((problem, brute_force(problem)))
    return found


@pytest.mark.soak
@pytest.mark.parametrize("method", ["exact", "dives", "chains"])
def test_chi_square_on_small_problems_of_mixed_rules(monkeypatch, method):
    used = Counter()
    for seed, (problem, every) in enumerate(small_problems(cases(120))):
        instance = instance_of(problem)
        if method == "dives" or (method == "chains" and any(rule.is_algebraic for rule in instance.rules)):
            use(monkeypatch, engines.WEIGHTED_DIVES)
        elif method == "chains":
            is_walked = instance.is_square and not any(rule.mirrored_cells for rule in instance.rules)
            worm = [within(0.05, engines.WORM)] if is_walked and seed % 2 else []
            use(monkeypatch, STARTS, *worm, within(0.05, engines.HEAT_BATH), engines.WEIGHTED_DIVES)
        results = drawn(problem, 10 * len(every), seed)
        assert results[0].uniform == ("exact" if method == "exact" else "approximate")
        assert_uniform(results, every)
        used[results[0].solver] += 1
    assert method != "chains" or min(used["worm"], used["heat-bath"]) >= 3, used


@pytest.mark.parametrize(
    "stages",
    [
        [engines.FULL_COUNT],
        [engines.CDCL_LISTING],
        [engines.WEIGHTED_DIVES],
        [STARTS, engines.WORM],
        [STARTS, engines.HEAT_BATH],
    ],
    ids=lambda stages: str(stages[-1]),
)
def test_the_reduced_squares_of_order_five(monkeypatch, stages):
    """Seeds of the solver are far from uniform here, and the six cyclic squares have no intercalate."""
    use(monkeypatch, *stages)
    problem = Problem.empty(5, constraints=["reduced"])
    assert_uniform(drawn(problem, 1120), [[each.square] for each in qcpmodel.completions(problem)])


def test_the_worm_is_uniform_under_soft_rules(monkeypatch):
    use(monkeypatch, STARTS, engines.WORM)
    rules = ["for (a, b) in pairs(1, 1): require cell(a) + cell(b) != 9", "sum (2, 2) (3, 3) (4, 4) <= 9"]
    first_row = [f"cell (1, {each}) = {each}" for each in range(1, 6)]
    problem = Problem.empty(5, constraints=[*rules, *first_row])
    every = [[each.square] for each in qcpmodel.completions(problem)]
    assert len(every) > 20
    assert_uniform(drawn(problem, 10 * len(every)), every)


def test_exact_draws_from_many_subtrees(monkeypatch):
    monkeypatch.setattr("qcpmodel.solvers.tuning.SLICE", 1e-5)
    for rules in (["reduced"], ["reduced", "sum (2, 2) (3, 3) (4, 4) <= 10"]):
        problem = Problem.empty(5, constraints=rules)
        assert_uniform(drawn(problem, 600), [[each.square] for each in qcpmodel.completions(problem)])


@pytest.mark.soak
@pytest.mark.parametrize(("order", "holes"), [(12, 72), (16, 118), (20, 165)][: cases(3)])
def test_marginals_of_qwh(monkeypatch, order, holes):
    problem = qcpmodel.generate("qwh", order, holes=holes, seed=2)
    total, grid = qcpmodel.count(problem).count, problem.grid
    choices = qcpmodel.candidates(problem).candidates
    cells = sorted(np.ndindex(order, order), key=lambda at: -len(choices[at[0]][at[1]]))[:3]
    shares = {}
    for row, column in cells:
        for symbol in choices[row][column]:
            grid[row][column] = symbol
            shares[row, column, symbol] = qcpmodel.count(Problem(grid, symbols=range(order))).count / total
        grid[row][column] = None
    for stages in ([engines.FULL_COUNT], [STARTS, engines.WORM]):
        use(monkeypatch, *stages)
        squares = np.array([each.square for each in drawn(problem, 200)])
        for (row, column, symbol), share in shares.items():
            spread = (share * (1 - share) * len(squares)) ** 0.5
            assert abs((squares[:, row, column] == symbol).sum() - share * len(squares)) < 4 * spread + 1


def test_loose_problems_get_approximate_draws_that_follow_the_seed():
    for problem, solver in [
        (Problem.empty(9, constraints=["boxes 3 x 3"]), "dives"),
        (Problem.empty(25), "worm"),
    ]:
        one, again, other = (drawn(problem, 3, seed) for seed in (1, 1, 2))
        assert {(each.uniform, each.solver) for each in one} == {("approximate", solver)}
        assert [each.square for each in one] == [each.square for each in again]
        assert len({str(each.square) for each in one + other}) == 6


class Relabelling:
    """A chain that permutes rows, columns and symbols, and perhaps leaves the first cell as it is."""

    name, first_lag = "relabelling", 1

    def __init__(self, order, keeps_corner):
        self.order, self.keeps_corner, self.random = order, keeps_corner, np.random.default_rng(0)

    def tuned(self, squares, lag):
        return iter(())

    def moved(self, square, lag, is_trial):
        while True:
            rows, columns, symbols = (self.random.permutation(self.order) for _ in range(3))
            other = symbols[square.reshape(self.order, -1)[np.ix_(rows, columns)]].astype(np.int16).ravel()
            if other[0] == square[0] or not self.keeps_corner:
                yield 1
                return other


@pytest.mark.parametrize(
    ("order", "rules", "keeps_corner", "passes"),
    [(6, [], False, True), (6, [], True, False), (8, ["distinct (1, 1) (1, 2)"], False, False)],
)
def test_diagnostics_see_one_frozen_cell_and_a_chain_that_only_relabels(order, rules, keeps_corner, passes):
    job, listing = listing_job(
        instance_of(Problem.empty(order, constraints=rules)), Settings(), 8, shows=False
    )
    for seed in range(8):
        listing.offer(qcpmodel.generate("square", order, seed=seed).givens, "auto")
    assert (
        portfolio.finish(
            job, portfolio.within(2000, converging(job, Relabelling(order, keeps_corner)))
        ).decided
        == passes
    )


def test_without_a_method_that_passes_there_is_no_sample(cli, write):
    ran = cli(
        "solve", write("order 14\nrow-complete\n", "a.qcp"), "--uniform", "--time-limit", 0.5, "-o", "a.csv"
    )
    assert ran.code == 30 and "diagnostics" in ran.err and not ran.out


def test_the_command(cli, write):
    assert cli("solve", write(IMPOSSIBLE), "--uniform").code == 20
    path = write("order 5\n", "five.qcp")
    one, other = (cli("solve", path, "--uniform", "--json") for _ in range(2))
    assert (
        one.json["uniform"] == "exact"
        and "exactly uniform" in one.err
        and one.json["seed"] != other.json["seed"]
    )
    again = cli("solve", path, "--uniform", "--json", "--seed", one.json["seed"], "-n", 3).out.splitlines()
    assert len(again) == 3 and json.loads(again[0])["square"] == one.json["square"]
    assert "uniform" not in cli("solve", path, "--json").json
    for flags in (["--all"], ["--solver", "csp"], ["--up-to", "isotopy"]):
        assert cli("solve", path, "--uniform", *flags).code == 2
    with pytest.raises(InputError, match="not both"):
        next(qcpmodel.completions(path, uniform=True, up_to="isotopy"))


def test_a_field_book_has_the_columns_of_a_design(cli, write, tmp_path):
    path = write('order 3\nsymbols A B "=C"\ncell (1, 1) = A\n', "three.qcp")
    assert cli("solve", path, "--uniform", "-n", 2, "-o", "book.csv").code == 0
    cli("design", "latin", "--treatments", 3, "--rows", 6, "-o", "design.csv")
    book, design = (
        list(csv.reader((tmp_path / name).read_text("utf-8").splitlines()))
        for name in ("book.csv", "design.csv")
    )
    assert [line[:4] for line in book] == [line[:4] for line in design] and book[0] == design[0]
    assert book[1][4] == book[10][4] == "A" and not any(line[4].startswith("=") for line in book)
    cli("solve", path, "--uniform", "--to", "grid", "-o", "wide.csv")
    cli("solve", path, "--uniform", "-o", "one.xlsx")
    assert cli("verify", path, "wide.csv").code == cli("verify", path, "one.xlsx").code == 0
    assert (tmp_path / "wide.csv").read_text("utf-8").startswith(("A,", "#"))


@pytest.mark.parametrize("rules", [[], ["boxes 2 x 3"], ["height 3"], ["sum (1, 1) (2, 2) = 5"], ["mates 1"]])
def test_a_plain_listing_follows_its_seed(rules):
    problem = Problem.empty(5 if "mates 1" in rules else 6, constraints=rules)
    lists = [
        str([each.square for each in qcpmodel.completions(problem, 3, seed=seed, threads=1)])
        for seed in (1, 1, 2, 3)
    ]
    assert lists[0] == lists[1] and len(set(lists)) == 3


@cache
def small_tables(number):
    found = (tables.random_case(Random(seed), ["require"][: seed % 2]) for seed in count())
    return list(islice((case for case in found if 8 <= len(case.costs) <= 40), number))


@pytest.mark.soak
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("engine", [engines.FULL_COUNT, engines.TABLE_WORM], ids=str)
def test_chi_square_on_small_tables(monkeypatch, engine):
    """Where the chain cannot mix, it must say so, and the listing draws instead."""
    use(
        monkeypatch,
        *([STARTS] if engine is engines.TABLE_WORM else []),
        within(0.5, engine),
        engines.CDCL_LISTING,
    )
    used = Counter()
    for seed, case in enumerate(small_tables(cases(48))):
        every = [labelled(case.problem, layers) for layers in case.costs]
        results = drawn(case.problem, 10 * len(every), seed)
        assert_uniform(results, every)
        used[results[0].solver] += 1
    assert used["cdcl"] < used.total() / 3, used


@pytest.mark.parametrize("text", [tables.ROTA, tables.frequency_square(4, "A B")])
@pytest.mark.parametrize(
    "stages", [[engines.FULL_COUNT], [STARTS, engines.TABLE_WORM]], ids=["count", "worm"]
)
def test_draws_of_tables_whose_lines_are_alike(monkeypatch, write, text, stages):
    use(monkeypatch, *stages)
    problem = qcpmodel.read(write(tables.spec(text)))
    every = [[each.square] for each in qcpmodel.completions(problem)]
    assert_uniform(drawn(problem, 8 * len(every)), every)
