"""Layers through the public functions and commands. The counts are from a brute force that is not ours."""

import re
from collections import Counter
from itertools import chain, combinations, pairwise

import layers
import pytest
from conftest import ROOT, cases, needs
from processes import run_program
from pysat.formula import CNF
from pysat.solvers import Solver
from tables import spec

import qcpmodel
from qcpmodel import InputError, Problem
from qcpmodel.constraints.layers import is_free_name
from qcpmodel.language.checking import BUILT_IN, FUNCTIONS

SECOND = "order 4; layer second; end"
ORTHOGONAL = "require distinct((cell(p), second(p)) for p in cells)"
APART = f"{SECOND}; for p in cells: require cell(p) != second(p)"
TRANSVERSAL = (
    "order 4; layer pick; table; symbols no yes; each row has yes 1; each column has yes 1; end; "
    "require distinct(cell(p) for p in cells if pick(p) = yes)"
)
KNOWN = [(f"{SECOND}; {ORTHOGONAL}", 6_912), (APART, 19_008), (TRANSVERSAL, 1_152)]
MIXED = (
    'rows Mon Tue Wed; symbols X Y Z; layer Staff; table; symbols Ann "Bo b" "=1+1" 0; each row has Ann 1; '
    "grid; Ann . .; . . 0; . . .; end; end; mates 1; layer room; end"
)


def recipe(title):
    return re.search(rf"\*\*{title}.*?```\n(.*?)```", (ROOT / "docs" / "specs.md").read_text("utf-8"), re.S)[
        1
    ]


@pytest.mark.parametrize(("text", "known"), [(SECOND, 331_776), *KNOWN])
def test_known_counts(write, text, known):
    assert qcpmodel.count(write(spec(text))).count == known


@pytest.mark.parametrize(("text", "known"), KNOWN)
def test_the_clauses_have_as_many_models(write, text, known):
    with Solver(
        bootstrap_with=CNF(from_string=qcpmodel.export(write(spec(text + "; reduced")), "cnf"))
    ) as solver:
        # A reduced square stands for 4! times 3! others.
        assert sum(1 for _ in solver.enum_models()) * 144 == known


@needs("minizinc")
@pytest.mark.newest_minizinc
@pytest.mark.parametrize(("text", "known"), KNOWN)
def test_minizinc_lists_as_many_and_reads_back(write, text, known):
    path = write(qcpmodel.export(write(spec(text + "; reduced")), "mzn"), "m.mzn")
    *solutions, ending = run_program("minizinc", "--solver", "gecode", "-a", path).stdout.split(
        "----------\n"
    )
    assert (len(solutions) * 144, ending) == (known, "==========\n")
    assert qcpmodel.verify(write(spec(text)), write(solutions[0], "found.txt"))
    assert qcpmodel.count(path).count * 144 == known


@pytest.mark.soak
@pytest.mark.parametrize("first", range(0, cases(160), 10))
def test_random_layers_agree_with_brute_force(tmp_path, first):
    for number in range(first, first + 10):
        layers.check_case(number, tmp_path, with_minizinc=False)


@needs("minizinc")
@pytest.mark.newest_minizinc
@pytest.mark.slow
@pytest.mark.parametrize("number", range(1000, 1012))
def test_random_layers_agree_with_minizinc(tmp_path, number):
    layers.check_case(number, tmp_path)


@pytest.mark.parametrize("order", ["p in cells", "c in columns, r in rows, p in [(r, c)]"])
def test_orthogonal_layers_get_the_engines_for_mates(order):
    rules = ["layer second", "end", ORTHOGONAL.replace("p in cells", order)]
    found = [qcpmodel.solve(Problem.empty(each, constraints=rules), time_limit=20) for each in (6, 49)]
    assert [(each.status, each.solver) for each in found] == [("unsat", "argument"), ("sat", "formula")]
    assert (found[1].mates, list(found[1].layers)) == ([], ["second"])
    cyclic = Problem([[(i + j) % 7 + 1 for j in range(7)] for i in range(7)], constraints=rules)
    assert qcpmodel.count(cyclic).count == 635 * 5040


def test_a_near_miss_is_not_taken_for_mates():
    rules = ["layer second", "end", ORTHOGONAL.replace("in cells", "in cells if p < (4, 1)"), "reduced"]
    assert qcpmodel.solve(Problem.empty(6, constraints=rules)).status == "sat"


def pairs_in(result):
    [other] = result.layers.values()
    return [list(zip(*rows, strict=True)) for rows in zip(result.square, other, strict=True)]


