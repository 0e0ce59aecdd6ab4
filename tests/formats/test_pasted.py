import io
import shlex
from datetime import datetime

import numpy as np
import openpyxl
import pandas
import pytest
from processes import in_this_shell
from samples import GIVENS, PASTED, SAMPLES, workbook

from qcpmodel import InputError, constraints as c, read

_ = None
GRID = [[2, _, _], [_, _, 3], [_, 1, _]]
SUDOKU = [[_, 2, _, _], [_, _, _, 1], [3, _, _, _], [_, _, 4, _]]
FRAME = pandas.DataFrame(GRID, index=pandas.Index(["Mon", "Tue", "Wed"], name="day"), columns=list("xyz"))
MODEL = "".join(
    f"var {f'{v}..{v}' if v else '1..3'}: v{i};\n" for i, v in enumerate([2, 0, 0, 0, 0, 3, 0, 1, 0])
) + "".join(
    f"constraint all_different([v{a}, v{b}, v{c}]);\n"
    for a, b, c in ["012", "345", "678", "036", "147", "258"]
)
LONG = [(i + 1, j + 1, cell or "") for i, row in enumerate(GRID) for j, cell in enumerate(row)]


@pytest.mark.parametrize(
    "text",
    [
        *PASTED.values(),
        *(show(np.array(GRID, dtype=float)) for show in (str, repr)),
        *(show(np.nan_to_num(np.array(GRID, dtype=float)).astype(np.int8)) for show in (str, repr)),
        str(np.ma.masked_equal(np.array(GIVENS), -1)),
        *(
            str(each)
            for each in (
                FRAME,
                FRAME.astype("Int64"),
                FRAME.rename_axis(columns="lab"),
                pandas.DataFrame(GRID),
            )
        ),
        FRAME.rename_axis(None).to_html(),
        pandas.DataFrame(GRID).to_csv(index=False),
        pandas.DataFrame(LONG, columns=["Row", "Col", "Treatment"]).to_json(orient="records"),
        pandas.DataFrame(LONG, columns=["row", "col", "trt"]).replace("", "NA").to_string(),
        'include "globals.mzn"; % a; b\n'
        + MODEL
        + "solve :: int_search([v0], input_order, indomain) satisfy;",
    ],
)
def test_what_other_programs_print(write, text):
    for saved in (text, text.replace("\n", "\r\n"), f"```text\n{text}\n```\n"):
        problem = read(write(saved))
        assert (problem.givens.tolist(), problem.constraints) == (GIVENS, ())


