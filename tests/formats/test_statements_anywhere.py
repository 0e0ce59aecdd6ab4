"""No statement is ever a title or a note, and no parameter with another name is a further square."""

import gzip
import random
import warnings

import pytest
from conftest import cases
from processes import start
from samples import PASTED, SAMPLES, workbook

from qcpmodel import InputError, count, read, read_all
from qcpmodel.constraints.syntax import STATEMENTS
from qcpmodel.formats.hints import Hints
from qcpmodel.formats.reading import pieces
from qcpmodel.language.keywords import USAGE
from qcpmodel.model.problem import problem_of

# Each would be right in a spec of order 3, but for the rectangles.
EVERY_KIND = """\
symmetric
Diagonal
idempotent  # a remark
reduced
row-complete
column-complete
youden
height 2
width 2
table
each row has 1 2
row 1 has 1 0..1
column quotas from "absent.csv"
near "absent.csv"
keep (1, *)
order 5
mates 1
mate-symbols x y z
boxes 1 x 3
identity(a*b)*a = b
distinct (1, 1) (2, 2)
cell (1, 2) != 1
cell(1,2) < cell(1,3)
count (1, *) in {1} <= 1
sum (1, 1) (1, 2) = 5
product (1, 1) (1, 2) = 6
cost (1, *) 3 5
costs from "absent.csv"
orthogonal to absent.pls
symbols p q r
rows Ash Elm Fir
columns Ash Elm Fir
require cell(1, 1) in 1..1000000000000
require 1 = 2
prefer cell(1, 1) = 2 weight 3
minimise 7
let low = {1, 2}
for r in rows: require r != 1""".splitlines()
PUZZLE, OTHER = "12...1..........", ".2.....13.....4."
MANY = {
    "sudoku": PUZZLE + "\n",
    "lines": f"{PUZZLE}\n{OTHER}\n{PUZZLE}\n",
    "named-lines": f"First\n{PUZZLE}\nSecond\n{OTHER}\n",
    "blocks": "\n".join([SAMPLES["grid"]] * 3),
    "mates": "1 2 3\n2 3 1\n3 1 2\n# mate 1\n1 2 3\n3 1 2\n2 3 1\n",
    "html": "<table>\n<tr><td>1</td><td></td></tr>\n<tr><td></td><td></td></tr>\n</table>\n",
    "knitr": "m <- plan(3)\n## 2 . .\n## . . 3\n## . 1 .\n",
    "sections": "[Puzzle]\n12..\n.1..\n....\n....\n[State]\n1234\n",
}
TEXTS = {**SAMPLES, **{f"pasted-{name}": text for name, text in PASTED.items()}, **MANY}
ROWS = [[2, ".", "."], [".", ".", 3], [".", 1, "."]]


def read_each(path, hints):
    """Returns the problems of a file and its messages. As in a command, one bad square stops no other."""
    problems, messages = [], []
    try:
        for piece in pieces(path, Hints(**hints)):
            try:
                instance, table = piece.read()
                problems.append(problem_of(instance))
                messages += [doubt for doubt in piece.warnings(table) if "statement" in doubt]
            except InputError as error:
                messages.append(str(error))
    except InputError as error:
        messages.append(str(error))
    return problems, "\n".join(messages)


def assert_obeyed_or_named(path, statement, line, **hints):
    problems, messages = read_each(path, hints)
    statement = statement.partition("#")[0].strip()
    keyword, *words = statement.split()
    about = f"{path.read_bytes()[:300]} {messages!r}"
    if statement == "order 5":
        # It is the header of some formats, and no sample has that order.
        assert messages, about
    elif messages:
        assert any(
            each in messages
            for each in (statement, f"`{keyword}`", f"line {line}:", "absent", "'p' to 'r'", "its mates")
        ), about
    else:
        assert len(problems) == 1, about
        [problem] = problems
        assert problem.constraints or {*(words or [keyword])} <= {
            *problem.symbols,
            *problem.rows,
            *problem.columns,
        }, about


