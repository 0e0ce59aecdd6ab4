import json
import os
import shlex

import pytest
from conftest import IMPOSSIBLE, INSTANCES, UNIQUE, UNIQUE_COMPLETION
from processes import end, open_terminal, start

import qcpmodel

HARD = INSTANCES / "qwh-50-750-balanced.pls"


def test_solve_prints_a_square_that_verify_accepts(cli, write):
    path = write(UNIQUE)
    solved = cli("solve", path)
    assert (solved.code, solved.out) == (0, "order 3\n0 1 2\n1 2 0\n2 0 1\n")
    assert "completed" in solved.err
    assert cli("verify", path, write(solved.out, "answer")).code == 0


def test_verify_names_the_cells_at_fault(cli, write):
    ran = cli("verify", write(UNIQUE), write("order 3\n0 1 2\n1 2 0\n2 1 1\n", "answer"))
    assert ran.code == 20 and "(3, 2) and (3, 3)" in ran.out


def test_json_has_the_promised_keys(cli, write):
    result = cli("solve", write(UNIQUE), "--json", "--solver", "csp", "--seed", 4).json
    assert (result["status"], result["square"]) == ("sat", UNIQUE_COMPLETION)
    assert (result["solver"], result["seed"]) == ("csp", 4)
    assert result["seconds"] > 0 and {"backtracks", "restarts", "lp_solves"} <= set(result["stats"])


def test_exit_codes(cli, write):
    assert cli("solve", write(IMPOSSIBLE)).code == 20
    undecided = cli("solve", HARD, "--solver", "hybrid", "--time-limit", 0.2, "--json")
    assert (undecided.code, undecided.json["status"], undecided.json["square"]) == (30, "unknown", None)
    assert cli("solve", write(UNIQUE), "--cutoff", 0).code == 2
    assert cli("solve", "--no-such-flag").code == 2


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("order 2\n0 x\n-1 -1\n", "line 2: unexpected 'x'"),
        ("order 2\n0 1-1\n-1 -1\n", "line 2: unexpected '1-1'"),
        ("order 2\n0 -1\n\n-1\n", "line 4: this row has 1 cells"),
        ("order 2\n0 -1\n", "line 2: the file ends after 1 of 2 rows"),
        ("order 1\n0\n0\n", "line 3: more than the 1 rows"),
        ("order 2\n0 -1\n2 -1\n", "line 3: cell (2, 1) holds 2"),
        ("order 2\n0 -1\n0 -1\n", "line 3: symbol 0 is given twice in a column: cells (1, 1) and (2, 1)"),
        ("order 257\n-1\n", "line 1: the order must be from 1 to 256"),
    ],
)
def test_malformed_pls_gets_one_message_with_its_line(cli, write, text, complaint):
    ran = cli("solve", write(text))
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert f"square.pls, {complaint}" in ran.err


def test_one_bad_file_does_not_stop_the_others(cli, write):
    ran = cli("solve", "missing.pls", write(IMPOSSIBLE, "no"), write(UNIQUE), "--json")
    assert ran.code == 2 and "missing.pls" in ran.err
    assert [json.loads(line)["status"] for line in ran.out.splitlines()] == ["unsat", "sat"]


def test_output_file_is_replaced_only_by_a_result(cli, write):
    target = write("precious", "out")
    target.chmod(0o640)
    mode = target.stat().st_mode
    assert cli("solve", write(IMPOSSIBLE), "-o", target).code == 20
    assert cli("solve", write("order x"), "-o", target).code == 2
    assert target.read_text("utf-8") == "precious"
    assert cli("solve", write(UNIQUE), "-o", target).code == 0
    assert qcpmodel.read(target).grid == UNIQUE_COMPLETION
    assert target.stat().st_mode == mode
    assert sorted(path.name for path in target.parent.iterdir()) == ["out", "square.pls"]


def test_input_is_never_overwritten(cli, write):
    path = write(UNIQUE)
    assert cli("solve", path, "-o", path).code == 2
    assert path.read_text("utf-8") == UNIQUE


def test_generate_pipes_into_solve():
    generator = start("generate", "qwh", "--order", 8, "--seed", 1)
    out, _ = start("solve", "-", "--json", stdin=generator.stdout).communicate()
    generator.communicate()
    assert qcpmodel.verify(qcpmodel.generate("qwh", 8, seed=1), json.loads(out)["square"])


@pytest.mark.parametrize("solver", ["csp", "hybrid"])
def test_progress_shows_on_a_terminal_and_ctrl_c_ends_the_run(solver):
    terminal, its_other_end = open_terminal()
    process = start(
        "solve", HARD, "--solver", solver, stderr=its_other_end, env={**os.environ, "TERM": "xterm"}
    )
    os.close(its_other_end)
    shown = b""
    while b" s  " not in shown:
        shown += os.read(terminal, 1000)
    end(process, "ctrl-c")
    assert process.communicate(timeout=30)[0] == "" and process.returncode == 130
    os.close(terminal)


def test_instances_are_what_their_commands_make(cli):
    script = (INSTANCES / "make.sh").read_text("utf-8").splitlines()
    commands = [shlex.split(line)[1:] for line in script if line.startswith("qcpmodel")]
    assert {command[-1] for command in commands} == {path.name for path in INSTANCES.glob("*.pls")}
    for command in commands:
        assert cli(*command[:-2]).out == (INSTANCES / command[-1]).read_text("utf-8")
