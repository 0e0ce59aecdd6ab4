"""What differs between systems: consoles, paths, shells and the solvers that can run."""

import json
import os
import re
import subprocess
import sys

import pytest
from conftest import INSTANCES, ROOT, UNIQUE, UNIQUE_COMPLETION, USUAL_SAT_SOLVER
from processes import ON_WINDOWS, PROGRAM, run_program, start

import qcpmodel
from qcpmodel.base import system
from qcpmodel.flatzinc.configuration import installed_program

windows_only = pytest.mark.skipif(not ON_WINDOWS, reason="it needs Windows")
NAMES = ["Zoë", "Łukasz", "李"]


def test_one_module_knows_the_platform():
    signs = re.compile(
        r"sys\.platform|os\.(name|fork|kill|sched_)|\b(fcntl|msvcrt|ctypes|SIGHUP|SIGKILL|NamedTemporaryFile)\b"
    )
    sources = (ROOT / "qcpmodel").rglob("*.py")
    assert [path.name for path in sources if signs.search(path.read_text("utf-8"))] == ["system.py"]


def test_the_kernel_has_no_builtin_of_one_compiler():
    sources = (ROOT / "qcpmodel" / "kernel").rglob("*.[ch]pp")
    signs = re.compile("__builtin|__attribute__|long double|int128")
    assert [path.name for path in sources if signs.search(path.read_text("utf-8"))] == ["random.hpp"]


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_console_without_utf_8_loses_no_result(write, encoding):
    def run(*words):
        environment = {**os.environ, "PYTHONIOENCODING": encoding}
        return subprocess.run([*PROGRAM, *words], capture_output=True, env=environment)

    ran = run("solve", write(f"{NAMES[0]} . .\n. {NAMES[1]} .\n. . {NAMES[2]}\n", "names.txt"))
    assert ran.returncode == 0 and sorted(ran.stdout.decode().split()) == sorted(NAMES * 3)
    ran = run("solve", write("李 李\nA .\n", "twice.txt"))
    assert ran.returncode == 2 and re.search("symbol '(李|\\\\u674e)' is given twice", ran.stderr.decode())
    assert run("solve", "--help").returncode == 0


@pytest.mark.parametrize(
    "written", [r"new\table.pls", r'"new\table.pls"', r'"new\\table.pls"', r'"Old\Square.pls"']
)
def test_a_spec_names_a_file_with_backslashes(write, tmp_path, written):
    # Elsewhere than on Windows, that is all one name.
    path = tmp_path / written.strip('"').replace("\\\\", "\\")
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(UNIQUE.encode())
    assert qcpmodel.solve(write(f"grid from {written}\n", "spec.qcp")).square == UNIQUE_COMPLETION


def test_a_command_is_quoted_for_this_shell():
    words = ["plain", "two words", "cell(1, 1) < 2", 'say "Lab 2"', "a&b", r"C:\new\table.csv", "x|y"]
    words += ['"a&b"', "a folder\\", r"\""]
    command = system.shell_command([sys.executable, "-c", "import sys; print(ascii(sys.argv[1:]))", *words])
    assert subprocess.run(command, shell=True, capture_output=True, text=True).stdout.strip() == ascii(words)


def test_a_closed_pipe_ends_a_listing_in_silence(write):
    with start("solve", write("order 9\n", "empty.qcp"), "--all") as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == ("", 141)


def test_the_program_for_minizinc_is_installed(write):
    model = write("var 1..2: a :: output_var;\nconstraint int_ne(a,1);\nsolve satisfy;\n", "model.fzn")
    assert run_program(installed_program(), model).stdout == "a = 2;\n----------\n"


@windows_only
def test_a_pattern_of_files_is_expanded(write, tmp_path):
    names = [write(UNIQUE.replace("-1", "*"), name).name for name in ("a.txt", "b.txt")]
    out, _ = start("solve", "*.txt", "--hole", "*", "--json", cwd=tmp_path).communicate()
    assert [json.loads(line)["file"] for line in out.splitlines()] == names


@windows_only
def test_a_sat_solver_that_crashes_is_left_out_by_name():
    path = INSTANCES / "qwh-20-176.pls"
    for asked in None, ["auto", "pysat:kissat404", "pysat:cadical195"]:
        with pytest.warns(UserWarning, match="pysat:kissat404 is left out: it crashes on Windows"):
            comparison = qcpmodel.check(path, asked)
        assert comparison.agree and comparison.solvers[:2] == ("auto", USUAL_SAT_SOLVER)
    with pytest.raises(qcpmodel.InputError, match="it crashes on Windows"):
        qcpmodel.solve(path, solver="pysat:kissat404")
