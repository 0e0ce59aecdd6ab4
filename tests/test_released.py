"""What release 0.1 promised. `tests/data/0.1/` was written by that release, and never changes."""

import json

import interface
import pytest
from conftest import IMPOSSIBLE, ROOT, UNIQUE

import qcpmodel
from qcpmodel import Problem

STORED = ROOT / "tests" / "data" / "0.1"
RELEASED = json.loads((STORED / "interface.json").read_text())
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


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_signatures_only_grow(name):
    then, now = RELEASED["functions"][name], interface.parameters(interface.functions()[name])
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


def test_returned_objects_keep_their_members():
    for name, value in interface.returned().items():
        assert set(RELEASED["members"][name]) <= set(interface.members(value)), name
    assert issubclass(qcpmodel.InputError, ValueError) and issubclass(qcpmodel.SolverError, RuntimeError)


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_commands_keep_their_flags(name):
    then, now = RELEASED["commands"][name], interface.commands()[name]
    assert now["arguments"][: len(then["arguments"])] == then["arguments"] and now["required"] <= len(
        then["arguments"]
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
    ],
)
def test_exit_codes_and_json_keys(cli, write, words, code, keys):
    for name, text in {"yes": UNIQUE, "no": IMPOSSIBLE, "pair": "order 3\nmates 1", "unsat": "UNSAT"}.items():
        write(text, name)
    ran = cli(*words.split(), "--json")
    printed = json.loads(ran.out.splitlines()[0])
    assert ran.code == code and keys <= set(printed)
    assert "stats" not in keys or {"backtracks", "restarts", "lp_solves"} <= set(printed["stats"])


@pytest.mark.parametrize("path", sorted(STORED.glob("*.problem.*")), ids=lambda path: path.name)
def test_stored_problems_open_whole(path):
    expected, problem = {"plain": PLAIN, "labelled": LABELLED}[path.name.split(".")[0]], qcpmodel.read(path)
    assert problem.givens.tolist() == expected.givens.tolist()
    assert problem == expected or path.suffix in (".pls", ".dzn", ".triples", ".col")


@pytest.mark.parametrize("path", sorted(STORED.glob("*.answer.*")), ids=lambda path: path.name)
def test_stored_completions_verify(cli, path):
    assert cli("verify", STORED / (path.name.split(".")[0] + ".qcp"), path).code == 0


@pytest.mark.parametrize("path", sorted(STORED.glob("*.cnf")), ids=lambda path: path.name)
def test_formulas_keep_their_numbering(cli, path):
    name, *flags = path.stem.split("+")
    spec, flags = STORED / f"{name}.qcp", [f"--{flag}" for flag in flags]

    def numbering(text):
        return [line for line in text.splitlines() if line.startswith(("c map", "p cnf"))]

    assert numbering(cli("export", spec, "--cnf", *flags).out) == numbering(path.read_text())
    assert cli("decode", spec, path.with_suffix(".model"), *flags).code == 0
