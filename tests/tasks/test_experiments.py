import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import IMPOSSIBLE, INSTANCES, UNIQUE
from processes import ON_WINDOWS, end, eventually, marked_processes, start

DATA = Path(__file__).parents[1] / "data" / "0.1"
PHASE = ["experiment", "phase", "--orders", "6,8", "--points", "0.1:0.7:0.3", "--runs", 6]
TAILS = [
    "experiment",
    "tails",
    INSTANCES / "qwh-20-176.pls",
    "--propagation",
    "forward",
    "--cutoff",
    3000,
    "--runs",
    150,
]
SWEEP = [
    "experiment",
    "lp-sweep",
    INSTANCES / "qwh-20-176.pls",
    "--lp-percents",
    "0,20",
    "--cutoffs",
    "1,500",
    "--runs",
    3,
]
LONG = ["experiment", "tails", INSTANCES / "qwh-50-750-balanced.pls", "--cutoff", 3000, "--runs", 60]


def outcomes(path):
    """Every line without its time, in a fixed order."""
    records = map(json.loads, Path(path).read_text("utf-8").splitlines())
    return sorted(json.dumps({**record, "seconds": None}) for record in records)


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


@pytest.mark.parametrize(
    ("command", "runs", "plot", "mark"),
    [
        (PHASE, 36, "p.png", b"PNG"),
        (
            [*PHASE[:4], "--kind", "qwh", "--points", "2", "--solvers", "auto,pysat", "--runs", 1],
            4,
            "p.png",
            b"PNG",
        ),
        (TAILS, 300, "p.svg", b"<svg"),
        ([*SWEEP, "--baselines", "mip"], 15, "p.pdf", b"%PDF"),
    ],
)
@pytest.mark.slow
def test_a_record_a_run_and_a_report_from_the_records_alone(cli, command, runs, plot, mark):
    ran = cli(*command, "-o", "r.jsonl")
    assert ran.code == 0 and len(set(outcomes("r.jsonl"))) == runs
    assert {"format", "version", "parameters", "seed", "instance"} <= json.loads(
        outcomes("r.jsonl")[0]
    ).keys()
    assert cli("experiment", "report", "r.jsonl", "--plot", plot).out == ran.out
    assert mark in Path(plot).read_bytes()[:400]


def test_the_phase_table_shows_the_transition(cli):
    rows = [[cell.strip() for cell in line.split("|")] for line in cli(*PHASE).out.splitlines()]
    infeasible = [row[rows[0].index("Infeasible")] for row in rows[2:] if row[2] == "8"]
    assert (infeasible[0], infeasible[-1]) == ("100 %", "0 %")


