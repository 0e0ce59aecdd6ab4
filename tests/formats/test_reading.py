import gzip
import io
import re
import zipfile
from random import Random

import pytest
from conftest import cases
from samples import EDGES, GIVENS, MATRIX, SAMPLES, XCSP3, workbook

import qcpmodel
from qcpmodel import InputError, constraints as c

ANY_FORMAT = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "no-final-newline": lambda text: text.rstrip("\n").encode(),
    "empty-rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "stray-spaces": lambda text: (" " + text.replace("\n", " \n ")).encode(),
}


@pytest.fixture
def givens(write):
    return lambda content, **hints: qcpmodel.read(write(content, "any"), **hints).givens.tolist()


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_however_it_is_saved(givens, name):
    for change, save in ANY_FORMAT.items():
        assert givens(save(SAMPLES[name])) == GIVENS, change


@pytest.mark.parametrize(
    "text",
    [
        "Week 12, draft\n" + SAMPLES["grid"],
        "My Latin square\n" + SAMPLES["pls"],
        "Rota for May,,\n,,\n" + SAMPLES["csv"] + ",,\n,,\n",
        "Rota\n" + SAMPLES["labelled-csv"],
        "sep=;\n2,0;;\n;;3,0\n;1,0;\n",
        "2,,,\n,,3,\n,1,,\n",
        "2.000e+00 nan nan\nnan nan 3.000e+00\nnan 1.000e+00 nan\n",
        SAMPLES["labelled-csv"].replace("\n", ",\n"),
        "```\n" + SAMPLES["labelled-csv"] + "```\n",
        "Symbol,Row,Col\n2,1,1\n3,2,3\n1,3,2\n",
        "2.0 . .\n. . 3.00\n. 1.0 .\n",
        "ORDER 3.0\n1.0 -1.0 -1\n-1 -1 2\n-1 0 -1\n",
        "ORDER 3\nGrid\n2;.;.\n.;.;3.0\n.;1;.\nEnd\n",
        SAMPLES["essence"].upper(),
        SAMPLES["col"].upper(),
        SAMPLES["array2d"].upper(),
        "3\n1 1 2\n2 3 3\n3 2 1\n3 2 1\n",
        SAMPLES["grid"] + "----------\n==========\n",
    ],
)
def test_titles_spreadsheet_habits_and_letter_case(givens, text):
    assert givens(text) == GIVENS


def test_a_header_may_count_the_givens_but_must_not_be_wrong(givens):
    assert givens("1\n1 -\n- -\n") == [[0, -1], [-1, -1]]
    with pytest.raises(InputError, match="line 1: the header says 5"):
        givens("5\n1 -\n- -\n")


def test_an_empty_csv_row_is_a_row_of_holes_where_the_square_needs_it(givens):
    assert givens("1,,\n,,\n,,2\n") == [[0, -1, -1], [-1, -1, -1], [-1, -1, 1]]


def test_code_pages(write):
    assert qcpmodel.read(write("# café\n1 .\n. .\n".encode("cp1252"))).holes == 3
    with pytest.warns(UserWarning, match="see charset"):
        assert qcpmodel.read(write("thé .\n. café\n".encode("cp1252"))).symbols == ("café", "thé")
    assert qcpmodel.read(write("čaj .\n. káva\n".encode("cp1250")), charset="cp1250").symbols == (
        "káva",
        "čaj",
    )


