import pytest
from tables import ROTA, TIMETABLE, spec

import qcpmodel
from qcpmodel import InputError, Problem

SHEET = "Name,Mon,Tue,Wed\nAsh,Day,Day,Off\nElm,Off,.,Day\n"
CELLS = [["Day", "Day", "Off"], ["Off", None, "Day"]]
TABLES = {
    "labelled": Problem(CELLS, rows=["Ash", "Elm"], columns=["Mon", "Tue", "Wed"], constraints=["table"]),
    "plain": Problem(CELLS, constraints=["table"]),
    "numbered days": Problem(CELLS, rows=["Ash", "Elm"], constraints=["table"]),
    "like a Latin square": Problem([[1, 2], [2, 1]], constraints=["table"]),
    "zeros": Problem([[0, 1, 1], [1, 0, 0], [0, 0, 1], [1, 1, 1]], constraints=["table"]),
    "unused symbols": Problem([["B", None, "B"]], symbols=["C", "B", "A"], constraints=["table"]),
}


@pytest.mark.parametrize("form", ["grid", "csv", "tsv", "xlsx", "markdown", "latex", "json", "spec"])
@pytest.mark.parametrize("name", TABLES)
def test_a_written_table_reads_back_as_one(tmp_path, name, form):
    problem, path = TABLES[name], tmp_path / "written"
    qcpmodel.convert(problem, form, path)
    again = qcpmodel.read(path)
    assert [getattr(again, key) for key in ("grid", "symbols", "rows", "columns")] == [
        getattr(problem, key) for key in ("grid", "symbols", "rows", "columns")
    ]
    assert "table" in map(str, again.constraints)


@pytest.mark.parametrize("form", ["grid", "csv", "markdown", "latex", "json"])
@pytest.mark.parametrize("text", [ROTA, "table; height 5; width 2; order 2"])
def test_a_listing_of_tables_reads_back(cli, write, text, form):
    path = write(spec(text))
    listed = write(cli("solve", path, "-n", 3, "--to", form).out, "listed")
    tables = [each.grid for each in qcpmodel.read_all(listed)]
    assert len(set(map(str, tables))) == 3 and all(qcpmodel.verify(path, each) for each in tables)


@pytest.mark.parametrize("text", [ROTA, TIMETABLE])
def test_a_written_spec_has_the_same_quotas(write, text):
    problem = qcpmodel.read(write(spec(text)))
    again = write(qcpmodel.convert(problem, "spec"), "again.qcp")
    assert qcpmodel.count(again).count == qcpmodel.count(problem).count


@pytest.mark.parametrize("text", [SHEET, "A A B\nB . A\nA B B\n", "1 2 1 2\n2 1 2 1\n", "1 1\n2 2\n"])
def test_no_grid_is_taken_for_a_table_in_silence(cli, write, text):
    path = write(text, "grid.txt")
    refused = cli("solve", path)
    assert refused.code == 2 and "add `table`" in refused.err
    assert cli("solve", path, "--rule", "table").code == 0


@pytest.mark.parametrize(
    "text", [SHEET, SHEET.replace("\n", ",\n"), SHEET.replace("Elm", ",,,\nElm"), f"Ward 3,,,\n,,,\n{SHEET}"]
)
def test_a_sheet_keeps_its_labels(write, text):
    problem = qcpmodel.read(write(text, "rota.csv"), rules=["table", "each column has each symbol 1"])
    assert (problem.rows, problem.columns) == (("Ash", "Elm"), ("Mon", "Tue", "Wed"))
    assert qcpmodel.solve(problem).square[1][1] == "Off"


@pytest.mark.parametrize("body", ["1,A,B,A\n4,B,A,A\n", "1,1,2,1\n4,2,1,1\n"])
def test_a_word_in_the_corner_makes_labels_of_numbers(write, body):
    problem = qcpmodel.read(write(f"nurse,1,2,3\n{body}", "rota.csv"), rules=["table"])
    assert (problem.rows, problem.columns, problem.order) == ((1, 4), (1, 2, 3), 2)


@pytest.mark.parametrize("title", ["Near Leeds", "Row 1 has 2 givens", "Each row has every symbol 1 time"])
def test_a_title_that_starts_like_a_statement_is_still_a_title(write, title):
    assert qcpmodel.read(write(f"{title}\n1 2\n2 .\n")).grid == [[1, 2], [2, None]]


def test_rows_that_start_like_statements_are_still_rows(write):
    problem = qcpmodel.read(write("near keep table\nkeep table near\ntable near .\n", "words.txt"))
    assert qcpmodel.solve(problem).square[2][2] == "keep"


def test_quotas_come_from_a_labelled_matrix(write):
    write("class,A,B,C,D\nRed,2,1,1,\nBlue,1,,1,2\nGreen,0,2,1..1,1\n", "lessons.csv")
    others = [line for line in spec(TIMETABLE).splitlines() if not line.startswith("row ")]
    path = write("\n".join([*others, 'row quotas from "lessons.csv"', ""]), "timetable.qcp")
    assert qcpmodel.count(path).count == 30


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (",A,B\nMon,1,x\nTue,1,1\n", "'x'"),
        (",A,Z\nMon,1,1\nTue,1,1\n", "'Z'"),
        (",A,B\nMon,1,1\nSun,1,1\n", "'Sun'"),
        (",A,B\nMon,1,1\nMon,1,1\n", "Mon"),
    ],
)
def test_a_bad_matrix_of_quotas_is_refused(write, matrix, cause):
    write(matrix, "cover.csv")
    path = write(spec('table; height 2; columns Mon Tue; symbols A B; column quotas from "cover.csv"'))
    with pytest.raises(InputError, match=cause):
        qcpmodel.read(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("table; height 2; symbols A B", "needs its `width`"),
        ("table; height 2; width 2", "needs its `symbols`"),
        ("table; rows a b; height 3; width 2; order 2", "3"),
        ("table; symbols A B; grid; A B C; B A A; end", "'C'"),
    ],
)
def test_a_table_without_a_clear_shape_is_refused(write, text, cause):
    with pytest.raises(InputError, match=cause):
        qcpmodel.read(write(spec(text)))
