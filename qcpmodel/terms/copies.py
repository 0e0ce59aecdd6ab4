"""Copies the terms of one row to other rows, which is far quicker than to make them anew."""

from collections.abc import Iterable, Iterator, Sequence

from qcpmodel.base.cancellation import checkpoint
from qcpmodel.terms.tabulation import shape_of
from qcpmodel.terms.terms import Shape, Term


def in_other_rows(terms: Sequence[Term], rows: Iterable[int]) -> Iterator[list[Term]]:
    """Yields them for each of the `rows`. Pre: they read only cells, all of one row."""
    places: dict[Term, int] = {}
    steps: list[tuple[Term, list[int], list[int] | None]] = []

    def place_of(term: Term) -> int:
        if term not in places:
            parts = list(map(place_of, term.parts))
            lines = list(map(place_of, term.lines)) if term.lines and term.parts else None
            term.shape = Shape() if term.lines is None else shape_of(term)
            places[term] = len(steps)
            steps.append((term, parts, lines))
        return places[term]

    wanted = list(map(place_of, terms))
    for row in rows:
        checkpoint()
        made = list[Term]()
        at = made.__getitem__
        for term, parts, lines in steps:
            copy = term
            if term.op != "constant":
                own = tuple(map(at, lines)) if lines else None
                copy = Term(term.op, tuple(map(at, parts)), term.data, term.low, term.high, own, term.shape)
            if term.op == "line":
                copy.data = (0, row, *term.data[2:])
                copy.lines = (copy,)
            made.append(copy)
        yield list(map(at, wanted))
