"""The clues of variant Sudoku, each in the rule language and as an expert would state it for CP-SAT."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise, product
from typing import Any

from ortools.sat.python import cp_model

Cell = tuple[int, int]  # from 1
Cells = Sequence[Cell]


def listed(cells: Cells) -> str:
    return ", ".join(f"cell{cell}" for cell in cells)


class Puzzle:
    def __init__(self, name: str, order: int) -> None:
        self.name, self.order, self.lines = name, order, [f"order {order}"]
        self.symbols, self.model = range(1, order + 1), cp_model.CpModel()
        self.x = {cell: self.model.new_int_var(1, order, "") for cell in product(self.symbols, repeat=2)}
        for line in self.symbols:
            self.model.add_all_different(self.x[line, other] for other in self.symbols)
            self.model.add_all_different(self.x[other, line] for other in self.symbols)

    @property
    def spec(self) -> str:
        return "\n".join([*self.lines, ""])

    def require(self, condition: str) -> None:
        self.lines.append(f"require {condition}")

    def of(self, cells: Cells) -> list[Any]:
        return [self.x[cell] for cell in cells]

    def givens(self, given: dict[Cell, int]) -> None:
        rows = (" ".join(str(given.get((r, c), ".")) for c in self.symbols) for r in self.symbols)
        self.lines += ["grid", *rows, "end"]
        for cell, symbol in given.items():
            self.model.add(self.x[cell] == symbol)

    def boxes(self, side: int) -> None:
        self.lines.append(f"boxes {side} x {side}")
        for top, left in product(self.symbols[::side], repeat=2):
            self.model.add_all_different(
                self.of([*product(range(top, top + side), range(left, left + side))])
            )

    def distinct(self, cells: Cells) -> None:
        self.require(f"distinct({listed(cells)})")
        self.model.add_all_different(self.of(cells))

    def linear(self, factors: Sequence[tuple[int, Cell]], total: int) -> None:
        self.require(" + ".join(f"{factor} * cell{cell}" for factor, cell in factors) + f" = {total}")
        self.model.add(sum(factor * self.x[cell] for factor, cell in factors) == total)

    def total(self, cells: Cells, total: int) -> None:
        self.require(f"sum({listed(cells)}) = {total}")
        self.model.add(sum(self.of(cells)) == total)

    def equal_sums(self, left: Cells, right: Cells) -> None:
        self.linear([*((1, cell) for cell in left), *((-1, cell) for cell in right)], 0)

    def less(self, a: Cell, b: Cell, strictly: bool = True) -> None:
        self.require(f"cell{a} {'<' if strictly else '<='} cell{b}")
        self.model.add(self.x[a] + strictly <= self.x[b])

    def table(self, cells: Cells, text: str, holds: Callable[..., bool]) -> None:
        """`text` has {0}, {1} and so on for the cells."""
        self.require(text.format(*(f"cell{cell}" for cell in cells)))
        tuples = [each for each in product(self.symbols, repeat=len(cells)) if holds(*each)]
        self.model.add_allowed_assignments(self.of(cells), tuples)

    def renban(self, cells: Cells) -> None:
        self.distinct(cells)
        self.require(f"max({listed(cells)}) - min({listed(cells)}) = {len(cells) - 1}")
        for a, b in combinations(self.of(cells), 2):
            self.model.add_linear_constraint(a - b, 1 - len(cells), len(cells) - 1)

    def quadruple(self, cells: Cells, symbols: list[int]) -> None:
        for symbol in set(symbols):
            self.require(f"count(cell(p) = {symbol} for p in {list(cells)}) >= {symbols.count(symbol)}")
            self.model.add(sum(self._holds(cell, symbol) for cell in cells) >= symbols.count(symbol))

    def indexes_its_column(self, cell: Cell) -> None:
        row, column = cell
        self.require(f"cell({row}, cell{cell}) = {column}")
        self.model.add_element(self.x[cell] - 1, [self.x[row, other] for other in self.symbols], column)

    def sandwich(self, cells: Cells, total: int) -> None:
        ends, between = {1, self.order}, "min(a, b) < i < max(a, b)"
        find, line = ("column_of", cells[0][0]) if cells[0][0] == cells[1][0] else ("row_of", cells[0][1])
        self.lines += [f"let a = {find}({line}, 1)", f"let b = {find}({line}, {self.order})"]
        cell = f"cell({line}, i)" if find == "column_of" else f"cell(i, {line})"
        self.require(f"sum({cell} for i in 1..order if {between}) = {total}")

        def step(state: tuple[int, int], symbol: int) -> tuple[int, int]:
            seen, so_far = state
            return (seen + 1, so_far) if symbol in ends else (seen, so_far + symbol * (seen == 1))

        self._automaton(cells, (0, 0), step, lambda state: state == (2, total))

    def x_sum(self, cells: Cells, total: int) -> None:
        self.lines.append(f"let seen = {list(cells)}")
        self.require(f"sum(cell(seen[i]) for i in 1..order if i <= cell{cells[0]}) = {total}")
        for length in self.symbols:
            self.model.add(sum(self.of(cells[:length])) == total).only_enforce_if(
                self._holds(cells[0], length)
            )

    def skyscraper(self, cells: Cells, towers: int) -> None:
        self.lines.append(f"let seen = {list(cells)}")
        self.require(
            f"count(all(cell(seen[j]) < cell(seen[i]) for j in 1..i - 1) for i in 1..order) = {towers}"
        )

        def step(state: tuple[int, int], symbol: int) -> tuple[int, int]:
            return (symbol, state[1] + 1) if symbol > state[0] else state

        self._automaton(cells, (0, 0), step, lambda state: state == (self.order, towers))

    def rising(self, cells: Cells, strictly: bool = True) -> None:
        for a, b in pairwise(cells):
            self.less(a, b, strictly)

    def _holds(self, cell: Cell, symbol: int) -> Any:
        holds = self.model.new_bool_var("")
        self.model.add(self.x[cell] == symbol).only_enforce_if(holds)
        self.model.add(self.x[cell] != symbol).only_enforce_if(~holds)
        return holds

    def _automaton(
        self, cells: Cells, start: Any, step: Callable[..., Any], accepts: Callable[..., bool]
    ) -> None:
        numbers, layer, moves = {start: 0}, {start}, set()
        for _ in cells:
            steps = [(state, symbol, step(state, symbol)) for state in layer for symbol in self.symbols]
            moves |= {(numbers[a], symbol, numbers.setdefault(b, len(numbers))) for a, symbol, b in steps}
            layer = {b for _, _, b in steps}
        final = [number for state, number in numbers.items() if accepts(state)]
        self.model.add_automaton(self.of(cells), 0, final, sorted(moves))
