import csv
import gzip
import io
import json
import os
import signal
import sys
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest
from conftest import INSTANCES, UNIQUE, cases
from mixes import random_shape
from oracles import random_partial
from processes import linux_only, posix_only, start

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c, convert
from qcpmodel.formats.writers.forms import FORMS, NUMBERED
from qcpmodel.formats.writers.output import open_output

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


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("to", [to for to in FORMS if to != "svg"])
@pytest.mark.soak
def test_write_then_read_is_the_identity(tmp_path, to):
    random, path = Random(to), tmp_path / "written"
    for _ in range(cases(50 if to == "xlsx" else 250)):
        convert(problem := random_problem(random), to, path)
        again, text = qcpmodel.read(path), convert(problem, "csv" if to == "xlsx" else to)
        assert again.givens.tolist() == problem.givens.tolist(), text
        assert again == problem or (to in NUMBERED and not again.constraints), text


def test_a_spec_holds_every_constraint(write):
    random = Random(1)
    for _ in range(300):
        problem = random_shape(random)
        problem = Problem(
            problem, constraints=[*problem.constraints, c.Costs([(1, "*", 0, -2.5)]), c.Cost((1, 1), 0, 3)]
        )
        assert qcpmodel.read(write(convert(problem, "spec"))) == problem, convert(problem, "spec")
    priced = Problem.empty(2, constraints=[c.Costs([[[1, 2], [3, 5]], [[8, 13], [21, 34]]])])
    assert qcpmodel.solve(write(convert(priced, "spec"))).cost == qcpmodel.solve(priced).cost == 40


@pytest.mark.parametrize(
    ("to", "box"), [("grid", (2, 3)), ("grid", (3, 2)), ("latex", (2, 3)), ("line", (4, 4))]
)
def test_forms_that_hold_boxes(write, to, box):
    problem = Problem.empty(box[0] * box[1], constraints=[c.Boxes(*box)])
    problem = Problem(qcpmodel.solve(problem), constraints=problem.constraints)
    again = qcpmodel.read(write(convert(problem, to)))
    assert (again.givens.tolist(), again.constraints) == (problem.givens.tolist(), problem.constraints)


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


def test_a_file_that_a_spec_names_is_not_replaced(cli, write):
    named = write(UNIQUE, "start.pls")
    ran = cli("solve", write('grid from "start.pls"', "a.qcp"), "-o", "start.pls")
    assert ran.code == 2 and "also an input" in ran.err and named.read_text("utf-8") == UNIQUE


def test_an_unwritable_path_is_one_clear_error(cli, write):
    for target in ("no/such/folder.pls", ".", *["/dev/full"] * (sys.platform == "linux")):
        ran = cli("solve", write(UNIQUE), "-o", target)
        assert ran.code == 2 and f"{target}: cannot write it" in ran.err


@pytest.mark.parametrize("form", ["--cnf", "--lp"])
@posix_only
def test_a_full_disk_leaves_the_old_file_whole(write, form):
    import resource

    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    target = write("precious", "out")
    # Python would leave the bytecode that it caches cut short, too.
    limited = {"preexec_fn": small_disk, "env": {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}}
    process = start("export", INSTANCES / "qwh-20-176.pls", form, "-o", target, **limited)
    _, err = process.communicate()
    assert process.returncode == 2 and "cannot write it" in err and err.count("\n") == 1
    assert target.read_text("utf-8") == "precious" and os.listdir(target.parent) == ["out"]


@linux_only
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
    assert target.read_text("utf-8") == "precious" and os.listdir(target.parent) == ["out"]


@pytest.mark.parametrize("name", ["r.xls", "r.png", "r.PDF.gz", "r.cnf", "r.zip"])
def test_a_name_that_promises_another_format_is_refused(cli, write, name):
    for command in ("solve", "extend"):
        ran = cli(command, write(UNIQUE), "-o", name)
        assert ran.code == 2 and "it can be pls, grid" in ran.err and not os.path.exists(name)


def test_names_choose_the_format(cli, write):
    path = write(UNIQUE)
    assert cli("solve", path, "-o", "r.tsv").code == cli("solve", path, "-o", "r.csv.gz").code == 0
    assert Path("r.tsv").read_text("utf-8").startswith("0\t1\t2\n")
    assert gzip.decompress(Path("r.csv.gz").read_bytes()).startswith(b"0,1,2\n")
    cli("export", path, "--cnf", "-o", "r.cnf.gz")
    assert b"p cnf" in gzip.decompress(Path("r.cnf.gz").read_bytes())
    cli("count", path, "-o", "r.json")
    assert json.loads(Path("r.json").read_text("utf-8"))["count"] == 1
    for words in (["count", path], ["export", path, "--cnf"]):
        assert cli(*words, "-o", "r.xlsx").code == 2
    assert cli("export", path, "-o", "a.cnf").code == 0 and "p cnf" in Path("a.cnf").read_text("utf-8")


@pytest.mark.parametrize(
    ("suffix", "start"), [("xlsx", b"PK"), ("md", b"| "), ("tex", b"\\begin"), ("qcp", b"order")]
)
def test_an_extension_means_the_same_on_every_command(cli, write, suffix, start):
    path = write(UNIQUE)
    for words in (["solve", path], ["extend", path], ["convert", path], ["generate", "square", "--order", 3]):
        assert cli(*words, "-o", f"r.{suffix}").code == 0 and Path(f"r.{suffix}").read_bytes().startswith(
            start
        )
        assert qcpmodel.read(f"r.{suffix}").order == 3


def test_a_picture_draws_or_states_every_constraint():
    rules = [c.Compare((1, 1), "<", (1, 2)), c.Compare((3, 1), ">", (2, 1)), c.Compare((1, 1), "<", (4, 4))]
    rules += [c.Symmetric(), c.Boxes(2, 2), c.Regions(["abab", "cdcd", "abab", "cdcd"])]
    texts = ElementTree.fromstring(convert(Problem([[None] * 4] * 4, constraints=rules), "svg")).findall(
        "{*}text"
    )
    signs = [(text.text, text.get("transform")) for text in texts if text.get("transform")]
    assert signs == [("<", "rotate(0 36 20)"), (">", "rotate(270 20 68)")]
    written = [text.text for text in texts]
    assert {"cell (1, 1) < cell (4, 4)", "symmetric"} <= set(written) and written.count("a") == 4
