"""A design in the user's own treatments."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from numbers import Integral
from random import Random
from threading import Event
from typing import Any

import numpy as np

from qcpmodel.base.brief import brief
from qcpmodel.base.errors import InputError, option, quoted, suggestion
from qcpmodel.base.limits import MAX_ORDER, MAX_PLOTS, checked_integer
from qcpmodel.constraints import Mates, MateSymbols
from qcpmodel.formats.arguments import Source
from qcpmodel.formats.writers.field_book import field_book_header
from qcpmodel.model.instance import Instance
from qcpmodel.model.labels import HOLE, Label, LabelRows, Labels, Square, distinct_labels, required_label
from qcpmodel.model.progress import Report, watch_of
from qcpmodel.model.settings import Settings
from qcpmodel.runtime.supervise import Interrupted
from qcpmodel.tasks.design.balance import Balance, balance_of, balance_of_fixtures
from qcpmodel.tasks.design.crossover import williams
from qcpmodel.tasks.design.request import Request
from qcpmodel.tasks.design.round_robin import round_robin
from qcpmodel.tasks.design.squares import graeco, latin, spatial
from qcpmodel.tasks.design.top_up import earlier_plan, topped_up, with_new_labels
from qcpmodel.tasks.design.youden import youden

LAYOUTS = {"latin": latin, "graeco": graeco, "williams": williams, "youden": youden, "spatial": spatial}
KINDS = (*LAYOUTS, "round-robin")
# The keywords that only some kinds take.
TAKEN_BY = {
    "rows": tuple(LAYOUTS),
    "second": ("graeco",),
    "periods": ("williams",),
    "after": ("williams",),
    "best_effort": ("williams", "youden"),
    "teams": ("round-robin",),
    "double": ("round-robin",),
}
SPATIAL_SECONDS = 10.0

Treatments = int | Iterable[Label]


class _DefaultSeconds(float):
    """Unlike a limit that the user states, it does not ask a search to go on for so long."""


DEFAULT_SECONDS = _DefaultSeconds(60)


@dataclass(frozen=True)
class Design:
    """`square` lists all rows, one replicate after another. A Graeco-Latin design's second set is in `mates`.

    `balance` says how often each treatment, or each pair, was counted in each place. A round robin has
    `fixtures` and `byes`, and its `square` gives each team's opponent in each round.
    """

    kind: str
    square: LabelRows
    mates: list[LabelRows]
    seed: int
    balance: Balance
    _labels: Instance = field(repr=False, compare=False)
    fixtures: list[dict[str, Label]] = field(default_factory=list, repr=False)
    byes: list[dict[str, Label]] = field(default_factory=list, repr=False)
    _on_repeating: str | None = field(default=None, repr=False, compare=False)

    __repr__ = brief

    def to_dict(self) -> dict[str, Any]:
        left_out = ("_",) if self.fixtures else ("_", "fixtures", "byes")
        return {key: value for key, value in vars(self).items() if not key.startswith(left_out)}

    def to_pandas(self) -> Any:
        """The field book: a line for each plot, or each game."""
        import pandas

        header, *lines = field_book(self)
        return pandas.DataFrame(lines, columns=header)

    def _repr_svg_(self) -> str:
        from qcpmodel.display.picture import svg

        return svg(replace(self._labels, rules=()), shown_squares(self))


def design(
    kind: str,
    treatments: Treatments | None = None,
    *,
    rows: int | None = None,
    second: Treatments | None = None,
    periods: int | None = None,
    best_effort: bool = False,
    teams: Treatments | None = None,
    double: bool = False,
    after: Source | Design | None = None,
    seed: int | None = None,
    threads: int | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
    cancel: Event | None = None,
    progress: Report | None = None,
) -> Design:
    """A randomized "latin", "graeco", "williams", "youden", "spatial" or "round-robin" design.

    Treatments and teams are names, or a number. `rows` is for the whole design, and `second` names the second
    set of a Graeco-Latin one. Without a `seed`, a new one is drawn. Raises InputError if there is no such
    design, and TimeoutError if none is found; with `best_effort` it gives the best it finds. Unless a
    `time_limit` is given, a spatial design is searched for 10 s, and a best effort for about one.

    `after` has the rows of a crossover that were run. It then adds so many `rows`, as a best effort.
    """
    wishes = {"rows": rows, "second": second, "periods": periods, "teams": teams, "after": after}
    flags = {"best_effort": best_effort, "double": double}
    with watch_of(cancel, progress):
        return make_design(kind, treatments, wishes | flags, seed, threads, time_limit)


def make_design(
    kind: str,
    treatments: Treatments | None,
    wishes: dict[str, Any],
    seed: Any,
    threads: int | None,
    time_limit: float | None,
) -> Design:
    """`wishes` has the keys of TAKEN_BY. Ctrl-C in a search that has a best so far raises Interrupted."""
    _refuse_strange(kind, wishes)
    is_timed = time_limit is not DEFAULT_SECONDS
    limit = SPATIAL_SECONDS if kind == "spatial" and not is_timed else time_limit
    settings = Settings(seed=seed, threads=threads, time_limit=limit)
    if kind == "round-robin":
        if treatments is not None and wishes["teams"] is not None:
            raise InputError(f"give {option('teams')} or {option('treatments')}, not both")
        teams = _names(wishes["teams"] if treatments is None else treatments, "teams")
        return _tournament(teams, wishes["double"], settings.seed)
    earlier = None
    if wishes.get("after") is not None:
        earlier = earlier_plan(wishes["after"], None if treatments is None else _names(treatments))
        wishes = _following(earlier, wishes)
    names = _names(earlier.symbols if earlier else treatments)
    order, rows, periods, second = len(names), wishes["rows"], wishes["periods"], wishes["second"]
    others = _names(order if second is None else second)
    if len(others) != order:
        raise InputError(f"there are {order} treatments, but {len(others)} in the second set")
    width = order if periods is None else checked_integer(option("periods"), periods, 2, order)
    rows = None if rows is None else checked_integer(option("rows"), rows, 1, MAX_PLOTS // width)
    request = Request(order, rows, width, wishes["best_effort"], settings, is_timed)
    as_ranges = request.best_effort or periods is not None or kind == "spatial"
    layers = topped_up(request, earlier.givens) if earlier else LAYOUTS[kind](request)
    plan = _labelled(kind, layers, (names, others), settings.seed, as_ranges, earlier)
    plan = replace(plan, _on_repeating=request.on_repeating)
    if request.is_interrupted:
        raise Interrupted(plan)
    return plan


def _following(earlier: Instance, wishes: dict[str, Any]) -> dict[str, Any]:
    """Returns the wishes with what follows from an earlier plan."""
    periods = len(earlier.columns)
    if wishes["rows"] is None:
        raise InputError(f"{option('after')} needs {option('rows')}, the number to add")
    if wishes["periods"] not in (None, periods):
        raise InputError(f"the earlier plan has {periods} periods, not {wishes['periods']}")
    return wishes | {"periods": periods, "best_effort": True}


def _refuse_strange(kind: str, wishes: dict[str, Any]) -> None:
    if kind not in KINDS:
        raise InputError(f"no design is called {quoted(kind)}{suggestion(kind, KINDS)}")
    for name, kinds in TAKEN_BY.items():
        if wishes.get(name) is not None and wishes[name] is not False and kind not in kinds:
            raise InputError(f"{option(name)} is not for {kind}, but for {', '.join(kinds)}")


def _names(treatments: Treatments | None, noun: str = "treatments") -> tuple[Label, ...]:
    if treatments is None:
        raise InputError(f"the {noun} are missing: give {option(noun)} a number, or their names")
    if isinstance(treatments, str) or not isinstance(treatments, Iterable | Integral):
        raise InputError(f"{noun} are a number or a list of names, not {quoted(treatments)}")
    names = list(map(required_label, treatments)) if isinstance(treatments, Iterable) else None
    stated = treatments if names is None else len(names)
    count = checked_integer(f"the number of {noun}", stated, 2, MAX_ORDER)
    if names and "" in names:
        raise InputError(f"a {noun.removesuffix('s')}'s name is empty")
    return distinct_labels(noun, names, count)


def _labelled(
    kind: str,
    layers: Square,
    sets: tuple[tuple[Label, ...], ...],
    seed: int,
    as_ranges: bool,
    earlier: Instance | None,
) -> Design:
    names, others = sets
    lines: list[tuple[Label, ...]] = [tuple(range(1, size + 1)) for size in layers.shape[1:]]
    if earlier:
        lines[0] = with_new_labels(earlier.rows, len(lines[0]) - len(earlier.rows))
    constraints = [Mates(1), MateSymbols(others)] if kind == "graeco" else []
    rules = tuple(each.rule(Labels(names, *lines)) for each in constraints)
    labels = Instance(names, lines[0], lines[1], np.full_like(layers[0], HOLE), rules)
    squares = labels.labelled_layers(layers)
    balance = balance_of(kind, len(names), squares, as_ranges, has_even_columns=not earlier)
    return Design(kind, squares[0], squares[1:], seed, balance, labels)


def _tournament(teams: tuple[Label, ...], is_double: bool, seed: int) -> Design:
    rounds = round_robin(len(teams), is_double, Random(seed))
    opponents, fixtures = np.full((len(teams), len(rounds)), HOLE, dtype=np.int16), list[dict[str, Label]]()
    for turn, games in enumerate(rounds):
        for home, away in games:
            opponents[home, turn], opponents[away, turn] = away, home
            fixtures.append({"round": turn + 1, "home": teams[home], "away": teams[away]})
    byes = [
        {"round": turn + 1, "team": teams[team]} for turn, team in np.argwhere(opponents.T == HOLE).tolist()
    ]
    columns = tuple(f"round{turn + 1}" for turn in range(len(rounds)))
    labels = Instance(teams, teams, columns, np.full_like(opponents, HOLE), ())
    balance = balance_of_fixtures(teams, fixtures)
    return Design("round-robin", labels.labelled(opponents), [], seed, balance, labels, fixtures, byes)


def labels_of(plan: Design) -> Instance:
    """For writers. With replicates it has more rows than a problem could."""
    return plan._labels


def remark_on_repeating(plan: Design) -> str | None:
    return plan._on_repeating


def shown_squares(plan: Design) -> list[LabelRows]:
    """A round robin's also says where each game is."""
    if not plan.fixtures:
        return [plan.square, *plan.mates]
    texts = {(game["home"], game["round"]): f"{game['away']} (home)" for game in plan.fixtures}
    texts |= {(game["away"], game["round"]): f"{game['home']} (away)" for game in plan.fixtures}
    rounds = range(1, len(plan.square[0]) + 1)
    return [[[texts.get((team, turn), "bye") for turn in rounds] for team in labels_of(plan).rows]]


def field_book(plan: Design) -> LabelRows:
    """With its header. Each square is a replicate, and rows are numbered through them all."""
    if plan.fixtures:
        byes = {bye["round"]: {"bye": bye["team"]} for bye in plan.byes}
        games = [game | byes.get(game["round"], {}) for game in plan.fixtures]
        book: LabelRows = [list(game.values()) for game in games]
        return [list(games[0]), *book]
    instance = labels_of(plan)
    lines, size = instance.long_rows([plan.square, *plan.mates]), instance.order * len(instance.columns)
    return [
        field_book_header(instance),
        *([plot + 1, plot // size + 1, *line] for plot, line in enumerate(lines)),
    ]
