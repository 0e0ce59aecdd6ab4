"""Designs where no perfect one exists, recounted by plain loops."""

import json
import os
from collections import Counter
from fractions import Fraction
from itertools import chain, combinations, pairwise, permutations
from random import Random

import pandas
import pytest
from conftest import cases
from processes import end, open_terminal, start

from qcpmodel import InputError, SolverError, design
from qcpmodel.tasks.design.balance import balance_of, balance_of_fixtures


@pytest.fixture
def hasty(monkeypatch):
    """The lesser measures would take most of the time."""
    monkeypatch.setattr("qcpmodel.solvers.tuning.LESSER_WORK", 0)
    monkeypatch.setattr("qcpmodel.solvers.tuning.BLOCK_WORK", 300_000)


def extremes(events, kinds):
    counts = Counter(events)
    return [min(counts[each] for each in kinds), max(counts[each] for each in kinds)]


def in_periods(rows, order):
    kinds = [(period, each) for period in range(len(rows[0])) for each in range(1, order + 1)]
    return extremes(chain(*map(enumerate, rows)), kinds)


def carried_over(rows, order):
    return extremes(chain(*map(pairwise, rows)), list(permutations(range(1, order + 1), 2)))


def together(blocks, order):
    kinds = list(combinations(range(1, order + 1), 2))
    return extremes((pair for block in blocks for pair in combinations(sorted(block), 2)), kinds)


def spread(least_and_most):
    return least_and_most[1] - least_and_most[0]


def imbalance(rows):
    order = len(rows[0])
    assert all(sorted(row) == list(range(1, order + 1)) for row in rows) and in_periods(rows, order)[1] == 1
    pairs = combinations(range(1, order + 1), 2)
    distances = (sum(abs(row.index(a) - row.index(b)) for row in rows) for a, b in pairs)
    return sum(abs(each - Fraction(len(rows) * (order + 1), 3)) for each in distances)


@pytest.mark.parametrize("order", [2, 3, 5, 6, 8, 9, 11, 12, 14, 15, 17, 56])
def test_perfect_spatial_squares_come_by_formula_or_search(order):
    plan = design("spatial", order, seed=1, time_limit=100)
    assert len(plan.square) == order and imbalance(plan.square) == plan.balance["imbalance"] == 0


@pytest.mark.parametrize("order", [4, 7, 10, 13])
def test_the_search_ends_at_the_lower_bound(order):
    """The mean distance is no whole number, and all distances are even."""
    plan = design("spatial", order, seed=1, time_limit=None)
    assert imbalance(plan.square) == Fraction(4 * order * (order - 1), 9)


@pytest.mark.parametrize(("order", "rows", "limit"), [(8, 4, 0.2), (9, 5, 0), (30, 12, 0.2), (5, 1, None)])
def test_a_spatial_rectangle_states_its_imbalance(order, rows, limit):
    plan = design("spatial", order, rows=rows, seed=1, time_limit=limit)
    assert len(plan.square) == rows and plan.balance["imbalance"] == float(imbalance(plan.square)) > 0


def test_ctrl_c_keeps_the_best_rectangle():
    terminal, its_other_end = open_terminal()
    words = ["design", "spatial", "--treatments", 13, "--rows", 6, "--time-limit", 600, "--json"]
    process, shown = start(*words, stderr=its_other_end, env={**os.environ, "TERM": "xterm"}), b""
    while b"imbalance 1" not in shown:
        shown += os.read(terminal, 1000)
    end(process, "ctrl-c")
    plan = json.loads(process.communicate(timeout=30)[0])
    os.close(terminal), os.close(its_other_end)
    assert process.returncode == 130 and plan["balance"]["imbalance"] == float(imbalance(plan["square"]))


def check_crossover(order, periods, rows, seed):
    plan = design("williams", order, periods=periods, rows=rows, best_effort=True, seed=seed)
    assert len(plan.square) == rows and {(len(row), len(set(row))) for row in plan.square} == {(periods,) * 2}
    assert plan.balance["carry_over"] == carried_over(plan.square, order)
    assert plan.balance["per_column"] == in_periods(plan.square, order)
    assert all(spread(in_periods(plan.square[:end], order)) <= 1 for end in range(1, rows + 1))
    if periods < order:
        assert plan.balance["concurrence"] == together(plan.square, order)
        assert plan.balance["replication"] == extremes(chain(*plan.square), range(1, order + 1))
    return plan


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(cases(150)))
def test_any_number_of_participants_is_even(hasty, seed):
    random = Random(seed)
    order = random.randint(4, 8)
    periods = random.randint(2, order)
    # Fewer of these are impossible.
    rows = random.randint(9 if periods == order else 1, 100)
    assert spread(check_crossover(order, periods, rows, seed).balance["carry_over"]) <= 1


