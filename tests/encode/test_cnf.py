import json
import re
from random import Random

import pytest
from conftest import IMPOSSIBLE, INSTANCES, UNIQUE, needs
from oracles import completions, is_completion, random_partial
from processes import run_program, start
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver

import qcpmodel
from qcpmodel import InputError, Problem, decode, export
from qcpmodel.encode import cnf
from qcpmodel.encode.cnf import AT_MOST_ONE, ENCODINGS

MEDIUM = INSTANCES / "qwh-20-176.pls"


def parse_strictly(text):
    """(variable map, clauses), insisting on everything that a strict parser does."""
    comments, variables, count, body = re.fullmatch(
        r"((?:c [ -~]*\n)*)p cnf (\d+) (\d+)\n(.*)", text, re.S
    ).groups()
    assert re.fullmatch(r"((-?[1-9]\d* )+0\n)+", body)
    clauses = [list(map(int, line.split()[:-1])) for line in body.splitlines()]
    assert len(clauses) == int(count)
    assert all(len(set(map(abs, clause))) == len(clause) for clause in clauses)
    assert max(abs(literal) for clause in clauses for literal in clause) == int(variables)
    entries = re.findall(r"^c map (\d+) (\d+) (\d+) (.*)$", comments, re.M)
    return {int(v): (int(r) - 1, int(c) - 1, json.loads(s)) for v, r, c, s in entries}, clauses


def squares_of(problem, **flags):
    """One for each model, on the square's variables."""
    meaning, clauses = parse_strictly(export(problem, "cnf", **flags))
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        while solver.solve():
            model = [literal for literal in solver.get_model() if abs(literal) in meaning]
            square = problem.grid
            for row, column, symbol in (meaning[literal] for literal in model if literal > 0):
                square[row][column] = symbol
            yield square
            if not model:
                return
            solver.add_clause([-literal for literal in model])


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize("amo", AT_MOST_ONE)
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_models_are_exactly_the_completions(encoding, amo, reduce):
    flags = {"encoding": encoding, "amo": amo, "reduce": reduce}
    for order, known in enumerate([1, 2, 12, 576], 1):
        assert len(list(squares_of(Problem([[None] * order] * order), **flags))) == known
    random = Random(1)
    grids = [random_partial(random, 5, 16) for _ in range(12)] + [[[0, 1], [1, 0]], [[0, -1], [-1, 1]]]
    for grid in grids:
        problem = Problem(grid, symbols=range(len(grid)))
        assert sorted(squares_of(problem, **flags)) == sorted(completions(grid))


def test_block_size_does_not_change_the_formula(monkeypatch):
    problem = qcpmodel.read(MEDIUM)
    whole = export(problem, "cnf", amo="sequential")
    monkeypatch.setattr(cnf, "LITERALS_PER_BLOCK", 7)
    assert export(problem, "cnf", amo="sequential") == whole


def test_labels_cannot_escape_their_comment():
    symbols = ["a\n1 0\n-1 0", 'p cnf "é"']
    assert len(list(squares_of(Problem([[None] * 2] * 2, symbols=symbols)))) == 2


def with_cadical(path, result):
    result.write_text(run_program("cadical", "--strict", path).stdout)


def with_minisat(path, result):
    run_program("minisat", path, result)


@needs("cadical")
@needs("minisat")
@pytest.mark.parametrize("run", [with_cadical, with_minisat])
@pytest.mark.parametrize("flags", [[], ["--encoding", "minimal", "--amo", "cardnetwork"], ["--no-reduce"]])
def test_real_solvers_round_trip(cli, write, tmp_path, run, flags):
    cases = [(INSTANCES / "qcp-15-130.pls", 0), (write("order 1\n0\n", "full"), 0), (write(IMPOSSIBLE), 20)]
    for path, code in cases:
        assert cli("export", path, "--cnf", *flags, "-o", "f.cnf").code == 0
        run("f.cnf", tmp_path / "result")
        decoded = cli("decode", path, "result", *flags, "--json")
        assert decoded.code == code
        assert code or is_completion(qcpmodel.read(path).givens.tolist(), decoded.json["square"])


def model_of(problem, **flags):
    with Solver(
        name="cadical195", bootstrap_with=parse_strictly(export(problem, "cnf", **flags))[1]
    ) as solver:
        assert solver.solve()
        return solver.get_model()


def test_bare_literals_in_any_style():
    problem = qcpmodel.read(MEDIUM)
    model = model_of(problem)
    for text in [
        str(model),
        " ".join(map(str, model)),
        "\n".join(str(lit) for lit in model if lit > 0) + " 0",
    ]:
        assert qcpmodel.verify(problem, decode(problem, text).square)


