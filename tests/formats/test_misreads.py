"""A file gets its one sensible reading, and what is left out of it is named."""

import io
import json
import re

import openpyxl
import pytest
from processes import in_this_shell
from samples import workbook

from qcpmodel import InputError, constraints as c, count, read, read_all

_ = None
CROPS = [["rye", _, _, "oat"], [_, _, "rye", _], [_, "pea", _, _], ["fig", _, _, "pea"]]
FIELDS, YEARS = ["North", "South", "East", "West"], ["first", "second", "third", "last"]
TABLE = [["Field", *YEARS], *([name, *row] for name, row in zip(FIELDS, CROPS, strict=True))]
SUDOKU, ANSWER = ".2.....13.....4.", "1234432134122143"
GRID = [[_, 2, _, _], [_, _, _, 1], [3, _, _, _], [_, _, 4, _]]
REGIONS = ["aaab", "cabb", "ccdb", "cddd"]


def joined(rows, between=",", hole=""):
    return "".join(between.join(hole if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def with_column(name, cells, at=5, rows=TABLE):
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, [name, *cells], strict=True)]


def html(rows):
    lines = ("<tr>" + "".join(f"<td>{cell or ''}</td>" for cell in row) + "</tr>" for row in rows)
    return f"<table>{''.join(lines)}</table>"


def with_a_bold_cell(place):
    book, data = openpyxl.load_workbook(io.BytesIO(workbook(TABLE))), io.BytesIO()
    book.worksheets[1][place].font = openpyxl.styles.Font(bold=True)
    book.save(data)
    return data.getvalue()


NUMBERED = with_column(None, range(1, 5), at=0)
TIBBLE = joined([TABLE[0], ["<chr>"] * 5, *NUMBERED[1:]], " ", "NA")


@pytest.mark.parametrize(
    ("content", "quote"),
    [
        ("# A tibble: 4 x 5\n" + TIBBLE, None),
        ("plan <- tibble(crops)\nplan\n" + re.sub("(?m)^(?=.)", "#> ", TIBBLE), None),
        (re.sub("(?m)^(?=.)", "## ", joined([TABLE[0], *NUMBERED[1:]], " ", "<NA>")), None),
        (joined(NUMBERED), None),
        (html([[None, *"ABCDE"], *([number, *row] for number, row in enumerate(TABLE, 1))]), None),
        ("<style>td { color: red }</style><h1>Our crops</h1>" + html(TABLE), None),
        (
            '{| class="wikitable"\n|+ Crops\n! '
            + joined(TABLE, " || ").replace("\n", "\n|-\n| ")[:-6]
            + "\n|}",
            None,
        ),
        (
            "{|\n|"
            + joined(TABLE, "\n| align=left |")
            .replace("\nN", "\n|-\n|N")
            .replace("\nS", "\n|-\n|S")
            .replace("\nE", "\n|-\n|E")
            .replace("\nW", "\n|-\n|W")
            + "|}",
            None,
        ),
        *((with_a_bold_cell(place), None) for place in ("AB700", "B40", "K2")),
        (joined(with_column("Comment", [None, "wet", None, None])), "'wet'"),
        (joined(with_column("Notes", [None] * 4)), "Notes"),
        (joined(with_column("Soil", ["clay", "loam", "clay", "sand"], at=1)), "'loam'"),
        (workbook(with_column("Sown", [2, 1, 1, 2])), "Sown"),
        (
            workbook([["Our crops"], *with_column("Total", [2, 1, 1, 2]), ["Total", 2, 1, 1, 2, 6]]),
            "line 7 left",
        ),
        (joined([*TABLE, [None] * 5, ["ask the vet", *[None] * 4]]), "A7 left aside as notes: 'ask the vet'"),
        (html(TABLE) + "<p>No rye in the west</p>", "'No rye in the west'"),
        (joined(TABLE, " | ") + "No rye in the west\n", "'No rye in the west'"),
        (
            "\\begin{tabular}{ccccc}\n"
            + joined(TABLE, " & ").replace("\n", "\\\\\n")
            + "\\end{tabular} No rye",
            "'No rye'",
        ),
    ],
    ids=lambda value: None if isinstance(value, str | None) else "workbook",
)
def test_what_stands_around_a_square_is_decoration_or_is_quoted(cli, write, content, quote):
    ran = cli("convert", write(content), "--to", "json")
    assert (ran.json["square"], ran.json["rows"], ran.json["columns"]) == (CROPS, FIELDS, YEARS)
    warnings = "".join(re.findall("warning: .*", ran.err))
    assert quote in warnings if quote else not warnings


