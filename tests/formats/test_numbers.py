"""One rule for numbers, wherever they stand, and labels that come back as typed."""

import csv
import json
import pickle
import re

import openpyxl
import pytest
from samples import workbook

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c, read

SPEC = 'symbols tea milk\nrows Mon Tue\ncolumns am pm\ncell (Mon, am) = tea\ncosts from "costs"\n'


@pytest.fixture
def cost(write):
    def of(table, **keywords):
        write(table, "costs")
        return qcpmodel.solve(read(write(SPEC), **keywords)).cost

    return of


def table(between, *amounts):
    """Only the first amount counts."""
    lines = [["row", "column", "symbol", "cost"], ["Mon", "am", "tea", amounts[0]]]
    lines += [["Mon", "am", "milk", amount] for amount in amounts[1:]]
    return "".join(between.join(f'"{field}"' for field in line) + "\n" for line in lines)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("2,5", 2.5), ("2.50", 2.5), ("0,125", 0.125), ("1,2500", 1.25), ("1234,567", 1234.567), ("+3", 3)],
        *[
            ("1,000,000", 10**6),
            ("1.000.000", 10**6),
            ("1,000.5", 1000.5),
            ("-1.000,5", -1000.5),
            ("1e-06", 1e-6),
        ],
    ],
)
def test_a_number_is_the_same_everywhere(cost, write, text, value):
    assert cost(table(",", text)) == cost(table(";", text)) == cost(table("\t", text)) == value
    assert c.Cost((1, 1), 1, text).amount == c.Sum((1, 1), "=", text).total == value
    for statement in (f"cost (1, 1) 1 {text}", f"costs from\n1 1 1 {text}\nend"):
        assert qcpmodel.solve(write(f"order 1\n{statement}")).cost == value


@pytest.mark.parametrize(
    ("between", "amounts", "value"),
    [
        (",", ["1.250"], 1.25),
        (";", ["1 250"], 1250),
        (";", ["1'250.5"], 1250.5),
        (",", ["1,250", "0.5"], 1250),
        (";", ["1,250", "0,5"], 1.25),
        (";", ["1.250", "0,5"], 1250),
        (";", ["1.250", "0.5"], 1.25),
    ],
)
def test_the_other_costs_may_show_the_decimal_mark(cost, between, amounts, value):
    assert cost(table(between, *amounts)) == value


@pytest.mark.parametrize(
    ("between", "amounts"),
    [
        (",", ["1,250", "7"]),
        (";", ["1.250"]),
        (";", ["1,250"]),
        (";", ["1.250", "0,5", "0.5"]),
        (",", ["1.250", "0,5"]),
    ],
)
def test_a_number_that_may_be_either_of_two_is_refused(cost, between, amounts):
    with pytest.raises(InputError, match=r"costs, line 2: '1.250' may be 1\.25 or 1250"):
        cost(table(between, *amounts))


def test_it_is_refused_in_a_spec_and_a_sum_too(write):
    with pytest.raises(InputError, match=re.escape("'1,125' may be 1.1250 or 1125")):
        read(write("order 2\nsum (1, *) <= 1,125"))
    for text in ("1.000;2.000\n;\n", '"1,000","2,000"\n,\n'):
        assert list(map(str, read(write(text)).symbols)) == re.findall("[0-9][.,]000", text)
        with pytest.raises(InputError, match="may be 1 or 1000"):
            read(write(text), rules=["sum (1, *) = 3"])


ENTRY = ["Mon", "am", "tea", 2.5]


@pytest.mark.parametrize(
    "content",
    [
        "Our wishes;;;\n;;;\nRow;Col;Symbol;Cost\nMon;am;tea;2,5\n;;;\n# the end\n",
        "sep=;\nperiod;subject;treatment;price\nam;Mon;tea;2.5\n",
        "row column symbol cost\nMon am tea 2.5\n",
        "| row | column | symbol | cost |\n|---|---|---|---|\n| Mon | am | tea | 2.5 |\n",
        workbook(
            [["tea", None], [None, "tea"]], [["Our wishes"], [], ["row", "column", "trt", "penalty"], ENTRY]
        ),
    ],
    ids=lambda value: None if isinstance(value, str) else "workbook",
)
def test_costs_come_in_the_forms_of_a_field_book(cost, content):
    assert cost(content) == 2.5


def test_a_table_without_costs_is_named(cost):
    with pytest.warns(UserWarning, match="only its header"):
        assert cost("row,column,symbol,cost\n") == 0


