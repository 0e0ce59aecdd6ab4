from random import Random

import numpy as np
import pytest
from conftest import CPSAT
from tables import ROTA, spec

import qcpmodel
from qcpmodel import InputError, Problem

PLAN = """\
,Mon,Tue,Wed,Thu,Fri
Ash,Day,Day,Night,Night,Off
Elm,Night,Night,Off,Off,Day
Fir,Off,Off,Day,Day,Night
"""
ILLNESS = "cell (Fir, Wed) = Off"
CHANGES = [
    {"row": "Elm", "column": "Tue", "from": "Night", "to": "Off"},
    {"row": "Elm", "column": "Wed", "from": "Off", "to": "Day"},
    {"row": "Fir", "column": "Tue", "from": "Off", "to": "Night"},
    {"row": "Fir", "column": "Wed", "from": "Day", "to": "Off"},
]


@pytest.fixture
def replanned(write):
    def problem(statements, plan=PLAN):
        write(plan, "plan.csv")
        return qcpmodel.read(write(spec(f"{ROTA}; {statements}"), "rota.qcp"))

    return problem


@pytest.mark.parametrize("solver", ["auto", "csp", "pysat", "mip", CPSAT])
def test_the_fewest_changes_after_an_illness(replanned, solver):
    result = qcpmodel.solve(replanned(f'near "plan.csv"; keep (*, Mon); {ILLNESS}'), solver=solver)
    assert (result.cost, result.optimal, result.changes) == (4, True, CHANGES)


def test_the_flags_are_those_statements(cli, write):
    flags = "--near", write(PLAN, "plan.csv"), "--keep", "(*, Mon)", "--rule", ILLNESS
    rota = write(spec(ROTA), "rota.qcp")
    assert cli("solve", rota, *flags, "--json").json["changes"] == CHANGES
    assert "changed (Elm, Tue) from Night to Off" in cli("solve", rota, *flags).err
    assert "changes" not in cli("solve", rota, "--json").json


@pytest.mark.parametrize("suffix", ["csv", "txt", "json", "xlsx", "long"])
def test_an_answer_serves_as_the_next_plan(cli, write, suffix):
    rota = write(spec(ROTA), "rota.qcp")
    assert cli("solve", rota, "--seed", 5, "-o", f"plan.{suffix}").code == 0
    assert cli("solve", rota, "--near", f"plan.{suffix}", "--json").json["changes"] == []


def test_lines_match_by_label_and_a_missing_cell_is_free(replanned):
    plan = ",Wed,Tue,Sun\nFir,Day,Off,Day\nOak,Day,Day,Day\nElm,Off,.,Day\n"
    with pytest.warns(UserWarning, match="is left aside") as doubts:
        result = qcpmodel.solve(replanned(f'near "plan.csv" weight 2.5; {ILLNESS}', plan))
    assert "row 'Oak' is left aside, and it has none for 'Ash'" in str(doubts[0].message)
    assert result.cost == 5
    assert {(each["row"], each["column"]) for each in result.changes} == {("Fir", "Wed"), ("Elm", "Wed")}


def test_a_written_spec_holds_the_plan(replanned, write):
    problem = replanned(f'near "plan.csv" weight 3; keep (*, Mon); {ILLNESS}')
    text = qcpmodel.convert(problem, "spec")
    assert "plan.csv" not in text and qcpmodel.solve(write(text, "again.qcp")).cost == 12


@pytest.mark.parametrize(
    ("statements", "plan", "cause"),
    [
        ("keep (*, Mon)", PLAN, "there is no plan"),
        ('near "plan.csv"; keep (*, Mon)', PLAN.replace("Mon", "Sun"), "keeps nothing"),
        ('near "plan.csv"; near "plan.csv"', PLAN, "more than once"),
        ('near "plan.csv" weight 0', PLAN, "more than 0"),
        ('near "plan.csv"', PLAN.replace("Fir,Off", "Fir,Of"), r"'Of' in cell \(Fir, Mon\)"),
        ('near "plan.csv"', ",Sat,Sun\nAsh,Day,Off\nElm,Off,Day\n", "no cell in these rows and columns"),
        ('near "absent.csv"', PLAN, "absent.csv"),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_plan_that_cannot_serve_is_refused(replanned, statements, plan, cause):
    with pytest.raises(InputError, match=cause):
        replanned(statements, plan)


def test_a_latin_square_is_mended_with_the_fewest_changes(write):
    every = np.array([each.square for each in qcpmodel.completions(Problem.empty(4))])
    for seed in range(12):
        random = Random(seed)
        plan = every[random.randrange(len(every))].copy()
        for _ in range(random.randint(1, 6)):
            plan[random.randrange(4), random.randrange(4)] = random.randint(1, 4)
        path = write("\n".join(" ".join(map(str, row)) for row in plan), "plan.txt")
        result = qcpmodel.solve(Problem.empty(4, constraints=[f'near "{path}"', "keep (1, 1)"]), seed=seed)
        fewest = (every != plan)[every[:, 0, 0] == plan[0, 0]].sum(axis=(1, 2)).min()
        assert result.optimal and result.cost == len(result.changes) == fewest
