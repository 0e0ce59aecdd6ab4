import gzip
import shutil
from functools import cache
from itertools import count
from pathlib import Path
from random import Random

import layers
import numpy as np
import pairs
import pytest
import soak_rules
import tables
from checker import clauses_in, first_bad_step, refutes
from conftest import IMPOSSIBLE, INSTANCES, ROOT, UNIQUE, cases, needs
from dratify import check_proof, parse_dimacs
from processes import end, eventually, run_program, start
from pysat.solvers import Minisat22

import qcpmodel
from qcpmodel import Problem, constraints as c
from qcpmodel.encode.symmetry import has_symmetry_to_break
from qcpmodel.model.problem import instance_of
from qcpmodel.runtime.search_log import SearchLog
from qcpmodel.solvers import tuning
from qcpmodel.solvers.proofs.formula import any_completion, cheaper_completion, further_completion
from qcpmodel.solvers.proofs.hall import cook_proof, crowded_seats
from qcpmodel.solvers.proofs.symmetry import symmetry_lemmas

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

QG5 = "order {}\nidempotent\nidentity ((b*a)*b)*b = a\n"
QG5_AS_A_RULE = (
    "order {}\nidempotent\nfor a in symbols, b in symbols: require cell(cell(cell(b, a), b), b) = a\n"
)
EULER = "order 6\nmates 1\n"


def written(name="p.drat"):
    return Path(name + ".cnf").read_text("utf-8"), Path(name).read_text("utf-8")


def passes_dratify(formula, proof):
    return check_proof(parse_dimacs(formula), proof).ok


