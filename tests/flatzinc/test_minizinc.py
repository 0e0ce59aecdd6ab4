"""Models that the real MiniZinc compiles."""

import gzip
import json
import os
import signal
import subprocess
import sys

import pytest
from conftest import HARD, ROOT, UNIQUE, cases, needs
from minizinc_models import HEAD, LATIN, SQUARES, answers, gecodes, random_model
from processes import run_program

import qcpmodel
from qcpmodel import InputError, constraints as c
from qcpmodel.model.problem import instance_of

pytestmark = [needs("minizinc"), pytest.mark.newest_minizinc]

BOXES = "constraint forall(i, j in {0, 2})(KEEP([x[i + a, j + b] | a, b in 1..2]));"
MATE = """array[I, I] of var 0..n - 1: y;
constraint forall(i in I)(all_different(y[i, ..]) /\\ all_different(y[.., i]));
"""
ONE_GRID = [path for path in sorted(ROOT.glob("models/*.qcp")) if "\nlayer " not in path.read_text("utf-8")]


@pytest.mark.soak
@pytest.mark.parametrize("seed", range(cases(45)))
def test_random_models_have_gecodes_solutions(solver, write, seed):
    path = write(random_model(seed), "m.mzn")
    (found, status), expected = answers(solver, path, "-a"), gecodes(write, path)
    assert status == expected[1]
    if status == ["OPTIMAL_SOLUTION"]:
        assert found[-1]["_objective"] == expected[0][-1]["_objective"]
    else:
        assert sorted(map(json.dumps, found)) == sorted(map(json.dumps, expected[0]))


@pytest.mark.parametrize("style", SQUARES)
def test_each_way_to_state_a_square_leaves_only_its_givens(write, style):
    path = write(f"{HEAD}{SQUARES[style]}\nconstraint x[1, 2] = 3 /\\ x[4, 4] = 3 /\\ x[2, 1] = 5;", "m.mzn")
    problem = qcpmodel.read(path, data=write("n = 5;", "five.dzn"))
    assert (problem.holes, problem.grid[0][1], problem.constraints) == (22, 3, ())


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (BOXES.replace("KEEP", "all_different"), [c.Boxes(2, 2)]),
        (
            "predicate apart(array[int] of var int: v) = forall(a, b in 1..4 where a < b)(v[a] != v[b]);"
            + BOXES.replace("KEEP", "apart"),
            [c.Boxes(2, 2)],
        ),
        ("constraint all_different(i in I)(x[i, i]) /\\ all_different(i in I)(x[i, 5 - i]);", [c.Diagonal()]),
        (
            "constraint forall(a, b in I)(x[x[a, b], x[b, a]] = a) /\\ forall(a in I)(x[a, a] = a);",
            [c.Idempotent(), c.Identity("(a*b)*(b*a) = a")],
        ),
        (
            "constraint forall(a, b, d in I)(x[x[a, b], d] = x[a, x[b, d]]);",
            [c.Identity("(a*b)*c = a*(b*c)")],
        ),
        ("constraint all_different(i in I, j in 1..3)(n * x[i, j] + x[i, j + 1]);", [c.RowComplete()]),
        (
            MATE + "constraint all_different(i, j in I)(n * x[i, j] + y[i, j]);",
            [c.Mates(1), c.MateSymbols([0, 1, 2, 3])],
        ),
    ],
)
def test_rules_with_engines_of_their_own_are_recognised(write, rule, expected):
    assert list(qcpmodel.read(write(f"{LATIN}n = 4; {rule}", "m.mzn")).constraints) == expected


@pytest.mark.parametrize(
    "rule",
    [
        "constraint x[1, 1] + x[2, 2] = 3 \\/ product([x[1, 1], x[1, 2], x[2, 1]]) = 6;",
        "constraint x[1, 1] = 1 -> product([x[1, 2], x[2, 1], x[3, 3]]) < 9;",
        "constraint x[1, 1] = 1 -> nvalue([x[1, 2], x[2, 1], x[3, 3]]) < x[2, 2];",
        "constraint forall(a, b in I where a + b != 3)(x[a, x[a, b]] = b);",
        "constraint all_different(i in I, j in 1..2)(x[i, j] + 2 * x[i, j + 1]);",
        MATE
        + "constraint all_different(i, j in I)(n * x[i, j] + y[i, j]) /\\ y[1, 1] = 0 /\\ y[2, 1] < x[1, 2];",
    ],
)
@pytest.mark.slow
def test_near_misses_and_hidden_variables_keep_their_meaning(write, rule):
    path = write(f"{LATIN}n = 3; {rule}", "m.mzn")
    assert qcpmodel.count(path).count == len(gecodes(write, path)[0])


