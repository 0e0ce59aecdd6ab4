"""What each release promised. Its folder in `tests/data/` was written with it, and never changes."""

import json
import re
import sys
import sysconfig
from itertools import permutations
from pathlib import Path

import interface
import pytest
from conftest import IMPOSSIBLE, ROOT, UNIQUE, needs
from processes import run_program

import qcpmodel
from qcpmodel import Problem
from qcpmodel.constraints.syntax import STATEMENTS
from qcpmodel.formats.tables.label_lists import label_list

DATA = ROOT / "tests" / "data"
RELEASED = {
    path.parent.name: json.loads(path.read_text("utf-8")) for path in sorted(DATA.glob("*/interface.json"))
}
# What each release read in its files.
CONTENTS = {
    f"{path.parent.name}/{name}": content
    for path in sorted(DATA.glob("*/contents.json"))
    for name, content in json.loads(path.read_text("utf-8")).items()
}
POSITIONAL = "POSITIONAL_OR_KEYWORD"
SETTINGS = {
    **{"solver": "csp", "seed": 1, "threads": 1, "time_limit": 60, "lp_percent": 10, "interleave": 2},
    **{"cutoff": 5, "cutoff_step": 1, "max_restarts": 9, "symbol_view": True, "rounding": "packing"},
    **{"propagation": "alldifferent", "branching": "first-fail", "trials": 2},
}
RESULT_KEYS = {"status", "square", "solver", "seed", "seconds", "stats"}

_ = None
PLAIN = Problem([[0, _, _], [_, _, 0], [2, _, _]], symbols=range(3))
LABELLED = Problem(
    [["50 kg", _, _], [_, _, "=x"], [_, _, _]],
    symbols=["none", "50 kg", "=x"],
    rows=["Mon", "#2", "3 May"],
    columns=["a,b", 7, "007"],
)


def promised(part):
    return [
        pytest.param(name, then, id=f"{release}-{name}")
        for release, parts in RELEASED.items()
        for name, then in parts[part].items()
    ]


def recorded(name):
    """The entries of each release's file of this name."""
    return [
        pytest.param(path.parent, key, value, id=f"{path.parent.name}-{key}")
        for path in sorted(DATA.glob(f"*/{name}"))
        for key, value in json.loads(path.read_text("utf-8")).items()
    ]


def stored(pattern):
    return [pytest.param(path, id=f"{path.parent.name}-{path.name}") for path in sorted(DATA.glob(pattern))]


@pytest.mark.parametrize(("name", "then"), promised("functions"))
def test_signatures_only_grow(name, then):
    if name == "Status" and sys.version_info >= (3, 12):
        # The signature of an enumeration is Python's own, and changes with its version.
        assert [qcpmodel.Status(each) for each in ("sat", "unsat", "unknown")] == list(qcpmodel.Status)
        return
    now = interface.parameters(interface.functions()[name])
    positional = [each[0] for each in then if each[1] == POSITIONAL]
    assert [each[0] for each in now if each[1] == POSITIONAL][: len(positional)] == positional
    defaults = {each[0]: each[2] for each in now if not each[1].startswith("VAR")}
    for keyword, kind, default in then:
        assert kind.startswith("VAR") or default in (None, defaults[keyword]), keyword
    assert {each[0] for each in then} >= {keyword for keyword in defaults if defaults[keyword] is None}


def test_every_setting_is_still_a_keyword():
    assert qcpmodel.solve(PLAIN, **SETTINGS).seed == 1
    assert qcpmodel.count(PLAIN, **SETTINGS).count == len(list(qcpmodel.completions(PLAIN, **SETTINGS))) == 1
    assert qcpmodel.explain(PLAIN, **SETTINGS).status == "sat"
    assert qcpmodel.extend(PLAIN, **SETTINGS).empty == 0
    assert qcpmodel.check(PLAIN, ["csp"], **SETTINGS).agree