@pytest.mark.parametrize(
    ("text", "flag", "value"),
    [
        ("3\n1 0 0\n0 2 0\n0 0 1\n", "--format", "grid"),
        (",1,2\n1,,\n2,,\n", "--format", "labelled"),
        ("tea .\n. .\n", "--symbols", "tea,milk"),
        ("0 . .\n. 3 .\n. . 1\n", "--hole", "0"),
        ("1 x x\nx 2 x\nx x 3\n", "--hole", "x"),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(cli, write, text, flag, value):
    refused = cli("convert", write(text), "--to", "pls")
    assert refused.code == 2 and flag in refused.err
    assert cli("convert", write(text), "--to", "pls", flag, value).code == 0


def test_colour_lists_restrict_cells(write):
    assert qcpmodel.read(write(SAMPLES["col"] + "f 3 1 3\n")).constraints == (c.CellIn((1, 3), [1, 3]),)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("", "no square"),
        (SAMPLES["labelled-csv"] + "end\n", "line 5: this row has 1 cells"),
        ("1,2,\n,,about 3\n,,\n", "cannot tell the 3 symbols"),
        ("row,column,symbol\n1,1,1\n3,3,2\n", "the order is unclear"),
        ("A,B\nB,A\nA,B\nB,A\n", "not a square: 4 rows of 2"),
        ("1 2 3\n2 3\n3 1 2\n", "line 2: this row has 2 cells"),
        ("1,2\n2,1\n1,2\n", "3 rows of 2"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (gzip.compress(b"1 2\n2 1\n", mtime=0)[:-9], "damaged gzip"),
        (b"PK\x03\x04 rubbish", "not a readable xlsx"),
        ("4 3\n0 0 1\n1 1 1\n", "promises 3 triples"),
        ("4\n0 0 1\n0 0 2\n", "line 3: row 0, column 0 has two symbols"),
        (SAMPLES["dzn"] + "box = 2;", "line 5: 'box' is not the matrix's order"),
        (SAMPLES["dzn"] + "less = [| 1, 2 |];", "one matrix, not 2"),
        (SAMPLES["dzn"] + "constraint x[1] > 2;", "unexpected"),
        ('{"grid": [[1]], "diagonal": true}', "'diagonal', which may state a constraint"),
        (SAMPLES["col"] + "e 1 5\n", "line 25: edge 1 5"),
        (SAMPLES["col"].replace(EDGES[:6], ""), "edge 1 2 is missing"),
        (SAMPLES["col"] + "f 3 7\n", "colours 1 to 3"),
        (XCSP3.format(""), "no allDifferent"),
        (XCSP3.format(MATRIX + "<intension> lt(q[0][1],q[0][2]) </intension>"), "<intension> is not part"),
        (XCSP3.format(MATRIX + "<allDifferent> q[0][0] q[1][1] q[2][2] </allDifferent>"), "on other cells"),
        (XCSP3.format(MATRIX.replace("</matrix>", "</matrix><except> 1 </except>")), "<except> is not part"),
        (XCSP3.format(MATRIX.replace("<allDifferent>", '<allDifferent reifiedBy="b">')), "reifiedBy"),
        ('<!DOCTYPE a [<!ENTITY b "1..3">]>' + SAMPLES["xcsp3"], "entities are never expanded"),
    ],
)
def test_what_is_not_a_plain_square_is_refused_with_the_cause(givens, content, complaint):
    with pytest.raises(InputError, match=re.escape(complaint)):
        givens(content)


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: gzip.compress(b" " * (65 * 2**20), 1), "limit of 8 MiB"),
        (lambda: "1 " * 5 * 2**20, "limit of 8 MiB"),
        (lambda: (". " * 257 + "\n") * 257, "from 1 to 256"),
        (lambda: "[" * 10**5, "nested deeper"),
        (lambda: '{"a":' * 10**5, "nested deeper"),
        (lambda: XCSP3.format("<block>" * 5000 + "</block>" * 5000), "nested deeper"),
        (lambda: "p edge 1000000 1\n", "order 1 to 160"),
        (lambda: "100000\n0 0 0\n", "from 1 to 256"),
        (lambda: ("1," * 500 + "\n") * 500, "far more rows or columns"),
        (lambda: "order 500\n" + ("-1 " * 500 + "\n") * 500, "far more rows or columns"),
        (lambda: "<table>" + ("<tr>" + "<td>1</td>" * 400 + "</tr>") * 400, "far more rows or columns"),
        (lambda: "1 " * 400_000, "far more rows or columns"),
        (lambda: "row,column,symbol\n" + "1,1,1\n" * 140_000, "far more lines"),
        (lambda: '{"square": [' + "[1]," * 300_000 + "[1]]}", "pairs of brackets"),
        (lambda: "order 9\n" + "cost (1, 1) 1 1\n" * 40_000, "rows, words and signs"),
        (lambda: "order 9\nallowed (1, 1)\n" + "1\n" * 300_000 + "end", "rows, words and signs"),
    ],
)
@pytest.mark.slow
def test_limits(givens, make, complaint):
    with pytest.raises(InputError, match=complaint):
        givens(make())


@pytest.mark.slow
def test_what_is_large_but_within_the_limits_is_read(write):
    traits = "".join(f",trait{k}" for k in range(400))
    lines = (f"{i},{j},{(i + j) % 20}" + ",1.5" * 400 for i in range(1, 21) for j in range(1, 21))
    assert qcpmodel.read(write("\n".join(["row,column,symbol" + traits, *lines]))).order == 20
    choices = "".join(f"{k % 9 + 1} {k // 9 % 9 + 1} 3 4 # choice {k}\n" for k in range(80_000))
    [allowed] = qcpmodel.read(write(f"order 9\nallowed (1, 1..4)\n{choices}end")).constraints
    assert len(allowed.tuples) == 80_000 and allowed.tuples[-1] == (8, 6, 3, 4)


def test_xlsx(givens):
    plain = [[2, None, None], [None, None, 3.0], [None, "1", None]]
    labelled = [
        ["My rota"],
        [],
        [None, "am", "pm", "eve"],
        *([day, *row] for day, row in zip("MTW", plain, strict=True)),
    ]
    assert givens(workbook(plain)) == givens(workbook([], labelled)) == GIVENS
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", b" " * 9 * 2**20)
    for data, complaint in [
        (workbook(plain, plain), "2 sheets hold data"),
        (workbook([["=1+1", None], [None, 1]]), "no stored result"),
        (bomb.getvalue(), "when unzipped"),
    ]:
        with pytest.raises(InputError, match=complaint):
            givens(data)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.soak
def test_mutated_files_give_a_problem_or_our_error(write, name):
    random, outcomes = Random(name), set()
    pool = "".join(SAMPLES.values()).encode() + bytes(range(256))
    for _ in range(cases(250)):
        data = bytearray(SAMPLES[name].encode())
        for _ in range(random.randint(1, 3)):
            at, source = random.randrange(len(data) + 1), random.randrange(len(pool))
            data[at : at + random.choice([0, 1, 1, 5])] = pool[source : source + random.choice([0, 1, 1, 8])]
        try:
            outcomes.add(type(qcpmodel.read(write(bytes(data)))))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {qcpmodel.Problem, InputError}