def test_a_cube_alone_is_a_square(write):
    text = """array[0..3, 0..3, 5..8] of var bool: b; constraint b[1, 2, 6];
        constraint forall(i, j in 0..3)(sum(b[i, j, ..]) = 1);
        constraint forall(i, j in 0..3)(sum(b[i, .., j + 5]) = 1 /\\ sum(b[.., i, j + 5]) = 1);
    """
    problem = qcpmodel.read(write(text, "m.mzn"))
    assert (problem.symbols, problem.holes, problem.grid[1][2], problem.constraints) == (
        (5, 6, 7, 8),
        15,
        6,
        (),
    )


def test_a_grid_with_counts_is_a_table_with_quotas(solver, write):
    text = """include "globals.mzn"; array[1..4, 1..6] of var 0..1: x; constraint x[1, 2] = 1;
        constraint forall(i in 1..4)(sum(x[i, ..]) = 3) /\\ forall(j in 1..6)(count(x[.., j], 0) <= 2);"""
    problem = qcpmodel.read(path := write(text, "m.mzn"))
    quotas = [*(f"row {i} has 1 3" for i in range(1, 5)), *(f"column {j} has 1 2..4" for j in range(1, 7))]
    assert list(map(str, problem.constraints)) == ["table", *quotas]
    # Half of the 1,860 such matrices have that entry.
    assert qcpmodel.count(problem).count == len(answers(solver, path, "-a")[0]) == 930


def test_a_second_square_is_a_layer(write):
    problem = qcpmodel.read(
        write(f"{LATIN}n = 4; {MATE}constraint forall(i, j in I)(x[i, j] != y[i, j] + 1);", "m.mzn")
    )
    assert qcpmodel.count(problem).count == 19_008 and list(qcpmodel.solve(problem).layers) == ["y"]
    assert qcpmodel.count(write(qcpmodel.convert(problem, "spec"), "m.qcp")).count == 19_008


def test_queens_are_solved_with_advice(write):
    text = """include "globals.mzn"; array[1..8] of var 1..8: q; constraint all_different(q);
        constraint all_different(i in 1..8)(q[i] + i) /\\ all_different(i in 1..8)(q[i] - i);"""
    with pytest.warns(UserWarning, match="a general solver may be faster"):
        assert qcpmodel.count(write(text, "m.mzn")).count == 92


@pytest.mark.parametrize("spec", ONE_GRID, ids=lambda path: path.stem)
@pytest.mark.slow
def test_our_export_reads_back_with_the_same_completions(write, spec):
    problem = qcpmodel.read(spec)
    again = qcpmodel.read(write(qcpmodel.export(problem, "mzn"), "m.mzn"))
    own, other = (list(qcpmodel.completions(each, 30)) for each in (problem, again))
    assert len(own) == len(other) > 0 and bool(instance_of(again).objective) == bool(own[0].cost is not None)
    for results, target in ((own, again), (other, problem)):
        for result in results:
            assert qcpmodel.verify(target, result.square, mates=result.mates)
    if len(own) == 30:
        # Of many, those are counted that agree with one in all but its last rows.
        kept = [
            [*row] if at < len(problem.rows) - 3 else [None] * len(row)
            for at, row in enumerate(own[0].square)
        ]
        pins = [
            c.CellIn((i, j), [s])
            for i, row in enumerate(kept, 1)
            for j, s in enumerate(row, 1)
            if s is not None
        ]
        labels = [
            {"symbols": each.symbols, "rows": each.rows, "columns": each.columns} for each in (problem, again)
        ]
        pinned = [
            qcpmodel.Problem(each.grid, constraints=[*each.constraints, *pins], **names)
            for each, names in zip((problem, again), labels, strict=True)
        ]
        assert qcpmodel.count(pinned[0]).count == qcpmodel.count(pinned[1]).count > 0


@pytest.mark.slow
def test_the_commands_take_a_model_with_data(cli, write):
    write("constraint x[1, 1] < x[1, 2];", "order.mzn")
    write(f'{LATIN}include "order.mzn"; int: top; constraint x[1, 2] <= top;', "m.mzn")
    data = ["--data", write("n = 3;", "n.dzn"), "--data", write('{"top": 2}', "top.json")]
    assert cli("count", "m.mzn", *data).out == "2\n"
    assert cli("check", "m.mzn", *data, "--solvers", "auto,pysat,minizinc").code == 0
    assert "is also an input" in cli("export", "m.mzn", *data, "--mzn", "-o", "order.mzn").err
    assert "--data names one" in cli("solve", "m.mzn").err
    assert "gone.dzn: cannot read it" in cli("solve", "m.mzn", "--data", "gone.dzn").err
    assert "leave out --data" in cli("solve", write(UNIQUE), *data).err
    assert (
        "bad.dzn, line 2: MiniZinc says" in cli("solve", "m.mzn", "--data", write("\nn = ;", "bad.dzn")).err
    )
    zipped = write(gzip.compress(f'{LATIN}include "order.mzn"; n = 3;'.encode()), "m.mzn.gz")
    assert cli("count", zipped).out == "6\n"


