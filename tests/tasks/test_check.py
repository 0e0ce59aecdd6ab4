import json
import os

import pytest
from conftest import IMPOSSIBLE, INSTANCES, UNIQUE, USUAL_SAT_SOLVER, needs
from processes import posix_only, start

import qcpmodel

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
    assert ran.code == 30 and f"not confirmed: undecided (csp, {USUAL_SAT_SOLVER})" in ran.out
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
@posix_only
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


@needs("minisat")
def test_a_solver_that_breaks_the_conventions_has_failed_and_does_not_disagree(cli, write):
    ran = cli("check", write(UNIQUE, "yes"), write(IMPOSSIBLE, "no"), "--solvers", "csp,dimacs:minisat")
    assert ran.code == 1 and ran.out.count("SOLVER FAILURE") == 2 and "DISAGREEMENT" not in ran.out
    assert ran.out.endswith(" 0\ndimacs:minisat failed on 2 problems\n")