@pytest.mark.slow
def test_output_for_something_else_is_noticed(cli, write):
    problem = qcpmodel.read(MEDIUM)
    renamed = Problem(problem.givens[::-1], symbols=range(20))
    others = [
        (model_of(problem, amo="sequential"), 2),
        (model_of(problem, reduce=False), 2),
        (model_of(problem)[:-5], 2),
        (model_of(renamed), 20),
        ([abs(literal) for literal in model_of(problem)], 20),
    ]
    for model, code in others:
        ran = cli("decode", MEDIUM, write(f"s SATISFIABLE\nv {' '.join(map(str, model))} 0\n", "result"))
        assert (ran.code, ran.out) == (code, "") and "another instance or encoding" in ran.err


@pytest.mark.parametrize(
    ("output", "complaint"),
    [
        ("", "no verdict"),
        ("c hello\nsegmentation fault", "line 2"),
        ("s SATISFIABLE", "no model"),
        ("UNSAT\n1 2 0", "contradicts"),
        ("1 -1", "both true and false"),
        ("1 0\n2 0", "one model at a time"),
    ],
)
def test_broken_output_is_refused(output, complaint):
    with pytest.raises(InputError, match=complaint):
        decode([[0, 0], [0, 0]], output)


def test_undecided_output(cli, write):
    assert cli("decode", write(UNIQUE), write("INDET\n", "result")).code == 30


def test_export_needs_exactly_one_format(cli, write):
    for flags in ([], ["--cnf", "--lp"], ["--mzn", "--amo", "ladder"]):
        assert cli("export", write(UNIQUE), *flags).code == 2


def test_closed_pipe_prints_no_traceback():
    process = start("export", INSTANCES / "qwh-40-540.pls", "--cnf", "--no-reduce")
    process.stdout.readline()
    process.stdout.close()
    assert process.stderr.read() == ""
    assert process.wait() == 141


@pytest.mark.parametrize("reduce", [True, False])
@pytest.mark.parametrize(
    "rule",
    [
        "identity ((b*a)*b)*b = a",
        "identity a*(b*c) = (a*b)*c",
        "symmetric",
        "row-complete",
        "sum (1, *) (*, 2) <= 17",
        "for a in rows: require cell(a, cell(a, a)) = a or cell(a, a) != cell(1, a)",
    ],
)
def test_no_clause_has_a_variable_twice(write, rule, reduce):
    assert parse_strictly(export(write(f"order 4\n{rule}\n"), "cnf", reduce=reduce))[1]


def maxsat_outputs(text):
    """What a MaxSAT solver prints for it: with literals, and with bits."""
    with RC2(WCNF(from_string=text)) as solver:
        model, start = solver.compute(), f"c a remark\no 99\no {solver.cost}\ns OPTIMUM FOUND\nv "
    yield start + " ".join(map(str, model)) + "\n"
    yield start + "".join(str(int(literal > 0)) for literal in model) + "\n"


@pytest.mark.parametrize("seed", range(12))
def test_a_maxsat_solver_s_extension_is_decoded(cli, write, seed):
    problem = qcpmodel.generate("qcp", 5, holes=15, seed=seed)
    largest = qcpmodel.extend(problem)
    for output in maxsat_outputs(export(problem, "wcnf")):
        ran = cli("decode", write(qcpmodel.convert(problem, "pls")), write(output, "out"), "--json")
        assert sum(cell is None for row in ran.json["square"] for cell in row) == largest.empty
        assert (ran.code, ran.json["status"]) == ((20, "unsat") if largest.empty else (0, "sat"))


@pytest.mark.parametrize("rule", ["cost (1, *) 2 3\ncost (2, 2) 1 -4", "prefer cell(1, 1) > cell(2, 2) + 3"])
def test_a_maxsat_solver_s_cheapest_completion_is_decoded(write, rule):
    path = write(f"order 4\n{rule}\n")
    for output in maxsat_outputs(export(path, "wcnf")):
        assert decode(path, output).cost == qcpmodel.solve(path).cost


def test_an_extension_that_is_not_called_optimal_decides_nothing(write):
    output = next(maxsat_outputs(export(write(IMPOSSIBLE), "wcnf")))
    assert decode(write(IMPOSSIBLE), output.replace("OPTIMUM FOUND", "SATISFIABLE")).status == "unknown"
    with pytest.raises(InputError, match="variables"):
        decode(write(UNIQUE), output)
