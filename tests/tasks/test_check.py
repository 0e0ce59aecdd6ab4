import json
import os

import pytest
from conftest import IMPOSSIBLE, INSTANCES, UNIQUE, needs, start
from dratify import check_proof, parse_dimacs

import qcpmodel
from qcpmodel import generate, solve

HARD = INSTANCES / "qwh-50-750-balanced.pls"


@needs("minizinc")
@pytest.mark.newest_minizinc
def test_default_solvers_confirm_both_verdicts(cli, write):
    ran = cli("check", write(UNIQUE, "yes"), write(IMPOSSIBLE, "no"), "--json")
    assert ran.code == 0
    for line, status in zip(ran.out.splitlines(), ["sat", "unsat"], strict=True):
        report = json.loads(line)
        assert report["agree"] is True
        assert [result["status"] for result in report["results"]] == [status] * 3


def test_a_time_out_is_not_agreement(cli):
    ran = cli("check", HARD, "--solvers", "csp,pysat", "--time-limit", 0.3)
    assert ran.code == 30 and "not confirmed: undecided (csp, pysat:kissat404)" in ran.out
    assert qcpmodel.check(qcpmodel.read(HARD), ["csp", "hybrid"], time_limit=0).agree is None


@needs("minizinc")
@pytest.mark.parametrize(
    ("lie", "finding"),
    [
        ("echo =====UNSATISFIABLE=====", "no completion (minizinc:liar)"),
        ("echo 'x = array2d(1..3, 1..3, [1, 1, 1, 1, 1, 1, 1, 1, 1]);'; echo ----------", "wrong answer"),
        ("exit 3", "failed (minizinc:liar)"),
    ],
)
@pytest.mark.slow
def test_a_wrong_solver_is_caught(write, tmp_path, lie, finding):
    program = write(f"#!/bin/sh\n{lie}\n", "liar.sh")
    program.chmod(0o755)
    write(
        json.dumps({"id": "test.liar", "name": "Liar", "version": "1", "executable": str(program)}),
        "liar.msc",
    )
    path = write("order 3\n" + "-1 -1 -1\n" * 3)
    environment = {**os.environ, "MZN_SOLVER_PATH": str(tmp_path)}
    process = start("check", path, "--solvers", "csp,minizinc:liar", env=environment)
    out, err = process.communicate()
    assert process.returncode == 1 and finding in out
    assert ("SOLVER FAILURE" if lie == "exit 3" else "DISAGREEMENT") in out
    assert f"qcpmodel solve {path} --solver minizinc:liar --seed 0" in err


@needs("minizinc")
@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("0 1 2/1 2 0/2 0 1", 0),
        ("0 1 2/2 0 1/1 2 0", 20),
        ("0 1 2/1 2 2/2 0 1", 20),
        ("0 1 2/1 -1 0/2 0 1", 20),
    ],
)
@pytest.mark.slow
def test_outside_solvers_judge_a_given_square(cli, write, rows, code):
    square = write("order 3\n" + rows.replace("/", "\n"), "claim")
    ran = cli("check", write(UNIQUE), "--square", square, "--json")
    assert (ran.code, ran.json["agree"]) == (code, True)
    assert [result["solver"] for result in ran.json["results"]] == [
        "verifier",
        "pysat:kissat404",
        "minizinc:gecode",
    ]


def infeasible_after_search():
    problems = (generate("qcp", 14, holes=104, balanced=True, seed=seed) for seed in range(10**4))
    results = ((problem, solve(problem, solver="csp")) for problem in problems)
    return next(p for p, result in results if result.status == "unsat" and result.stats["backtracks"] > 8)


def test_proofs_pass_a_checker_and_damaged_ones_fail(cli, write, tmp_path):
    for text in (
        IMPOSSIBLE,
        (INSTANCES / "qcp-10-40.pls").read_text(),
        qcpmodel.convert(infeasible_after_search(), "pls"),
    ):
        path = write(text)
        assert cli("solve", path, "--proof", "p.drat").code == 20
        formula, proof = (tmp_path / "p.drat.cnf").read_text(), (tmp_path / "p.drat").read_text()
        assert formula == cli("export", path, "--cnf").out
        assert check_proof(parse_dimacs(formula), proof).ok
    steps = proof.splitlines()
    assert not check_proof(parse_dimacs(formula), "\n".join([*steps[: len(steps) // 4], "0"])).ok


def test_no_proof_is_written_for_a_completable_square(cli, write, tmp_path):
    assert cli("solve", write(UNIQUE), "--proof", "p.drat").code == 0
    assert not list(tmp_path.glob("p.*"))


@needs("minisat")
def test_a_solver_that_breaks_the_conventions_has_failed_and_does_not_disagree(cli, write):
    ran = cli("check", write(UNIQUE, "yes"), write(IMPOSSIBLE, "no"), "--solvers", "csp,dimacs:minisat")
    assert ran.code == 1 and ran.out.count("SOLVER FAILURE") == 2 and "DISAGREEMENT" not in ran.out
    assert ran.out.endswith(" 0\ndimacs:minisat failed on 2 problems\n")
