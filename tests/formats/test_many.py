import gzip
import json
import subprocess

import pytest
from processes import start
from samples import GIVENS, PASTED, SAMPLES, workbook

from qcpmodel import InputError, read, read_all

PUZZLES = ["1.....1..3.....4", ".2..3......4..1.", "12....3....3...."]
BANDED = ".2 ..\n.. .1\n\n3. ..\n.. 4.\n"


@pytest.mark.parametrize(
    "name",
    ["pls", "grid", "packed", "words", "labelled", "csv", "list", "json", "dzn", "markdown", "sage", "line"],
)
@pytest.mark.parametrize("between", ["\n\n", "\n\nGrid 02\n", "\n# the next\n\n"])
def test_blocks_between_empty_lines(write, name, between):
    if name in ("list", "json", "dzn", "sage") and "Grid" in between:
        between = "\n\n"
    text = between.join([(SAMPLES | PASTED)[name].rstrip("\n")] * 3)
    assert [each.givens.tolist() for each in read_all(write(text))] == [GIVENS] * 3


@pytest.mark.parametrize("name", ["pls", "grid", "packed", "csv", "labelled-csv"])
@pytest.mark.parametrize("title", ["Grid {}\n", "# number {}\n"])
def test_blocks_between_names(write, name, title):
    text = "".join(title.format(number) + SAMPLES[name] for number in range(11, 14))
    assert [each.givens.tolist() for each in read_all(write(text))] == [GIVENS] * 3


def test_other_collections(write):
    assert [len(each.constraints) for each in read_all(write("\n".join([BANDED] * 3)))] == [1] * 3
    assert len(list(read_all(write(workbook([[1, 2], [2, "."], [], [2, 1], [1, "."]]))))) == 2
    assert len(list(read_all(write("\n".join(PUZZLES[:2] * 8))))) == 16
    with pytest.raises(InputError, match="4 rows of 2; if these are several squares, put an empty line"):
        read(write("1 2\n2 1\n2 1\n1 2\n"))


def test_lines_go_out_as_lines_in_their_order(cli, write):
    path = write("\n".join([*PUZZLES, "1.....1..3....4", PUZZLES[0]]), "all.txt")
    ran = cli("solve", path, "-o", "answers.txt")
    assert (
        ran.code == 2 and "all.txt #4, line 4" in ran.err and "explain " in ran.err and "--pick 3" in ran.err
    )
    lines = (path.parent / "answers.txt").read_text("utf-8").split("\n")
    assert lines[0] == lines[-2] == "1243341243212134" and lines[2] == "# no answer: no completion exists"
    cli("solve", three := write("\n".join(PUZZLES[::-1]), "three.txt"), "-o", "three.line")
    assert cli("verify", three, "three.line").out.count("a valid completion") == 2
    counts = [json.loads(line)["count"] for line in cli("count", path, "--json").out.splitlines()]
    assert counts == [1, 2, 0, 1] and cli("count", path, "--pick", 2).out.endswith("2\n")


@pytest.mark.parametrize(
    "to", ["line", "grid", "csv", "long", "json", "xlsx", "markdown", "latex", "pls", "dzn"]
)
def test_every_command_takes_a_collection(cli, write, to):
    path = write("\n".join(PUZZLES[:2]))
    assert cli("solve", path, "--to", to, "-o", "answers").code == 0
    assert cli("verify", path, "answers").out.count("a valid completion") == 2
    assert cli("verify", write("\n".join(PUZZLES[1::-1]), "other"), "answers").code == 20
    assert cli("convert", path, "--no-boxes", "--to", to, "-o", "again").code == 0
    assert [each.givens.tolist() for each in read_all("again")] == [
        each.givens.tolist() for each in read_all(path)
    ]
    assert cli("explain", path).out.count("nothing to explain") == 2


def test_a_field_book_with_replicates_is_several_squares(cli):
    cli("design", "latin", "--treatments", "A,B,C", "--rows", 6, "-o", "plan.csv")
    assert [each.rows for each in read_all("plan.csv")] == [(1, 2, 3), (4, 5, 6)]


@pytest.mark.parametrize("one", [PUZZLES[0] + "\n", SAMPLES["grid"] + "\n"])
def test_a_long_file_meets_no_limit(write, one):
    problems = read_all(write(gzip.compress(one.encode() * 5_000_000, 1)))
    assert all(next(problems).holes for _ in range(50))


def test_answers_come_while_the_pipe_is_open():
    with start("solve", "-", stdin=subprocess.PIPE) as process:
        process.stdin.write(f"{PUZZLES[0]}\n" * 3)
        process.stdin.flush()
        assert process.stdout.readline() == "1243341243212134\n"
        process.stdin.close()
        assert len(process.stdout.readlines()) == 2


@pytest.mark.parametrize("names", [("First", "Second"), ('"Week one"', '"Week two"')])
def test_names_that_a_spreadsheet_has_padded_part_squares(write, names):
    path = write(f"{names[0]},,\n.,.,3\n.,2,.\n1,.,.\n{names[1]},,\n3,1,.\n1,.,.\n.,.,2\n", "two.csv")
    assert [problem.grid[0] for problem in read_all(path)] == [[None, None, 3], [3, 1, None]]