@pytest.mark.parametrize("release", RELEASED)
def test_returned_objects_keep_their_members(release):
    returned = interface.returned()
    for name, members in RELEASED[release]["members"].items():
        assert set(members) <= set(interface.members(returned[name])), name
    assert issubclass(qcpmodel.InputError, ValueError) and issubclass(qcpmodel.SolverError, RuntimeError)


@pytest.mark.parametrize(("name", "then"), promised("commands"))
def test_commands_keep_their_flags(name, then):
    now = interface.programs()[name]
    assert now["arguments"][: len(then["arguments"])] == then["arguments"] and now["required"] <= then.get(
        "required", len(then["arguments"])
    )
    for flag, old in then["flags"].items():
        new = now["flags"][flag]
        assert (new["takes_value"], new["default"]) == (old["takes_value"], old["default"]), flag
        assert set(old["choices"]) <= set(new["choices"]), flag


@pytest.mark.parametrize(
    ("words", "code", "keys"),
    [
        ("solve yes", 0, {"file", *RESULT_KEYS}),
        ("solve no", 20, {"file", *RESULT_KEYS}),
        ("solve no --solver walk", 30, {"file", *RESULT_KEYS}),
        ("solve pair", 0, {"file", "mates", *RESULT_KEYS}),
        ("decode no unsat", 20, {"file", *RESULT_KEYS}),
        ("verify yes no", 20, {"valid", "faults"}),
        ("count no", 0, {"file", "count", "exact", "seconds"}),
        ("check yes --solvers csp,hybrid", 0, {"file", "agree", "solvers", "results", "errors"}),
        ("explain no", 0, {"status", "givens", "rules", "reason", "minimal"}),
        ("extend no", 0, {"file", "square", "empty", "bound", "optimal", "method", "seed", "seconds"}),
        ("solvers", 0, {"name", "available", "install", "proves_infeasibility", "enumerates"}),
        ("solvers", 0, {"all_constraints"}),
        ("solve pair", 0, {"how"}),
        ("solve priced", 0, {"file", "cost", "bound", "optimal", *RESULT_KEYS}),
        ("verify priced full", 0, {"valid", "faults", "cost"}),
        ("verify lines full", 20, {"file", "valid", "faults"}),
        ("explain lines", 0, {"file", "status", "givens", "rules", "reason", "minimal"}),
        ("count yes --estimate", 0, {"file", "count", "exact", "estimate_log10", "low_log10", "high_log10"}),
        ("solve priced", 0, {"broken"}),
        ("explain no", 0, {"statements"}),
        ("solve yes --uniform", 0, {"file", "uniform", *RESULT_KEYS}),
        ("candidates yes", 0, {"file", "candidates", "undecided", "exact", "level", "seconds"}),
        ("classify full", 0, {"file", "class", "canonical", "symmetries", "intercalates", "transversals"}),
        ("design round-robin --teams 3", 0, {"kind", "square", "seed", "balance", "fixtures", "byes"}),
        ("design graeco --treatments 3", 0, {"kind", "square", "mates", "seed", "balance"}),
    ],
)
def test_exit_codes_and_json_keys(cli, write, words, code, keys):
    files = {"yes": UNIQUE, "no": IMPOSSIBLE, "pair": "order 3\nmates 1", "unsat": "UNSAT"}
    files |= {"priced": "order 2\ncost (1, 1) 1 5", "full": "1 2\n2 1", "lines": "1.....1..3.....4\n" * 2}
    for name, text in files.items():
        write(text, name)
    ran = cli(*words.split(), "--json")
    printed = json.loads(ran.out.splitlines()[0])
    assert ran.code == code and keys <= set(printed)
    assert "stats" not in keys or {"backtracks", "restarts", "lp_solves"} <= set(printed["stats"])


def key_paths(value):
    """Which statistics there are depends on the engine that wins."""
    if isinstance(value, list):
        return set().union(*map(key_paths, value))
    items = value.items() if isinstance(value, dict) else ()
    return {(key, *rest) for key, own in items for rest in [(), *(key_paths(own) if key != "stats" else ())]}


