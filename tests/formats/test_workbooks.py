"""A workbook's labels and addresses are those that a spreadsheet shows."""

import io
from datetime import time

import openpyxl
import pytest
from samples import workbook

from qcpmodel import read, solve
from qcpmodel.formats.syntax.number_formats import shown_number


def formatted(rows, formats):
    """`formats` has one for each column."""
    book, data = openpyxl.load_workbook(io.BytesIO(workbook(rows))), io.BytesIO()
    for row in book.worksheets[1].iter_rows():
        for cell, number_format in zip(row, formats, strict=True):
            cell.number_format = number_format
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (7, "000", "007"),
        (-7, "000", "-007"),
        (0.1, "0%", "10%"),
        (0.07, "0%", "7%"),
        (0.125, "0.0%", "12.5%"),
        (0.125, "0%", "13%"),
        (2.5, '0.00" kg"', "2.50 kg"),
        (2.5, "0.0#\\ \\m", "2.5 m"),
        (0.5, "#.##", ".5"),
        (3, '"Plot "General', "Plot 3"),
        (5, "#,##0.00\\ [$€-407]", "5.00 €"),
        (12000, "#,##0", "12000"),
        (-2, "0_);[Red](0)", "(2)"),
        (0, "0;-0;;@", ""),
        (1, "+0;-0;0", "+1"),
        (0.5, "# ?/?", "0.5"),
        (1500, "0.00E+00", "1500"),
        (1500, "0.0,", "1500"),
        (7, "[>5]000;0", "7"),
        (7, "@", "7"),
        (1234, "00\\-00", "1234"),
    ],
)
def test_a_number_is_shown_by_its_format(value, number_format, text):
    assert shown_number(value, number_format) == text


@pytest.mark.parametrize(
    ("values", "number_format", "labels"),
    [
        ((7, 8), "000", ("007", "008")),
        ((0.1, 0.25), "0%", ("10%", "25%")),
        ((1, 2), "0.00", (1, 2)),
        ((time(9), time(9, 30)), "h:mm", ("9:00", "9:30")),
        (("Ann_x000D_\nLee", "Bo"), "General", ("Ann\nLee", "Bo")),
        (("a\n# b", "c_x0041_"), "General", ("a\n# b", "c_x0041_")),
    ],
)
def test_a_label_is_read_as_it_is_shown(write, values, number_format, labels):
    path = write(formatted([values, values[::-1]], [number_format] * 2), "square.xlsx")
    assert read(path).grid[0] == list(labels)


def test_a_table_of_costs_has_the_same_labels_and_exact_amounts(write):
    rows = [["row", "column", "symbol", "cost"], [1, 1, 0.1, 1.234], [1, 1, 0.2, 1.226]]
    write(formatted(rows, ["General", "General", "0%", "0.00\\ [$€-407]"]), "costs.xlsx")
    result = solve(read(write('symbols "10%" "20%"\ncosts from "costs.xlsx"\n')))
    assert (result.square[0][0], result.cost) == ("20%", 1.226)


def as_csv(rows):
    return "".join(",".join(f'"{cell or ""}"' for cell in row) + "\n" for row in rows)


@pytest.mark.parametrize("as_file", [workbook, as_csv])
def test_addresses_are_true_below_a_line_break(cli, write, as_file):
    rows = [["Ann\nLee", ".", "."], [".", "Bob\nDay", "."], [".", ".", "Cy"]]
    noted = [[*rows[0], None, None], [*rows[1], None, None], [*rows[2], None, "by Kim"]]
    assert "E3 left aside" in cli("count", write(as_file(noted))).err
    rows[2][2] = "bob\nday"
    assert "cell C3 holds" in cli("count", write(as_file(rows)), "--range", "A1:C3").err
