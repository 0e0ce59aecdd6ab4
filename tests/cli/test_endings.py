"""However a run ends, no result is lost and no work stays behind."""

import json
import os
import resource
import signal
import subprocess
import threading
from importlib import import_module
from pathlib import Path

import pytest
from conftest import HARD, INSTANCES, PROGRAM, UNIQUE, busy_for, eventually, marked_processes, start

import qcpmodel
from qcpmodel.encode.assignment import assignment_program
from qcpmodel.encode.lower import lower
from qcpmodel.kernel import Stop
from qcpmodel.model.problem import instance_of
from qcpmodel.solvers.outside.child import in_child
from qcpmodel.solvers.outside.highs import load

pytestmark = pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="needs /proc")
PHASE = ["experiment", "phase", "--orders", 4, "--points", 0.3, "--runs", 2, "--jobs", 1]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("command", ["solve", "count", "extend", "explain"])
def test_an_interrupted_command_keeps_what_it_has(write, tmp_path, ending, command):
    slow = {
        "count": write("order 9", "slow"),
        "explain": INSTANCES / "infeasible" / "infeasible-38-460-100.pls",
    }
    files = [*[write(UNIQUE)] * (command != "explain"), slow.get(command, HARD)]
    process = start(command, *files, "--time-limit", 600, "--json", "-o", tmp_path / "out")
    eventually(lambda: busy_for(process, 1.5))
    process.send_signal(ending)
    assert "Traceback" not in process.communicate(timeout=60)[1] and process.returncode == 130
    results = list(map(json.loads, (tmp_path / "out").read_text().splitlines()))
    assert not list(tmp_path.glob(".*")) and len(results) == len(files) - (command == "solve")
    assert {
        "solve": lambda last: last["status"] == "sat",
        "count": lambda last: last["count"] > 0 and not last["exact"],
        "extend": lambda last: last["empty"] < 750,
        "explain": lambda last: not last["minimal"],
    }[command](results[-1])


@pytest.mark.parametrize(
    ("method", "order", "holes"), [("exact", 50, 1000), ("round", 70, 4900), ("packing", 70, 4900)]
)
def test_no_work_outlives_its_call(monkeypatch, tmp_path, method, order, holes):
    monkeypatch.setenv("MARK", str(tmp_path))
    before = set(threading.enumerate())
    qcpmodel.extend(qcpmodel.generate("qcp", order, holes=holes, seed=1), method, time_limit=1, threads=1)
    assert set(threading.enumerate()) <= before and not marked_processes(str(tmp_path))


def test_methods_give_the_same_in_a_child_process(monkeypatch):
    problem = qcpmodel.read(INSTANCES / "qcp-10-40.pls")
    methods = ("exact", "round", "matching", "packing")
    here = [qcpmodel.extend(problem, method, threads=1).square for method in methods]
    for module in ("tasks.extend.exact", "tasks.extend.methods", "solvers.native.relaxation"):
        monkeypatch.setattr(import_module(f"qcpmodel.{module}"), "LARGEST_IN_PROCESS", 0)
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
def test_closed_and_full_streams(write, tmp_path, words, code):
    write(UNIQUE)
    ran = subprocess.run(["sh", "-c", f'"$@" {words}', "sh", *PROGRAM], cwd=tmp_path, capture_output=True)
    assert ran.returncode == code and b"Traceback" not in ran.stderr


def test_a_file_that_the_shell_has_opened_is_not_replaced(write):
    log = write("earlier\n", "log")
    with log.open("a") as file:
        start("solve", write(UNIQUE), "-o", "/dev/stdout", stdout=file).communicate()
    assert log.read_text().startswith("earlier\norder 3")


def test_records_can_go_to_a_stream():
    def two_gigabytes():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))

    out, err = start(*PHASE, "-o", "/dev/stdout").communicate(timeout=60)
    assert [json.loads(line)["experiment"] for line in out.splitlines()] == ["phase"] * 2 and "|" in err
    process = start(*PHASE, "-o", "/dev/full", preexec_fn=two_gigabytes)
    assert "cannot write it" in process.communicate(timeout=60)[1] and process.returncode == 2


def test_a_child_without_memory_is_undecided(tmp_path):
    with pytest.raises(MemoryError):
        next(in_child("builtins:bytearray", (2**60,), Stop()))
    process = start("solve", HARD, "--solver", "pysat", env={**os.environ, "MARK": str(tmp_path)})

    def children(pid):
        return [
            int(each)
            for path in Path(f"/proc/{pid}/task").glob("*/children")
            for each in path.read_text().split()
        ]

    eventually(lambda: any(map(children, children(process.pid))))
    os.kill(children(children(process.pid)[0])[0], signal.SIGKILL)
    assert "out of memory" in process.communicate(timeout=60)[1] and process.returncode == 30


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo version 2.3.1", "is too old"),
        ("exit 1", "does not work"),
        ("echo version 2.8.0", "does not work"),
    ],
)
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
