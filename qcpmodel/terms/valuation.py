"""The values of terms in one square and its mates. It shares nothing with their lowering."""

import operator

from qcpmodel.terms.terms import Term


class Valuation(dict[Term, int]):
    """Each is worked out when it is first asked for. Pre: no cell is empty."""

    def __init__(self, layers: list[list[list[int]]]) -> None:
        self.layers = layers

    def __missing__(self, term: Term) -> int:
        self[term] = value = int(self._value(term, [self[part] for part in term.parts]))
        return value

    def _value(self, term: Term, parts: list[int]) -> int:
        match term.op:
            case "line":
                return self._line(*term.data)
            case "in":
                return parts[0] in term.data
            case "constant":
                return term.low
            case "sum":
                return int(term.data[0] + sum(map(operator.mul, term.data[1], parts)))
            case "not":
                return not parts[0]
            case "min" | "all":
                return min(parts)
            case "max" | "any":
                return max(parts)
            case "*":
                return parts[0] * parts[1]
            case "//":
                return parts[0] // (parts[1] or 1)
            case "%":
                return parts[0] % (parts[1] or 1)
            case "abs":
                return abs(parts[0])
            case "lookup":
                keys, values = term.data
                return int(values[keys.index(parts[0]) if parts[0] in keys else 0])
            case "pick":
                return parts[1 + parts[0] - term.parts[0].low]
            case "table":
                return tuple(parts) in term.data
        counted = [value for value in parts if value != term.data]
        return len(set(counted)) == len(counted) if term.op == "distinct" else len(set(counted))

    def _line(self, layer: int, row: int | None, column: int | None, symbol: int | None) -> int:
        square = self.layers[layer]
        if row is not None and column is not None:
            return square[row][column] + 1
        along = square[row] if row is not None else [each[column or 0] for each in square]
        return along.index(symbol) + 1 if symbol is not None and symbol in along else 0
