"""What import-linter cannot see."""

import ast
import re
import sys

import pytest
from conftest import INSTANCES, ROOT
from processes import run_program

from qcpmodel.constraints.syntax import STATEMENTS


def test_no_module_uses_anothers_underscore_names():
    for path in (ROOT / "qcpmodel").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        own = {
            node.name
            for node in nodes
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
        }
        stored = (node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store))
        own |= {getattr(node, "id", None) or getattr(node, "attr", None) for node in stored}
        used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        used |= {node.name for node in nodes if isinstance(node, ast.alias)}
        assert {name for name in used - own if re.match("_[a-zA-Z]", name)} <= {"_exit", "_replace"}, path


def test_every_constraint_of_the_grammar_has_its_statement():
    assert set(re.findall(r"-> (\w+)", (ROOT / "grammar" / "spec.lark").read_text("utf-8"))) == {
        "cell",
        *STATEMENTS,
    }


@pytest.mark.parametrize("module", ["pandas", "highspy", "pysat", "qcpmodel.constraints"])
def test_a_plain_square_imports_only_what_it_needs(module):
    script = f"import qcpmodel, sys; qcpmodel.solve(sys.argv[1]); print({module!r} in sys.modules)"
    assert run_program(sys.executable, "-P", "-c", script, INSTANCES / "qwh-9-50.pls").stdout == "False\n"


def test_the_program_starts_before_numpy():
    """It has yet to tell NumPy to start no threads, and the first page of help needs none."""
    script = "import qcpmodel.cli.main, sys; print('numpy' in sys.modules)"
    assert run_program(sys.executable, "-P", "-c", script).stdout == "False\n"