@pytest.mark.parametrize(("folder", "words", "then"), recorded("printed.json"))
def test_nested_json_keys_stay(cli, monkeypatch, folder, words, then):
    monkeypatch.chdir(folder)
    ran = cli(*words.split(), "--json")
    assert ran.code == then["code"]
    assert key_paths(then["json"]) <= key_paths(json.loads(ran.out.splitlines()[0]))


@pytest.mark.parametrize(("folder", "text", "labels"), recorded("lists.json"))
def test_lists_of_names_keep_their_meaning(folder, text, labels):
    assert label_list(text) == labels


@pytest.mark.parametrize("path", stored("0.1/*.problem.*"))
def test_stored_problems_open_whole(path):
    expected, problem = {"plain": PLAIN, "labelled": LABELLED}[path.name.split(".")[0]], qcpmodel.read(path)
    assert problem.givens.tolist() == expected.givens.tolist()
    assert problem == expected or path.suffix in (".pls", ".dzn", ".triples", ".col")


@pytest.mark.parametrize("path", stored("*/*.answer.*"))
def test_stored_completions_verify(cli, path):
    assert cli("verify", path.with_name(path.name.split(".")[0] + ".qcp"), path).code == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", CONTENTS)
def test_stored_files_hold_what_they_held(name):
    def content(problem):
        labels = {kind: list(getattr(problem, kind)) for kind in ("symbols", "rows", "columns")}
        return {"grid": problem.grid, **labels, "rules": [each.statement() for each in problem.constraints]}

    assert list(map(content, qcpmodel.read_all(DATA / name))) == CONTENTS[name]


def test_stored_specs_have_every_statement_and_mean_the_same():
    counts = {"totals": 11, "pair": 48, "complete": 48, "algebra": 1, "orthogonal": 24, "rules": 3}
    for name, known in counts.items():
        for suffix in (".qcp", ".problem.qcp"):
            assert qcpmodel.count(DATA / "0.2" / (name + suffix)).count == known, name
    assert qcpmodel.solve(DATA / "0.2" / "totals.qcp").cost == 8.5
    starts = {
        line.split()[0] for path in DATA.glob("0.[24]/*.qcp") for line in path.read_text("utf-8").splitlines()
    }
    assert {each.keyword for each in STATEMENTS.values()} <= starts


@pytest.mark.parametrize("name", ["replanned.qcp", "replanned.problem.qcp"])
def test_stored_tables_mean_the_same(name):
    assert (qcpmodel.count(DATA / "0.4" / name).count, qcpmodel.solve(DATA / "0.4" / name).cost) == (15, 8)


@pytest.mark.parametrize("name", ["layers.qcp", "layers.problem.qcp"])
def test_stored_layers_mean_the_same(name):
    """Each of the 12 squares has 2 mates with that given, and 3 transversals."""
    assert qcpmodel.count(DATA / "0.4" / name).count == 72
    assert qcpmodel.verify(DATA / "0.4" / name, DATA / "0.4" / "layers.csv")


def test_stored_rules_mean_the_same():
    """Against a count by plain loops."""
    rows = list(permutations(range(1, 5)))
    squares = (
        each for each in permutations(rows, 4) if all(len({*line}) == 4 for line in zip(*each, strict=True))
    )
    kept = [
        square
        for square in squares
        if square[0][0] == 2
        and square[0].index(4) < square[1].index(4)
        and all({*row[:2]} != {3, 4} for row in square[:3])
    ]
    cheapest = min(2 * (square[3][3] != 1) + square[2][0] + square[2][1] for square in kept)
    for name in ("language.qcp", "language.problem.qcp", "language.page.qcp"):
        assert qcpmodel.count(DATA / "0.3" / name).count == len(kept)
        assert qcpmodel.solve(DATA / "0.3" / name).cost == cheapest


