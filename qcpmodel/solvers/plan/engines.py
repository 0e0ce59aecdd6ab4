"""Every engine, with the problems that it takes."""

from functools import partial

from qcpmodel.solvers import tuning
from qcpmodel.solvers.plan.features import Features
from qcpmodel.solvers.plan.stages import Engine, always

MASK_ORDER = 11  # the largest whose cells fit the kernel's two words


def is_like_sudoku(problem: Features) -> bool:
    is_small = problem.order <= tuning.SHORT_ORDER and problem.is_square and problem.has_only_distinctness
    return is_small and problem.is_auto and problem.time_limit != 0


def has_few_holes(problem: Features) -> bool:
    return problem.open_holes <= tuning.FEW_HOLES


def is_plain(problem: Features) -> bool:
    return not problem.has_side_rules and problem.open_holes > 0 and problem.presolved.is_plain


def fits_an_lp(problem: Features) -> bool:
    return problem.presolved.variables <= tuning.HUGE_MODEL


def is_one_of_a_series(problem: Features) -> bool:
    return problem.is_one_of_many and problem.has_side_rules and problem.order <= tuning.SHORT_ORDER


def is_modest(problem: Features) -> bool:
    return not problem.is_huge


def may_have_a_formula(problem: Features) -> bool:
    return problem.is_algebraic or problem.has_given_mate


def may_be_symmetric(problem: Features) -> bool:
    is_open = problem.has_side_rules and problem.has_few_givens
    return problem.is_algebraic or (is_open and not (problem.is_huge or problem.is_table))


def may_be_linear(problem: Features) -> bool:
    return problem.is_square and problem.order > 2 and not problem.has_layers and may_be_symmetric(problem)


def may_be_a_product(problem: Features) -> bool:
    return problem.has_laws and problem.holes == problem.order**2


def needs_joins(problem: Features) -> bool:
    """Whether it has laws that no walk takes, or that are too large to be written out."""
    return problem.has_laws and not problem.meets(lambda own: own.suits_the_walk)


def fits_masks(problem: Features) -> bool:
    is_small = problem.order <= MASK_ORDER and problem.is_square and not problem.has_layers
    return is_small and is_local_puzzle(problem) and problem.has_sums


def is_like_a_killer(problem: Features) -> bool:
    """Whether masks know all its rules. A series of questions is quicker without a model for each."""
    return not problem.is_one_of_many and fits_masks(problem) and problem.has_only_sums


def has_transversals(problem: Features) -> bool:
    is_small = 1 < problem.order <= tuning.TRANSVERSAL_ORDER
    return is_small and may_have_a_formula(problem) and problem.suits_transversals


def may_be_turned(problem: Features) -> bool:
    is_even = problem.order % 2 == 0 and problem.order <= tuning.QUICKLY_MATED_ORDER
    return is_even and problem.seeks_square_and_mates and problem.has_few_givens and has_transversals(problem)


def is_countable(problem: Features) -> bool:
    return problem.open_triples <= tuning.MANY_TRIPLES


def is_diveable(problem: Features) -> bool:
    return problem.holes <= tuning.DIVE_HOLES


def is_local(problem: Features) -> bool:
    return not problem.is_algebraic


def is_local_puzzle(problem: Features) -> bool:
    return problem.is_puzzle and is_local(problem)


def suits_the_worm(problem: Features) -> bool:
    return is_local(problem) and problem.is_square and not problem.has_mirror and not problem.pinned_share


def is_large_for_an_lp(problem: Features) -> bool:
    return problem.stated_triples > tuning.LP_VARIABLES_HERE


def is_large_for_a_mip(problem: Features) -> bool:
    return problem.stated_triples > tuning.MIP_TRIPLES_HERE


def is_quickly_lowered(problem: Features) -> bool:
    if not problem.has_penalties or problem.stated_triples <= tuning.PROVABLE_WISHES:
        return True
    if problem.is_table:
        return problem.stated_triples <= tuning.LOOSE_TRIPLES
    return not problem.has_large_costs and problem.literals_to_lower <= tuning.QUICKLY_LOWERED


def has_cores(problem: Features) -> bool:
    """Whether it has wishes or a plan, of which the cheapest completions break few."""
    is_modest = problem.is_auto and problem.stated_triples <= tuning.LOOSE_TRIPLES
    return is_modest and (problem.has_penalties or problem.has_plan) and is_quickly_lowered(problem)


def has_only_quotas(problem: Features) -> bool:
    return problem.is_table and not problem.has_side_rules


def is_table_of_cells(problem: Features) -> bool:
    return problem.is_table and not (problem.reads_positions or problem.has_layers)


latin = partial(Engine, needs_latin=True)