def test_every_kind_of_statement_is_tried():
    keywords = {each.keyword for each in STATEMENTS.values()} | set(USAGE)
    with_blocks_or_two_spellings = {"regions", "allowed", "layer", "minimize"}
    tried = {each.lower().replace("(", " ").split()[0] for each in EVERY_KIND}
    assert keywords - tried == with_blocks_or_two_spellings


@pytest.mark.soak
@pytest.mark.parametrize("name", TEXTS)
def test_a_statement_anywhere_is_obeyed_or_named(write, name):
    lines = TEXTS[name].splitlines()
    # Within a comment, a statement is a comment too.
    places = [at for at in range(len(lines) + 1) if not (at and lines[at - 1].startswith("/*"))]
    trials = [(statement, at) for statement in EVERY_KIND for at in places]
    random.Random(name).shuffle(trials)
    for statement, at in trials[: cases(200)]:
        path = write("\n".join([*lines[:at], statement, *lines[at:], ""]))
        assert_obeyed_or_named(path, statement, at + 1)


@pytest.mark.parametrize("statement", EVERY_KIND)
@pytest.mark.slow
def test_a_statement_in_a_cell_of_a_spreadsheet_is_named(write, statement):
    quoted = '"' + statement.replace('"', '""') + '"'
    beside = [[*ROWS[0], None, statement], *ROWS[1:]]
    for rows in ([[statement], *ROWS], [*ROWS, [], [statement]], beside):
        assert_obeyed_or_named(
            write(workbook(rows), "square.xlsx"), statement, len(rows) if rows[-1] == [statement] else 1
        )
    for form in (None, "csv"):
        assert_obeyed_or_named(write(f"{quoted},,\n{SAMPLES['csv']}"), statement, 1, format=form)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: data.decode().encode("utf-16")])
@pytest.mark.parametrize("text", [f"order 4\nsymmetric\n{PUZZLE}\n", f"{PUZZLE}\n" * 9000 + "symmetric\n"])
def test_a_puzzle_beside_a_rule_gets_no_answer(cli, write, text, pack):
    ran = cli("count", write(pack(text.encode())))
    assert (ran.code, ran.out) == (2, "")
    assert "with 'symmetric' in line" in ran.err and "between `grid` and `end`" in ran.err


def test_a_rule_that_comes_late_through_a_pipe_is_named():
    with start("count", "-", stdin=-1) as process:
        process.stdin.write(f"{PUZZLE}\n" * 3)
        process.stdin.flush()
        assert process.stdout.readline()
        errors = process.communicate(f"diagonal\n{PUZZLE}\n")[1]
    assert process.returncode == 2 and "line 4: 'diagonal' is a statement" in errors


def test_a_rule_after_a_puzzle_is_named_on_any_line(write):
    _, messages = read_each(write(f"{OTHER},easy\n" * 9 + f"{OTHER},diagonal\n"), {})
    assert messages == "'diagonal' reads as a statement, and is not applied"


@pytest.mark.parametrize("grid", [PUZZLE, "12..\n.1..\n....\n....", " ".join(PUZZLE)])
def test_a_spec_takes_a_packed_grid_and_adds_no_boxes(write, grid):
    assert count(read(write(f"order 4\nsymmetric\ngrid\n{grid}\nend\n"))).count == 4
    assert count(read(write(f"boxes 2 x 2\ngrid\n{grid}\nend\n"))).count == 0


def test_a_long_token_splits_no_spec(write):
    path = write("order 4\nrequire cell(2,2) in 1..1000000000000\ncell (2,2) != 4\n")
    assert count(read(path)).count == 576 * 3 // 4


def test_a_cell_that_is_a_keyword_hides_no_other_fault(write):
    with pytest.raises(InputError, match=r"cells.*'reduced' in line 2 is a statement only in a spec"):
        read(write(",full,\nreduced,,\n,,,none,\n"))


def test_a_statement_in_a_block_is_named(write):
    with pytest.raises(InputError, match="'symmetric' is a statement, so put it below `end`") as caught:
        read(write("order 2\ngrid\n1 .\n. .\nsymmetric\nend\n"))
    assert caught.value.line == 5


