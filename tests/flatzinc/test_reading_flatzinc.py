"""FlatZinc that is written here, so that no MiniZinc is needed."""

import itertools
import pickle

import pytest
from conftest import CPSAT_OR_MIP, cases, needs
from flat_models import Writer, assert_like_gecode

import qcpmodel
from qcpmodel import InputError, SolverError, constraints as c
from qcpmodel.cli.fzn import program
from qcpmodel.cli.main import run
from qcpmodel.flatzinc import checking, predicates
from qcpmodel.flatzinc.definitions import DEEPEST
from qcpmodel.flatzinc.items import items_by_grammar, items_by_line
from qcpmodel.flatzinc.parsing import parse_flatzinc


def square(extra="", goal="satisfy", declared="", cells="abcdefghi"):
    lines = [cells[at : at + 3] for at in (0, 3, 6)] + [cells[at::3] for at in range(3)]
    return (
        "".join(f"var 1..3: {name};\n" for name in dict.fromkeys(cells) if name.isalpha())
        + f"{declared}array [1..9] of var int: x:: output_array([1..3,1..3]) = [{','.join(cells)}];\n"
        + "".join(f"constraint fzn_all_different_int([{','.join(line)}]);\n" for line in lines)
        + f"{extra}solve  {goal};\n"
    )


def hidden(clause, note=""):
    """`both` says that y is a, and that it is below b."""
    calls = ["int_eq_reif(y,a,equal)", "int_lt_reif(y,b,below)", "array_bool_and([equal,below],both)", clause]
    declared = f"var int: y{note};\nvar bool: equal;\nvar bool: below;\nvar bool: both;\n"
    return "".join(f"constraint {call};\n" for call in calls), "satisfy", declared


@pytest.fixture
def fzn(capfd, write):
    def call(text, *flags):
        code = run([*map(str, flags), str(write(text, "m.fzn"))], program, "fzn-qcpmodel")
        return code, *capfd.readouterr()

    return call


@needs("fzn-gecode")
@pytest.mark.soak
@pytest.mark.parametrize("first", range(0, cases(600), 50))
def test_random_models_have_gecodes_solutions(fzn, write, tmp_path, first):
    solved = 0
    for seed in range(first, first + 50):
        text = Writer(seed).text()
        code, out, err = fzn(text, "-a")
        assert code == 0, (seed, err)
        solved += bool(assert_like_gecode(out, tmp_path / "m.fzn", text))
    assert solved > 15


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("first", [1000, 1025])
def test_a_model_written_as_a_spec_means_the_same(write, first):
    for seed in range(first, first + 25):
        problem = qcpmodel.read(write(Writer(seed).text()))
        again = qcpmodel.read(write(qcpmodel.convert(problem, "spec"), "again.qcp"))
        own, other = (sorted(each.square for each in qcpmodel.completions(one)) for one in (problem, again))
        assert (own, qcpmodel.solve(problem).cost) == (other, qcpmodel.solve(again).cost), seed


def test_both_readers_find_the_same_items():
    texts = [Writer(seed).text().replace(", ", ",") for seed in range(30)]
    for text in [*texts, square("constraint int_abs(a,b):: domain:: defines_var(b);\n", "maximize a")]:
        assert items_by_line(text) == list(items_by_grammar(text))


def test_any_layout_is_read(write):
    text = square(
        'constraint array_int_element(a, costs, y) :: mzn_path("a;b\\"") :: defines_var(y); % why\n',
        ":: seq_search([int_search([a, b], first_fail, indomain_min, complete)]) minimize y",
        "array [1 .. 3] of int: costs = [0x10, -0o7, 3,];\narray [1..1] of set of int: unused = [{1, 2}];\n"
        "var -99 .. 99: y;\n",
    )
    assert qcpmodel.solve(write(text.replace(";\n", " ;  ").replace("why", "why\n"))).cost == -7


def test_solutions_and_markers(fzn):
    more = "constraint int_le_reif(b,2,t);\n", "satisfy", "var bool: t:: output_var;\n"
    text = square(*more, cells="1bcd3fghi")
    answer = "t = true;\nx = array2d(1..3, 1..3, [1, 2, 3, 2, 3, 1, 3, 1, 2]);\n----------\n"
    assert fzn(text) == fzn(text, "-n", 1, "-f", "-i", "-p", 2, "-r", -5, "-t", 60_000) == (0, answer, "")
    assert fzn(text, "-a")[1] == fzn(text, "-n", 2)[1] == answer + "==========\n"
    assert fzn(square(), "-a", "-n", 5)[1].count("-----\n") == 5 and "==" not in fzn(square(), "-n", 5)[1]
    assert len({fzn(square(), "-r", seed)[1] for seed in range(8)}) > 1


