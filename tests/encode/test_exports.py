import re
from collections import Counter
from random import Random

import highspy
import pytest
from conftest import IMPOSSIBLE, INSTANCES, ROOT, UNIQUE, cases, needs
from mixes import brute_force, random_shape
from oracles import is_completion, optimum_by_cbc, optimum_by_glpk
from processes import run_program

import qcpmodel
from qcpmodel import Problem, export

CHECKER = ROOT / "models" / "latin.mzc.mzn"
COMPLETABLE = INSTANCES / "qwh-9-50.pls"
INFEASIBLE = INSTANCES / "qcp-10-40.pls"


def minizinc(*words):
    ran = run_program("minizinc", "--solver", "gecode", *words)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def printed_square(output):
    rows = output.partition("order")[2].partition("---")[0].splitlines()[1:]
    return [list(map(int, row.split())) for row in rows]


@needs("minizinc")
@pytest.mark.parametrize("model", [None, "alldifferent", "dual", "assignment"])
@pytest.mark.slow
def test_minizinc_solves_our_models_and_the_checker_agrees(cli, write, model):
    def run(path, *flags):
        if model is None:
            cli("export", path, "--mzn", "-o", "m.mzn")
            return minizinc("m.mzn", *flags)
        cli("export", path, "--dzn", "-o", "d.dzn")
        return minizinc(ROOT / "models" / f"latin_{model}.mzn", "d.dzn", *flags)

    output = run(COMPLETABLE, CHECKER)
    assert "% CORRECT" in output and "INCORRECT" not in output
    assert is_completion(qcpmodel.read(COMPLETABLE).givens.tolist(), printed_square(output))
    assert "UNSATISFIABLE" in run(INFEASIBLE)
    assert run(write("order 4\n" + "-1 -1 -1 -1\n" * 4), "-a").count("----------") == 576


@needs("minizinc")
@pytest.mark.parametrize(
    ("square", "fault"), [("2,1|1,2", "cell (1, 1)"), ("1,1|2,2", "row 1"), ("1,2|1,2", "column 2")]
)
def test_checker_rejects_wrong_squares(write, square, fault):
    data = write(export([[1, 0], [0, 0]], "dzn") + f"x = [|{square}|];", "d.dzn")
    output = minizinc(write(CHECKER.read_text("utf-8"), "checker.mzn"), data)
    assert "INCORRECT" in output and fault in output


@needs("minizinc")
@pytest.mark.newest_minizinc
def test_labels_stay_text_in_minizinc(write):
    symbols = ['"]; constraint false; %', "\\(1+1)é"]
    output = minizinc(
        write(export(Problem([[symbols[0], None], [None, None]], symbols=symbols), "mzn"), "m.mzn")
    )
    assert "constraint false" in output and "(1+1)é" in output and "UNSAT" not in output


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("reduce", [True, False])
def test_highs_reads_the_assignment_program(write, tmp_path, suffix, reduce):
    cases = [(COMPLETABLE, True), (write(UNIQUE, "a"), True), (write("order 1\n0\n", "b"), True)]
    for path, completable in [*cases, (INFEASIBLE, False), (write(IMPOSSIBLE), False)]:
        problem, target = qcpmodel.read(path), tmp_path / f"model.{suffix}"
        export(problem, suffix, target, reduce=reduce)
        highs = highspy.Highs()
        highs.silent()
        assert highs.readModel(str(target)) == highspy.HighsStatus.kOk
        highs.run()
        full = (problem.holes if reduce else problem.order**2) * (1 if suffix == "lp" else -1)
        assert f"optimum is {full}." in target.read_text("utf-8")
        assert (round(highs.getObjectiveValue()) == full) == completable
        square = problem.grid
        for name, value in zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True):
            if value > 0.5:
                row, column, symbol = (int(part) - 1 for part in name.split("_")[1:])
                square[row][column] = symbol
        assert bool(qcpmodel.verify(problem, square)) == completable


def flat_constraints(*words):
    flat = minizinc(*words, "--compile", "--output-fzn-to-stdout", "--no-output-ozn")
    return Counter(re.findall(r"^constraint (\w+)\(.*?(domain)?;$", flat, re.M))


@needs("minizinc")
@pytest.mark.parametrize(
    ("rules", "groups"),
    [
        ("", 8),
        ("boxes 2 x 2", 12),
        ("diagonal", 10),
        ("regions\na a b b\nc c d d\na a b b\nc c d d\nend", 12),
        ("distinct (1,1) (2,2) (3,4)", 9),
        ("row-complete\ncolumn-complete", 10),
        ("mates 2", 27),
    ],
)
def test_gecode_gets_domain_consistent_alldifferent(write, rules, groups):
    model = write(export(qcpmodel.read(write(f"order 4\n{rules}\n")), "mzn"), "m.mzn")
    posted = flat_constraints(model)
    assert sum(count for (name, domain), count in posted.items() if "all_diff" in name and domain) == groups
    assert not any(name.endswith("_ne") for name, _ in posted)
    # A solver without a propagator of its own still gets a model that it can read.
    assert not any("all_diff" in name for name, _ in flat_constraints(model, "-G", "std"))


@needs("minizinc")
def test_gecode_gets_its_propagators_from_the_other_models(write):
    empty = [[None] * 4] * 4
    data = write(export(empty, "dzn"), "d.dzn")
    for words, propagator, groups in [
        ([ROOT / "models" / "latin_alldifferent.mzn", data], "all_diff", 8),
        ([ROOT / "models" / "latin_dual.mzn", data], "inverse", 12),
        ([write(export(empty, "mzn", maximize=True), "m.mzn")], "(cardinality|diff)", 8),
    ]:
        posted = flat_constraints(*words)
        assert groups == sum(
            n for (name, domain), n in posted.items() if re.search(propagator, name) and domain
        )


@needs("cbc")
@needs("glpsol")
@pytest.mark.parametrize("optimum_of", [optimum_by_cbc, optimum_by_glpk])
@pytest.mark.parametrize(("suffix", "sign"), [("lp", 1), ("mps", -1)])
@pytest.mark.soak
def test_cbc_and_glpk_agree_with_us(tmp_path, write, optimum_of, suffix, sign):
    path, random = tmp_path / f"model.{suffix}", Random(8)

    def optimum(problem):
        export(problem, suffix, path)
        return optimum_of(path)

    # The relaxation fills all 16 cells.
    assert optimum(qcpmodel.read(write("order 4\nidempotent\nsymmetric\n"))) == sign * 14
    for problem in map(qcpmodel.read, [COMPLETABLE, INFEASIBLE, write(IMPOSSIBLE)]):
        assert optimum(problem) == sign * (problem.holes - qcpmodel.extend(problem, "exact").empty)
    verdicts = set()
    for problem in (random_shape(random) for _ in range(cases(60))):
        found = optimum(problem)
        completed = f"optimum is {None if found is None else round(found)}." in path.read_text("utf-8")
        assert completed == bool(brute_force(problem)), problem.constraints
        verdicts.add(completed)
    assert verdicts == {True, False}


@needs("glpsol")
def test_small_squares_are_also_fixed_mps(write):
    path = write(export(qcpmodel.read(COMPLETABLE), "mps"), "model.mps")
    assert "INTEGER OPTIMAL" in run_program("glpsol", "--mps", path).stdout
