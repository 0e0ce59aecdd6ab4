"""Rules work in every command."""

from xml.etree import ElementTree

import pytest
from conftest import ROOT, needs, needs_cpsat
from oracles import optimum_by_cbc
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import qcpmodel
from qcpmodel import InputError, Problem, read

ROTA = """\
rows Ash Elm Fir
columns Mon Tue Wed
symbols Early Late Night
let heavy = {Late, Night}

# Heavy shifts stay apart.
for r in rows, c in 1..2:
  prefer not (cell(r, c) in heavy and cell(r, c + 1) in heavy) weight 3
  require cell(r, c) = Night implies cell(r, c + 1) != Early or r = Ash
end
prefer column_of(Elm, Night) = Mon weight 0.5
"""
HEAVY = "prefer not (cell(r, c) in heavy and cell(r, c + 1) in heavy) weight 3"
SQUARE = "Early Late Night\nNight Early Late\nLate Night Early\n"


@pytest.fixture
def rota(write):
    return write(ROTA, "rota.qcp")


def test_solve_and_verify_list_the_broken_wishes(cli, rota, write):
    ran = cli("solve", rota, "--json")
    assert (ran.json["cost"], ran.json["optimal"]) == (6, True)
    assert [wish["cost"] for wish in ran.json["broken"]] == [3, 3]
    assert cli("verify", rota, write(ran.out, "answer.json"), "--json").json["broken"] == ran.json["broken"]
    assert f"broken in line 8, at a cost of 3: `{HEAVY}`, where r = " in cli("solve", rota).err
    square = write("Early Night Late\nLate Early Night\nNight Late Early\n", "square.txt")
    assert cli("verify", rota, square, "--json").json["broken"] == [
        {"line": 8, "statement": HEAVY, "where": {"r": "Ash", "c": "Tue"}, "cost": 3},
        {"line": 8, "statement": HEAVY, "where": {"r": "Fir", "c": "Mon"}, "cost": 3},
        {"line": 11, "statement": "prefer column_of(Elm, Night) = Mon weight 0.5", "where": {}, "cost": 0.5},
    ]
    shown = cli("verify", rota, square).out
    assert "of cost 6.5" in shown and "where r = Fir, c = Mon" in shown


def test_verify_names_the_case_that_fails_and_its_cells(cli, rota, write):
    ran = cli("verify", rota, write(SQUARE, "square.txt"))
    assert ran.code == 20 and ran.out.count("in line 9") == 2
    assert "cell (Elm, Mon) holds Night and cell (Elm, Tue) holds Early, against `require" in ran.out
    assert "in line 9, where r = Elm, c = Mon" in ran.out


def test_pairs_and_symbols_are_named_by_label():
    rule = "for p in [(1, 2)], s in symbols if rank(s) = 1: prefer cell(p) = s"
    problem = Problem([["a", "b"], ["b", "a"]], rows=["up", "down"], columns=["l", "r"], constraints=rule)
    [wish] = qcpmodel.solve(problem).broken
    assert wish == {"line": None, "statement": rule, "where": {"p": ["up", "r"], "s": "a"}, "cost": 1}


def test_counts_and_listings_ignore_costs_and_a_listing_says_so(cli, rota):
    ran = cli("solve", rota, "--all", "--json")
    assert "a listing ignores costs" in ran.err
    assert f"{len(ran.out.splitlines())}\n" == cli("count", rota).out == "6\n"
    with pytest.warns(UserWarning, match="a listing ignores costs"):
        assert len(list(qcpmodel.completions(rota, 2))) == 2


@needs("minizinc")
@pytest.mark.slow
@needs_cpsat
def test_every_solver_finds_the_same_optimum(cli, rota):
    ran = cli("check", rota, "--solvers", "auto,csp,hybrid,mip,cpsat,pysat,minizinc", "--json")
    assert ran.json["agree"] and {(each["cost"], each["optimal"]) for each in ran.json["results"]} == {
        (6, True)
    }


@needs("cbc")
def test_exports_carry_the_wishes(cli, rota, tmp_path, write):
    for name in ("lp", "mps"):
        assert cli("export", rota, f"--{name}", "-o", f"rota.{name}").code == 0
        assert optimum_by_cbc(tmp_path / f"rota.{name}") == 6
    with RC2(WCNF(from_string=cli("export", rota, "--wcnf").out)) as solver:
        model = write(f"s SATISFIABLE\nv {' '.join(map(str, solver.compute()))} 0\n", "model.txt")
    assert cli("decode", rota, model, "--json").json["cost"] == 6


def test_a_solver_takes_what_it_can_and_refuses_the_rest_by_name():
    single, pair = "for k in columns: require cell(1, k) != k", "require cell(1, 1) + 1 = cell(2, 2)"
    wish, deep = "prefer cell(1, 1) < cell(3, 3)", "require count(cell(k, k) < cell(1, k) for k in rows) = 3"
    takes = {"lookahead": [single], "walk": [single, pair, deep, "minimize cell(3, 1)", wish]}
    for solver, rules in takes.items():
        assert (
            qcpmodel.solve(Problem.empty(6, constraints=rules), solver=solver, time_limit=60).status == "sat"
        )
    for solver, rule in (("lookahead", pair), ("lookahead", wish), ("walk", "row-complete")):
        with pytest.raises(InputError) as caught:
            qcpmodel.solve(Problem.empty(6, constraints=[single, rule]), solver=solver)
        assert f"{solver} cannot honour `{rule}`" in str(caught.value)