@pytest.mark.parametrize(
    "text",
    [
        square(cells="1b1defghi"),
        square(cells="aacdefghi"),
        square("constraint int_lt(a,1);\n", declared="var 1..9: spare:: output_var;\n"),
        "constraint bool_eq(false,true);\nsolve satisfy;\n",
    ],
)
@pytest.mark.filterwarnings("ignore:.*contradicts itself")
def test_a_contradiction_is_a_verdict(fzn, write, text):
    assert fzn(text) == fzn(text, "-a") == (0, "=====UNSATISFIABLE=====\n", "")
    assert qcpmodel.count(write(text, "model.fzn")).count == 0


def test_a_model_that_the_compiler_has_solved(fzn, cli, write):
    assert fzn("var 2..2: k:: output_var;\nsolve satisfy;\n", "-a")[1] == "k = 2;\n----------\n==========\n"
    assert cli("count", "m.fzn").out == "1\n"


@pytest.mark.parametrize(
    ("text", "known"),
    [
        (square(declared="var 1..2: spare:: output_var;\n"), 24),
        (square(declared="var 1..2: unshown;\n"), 12),
        (square("constraint int_abs(y,a);\n", declared="var -3..3: y:: output_var;\n"), 24),
        # A shown variable that depends on a hidden one has each of its values once.
        (square("constraint int_abs(y,z);\n", declared="var -3..2: y;\nvar 0..9: z:: output_var;\n"), 48),
        (square("constraint int_lt(997,y);\n", declared="var -5..1000: y:: output_var;\n"), 36),
        (square().replace("constraint fzn_all_different_int([c,f,i]);\n", ""), 12),
        (square().replace("1..3: a", "1..4: a"), 24),
    ],
)
@pytest.mark.filterwarnings("ignore:.*a general solver")
def test_what_no_square_decides_gets_cells_of_its_own(fzn, write, text, known):
    code, out, _ = fzn(text, "-a")
    assert (code, len(set(out.split("----------\n")[:-1])), out.count("----------")) == (0, known, known)
    assert qcpmodel.count(write(text)).count == known
    drawn = {
        str([each.square, each.layers])
        for each in qcpmodel.completions(write(text), 20, uniform=True, seed=1)
    }
    assert len(drawn) > 5


@pytest.mark.parametrize("domain", ["1..9", "-70000..70000"])
def test_a_bound_that_only_the_objective_pins_down(write, domain):
    text = square("constraint int_lin_le([1,2,-1],[a,b,top],0);\n", "minimize top", f"var {domain}: top;\n")
    result = qcpmodel.solve(write(text))
    assert (result.cost, result.optimal) == (4, True)


def test_a_model_without_any_grid_is_solved_with_one_line_of_advice(fzn, cli):
    text = "var 1..2: a:: output_var;\nvar 1..2: b:: output_var;\nconstraint int_lt(a,b);\nsolve satisfy;\n"
    code, out, err = fzn(text)
    assert (code, out, err.count("\n")) == (0, "a = 1;\nb = 2;\n----------\n", 1)
    assert "a general solver may be faster" in err and "a general solver may" in cli("solve", "m.fzn").err


def test_statistics_tell_the_objective_and_its_bound(fzn):
    more = "constraint int_lin_eq([5,1,-1],[a,e,y],0);\n", "maximize y", "var int: y:: output_var;\n"
    last, ending = fzn(square(*more), "-s", "-i")[1].split("----------\n")[-2:]
    assert last.startswith("y = 18;\n") and last.endswith("%%%mzn-stat-end\n") and "objective=18\n" in last
    assert ending.startswith("==========\n") and "%%%mzn-stat: objectiveBound=18\n" in ending


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (square("constraint fzn_circuit([a,b,c]);\n"), "line 17: we lack the constraint fzn_circuit"),
        (
            square(*hidden("bool_clause([],[both])")),
            "line 10: y needs cells of its own, so its values may span",
        ),
        (square(*hidden("bool_clause([both,below],[])")), "y needs cells of its own"),
        (square(*hidden("bool_clause([both],[])", ":: output_var")), "y needs cells of its own"),
        (square(declared="var 0..16777216: y;\n"), "at most 16,777,216: give it bounds"),
        (square(declared="var set of 1..2: s;\n"), "s is a set variable"),
        (square(declared="var 0.0..1.5: r;\n"), "r is a float variable"),
    ],
)
def test_what_we_cannot_solve_is_refused_by_name(fzn, cli, text, cause):
    code, out, err = fzn(text)
    assert (code, out) == (2, "") and cause in err and "use a general solver" in err
    assert cause in cli("count", "m.fzn").err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (square("constraint int_ne(a,z);\n"), "line 17: 'z' is neither a number nor a name"),
        (square("constraint int_ne(a);\n"), "line 17: int_ne does not take these arguments"),
        (square("constraint int_lin_eq([1],[a,b],2);\n"), "int_lin_eq does not take"),
        (square("constraint bool_clause([a],[]);\n"), "line 17: this constraint takes Booleans"),
        (square("constraint int_ne(a b);\n"), "line 17: unexpected 'b\\);'"),
        (square("constraint int_ne([[a]],b);\n"), "cannot hold an array"),
        (square(declared="var 1..3: a;\n"), "line 10: 'a' is declared twice"),
        (square().replace("[1..9]", "[1..8]"), "does not have the size"),
        (square().replace("1..3,1..3", "1..3,1..4"), "index sets of 'x'"),
        (square(goal="minimize x"), "the objective must be"),
        (square()[:-10], "unexpected end of file"),
    ],
)
def test_faults_have_their_place(write, text, cause):
    with pytest.raises(InputError, match=cause):
        qcpmodel.read(write(text, "m.fzn"))


