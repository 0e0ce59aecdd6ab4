"""The plan for the cheapest completion. Every thread improves it, and one also seeks a bound and a proof."""

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Engine, Kind, Stage, always, named


def is_unwalkable(problem: Features) -> bool:
    return problem.is_auto and not problem.suits_the_walk


def has_wishes(problem: Features) -> bool:
    """Costs on several lines must matter. A mirror bars every move on whole squares."""
    return problem.has_penalties and not problem.has_mirror and problem.wish_share >= tuning.LEAST_WISH_SHARE


def moves_freely(problem: Features) -> bool:
    """Givens and regions bar most moves on whole squares."""
    return problem.has_few_givens and not problem.has_regions


def has_mostly_wishes(problem: Features) -> bool:
    return has_wishes(problem) and moves_freely(problem) and problem.wish_share > tuning.MOST_WISH_SHARE


def is_partly_hidden(problem: Features) -> bool:
    """The walk cannot move pinned lines, and does not see the costs that fit no table."""
    return problem.is_auto and bool(
        problem.pinned_share or (problem.has_large_costs and not moves_freely(problem))
    )


def is_quickly_lowered(problem: Features) -> bool:
    if not problem.has_penalties or problem.stated_triples <= tuning.PROVABLE_WISHES:
        return True
    return not problem.has_large_costs and problem.literals_to_lower(True) <= tuning.QUICKLY_LOWERED


def may_have_few_completions(problem: Features) -> bool:
    is_ruled = problem.is_auto and (problem.has_side_rules or problem.has_penalties)
    return is_ruled and is_quickly_lowered(problem) and problem.presolved.triples <= tuning.REFUTABLE_TRIPLES


def is_provable(problem: Features) -> bool:
    return (
        problem.is_auto and not problem.has_penalties and problem.presolved.triples <= tuning.PROVABLE_TRIPLES
    )


def has_provable_wishes(problem: Features) -> bool:
    is_small = problem.has_penalties and is_quickly_lowered(problem) and problem.is_auto
    return is_small and problem.presolved.triples <= tuning.PROVABLE_WISHES


def mip_delay(problem: Features) -> float:
    """HiGHS cannot be paused, so a lone thread first has a share of its time for the others."""
    return tuning.LEAD if problem.threads > 1 else min((problem.time_limit or 0) / 4, tuning.LONG_LEAD / 4)


def improved_by(*engines: Engine) -> list[Stage | Engine]:
    return [
        e.SOLVING,
        Stage("improving first", engines, seconds=tuning.OPENING),
        Stage(
            "few completions",
            engines,
            {e.CDCL_DESCENT: 0.9},
            may_have_few_completions,
            completions=tuning.PLENTY,
        ),
        Stage(every=engines, one={e.LP_BOUND: 1}, when=is_quickly_lowered),
        Stage("proof for wishes", engines, {e.CDCL_DESCENT: 0.5}, has_provable_wishes),
        Stage("proof by search", engines, {e.DESCENT: 0.4, e.CDCL_DESCENT: 0.4}, is_provable, mip_delay),
        Stage(every=engines, one={e.HIGHS: 1}, when=is_provable),
        Stage(every=engines),
    ]


KINDS = [
    *(named(engine.name, e.SOLVING, e.LP_BOUND, engine) for engine in e.DESCENTS),
    *(named(engine.name, e.LP_BOUND, engine) for engine in e.SOLVERS),
    Kind("unwalkable costs", is_unwalkable, improved_by(e.NEIGHBOURHOODS)),
    Kind(
        "partly hidden wishes",
        lambda p: is_partly_hidden(p) and has_wishes(p),
        improved_by(e.WHOLE_SQUARES, e.NEIGHBOURHOODS),
    ),
    Kind("partly hidden costs", is_partly_hidden, improved_by(e.ANNEALING, e.NEIGHBOURHOODS)),
    Kind("mostly wishes", has_mostly_wishes, improved_by(e.WHOLE_SQUARES)),
    Kind("wishes", has_wishes, improved_by(e.ANNEALING, e.WHOLE_SQUARES)),
    Kind("any", always, improved_by(e.ANNEALING)),
]
