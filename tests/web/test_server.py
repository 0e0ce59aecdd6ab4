"""What the page is told, and what it is refused."""

import base64
import io
import json
import shlex
import socket
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pandas
import psutil
import pytest
from conftest import HARD, ROOT
from processes import POLITE_ENDINGS, end, eventually, in_this_shell, posix_only
from serving import merged, serving

import qcpmodel
from qcpmodel.web.files import examples

DATA = ROOT / "tests" / "data" / "0.2"
WISHES = "for a, b in pairs(0, 1): prefer abs(cell(a) - cell(b)) > 6"


@pytest.fixture(scope="module")
def server():
    """In a folder whose files a spec could name."""
    with serving(cwd=ROOT / "models") as running:
        yield running


def board(*rows, rules="", symbols=""):
    cells = [[cell.strip(".") for cell in row.split()] for row in rows]
    labels = {"rows": [""] * len(cells), "columns": [""] * len(cells[0])}
    return {**labels, "cells": cells, "symbols": symbols, "rules": rules}


def empty(order, rules=""):
    return board(*[". " * order] * order, rules=rules)


def content(file):
    return base64.b64decode(file["data"])


def spec_of(server, own, write):
    return write(content(server.ask("problem_file", board=own, form="qcp")["file"]), "square.qcp")


def parts(problem):
    return problem.grid, problem.symbols, problem.rows, problem.columns, set(problem.constraints)


def assert_command_writes(cli, file):
    assert cli(*shlex.split(file["command"])[1:]).code == 0
    if file["form"] != "xlsx":
        assert Path(file["name"]).read_bytes() == content(file)
        return
    ours, theirs = (pandas.read_excel(each, None) for each in (io.BytesIO(content(file)), file["name"]))
    assert list(ours) == list(theirs) and all(ours[name].equals(theirs[name]) for name in ours)


def test_a_table_is_no_example_and_is_refused_by_name(server):
    assert "sudoku.qcp" in examples() and "shifts.qcp" not in examples()
    assert "not a `table`" in str(server.ask("example", name="shifts.qcp"))


@pytest.mark.parametrize("path", [ROOT / "models" / name for name in examples()], ids=lambda path: path.name)
def test_an_example_comes_back_as_the_same_problem(server, write, path):
    opened = server.ask("example", name=path.name)["board"]
    assert qcpmodel.read(spec_of(server, opened, write)) == qcpmodel.read(path)
    assert {line for line in path.read_text("utf-8").split("\n") if line.startswith("#")} <= {
        *opened["rules"].split("\n")
    }


def test_a_file_of_any_format_comes_back_as_the_same_problem(server, write):
    for path in sorted(DATA.glob("*.problem.*")):
        back = qcpmodel.read(spec_of(server, server.upload(path.read_bytes(), path.name)["board"], write))
        assert parts(back) == parts(qcpmodel.read(path)), path


def test_the_first_of_several_squares_is_opened_with_a_note(server):
    assert "this is the first" in " ".join(server.upload((DATA / "three.many.pls").read_bytes())["reading"])


def test_cells_that_need_mending_are_opened(server):
    clash = server.upload("A\tA\t.\n.\tB\t.\n.\t.\tC\n")["board"]
    assert server.ask("look", board=clash)["marked"] == [[0, 0], [0, 1]]
    unknown = server.upload("\tMon\tTue\tWed\nN\tDesk\t\t\nS\t\tOff\t\nE\t\t\t\n")["board"]
    assert "cannot tell the 3 symbols" in server.ask("look", board=unknown)["status"]
    assert server.ask("look", board=unknown | {"symbols": "Desk, Van, Off"})["state"] == "one"
    assert server.upload("order 2\ngrid\n1 1\n. .\nend", "a.qcp")["status"].startswith("a.qcp, line 3")
    assert "no square in it" in server.upload("hello")["status"]


def test_a_rectangle_is_opened_with_a_note(server):
    opened = server.upload("\tMon\tTue\tWed\tThu\nNorth\tDesk\t\t\t\nSouth\t\tOff\t\t\n")
    assert "read as 2 rows of 4" in opened["reading"][0] and opened["board"]["rows"] == ["North", "South"]
    assert server.ask("look", board=opened["board"] | {"symbols": "Desk, Van, Lab, Off"})["state"] == "many"


