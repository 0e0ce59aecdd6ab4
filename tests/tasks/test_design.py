from collections import Counter
from itertools import chain, combinations, pairwise

import pandas
import pytest

from qcpmodel import InputError, design


@pytest.mark.parametrize("order", [*range(2, 14), 51, 100])
def test_williams_designs_balance_carry_over(order):
    plan = design("williams", order, seed=order)
    follows = Counter(chain(*map(pairwise, plan.square)))
    assert len(plan.square) == order * (1 + order % 2) and len(follows) == order * (order - 1)
    assert set(follows.values()) == {1 + order % 2} == {plan.balance["carry_over"]}


def test_replicates_are_squares_of_their_own():
    plan = design("graeco", list("ABCD"), second=list("wxyz"), rows=12, seed=1)
    book = plan.to_pandas()
    assert list(book["plot"]) == list(range(1, 49)) and set(book["treatment2"]) == set("wxyz")
    for keys in combinations(["row", "column", "treatment", "treatment2"], 2):
        assert book.groupby(["replicate", *keys]).size().max() == 1
    assert plan.balance == {"per_row": 1, "per_column": 3, "pairs": 3} and plan.square[:4] != plan.square[4:8]


@pytest.mark.parametrize(
    ("kind", "order", "rows"),
    [("latin", 4, 4), ("graeco", 4, 4), ("williams", 4, 4), ("williams", 3, 6), ("youden", 7, 3)],
)
def test_each_treatment_is_equally_likely_in_each_plot(kind, order, rows):
    """Cells of one draw depend on each other, so each plot has a test of its own."""
    plans = [design(kind, order, rows=rows, seed=seed) for seed in range(60 * order)]
    # The 99.99 % points of chi-square, as there are up to 32 tests.
    critical = {3: 18.42, 4: 21.11, 7: 27.86}[order]
    for plot in zip(*(chain(*plan.square, *chain(*plan.mates)) for plan in plans), strict=True):
        assert sum((plot.count(each) - 60) ** 2 / 60 for each in range(1, order + 1)) < critical


def test_the_reported_seed_gives_the_same_design(cli):
    first = cli("design", "graeco", "--treatments", 10, "--json")
    assert f"seed {first.json['seed']}" in first.err and "second set once" in first.err
    assert (
        cli("design", "graeco", "--treatments", 10, "--json", "--seed", first.json["seed"]).out == first.out
    )


@pytest.mark.parametrize(("name", "load"), [("plan.csv", pandas.read_csv), ("plan.xlsx", pandas.read_excel)])
def test_pandas_loads_the_field_book(cli, name, load):
    names = ["low dose", "it's high", "Ünit #3"]
    assert cli("design", "williams", "--treatments", ",".join(names), "--seed", 2, "-o", name).code == 0
    assert load(name).equals(design("williams", names, seed=2).to_pandas())
    assert list(load(name)) == ["plot", "replicate", "row", "column", "treatment"]


def test_a_name_never_becomes_a_formula(cli):
    cli("design", "latin", "--treatments", "=1+1,b", "-o", "plan.xlsx")
    assert set(pandas.read_excel("plan.xlsx")["treatment"]) == {"=1+1", "b"}
    assert ",=" not in cli("design", "latin", "--treatments", "=1+1,b", "--to", "csv").out.replace('"', "")
    with pytest.warns(match="missing value"):
        design("latin", ["NA", "K"]).to_pandas()


@pytest.mark.parametrize(
    ("words", "code", "advice"),
    [
        ("williams --treatments 5 --rows 25", 2, "multiple of 10 can, such as 20 or 30"),
        ("latin --treatments 5 --rows 3", 2, "design youden"),
        ("youden --treatments 7 --rows 5", 20, "--rows can be 3, 4, 6, 7, or any number with --best-effort"),
        ("youden --treatments 7", 2, "--rows can be 3, 4, 6, 7"),
        ("youden --treatments 25 --rows 9 --time-limit 0.1", 30, "--time-limit"),
        ("graeco --treatments 6", 20, "Tarry"),
        ("graeco --treatments 3 --second x,y", 2, "2 in the second set"),
        ("latin --treatments A,B,A", 2, "'A' names 2 treatments"),
        ("latin --treatments 1", 2, "from 2 to 256"),
    ],
)
def test_what_cannot_be_made_says_what_can(cli, words, code, advice):
    ran = cli("design", *words.split())
    assert (ran.code, ran.out) == (code, "") and advice in ran.err


def test_python_refuses_a_misspelt_kind():
    with pytest.raises(InputError, match="did you mean 'graeco'"):
        design("greco", 4)