def test_a_wrong_translation_is_caught(fzn, write, monkeypatch):
    monkeypatch.setitem(predicates.PREDICATES, "int_lt", predicates.PREDICATES["int_ne"])
    text = square("constraint int_lt(a,b);\n", cells="ab2defghi").replace("1..3: a", "2..3: a")
    code, out, err = fzn(text)
    assert (code, out) == (1, "") and "int_lt fails in line 16 of the FlatZinc" in err
    with pytest.raises(SolverError, match="int_lt fails"):
        qcpmodel.solve(write(text))


@pytest.mark.parametrize("name", ["int_div", "int_mod", "int_pow"])
def test_signs_are_as_minizinc_has_them(write, name):
    """By MiniZinc's handbook, division rounds towards 0, and a negative power is 1 div it."""
    expected = {"int_div": [(-7, 2, -3), (7, -2, -3)], "int_mod": [(-7, 2, -1), (7, -2, 1)]}
    for left, right, result in expected.get(name, [(-1, -3, -1), (2, -1, 0), (0, 0, 1), (-2, 3, -8)]):
        rules = f"constraint int_plus(a,{left - 1},p);\nconstraint int_plus(e,{right - 1},q);\n"
        rules += f"constraint {name}(p,q,y);\nconstraint int_le(a,1);\nconstraint int_le(e,1);\n"
        text = square(rules, "minimize y", "var int: p;\nvar int: q;\nvar int: y;\n")
        assert qcpmodel.solve(write(text)).cost == result
        wrong = dict(zip("abcdefghipqy", [1, 2, 3, 3, 1, 2, 2, 3, 1, left, right, result + 1], strict=True))
        assert [name in each for each in checking.violations(parse_flatzinc(text), wrong)] == [True]


def test_a_square_without_an_array_is_found_by_its_lists(write):
    cells = [[f"v{i}{j}" if (i + j) % 3 else str((i + j) % 4 + 1) for j in range(4)] for i in range(4)]
    names = sorted((each for row in cells for each in row if each[0] == "v"), reverse=True)
    lines = itertools.chain(*zip(cells, zip(*cells, strict=True), strict=True))
    text = "".join(f"var 1..4: {name} :: output_var;\n" for name in names)
    text += "".join(f"constraint all_different_int([{','.join(line)}]);\n" for line in lines)
    problem = qcpmodel.read(write(text + "solve satisfy;\n"))
    assert (problem.grid[0], problem.holes, problem.constraints) == ([1, None, None, 4], 10, ())


def test_the_commands_take_flatzinc(cli, write):
    rules = "constraint int_lt(a,b);\nconstraint int_lt(b,c);\nconstraint int_lin_le([1,1],[d,g],9);\n"
    path = write(square(rules), "m.fzn")
    assert cli("count", path).out == "2\n" and "the square is x" in cli("solve", path).err
    assert cli("export", path, "--cnf").out.count("p cnf") == 1
    assert "require cell(1, 1) < cell(1, 2)" in cli("verify", path, write("2 1 3\n1 3 2\n3 2 1\n")).out
    explained = cli("explain", path, "--rule", "cell (1, 1) = 2", "--json").json["rules"]
    assert len(explained) == 3 and "require cell(1, 2) < cell(1, 3)" in explained
    assert "leave out --data" in cli("solve", path, "--data", path).err
    assert "its own symbols" in cli("solve", write(square(rules)), "--symbols", "3,2,1").err
    assert qcpmodel.count(pickle.loads(pickle.dumps(qcpmodel.read(path)))).count == 2