@pytest.mark.parametrize(
    ("order", "periods", "rows"), [(5, 5, 15), (7, 7, 21), (9, 9, 9), (8, 4, 56), (7, 3, 42), (12, 2, 132)]
)
def test_a_perfect_crossover_is_used_where_one_fits(order, periods, rows):
    assert spread(check_crossover(order, periods, rows, 1).balance["carry_over"]) == 0


@pytest.mark.parametrize(("order", "periods", "rows"), [(12, 9, 66), (10, 7, 15), (7, 7, 20), (11, 11, 32)])
def test_tight_cases_are_even(order, periods, rows):
    assert spread(check_crossover(order, periods, rows, 1).balance["carry_over"]) <= 1


@pytest.mark.parametrize(("order", "periods", "rows", "most"), [(6, 6, 23, 1), (9, 9, 20, 1), (8, 4, 56, 2)])
def test_stopping_early_leaves_carry_over_nearly_even(order, periods, rows, most):
    square = check_crossover(order, periods, rows, 1).square
    assert max(spread(carried_over(square[:end], order)) for end in range(1, rows + 1)) == most


@pytest.mark.parametrize(("order", "periods", "rows"), [(8, 4, 56), (7, 3, 21), (5, 2, 20), (4, 4, 4)])
def test_fewer_periods_alone_give_the_smallest_perfect_design(order, periods, rows):
    square = design("williams", order, periods=periods, seed=1).square
    assert (
        len(square) == rows and spread(carried_over(square, order)) == spread(in_periods(square, order)) == 0
    )


def test_a_seed_decides_a_best_effort():
    first, second = (design("williams", 7, periods=5, rows=17, best_effort=True, seed=3) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("words", "remark"),
    [
        (
            "williams --treatments 5 --rows 23 --best-effort",
            "not perfect, but as even as these numbers allow",
        ),
        ("williams --treatments 3 --rows 3 --best-effort --time-limit 0.1", "counts differ by up to 2"),
        ("youden --treatments 8 --rows 4 --best-effort", "shares a column 1 or 2 times\nnot perfect"),
        ("spatial --treatments 7", "imbalance 18.67\nnot perfect"),
        ("williams --treatments 5 --rows 20 --best-effort", None),
        ("youden --treatments 7 --rows 3 --best-effort", None),
        ("spatial --treatments 6", None),
    ],
)
def test_only_a_perfect_plan_goes_without_a_remark(cli, words, remark):
    ran = cli("design", *words.split())
    assert ran.code == 0 and (remark in ran.err if remark else "perfect" not in ran.err)


@pytest.mark.parametrize("order", range(2, 11))
def test_youden_takes_any_number_of_rows(order):
    for rows in range(1, 2 * order + 2):
        plan = design("youden", order, rows=rows, best_effort=True, seed=rows)
        assert [sorted(row) for row in plan.square] == [list(range(1, order + 1))] * rows
        assert plan.balance["concurrence"] == together(zip(*plan.square, strict=True), order)
        assert spread(plan.balance["concurrence"]) <= 1 and spread(in_periods(plan.square, order)) <= 1


def test_the_first_rows_of_a_youden_design_are_even_too():
    square = design("youden", 13, rows=12, best_effort=True, seed=1).square
    assert [together(zip(*square[:end], strict=True), 13) for end in (2, 3)] == [[0, 1], [0, 1]]


@pytest.mark.parametrize("double", [False, True])
def test_round_robins_have_the_fewest_breaks(double):
    """The bounds are de Werra's."""
    for teams in range(2, 61):
        plan = design("round-robin", teams=teams, double=double, seed=teams)
        games = [(game["round"], game["home"], game["away"]) for game in plan.fixtures]
        half, everyone = teams - 1 + teams % 2, list(range(1, teams + 1))
        first = [game for game in games if game[0] <= half]
        assert sorted(tuple(sorted(game[1:])) for game in first) == list(combinations(everyone, 2))
        assert games == first + ([(turn + half, away, home) for turn, home, away in first] if double else [])
        present, venues = {}, dict.fromkeys(everyone, "")
        for turn, home, away in sorted(games):
            present.setdefault(turn, []).extend((home, away))
            venues[home], venues[away] = venues[home] + "H", venues[away] + "A"
        for bye in plan.byes:
            present[bye["round"]].append(bye["team"])
        assert [sorted(each) for each in present.values()] == [everyone] * half * (1 + double)
        breaks = sum(before == after for each in venues.values() for before, after in pairwise(each))
        fewest = [[teams - 2, 3 * teams - 6], [0, teams]][teams % 2][double]
        assert breaks == plan.balance["breaks"] == fewest
        assert teams == 4 or not any("HHH" in each or "AAA" in each for each in venues.values())