@pytest.mark.slow
def test_a_torn_file_resumes_and_other_parameters_are_refused(cli, tmp_path):
    cli(*TAILS, "--jobs", 1, "-o", "whole.jsonl")
    whole, torn = (tmp_path / "whole.jsonl").read_bytes(), tmp_path / "torn.jsonl"
    torn.write_bytes(whole[: len(whole) // 3])
    refused = cli(*TAILS, "--seed", 1, "-o", torn)
    assert (
        refused.code == 2 and "seed 0, not 1" in refused.err and torn.read_bytes() == whole[: len(whole) // 3]
    )
    assert cli(*TAILS, "--jobs", 2, "-o", torn).code == 0
    assert outcomes(torn) == outcomes("whole.jsonl")


@pytest.mark.parametrize("content", [UNIQUE, "my notes", '{"format": 2}\n'])
def test_a_file_of_something_else_is_left_alone(cli, write, content):
    path = write(content)
    assert cli(*PHASE, "-o", path).code == 2 and path.read_text("utf-8") == content


@pytest.mark.parametrize("name", ["phase", "tails", "lp-sweep"])
def test_records_of_format_1_still_open_and_resume(cli, write, name):
    stored = (DATA / f"{name}.format1.jsonl").read_text("utf-8")
    assert cli("experiment", "report", write(stored, "r.jsonl")).out.count("\n") > 2
    command = {"phase": PHASE, "tails": TAILS, "lp-sweep": SWEEP}[name]
    assert cli(*command, "-o", "r.jsonl").code == 0 and Path("r.jsonl").read_text("utf-8").startswith(stored)


@pytest.fixture(scope="module")
def long_outcomes(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "r.jsonl"
    start(*LONG, "-o", path).communicate()
    return outcomes(path)


@pytest.mark.parametrize("ending", ["kill", "ctrl-c"])
@pytest.mark.slow
def test_a_killed_experiment_leaves_no_worker_and_resumes(cli, tmp_path, long_outcomes, ending):
    records = tmp_path / "r.jsonl"
    process = start(*LONG, "-o", records, env={**os.environ, "MARK": str(tmp_path)})
    eventually(lambda: lines_in(records) >= 3)
    assert "another experiment" in cli(*LONG, "-o", records).err
    end(process, ending)
    assert "Traceback" not in process.communicate()[1] and lines_in(records) < 60
    eventually(lambda: not marked_processes(str(tmp_path)))
    assert cli(*LONG, "-o", records).code == 0 and outcomes(records) == long_outcomes


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers, all on loopback."""
    from distributed import Client

    if ON_WINDOWS:
        pytest.skip("a Dask scheduler does not start under Wine")

    def dask(*words):
        command = [
            sys.executable,
            "-P",
            "-m",
            "dask",
            *map(str, words),
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        loopback = ["--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen([*command, *loopback], stderr=subprocess.DEVNULL, cwd=tmp_path)

    contact = tmp_path / "scheduler.json"
    processes = [dask("scheduler", "--port", 0, "--scheduler-file", contact)]
    try:
        eventually(lambda: contact.exists() and contact.read_text("utf-8").rstrip().endswith("}"))
        address = json.loads(contact.read_text("utf-8"))["address"]
        processes += [dask("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:], processes[0]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_same_records_whoever_is_killed(cluster, tmp_path, long_outcomes):
    (address, workers, _), records = cluster, tmp_path / "r.jsonl"
    experiment = start(*LONG, "-o", records, "--scheduler", address)
    eventually(lambda: lines_in(records) >= 3)
    experiment.kill()
    experiment.communicate()
    before = lines_in(records)
    experiment = start(*LONG, "-o", records, "--scheduler", address)
    eventually(lambda: lines_in(records) >= before + 3)
    workers[0].kill()
    assert lines_in(records) < 60
    experiment.communicate(timeout=120)
    assert experiment.returncode == 0 and outcomes(records) == long_outcomes


@pytest.mark.slow
def test_solve_spreads_files_over_a_cluster(cluster, cli, write):
    files = [INSTANCES / "qwh-30-320.pls", write(IMPOSSIBLE), "missing"]
    local, remote = (
        cli("solve", *files, "--threads", 1, *more) for more in ([], ["--scheduler", cluster[0]])
    )
    assert (
        (remote.code, remote.out) == (local.code, local.out) and remote.code == 2 and "order 30" in remote.out
    )


@pytest.mark.slow
def test_one_instance_is_spread_over_a_cluster_and_survives_a_dead_worker(cluster, cli):
    def solve(path, *flags):
        return cli("solve", path, "--json", "--scheduler", cluster[0], *flags).json

    assert solve(INSTANCES / "qwh-35-405.pls")["status"] == "sat"
    eventually(lambda: calls_running(cluster) == 0)
    assert solve(INSTANCES / "qcp-10-40.pls")["status"] == "unsat"
    assert solve(INSTANCES / "qwh-20-176.pls", "--solver", "csp")["status"] == "sat"
    assert solve(INSTANCES / "qwh-50-750-balanced.pls", "--time-limit", 0.3)["status"] == "unknown"
    eventually(lambda: calls_running(cluster) == 0)
    # The tree is the same however it is split, so its size shows that no subtree was lost.
    path = INSTANCES / "infeasible" / "infeasible-38-460-112.pls"
    whole = cli("solve", path, "--json", "--solver", "lookahead").json
    process = start("solve", path, "--json", "--solver", "lookahead", "--scheduler", cluster[0])
    kill_a_busy_worker(cluster)
    spread = json.loads(process.communicate(timeout=60)[0])
    assert (spread["status"], spread["stats"]["nodes"]) == ("unsat", whole["stats"]["nodes"])


@pytest.mark.slow
def test_a_count_on_a_cluster_loses_nothing_with_a_worker(cluster, cli, write):
    cli("generate", "qwh", "--order", 12, "--holes", 82, "--seed", 1, "-o", "many.pls")
    whole = cli("count", "many.pls").out
    assert (
        cli("count", write("order 5\ncell (1, 1) < cell (2, 2)\n"), "--scheduler", cluster[0]).out
        == "60480\n"
    )
    process = start("count", "many.pls", "--scheduler", cluster[0])
    kill_a_busy_worker(cluster)
    assert process.communicate(timeout=60)[0] == whole


def kill_a_busy_worker(cluster):
    from distributed import Client

    with Client(cluster[0]) as client:
        eventually(lambda: all(client.processing().values()))
        cluster[1][0].kill()


def occupy(cluster, *more):
    """A `solve` of an easy file and two hard ones, once both workers are on the hard ones."""
    hard = INSTANCES / "qwh-50-750-balanced.pls"
    files = [INSTANCES / "qwh-4-9.pls", hard, hard]
    process = start("solve", *files, "--solver", "csp", "--scheduler", cluster[0], *more)
    assert "completed" in process.stderr.readline()
    eventually(lambda: calls_running(cluster) == 2)
    return process


def calls_running(cluster):
    from distributed import Client

    with Client(cluster[0]) as client:
        return sum(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())


@pytest.mark.parametrize("ending", ["kill", "ctrl-c"])
@pytest.mark.slow
def test_the_workers_stop_when_their_client_does(cluster, ending):
    process = occupy(cluster)
    end(process, ending)
    out, err = process.communicate(timeout=60)
    assert "order 4" in out and "Traceback" not in err
    eventually(lambda: calls_running(cluster) == 0)


@pytest.mark.slow
def test_a_dead_scheduler_is_one_clear_error(cluster, tmp_path):
    process = occupy(cluster, "-o", tmp_path / "out")
    cluster[2].kill()
    _, err = process.communicate(timeout=100)
    assert process.returncode == 1 and "scheduler has gone" in err and "Traceback" not in err
    assert (tmp_path / "out").read_text("utf-8").count("order") == 1