# These find one completion, or refute.
SHORT_SEARCH = latin("short search", "tree.short_search:short_search", is_like_sudoku)
PROBE = Engine("probe", "root:probe", has_few_holes)
BACKTRACKING = Engine("backtracking", "tree.hybrid:backtracking")
HYBRID = latin("hybrid", "tree.hybrid:hybrid", fits_an_lp)
WALK = latin("walk", "walk.walker:walk", is_local)
WALK_OR_LOOKAHEAD = latin("walk or look-ahead", "walk.balancing:walk_or_lookahead", is_plain)
CDCL = Engine("cdcl", "cdcl.learning:cdcl")
MASKS = latin("masks", "tree.masks:mask_search", fits_masks)
UNDER_ASSUMPTIONS = latin("assumptions", "cdcl.questions:under_assumptions", is_one_of_a_series)
CERTIFICATE = Engine("certificate", "algebraic.certificates:infeasibility_certificate")
FORMULAS = latin("formulas", "algebraic.fitting:formulas", may_have_a_formula)
SYMMETRIES = Engine("symmetries", "algebraic.fitting:assumed_symmetries", may_be_symmetric)
LINEAR = latin("linear models", "algebraic.fitting:linear_models", may_be_linear)
TRANSVERSALS = latin("transversals", "algebraic.transversals:cover_by_transversals", has_transversals)
JOINS = latin("joins", "classes.orderly_search:orderly_solving", lambda problem: problem.has_laws)
TURN_SQUARES = latin("turn squares", "algebraic.transversals:turn_squares", may_be_turned)
PRODUCTS = latin("products", "algebraic.products:direct_products", may_be_a_product)
FLOWS = Engine("flows", "tables.flows:flows", lambda problem: problem.is_table)
QUOTA_WALK = Engine("quota walk", "tables.walk:quota_walk", has_only_quotas)
TABLE_ANNEALING = Engine("table annealing", "tables.annealing:table_annealing", is_table_of_cells)
HIGHS = Engine("highs", "outside.mip:highs", fits_an_lp, in_child=always)

# These run the plan for one completion: once, with new seeds, or with each open candidate as a given.
SOLVING = Engine("solving", "subproblems:one_completion")
RESEEDING = Engine("reseeding", "subproblems:reseeding")
TRYING = Engine("trying candidates", "subproblems:trying_candidates")

# These list, count or estimate.
ENUMERATION = Engine("enumeration", "tree.enumeration:depth_first_listing")
CDCL_LISTING = Engine("cdcl listing", "cdcl.learning:cdcl_listing", is_modest)
TRANSVERSAL_LISTING = latin(
    "transversal listing", "algebraic.transversals:list_by_transversals", has_transversals
)
MODEL_COUNTER = Engine("model counter", "counting.model_counter:model_counter", is_countable)
PARTICLES = latin(
    "particles", "counting.estimation:sequential_monte_carlo", lambda problem: problem.is_exact_cover
)
DIVES = Engine("dives", "counting.estimation:random_dives")
ORDERLY_SEARCH = latin("orderly search", "classes.orderly_search:orderly_search")
JOIN_LISTING = latin("join listing", "classes.orderly_search:orderly_listing", JOINS.takes)
BACKBONE = Engine("backbone", "cdcl.backbone:backbone", is_modest)

# These prepare uniform draws.
QUICK_COUNT = Engine("quick count", "sampling.exact:quick_descent", is_countable)
FULL_COUNT = Engine("full count", "sampling.exact:counted_descent", is_countable)
WEIGHTED_DIVES = Engine("weighted dives", "sampling.dives:weighted_dives", is_diveable)
WORM = latin("worm", "sampling.worm:worm", suits_the_worm)
TABLE_WORM = Engine("table worm", "sampling.table_worm:table_worm", is_table_of_cells)
HEAT_BATH = Engine("heat bath", "sampling.heat_bath:heat_bath", is_local)

# These improve the best square, or its bound.
ANNEALING = latin("annealing", "optimise.annealing:annealing", is_local)
WHOLE_SQUARES = latin("whole squares", "optimise.whole_squares:whole_square_annealing", is_local)
NEIGHBOURHOODS = Engine(
    "neighbourhoods", "optimise.neighbourhoods:neighbourhood_search", lambda problem: problem.is_auto
)
LP_BOUND = Engine("lp bound", "optimise.bound:lp_bound")
CDCL_DESCENT = Engine("cdcl descent", "optimise.descent:cdcl_descent")
CORES = Engine("cores", "optimise.cores:core_guided", has_cores)
QUICK_ROUNDING = Engine("quick rounding", "extension.approximations:quick_rounding")
EXTENSION_ANNEALING = Engine("extension annealing", "extension.annealing:annealing")
EXACT = Engine("exact", "extension.approximations:branch_and_bound", in_child=is_large_for_a_mip)

# What the user can name. Such an engine is given any problem that its name does not refuse.
SOLVERS = [
    Engine("lookahead", "tree.lookahead:lookahead"),
    Engine("hybrid", HYBRID.entry),
    Engine("csp", BACKTRACKING.entry),
    Engine("mip", HIGHS.entry, in_child=always),
    Engine("cpsat", "outside.cpsat:cpsat", in_child=always),
    Engine("pysat", "outside.pysat:pysat", in_child=always),
    Engine("dimacs", "outside.dimacs:own_sat_solver"),
    Engine("minizinc", "outside.minizinc:minizinc_solver", in_child=always),
]
# These know no objective, so they are asked again and again for a cheaper completion.
DESCENTS = [
    Engine("csp", "optimise.descent:backtracking_descent"),
    Engine("hybrid", "optimise.descent:backtracking_descent"),
    Engine("pysat", "optimise.descent:sat_descent"),
    Engine("dimacs", "optimise.descent:sat_descent"),
]
SAT_LISTING = Engine("pysat", "outside.pysat:sat_listing")
EXTENSION_METHODS = [
    Engine("round", "extension.approximations:rounding"),
    Engine("packing", "extension.packing:packing", in_child=is_large_for_an_lp),
    Engine("lp-greedy", "extension.approximations:lp_greedy"),
    Engine("matching", "extension.approximations:matching", in_child=is_large_for_an_lp),
    EXACT,
]