@pytest.mark.parametrize(
    ("kind", "keywords"),
    [
        ("spatial", {}),
        ("spatial", {"rows": 3, "time_limit": 0}),
        ("williams", {"periods": 3}),
        ("williams", {"periods": 3, "rows": 7, "best_effort": True}),
        ("youden", {"rows": 7, "best_effort": True}),
        ("round-robin", {}),
    ],
)
def test_each_treatment_is_equally_likely_in_each_plot(hasty, kind, keywords):
    plans = [design(kind, 5, seed=seed, **keywords) for seed in range(200)]
    games = ([[game["home"], game["away"]] for game in plan.fixtures] for plan in plans)
    tables = games if kind == "round-robin" else (plan.square for plan in plans)
    for plot in zip(*(chain(*table) for table in tables), strict=True):
        # The 99.99 % point of chi-square, as there are up to 35 tests.
        assert sum((plot.count(each) - 40) ** 2 / 40 for each in range(1, 6)) < 23.51


def test_the_recount_rejects_a_faulty_plan():
    for square in ([[1, 1], [2, 2]], [[1, 2], [1, 2]]):
        with pytest.raises(SolverError):
            balance_of("williams", 3, [square], as_ranges=True)
    games = [{"round": 1, "home": home, "away": away} for home, away in combinations("ABC", 2)]
    for fixtures in (games, games[:1]):
        with pytest.raises(SolverError):
            balance_of_fixtures("ABC", fixtures)


def test_a_workbook_and_a_wide_file_have_a_line_for_each_participant(cli):
    names = ["=1+1", "low dose", "c", "d"]
    words = ["design", "williams", "--treatments", ",".join(names), "--periods", 2, "--seed", 1]
    assert cli(*words, "-o", "plan.xlsx").code == cli(*words, "--wide", "-o", "wide.csv").code == 0
    plan, sheets = (
        design("williams", names, periods=2, seed=1),
        pandas.read_excel("plan.xlsx", sheet_name=None),
    )
    assert list(sheets) == ["Sheet1", "By participant"] and sheets["Sheet1"].equals(plan.to_pandas())
    assert list(sheets["Sheet1"]["replicate"]) == [1] * 8 + [2] * 8 + [3] * 8
    lines = [[number, *row] for number, row in enumerate(plan.square, 1)]
    assert sheets["By participant"].to_numpy().tolist() == lines
    wide = pandas.read_csv("wide.csv")
    assert list(wide) == list(sheets["By participant"]) == ["participant", "period1", "period2"]
    assert wide.replace("'=1+1", "=1+1").to_numpy().tolist() == lines


def test_a_workbook_with_both_sheets_is_still_read(cli):
    cli("design", "latin", "--treatments", 4, "--seed", 1, "-o", "plan.xlsx")
    ran = cli("solve", "plan.xlsx", "--json")
    assert ran.json["square"] == design("latin", 4, seed=1).square and "'By row' left aside" in ran.err


def test_fixtures_are_written_in_each_form(cli):
    words = ["design", "round-robin", "--teams", "A,B,<C>", "--seed", 1]
    plan = cli(*words, "--json").json
    (turn, home, away), bye = plan["fixtures"][0].values(), plan["byes"][0]["team"]
    assert cli(*words).out.startswith(f"Round {turn}\n  {home} v {away}\n  {bye} has a bye\nRound 2\n")
    assert cli(*words, "-o", "games.xlsx").code == 0
    games, by_team = pandas.read_excel("games.xlsx", sheet_name=None).values()
    assert games.iloc[0].to_dict() == {"round": 1, "home": home, "away": away, "bye": bye}
    first = {home: f"{away} (home)", away: f"{home} (away)", bye: "bye"}
    assert by_team.set_index("team")["round1"].to_dict() == first
    assert "&lt;C&gt; (home)" in cli(*words, "--to", "svg").out


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("williams --treatments 5 --rows 23", "--best-effort"),
        ("williams --treatments 8 --periods 4 --rows 20", "multiple of 56 can, such as 56; --best-effort"),
        ("williams --treatments 4 --periods 5", "--periods must be a whole number from 2 to 4"),
        ("williams --treatments 8 --periods 4 --rows 4 --best-effort --to pls", "holds one square"),
        ("youden --treatments 5 --best-effort", "needs its number of rows"),
        ("latin --treatments 5 --best-effort", "--best-effort is not for latin"),
        ("latin --teams 5", "--teams is not for latin"),
        ("latin", "--treatments"),
        ("latin --treatments 3 --wide --json", "--wide goes with"),
        ("spatial --treatments 5 --rows 6", "at most as many rows as treatments"),
        ("round-robin", "--teams"),
        ("round-robin --teams 4 --treatments 4", "not both"),
        ("round-robin --teams 4 --rows 3", "--rows is not for round-robin"),
        ("round-robin --teams A,B,A", "'A' names 2 teams"),
        ("round-robin --teams 3 --to spec", "holds one square"),
    ],
)
def test_a_wrong_request_is_refused(cli, words, advice):
    ran = cli("design", *words.split())
    assert (ran.code, ran.out) == (2, "") and advice in ran.err


