"""One rule parts a list of names, after a flag and in a spec."""

import random

import pytest
from processes import shell_words

from qcpmodel import InputError, read
from qcpmodel.base.errors import ON_COMMAND_LINE, option
from qcpmodel.formats.tables.label_lists import label_list, label_list_text

LISTS = {
    "Control; Urea, granular; Slurry; Compost": ["Control", "Urea, granular", "Slurry", "Compost"],
    "0,5 kg; 1,0 kg": ["0,5 kg", "1,0 kg"],
    "0,5\t1,25\t2": [0.5, 1.25, 2],
    '"Music, loud", White noise': ["Music, loud", "White noise"],
    '"a;b"; "c\\td"; e f': ["a;b", "c\td", "e f"],
    "Ash Rovers\tElm; Town\t\tSmith, A.": ["Ash Rovers", "Elm; Town", "Smith, A."],
    "low dose, high dose": ["low dose", "high dose"],
    "A,\tB,\tC": ["A", "B", "C"],
    "a; b; c;": ["a", "b", "c"],
    'Jo "JJ" Lee, Al': ['Jo "JJ" Lee', "Al"],
    "2..4": [2, 3, 4],
}
ONLY_AFTER_A_FLAG = {
    "Ash Rovers\r\nSmith, A.\n\nFir\n": ["Ash Rovers", "Smith, A.", "Fir"],
    "A, B, C\n": ["A", "B", "C"],
    '6" pot, 8" pot': ['6" pot', '8" pot'],
    '6" 8" 10"': ['6"', '8"', '10"'],
    "N (low); N (high)": ["N (low)", "N (high)"],
}


@pytest.mark.parametrize(("text", "names"), {**LISTS, **ONLY_AFTER_A_FLAG}.items())
def test_a_flag_takes_a_list(cli, text, names):
    ran = cli("design", "latin", "--treatments", text, "--json")
    assert sorted(map(str, ran.json["square"][0])) == sorted(map(str, names))
    assert f"\n{len(names)} treatments: " in ran.err
    assert label_list(text) == names


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("text", "names"), LISTS.items())
def test_a_spec_takes_the_same_list(write, text, names):
    problem = read(write(f"symbols\t{text}  # a; remark\ncolumns: {text}\nmates 1\nmate-symbols {text}\n"))
    assert list(problem.symbols) == names
    assert len(problem.columns) == len(problem.constraints[1].symbols) == len(names)


@pytest.mark.parametrize(
    "rest", ["order 4", "rows w x y z", "cell (1, 1) != C", "grid\nA . . .\n" + ". . . .\n" * 3 + "end"]
)
@pytest.mark.parametrize("text", ["A B, C D", "A B\tC D"])
def test_words_are_names_where_the_spec_needs_it(write, text, rest):
    assert read(write(f"symbols {text}\n{rest}\n")).symbols == tuple("ABCD")
    assert read(write(f"symbols {text}\n")).symbols == ("A B", "C D")


def test_a_list_that_fits_neither_way_is_counted_by_the_rule(write):
    with pytest.raises(InputError, match=r"\b2\b"):
        read(write("order 3\nsymbols A B, C D\n"))


@pytest.mark.parametrize("text", ["0,5 kg, 1,0 kg", "2 kg, 0,5 kg", "0,5 1,5"])
def test_a_comma_that_may_be_in_a_number_is_not_guessed(text):
    with pytest.raises(InputError, match="put ; between"):
        label_list(text)


def test_teams_are_shown_as_they_were_read(cli):
    ran = cli("design", "round-robin", "--teams", "Ash Rovers\nElm Town\tFir")
    assert '3 teams: "Ash Rovers", "Elm Town", Fir' in ran.err and "3 games" in ran.err


def test_columns_and_solvers_are_lists_too(cli, write):
    path = write('"Plot, row",day,dose\n1,1,A\n2,2,A\n1,2,B\n', "book.csv")
    ran = cli("check", path, "--columns", "Plot, row; day; dose", "--solvers", "csp hybrid", "--json")
    assert ran.json["solvers"] == ["csp", "hybrid"] and ran.json["agree"]


@pytest.mark.parametrize("seed", range(50))
def test_a_written_list_reads_back(seed):
    choose = random.Random(seed).choices
    names = list(dict.fromkeys("x" + "".join(choose('ab ,;"\t\n1', k=4)) + "y" for _ in range(4)))
    token = ON_COMMAND_LINE.set(True)
    flag = option("symbols", names)
    ON_COMMAND_LINE.reset(token)
    assert label_list(shell_words(flag)[1]) == label_list(label_list_text(names)) == names