def test_own_headers_of_costs_are_never_guessed_in_silence(cost):
    with pytest.warns(UserWarning, match="day, time, drink, cost were taken for"):
        assert cost("Day,Time,Drink,Cost\nMon,am,tea,2.5\n") == 2.5
    with pytest.raises(InputError, match="say which columns"):
        cost("row,column,symbol,score\nMon,am,tea,2.5\n")
    assert cost("Pain,Time,Day,Drink\n2.5,am,Mon,tea\n", columns=["Day", "Time", "Drink", "Pain"]) == 2.5


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("Mon,am,tea,2,5", "line 3: this line has 5 cells, but the header has 4; put quotes"),
        ("Mon,am,tea,", "line 3: '' is not a number"),
        ("\nMon,am,tea,0.0000001", "line 4: a cost has at most 6 decimals"),
        ("Mon,am,coffee,1", "line 3: there is no symbol 'coffee'"),
    ],
)
def test_a_bad_cost_is_named_by_its_line(cost, lines, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        cost(f"row,column,symbol,cost\nTue,pm,tea,1\n{lines}\n")


def test_sets_of_cells_in_a_table_of_costs():
    costs = c.Costs([("2..3", "*", 1, 5), (1, 2, 2, 1), ("*", "1..2", 3, 100)])
    assert qcpmodel.solve(Problem([[1, 2, 3], [2, 3, 1], [3, 1, 2]], constraints=[costs])).cost == 211


@pytest.mark.parametrize(
    "labels",
    [["9.00", "9.30", "10.00"], ["007", "008", "012"], ["0.5", "1.0", "1.10"], ["1e3", "+5", "2.50"]],
)
@pytest.mark.parametrize("to", ["csv", "grid", "long", "markdown", "spec"])
def test_labels_come_back_as_typed(cli, write, labels, to):
    one, two, three = labels
    path = write(f"row/column,{one},{two},{three}\n{one},{one},{two},\n{two},{three},,\n{three},,,\n")
    printed = cli("solve", path, "--to", to).out
    assert set(re.findall("[+0-9][0-9.e]*", printed)) - {"3"} == set(labels)
    assert cli("verify", path, write(printed, "answer")).code == 0
    assert set(labels) <= set(
        re.findall("[+0-9][0-9.e]*", cli("design", "latin", "--treatments", ",".join(labels)).out)
    )


def test_a_typed_number_still_names_its_label(write):
    spec = "symbols 01 02 03\nrows 3.0 1.0 2.00\ncell (1, 1.0) = 2\ncell (3, 02) = 03\nsum (2, 3) = 1\n"
    [first, second, third] = qcpmodel.solve(write(spec)).square
    assert (second[0], first[1], third[2]) == ("02", "03", "01")


def test_symbols_that_only_count_are_numbers(write):
    for text in (
        "01 00 03\n00 00 00\n00 01 00\n",
        "1,0;;3,00\n;;\n;1;\n",
        "1.000 nan 3.000\n. . .\n. 1.000 .\n",
    ):
        assert json.dumps(read(write(text)).grid) == "[[1, null, 3], [null, null, null], [null, 1, null]]"


def test_decimal_commas_in_symbols(cli, write):
    assert read(write("0,25;;10\n;2,5;\n;;\n")).symbols == (0.25, 2.5, 10)
    assert sorted(cli("design", "latin", "--treatments", "0,25;2,5;10", "--json").json["square"][0]) == [
        0.25,
        2.5,
        10,
    ]
    for names in ("0,25 2,5", "1 2,5", "500,1,000"):
        ran = cli("design", "latin", "--treatments", names)
        assert ran.code == 2 and "put ; between the labels" in ran.err


@pytest.mark.parametrize("name", ["x.csv", "x.tsv", "x.xlsx", "x.long"])
def test_awkward_symbols_survive_a_spreadsheet(tmp_path, name):
    symbols = ["end ", " start", "1-2", "3/4", "SEPT2", "0,5"]
    result = qcpmodel.solve(Problem.empty(6, symbols=symbols))
    qcpmodel.convert(result, name[2:], path := tmp_path / name)
    assert qcpmodel.verify(result.problem, path) and read(path).grid == result.square
    if name == "x.csv":
        assert {"'1-2", "'3/4", "'SEPT2"} <= set(list(csv.reader(path.read_text("utf-8").splitlines()))[-1])
    if name == "x.xlsx":
        assert {"1-2", "3/4", "SEPT2"} <= set(list(openpyxl.load_workbook(path).active.values)[-1])


def test_a_long_table_keeps_its_entries_and_its_lines(write):
    entries = [(i % 4 + 1, i // 4 % 4 + 1, i % 3 + 1, i / 4) for i in range(1000)]
    lines = ["{};{};{};{};".format(*entry).replace(".", ",") for entry in entries]
    lines[300] += '"a note\nof two lines"'
    table, spec = "\n" * 400 + "row;column;symbol;cost;note\n" + "\n".join(lines), "order 4\ncosts from t.csv"
    write(table, "t.csv")
    [costs] = read(write(spec)).constraints
    assert costs.entries == tuple(entries) and {costs} == {
        c.Costs(entries),
        pickle.loads(pickle.dumps(costs)),
    }
    for wrong, line in ((lines[299], 701), (lines[301], 704), (lines[999], 1402)):
        write(table.replace(wrong, "9" + wrong), "t.csv")
        with pytest.raises(InputError, match=f"t.csv, line {line}: there is no row"):
            read(write(spec))
