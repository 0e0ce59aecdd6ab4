import csv
import json
import os
from xml.etree import ElementTree

import pytest
from conftest import ROOT, UNIQUE
from processes import open_terminal, start

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c

EXAMPLES = sorted((ROOT / "models").glob("*.qcp"))
LABELLED = """\
order 3                # a comment
symbols A B "C #1"
rows Mon Tue Wed
columns "Lab 1" "Lab 2" end
grid
  A . .
  . . A
  . . "C #1"
end
"""


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_examples_are_solved_and_their_output_verifies(cli, path):
    assert cli("solve", path, "-o", "answer").code == 0
    assert cli("verify", path, "answer").code == 0


@pytest.mark.parametrize("name", ["sudoku", "futoshiki", "kenken", "skyscrapers", "sudoku_variant"])
def test_the_puzzles_have_one_answer(cli, name):
    assert cli("count", ROOT / "models" / f"{name}.qcp", "--limit", 2).out == "1\n"


@pytest.mark.parametrize(
    ("statement", "constraint"),
    [
        ('cell (Tue, "Lab 1") != B', c.CellNotIn(("Tue", "Lab 1"), "B")),
        ("CELL(3,1)=B", c.CellIn((3, 1), "B")),
        ('cell (3, 1) in {B, "C #1"}', c.CellIn((3, 1), ["B", "C #1"])),
        ("cell (3, 1) Not In {B}", c.CellNotIn((3, 1), ["B"])),
        *(
            (f"cell (1,2) {sign} cell (Wed,end)", c.Compare((1, 2), sign, ("Wed", "end")))
            for sign in ["<", ">", "=", "!="]
        ),
        ("distinct (1,1) (2,2)", c.Distinct([(1, 1), (2, 2)])),
        ("boxes 1x3", c.Boxes(1, 3)),
        ("Regions\na a b\na b b # c\nc c c\nEND", c.Regions(["aab", "abb", "ccc"])),
        ("Diagonal", c.Diagonal()),
        ("symmetric", c.Symmetric()),
        ("idempotent", c.Idempotent()),
        ("reduced", c.Reduced()),
        ("row-complete", c.RowComplete()),
        ("COLUMN-COMPLETE", c.ColumnComplete()),
        ("mates 2", c.Mates(2)),
        ("identity ((b*a)*b)*b = a", c.Identity("(((b * a) * b) * b) = a")),
    ],
)
def test_each_statement_is_its_python_constraint(write, statement, constraint):
    grid = [["A", None, None], [None, None, "A"], [None, None, "C #1"]]
    labels = {
        "symbols": ["A", "B", "C #1"],
        "rows": ["Mon", "Tue", "Wed"],
        "columns": ["Lab 1", "Lab 2", "end"],
    }
    assert qcpmodel.read(write(LABELLED + statement)) == Problem(grid, **labels, constraints=[constraint])
    if not isinstance(constraint, c.Regions):
        assert qcpmodel.read(write(LABELLED + str(constraint))).constraints == (constraint,)


def test_files_are_found_beside_the_spec(write, tmp_path):
    (tmp_path / "sub").mkdir()
    write(UNIQUE, "sub/start.pls")
    write("x y z\nz x y\ny z x\n", "sub/a mate.txt")
    problem = qcpmodel.read(
        write('symbols A B C\ngrid from start.pls\northogonal to "a mate.txt"', "sub/s.qcp")
    )
    assert problem.grid[0] == ["A", "B", None] and qcpmodel.solve(problem).status == "sat"
    with pytest.raises(InputError, match="not another spec"):
        qcpmodel.read(write('grid from "loop.qcp"', "loop.qcp"))


@pytest.mark.parametrize(
    ("statement", "complaint", "caret_under"),
    [
        ("diagonl", "did you mean 'diagonal'?", "diagonl"),
        ("row complete", "did you mean 'row-complete'?", "row"),
        ("cell (Tues, 1) != A", "there is no row 'Tues'; did you mean 'Tue'?", "Tues"),
        ('cell (1, "lab 2") != A', "did you mean 'Lab 2'?", '"lab'),
        ("cell (1, 1) in {A, b}", "there is no symbol 'b'; did you mean 'B'?", "b}"),
        ("cell (4, 1) = A", "the rows are 'Mon' to 'Wed'", "4"),
        ("cell (1 1) = A", "write cell (1, 2) = 3", "1)"),
        ("boxes 2 x 2", "a box of 4 cells", "boxes"),
        ("identity a*b*a = b", "with brackets", "*a ="),
        ("order 4", "line 1 has stated this already", "order"),
    ],
)
def test_errors_show_the_line_with_a_caret(cli, write, statement, complaint, caret_under):
    ran = cli("solve", write(LABELLED + statement, "s.qcp"))
    message, line, caret = ran.err.splitlines()
    assert ran.code == 2 and "s.qcp, line 10: " in message and complaint in message
    assert line.strip() == statement and line[caret.index("^") :].startswith(caret_under)