@pytest.mark.parametrize(
    "text",
    [
        "reduced,,\n,full,\n,,none\n",
        ",am,pm\ndiagonal,,\nupright,1,\n",
        "rows\tam\tpm\nMon\t1\t\nTue\t\t\n",
        "rows columns treatment\n1 1 A\n2 2 A\n1 2 B\n",
        "row,column,symbol,tillage\n1,1,A,reduced\n2,2,A,full\n1,2,B,reduced\n",
        "For Monday\n1 .\n. .\n",
        "/*\nsymmetric\n*/\nq = [| 1, 0 | 0, 0 |];\n",
        '{"n": 2, "symbols": [\n"reduced",\n"full"\n], "clues": [[null, null], [null, null]]}',
        "order 4\nAB...A..........\n",
        "order 4\nRota for May\n12...1..........\n",
    ],
)
def test_a_keyword_may_be_a_label_or_stand_in_a_title(write, text):
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        assert read(write(text), boxes=False).constraints == ()
    assert not [doubt for doubt in doubts if "statement" in str(doubt.message)]


@pytest.mark.parametrize("title", ["Rows are the days of a week", "Youden", "Height 12"])
def test_prose_that_parses_gets_a_warning(write, title):
    with pytest.warns(UserWarning, match=f"'{title}' in line 1 reads as a statement, and is not applied"):
        assert read(write(f"{title}\n{SAMPLES['grid']}")).holes == 6


CLUES, GIVENS = "[[2,0,0],[0,0,1],[0,2,0]]", "[[0,0,0],[0,0,0],[3,0,0]]"


@pytest.mark.parametrize(
    "form",
    [
        "letting {} be {}\n",
        "letting {} = {}\n\n",
        "{} = {};\n",
        "n = 3;\n{} = {};\n\n",
        "{} = {}\n",
        "{} = np.array({})\n\n",
        "{} =\n{}\n\n",
        "{}: {}\n",
    ],
)
def test_only_a_matrix_of_the_same_name_is_a_further_square(write, form):
    with pytest.raises(InputError, match=r"one matrix, not 2 \(seen, start\)"):
        list(read_all(write(form.format("seen", CLUES) + form.format("start", GIVENS))))
    both = form.format("start", CLUES) + form.format("start", GIVENS)
    assert [problem.holes for problem in read_all(write(both))] == [6, 8]


def test_a_parameter_above_a_pasted_matrix_is_quoted(write):
    with pytest.warns(UserWarning, match="other parameters left aside: 'box = 3'"):
        read(write(f"box = 3\nstart = {CLUES}\n"))


def test_a_remainder_starts_no_comment(write):
    assert len(read(write("order 3\n" + "prefer (cell(1, 2) % 2) = 0\n" * 40)).constraints) == 40


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("formulas(sos).\nx * x = x.\n(x * y) * x = y.\nend_of_list.\n", "Mace4"),
        ("p cnf 9 400000\n" + "1 -2 3 0\n" * 400_000, "DIMACS CNF"),
        ("c large\np cnf 9 1200000\n" + "1 -2 3 0\n" * 1_200_000, "DIMACS CNF"),
        ("c map 1 1 1 1\n" * 30_000 + "p cnf 9 2\n1 -2 0\n" + "1 -2 3 0\n" * 30_000, "DIMACS CNF"),
        ("h 1 2 0\nh -1 0\n3 2 0\n", "DIMACS CNF"),
        ("https://puzzles.example/?p=1000003002000004\n", "a link"),
        ("aab\ncdb\ncdd\n\na 3+\nb 6x\nc 2-\nd 4+\n", "cages"),
        ('{\n"variables": {"x": {"type": "int"}},\n"arrays": {},\n"constraints": []}', "FlatZinc in JSON"),
    ],
    ids=lambda each: each[:12],
)
@pytest.mark.slow
def test_a_foreign_format_is_named(write, text, name):
    with pytest.raises(InputError, match=f"this looks like .*{name}"):
        list(read_all(write(text)))
