"""The plan for the cheapest completion. Every thread improves it, and one also seeks a bound and a proof."""

from qcpmodel.boolean.builder import TooManyLiterals
from qcpmodel.encode.joins import fits_a_join
from qcpmodel.runtime.job import Job
from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan import engines as e
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.solve import table_lead
from qcpmodel.solvers.plan.stages import Engine, Kind, Stage, Stages, always, named


def has_free_wishes(problem: Features) -> bool:
    """Whether costs on several lines weigh most, and few givens or rules bar the moves on whole squares."""
    is_free = problem.has_few_givens and not problem.has_regions and not problem.has_mirror
    return is_free and not problem.pinned_share and problem.wish_share > tuning.WISH_SHARE


def with_patterns_settled(job: Job) -> Job:
    """Patterns that cost are written out, if they can be, where proofs or other moves than cycles matter."""
    problem, patterns = Features(job), job.instance.objective.patterns if job.instance.objective else ()
    is_free = problem.meets(lambda own: own.has_few_givens and not own.has_mirror and own.suits_the_walk)
    are_joined = all(fits_a_join(pattern, problem.order) for pattern in patterns)
    if not (is_free and are_joined and problem.stated_triples > tuning.PROVABLE_WISHES):
        try:
            return job.part(instance=job.instance.grounded())
        except TooManyLiterals:
            if not (are_joined and e.is_local(problem)):
                raise
    return job


def is_unwalkable(problem: Features) -> bool:
    return problem.is_table or (problem.is_auto and not problem.suits_the_walk)


def is_small(problem: Features) -> bool:
    return problem.is_auto and e.is_quickly_lowered(problem) and problem.open_triples <= tuning.FEW_TRIPLES


def may_trap(problem: Features) -> bool:
    """Whether its completions may be too few for the moves, which on a table can also break rules."""
    return not problem.is_table and is_small(problem)


def is_provable(problem: Features) -> bool:
    return is_small(problem) and (not problem.has_penalties or problem.open_triples <= tuning.PROVABLE_WISHES)


def before_highs(problem: Features) -> float:
    """HiGHS is poor at wishes. It cannot be paused either, so a lone thread holds it back for longer."""
    if problem.has_penalties:
        return float("inf")
    return tuning.LEAD if problem.threads > 1 else min(problem.time_limit or 0, 10 * tuning.LONG_LEAD) / 4


def core_lead(problem: Features) -> float:
    """The wishes of a Latin square are more often proved from above."""
    return tuning.LEAD if problem.is_table or problem.has_plan else tuning.OPENING


def improved_by(*engines: Engine) -> Stages:
    return [
        Stage(one={e.SOLVING: 1}, completions=1),
        Stage(every=engines, seconds=tuning.OPENING),
        Stage("few completions", engines, {e.CDCL_DESCENT: 0.9}, may_trap, tuning.SEARCH_LEAD, tuning.PLENTY),
        Stage(every=engines, one={e.LP_BOUND: 1}, when=e.is_quickly_lowered),
        Stage(every=engines, one={e.CORES: 0.7}, seconds=core_lead),
        Stage("proof by search", engines, {e.CDCL_DESCENT: 0.7}, is_provable, before_highs),
        Stage(every=engines, one={e.HIGHS: 1}, when=is_provable),
        Stage(every=engines, one={e.CDCL_DESCENT: 0.1, e.CORES: 0.1}, when=is_small),
        Stage(every=engines, one={e.CORES: 0.1}),
        Stage(every=engines),
    ]


# Annealing starts from an earlier plan, if there is one, and may spare a second set-up without the costs.
TABLE_OPENING: Stages = [
    Stage(one={e.FLOWS: 1}, seconds=tuning.OPENING),
    Stage(every=[e.TABLE_ANNEALING], seconds=table_lead, completions=1),
]
PATTERNS: Stages = [
    Stage(one={e.SOLVING: 1}, completions=1),
    Stage(every=[e.WHOLE_SQUARES], one={e.LINEAR: 0.2}),
    Stage(every=[e.WHOLE_SQUARES]),
]

KINDS = [
    *(named(engine.name, e.SOLVING, e.LP_BOUND, engine) for engine in e.DESCENTS),
    *(named(engine.name, e.LP_BOUND, engine) for engine in e.SOLVERS),
    Kind("", lambda problem: problem.has_patterns, PATTERNS),
    Kind("", lambda problem: problem.is_table, TABLE_OPENING, is_opening=True),
    Kind("", lambda problem: problem.is_table and problem.fits_the_chain, improved_by(e.TABLE_ANNEALING)),
    Kind("", is_unwalkable, improved_by(e.NEIGHBOURHOODS)),
    Kind("free wishes", has_free_wishes, improved_by(e.WHOLE_SQUARES)),
    # The walk does not see costs that fit no table, and cannot move pinned lines.
    Kind("", lambda problem: problem.has_large_costs, improved_by(e.WHOLE_SQUARES, e.NEIGHBOURHOODS)),
    Kind("", lambda problem: problem.pinned_share, improved_by(e.ANNEALING, e.NEIGHBOURHOODS)),
    Kind("", always, improved_by(e.ANNEALING)),
]
