"""One's own SAT solver, folders of instances, and the scores of `check`."""

import csv
import os
import sys

import pytest
from conftest import IMPOSSIBLE, ROOT, UNIQUE, UNIQUE_COMPLETION, needs
from processes import end, eventually, marked_processes, posix_only, start

import qcpmodel
from qcpmodel.base.system import shell_command


@pytest.fixture
def script(write):
    """A solver that is written in Python."""

    def put(body, name="My Solver.py"):
        path = write(f"import subprocess, sys\n{body}\n", name)
        return "dimacs:" + shell_command([sys.executable, str(path)])

    return put


@needs("cadical")
@posix_only
def test_a_program_gets_the_exported_formula(cli, write, tmp_path):
    program = write('#!/bin/sh\ncp "$1" seen.cnf; exec cadical "$1"\n', "a b; $c")
    program.chmod(0o755)
    path, solver = write(UNIQUE), f"dimacs:{program}"
    result = cli("solve", path, "--solver", solver, "--json").json
    assert (result["square"], result["solver"]) == (UNIQUE_COMPLETION, solver)
    assert (tmp_path / "seen.cnf").read_text("utf-8") == cli("export", path, "--cnf").out
    assert cli("solve", write(IMPOSSIBLE), "--solver", "dimacs:cadical -q --unsat").code == 20


@needs("cadical")
def test_a_program_finds_the_cheapest_completion():
    path = ROOT / "models" / "rota_wishes.qcp"
    result = qcpmodel.solve(path, solver="dimacs:cadical", time_limit=60)
    assert (result.cost, result.optimal) == (qcpmodel.solve(path).cost, True)


@pytest.mark.parametrize(
    ("body", "code", "cause"),
    [
        (r"print('s SATISFIABLE\nv 1 2 3 0')", 1, "leaves a clause false"),
        (r"print('s SATISFIABLE\nv 1 -1 0')", 1, "both true and false"),
        (r"print('s SATISFIABLE\nv 9999 0')", 1, "more than the formula's"),
        ("print('s SATISFIABLE'); sys.exit(10)", 1, "prints no model"),
        ("print('s UNSATISFIABLE'); sys.exit(10)", 1, "ended with code 10"),
        ("print('no licence', file=sys.stderr); sys.exit(20)", 1, "its last is 'no licence'"),
        ("print('s UNKNOWN')", 30, "undecided"),
    ],
)
def test_a_program_is_not_believed(cli, write, script, body, code, cause):
    ran = cli("solve", write("order 3\n" + "-1 -1 -1\n" * 3), "--solver", script(body))
    assert (ran.code, ran.out) == (code, "") and cause in ran.err


@pytest.mark.parametrize("ending", [None, "ctrl-c", "kill"])
@pytest.mark.slow
def test_a_program_and_its_offspring_end_with_the_command(write, script, tmp_path, ending):
    solver = script("subprocess.run([sys.executable, '-c', 'import time; time.sleep(600)'])")
    limit, mark = [] if ending else ["--time-limit", 10], str(tmp_path)
    process = start("solve", write(UNIQUE), "--solver", solver, *limit, env={**os.environ, "MARK": mark})
    eventually(lambda: any("time.sleep" in command for command in marked_processes(mark)))
    if ending:
        end(process, ending)
    process.communicate(timeout=60)
    assert ending == "kill" or process.returncode == (130 if ending else 30)
    eventually(lambda: not marked_processes(mark))


@pytest.mark.parametrize(
    ("name", "cause"), [("dimacs:", "name a SAT"), ("dimacs:./gone", "no program './gone'")]
)
def test_a_program_must_be_there(cli, write, name, cause):
    ran = cli("solve", write(UNIQUE), "--solver", name)
    assert ran.code == 2 and cause in ran.err


def test_instances_and_their_models_go_to_folders(cli, write, tmp_path):
    assert cli("generate", "qwh", "--order", 6, "--holes", 20, "-n", 3, "--seed", 8, "-o", "a/b").code == 0
    made = sorted((tmp_path / "a/b").iterdir(), key=lambda path: int(path.stem.split("-")[-1]))
    assert [path.name for path in made] == [f"qwh-6-20-{seed}.pls" for seed in (8, 9, 10)]
    assert made[1].read_text("utf-8") == cli("generate", "qwh", "--order", 6, "--holes", 20, "--seed", 9).out
    cli("generate", "qcp", "--order", 4, "-n", 2, "-o", "both.pls")
    ran = cli("export", made[0], write("?? x", "bad.txt"), "both.pls", "--cnf", "-o", "f")
    assert ran.code == 2 and sorted(os.listdir("f")) == ["both-1.cnf", "both-2.cnf", "qwh-6-20-8.cnf"]
    assert (tmp_path / "f/qwh-6-20-8.cnf").read_text("utf-8") == qcpmodel.export(made[0], "cnf")


def test_no_model_is_written_over_another(cli, write):
    one, other = write(UNIQUE, "a.pls"), write(IMPOSSIBLE, "a.txt")
    assert "would both be written to a.cnf" in cli("export", one, other, "--cnf", "-o", "f").err
    assert "need a folder" in cli("export", one, other, "--cnf").err and not os.path.exists("f")


def test_check_scores_each_solver(cli, write, script, tmp_path):
    files = [write(UNIQUE, "yes.pls"), write(IMPOSSIBLE, "no.pls")]
    denier, idler = script("print('s UNSATISFIABLE')", "=denier"), script("print('s UNKNOWN')", "$idler^$")
    flags = ["--solvers", f"csp,{denier},{idler}", "--time-limit", 100, "-o", "s.csv", "--plot", "c.svg"]
    ran = cli("check", *files, *flags)
    rows = {
        row["solver"]: row for row in csv.DictReader((tmp_path / "s.csv").read_text("utf-8").splitlines())
    }
    scores = [(row["decided"], float(row["par2"]) // 50, row["disagreements"]) for row in rows.values()]
    assert ran.code == 1 and list(rows) == ["csp", denier, idler]
    assert scores == [("2", 0, "0"), ("1", 2, "1"), ("0", 4, "0")]
    assert ran.out.splitlines()[-1].split()[-6:] == ["0", "of", "2", "200.000", "s", "0"]
    assert "csp (2)" in (tmp_path / "c.svg").read_text("utf-8")
    assert cli("check", *files, "--solvers", "csp,hybrid", "--json").out.count("\n") == 2


@pytest.mark.parametrize("flags", [["--plot", "c.txt"], ["-o", "s.png"], ["-o", "gone/s.csv"], ["-o", "in"]])
def test_check_refuses_a_name_before_it_runs(cli, write, flags):
    ran = cli("check", write(UNIQUE, "in"), *flags)
    assert (ran.code, ran.out) == (2, "")
