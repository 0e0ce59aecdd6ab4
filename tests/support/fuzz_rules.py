"""Coverage-guided fuzzing of the rule language. Arguments go to libFuzzer.

Any text must give an InputError, or a problem on which the verifier and the lowering agree.
"""

import gc
import pickle
import re
import sys
import tempfile
import warnings
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from random import Random
from types import FunctionType

import atheris
import numpy as np
from expressions import Writer

import qcpmodel
from qcpmodel import InputError, Problem
from qcpmodel.encode.lower import COST_FORMULA, lower
from qcpmodel.kernel import Strength, new_tree
from qcpmodel.language.checking import BUILT_IN, FUNCTIONS
from qcpmodel.language.keywords import USAGE
from qcpmodel.model.problem import instance_of

SQUARE = np.array([[0, 1, 2], [1, 2, 0], [2, 0, 1]], dtype=np.int16)
ROWS, COLUMNS = ["Ash", "Elm", "Fir"], ["Mon", "Tue", "Wed"]
ALPHABETS = [[1, 2, 3], [2, 0, -1.5], ["Early", "Late", "Max"], ["Fir", "Ash", "Elm"], [1, "Late", 3]]
KEYWORDS = ["weight", "implies", "and", "or", "not", "in", "if", "else", "end", "..", "//", "!=", "<=", "=="]
OPERAND = re.compile(r"\b[a-z_]+\([^()]*\)|\b(?:[A-Z]\w+|v?[0-9]+|[a-z]|rows|columns|symbols)\b|\[[^][]*\]")
OPERANDS = [
    "order",
    "rows",
    "cells",
    "symbols",
    "pairs(1, 1)",
    "[]",
    "{}",
    "Ash",
    "Wed",
    "Late",
    '"3"',
    "0",
    "-1",
]
OPERANDS += [
    "0.5",
    "(1, 2)",
    "(Ash, Mon)",
    "(1 = 1)",
    "cell(2, 2)",
    "column_of(1, cell(3, 3))",
    "Mon..Wed",
    "9" * 14,
]
FORMS = ["[{}, {}]", "({}, {})", "{{{}, {}}}", "({}..{})", "{}[{}]", "({} in {})", "min({}, {})", "({} * {})"]
FORMS += ["({} if cell(1, 2) < cell(2, 1) else {})", "[x for x in {} if x != {}]", "sum({})", "different({})"]
SAMPLES = [
    "let a = [(3, [(1, 1), (1, 2)]), (4, [(Elm, Mon)])]\n"
    "for t, c in a:\n require sum(cell(p) for p in c) <= t\nend",
    "for (r, c), b in pairs(0, 1) if r < c, s in Early..Late: prefer cell(r, c) = s weight r # why",
    "let x = [cell(p) for p in cells if p < (2, 2)]\nrequire x[cell(1, 1)] in {y for y in x}",
    "for a in symbols, b in {Ash, Elm}:\n  let p = (a, b)\n"
    "  for k in [p]: require cell(k) = cell(k[2], a)\nend",
    "minimize count(x for x in [cell(1, 1), Late] if x > cell(Elm, Tue)) * 0.5",
]


def check(data):
    symbols = ALPHABETS[data[0] % len(ALPHABETS)] if data else ALPHABETS[0]
    text = data[1:].decode(errors="replace")
    # Statements that name files have their own fuzzer.
    if any(word in text.lower() for word in ("from", "orthogonal", "mates")):
        return
    try:
        problem = Problem.empty(3, symbols=symbols, rows=ROWS, columns=COLUMNS, constraints=[text])
        instance = pickle.loads(pickle.dumps(instance_of(problem)))
        qcpmodel.convert(problem, "svg")
        qcpmodel.export(problem, "mzn")
        model = lower(replace(instance, givens=SQUARE), COST_FORMULA)
    except InputError as error:
        str(error)
        return
    holds = bool(qcpmodel.verify(problem, instance.labelled(SQUARE)))
    assert new_tree(model, Strength.LINES, 0).failed != holds


def mutated(data, most, seed):
    """Most changes of bytes only break the syntax, so half of the time it swaps whole operands."""
    random, text = Random(seed), data[1:].decode(errors="replace")
    old = OPERAND.search(text, random.randrange(len(text) + 1))
    if not old or random.random() < 0.5:
        return atheris.Mutate(data, most)
    new = random.choice([random.choice(OPERANDS), random.choice([old[0], *OPERAND.findall(text)])])
    new = random.choice(["{}"] * 12 + FORMS).format(new, old[0])
    first = bytes([random.randrange(len(ALPHABETS))]) if random.random() < 0.1 else data[:1]
    return (first + (text[: old.start()] + new + text[old.end() :]).encode())[:most]


def main():
    for module in ("formats.syntax.spec", "language.statements", "encode.terms.lowering", "encode.minizinc"):
        import_module(f"qcpmodel.{module}")
    # So that what is within the limit is quick, too.
    qcpmodel.language.size.MAX_GROUND_SIZE = 20_000
    qcpmodel.boolean.builder.MAX_EXPANSION = 1_000_000
    for function in gc.get_objects():
        if isinstance(function, FunctionType) and "qcpmodel" in Path(function.__code__.co_filename).parts:
            atheris.instrument_func(function)
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as name:
        (corpus := Path(name, "corpus")).mkdir()
        (words := Path(name, "words")).write_text(
            "".join(f'"{word}"\n' for word in [*USAGE, *KEYWORDS, *FUNCTIONS, *BUILT_IN])
        )
        for number in range(150):
            writer = Writer(random := Random(number), ALPHABETS[number % 3], ROWS, COLUMNS, 0)
            text = writer.statement(random.choice(["require", "prefer", "minimize"]), number // 75).text
            (corpus / str(number)).write_bytes(bytes([number % 3]) + text.encode())
        for number in range(len(SAMPLES) * len(ALPHABETS)):
            (corpus / f"s{number}").write_bytes(bytes([number]) + SAMPLES[number // len(ALPHABETS)].encode())
        atheris.Setup(
            [*sys.argv, "-timeout=10", "-max_len=400", f"-dict={words}", str(corpus)],
            check,
            custom_mutator=mutated,
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
