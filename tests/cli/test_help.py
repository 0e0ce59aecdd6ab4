import os
import re
import shlex
import shutil

import pytest
from conftest import HARD, UNIQUE
from processes import shell_words, start

from qcpmodel.cli.main import COMMANDS


def test_the_first_page_has_every_command_whole(cli):
    page = cli("--help").out
    assert all(re.search(rf"^  {name} +[A-Z].*[^.]\.$", page, re.M) for name in COMMANDS)
    assert "..." not in cli("experiment", "--help").out.partition("Commands")[2]


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in ("decode", "experiment", "serve")])
@pytest.mark.slow
def test_each_example_runs(cli, write, name):
    for file in ("puzzle.txt", "start.csv", "square.pls"):
        write(". . . . . . . . .\n" * 9 if file == "start.csv" else UNIQUE, file)
    write("order 2\nidempotent\n", "rota.qcp")
    cli("solve", "puzzle.txt", "-o", "answer.txt")
    examples = re.findall(r"^  qcpmodel (.*)", cli(name, "--help").out, re.M)
    assert examples and all(cli(*shlex.split(example)).code == 0 for example in examples)


def test_tuning_flags_stand_apart(cli):
    usual, _, tuning = cli("solve", "--help").out.partition("Tuning:")
    assert "--cutoff" in tuning and "--cutoff" not in usual and "--time-limit" in usual


def test_near_names_are_suggested(cli, write):
    assert "did you mean 'solve'" in cli("slove").err and "qcpmodel solve " in cli(write(UNIQUE)).err
    assert "did you mean 'pysat:kissat404'" in cli("solve", write(UNIQUE), "--solver", "kissat").err


def test_undecided_says_what_to_try(cli):
    ran = cli("solve", shutil.copy(HARD, "a b.pls"), "--time-limit", 0.1)
    assert ran.code == 30 and "a longer --time-limit" in ran.err
    assert cli(*shell_words(ran.err.rpartition("qcpmodel ")[2]), "--time-limit", 0.2).code == 0


@pytest.mark.parametrize(
    ("typed", "offer"), [("so", "plain,solve"), ("solve --to ma", "plain,markdown"), ("solve a", "file,a")]
)
def test_shell_completion(typed, offer):
    words = {"COMP_WORDS": f"qcpmodel {typed}", "COMP_CWORD": str(len(typed.split()))}
    assert offer in start(env={**os.environ, **words, "_QCPMODEL_COMPLETE": "bash_complete"}).communicate()[0]
