"""Finds the cages, signs and thermometers among a statement's conditions."""

from collections.abc import Sequence

from qcpmodel.language.conversions import numbers_of
from qcpmodel.language.kinds import Number, labelled
from qcpmodel.model.labels import Labels, Place
from qcpmodel.model.sketch import Cage, Sketch
from qcpmodel.terms.terms import Term, area_of, place_of


def sketch_of(conditions: Sequence[Term], labels: Labels, captions: tuple[str, ...], is_all: bool) -> Sketch:
    """`is_all` is False if the statement has more to say than its conditions show."""
    cages, areas, chains = list[Cage](), list[list[Place]](), list[list[Place]]()
    for term in conditions:
        if pair := _rising(term):
            _link(chains, *pair)
        elif area := area_of(term):
            areas.append(area)
        elif cage := _cage(term, labels):
            cages.append(cage)
        else:
            is_all = False
    # On its own, a cage of one cell is just a restriction.
    if cages and all(len(cage.places) == 1 for cage in cages):
        cages, is_all = [], False
    return Sketch(cages=cages, distinct=areas, chains=chains, captions=captions, needs_caption=not is_all)


def _rising(term: Term) -> tuple[Place, Place] | None:
    """If it says that one cell's symbol is before another's."""
    if term.op != "in" or (gap := term.parts[0]).op != "sum" or gap.data != (0, (1, -1)):
        return None
    first, second = map(place_of, gap.parts)
    if not (first and second):
        return None
    return {range(gap.low, 0): (first, second), range(1, gap.high + 1): (second, first)}.get(term.data)


def _link(chains: list[list[Place]], lesser: Place, greater: Place) -> None:
    if chains and chains[-1][-1] == lesser:
        chains[-1].append(greater)
    elif chains and chains[-1][0] == greater:
        chains[-1].insert(0, lesser)
    else:
        chains.append([lesser, greater])


def _cage(term: Term, labels: Labels) -> Cage | None:
    if term.op != "in" or not isinstance(term.data, range) or not (numbers := numbers_of(labels.symbols)):
        return None
    [total], (decimals, values), least, most = term.parts, numbers, term.data[0], term.data[-1]
    operator, parts = "+", [total]
    if total.op == "sum" and total.data == (0, (1,) * len(total.parts)):
        parts = list(total.parts)
    elif total.op == "abs" and total.parts[0].data == (0, (1, -1)):
        operator, parts = "\N{MINUS SIGN}", list(total.parts[0].parts)
    elif total.op == "*":
        operator, parts = "\N{MULTIPLICATION SIGN}", _factors(total)
        decimals *= len(parts)
    places = [place for part in parts if (place := _place_of_number(part, values))]
    if len(set(places)) < len(parts) or total.low < least < most < total.high:
        return None
    relation = "=" if least == most else "<=" if least == total.low else ">="
    return Cage(places, operator, relation, labelled(Number(decimals), least if relation == ">=" else most))


def _factors(term: Term) -> list[Term]:
    return [each for part in term.parts for each in _factors(part)] if term.op == "*" else [term]


def _place_of_number(term: Term, values: list[int]) -> Place | None:
    """If it is the number in a cell."""
    if term.op == "lookup":
        return place_of(term.parts[0]) if list(term.data[1]) == values else None
    return place_of(term) if values == list(range(1, len(values) + 1)) else None
