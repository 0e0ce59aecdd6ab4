"""However a run ends, no result is lost and no work stays behind."""

import json
import os
import subprocess
import threading

import psutil
import pytest
from conftest import HARD, INSTANCES, ROOT, UNIQUE
from processes import (
    POLITE_ENDINGS,
    PROGRAM,
    busy_for,
    end,
    eventually,
    linux_only,
    marked_processes,
    open_terminal,
    posix_only,
    start,
)

import qcpmodel
from qcpmodel.base.cancellation import cancelled_by
from qcpmodel.cli.progress import describe
from qcpmodel.encode.assignment import assignment_program
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Stop
from qcpmodel.model.problem import instance_of
from qcpmodel.runtime.child import in_child
from qcpmodel.solvers.outside.highs import load

PHASE = ["experiment", "phase", "--orders", 4, "--points", 0.3, "--runs", 2, "--jobs", 1]


@pytest.mark.parametrize("ending", POLITE_ENDINGS)
@pytest.mark.parametrize("command", ["solve", "count", "extend", "explain"])
@pytest.mark.slow
def test_an_interrupted_command_keeps_what_it_has(write, tmp_path, ending, command):
    slow = {
        "count": write("order 9", "slow"),
        **dict.fromkeys(["explain", "extend"], INSTANCES / "infeasible" / "infeasible-38-460-100.pls"),
    }
    files = [*[write(UNIQUE)] * (command != "explain"), slow.get(command, HARD)]
    process = start(command, *files, "--time-limit", 600, "--json", "-o", tmp_path / "out")
    eventually(lambda: busy_for(process, 1.5))
    end(process, ending)
    assert "Traceback" not in process.communicate(timeout=60)[1] and process.returncode == 130
    results = list(map(json.loads, (tmp_path / "out").read_text("utf-8").splitlines()))
    assert not list(tmp_path.glob(".*")) and len(results) == len(files) - (command == "solve")
    assert {
        "solve": lambda last: last["status"] == "sat",
        "count": lambda last: last["count"] > 0 and not last["exact"],
        "extend": lambda last: last["empty"] < 460,
        "explain": lambda last: not last["minimal"],
    }[command](results[-1])


@pytest.mark.parametrize(
    ("method", "order", "holes"), [("exact", 50, 1000), ("round", 70, 4900), ("packing", 70, 4900)]
)
@pytest.mark.slow
def test_no_work_outlives_its_call(monkeypatch, tmp_path, method, order, holes):
    monkeypatch.setenv("MARK", str(tmp_path))
    before = set(threading.enumerate())
    qcpmodel.extend(qcpmodel.generate("qcp", order, holes=holes, seed=1), method, time_limit=1, threads=1)
    assert set(threading.enumerate()) <= before and not marked_processes(str(tmp_path))


def test_methods_give_the_same_in_a_child_process(monkeypatch):
    problem = qcpmodel.read(INSTANCES / "qcp-10-40.pls")
    methods = ("exact", "round", "matching", "packing")
    here = [qcpmodel.extend(problem, method, threads=1).square for method in methods]
    for name in ("LP_VARIABLES_HERE", "MIP_TRIPLES_HERE"):
        monkeypatch.setattr(f"qcpmodel.solvers.tuning.{name}", 0)
    assert [qcpmodel.extend(problem, method, threads=1).square for method in methods] == here


@pytest.mark.parametrize("threads", [1, 3])
def test_highs_obeys_the_number_of_threads(threads):
    highs = load(assignment_program(lower(instance_of(qcpmodel.generate("qwh", 5, seed=1)))), threads=threads)
    assert highs.run().name == "kOk" and highs.getOptionValue("threads")[1] == threads


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ("solve square.pls >&-", 2),
        ("solve square.pls 2>&-", 0),
        ("solve square.pls 2>/dev/full", 0),
        ("solve - <&-", 2),
        ("--help >/dev/full", 2),
        ("nonsense 2>/dev/full", 2),
        ("solve square.pls --solver pysat -o out <&- >&- 2>&-", 0),
    ],
)
@pytest.mark.slow
@linux_only
def test_closed_and_full_streams(write, tmp_path, words, code):
    write(UNIQUE)
    ran = subprocess.run(["sh", "-c", f'"$@" {words}', "sh", *PROGRAM], cwd=tmp_path, capture_output=True)
    assert ran.returncode == code and b"Traceback" not in ran.stderr


