"""The Python interface, used as a scientist would."""

import inspect
import pickle
import sys
from dataclasses import fields
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from conftest import INSTANCES, ROOT
from processes import needs_mypy, run_program

import qcpmodel
from qcpmodel import InputError, Problem, constraints as c, convert, solve, verify
from qcpmodel.model.settings import Settings

GRID = [[1, None, None], [None, None, 1], [3, None, None]]
DAYS = pd.date_range("2026-01-05", periods=3)


@pytest.mark.parametrize(
    "make",
    [
        lambda: pd.DataFrame(GRID),
        lambda: pd.DataFrame(GRID).astype("Int64"),
        lambda: pd.DataFrame(GRID).astype("category"),
        lambda: [[pd.NA if cell is None else cell for cell in row] for row in GRID],
        lambda: np.ma.masked_equal([[1, 9, 9], [9, 9, 1], [3, 9, 9]], 9),
        lambda: list(np.ma.masked_equal([[1, 9, 9], [9, 9, 1], [3, 9, 9]], 9)),
        lambda: np.array(GRID, dtype=np.float32).view(np.matrix),
        lambda: Problem([[1, "x", "x"], ["x", "x", 1], [3, "x", "x"]], hole="x"),
    ],
)
def test_every_container_gives_the_same_problem(make):
    assert Problem(make()) == Problem(GRID)


def test_a_data_frame_keeps_its_labels_there_and_back():
    frame = pd.DataFrame(GRID, index=DAYS, columns=[0.5, 1, "high"])
    result = solve(frame)
    filled, long = result.to_pandas(), result.to_pandas(long=True)
    assert filled.loc["2026-01-06", "high"] == 1 and filled.to_numpy().tolist() == result.square
    assert long.iloc[0].tolist() == ["2026-01-05", 0.5, 1] and list(long) == ["row", "column", "symbol"]
    assert verify(frame, filled) and verify(frame, filled.iloc[::-1, ::-1])
    assert not verify(frame, filled.to_numpy()[::-1])


@pytest.mark.parametrize("dose", [0.1, np.float32(0.1), Decimal("0.1"), Fraction(1, 10)])
def test_decimal_symbols(dose, write):
    problem = Problem([[dose, None, None], [None, 10.5, None], [None, None, 2.0]])
    assert problem.symbols == (0.1, 2, 10.5) and solve(problem).to_numpy().dtype == float
    for to in ("grid", "csv", "long", "json"):
        assert qcpmodel.read(write(convert(problem, to))) == problem
    assert qcpmodel.read(write("symbols 0.1 2 10.5\ncell (1, 1) = 0.1")).constraints == (
        c.CellIn((1, 1), dose),
    )


def test_a_path_stands_for_its_file(tmp_path):
    path = INSTANCES / "qwh-9-50.pls"
    convert(solve(path), "csv", tmp_path / "answer.csv")
    assert verify(path, tmp_path / "answer.csv") and qcpmodel.count(str(path), 1).count == 1
    assert qcpmodel.export(path, "cnf") == qcpmodel.export(qcpmodel.read(path), "cnf")


def test_no_seed_draws_a_fresh_one_and_reports_it():
    problem = Problem.empty(8)
    first, second = (solve(problem, seed=None, threads=1) for _ in range(2))
    assert first.seed != second.seed and solve(problem, seed=first.seed, threads=1).square == first.square
    assert first.problem is problem


def test_a_result_goes_wherever_a_square_does(write):
    problem = Problem.empty(3, symbols="xyz", rows="ABC", constraints=[c.Mates(1)])
    result = solve(problem)
    assert verify(problem, result) and verify(problem, write(convert(result, "long")))
    assert Problem(result).symbols == problem.symbols and np.asarray(result).tolist() == result.square
    assert result.to_numpy(long=True).shape == (9, 4) and list(result.to_pandas(long=True))[-1] == "mate1"
    assert solve(Problem.empty(3, constraints=[c.OrthogonalTo(result)])).status == "sat"
    assert qcpmodel.check(GRID, ["csp"], square=solve(GRID)).agree
    assert pickle.loads(pickle.dumps(result)) == result
    stuck = [[1, 0], [0, 2]]
    assert "no square" in verify(stuck, solve(stuck)).faults[0]
    assert qcpmodel.extend(stuck).to_numpy().tolist() == [[1, None], [None, 2]]


def test_reprs_stay_short():
    problem = qcpmodel.generate("qwh", 100, holes=5000, seed=1)
    result = solve(problem)
    values = [problem, result, qcpmodel.extend(problem), verify(problem, problem), c.Regions(result)]
    assert all(len(repr(value)) < 700 for value in [*values, qcpmodel.check(problem, ["walk"])])
    assert "status='sat'" in repr(result)


def test_returned_types_can_be_imported():
    returned = [qcpmodel.count(GRID), qcpmodel.explain(GRID), qcpmodel.extend(GRID), verify(GRID, GRID)]
    for value in [*returned, qcpmodel.check(GRID, ["csp"]), solve(GRID).status]:
        assert getattr(qcpmodel, type(value).__name__) is type(value)


def test_keywords_are_visible():
    shown = {*inspect.signature(solve).parameters, *inspect.signature(qcpmodel.extend).parameters}
    assert {field.name for field in fields(Settings)} <= shown
    with pytest.raises(TypeError, match="did you mean 'time_limit'"):
        solve(GRID, time_limt=3)


@pytest.mark.slow
@needs_mypy
def test_keywords_are_typed(write, tmp_path, monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    calls = ["solve(p, time_limit=3, seed=None)", "solve(p, time_limt=3)", "count(p, threads='x')"]
    script = write("from qcpmodel import *\np = Problem.empty(3)\n" + "\n".join(calls), "user.py")
    flags = ["--follow-imports", "silent", "--cache-dir", tmp_path]
    printed = run_program(sys.executable, "-m", "mypy", *flags, script).stdout
    assert [line.split(":")[1] for line in printed.splitlines() if ": error:" in line] == ["4", "5"]


def test_errors_name_keywords_in_python_and_flags_on_the_command_line(cli, write):
    path = write(",1,2\n1,,\n2,,\n")
    assert "--format labelled" in cli("solve", path).err
    assert "--time-limit must be" in cli("solve", path, "--time-limit", -1).err
    for call, named in [
        (lambda: qcpmodel.read(path), "format='labelled'"),
        (lambda: Problem([["tea", None], [None, None]]), "(symbols)"),
        (lambda: solve(GRID, time_limit=-1), "time_limit must be"),
    ]:
        with pytest.raises(InputError) as raised:
            call()
        assert named in str(raised.value) and "--" not in str(raised.value)


@pytest.mark.parametrize(
    "days", [DAYS, DAYS.date, DAYS.to_numpy(), DAYS.to_period("D"), DAYS + pd.Timedelta("9h")]
)
def test_the_dates_of_a_data_frame_name_its_columns_everywhere(days):
    frame = pd.DataFrame([[None] * 3] * 3, columns=days)
    prices = pd.DataFrame({"row": [2], "column": days[2:], "symbol": [3], "cost": [-5]})
    rules = [c.CellIn((1, days[1]), [2]), c.Costs(prices), c.Costs([(3, days[0], 1, -1)])]
    result = solve(Problem(frame, symbols=[1, 2, 3], constraints=rules))
    assert (result.square[0][1], result.square[1][2], result.cost) == (2, 3, -6)