@pytest.mark.parametrize(
    "text",
    [
        ".2.....13.....4.",
        "# easy\n0200000130000040 rated 1.2\n",
        "quizzes,solutions\n0200000130000040,1234432134122143\n",
        ". 2 | . .\n. . | . 1\n----+----\n3 . | . .\n. . | 4 .\n",
        "+--+--+\n|.2|..|\n|..|.1|\n+--+--+\n|3.|..|\n|..|4.|\n+--+--+\n",
        "Puzzle 7\n+-----+-----+\n|   2 |     |\n|     |   1 |\n+-----+-----+\n| 3   |     |\n|     | 4   |\n+-----+-----+\n",
        ".2 ..\n.. .1\n\n3. ..\n.. 4.\n",
        "╔═══╦═══╗\n║ │2║ │ ║\n╟─┼─╫─┼─╢\n║ │ ║ │1║\n╠═══╬═══╣\n║3│ ║ │ ║\n╟─┼─╫─┼─╢\n║ │ ║4│ ║\n╚═══╩═══╝\n",
        "\\begin{tabular}{|cc|cc|}\\hline &2&&\\\\ &&&1\\\\ \\hline 3&&&\\\\ &&4&\\\\ \\hline\\end{tabular}",
        "2\n1\n-1\t2\t-1\t-1\t\n-1\t-1\t-1\t1\t\n3\t-1\t-1\t-1\t\n-1\t-1\t4\t-1\t\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*left aside")
def test_forms_that_only_sudoku_uses_bring_their_boxes(cli, write, text):
    path = write(text)
    assert (read(path).grid, read(path).constraints) == (SUDOKU, (c.Boxes(2, 2),))
    assert "boxes 2 x 2 (--no-boxes" in cli("count", path).err
    assert read(path, boxes=False).constraints == () and "boxes" not in cli("count", path, "--no-boxes").err


def test_a_plain_grid_stays_a_latin_square_with_a_hint(cli, write):
    def grid(shift):
        return "\n".join(" ".join(str((shift(i) + j) % 9 + 1) for j in range(9)) for i in range(9))

    sudoku = write(grid(lambda i: 3 * i + i // 3))
    assert not read(sudoku).constraints and in_this_shell("--rule 'boxes 3 x 3'") in cli("solve", sudoku).err
    assert "Sudoku" not in cli("solve", write(grid(lambda i: i))).err


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("| - +\n- + |\n+ | -\n", 3),
        ("Youden\n1 .\n. .\n", 2),
        ("Height 12\n# width 9\n1 .\n. .\n", 2),
        ("1...............\n" + "................\n" * 15, 16),
    ],
)
def test_what_was_a_plain_grid_still_is(write, text, order):
    problem = read(write(text), symbols=list("|-+") if "|" in text else None)
    assert (problem.order, problem.constraints) == (order, ())


def test_workbooks(write):
    book = openpyxl.load_workbook(io.BytesIO(workbook([["A", "list"]], [])))
    hidden, sheet = book.worksheets[1:]
    hidden.sheet_state = "hidden"
    for day, row in enumerate(GRID, 5):
        sheet.append([datetime(2026, 1, day), *row, None, f"note {day}"])
    sheet["A6"], sheet["XFD2"].number_format = "Source: our own", "0.00"
    book.save(path := write("", "book.xlsx"))
    with pytest.warns(UserWarning, match="'note 7', 'Source: our own'"):
        problem = read(path)
    assert problem.grid == GRID and problem.rows[0] == "2026-01-05"
    assert read(path, range="B1:D3", sheet=sheet.title).grid == GRID
    assert read(write(workbook([[1, 2, None], [2, None, None]])), range="A1:C3").holes == 6


def test_a_range_is_never_ignored(write):
    assert read(write("sep=;\nnote;;\n\n;1,5;;x\n;;2,5;y\n"), range="B3:C4").grid == [[1.5, _], [_, 2.5]]
    for name, keywords in (("grid", {"range": "A1:B2"}), ("csv", {"sheet": "Rota"})):
        with pytest.raises(InputError, match="no workbook"):
            read(write(SAMPLES[name]), **keywords)


def test_notes_are_named_by_cell(cli, write):
    assert "E1, E2 left aside as notes" in cli("solve", write("2,,,,see over\n,,3,,draft\n,1,,,\n")).err


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        (workbook(GRID, GRID), "--sheet"),
        (workbook([[*row, *[None] * 600, "far"] for row in GRID]), "--range"),
        ("row,col,dose\n" + "".join(f"{i},{j},{s}\n" for i, j, s in LONG), "--columns"),
        ('[{"a": 1, "b": 1, "z": 1}]', "--columns"),
        ("1 2 3\n2 . .\n", "--rule"),
        (SAMPLES["grid"] + "\n" + SAMPLES["grid"], "--pick"),
        ('grid from "ambiguous.csv"\nidempotent\n', "--format"),
    ],
)
def test_following_the_advice_works(cli, write, content, flag):
    write(",1,2,3\n1,,,\n2,,,\n3,,,\n", "ambiguous.csv")
    words = ["export", write(content), "--cnf"]
    refusal = cli(*words)
    advice = shlex.split(refusal.err[refusal.err.index(flag) :].rstrip(")\n"))[:2]
    assert (
        refusal.code == 2 and cli(*words, *(["--range", "A1:C3"] if flag == "--range" else advice)).code == 0
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("#const n = 4.\ngiven(1, 2, 3).\n", "answer set program"),
        ("param size := 2;\nparam g: 1 2 :=\n 1 . .\n 2 . 1;\n", "AMPL"),
        ('<instance><variables><var id="a"> 0 1 </var></variables></instance>', "a variable for each hole"),
        ("p cnf 3 2\n1 -2 3 0\n-1 0\n", "DIMACS CNF"),
        (str(np.zeros((50, 50), dtype=int)), "cut short"),
        ("| 1 | 2 | 3 |\n| 2 |\n| 3 | 1 | 2 |\n", "line 2: this row has 1 cells"),
        ("5:1/2/3", "a puzzle game's code"),
        ("11" + "0" * 79, "given twice in a row"),
    ],
)
def test_refusals_name_the_cause(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read(write(text))
