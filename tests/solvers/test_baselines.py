import json
import os
from collections import Counter

import pytest
from conftest import CPSAT, HARD, IMPOSSIBLE, INSTANCES, UNIQUE, cases, needs, verdict_in_this_process
from processes import ON_WINDOWS, end, eventually, marked_processes, start

import qcpmodel
from qcpmodel import generate, solve
from qcpmodel.solvers.registry import all_solvers

GECODE = pytest.param("minizinc:gecode", marks=needs("minizinc"))
COMPLETE = [solver.name for solver in all_solvers() if solver.proves_infeasibility and not solver.missing]


@pytest.mark.parametrize("solver", COMPLETE)
@pytest.mark.slow
def test_every_solver_gives_both_verdicts(solver):
    for name, status in (("qcp-15-130.pls", "sat"), ("qcp-10-40.pls", "unsat")):
        assert solve(qcpmodel.read(INSTANCES / name), solver=solver, seed=3).status == status


@pytest.mark.parametrize("solver", ["pysat", "mip", CPSAT, GECODE])
@pytest.mark.slow
def test_problems_that_the_givens_decide(solver):
    assert solve([[1, 2], [2, 1]], solver=solver).square == [[1, 2], [2, 1]]
    assert solve([[1, 0], [0, 2]], solver=solver).status == "unsat"


@needs("minizinc")
@pytest.mark.parametrize("order", [8, 13])
@pytest.mark.soak
def test_solvers_agree_near_the_phase_transition(order):
    verdicts = Counter()
    for seed in range(cases(50)):
        holes = round(order**2 * (0.71 - 0.014 * order + 0.01 * (seed % 8)))
        problem = generate("qcp", order, holes=holes, balanced=seed % 2, seed=seed)
        ours = solve(problem).status
        for name in ("csp", "hybrid", "lookahead", "pysat:cadical195", "minizinc:gecode", "mip"):
            assert verdict_in_this_process(name, problem) == ours, (name, seed)
        verdicts[ours] += 1
    assert min(verdicts["sat"], verdicts["unsat"]) >= cases(8)


@pytest.mark.parametrize("solver", ["pysat", "mip", CPSAT, GECODE])
@pytest.mark.parametrize(("ending", "code"), [(None, 30), ("ctrl-c", 130), ("kill", 1 if ON_WINDOWS else -9)])
@pytest.mark.slow
def test_no_process_or_file_is_left_behind(tmp_path, solver, ending, code):
    mark = str(tmp_path)
    limit = [] if ending else ["--time-limit", 1]
    process = start(
        "solve", HARD, "--solver", solver, *limit, env={**os.environ, "TMPDIR": mark, "MARK": mark}
    )
    if ending:
        sign, count = ("fzn-gecode", 1) if "gecode" in solver else ("child_program", 1 if ON_WINDOWS else 2)
        eventually(lambda: sum(sign in command for command in marked_processes(mark)) >= count)
        end(process, ending)
    _, err = process.communicate(timeout=60)
    assert process.returncode == code and "Traceback" not in err
    eventually(lambda: not marked_processes(mark))
    # On Windows nothing survives a kill, and so nothing can clean up after it.
    assert (ON_WINDOWS and ending == "kill") or not list(tmp_path.iterdir())


def test_without_minizinc_the_rest_works_and_asking_for_it_says_how(write):
    def run(*arguments):
        process = start(*arguments, env={**os.environ, "PATH": ""})
        return (*process.communicate(), process.returncode)

    _, err, code = run("solve", write(UNIQUE), "--solver", "minizinc:gecode")
    assert code == 2 and "apt-get install minizinc" in err and err.count("\n") == 1
    out, err, code = run("check", write(IMPOSSIBLE), "--json")
    assert (code, len(json.loads(out)["results"])) == (0, 2)
    assert "kissat404 is left out" in err if ON_WINDOWS else err == ""
    assert "apt-get install minizinc" in run("solvers")[0]


def test_unknown_solvers_are_refused(cli, write):
    for name in ("pysat:nothing", "hybrid:x", "nothing"):
        ran = cli("solve", write(UNIQUE), "--solver", name)
        assert ran.code == 2 and "qcpmodel solvers" in ran.err
