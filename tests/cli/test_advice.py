"""What a message tells the user to do works when it is done."""

import re
import shlex
from pathlib import Path
from random import Random

import openpyxl
import pytest
from conftest import HARD, IMPOSSIBLE, UNIQUE, needs
from processes import in_this_shell, shell_words
from samples import workbook

from qcpmodel import count, read, read_all

CYCLE = [["a", "b", "c"], ["b", "c", "a"], ["c", "a", "b"]]
PLOTS = [(f"s{i}", f"d{j}", CYCLE[i][j]) for i in range(3) for j in range(3)]
BOOK = "".join(",".join(plot) + "\n" for plot in PLOTS)
RECORDS = str([dict(zip(("site", "day", "crop"), plot, strict=True)) for plot in PLOTS]).replace("'", '"')
COSTS = {"in": "order 2\ncosts from costs.csv"}
SIX = "12345645612323156456423131264564531."
FAR_APART = [*CYCLE, *([k] * 600 for k in range(3))]
FULL_LINE = "1234234134124123"


def run(cli, files, words):
    for name, content in (files if isinstance(files, dict) else {"in": files}).items():
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return cli(*shlex.split(words))


@pytest.mark.parametrize(
    ("files", "words", "flags"),
    [
        ("1 2 3 4\n2 . . 1\n", "solve in", "--rule 'height 2'"),
        ("a,b\nb,.\nc,a\n", "solve in", "--rule 'width 2'"),
        ("-1 1\n1 -1\n", "solve in", "--symbols=-1,1"),
        ("-1 1\n1 -1\n", "solve in", "--hole=-1"),
        ("site,day,crop\n" + BOOK, "solve in", "--columns site,day,crop"),
        ("row,column,crop,note\n" + BOOK.replace("\n", ",x\n"), "solve in", "--columns row,column,crop"),
        (RECORDS, "solve in", "--columns site,day,crop"),
        (COSTS | {"costs.csv": "a,b,c,cost\n1,1,1,5\n"}, "solve in", "--columns a,b,c,cost"),
        (COSTS | {"costs.csv": "a,b,c,eur\n1,1,1,5\n"}, "solve in", "--columns a,b,c,eur"),
        (",b,c\nb,,\nc,,\n", "convert in --to grid --symbols a,b,c", "--format unlabelled"),
        (",b,c\nb,,\nc,,\n", "convert in --to grid --symbols b,c", "--format labelled"),
        ("3\n1 2 3\n2 3 1\n3 1 2\n", "solve in", "--format grid"),
        ("3\n1 2 3\n2 3 1\n3 1 2\n", "convert in --to grid", "--format triples"),
        ("1..1\n2...\n.1..\n..2.\n...1\n1...\n", "solve in --no-boxes", "--format line"),
        (UNIQUE + "\n" + UNIQUE, "export in --mzn", "--pick 1"),
        (UNIQUE + "\n" + UNIQUE, "export in --cnf", "--pick 1"),
        (workbook(CYCLE, CYCLE), "solve in", "--sheet "),
        (FULL_LINE, "solve in", "--no-boxes"),
        (FULL_LINE, "convert in --to pls", "--no-boxes"),
        (SIX, "count in", "--rule 'boxes 2 x 3'"),
        ("order 4\ndiagonal\n", "convert in --to csv", "--to spec"),
        (UNIQUE, "solve in --to csv -o out.xlsx", "--to xlsx"),
    ],
    ids=lambda value: value if isinstance(value, str) and value.startswith("--") else "",
)
def test_flags_that_are_spelt_out(cli, files, words, flags):
    flag = re.search(re.escape(in_this_shell(flags)) + r"\w*", run(cli, files, words).err)[0]
    ran = cli(*shell_words(f"{words} {flag}"))
    assert ran.code == 0 and flag not in ran.err


