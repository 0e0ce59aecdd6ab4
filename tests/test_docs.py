"""The examples in the docs are run as they stand."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT, needs
from processes import needs_mypy, run_program

import qcpmodel

QUICK_PAGES = [
    "README.md",
    *(
        f"docs/{name}.md"
        for name in (
            "commands",
            "outside-solvers",
            "minizinc",
            "formats",
            "extension",
            "designs",
            "completions",
            "tables",
            "proofs",
        )
    ),
]


def blocks(page, language):
    found = re.findall(r"^```(\w*)\n(.*?)^```\n", (ROOT / page).read_text("utf-8"), re.M | re.S)
    return [text for own, text in found if own == language]


@needs("minizinc")
@needs("cadical")
@pytest.mark.parametrize("page", QUICK_PAGES)
@pytest.mark.slow
def test_commands_succeed(page, tmp_path):
    for folder in ("instances", "models"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    environment["HOME"] = str(tmp_path)
    scripts = [block for block in blocks(page, "sh") if block.startswith("qcpmodel")]
    assert scripts
    for script in scripts:
        ran = subprocess.run(
            ["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert ran.returncode == 0, (script, ran.stderr)


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(blocks("docs/python.md", "python")), names)
    assert names["dimacs"].startswith("c ")


@pytest.mark.slow
@needs_mypy
def test_mypy_accepts_the_tutorial(write, tmp_path, monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    script = write("\n".join(blocks("docs/python.md", "python")), "tutorial.py")
    flags = ["--strict", "--follow-imports", "silent", "--cache-dir", tmp_path]
    assert run_program(sys.executable, "-m", "mypy", *flags, script).stdout.startswith("Success")


def test_a_plan_is_printed(capsys):
    exec(blocks("docs/search.md", "python")[0], {})
    assert "walk" in capsys.readouterr().out


@pytest.mark.parametrize(
    "spec", [each for page in ("specs", "rules", "tables") for each in blocks(f"docs/{page}.md", "")]
)
def test_the_specs_are_solved(write, spec):
    assert qcpmodel.solve(qcpmodel.read(write(spec))).status == "sat"


@needs("minizinc")
@pytest.mark.slow
def test_the_notebook_runs_in_a_real_kernel(tmp_path):
    # These do not load under Wine.
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/svg+xml" in data for data in shown) == 2 and "north" in shown[-1]["text/html"]


def test_the_first_screen_is_what_the_program_prints(cli, write):
    _, start, answer = re.split(r"^\$ .*\n", blocks("README.md", "console")[0], flags=re.M)
    assert cli("solve", write(start)).out == answer