def test_the_room_square_is_one(write):
    rows = pairs_in(qcpmodel.solve(write(recipe("A Room square"))))
    assert sorted(tuple(sorted(pair)) for pair in chain(*rows) if any(pair)) == [
        *combinations(range(1, 9), 2)
    ]
    assert all(
        sorted(filter(None, chain(*line))) == [*range(1, 9)] for line in [*rows, *zip(*rows, strict=True)]
    )


@pytest.mark.parametrize("teams", [16, 18, 20])
def test_no_two_teams_meet_again(write, teams):
    text = recipe("Two teams").replace(" 8", f" {teams // 2}").replace("16", str(teams))
    rows = pairs_in(qcpmodel.solve(write(text), threads=1))
    assert len({frozenset(pair) for pair in chain(*rows)}) == teams**2 // 4
    assert all(len({*chain(*line)}) == teams for line in [*rows, *zip(*rows, strict=True)])


def test_the_order_and_the_lists_are_balanced(write):
    result = qcpmodel.solve(write(recipe("A counterbalanced")))
    assert list(Counter(chain(*pairs_in(result))).values()) == [2] * 16
    for grid in (result.square, result.layers["list"]):
        assert list(Counter(chain(*map(pairwise, grid))).values()) == [2] * 12


@pytest.mark.parametrize("form", ["grid", "csv", "tsv", "xlsx", "markdown", "latex", "long", "json"])
def test_what_is_written_is_verified(cli, write, form):
    path = write(spec(MIXED), "m.qcp")
    assert cli("solve", path, "--to", form, "-o", f"out.{form}").code == 0
    assert cli("verify", path, f"out.{form}").code == 0
    ran = cli("verify", path, f"out.{form}", "--rule", "require Staff(1, 1) != Ann")
    assert ran.code == 20 and "cell (Mon, 1) of layer Staff holds Ann" in ran.out


@pytest.mark.parametrize(("line", "padded"), [(r"(# layer .*)", r"\1,,"), (r"(.+)", r"\1,")])
def test_a_completion_that_a_spreadsheet_has_padded_is_verified(cli, write, line, padded):
    text = re.sub(line, padded, (ROOT / "tests/data/0.4/layers.csv").read_text("utf-8"))
    assert cli("verify", ROOT / "tests/data/0.4/layers.qcp", write(text, "padded.csv")).code == 0


def test_a_field_book_has_a_column_for_each_layer(cli, write, tmp_path):
    assert cli("solve", path := write(spec(MIXED), "m.qcp"), "--uniform", "-o", "book.csv").code == 0
    assert "treatment,treatment2,Staff,room" in (tmp_path / "book.csv").read_text("utf-8")
    assert cli("verify", path, "book.csv").code == 0


def test_the_verifier_names_the_layer_and_matches_by_name(cli, write):
    path = write(spec("order 2; layer a; symbols x y; end; layer b; table; each row has 1 2; end"), "m.qcp")
    first, a, b = "1 2\n2 1\n", "# layer a\nx y\ny x\n", "# layer B\n1 1\n1 1\n"
    assert cli("verify", path, write(first + b + a)).code == 0
    assert (
        "layer a: symbol x is repeated" in cli("verify", path, write(first + b + "# layer a\nx x\ny y\n")).out
    )
    assert "layer b: row 2 has 1 1" in cli("verify", path, write(first + a + "# layer b\n1 1\n1 2\n")).out
    assert "asks for layer a and layer b" in cli("verify", path, write(first + a + b.replace("B", "c"))).out
    assert "layer a stands twice" in cli("verify", path, write(first + a + a + b)).err
    assert "only `verify` takes" in cli("solve", write(first + a)).err


def test_a_solver_s_model_is_decoded(write):
    with Solver(bootstrap_with=CNF(from_string=qcpmodel.export(path := write(spec(MIXED)), "cnf"))) as solver:
        assert solver.solve()
        result = qcpmodel.decode(path, f"s SATISFIABLE\nv {' '.join(map(str, solver.get_model()))} 0\n")
    assert list(result.to_dict()["layers"]) == ["Staff", "room"] and result.layers["Staff"][1][2] == 0
    assert len(result.mates) == 1 and list(result.to_pandas(long=True))[3:] == ["mate1", "Staff", "room"]


def test_a_picture_has_every_layer_and_its_givens(cli, write):
    path = write(spec(MIXED))
    assert ">. . Ann .<" in cli("convert", path, "--to", "svg").out
    picture = cli("solve", path, "--to", "svg").out
    assert re.search(">[XYZ] [XYZ] Ann [XYZ]<", picture) and "Staff: each row has Ann 1" in picture