@pytest.mark.parametrize("name", ["sudoku", "three"])
def test_stored_puzzles_fit_their_answers(cli, name):
    ran = cli("verify", DATA / "0.2" / f"{name}.many.line", DATA / "0.2" / f"{name}.key.line")
    assert (ran.code, ran.out.count("a valid completion")) == (0, 3)


def test_stored_flatzinc_means_the_same():
    """Gecode finds three solutions of library.mzn."""
    assert qcpmodel.count(DATA / "0.3" / "library.fzn").count == 3


@needs("minizinc")
def test_a_stored_export_to_minizinc_reads_back_with_its_symbols():
    problem, spec = (qcpmodel.read(DATA / "0.3" / name) for name in ("labelled.export.mzn", "labelled.qcp"))
    assert problem.symbols == spec.symbols
    assert (qcpmodel.count(problem).count, qcpmodel.solve(problem).cost) == (48, 1)


@needs("minizinc")
def test_a_stored_registration_still_finds_the_program_and_its_library(write):
    places = {"SCRIPTS": sysconfig.get_path("scripts"), "PACKAGE": str(Path(qcpmodel.__file__).parent)}
    text = re.sub(
        "|".join(places), lambda found: places[found[0]], (DATA / "0.3/qcpmodel.msc").read_text("utf-8")
    )
    ran = run_program("minizinc", "--solver", write(text, "old.msc"), "-a", DATA / "0.3" / "library.mzn")
    assert ran.stdout.count("----------") == 3


def test_a_fixture_list_keeps_its_columns(cli):
    printed = cli("design", "round-robin", "--teams", "Ash,Elm,Fir", "--to", "csv").out
    assert printed.split()[0] == (DATA / "0.3" / "league.csv").read_text("utf-8").split()[0]


@pytest.mark.parametrize("release", ["0.2", "0.3"])
def test_stored_records_resume(cli, write, release):
    records = (DATA / release / "phase.format1.jsonl").read_text("utf-8")
    words = ["--orders", 4, "--points", 0.3, "--runs", 2, "--jobs", 1, "-o", write(records, "r.jsonl")]
    assert cli("experiment", "phase", *words).code == 0 and Path("r.jsonl").read_text("utf-8") == records


@pytest.mark.parametrize(
    ("kind", "keys"),
    [
        ("graeco", {"per_row", "per_column", "pairs"}),
        ("williams", {"carry_over"}),
        ("youden", {"concurrence"}),
    ],
)
def test_designs_keep_their_keys_and_columns(cli, kind, keys):
    words = ["design", kind, "--treatments", 4, "--rows", 4]
    assert keys <= set(cli(*words, "--json").json["balance"])
    assert cli(*words, "--to", "csv").out.startswith("plot,replicate,row,column,treatment")


@pytest.mark.filterwarnings("ignore:a CNF leaves the costs out")
@pytest.mark.parametrize("path", stored("*/*.cnf"))
def test_formulas_keep_their_numbering(cli, path):
    name, *flags = path.stem.split("+")
    spec, flags = path.with_name(f"{name}.qcp"), [f"--{flag}" for flag in flags]

    def numbering(text):
        return re.findall(r"^c map .*|^p cnf [0-9]+", text, re.M)

    assert numbering(cli("export", spec, "--cnf", *flags).out) == numbering(path.read_text("utf-8"))
    assert cli("decode", spec, path.with_suffix(".model"), *flags).code == 0


def test_a_weighted_formula_keeps_its_numbering(cli):
    spec, formula = DATA / "0.3" / "language.qcp", DATA / "0.3" / "language.wcnf"
    texts = cli("export", spec, "--wcnf").out, formula.read_text("utf-8")
    now, then = (re.findall(r"^(?:c map|[0-9]).*", text, re.M) for text in texts)
    assert now == then and cli("decode", spec, f"{formula}.model").code == 0
