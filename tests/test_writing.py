import csv
import io
import os
import resource
import signal
from random import Random
from xml.etree import ElementTree

import pytest
from conftest import INSTANCES, UNIQUE, start
from oracles import random_partial

import qcpmodel
from qcpmodel import InputError, Problem, convert
from qcpmodel import constraints as c
from qcpmodel.formats.output import open_output

AWKWARD = [
    *(
        "=1+1",
        "+x",
        "-x",
        "@a",
        "a,=b",
        "a;=b",
        'say "hi"',
        "back\\slash",
        "#1",
        "% 5",
        "two words",
        "'quoted",
    ),
    *(
        "<b>&",
        "[red]",
        "007",
        "3.0",
        "NA",
        "-",
        "?",
        "é",
        "漢字",
        "end",
        "order",
        "x=[1]",
        "Mon",
        10,
        -1,
        0,
        2,
    ),
]


def random_problem(random):
    order = random.randint(1, 6)
    symbols = random.choice(
        [range(order), range(1, order + 1), "ABCDEF"[:order], random.sample(AWKWARD, order)]
    )
    labels = (
        {name: random.sample(AWKWARD, order) for name in ("rows", "columns")} if random.random() < 0.4 else {}
    )
    grid = random_partial(random, order, random.choice([0, 3, 20, 500]))
    return Problem(
        [[symbols[at] if at >= 0 else None for at in row] for row in grid], symbols=symbols, **labels
    )


@pytest.mark.parametrize("to", ["pls", "grid", "csv", "long", "json", "dzn", "triples", "col"])
def test_write_then_read_is_the_identity(write, to):
    random = Random(to)
    for _ in range(400):
        problem = random_problem(random)
        text = convert(problem, to)
        again = qcpmodel.read(write(text))
        assert again.givens.tolist() == problem.givens.tolist(), text
        assert again == problem or to in ("pls", "dzn", "triples", "col"), text


def test_no_constraint_is_dropped(write):
    problem = Problem([[None] * 3] * 3, constraints=[c.CellIn((1, 2), [1, 3])])
    assert qcpmodel.read(write(convert(problem, "col"))) == problem
    for to in ("pls", "grid", "csv", "json", "dzn", "triples"):
        with pytest.raises(InputError, match="cannot hold `cell"):
            convert(problem, to)


def test_labels_stay_text():
    labels = ["=HYPERLINK(1)", "a,=1;+2", "</text><script>", "\x1b[31m\n@x"]
    problem = Problem(
        [[labels[0], None, None, None], *[[None] * 4] * 3], symbols=labels, rows=labels, columns=labels
    )
    for to in ("csv", "long"):
        fields = [field for row in csv.reader(io.StringIO(convert(problem, to))) for field in row]
        assert not any(field.startswith(("=", "+", "-", "@")) for field in fields)
    picture = ElementTree.fromstring(convert(problem, "svg"))
    assert labels[2] in [text.text for text in picture.findall("{*}text")]
    assert all("\x1b" not in convert(problem, to) for to in ("grid", "csv", "svg", "json"))
    assert not any("HYPERLINK" in qcpmodel.export(problem, to) for to in ("lp", "mps"))


def test_an_unwritable_path_is_one_clear_error(cli, write):
    for target in ("no/such/folder.pls", ".", "/dev/full"):
        ran = cli("solve", write(UNIQUE), "-o", target)
        assert ran.code == 2 and f"{target}: cannot write it" in ran.err


@pytest.mark.parametrize("form", ["--cnf", "--lp"])
def test_a_full_disk_leaves_the_old_file_whole(write, form):
    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    target = write("precious", "out")
    process = start("export", INSTANCES / "qwh-20-176.pls", form, "-o", target, preexec_fn=small_disk)
    _, err = process.communicate()
    assert process.returncode == 2 and "cannot write it" in err and err.count("\n") == 1
    assert target.read_text() == "precious" and os.listdir(target.parent) == ["out"]


def test_a_full_standard_output_prints_no_traceback(write):
    with open("/dev/full", "w") as full:
        process = start("solve", write(UNIQUE), stdout=full)
        _, err = process.communicate()
    assert process.returncode == 2 and err.count("\n") == 1


def test_ctrl_c_while_writing_leaves_the_old_file_whole(write):
    target = write("precious", "out")
    with pytest.raises(KeyboardInterrupt), open_output(target) as out:
        out.write(b"half")
        raise KeyboardInterrupt
    assert target.read_text() == "precious" and os.listdir(target.parent) == ["out"]
