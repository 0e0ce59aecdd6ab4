"""Whole commands that write a proof, beside the same commands without one."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from cases import Case, Cases, Paths, Run, Text, empty
from classes.refutation import SEEDS, infeasible
from variants import sources

QG5 = "idempotent", "identity ((b*a)*b)*b = a"
CROWDED = "for c in 1..20: require cell(1, c) < 20"


def proved(
    label: str, text: str | Text, command: str, suffix: str, seeds: int = 2, threads: int = 1, code: int = 20
) -> Case:
    words = [command, "{}", "--threads", "{threads}", "--proof", f"{{}}.{suffix}"]
    is_quick = text is infeasible
    return Case(
        label, text, "command", {"words": words, "code": code}, threads, seeds, limit=60, is_quick=is_quick
    )


def cases() -> Cases:
    for threads in 1, 2:
        yield proved("No completion, 38 / 460", infeasible, "solve", "drat", len(SEEDS), threads)
    yield proved("20 cells share 19 symbols, order 40", empty(40, CROWDED), "solve", "drat")
    for order in 9, 10, 12, 13, 14:
        yield proved(f"No QG5 of order {order}", empty(order, *QG5), "solve", "dsr")
    yield proved("No pair of order 6 (Euler's officers)", empty(6, "mates 1"), "solve", "dsr")
    shifts = Path(__file__).parents[2] / "models" / "shifts.qcp"
    yield proved("The optimum of a rota 9 x 14", shifts.read_text(), "solve", "drat", code=0)


def public(paths: Paths) -> Cases:
    if "variants" in paths:
        specs = [each.spec for each in sources.variant_puzzles(paths["variants"])]
        label = "Only one answer to SudokuSolver's variants"
        yield proved(label, lambda seed: specs[seed - 1], "count", "drat", len(specs), code=0)


def run_on(case: Case, seed: int, folder: str, with_proof: bool) -> Run:
    (path := Path(folder, "problem")).write_text(case.text_for(seed))
    words = [each.format(path, threads=case.threads) for each in case.options["words"]]
    program = [Path(sys.executable).with_name("qcpmodel"), *(words if with_proof else words[:-2])]
    started = time.perf_counter()
    code = subprocess.run(program, capture_output=True, check=False).returncode
    return Run(time.perf_counter() - started, code)


def without_proof(case: Case, seed: int, paths: Paths) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        return run_on(case, seed, folder, with_proof=False)


def checking(case: Case, seed: int, paths: Paths) -> Run | None:
    """The run fails unless the checker accepts the proof."""
    suffix = case.options["words"][-1].removeprefix("{}.")
    if (checker := f"{suffix}-trim") not in paths:
        return None
    with tempfile.TemporaryDirectory() as folder:
        writing, proof = run_on(case, seed, folder, with_proof=True), f"{folder}/problem.{suffix}"
        started = time.perf_counter()
        ran = subprocess.run([paths[checker], f"{proof}.cnf", proof], capture_output=True, check=False)
        assert b"s VERIFIED" in ran.stdout, ran.stdout
        return writing._replace(seconds=time.perf_counter() - started)


PEERS = {"Without a proof": without_proof, "Checking": checking}