def test_extend_takes_restrictions_and_distinct_cells():
    rules = "require all(cell(1, k) = 1 for k in columns) and distinct(cell(k, k) for k in rows)"
    assert qcpmodel.extend(Problem.empty(3, constraints=rules)).empty == 2
    with pytest.raises(InputError, match="cannot honour `require"):
        qcpmodel.extend(Problem.empty(3, constraints="require cell(1, 1) < cell(2, 2)"))
    with pytest.raises(InputError, match=r"cell \(1, 2\) holds 2, against"):
        qcpmodel.extend(Problem([[None, 2], [None, None]], symbols=[1, 2], constraints=rules))


def test_explain_names_the_cases_at_fault(cli, write):
    rules = [
        "for r in rows, c in 1..2:",
        "  require cell(r, c) < cell(r, c + 1) or r != Elm",
        "  minimize cell(r, c)",
    ]
    spec = write("\n".join(["rows Ash Elm Fir", *rules, "end", "let v = 3", "require cell(Elm, 2) = v", ""]))
    shown = cli("explain", spec).out
    assert "line 3: require cell(r, c) < cell(r, c + 1) or r != Elm, where r = Elm, c = 2\n" in shown
    places = [(each["line"], each["where"]) for each in cli("explain", spec, "--json").json["statements"]]
    assert places == [(3, {"r": "Elm", "c": 2}), (7, {})]
    found = qcpmodel.explain(spec).rules
    parts = (
        Problem.empty(3, rows=["Ash", "Elm", "Fir"], constraints=own) for own in (found, found[:1], found[1:])
    )
    assert [qcpmodel.solve(part).status for part in parts] == ["unsat", "sat", "sat"]


def test_a_rule_on_a_mate_bars_a_puzzle():
    with pytest.raises(InputError, match="cannot have `mates`"):
        qcpmodel.generate("puzzle", 3, rules=["mates 1", "require mate(1, 1, 1) = 1"])


def test_explain_keeps_the_mates_that_a_rule_needs():
    rules = ["mates 1", "symmetric", "require mate(1, 1, 1) = mate(1, 1, 2)"]
    assert (
        list(map(str, qcpmodel.explain(Problem.empty(3, constraints=rules), solver="csp").rules))
        == rules[::2]
    )


def test_a_converted_spec_is_the_same_problem(cli, rota, write):
    text = cli("convert", rota, "--to", "spec", "--rule", "require cell(1, 1) in heavy").out
    assert read(write(text)) == read(rota, rules="require cell(1, 1) in heavy") != read(rota)
    assert "# Heavy shifts stay apart." in text
    assert "csv cannot hold `let heavy" in cli("convert", rota, "--to", "csv").err
    whole = read(rota)
    labels = {"symbols": whole.symbols, "rows": whole.rows, "columns": whole.columns}
    part = Problem.empty(3, constraints=whole.constraints[1:], **labels)
    assert read(write(qcpmodel.convert(part, "spec"))) == whole


def test_a_puzzle_under_rules_has_one_answer(cli, write):
    rules = [
        "let top = [2, 1]",
        "for c in 1..2: require count(cell(r, c) > cell(1, c) for r in rows) = top[c]",
    ]
    ran = cli(
        "generate",
        "puzzle",
        "--order",
        5,
        "--seed",
        1,
        *(word for each in rules for word in ("--rule", each)),
    )
    puzzle = read(write(ran.out))
    assert qcpmodel.count(puzzle).count == 1 < qcpmodel.count(Problem(puzzle.grid, symbols=range(1, 6))).count


def picture(problem):
    root = ElementTree.fromstring(qcpmodel.convert(problem, "svg"))
    kinds = [each.get("class") for each in root]
    return kinds.count("cage"), kinds.count("thermometer"), [each.text for each in root if each.text]


def test_a_picture_has_cages_thermometers_and_one_caption_for_a_for():
    cages, thermometers, texts = picture(ROOT / "models" / "sudoku_variant.qcp")
    assert (cages, thermometers) == (4, 3) and {"16", "23"} <= set(texts)
    assert texts.count("Cells that are a knight's move apart differ.") == 1
    assert not any("require" in text or "let " in text for text in texts)
    cages, _, texts = picture(ROOT / "models" / "kenken.qcp")
    assert cages == 6 and {"7+", "8\N{MULTIPLICATION SIGN}", "2\N{MINUS SIGN}"} <= set(texts)


def test_a_cage_may_be_written_in_any_way():
    rules = ["require 5 = cell(1, 1) + cell(1, 2)", "require sum(cell(2, c) for c in 1..3) < 5"]
    cages, _, texts = picture(Problem.empty(4, symbols=range(4), constraints=rules))
    assert (cages, texts[:2]) == (2, ["5", "\N{LESS-THAN OR EQUAL TO}4"])


def test_what_cannot_be_drawn_is_stated():
    far = "require cell(1, 1) < cell(3, 3) < cell(1, 4)"
    loop = "for k in low: require cell(k, k) != 4"
    rules = [
        "sum (1, 1) (3, 3) = 4",
        far,
        "let low = 1..2",
        loop,
        "prefer cell(1, 1) = 1 # <b>One</b> & only",
    ]
    assert picture(Problem.empty(4, constraints=rules)) == (0, 0, [*rules[:4], "<b>One</b> & only"])
