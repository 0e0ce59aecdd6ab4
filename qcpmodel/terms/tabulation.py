"""Terms that depend on few lines, as tables. All the terms of one shape share one table."""

import operator
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from qcpmodel.terms.terms import Addend, Shape, Term

Numbers = NDArray[np.int64]


_shapes = WeakValueDictionary[Hashable, Shape]()


def shape_of(term: Term) -> Shape:
    """The same for terms that differ only in their lines. Pre: it has few."""
    if not term.shape:
        key: list[Hashable] = [term.low, term.high] if term.op == "line" else [term.op, term.data]
        for part in term.parts:
            key.append(part.shape or shape_of(part))
            if part.lines and part.lines != term.lines:
                key += map((term.lines or ()).index, part.lines)
        term.shape = _shapes.get(whole := tuple(key)) or _shapes.setdefault(whole, Shape())
    return term.shape


def table_of(term: Term) -> Numbers:
    """An axis for each of its lines, over their values from the lower bound. Pre: it has few."""
    if (shape := shape_of(term)).table is None:
        shape.table = tabulated(term, {line: range(line.low, line.high + 1) for line in term.lines or ()})
    return shape.table


def on_triples(addends: Iterable[Addend], shape: Sequence[int]) -> tuple[int, Numbers, Numbers]:
    """As a constant, flat indices of triples and their weights. Pre: each has only one line."""
    batches: dict[tuple[Shape, int], list[tuple[int, Any]]] = defaultdict(list)
    tables = {}
    for factor, term in addends:
        line = term.only_line
        assert line
        tables[key := (shape_of(term), line.data.index(None))] = table_of(term), line.low
        batches[key].append((factor, [coordinate or 0 for coordinate in line.data]))
    constant, indices, weights = 0, [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    strides = np.cumprod([1, *shape[:0:-1]])[::-1]
    for (_, axis), batch, (table, low) in zip(batches, batches.values(), tables.values(), strict=True):
        factors, starts = (np.array(each) for each in zip(*batch, strict=True))
        if low == 0:
            constant += int(table[0]) * sum(factors.tolist())
            table = table[1:] - table[0]
        used = np.flatnonzero(table)
        indices.append(np.add.outer(starts @ strides, used * strides[axis]).ravel())
        weights.append(np.outer(factors, table[used]).ravel())
    return constant, np.concatenate(indices), np.concatenate(weights)


def tabulated(term: Term, domains: Mapping[Term, Sequence[int]]) -> Numbers:
    """With an axis for each of these terms, which must decide it."""
    axes = np.ix_(*(np.array(values, dtype=np.int64) for values in domains.values()))
    known: dict[Term, Any] = dict(zip(domains, axes, strict=True))

    def value(term: Term) -> Any:
        if term not in known:
            known[term] = np.asarray(_applied(term, list(map(value, term.parts))), dtype=np.int64)
        return known[term]

    return np.broadcast_to(value(term), tuple(map(len, domains.values())))


def _applied(term: Term, parts: list[Any]) -> Any:
    match term.op:
        case "constant":
            return term.low
        case "sum":
            return term.data[0] + sum(map(operator.mul, term.data[1], parts))
        case "*":
            return parts[0] * parts[1]
        case "//":
            return parts[0] // (parts[1] + (parts[1] == 0))
        case "%":
            return parts[0] % (parts[1] + (parts[1] == 0))
        case "abs":
            return abs(parts[0])
        case "min" | "all":
            return reduce(np.minimum, parts)
        case "max" | "any":
            return reduce(np.maximum, parts)
        case "not":
            return 1 - parts[0]
        case "lookup":
            keys, values = map(np.array, term.data)
            return values[np.where(np.isin(parts[0], keys), np.searchsorted(keys, parts[0]), 0)]
        case "pick":
            return sum((parts[0] == key) * option for key, option in enumerate(parts[1:], term.parts[0].low))
        case "in" if isinstance(term.data, range):
            return (term.data.start <= parts[0]) & (parts[0] < term.data.stop)
        case "in":
            return np.isin(parts[0], list(term.data))
    stacked = np.stack(np.broadcast_arrays(*parts), axis=-1)
    if term.op == "table":
        found = [tuple(row) in term.data for row in stacked.reshape(-1, len(parts)).tolist()]
        return np.reshape(found, stacked.shape[:-1])
    stacked.sort(axis=-1)
    counts = stacked != term.data
    repeats = (counts[..., 1:] & (np.diff(stacked) == 0)).sum(axis=-1)
    return repeats == 0 if term.op == "distinct" else counts.sum(axis=-1) - repeats