def test_a_layer_in_the_rules_is_filled_too(server):
    rules = "layer shift\nsymbols early late night\nend\nrequire shift(1, 1) = night"
    opened = server.upload(f"order 3\n{rules}\n", "shifts.qcp")["board"]
    assert rules in opened["rules"] and server.ask("look", board=opened)["state"] == "many"
    assert server.ask("solve", board=opened)["square"][0][0][1] == "night"


def test_a_look_gives_the_verdict_and_the_candidates(server):
    many = server.ask("look", board=board("1 . .", ". . .", ". . ."))
    assert many["state"] == "many" and many["candidates"][0] == [["1"], ["2", "3"], ["2", "3"]]
    one = server.ask("look", board=board("A B .", "B . ."))
    assert one["state"] == "one" and one["candidates"][1] == [["B"], ["C"], ["A"]]


def test_a_clash_and_a_reason_name_their_givens_and_lines(server):
    rows = "1 . .", ". 2 .", ". . ."
    none = server.ask("look", board=board(*rows, rules="# Closed\ncell (3, 1) != 1\ncell (1, 2) != 3"))
    assert (none["state"], none["marked"]) == ("none", [[0, 0], [1, 1]])
    assert none["remarks"] == [{"line": 3, "text": "cell (1, 2) != 3"}]
    why = server.ask("why", board=board(*rows), row=0, column=1, symbol=2)
    assert "must hold 3" in why["status"] and why["marked"] == [[0, 0], [1, 1]]
    assert "need not hold" in server.ask("why", board=empty(3), row=0, column=1, symbol=2)["status"]


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("require cel(1, 1) = 2", "did you mean 'cell'"),
        ("cell (9, 1) = 2", "no row 9"),
        ("boxes 2", "write boxes"),
        ("order 3", "describes a square"),
        ('grid from "sudoku.qcp"', "describes a square"),
        ('costs from "rota_wishes.csv"', "reads no file"),
        (f'orthogonal to "{DATA / "plain.answer.pls"}"', "reads no file"),
        ("costs from -", "reads no file"),
    ],
)
def test_an_error_stands_at_its_line(server, rule, cause):
    [remark] = server.ask("look", board=empty(3, f"# Rules\n\n{rule}\ndiagonal"))["remarks"]
    assert remark["line"] == 3 and cause in remark["text"]


@pytest.mark.parametrize("text", ["x", "0", "?"])
def test_a_cell_that_is_no_symbol_is_marked(server, text):
    answer = server.ask("look", board=board(". .", f". {text}", symbols="1..2"))
    assert (answer["state"], answer["marked"]) == ("error", [[1, 1]])


def test_an_upload_reaches_no_file_and_no_program(server):
    for text in (f'grid from "{DATA / "plain.problem.pls"}"', 'order 5\ncosts from "rota_wishes.csv"'):
        assert "reads no file" in server.upload(text)["status"]
    assert (
        "runs no program" in server.upload((ROOT / "models" / "latin_dual.mzn").read_text("utf-8"))["status"]
    )
    for name in ("../README.md", str(DATA / "plain.qcp")):
        assert "reads no file" in server.ask("example", name=name)["status"]
    assert server.status("/ask/solve/1", json.dumps({"board": empty(3), "solver": "dimacs:true"})) == 400
    assert server.status("/../server.py") == 404


def test_a_file_from_the_command_line_may_name_others():
    with serving(ROOT / "models" / "rota_wishes.qcp", "--rule", "cell (1, 1) != Off") as server:
        connection, response = server.request("/opening")
        with closing(connection):
            start = json.load(response)["start"]["board"]
        known = qcpmodel.solve(
            qcpmodel.read(ROOT / "models" / "rota_wishes.qcp", rules=["cell (1, 1) != Off"])
        )
        assert f"completion costs {known.cost}." in server.ask("solve", board=start)["status"]
        assert start["rules"].endswith("cell (1, 1) not in {Off}\n")


@pytest.mark.filterwarnings("ignore:a CNF leaves the costs out")
def test_each_command_writes_what_the_page_offers(server, cli, write):
    own = board("B . .", ". . .", ". . .", symbols="A, B, C", rules="prefer cell(2, 2) = C\ncell (1, 2) = A")
    spec_of(server, own, write)
    files = [server.ask("problem_file", board=own, form=form)["file"] for form in ("cnf", "mzn", "svg")]
    files += server.ask("solve", board=own)["files"] + server.ask("draw", board=own)["files"]
    fields = {"treatments": "low dose,=1+1,C", "rows": "7", "best_effort": "on", "seed": ""}
    files += server.ask("design", kind="williams", fields=fields)["files"]
    files += server.ask("design", kind="round-robin", fields={"teams": "5", "double": "on"})["files"]
    assert len(files) == 15
    for file in files:
        assert_command_writes(cli, file)
    for answer in (server.ask("look", board=own), server.ask("why", board=own, row=0, column=2, symbol=2)):
        assert cli(*shlex.split(answer["command"])[1:]).code == 0