@pytest.mark.parametrize("length", [DEEPEST // 2 - 1, DEEPEST])
def test_a_long_chain_is_solved(cli, write, length):
    declared = "".join(f"var 1..9: y{at};\nvar 1..27: p{at};\n" for at in range(length + 1))
    rules = "constraint int_eq(y0,a);\n" + "".join(
        f"constraint int_times(y{at},{'abcdefghi'[at % 9]},p{at});\n"
        f"constraint array_int_element(p{at},{[1 + 5 * k % 7 for k in range(27)]},y{at + 1});\n"
        for at in range(length)
    )
    path = write(square(rules + f"constraint int_eq(p{length},1);\n", f"minimize y{length}", declared))
    ran = cli("check", path, "--solvers", f"auto,pysat,{CPSAT_OR_MIP}")
    assert ran.code == 0


def test_a_hidden_variable_gets_the_value_that_it_needs(write):
    assert qcpmodel.count(write(square(*hidden("bool_clause([both],[])")))).count == 6


def test_equal_cells_are_seen_to_be_a_mirror(write):
    assert qcpmodel.read(write(square(cells="abcbefcfi"))).constraints == (c.Symmetric(),)
    assert qcpmodel.count(write(square(cells="abcdafghi"))).count == 6


def half_reified(definition, use, shown=""):
    """`half` may be true only if a is 1 or e is 2. `other` says that b is 3."""
    declared = "var bool: p;\nvar bool: q;\nvar bool: other;\nvar 0..1: number:: var_is_introduced;\n"
    declared += f"var bool: half{shown or ':: var_is_introduced'}:: is_defined_var;\n"
    calls = ["int_eq_reif(a,1,p)", "int_eq_reif(e,2,q)", "int_eq_reif(b,3,other)", "bool2int(half,number)"]
    calls += [f"{definition}:: defines_var(half)", use]
    return square("".join(f"constraint {call};\n" for call in calls), declared=declared)


HALVES = ["bool_clause([p,q],[half])", "array_bool_or_imp([p,q],half)"]


@pytest.mark.parametrize("definition", HALVES)
@pytest.mark.parametrize("use", ["bool_clause([half,other],[])", "int_lin_le([-2,-1],[number,b],-3)"])
def test_a_half_reified_boolean_is_true_where_it_can_be(fzn, write, definition, use):
    rows = itertools.permutations(itertools.permutations((1, 2, 3)), 3)
    squares = [x for x in rows if all(len(set(column)) == 3 for column in zip(*x, strict=True))]
    expected = sum(x[0][0] == 1 or x[1][1] == 2 or x[0][1] == 3 for x in squares)
    code, out, _ = fzn(half_reified(definition, use), "-a")
    assert (code, out.count("----------")) == (0, expected)
    assert not qcpmodel.solve(write(half_reified(definition, use))).layers


@pytest.mark.parametrize("definition", HALVES)
@pytest.mark.parametrize(
    ("use", "shown"),
    [
        ("bool_clause([other],[half])", ""),
        ("bool_eq(half,other)", ""),
        ("bool_clause([half,other],[])", ":: output_var"),
    ],
)
def test_a_half_reified_boolean_that_matters_both_ways_is_not_guessed(fzn, definition, use, shown):
    code, out, _ = fzn(half_reified(definition, use, shown), "-a")
    # With `half` false, the first keeps every square. The second only says that `other` implies it.
    rows = itertools.permutations(itertools.permutations((1, 2, 3)), 3)
    squares = [x for x in rows if all(len(set(column)) == 3 for column in zip(*x, strict=True))]
    both_ways = sum((x[0][0] == 1 or x[1][1] == 2) + (x[0][1] == 3) for x in squares)
    exact = {"bool_clause([other],[half])": 12, "bool_eq(half,other)": 11}.get(use, both_ways)
    assert (code, out.count("----------")) == (0, exact)


def test_a_cube_without_index_sets_says_that_its_values_are_guessed(write):
    places = list(itertools.product(range(2), repeat=3))
    names = [f"b{i}{j}{k}" for i, j, k in places]
    text = "".join(f"var 0..1: {name};\n" for name in names)
    text += f"array [1..8] of var int: b:: output_array([1..8]) = [{','.join(names)}];\n"
    for one, other in itertools.combinations(names, 2):
        if sum(map(str.__ne__, one, other)) == 1:
            text += f"constraint int_lin_eq([1,1],[{one},{other}],1);\n"
    with pytest.warns(UserWarning, match="count from 1"):
        assert qcpmodel.count(qcpmodel.read(write(text + "solve satisfy;\n", "m.fzn"))).count == 2