def test_a_plain_model_needs_no_minizinc_but_none_of_it_is_ignored(write, monkeypatch):
    lines = ["a, b", "c, d", "a, c", "b, d"]
    plain = 'include "globals.mzn";\n' + "".join(f"var 1..2: {name};\n" for name in "abcd")
    plain += "".join(f"constraint all_different([{line}]);\n" for line in lines)
    write("constraint a < b;", "more.mzn")
    longer = [write(plain + 'include "more.mzn";', "one.mzn"), write(plain + "constraint a < b;", "two.mzn")]
    assert [qcpmodel.count(each).count for each in longer] == [1, 1]
    monkeypatch.setenv("PATH", "")
    assert qcpmodel.count(write(plain, "plain.mzn")).count == 2
    with pytest.raises(InputError, match="install MiniZinc"):
        qcpmodel.read(longer[1])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{LATIN}n = 3; array[0..1] of var int: y; constraint y[0] = x[1, 1];", r"y\[1\] needs cells"),
        (f"{LATIN}n = 3; var set of I: some; constraint x[1, 1] in some;", "some is a set variable"),
        (f"{LATIN}n = 3;\nconstraint x[1, 1] = missing;", "m.mzn, line 6: MiniZinc says: .*missing"),
    ],
)
def test_refusals(write, text, cause):
    with pytest.raises(InputError, match=cause):
        qcpmodel.read(write(text, "m.mzn"))


@pytest.mark.native_minizinc
def test_minizinc_finds_us_once_registered(cli, write, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert cli("register").code == cli("register").code == 0
    model, data = (
        write(LATIN + "constraint x[1, 1] = 2;\noutput [show(x[1, 1])];", "m.mzn"),
        write("n = 3;", "n.dzn"),
    )
    assert run_program("minizinc", "--solver", "qcpmodel", model, data).stdout == "2\n----------\n"
    refused = run_program(
        "minizinc", "--solver", "qcpmodel", write(LATIN + "var int: spare;", "free.mzn"), data
    )
    assert "=====ERROR=====" in refused.stdout and "spare needs cells" in refused.stderr
    script = f"""import minizinc
instance = minizinc.Instance(minizinc.Solver.lookup("qcpmodel"), minizinc.Model({str(model)!r}))
instance["n"] = 3
result = instance.solve(all_solutions=True, random_seed=3, processes=1, free_search=True)
print(result.status.name, len(result), result.statistics["failures"] >= 0)"""
    assert run_program(sys.executable, "-c", script).stdout == "ALL_SOLUTIONS 4 True\n"


@pytest.mark.native_minizinc
def test_the_time_limit_leaves_it_unknown(solver, write):
    data = write(qcpmodel.export(HARD, "dzn"), "hard.dzn")
    assert answers(solver, ROOT / "models" / "latin_alldifferent.mzn", data, "-t", 700) == ([], ["UNKNOWN"])


def test_register_replaces_only_its_own_file(cli, write, tmp_path):
    other = write('{"id": "org.other"}', "qcpmodel.msc")
    assert "not one that `register` wrote" in cli("register", "--dir", tmp_path).err
    assert other.read_text("utf-8") == '{"id": "org.other"}' and cli("register", "--dir", other).code == 2


def test_a_long_optimisation_reports_its_best_at_the_end_or_on_the_way(solver, write, tmp_path):
    goal = "solve minimize sum(i, j in I)((i * i + 3 * j) mod 7 * ((x[i, j] * (i + j * j)) mod 11));"
    path = write(f"{LATIN}n = 20; {goal}", "m.mzn")
    run_program("minizinc", "--solver", solver, "--compile", "--fzn", tmp_path / "m.fzn", path)
    words = [json.loads(solver.read_text("utf-8"))["executable"], "-i", "-s", tmp_path / "m.fzn"]
    heeding = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, preexec_fn=heeding) as process:
        first = "".join(iter(process.stdout.readline, "----------\n"))
        os.kill(process.pid, signal.SIGINT)
        output = first + process.stdout.read()
    costs = [int(line.partition("=")[2]) for line in output.splitlines() if "stat: objective=" in line]
    assert process.returncode == 0 and costs[:-1] == sorted(set(costs), reverse=True)