def cut_short(proof):
    steps = proof.splitlines()
    return "\n".join([*steps[: len(steps) // 4], "0"])


def is_satisfiable(clauses):
    with Minisat22(bootstrap_with=clauses) as solver:
        return solver.solve()


def text_of(pieces):
    return b"".join(pieces).decode()


def has_checked_violation(problem):
    formula = any_completion(instance_of(problem))
    if (seats := crowded_seats(formula)) is not None:
        assert refutes(text_of(formula.text()), text_of(cook_proof(formula, seats)))
    return seats is not None


@cache
def hard_refutation():
    """A hard square gets wrong givens until it has no completion, and that must take a tree to show."""
    for seed in count():
        random = Random(seed)
        grid = qcpmodel.generate("qwh", 33, holes=365, balanced=True, seed=seed).givens + 1
        while True:
            row, column, symbol = (random.randrange(33) for _ in range(3))
            if not grid[row, column] and symbol + 1 not in [*grid[row], *grid[:, column]]:
                grid[row, column] = symbol + 1
                problem = Problem(np.where(grid, grid, None), symbols=range(1, 34))
                if (result := qcpmodel.solve(problem, solver="lookahead", threads=1)).status == "unsat":
                    break
        if 30 < result.stats.get("nodes", 0) < 100:
            return qcpmodel.convert(problem, "pls")


@pytest.mark.parametrize("solver", ["auto", "lookahead", "pysat"])
def test_a_proof_is_about_the_exported_formula(cli, write, solver):
    for text in IMPOSSIBLE, (INSTANCES / "qcp-10-40.pls").read_text("utf-8"):
        assert cli("solve", path := write(text), "--proof", "p.drat", "--solver", solver).code == 20
        formula, proof = written()
        assert formula == cli("export", path, "--cnf").out and passes_dratify(formula, proof)


@pytest.mark.parametrize(
    ("solver", "threads", "longest_slice"), [("auto", 1, 1.0), ("lookahead", 1, 1e-9), ("lookahead", 3, 1e-4)]
)
def test_look_ahead_logs_its_own_refutation(cli, write, monkeypatch, solver, threads, longest_slice):
    monkeypatch.setattr("qcpmodel.solvers.frontier.SUBTREE_SLICE", tuning.Ramp(longest_slice, longest_slice))
    monkeypatch.setattr("qcpmodel.solvers.proofs.steps.write_refutation", None)
    options = "--solver", solver, "--threads", threads
    assert cli("solve", write(hard_refutation()), "--proof", "p.drat", *options).code == 20
    formula, proof = written()
    assert passes_dratify(formula, proof) and not passes_dratify(formula, cut_short(proof))


def test_a_count_of_none_is_proved_by_look_ahead_too(cli, write, monkeypatch):
    monkeypatch.setattr("qcpmodel.solvers.proofs.steps.write_refutation", None)
    assert cli("count", write(hard_refutation()), "--proof", "p.drat").out == "0\n"
    assert passes_dratify(*written())


def test_a_log_that_another_engine_outruns_is_dropped(cli, write, monkeypatch):
    """The log is never told of its last subtree, as if clause learning had been quicker."""
    monkeypatch.setattr(SearchLog, "note", lambda log, *_: log.file.write(b"1 0\n-1 0\n"))
    assert cli("solve", write(hard_refutation()), "--proof", "p.drat").code == 20
    assert passes_dratify(*written())


@pytest.mark.parametrize(
    "text",
    [
        "order 13\ncell (1, 1..8) in {1, 2, 3, 4, 5, 6, 7}",
        "order 13\ncell (1..8, 1..6) != 1",
        "order 12\nboxes 3 x 4\ncell (1..2, 1..4) in {1, 2, 3, 4, 5, 6, 7}",
        "table\nheight 9\nwidth 3\nsymbols A B C D E F G H I\neach column has each symbol 1\n"
        "cell (1..7, 2) not in {A, B, C}",
        # Only propagation through the rule crowds these.
        "order 13\ncell (2, 2) = 8\nfor c in 1..8: require cell(1, c) < cell(2, 2)",
    ],
)
def test_hall_violations_need_no_search(cli, write, monkeypatch, text):
    monkeypatch.setattr("qcpmodel.solvers.proofs.steps.in_child", None)
    assert cli("solve", write(text, "crowded.qcp"), "--proof", "p.drat").code == 20
    formula, proof = written()
    assert passes_dratify(formula, proof) and not passes_dratify(formula, cut_short(proof))


@pytest.mark.parametrize("text", [QG5.format(6), QG5.format(9), QG5_AS_A_RULE.format(6)])
def test_symmetry_is_justified_only_in_a_dsr_proof(cli, write, text):
    assert cli("solve", path := write(text, "law.qcp"), "--proof", "p.dsr").code == 20
    formula, proof = written("p.dsr")
    assert formula == cli("export", path, "--cnf").out and refutes(formula, proof)
    first, *rest = proof.splitlines()
    without_witness = "\n".join([f"{first.split()[0]} 0", *rest])
    wrong_witness = "\n".join([" ".join([*first.split()[:20], "0"]), *rest])
    assert not refutes(formula, without_witness) and not refutes(formula, wrong_witness)
    if "order 6" in text:
        assert cli("solve", path, "--proof", "p.drat").code == 20 and passes_dratify(*written())


SYMMETRIC = [
    "order 5; diagonal",
    "order 4; row-complete",
    "order 4; column-complete",
    "order 5; symmetric",
    "order 4; mates 2",
    "order 4; mates 1; cell (2, 2) = 1",
    "order 4; height 2; mates 1",
    "order 4; width 3; mates 1",
    "order 4; height 3; column-complete",
    "order 5; idempotent; identity (a*b)*a = b",
    "order 4; identity a*b = b*a; identity (a*b)*c != a*(b*c)",
    "order 4; identity (a*b)*c = a*(b*c); mates 1",
]


@pytest.mark.parametrize("statements", SYMMETRIC)
def test_the_steps_for_symmetry_are_those_of_the_search_and_of_the_export(write, statements):
    problem = qcpmodel.read(write(statements.replace("; ", "\n"), "symmetric.qcp"))
    formula, known = any_completion(instance_of(problem)), []
    steps = text_of(symmetry_lemmas(formula, known))
    assert known and first_bad_step(text_of(formula.text()), steps) is None
    with pytest.warns(UserWarning, match="completions are lost"):
        broken = qcpmodel.export(problem, "cnf", break_symmetry=True)
    units = {clause[0] for clause in clauses_in(broken) if len(clause) == 1}
    clauses = [*formula.exported, *([literal] for literal in known)]
    assert set(known) <= units and not is_satisfiable([*clauses, [-literal for literal in units]])
    assert is_satisfiable(clauses) == (qcpmodel.solve(problem).status == "sat")


def test_a_formula_that_is_not_symmetric_as_written_gets_no_such_steps():
    """Above order 24, a line has a chain of auxiliaries, which fixes an order of its triples."""
    instance = instance_of(Problem.empty(25, constraints=[c.Diagonal()]))
    assert has_symmetry_to_break(instance) and not list(symmetry_lemmas(any_completion(instance), []))


@pytest.mark.parametrize(("name", "total"), [("sudoku", 1), ("kenken", 1), ("router", 12)])
def test_a_count_is_a_refutation_of_any_further_completion(cli, name, total):
    ran = cli("count", path := ROOT / "models" / f"{name}.qcp", "--proof", "p.drat", "--limit", 20)
    formula, proof = written()
    assert (ran.code, ran.out) == (0, f"{total}\n") and passes_dratify(formula, proof)
    exported, clauses = clauses_in(cli("export", path, "--cnf").out), clauses_in(formula)
    assert clauses[:-total] == exported and f"c the first {len(exported)} clauses" in formula
    assert is_satisfiable(clauses[:-1])
    assert not passes_dratify(formula[: formula.rindex("\n-")] + "\n1 -1 0\n", proof)


@pytest.mark.parametrize(("name", "cost"), [("rota_wishes", -6), ("shifts", 3)])
def test_an_optimum_is_a_refutation_of_any_cheaper_completion(cli, name, cost):
    path = ROOT / "models" / f"{name}.qcp"
    assert cli("solve", path, "--proof", "p.drat").code == 0
    formula, proof = written()
    assert f"costs less than {cost}\n" in formula and passes_dratify(formula, proof)
    exported = cli("export", path, "--cnf").out
    assert clauses_in(formula)[: len(clauses_in(exported))] == clauses_in(exported)
    assert not passes_dratify(exported, proof)


@pytest.mark.soak
def test_what_is_added_denies_just_the_answer(tmp_path):
    """Against brute force, on squares, tables and layers with random rules and wishes."""
    makers = soak_rules.random_case, tables.random_case, lambda random: layers.random_case(random, tmp_path)
    priced = 0
    for number in range(cases(360)):
        case = makers[number % 3](random := Random(number))
        instance = instance_of(case.problem)
        listed = list(qcpmodel.completions(case.problem, 40))
        known = [[each.square, *each.mates, *each.layers.values()] for each in listed]
        for some in known, known[1:]:
            formula = further_completion(instance, some)
            assert is_satisfiable(clauses_in(text_of(formula.text()))) == (len(some) < len(case.costs))
        if listed and instance.objective:
            best = qcpmodel.solve(case.problem, threads=1)
            for each in random.choice(listed), best:
                formula = cheaper_completion(instance, [each.square, *each.mates, *each.layers.values()])
                is_dearer = each.cost > float(min(case.costs.values())) + 1e-7
                assert is_satisfiable(clauses_in(text_of(formula.text()))) == is_dearer, number
                priced += is_dearer
    assert priced > 5


@pytest.mark.soak
def test_every_lemma_is_justified_under_any_rules():
    lemmas = 0
    for number in range(cases(400)):
        random = Random(number)
        problem, _, _ = pairs.random_case(random, random.choice(pairs.PAIRS))
        holes = np.full(problem.givens.shape, None)
        symmetric = Problem(holes, symbols=problem.symbols, constraints=problem.constraints)
        # Some cells of the first row or of the diagonal share two symbols.
        few, slope = random.sample(problem.symbols, 2), random.choice([0, 0, 1])
        narrow = [c.CellIn((1 + slope * at, 1 + at), few) for at in range(min(3, *holes.shape))]
        for each in problem, Problem(symmetric, constraints=[*problem.constraints, *narrow]):
            lemmas += has_checked_violation(each)
        if problem.order <= 5 and has_symmetry_to_break(instance_of(symmetric)):
            formula = any_completion(instance_of(symmetric))
            steps = text_of(symmetry_lemmas(formula, []))
            assert first_bad_step(text_of(formula.text()), steps) is None, number
    assert lemmas > 10


@pytest.mark.soak
def test_hall_violations_are_justified_under_any_quotas():
    lemmas = 0
    for number in range(cases(800)):
        random, symbols = Random(number), "ABCDEF"
        height, width = random.randint(3, 7), random.randint(3, 7)
        lines = [f"row {at + 1}" for at in range(height)] + [f"column {at + 1}" for at in range(width)]
        quotas = ["0..1"] * 8 + ["1", "1", "1..2", "0..3"]
        rules = [f"{line} has {symbol} {random.choice(quotas)}" for line in lines for symbol in symbols]
        for i, j in np.ndindex(height, width):
            rules.append(c.CellIn((i + 1, j + 1), random.sample(symbols, random.randint(2, 5))))
        problem = Problem(
            np.full((height, width), None), symbols=list(symbols), constraints=["table", *rules]
        )
        lemmas += has_checked_violation(problem)
    assert lemmas > 30


@pytest.mark.parametrize(
    ("words", "text", "code", "reason"),
    [
        ("solve", UNIQUE, 0, "there is a completion"),
        ("count", "order 5", 30, "at most 1,000"),
        ("count --limit 2", "order 4", 30, "has not come to its end"),
        ("solve --time-limit 1", EULER, 30, "time ran out; with a name that ends in .dsr"),
        (
            "solve --time-limit 0.5",
            (ROOT / "models/intercalates.qcp").read_text("utf-8").replace("r 9", "r 12"),
            0,
            "its end",
        ),
        (
            "solve",
            "order 33\nidentity (a*b)*c = a*(b*c)\ncell (1, 1..2) = 1",
            30,
            "limit",
        ),
    ],
)
def test_without_a_proof_it_says_why_and_leaves_the_files_alone(
    cli, write, tmp_path, words, text, code, reason
):
    path, earlier = write(text, "problem.txt"), write("earlier", "p.drat")
    ran = cli(*words.split(), path, "--proof", earlier)
    assert ran.code == code and reason in ran.err.partition("no proof was written")[2]
    assert earlier.read_text("utf-8") == "earlier" and set(tmp_path.iterdir()) == {path, earlier}


def test_a_proof_ends_before_it_fills_the_disk(cli, write, tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)
    monkeypatch.setattr("shutil.disk_usage", lambda _: usage._replace(free=1000))
    ran = cli("solve", path := write(EULER, "euler.qcp"), "--proof", "p.drat")
    assert "the disk is nearly full" in ran.err and list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
def test_a_proof_streams_to_disk_and_ctrl_c_removes_it(write, tmp_path):
    process = start("solve", path := write(EULER, "euler.qcp"), "--proof", tmp_path / "p.drat")
    eventually(lambda: any(each.stat().st_size > 10**5 for each in tmp_path.glob(".p.drat*")))
    end(process, "ctrl-c")
    process.communicate()
    assert process.returncode == 130 and list(tmp_path.iterdir()) == [path]


def test_a_proof_can_be_zipped(cli, write):
    assert cli("solve", write(QG5.format(6), "law.qcp"), "--proof", "p.dsr.gz").code == 20
    assert refutes(
        Path("p.dsr.gz.cnf").read_text("utf-8"), gzip.decompress(Path("p.dsr.gz").read_bytes()).decode()
    )


@pytest.mark.parametrize("flags", ["--estimate", "--up-to isotopy", "-o p.drat.cnf"])
def test_only_a_plain_count_has_a_proof(cli, write, flags):
    assert cli("count", write(UNIQUE), "--proof", "p.drat", *flags.split()).code == 2


def test_a_formula_with_broken_symmetry_is_decoded_like_any_other(cli, write):
    with pytest.warns(UserWarning, match="completions are lost"):
        ran = cli("export", path := write("order 5\nmates 1", "pair.qcp"), "--cnf", "--break-symmetry")
    assert "completions are lost" in ran.out
    with Minisat22(bootstrap_with=clauses_in(ran.out)) as solver:
        assert solver.solve()
        model = write(" ".join(map(str, ["s SATISFIABLE\nv", *solver.get_model(), 0])), "model.txt")
    decoded = cli("decode", path, model, "--json").json
    assert decoded["square"][0] == decoded["mates"][0][0] == [1, 2, 3, 4, 5]
    with pytest.warns(UserWarning, match="none is broken"):
        plain = cli("export", write(UNIQUE), "--cnf", "--break-symmetry")
    assert plain.out == cli("export", write(UNIQUE), "--cnf").out


@needs("minizinc")
@pytest.mark.newest_minizinc
def test_minizinc_finds_only_the_reduced_pairs(cli, write):
    cli("export", write("order 4\nmates 1", "pair.qcp"), "--break-symmetry", "-o", "pair.mzn")
    assert run_program("minizinc", "--solver", "gecode", "-a", "pair.mzn").stdout.count("----------") == 2