@pytest.mark.parametrize(
    ("spec", "complaint"),
    [
        ("order 4\ndiagonl", "line 2: no statement starts with 'diagonl'"),
        ("order 2\ngrid\n1 .\n. .\n", '"end" closes'),
        ("order 2\ngrid\n1 .\n. 3\nend", "line 4: cell .2, 2. holds 3"),
        ("symbols A B\ngrid\nA .\n. C\nend", "line 4: cell .2, 2. holds 'C'"),
        ("order 3\ngrid\n1 .\n. .\nend", "the order is 3, but the grid has 2 rows"),
        ("order 2\nsymbols A A", "line 2: 'A' names 2 symbols"),
        ("diagonal", "states no order"),
        ("order 300\ndiagonal", "from 1 to 256"),
        ("order 2\nidentity " + "(" * 40 + "a" + ")" * 40 + " = a", "nested deeper"),
    ],
)
def test_broken_specs_are_refused(write, spec, complaint):
    with pytest.raises(InputError, match=complaint):
        qcpmodel.read(write(spec))


SOLVABLE = LABELLED.replace('. . "C #1"', ". . .")


def test_listing_streams_numbered_completions(cli, write):
    spec = write("order 3\n", "s.qcp")
    assert cli("solve", spec, "-n", 5).out.count("# completion") == 5
    lines = cli("solve", spec, "--all", "--json").out.splitlines()
    assert len({str(json.loads(line)["square"]) for line in lines}) == len(lines) == 12
    assert cli("solve", write("order 3\ndiagonal"), "--all").code == 20
    assert cli("solve", spec, "--all", "--solver", "mip").code == 2


def test_count_says_when_it_is_not_exact(cli, write):
    spec = write("order 4\n")
    assert (cli("count", spec).out, cli("count", spec, "--limit", 2).out) == ("576\n", "at least 2\n")
    ran = cli("count", write("order 9\n"), "--time-limit", 0.1, "--json")
    assert ran.code == 30 and ran.json["exact"] is False


def test_mates_have_a_json_key(cli, write):
    assert len(cli("solve", write("order 4\nmates 2"), "--json").json["mates"]) == 2


def test_csv_as_a_grid_and_in_long_form(cli, write):
    spec = write(SOLVABLE, "s.qcp")
    wide = list(csv.reader(cli("solve", spec, "--to", "csv").out.splitlines()))
    assert wide[0] == ["", "Lab 1", "Lab 2", "end"] and wide[1][:2] == ["Mon", "A"]
    long = list(csv.DictReader(cli("solve", spec, "--all", "--to", "long").out.splitlines()))
    assert len(long) == 18 and long[0] == {"row": "Mon", "column": "Lab 1", "symbol": "A", "completion": "1"}
    for form in ("csv", "long", "grid", "pls"):
        assert cli("verify", spec, write(cli("solve", spec, "--to", form).out, "answer")).code == 0


def test_the_picture_shows_givens_and_is_what_jupyter_shows(cli, write):
    spec = write(SOLVABLE, "s.qcp")
    assert cli("solve", spec, "--threads", 1, "-o", "p.svg").code == 0
    texts = ElementTree.parse("p.svg").findall("{*}text")
    assert [text.text for text in texts if text.get("font-weight")] == ["A", "A"] and len(texts) == 15
    assert qcpmodel.solve(qcpmodel.read(spec), threads=1)._repr_svg_() == (spec.parent / "p.svg").read_text(
        "utf-8"
    )


def test_a_terminal_gets_labels_and_highlighted_givens(write):
    terminal, its_other_end = open_terminal()
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    start("solve", write(SOLVABLE), stdout=its_other_end, env=environment).communicate()
    shown = os.read(terminal, 10_000).decode()
    assert "Mon" in shown and '"Lab 1"' in shown and shown.count("\x1b[1m") == 2


def test_a_spec_is_read_whatever_has_become_of_the_cached_tables(write, tmp_path):
    path, caches = write("order 3\nrequire cell(1, 1) = 2", "square.qcp"), tmp_path / "caches"

    def first_symbol(home):
        environment = {**os.environ, "XDG_CACHE_HOME": str(home)}
        printed, said = start("solve", path, "--json", env=environment).communicate()
        assert "Traceback" not in said
        return json.loads(printed)["square"][0][0]

    assert first_symbol(caches) == first_symbol(caches) == 2
    [tables] = (caches / "qcpmodel").iterdir()
    tables.write_bytes(tables.read_bytes()[:999])
    assert first_symbol(caches) == first_symbol(path) == 2