@posix_only
def test_a_file_that_the_shell_has_opened_is_not_replaced(write):
    log = write("earlier\n", "log")
    with log.open("a") as file:
        start("solve", write(UNIQUE), "-o", "/dev/stdout", stdout=file).communicate()
    assert log.read_text("utf-8").startswith("earlier\norder 3")


@linux_only
def test_records_can_go_to_a_stream():
    import resource

    def two_gigabytes():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

    out, err = start(*PHASE, "-o", "/dev/stdout").communicate(timeout=60)
    assert [json.loads(line)["experiment"] for line in out.splitlines()] == ["phase"] * 2 and "|" in err
    process = start(*PHASE, "-o", "/dev/full", preexec_fn=two_gigabytes)
    assert "cannot write it" in process.communicate(timeout=60)[1] and process.returncode == 2


def test_a_child_without_memory_is_undecided():
    with pytest.raises(MemoryError):
        next(in_child("builtins:bytearray", (2**60,), Stop()))


@posix_only
def test_a_child_that_the_system_kills_is_undecided():
    process = start("solve", HARD, "--solver", "pysat")
    parent = psutil.Process(process.pid)
    eventually(lambda: any(guard.children() for guard in parent.children()))
    parent.children()[0].children()[0].kill()
    assert "out of memory" in process.communicate(timeout=60)[1] and process.returncode == 30


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo version 2.3.1", "is too old"),
        ("exit 1", "does not work"),
        ("echo version 2.8.0", "does not work"),
    ],
)
@pytest.mark.slow
@posix_only
def test_an_unusable_minizinc_is_named_and_left_out(write, tmp_path, script, cause):
    write(f"#!/bin/sh\n{script}\n", "minizinc").chmod(0o755)
    for words, code in (
        (["solvers"], 0),
        (["check", write(UNIQUE)], 0),
        (["solve", "-", "--solver", "minizinc"], 2),
    ):
        process = start(*words, env={**os.environ, "PATH": str(tmp_path)})
        printed = "".join(process.communicate())
        assert process.returncode == code and f"minizinc {cause}" in printed and "Traceback" not in printed


@pytest.fixture
def endless(tmp_path):
    """A spec whose table of costs never ends, so that only a limit or a signal can end the reading."""
    os.mkfifo(tmp_path / "costs.csv")
    (tmp_path / "spec").write_text("order 3\ncosts from costs.csv\n")
    return tmp_path / "spec"


@pytest.mark.parametrize("command", ["solve", "count", "extend", "explain"])
@pytest.mark.slow
@posix_only
def test_the_time_limit_holds_while_reading(endless, command):
    process = start(command, endless, "--time-limit", 0.1, "--json")
    out, err = process.communicate(timeout=60)
    assert process.returncode == 30 and "time ran out while it was being read" in err
    assert command == "extend" or json.loads(out)


@pytest.mark.parametrize("ending", POLITE_ENDINGS)
@pytest.mark.parametrize("limit", [[], ["--time-limit", 600]])
@pytest.mark.slow
@posix_only
def test_reading_shows_progress_and_heeds_signals(endless, ending, limit):
    terminal, its_other_end = open_terminal()
    process = start("solve", endless, *limit, stderr=its_other_end, env={**os.environ, "TERM": "xterm"})
    os.close(its_other_end)
    shown = b""
    while b"reading " not in shown:
        shown += os.read(terminal, 1000)
    end(process, ending)
    assert process.communicate(timeout=60)[0] == "" and process.returncode == 130
    os.close(terminal)


def test_a_stop_ends_the_reading_and_the_lowering_of_a_table(write):
    path, stop, done = write("order 3\nallowed (1, 1) (1, 2)\n1 2\nend\n"), Stop(), []
    instance = instance_of(qcpmodel.read(path))
    stop.request()
    for work in (lambda: qcpmodel.read(path), lambda: lower(instance)):
        with cancelled_by(stop):
            done.append(work())
    assert not done


def test_a_time_left_is_in_human_units():
    texts = [describe({"seconds_left": seconds}) for seconds in (45, 600, 9e4, 4e5, 4e11)]
    assert texts == [f"about {each} left" for each in ("45 s", "10 min", "25 h", "5 days", "12,675 years")]


def test_the_exit_says_nothing_of_the_kernels_objects():
    process = start("generate", "puzzle", ROOT / "models" / "futoshiki.qcp", "--seed", 1)
    assert (process.communicate()[1], process.returncode) == ("", 0)