def test_python_gets_the_same_warning(write):
    with pytest.warns(UserWarning, match="the rest of the line left aside: 'diagonal'"):
        read(write(f"{SUDOKU} diagonal"))


def test_a_collection_quotes_only_its_first_remarks(cli, write):
    ran = cli("count", write("".join(f"{SUDOKU} {number}.5\n" for number in range(50))))
    assert re.findall("left aside: '(.*)'", ran.err) == ["0.5", "1.5", "2.5"] and "is not quoted" in ran.err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1,\n,\n,\n" + "".join(f"word {k},more {k}\n" for k in range(9)), "most of it is no part"),
        (html([[1, 2], [2, 1]]) + "<p>" + "many words " * 30, "most of it is no part"),
        (SUDOKU + " word" * 30, "most of it is no part"),
        (joined(with_column("after", [None, "oat", None, "nut"])), "4 rows of 5, with labels"),
        (joined(with_column("after", ["rye", None, None, None])), "nor a Latin rectangle, as 'rye' stands"),
        (joined([row[1:] for row in TABLE[:3]]), "2 rows of 4, with"),
        ("  a b c d\nx 1 . . .\ny . . 2 .\n", "2 rows of 4, with labels"),
        ("# A tibble: 40 x 5\n" + TIBBLE + "# i 36 more rows\n", "cut short"),
        (html(TABLE).replace("<td>rye</td><td></td>", '<td colspan="2">rye</td>', 1), "merged cell"),
        (joined([TABLE[0], *([None, *row] for row in CROPS)]), "does not give each row its own label"),
        ("row,col,trt\n", "no cells are listed"),
        ("row,col,trt\n(m),(m),(kg)\na,x,A\na,y,B\nb,x,B\nb,y,A\n", "row '(m)' has 1 of 3"),
        ("1 2 3 4 5\n", "not a square: 1 row of 5"),
        ("row,col,trt\n1,1,A\n#REF!,2,B\n", "line 3: the label '#REF!'"),
        (joined(TABLE).replace("South", "#N/A"), "line 3: the label '#N/A'"),
        (joined(TABLE).replace("third", "#VALUE!"), "line 1: the label '#VALUE!'"),
        (f"{SUDOKU} {SUDOKU[::-1]}", "two puzzles"),
        (json.dumps({"puzzle": SUDOKU, "diagonal": True}), "'diagonal', which may state a constraint"),
    ],
)
def test_a_refusal_names_the_true_cause(write, content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read(write(content))


SPARSE = ["1...", "....", "..2.", "...."]
NINE = ["1..2.....", "....3....", ".......1.", "2........"] + ["........."] * 5
SIXTEEN = ["1..1............", "..2.............", *["." * 16] * 14]


@pytest.mark.parametrize(
    ("lines", "rules", "cause"),
    [
        (SPARSE[:3], [], "3 rows of 4"),
        ([*SPARSE, "2..."], [], "5 rows of 4"),
        (NINE[:8], [], "8 rows of 9"),
        ([*NINE, "..3......"], [], "10 rows of 9"),
        ([*NINE[:4], "...3....", *NINE[5:]], [], "line 5: this row has 8 cells"),
        (["1..1.....", *NINE[1:]], [], "1 is given twice in a row"),
        (SIXTEEN, [], "1 is given twice in a row"),
        (["1..2............", "..3....4........", "5...............", *SIXTEEN[4:]], [], "15 rows of 16"),
        (["1,2,3", "1,,", ",,2", ",3,"], ["width 3"], "1 is given twice in a column"),
        (["1 2", "2 1", "", "1 2", ". ."], ["width 2"], "1 is given twice in a column"),
        ([",2,3,4", "2,2,,", "3,,,", "4,,,"], [], "may be labels or givens"),
        (["3", "0 0 1", "1 2 2", "2 1 0"], [], "a grid of order 3 or three triples"),
        (["| 1 | 1 | . |", "| . | . | 2 |", "| . | 3 | . |"], [], "1 is given twice in a row"),
        (["tea,tea,,,", ",,,,", ",,,,", ",,,,", ",,,,milk"], [], "cannot tell the 5 symbols"),
    ],
)
def test_a_mistake_is_no_reason_for_another_reading(write, lines, rules, cause):
    with pytest.raises(InputError, match=cause):
        list(read_all(write("\n".join([*lines, ""])), rules=rules))


def test_a_file_of_several_squares_says_so(cli, write):
    ran = cli("count", write("\n".join([*SPARSE, "", *SPARSE[::-1], "", "11..", *SPARSE[1:]])))
    assert re.findall(r"#(\d): (\d+)", ran.out) == [("1", "32"), ("2", "32")]
    assert ran.err.count("holds several squares") == 1 and "#3, line 11: symbol 1 is given twice" in ran.err


def drawn(regions, thin, thick):
    """`thin` and `thick` are the upright and the level sign."""

    def wall(i, j, k, m):
        return thin if min(k, m) >= 0 and max(i, j) < 4 and regions[i][j] == regions[k][m] else thick

    lines = []
    for i in range(5):
        lines.append("+" + "+".join(wall(i, j, i - 1, j)[1] * 3 for j in range(4)) + "+")
        if i < 4:
            lines.append(
                "".join(f"{wall(i, j, i, j - 1)[0]} {GRID[i][j] or ' '} " for j in range(4)) + thick[0]
            )
    return "\n".join(lines)


def areas(problem):
    [regions] = problem.constraints
    marks = [mark for row in regions.grid for mark in row]
    return [marks.index(mark) for mark in marks]


@pytest.mark.filterwarnings("ignore:.*left aside")
@pytest.mark.parametrize(
    "text",
    [
        *(drawn(REGIONS, *signs) for signs in (("  ", "|-"), ("|-", "#="), ("\u2502\u2500", "\u2503\u2501"))),
        f"{SUDOKU} {''.join(REGIONS)}",
        f"7,{''.join(REGIONS).translate(str.maketrans('abcd', '0123'))},{SUDOKU},easy",
        f"{SUDOKU}:{''.join(REGIONS)}:{ANSWER}",
        json.dumps({"id": 4, "givens": SUDOKU, "map": "".join(REGIONS)}),
    ],
)
def test_regions_come_from_walls_or_a_second_field(write, text):
    problem = read(write(text))
    assert (problem.grid, areas(problem)) == (
        GRID,
        ["".join(REGIONS).index(each) for each in "".join(REGIONS)],
    )


def test_each_line_of_a_collection_has_its_own_regions(write):
    lines = [SUDOKU, SUDOKU, f"{SUDOKU} {ANSWER}", f"{SUDOKU} {''.join(REGIONS)}", f"{SUDOKU} {ANSWER}"]
    kinds = [type(each.constraints[0]) for each in read_all(write("\n".join(lines)))]
    assert kinds == [c.Boxes, c.Boxes, c.Boxes, c.Regions, c.Boxes]


def test_walls_that_are_no_regions_are_named(write):
    with pytest.raises(InputError, match=r"its walls enclose 3 cells around \(1, 1\)"):
        read(write(drawn(["aabb", "acbb", "cdde", "ffee"], "  ", "|-")))
    with pytest.warns(UserWarning, match="inner walls make no boxes or regions, and are left aside: '"):
        assert read(write(". 2 | . .\n. | . . 1\n3 . . | .\n. . | 4 .\n")).constraints == ()


@pytest.mark.filterwarnings("ignore:.*left aside")
@pytest.mark.parametrize(
    "text",
    [
        drawn(["aabb", "aabb", "ccdd", "ccdd"], "  ", "|-"),
        f"9f3a {SUDOKU} 2.6",
        f'id,solution,puzzle\n"12","{ANSWER}","{SUDOKU}"\n',
        workbook([["name", "puzzle"], ["first", SUDOKU]]),
        json.dumps([{"puzzle": SUDOKU, "solution": ANSWER, "rating": 1.5}]),
        " ".join(SUDOKU.replace(".", "0")),
        ",".join(SUDOKU).replace(".", ""),
        "#Aunknown\n[Puzzle]\n.2..\n...1\n3...\n..4.\n[State]\n12..\n...1\n3...\n..4.\n",
        ".-----.-----.\n| . 2 | . . |\n| . . | . 1 |\n:-----+-----:\n"
        "| 3 . | . . |\n| . . | 4 . |\n'-----'-----'",
        "*-----*\n|.2|..|\n|..|.1|\n|--+--|\n|3.|..|\n|..|4.|\n*-----*\n",
    ],
    ids=lambda value: None if isinstance(value, str) else "workbook",
)
def test_more_forms_of_a_sudoku(write, text):
    problem = read(write(text))
    assert (problem.grid, problem.constraints) == (GRID, (c.Boxes(2, 2),))


@pytest.mark.parametrize("between", [" ", ",", " | "])
def test_candidates_restrict_their_cells(write, between):
    cells = [[12, 12, 34, 34], [1234] * 4, [3, 1234, 1234, 124], [1234] * 4]
    problem = read(write(joined(cells, between)))
    rules = [
        f"cell ({i}, {j}) in {{{' '.join(str(each))}}}"
        for i, row in enumerate(cells, 1)
        for j, each in enumerate(row, 1)
    ]
    assert (
        problem.holes == 15 and count(problem).count == count(read(write("order 4"), rules=rules)).count == 32
    )
    assert read(write("12 13 23\n13 23 12\n23 12 13\n")).symbols == (12, 13, 23)


def test_a_line_of_pencil_marks(write):
    problem = read(write("1........" + ".23......" + "123456789" * 79))
    assert (problem.grid[0][0], problem.constraints) == (1, (c.CellIn((1, 2), [2, 3]), c.Boxes(3, 3)))


@pytest.mark.parametrize("command", ["solve", "count", "explain"])
def test_no_completion_says_where_only_added_boxes_are_at_fault(cli, write, command):
    for line in ("1234234134124123", "12..2..........."):
        assert "only the boxes that were added" in cli(command, write(line)).err
    assert "that holds with the boxes" in cli(command, write("123....4........")).err
    assert "boxes" not in cli(command, write("1234234134124123"), "--no-boxes").err


@pytest.mark.parametrize(("order", "box"), [(6, "2 x 3"), (6, "3 x 2"), (8, "2 x 4"), (12, "3 x 4")])
def test_other_orders_get_the_hint_about_boxes(cli, write, order, box):
    cli("solve", write(f"order {order}\nboxes {box}"), "--threads", 1, "-o", "full.txt")
    cli("convert", "full.txt", "-o", "full.line")
    assert all(
        in_this_shell(f"--rule 'boxes {box}'") in cli("count", name).err for name in ("full.txt", "full.line")
    )


@pytest.mark.parametrize(
    "text", ["symbols: a b c\nrows : x y z\ncell (x, 1) = a", "Symbols:a b c\nOrder: 3\nrows: x y z"]
)
def test_a_colon_may_follow_a_declaration(write, text):
    problem = read(write(text))
    assert (problem.symbols, problem.rows) == (tuple("abc"), tuple("xyz"))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("symbols a b\nrows 'x' 'y'", "\"'x'\" in line 2"),
        ("symbols a b\nrows 'x one' y", '"\'x" in line 2'),
        ("symbols \u201ca b\u201d c\nrows x y", "'\u201ca' in line 1"),
        ('order 2\nrows "x one" y\ncell (\u2018x one\u2019, 1) = 1', "'\u2018x' in line 3"),
        ("symbols [a, b, c]", "'[a' in line 1"),
        ("symbols 1..4 x", "'1..4' in line 1"),
        ("symbols 0,5 1,7", "'0,5' in line 1"),
        ("'a','b'\n'b','a'\n", "only straight double quotes"),
    ],
)
def test_signs_that_become_part_of_a_label_are_named(cli, write, text, named):
    assert named in cli("convert", write(text), "--to", "spec").err