def test_python_names_the_keyword():
    with pytest.raises(InputError, match="any number with best_effort"):
        design("youden", 8, rows=4)


@pytest.mark.parametrize(
    ("order", "rows", "periods"), [(5, 23, 3), (5, 23, 5), (6, 13, 4), (7, 9, 3), (4, 5, 2)]
)
def test_evenness_is_claimed_only_where_it_is_proved(cli, order, rows, periods):
    flags = "--treatments", order, "--rows", rows, "--periods", periods
    ran = cli("design", "williams", *flags, "--best-effort", "--seed", 1, "--json")
    spread = max(most - least for least, most in ran.json["balance"].values())
    assert ("as even as" in ran.err) == (spread == 1)
    assert (f"the best that was found: counts differ by up to {spread}" in ran.err) == (spread > 1)


def test_a_seed_gives_one_spatial_plan_or_a_remark(cli):
    flags = "spatial", "--treatments", 12, "--seed", 5, "--threads", 3
    runs = [cli("design", *flags, "--time-limit", 600) for _ in range(4)]
    assert len({ran.out for ran in runs}) == 1
    assert "the seed gives this plan again with --threads 3" in runs[0].err
    cut_short = cli("design", "spatial", "--treatments", 45, "--time-limit", 0.1)
    assert "the seed may not give this plan again" in cut_short.err


def test_a_top_up_makes_up_for_the_rows_that_dropped_out(cli, write):
    assert (
        cli(
            "design", "williams", "--treatments", 6, "--rows", 18, "--seed", 1, "--wide", "-o", "all.csv"
        ).code
        == 0
    )
    run = pandas.read_csv("all.csv", index_col=0, comment="#").drop([2, 3, 7, 11])
    path = write(run.to_csv(), "run.csv")
    plan = cli("design", "williams", "--after", path, "--rows", 4, "--seed", 2, "--json").json
    assert plan["square"][:14] == run.to_numpy().tolist() and len(plan["square"]) == 18
    assert in_periods(plan["square"], 6) == carried_over(plan["square"], 6) == [3, 3]
    assert plan["balance"]["carry_over"] == [3, 3]


def test_a_top_up_is_as_even_as_brute_force_can_make_it():
    def unevenness(rows):
        events = chain(*map(enumerate, rows)), chain(*map(pairwise, rows))
        return sum(times**2 for each in events for times in Counter(each).values())

    every = list(permutations(range(1, 5)))
    for seed in range(6):
        run = Random(seed).choices(every, k=3 + seed)
        plan = design("williams", after=run, rows=2, seed=seed, time_limit=0.2)
        assert unevenness(plan.square) == min(
            unevenness([*run, one, other]) for one in every for other in every
        )


def test_a_top_up_takes_a_field_book_of_few_periods(cli, write):
    flags = "--treatments", "A,B,C,D,E", "--periods", 3
    assert cli("design", "williams", *flags, "--rows", 10, "--best-effort", "-o", "book.csv").code == 0
    assert cli("design", "williams", "--after", "book.csv", "--rows", 5, "-o", "more.csv").code == 0
    before, after = (pandas.read_csv(name, comment="#") for name in ("book.csv", "more.csv"))
    assert len(after) == 45 and after.head(30).equals(before)


@pytest.mark.parametrize(
    ("wishes", "cause"),
    [
        ({"after": [[1, 2, 3], [2, None, 1]], "rows": 1}, "row 2 is not complete"),
        ({"after": [[1, 2, 3], [2, 2, 1]], "rows": 1}, "row 2 has a treatment twice"),
        ({"after": [[1, 2, 3]]}, "the number to add"),
        ({"after": [[1, 2, 3]], "rows": 1, "periods": 2}, "has 3 periods"),
    ],
)
def test_a_top_up_that_cannot_be_made_is_refused(wishes, cause):
    with pytest.raises(InputError, match=cause):
        design("williams", **wishes)