def test_a_warning_reaches_the_page_each_time(server):
    for _ in range(2):
        [note] = server.ask("problem_file", board=empty(2, "cost (1, 1) 1 5"), form="cnf")["notes"]
        assert "leaves the costs out" in note


@pytest.mark.parametrize(
    ("kind", "fields", "cause"),
    [
        ("williams", {"treatments": "5", "rows": "23"}, "--best-effort"),
        ("graeco", {"treatments": "6"}, "no such design"),
        ("latin", {"treatments": "4", "seed": "x"}, "--seed must be a whole number"),
        ("latin", {"treatments": "65"}, "orders up to 64"),
        ("latin", {"treatments": "4", "rows": "5004"}, "20,000 plots"),
    ],
)
def test_a_wrong_design_is_refused(server, kind, fields, cause):
    answer = server.ask("design", kind=kind, fields=fields)
    assert answer["state"] == "error" and cause in answer["status"]


def test_only_its_own_host_and_origin_are_answered(server):
    body, port = json.dumps({"board": empty(2)}), server.port
    for host in (f"127.0.0.1:{port}", f"localhost:{port}"):
        assert server.status("/ask/look/1", body, {"Host": host, "Origin": f"http://{host}"}) == 200
    strangers = [{"Host": each} for each in (f"example.org:{port}", "127.0.0.1:1")]
    strangers += [{"Origin": each} for each in ("http://example.org", "null", "http://127.0.0.1:1")]
    for headers in strangers:
        assert server.status("/", None, headers) == server.status("/ask/look/1", body, headers) == 403
    assert server.status("/ask/look/1", body, {"Content-Type": "text/plain"}) == 415


@posix_only
def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert [each.laddr for each in sockets if each.status == "LISTEN"] == [("127.0.0.1", server.port)]


def test_size_and_time_have_limits(server):
    assert server.status("/ask/look/1", b" " * (12 * 2**20 + 1)) == 413
    for body in ("[", "[1]", "{}", json.dumps({"board": empty(2), "seconds": 601})):
        assert server.status("/ask/look/1", body) == 400
    assert "orders up to 64" in server.ask("look", board=empty(65))["status"]
    hard = server.upload(HARD.read_bytes())["board"]
    assert server.ask("solve", board=hard, seconds=0.2)["state"] == "unknown"


def test_a_stop_keeps_the_best_so_far(server):
    connection, response = server.begin("solve", "mine", board=empty(12, WISHES), seconds=600)
    with closing(connection):
        eventually(lambda: "cost" in json.loads(response.readline()).get("progress", ()))
        assert server.status("/stop/mine", "") == 204
        answer = merged(response)
    assert "that was found" in answer["status"] and len(answer["square"]) == 12 and answer["remarks"]


def test_a_fifth_question_is_refused_until_others_hang_up(server):
    hard, look = server.upload(HARD.read_bytes())["board"], json.dumps({"board": empty(2)})
    with ExitStack() as stack:
        for _ in range(4):
            for each in server.begin("solve", board=hard, seconds=600):
                stack.enter_context(closing(each))
        assert server.status("/ask/look/1", look) == 429
    eventually(lambda: server.status("/ask/look/1", look) == 200)


@pytest.mark.parametrize("ending", POLITE_ENDINGS)
def test_a_signal_ends_it_during_a_search(ending):
    with serving() as server:
        connection, response = server.begin("solve", board=empty(12, WISHES), seconds=600)
        with closing(connection):
            response.readline()
            end(server.process, ending)
            assert server.process.wait(30) == 130


def test_a_start_that_fails_says_why(cli, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = cli("serve", "--port", taken.getsockname()[1])
    assert (ran.code, ran.out) == (2, "") and "already in use; see --port" in ran.err
    assert "missing.csv: cannot read it" in cli("serve", "missing.csv").err
    assert "need a FILE" in cli("serve", "--rule", "diagonal").err
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert in_this_shell("pip install '.[web]'") in cli("serve").err
