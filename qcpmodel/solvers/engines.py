"""Every engine, as a stage for plan.py to place."""

from qcpmodel.solvers.stages import Stage, in_child

# Engines that find one completion, or refute
SHORT_SEARCH = Stage("tree.short_search:short_search")  # backtracking, on tables that problems share
PROBE = Stage("root:probe")  # a few backtracks, with the strongest propagation
BACKTRACKING = Stage("tree.hybrid:backtracking")  # randomized, with restarts
HYBRID = Stage("tree.hybrid:hybrid")  # the same below LP rounding, after Gomes and Shmoys
LOOKAHEAD = Stage("tree.lookahead:lookahead")
WALK = Stage("walk.walker:walk")  # local search, which never refutes
WALK_OR_LOOKAHEAD = Stage("walk.balancing:walk_or_lookahead")  # by turns, as look-ahead's forecast suggests
CLAUSE_LEARNING = Stage("outside.learning:clause_learning")  # CaDiCaL, in a child process
CDCL = Stage("cdcl.learning:cdcl")  # our own, which takes sums as they are and starts at once
UNDER_ASSUMPTIONS = Stage("cdcl.questions:under_assumptions")  # the same, for one question of many
CERTIFICATE = Stage("algebraic.certificates:infeasibility_certificate")  # such as a parity argument
FORMULAS = Stage("algebraic.fitting:formulas")  # known constructions, relabelled to fit the givens
SYMMETRIES = Stage("algebraic.fitting:assumed_symmetries")  # clause learning on orbits, which never refutes
TRANSVERSALS = Stage("algebraic.transversals:cover_by_transversals")
MIP = in_child(Stage("outside.mip:highs"))
# Engines that list or count
ENUMERATION = Stage("tree.enumeration:depth_first_listing")
BULK_COUNT = Stage("tree.enumeration:depth_first_count")
BLOCKING_CLAUSES = Stage("outside.learning:blocking_clauses")  # incremental SAT
CDCL_LISTING = Stage("cdcl.learning:cdcl_listing")
CDCL_COUNT = Stage("cdcl.learning:cdcl_count")
TRANSVERSAL_LISTING = Stage("algebraic.transversals:list_by_transversals")
TRANSVERSAL_COUNT = Stage("algebraic.transversals:count_by_transversals")
COVER_COUNTER = Stage("counting.model_counter:count_exact_covers")  # with components and a memo
TREE_COUNTER = Stage("counting.model_counter:count_subtrees")  # both use all threads, or a cluster
PARTICLES = Stage("counting.estimation:sequential_monte_carlo")
DIVES = Stage("counting.estimation:random_dives")
ORDERLY_SEARCH = Stage("counting.classes:orderly_search")  # one completion of each class
BACKBONE = Stage("counting.support:backbone")  # incremental clause learning, for the candidates
# Engines that prepare uniform draws
QUICK_DESCENT = Stage("sampling.exact:quick_descent")  # by subtree counts, unless they would take long
COUNTED_DESCENT = Stage("sampling.exact:counted_descent")
WEIGHTED_DIVES = Stage("sampling.dives:weighted_dives")  # rejection sampling
WORM = Stage("sampling.worm:worm")  # a walk in detailed balance
HEAT_BATH = Stage("sampling.heat_bath:heat_bath")  # refills one block of cells after another
# Engines that improve the best square or its bound
ANNEALING = Stage("optimise.annealing:annealing")
WHOLE_SQUARES = Stage("optimise.whole_squares:whole_square_annealing")
NEIGHBOURHOODS = Stage("optimise.neighbourhoods:neighbourhood_search")
LP_BOUND = Stage("optimise.bound:lp_bound")
DESCENT = Stage("optimise.descent:backtracking_descent")  # asks again and again for a cheaper completion
HYBRID_DESCENT = Stage("optimise.descent:hybrid_descent")
CDCL_DESCENT = Stage("optimise.descent:cdcl_descent")
SAT_DESCENT = Stage("optimise.descent:sat_descent")
DIMACS_DESCENT = Stage("optimise.descent:dimacs_descent")
QUICK_ROUNDING = Stage("extension.approximations:quick_rounding")
EXTENSION_ANNEALING = Stage("extension.annealing:annealing")

SOLVERS = {
    "lookahead": LOOKAHEAD,
    "hybrid": HYBRID,
    "csp": BACKTRACKING,
    "mip": MIP,
    "cpsat": in_child(Stage("outside.cpsat:cpsat")),
    "pysat": in_child(Stage("outside.pysat:pysat")),
    "dimacs": Stage("outside.dimacs:own_sat_solver"),
    "minizinc": in_child(Stage("outside.minizinc:minizinc_solver")),
}
# The others minimise by themselves.
DESCENTS = {"csp": DESCENT, "hybrid": HYBRID_DESCENT, "pysat": SAT_DESCENT, "dimacs": DIMACS_DESCENT}
EXTENSION_METHODS = {
    "round": Stage("extension.approximations:rounding"),
    "packing": Stage("extension.packing:packing"),
    "lp-greedy": Stage("extension.approximations:lp_greedy"),
    "matching": Stage("extension.approximations:matching"),
    "exact": Stage("extension.approximations:branch_and_bound"),
}