@pytest.mark.parametrize(
    ("files", "words", "advice", "followed"),
    [
        ("a,b\n#REF!,a\n", "solve in", "make it a hole (--hole)", "solve in --hole #REF!"),
        ("ab . .\n. . .\n. cd .\n", "solve in", "name the symbols", "solve in --symbols ab,cd,ef"),
        ("ab cd ?x\n?x ?x ab\nef ?x ?x\n", "solve in", "the mark for a hole", "solve in --hole ?x"),
        ("word\n", "solve in", "the symbol of a square of order 1", "solve in --symbols word"),
        ("\u0159,b\nb,.\n".encode("cp1250"), "solve in", "see --charset", "solve in --charset cp1250"),
        (UNIQUE, "solve in --sheet one", "leave out --sheet", "solve in"),
        (UNIQUE, "solve in --range A1:B2", "leave out --range", "solve in"),
        (workbook(FAR_APART), "solve in", "choose its cells, as in --range", "solve in --range A1:C3"),
        (UNIQUE, "solve in -n 2 --all", "-n or --all", "solve in --all"),
        (UNIQUE + "\n" + UNIQUE, "solve in --to svg", "with --pick", "solve in --to svg --pick 2"),
        (UNIQUE + "\n" + UNIQUE, "solve in --to svg", "another form", "solve in --to csv"),
        (UNIQUE + "\n" + UNIQUE, "solve in --proof p", "with --pick", "solve in --proof p --pick 2"),
        (UNIQUE, "convert in", "--to ", "convert in --to grid"),
        (UNIQUE, "in", "qcpmodel solve in", "solve in"),
        ({}, "design latin --treatments '0,5 1,5 2,5'", "put ; between", "design latin --treatments 0,5;1,5"),
        ({}, "design youden --treatments 7", "--rows can be 3", "design youden --treatments 7 --rows 3"),
        ({}, "design youden --treatments 7 --rows 5", ", 4,", "design youden --treatments 7 --rows 4"),
        (
            {},
            "design latin --treatments 4 --rows 3",
            "`design youden`",
            "design youden --treatments 4 --rows 3",
        ),
        (
            {},
            "design williams --treatments 3 --rows 7",
            "such as 6 or 12",
            "design williams --treatments 3 --rows 12",
        ),
        (
            {},
            "generate puzzle --order 4 --rule diagonal --to csv",
            "say -o puzzle.qcp, without --to",
            "generate puzzle --order 4 --rule diagonal -o puzzle.qcp",
        ),
        pytest.param(
            "order 3\ncost (*, *) 2 5000\ncost (2, 1) 3 0.000001\n",
            "solve in --solver minizinc",
            "Gecode's 32-bit integers; auto can",
            "solve in --solver auto",
            marks=needs("minizinc"),
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_flags_that_the_user_fills_in(cli, files, words, advice, followed):
    assert advice in run(cli, files, words).err
    ran = cli(*shlex.split(followed))
    assert ran.code == 0 and advice not in ran.err


@pytest.mark.parametrize(
    ("before", "advice", "after"),
    [
        ("1 .\n. .\n2 .\n. .\n", "put an empty line between them", "1 .\n. .\n\n2 .\n. .\n"),
        ("a,b,c\nb,,a\n", 'put a "." in any row', "a,b,c\nb,,a\n.,,\n"),
        ("row,column,symbol,symbol\n" + BOOK, "rename", "row,column,symbol\n" + BOOK),
        ('{"grid": [[1]], "diagonal": true}', "remove it", '{"grid": [[1]]}'),
        ("matrix(c(1, NA, NA, NA), 2)\n", "with a line for each row and . for a hole", "1 .\n. .\n"),
        (f"{'1' + '.' * 15} {'2' + '.' * 15}\n", "a line of its own", f"1{'.' * 15}\n2{'.' * 15}\n"),
        ("order 2\ncost (1, 1) 1 1,500\n", "may be 1.5 or 1500", "order 2\ncost (1, 1) 1 1500\n"),
        ("symbols 'a b' c\n", "straight double quotes", 'symbols "a b" c\n'),
        ('symbols "a\\q" c\n', "write a backslash twice", 'symbols "a\\\\q" c\n'),
        ("order 4\ndiagonl\n", "did you mean 'diagonal'", "order 4\ndiagonal\n"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_changes_to_the_file(cli, before, advice, after):
    assert advice in run(cli, before, "solve in").err
    ran = run(cli, after, "solve in")
    assert ran.code == 0 and advice not in ran.err


@pytest.mark.parametrize(
    ("content", "words", "name"),
    [
        (IMPOSSIBLE, "solve in", "explain"),
        ("a x\nx b\n", "solve in --hole x --symbols a,b", "explain"),
        ("order 3\n", "solve in --rule row-complete", "design"),
        ("order 9\n", "count in --time-limit 0.1", "count"),
        (HARD.read_text("utf-8"), "solve in --time-limit 0.1", "extend"),
    ],
    ids=range(5),
)
@pytest.mark.slow
def test_commands_that_are_spelt_out(cli, content, words, name):
    command = re.search(f"qcpmodel ({name} .*)", run(cli, content, words).err)[1]
    assert cli(*shlex.split(command), "--time-limit", 2).code == 0


def test_a_rectangle_is_named_by_its_true_shape(cli):
    random, names = Random(1), ["rye", "oat", "pea", "fig", "yam", "nut", "hop"]
    for _ in range(150):
        order = random.randint(4, 7)
        rows = [[names[(i + j) % order] for j in range(order)] for i in range(random.randint(2, order - 1))]
        rows[1:] = [[random.choice([cell, cell, "."]) for cell in row] for row in rows[1:]]
        rows = random.choice([rows, list(zip(*rows, strict=True))])
        size = f"{len(rows)} rows of {len(rows[0])}"
        if random.random() < 0.5:
            top = ["Site", *(f"day{j}" for j in range(len(rows[0])))]
            rows = [top, *([f"site{i}", *row] for i, row in enumerate(rows))]
        said = run(cli, "".join(",".join(row) + "\n" for row in rows), "solve in").err
        assert f"not a square: {size}" in said, rows
        ran = cli("solve", "in", "--rule", re.search(in_this_shell("--rule '(.*)'"), said)[1])
        assert ran.code == 0 and f"read as {size}" in ran.err, rows


def test_no_time_is_advised_where_none_would_help(cli):
    for words in ("count in --estimate --time-limit 1", "count in --time-limit 1"):
        said = run(cli, "order 70\n", words).err
        assert "no estimate is made with more than" in said and "--" not in said


def test_puzzles_get_a_form_that_holds_their_rules(cli):
    ran = cli("generate", "puzzle", "--order", 6, "--rule", "boxes 2 x 3", "-n", 3, "--seed", 1)
    Path("puzzles").write_text(ran.out)
    assert [count(each).count for each in read_all("puzzles")] == [1, 1, 1]


def test_a_design_can_be_a_wide_workbook(cli):
    assert cli("design", "latin", "--treatments", "A,B,C", "--to", "grid", "-o", "wide.xlsx").code == 0
    assert openpyxl.load_workbook("wide.xlsx").active.max_row <= 4 and read("wide.xlsx").holes == 0
