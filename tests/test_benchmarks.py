"""The benchmark runner, on its quickest classes. No test here judges a time."""

import re
import sys
from importlib import import_module

import pytest
from conftest import ROOT, needs_cpsat
from processes import posix_only, run_program

from qcpmodel.solvers.plan import Goal, engines
from qcpmodel.solvers.plan.stages import Engine, Stage

# A user names these, so they need no measurement.
NAMED = [*engines.SOLVERS, *engines.DESCENTS, engines.SAT_LISTING, *engines.EXTENSION_METHODS]


def runner(*words):
    ran = run_program(sys.executable, ROOT / "benchmarks" / "run.py", *words)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout


def switches():
    for kind in (kind for goal in Goal for kind in goal.kinds):
        yield kind.name
        for entry in kind.stages:
            parts = [entry, *entry.every, *entry.one] if isinstance(entry, Stage) else [entry]
            yield from (each.name for each in parts if not (isinstance(each, Engine) and each in NAMED))


def test_the_manual_says_what_each_switch_is_worth():
    section = (
        (ROOT / "docs" / "benchmarks.md").read_text("utf-8").partition("## What each engine is worth")[2]
    )
    assert {name for name in switches() if name and not re.search(rf"[|`] ?{name} ?[|`]", section)} == set()


@needs_cpsat
def test_the_classes_rest_on_real_switches(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    cases = import_module("cases")
    named = {
        each for name in cases.class_names() for each in getattr(cases.problem_class(name), "RESTS_ON", [])
    }
    assert named - set(switches()) == {"short search", "implied sums", "tied gates"}


@pytest.mark.slow
@posix_only
@needs_cpsat
def test_a_table_is_rewritten_between_its_marks(write):
    other = "<!-- table: plain -->\nkept\n<!-- end -->\n"
    page = write(f"Before\n<!-- table: small_plain -->\nold\n<!-- end -->\n{other}", "page.md")
    runner("tables", "small_plain", "--seeds", 1, "--page", page)
    text = page.read_text("utf-8")
    assert text.startswith("Before\n") and text.endswith(other) and "old" not in text
    assert re.search(r"^\| QWH 20 / 176 \| 2 \| [\d.]+ s \| Kissat [\d.]+ s", text, re.M)


@pytest.mark.slow
def test_versions_and_switches_are_compared():
    assert "All classes: " in runner("quick", "small_plain", "--beside", sys.executable)
    assert "| probe | " in runner("ablate", "small_plain")