def test_each_layer_is_replanned_from_its_own_part(cli, write):
    write("1 2\n2 1\n# layer b\nx x\ny x\n", "plan.txt")
    text = 'order 2; layer b; table; symbols x y; near "plan.txt"; cell (2, 2) = y; end'
    ran = cli("solve", write(spec(text), "m.qcp"), "--near", "plan.txt", "--json")
    assert ran.json["changes"] == [{"row": 2, "column": 2, "from": "x", "to": "y", "layer": "b"}]
    assert (ran.json["cost"], ran.json["square"]) == (1, [[1, 2], [2, 1]]) and "further layers" in ran.err
    assert "but no layer c" in cli("solve", write(spec(text.replace("layer b", "layer c")), "m.qcp")).err


def test_an_explanation_keeps_just_the_layers_that_it_needs(write):
    text = "order 3; mates 1; layer a; diagonal; end; layer b; end; layer c; end; require b(1, 1) = b(1, 2)"
    explained = qcpmodel.explain(write(spec(text.replace("diagonal", "reduced"))))
    assert list(map(str, explained.rules)) == ["layer b", "require b(1, 1) = b(1, 2)"]
    short = qcpmodel.explain(
        write(spec("order 3; layer a; table; each row has 1 2; each column has 1 1; end"))
    )
    assert short.reason == "in layer a, the rows need 6 1, but the columns allow 3"


def test_an_explanation_keeps_a_layer_that_a_rule_names_in_vain(write):
    explained = qcpmodel.explain(write(spec("order 3; layer a; end; require 4 <= cell(1, 1) < a(1, 1)")))
    assert str(explained.rules[0]) == "layer a"


def test_symbols_of_two_layers_are_compared_by_label(write):
    text = "symbols A B; layer help; table; symbols none B A; end; for p in cells: require cell(p) = help(p)"
    assert all(each.square == each.layers["help"] for each in qcpmodel.completions(write(spec(text))))
    assert qcpmodel.count(write(spec(text))).count == 2


def test_no_layer_can_take_a_name_of_the_rule_language():
    assert not any(map(is_free_name, [*FUNCTIONS, *BUILT_IN])) and is_free_name("list")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("layer b; require cell(1, 1) = 1", "line 3: the file ends inside a grid, regions or a layer"),
        ("layer Cell; end", "line 2: 'Cell' has a meaning already"),
        ("layer b; end; layer B; end", "line 4: there is a layer 'B' already"),
        ("layer b; symbols x y; end", "line 2: a Latin layer of 3 rows of 3 has 3 symbols, not 2"),
        ("layer b; each row has 1 2; end", "line 3: only a table has quotas"),
        ("layer b; table; each row has 1 1; each row has 1 2; end", "line 5: row 1 has two quotas"),
        ("layer b; require cell(1, 1) = 1; end", "line 3: a layer's block takes no `require`"),
        ("layer b; layer c; end; end", "line 3: a layer's block takes no `layer`"),
        ("layer b; grid; 1 . .; . 7 .; . . .; end; end", "line 5: cell .2, 2. holds 7"),
        ("layer b; grid; 1 .; . .; end; end", "line 3: the grid of layer b has order 2"),
        ("layer b; cell (1, 1) = 9; end", "line 3: there is no symbol 9"),
        ("layer b; end; require b = 1", "line 4, column 9: `b` is a layer"),
        ("layer b; end; require b(1, 2, 3) = 1", "`b` is given 3 arguments"),
        ("layer b; end; require mate(1, 1, 1) = 1", "there is no mate"),
        ("layer second; end; require secnd(1, 1) = 1", "did you mean 'second'"),
    ],
)
def test_a_fault_has_its_place_and_cause(write, text, cause):
    with pytest.raises(InputError, match=cause):
        qcpmodel.read(write(spec(f"order 3; {text}")))


@pytest.mark.parametrize(
    "words",
    [
        ["extend"],
        ["count", "--up-to", "isotopy"],
        ["solve", "--solver", "walk"],
        ["solve", "--solver", "lookahead"],
        ["solve", "--to", "pls"],
        ["convert", "--to", "csv"],
    ],
)
def test_what_cannot_take_a_layer_says_so(cli, write, words):
    ran = cli(words[0], write(spec(TRANSVERSAL)), *words[1:])
    assert (ran.code, ran.out) == (2, "") and "layer" in ran.err
