"""Every threshold and share of the solvers, with its unit and its reason.

All were tuned on generated instances. Seconds of search are steps times the rates below, not a clock's,
so that a seed decides the result. Holes and triples are those left by propagation, unless "lowered".
"""

# Rates, in seconds

SECONDS_PER_BACKTRACK = 1e-5  # of the tree, with domain-consistent filters
SECONDS_PER_COUNTED_BACKTRACK = 2e-6  # near the leaves, where those filters are off
SECONDS_PER_COUNTED_NODE = 5e-5  # to enter a subtree
SECONDS_PER_COVER_WORK = 5e-8  # in the kernel's unit, for look-ahead and counting
SECONDS_PER_SYMMETRY_TEST = 3e-4  # to look for interchangeable triples
SECONDS_PER_SLIDE = 1 / 120e6
SLIDES_PER_LOOK_UP = 2.0  # a slide takes so much longer for each cost function on a cell
SECONDS_PER_CHAIN_MOVE = 3e-8  # and as much again for each look-up
LOOK_UPS_PER_TERM = 3  # for each part of a term in a network
SECONDS_PER_SCALED_TRIPLE = 2e-7
SECONDS_PER_PROPAGATION = 1 / 4e6  # of CaDiCaL
SECONDS_PER_LEARNING_WORK = 3e-9  # of our own clause learning
SECONDS_PER_DESCENT = 1e-4  # to start anew within a smaller budget
SECONDS_PER_LP_TRIPLE = 5e-6
SECONDS_PER_LOWERED_LITERAL = 1e-8  # for which the walk may as well go first
SECONDS_PER_QUOTIENT_LITERAL = 3e-8
SECONDS_PER_RELABELLING_STEP = 2e-4
SECONDS_PER_RELABELLED_CELL = 1e-6
SECONDS_PER_TRANSVERSAL_SLICE = 0.01
SECONDS_PER_ORDERLY_WORK = 5e-9
SECONDS_PER_BALANCE_WORK = 2e-9
SECONDS_PER_WORM_MOVE = 2.5e-8  # and as much again for each look-up
SECONDS_PER_DIVED_SLOT = 5e-9  # for each variable in each line of an exact cover
SECONDS_PER_ENTERED_LITERAL = 3e-8  # for each variable and each literal of a clause, in a dive or a block

# Short searches, which settle most small problems before anything else is set up

SHORT_ORDER = 16  # the largest whose lines fit the kernel's 16-bit sets
SHORT_BACKTRACKS = 2_000  # enough for the hardest 9 x 9 Sudoku
SHORT_SETUPS = 8  # sets of labels and rules whose tables a thread keeps
SHORT_BATCH = 128  # squares of a collection that are searched at once, while the caches are warm
FEW_HOLES = 300  # with more, depth-first search seldom ends soon
PROBE_BACKTRACKS = 300  # about the cost of setting up the walk

# The walk beside complete search

OPENING = 0.02  # seconds of walking first, in which easy instances end
OPENING_PER_TRIPLE = 5e-6  # more seconds, as a large walk needs longer to settle
UNLOWERED_OPENING = 7e-7  # the same, before rules with many clauses are lowered, or symmetries are assumed
MOST_PINNED = 0.5  # share of the cells; with more, clause learning may as well fill them all
LEAD = 0.4  # seconds instead, if complete search would take the only thread from the walk
PLAIN_OPENING = 1.0  # seconds on a plain square, where look-ahead already refutes
REFUTABLE_TRIPLES = 3_000  # up to here complete search keeps its lead; larger instances fail soon or never
LONG_LEAD = 20  # its lead just above that size; it falls with the fourth power of the triples
LATE_SHARE = 0.1  # of one thread for complete search after its lead
HYBRID_DELAY = 0.5  # seconds of clause learning alone, as it refutes far faster
HYBRID_SHARE = 0.1  # of complete search after that, because only the LP sees counting arguments
BACKTRACKING_SHARE = 0.05  # beside clause learning, for problems that are merely loose
LP_OR_CNF_VARIABLES = 200_000  # with more, the LP and the CNF would take most of the memory

# The walk beside look-ahead, on a plain square

LOOKAHEAD_TRIPLES = 20_000  # a larger instance is refuted at once or never
FEW_TRIPLES = 2_200  # up to here look-ahead finds completions about as soon as the walk
LOOKAHEAD_DELAY = 2e-5, 1e-4  # seconds for each triple, and more beyond the few: easy instances end first
EARLY_SHARE = 0.25  # look-ahead's time over the walk's at first
LOOKAHEAD_PATIENCE = 0.1  # of what look-ahead still needs; once the walk has used that, look-ahead leads
MINOR_SHARE = 0.1  # the walk's time over look-ahead's from then on
HOPELESS_RATIO = 1e4  # look-ahead is hopeless if it needs so many times what the walk has had
HOPELESS_SHARE = 0.01  # its time over the walk's then
FIRST_FORECAST = 2e-3  # seconds that it needs to tell

# Subtrees. A slice is (least seconds, most seconds, share of the time so far): short ones spread the work.

THREAD_SLICE = 3e-4, 1e-2, 0.2
CLUSTER_LOOKAHEAD_SLICE = 0.02, 1.0, 0.25  # longer, to spare the scheduler
CLUSTER_COUNT_SLICE = 0.02, 3.0, 0.25  # longer still, as each call starts with an empty memo
CLUSTER_WALK_SLICE = 0.2, 600.0, 0.25  # a walk cannot be resumed
WALKS_PER_AUTO = 8  # on a cluster, one of so many is a run of `auto`, which has clause learning and the LP

# Clause learning

CADICAL_SLICE = 3_000  # of the first slice, and their growth, as each pause costs a restart
CONFLICTS_HERE = 2_000  # of a slice in this process, which blocks every other thread
CLAUSES_HERE = 100_000  # a larger formula would block them for too long
CADICAL_DELAY = 2.0  # seconds of our own clause learning first, under side constraints

# Our own clause learning

LEARNING_SLICE = 500_000  # work of the kernel between two pauses, which cost it nothing
PUZZLE_LEAD = 2.0, 100  # seconds without the walk, up to so many holes; they fall with the fourth power
SUMS_OPENING = 0.1  # the share of that which a puzzle with sums gets before anything else
ASSUMING_ORDER = 16  # up to here, one formula of the empty square serves a series of questions
ASSUMING_SECONDS = 0.5  # for each question, before the engines that reduce it by its givens
MOST_BARRED = 5_000  # completions in a count; beyond them their clauses make it slower than the tree
FIRST_FEW = 100  # of those; the rest are a bulk count
DIAGRAM_EDGES = 20_000  # of one sum; a larger diagram filters too slowly to pay
DISTINCT_SUMS_ORDER = 16  # up to here a diagram may keep the set of symbols so far
IMPLIED_SUMS_ORDER = 25  # the search for them grows with the fourth power of the order
IMPLIED_SUM_CELLS = 5  # longer ones save few conflicts, and make each dearer

# Algebraic problems

TRANSVERSAL_ORDER = 14  # such a square has about 400,000 transversals, and each further order six times more
TRANSVERSAL_THREADS_ORDER = 12  # below it, one thread has ended before a second could help
TRANSVERSAL_SLICE = 2_000_000, 1_000, 512  # work of the kernel, backtracks for a square, and families
QUICKLY_MATED_ORDER = 12  # up to here nearly any square that has a mate shows it within a second
FORMULA_SECONDS = 0.02  # before transversals, which are complete
FITTING_SECONDS = 0.3  # to relabel one formula's square until it fits the givens
FITTING_STEPS = 8  # for each symbol, in the first attempt; later ones get more
SYMMETRY_HEAD_START = 1.5  # seconds above the quickly mated orders, where general search is slow to set up
MOST_ORBITS = 4  # of an assumed group; with more, it saves too little
FEW_GIVENS = 2  # times the order; more fit no symmetry, and get in the way of moves on whole squares
SYMMETRY_SHARE = 0.3  # beside complete search
SYMMETRY_LEAD = 0.3  # seconds after the walk's opening, for rules that are not known to be algebraic
GATE_LAYERS = 8  # in which auxiliaries are tied; deeper ones stay apart
QUOTIENT_TURN = 3_000_000  # work of the kernel in one turn of an assumed symmetry
LARGEST_QUOTIENT = 0.75  # its share of the variables
QUOTIENTS_OPEN = 8  # at once, to bound the memory
QUOTIENT_TURNS = 30  # after which the oldest gives way to a new one

# Listing and counting

FEW_COMPLETIONS = 1_000  # so many are verified one by one, and may come from new seeds or clause learning
DIVE_HOLES = 5_000  # lowered; with more, one descent of the tree takes longer than several walks
ENUMERATION_OPENING = 0.02  # seconds of depth-first search, before the solver says if there is any completion
ENUMERATION_PATIENCE = 0.2  # seconds without a new completion, after which the solver is quicker
MOST_REPEATS = 3  # known completions from new seeds, after which few others are likely to be left
SLICE_BACKTRACKS = 2_000  # the kernel returns after so many, so that the statistics stay live
SLICE_CELLS = 2**16  # or after completions with so many cells, so that they are shown soon
FILTER_HOLES = 50  # with fewer, nearly every branch is a completion, and filtering costs more than it saves
QUICKLY_COUNTED = 100_000  # completions that depth-first search reaches before the counter has its first
COUNTER_TRIPLES = 70_000  # with more no count ends, and the open subtrees would fill the memory
COUNTER_MATES_ORDER = 5  # up to here, interchangeable triples save more than transversals do
SYMMETRY_SPLITS = 10  # on interchangeable triples, as each keeps independent parts from multiplying
COUNTER_STEP = 1e-2  # seconds at most on one subtree, before it is split
LEAST_EFFORT = 0.01  # of a step, after split upon split has shown that it is far too short
MEMO_BITS = (0, 12), (0.01, 17), (0.5, 19), (20, 22)  # after seconds, 2^bits buckets; small ones are quicker

# Estimates

ESTIMATE_TRIPLES = 250_000  # lowered; with more, one sample takes longer than anyone waits
EXACT_SHARE = 0.1  # of the time, for an exact count first
RUNS = 32  # a few large runs are less skewed than many small ones, but an interval needs some
RUNS_PER_THREAD = 4  # at least, so that a run that is cut off wastes little
FEWEST_RUNS = 12  # for an interval
FEWEST_EFFECTIVE_RUNS = 8, 0.25  # the effective sample size for one, and its least share of the runs
LARGEST_RUN = 4096, 2**28  # particles, and bytes for those of all threads
NARROW_INTERVAL = 0.004  # in logs to base 10, which is 0.5 % either way: sampling ends there

# Classes and candidates

ORDERLY_SLICE = 1_000_000  # work of the kernel between two pauses
BACKBONE_PATIENCE = 0.03  # seconds of clause learning without an answer, after which all engines are asked

# Expert puzzles, which are too rare among small ones to be met by chance

CLIMBING_ORDER = 12  # beyond it they are common, and a step is slow
CLIMBING_STEPS = 3_000  # givens that are taken out, before it starts anew; fewer below order 9
CLIMBING_SEARCH = 60, 1_000  # completions and backtracks without one given; with more it stays
CLIMBING_FATIGUE = 0.98  # the factor on a puzzle's score after each step from it, so that others get a turn

# Uniform draws

QUICK_COUNT = 0.05, 1.5, 1e4  # least and most seconds of counting first; between, the forecast that ends it
LATE_EXACT_SHARE = 0.6  # for counting after that, beside a share of 1 for each chain
LISTING_OPENING = 0.2, 100  # seconds and completions, within which clause learning may list all of a puzzle's
WEIGHTED_DIVE_HOLES = 600  # with more, a few dives always outweigh all the others
DIVES_OPENING = 0.15  # seconds, in which they pass on a small loose problem
DIVES_SHARE = 0.3  # after that
DIVES_SLICE = 50  # dives between two pauses
EFFECTIVE_DIVES = 300  # the effective sample size that they need
CLIPPED_WEIGHT = 0.002  # the share of all weight that may lie above the ceiling of rejection sampling
MOST_WEIGHTS = 200_000  # of dives, after which the ceiling stays
CHAINS = 8  # each from another completion; a part that is frozen in one of two ways shows in 99 % of runs
CHAIN_ROUNDS = 4  # of one lag each, in the diagnostics
MOST_MEMORY = 0.05, 0.6  # how much more a chain may agree with its past than with another: overall, in a cell
SPARE_LAGS = 2  # between two draws, which leaves about the square of that memory
FEW_CLASSES_ORDER = 6  # up to here a chain may well stay in its isotopy class
WORM_LEAD = 3.0  # seconds alone
WORM_HOLES = 6  # at most; more help hardly, and it then seldom returns to a completion
WORM_FIRST_LAG = 500  # moves at completions
WORM_UPDATES = 6, 10, 0.4  # of its weights before each lag is tried, their moves over the lag, and their gain
WORM_VIOLATIONS = 3.0, 0.4  # nats for one at first, and the mean number that the feedback aims at
WORM_PATIENCE = 400  # moves over the lag, after which a trial is given up
WORM_SLICE = 500_000  # moves between two pauses
BLOCK_SEARCH = 64, 200  # completions and backtracks; a block with more stays as it is

# Linear and integer programs

LP_VARIABLES_HERE = 100_000  # with more, HiGHS ignores a stop for longer than a child process takes to start
MIP_TRIPLES_HERE = 300  # the same for a node's LP in branch and bound
GUIDE_TOLERANCE = 1e-3  # of PDLP, which guides the hybrid search as well as the barrier method, and sooner
LP_ITERATIONS = 20_000, 300  # at most, of PDLP and the barrier method; the second needs some dozens
LARGEST_GAIN = 1e6  # larger costs are scaled down, or the barrier method may never converge
FAVOURITE_BONUS = 1.0  # what a favourite gains in the hybrid's second LP, beside the 3 of any triple
FAVOURITE_REACH = 0.5  # the weight of the log of its rivals, beside its likelihood
FAVOURITE_NOISE = 0.02  # so that each restart has other favourites
BELIEF_ROUNDS = 22  # it is stopped early, as it would end up sure of a partial square that leads nowhere
BELIEF_DAMPING = 0.5  # the share of the old message, against oscillation

# Costs

PROVABLE_TRIPLES = 2_000  # up to here a proof of the optimum is within reach, also for extensions
PROVABLE_WISHES = 400  # triples; beyond them the share of time for a proof falls with their square
WISH_SHARES = 0.1, 0.7  # of the variance of costs; between these, both kinds of annealing run
PLENTY = 3  # completions; until so many have been met, they count as scarce
SCARCE_SECONDS = 60  # that clause learning leads for at most while they are
OFFER_INTERVAL = 5e-6  # seconds of neighbourhood search for each variable, between two squares that it offers
NEIGHBOURHOOD_TRIAL = 0.004, 1.1  # seconds for one, and the factor on its size if it is exhausted, or is not
MIP_DELAY = 0.2  # seconds of backtracking first, which proves small cases sooner
LONE_MIP_DELAY = 0.25, 5  # share of the time limit, and most seconds: HiGHS cannot give a lone thread back
BOUND_COLUMNS = 20_000  # the LP gets only so many cheap ones; the bound is still proved on all
BOUND_BARRIER_COLUMNS = 4_000  # up to here the barrier method is quick, and it is more exact
FIRST_SPREAD = 5  # symbols over which the relaxation spreads a cell, at the first inverse temperature
MOST_LEAPS = 30  # towards that, each by a factor of 2 at most
LARGEST_IMBALANCE = 0.03  # in the sums of the relaxation's lines, at which the scaling no longer keeps up
LEAST_SPREAD = 1.5  # the same at the last
INVERSE_TEMPERATURE_STEPS = 1.07, 0.93, 0.6  # factors after an easy round, a hard one, and a fruitless one
EASY_HOLES = 0.8  # times the root of all holes: a round that leaves more is hard
HOPELESS_HOLES = 2  # times that, in a fruitless round
LIGHTEST_TRIPLE = -6  # nats; lighter ones would hardly ever be taken, and only slow the walk down
ROUND_EPOCHS = 12, 2  # for each 900 holes, in the first round and more in each later one
ROUND_TEMPERATURES = 5.0, 0.25, 0.3  # the first, the last, and the share of the round spent at the first
ROUND_INTENSIFICATION = 20, 0.68  # epochs of memory, and the overlap to hold
FILLING_SHARES = 0.7, 0.5, 0.35, 0.15  # of the inverse temperature, in turn, to fill the last holes
COLD_FILLING = 4, 0.15  # epochs, and share of the usual temperature, at all of those but the last
REOPENED_HOLES = 4  # so that a round goes on from a completion

# Annealing on whole squares

CHAIN_MOVES = 20.0, 1.5  # for each hole at one temperature, in the first round, and their growth
CHAIN_SLICE = 0.005  # seconds between two looks at its cheapest square
COOLING_STEP = 1.25, 3  # the factor on the inverse temperature, and the steps without gain that end a round
REHEATING_STEPS = 2  # that each double the temperature at which the last round had its best
FIRMING = 1.6  # the factor on the nats of a violation, after a step that always had one
IMPROPER_NATS = 3.0  # that an improper square costs
IMPATIENCE = 0.1  # nats of slack for each refused move from one, as it has only eight ways out

# Spatial balance. Temperatures are in thirds of imbalance.

FIRST_SPATIAL_WORK = 10_000_000  # of a run: enough to rank the symmetries
LAST_RUN_SHARE = 0.9  # of the time left, as the speed of a run is not known exactly
SYMMETRY_LAG = 1.2  # times the best imbalance: a symmetry that is further behind does not catch up
SPATIAL_HEAT = 0.16  # times order^1.5, at the start of a run
SPATIAL_COLD = 0.23  # times the order, at its end
SPATIAL_REACH = 0.7  # long chains are dear, and seldom accepted

# Balance of carry-over and concurrence. Temperatures are (first, last), in pairs that are off balance.

PERFECT_DESIGN_SECONDS = 3.0  # by the clock, for the solver, before a best effort turns to annealing
LARGEST_ODD_ROW_COMPLETE = 21  # order that the solver reaches in that time
SEQUENCE_WORK = 350_000_000  # in all, without a time limit: about a second
LESSER_WORK = 40_000_000  # in all, if the main measure is even by then
SMALL_BLOCK = 144  # plots; on a larger one, the work of each run grows in proportion
SETUP_WORK = 150_000, 100  # for the tables of one run, and more for each pair of symbols
BASE_WORK = 600_000  # for one base row
BLOCK_WORK = 6_000_000  # for the last block, or all base rows: many short runs beat a few long ones
FREED_WORK = 6_000_000  # for several blocks
FREED_BLOCKS = 8  # before the last; more would only dilute the moves
BASE_TEMPERATURES = 0.5, 0.15
BLOCK_TEMPERATURES = 0.35, 0.13
FREED_TEMPERATURES = 0.25, 0.14  # cold enough to keep most of the cyclic start
EVENING_TEMPERATURES = 0.12, 0.003  # where only the lesser measures still move
IMPORTANCES = 64, 12, 1  # of the main measure and the lesser ones
SEQUENCE_REACH = 1.0
RENAMING_SHARE = 0.05  # of the moves; in a block that has nearly all pairs, a renaming changes few counts
ROWS_COMPARED = 16  # for each next place in the order of rows

# Extensions

ROUNDING_TRIPLES = 20_000  # lowered; a larger instance is loose, and its LP slow and of no use
EXTENSION_BARRIER_TRIPLES = 50_000  # beyond this the barrier method's factors outgrow the memory
EXTENSION_MIP_DELAY = 2.0  # seconds of annealing first, so that HiGHS has a good extension to beat
NARROW_GAP = 4  # cells above the bound, within which the LP is a good guide
SCALE_CAPS = 1e4, 10.0  # on scaling factors, within that gap and outside it; a cap lets a line sum to less
LOOSE_WEIGHT = 0.7  # of the constraint weights outside that gap
EXTENSION_TEMPERATURES = 5_000, 2_600, 4.0  # over order^2: at first, if it may be completable, and at most
COOLING_FACTOR = 3.0  # from the first temperature to the last
COOLING_EPOCHS = 20, 1.5, 2_000  # of the first cooling, their growth, and the most
INTENSIFIED_EPOCHS = 200  # a cooling this long starts hotter, and it is mostly the overlap that cools
INTENSIFIED_TEMPERATURES = (0, 0.85, 1), (1.55, 1.15, 1 / 3)  # at these shares of it, these factors
INTENSIFIED_OVERLAPS = 0.47, 0.78  # at its start and its end
INTENSIFIED_UPDATES = 4, 12, 0.08  # epochs for each, memories in a cooling, and the feedback's gain
PRICING_SMOOTHING = 0.8  # pricing near the best duals so far saves most rounds of the packing LP (Wentges)

# The walk. A pair (first, warm) moves from one to the other: easy instances end soonest in a cold walk,
# and hard ones in a hot walk that intensification holds together. A pair (plain, regions) moves with the
# share of the square that regions bind. Temperatures are splits tried in a sweep.

QUICKLY_LOWERED = 500_000  # literals for all cost functions; with more, it starts without their propagation
PINNED_EPOCHS = 20  # before the pinned lines are filled anew; more on a large square, and in later attempts
EPOCH_SLIDES = 250_000  # between two adjustments of the temperature: about 2 ms
RESTART_EPOCHS = 0.1  # times triples^2: side constraints can trap a tiny walk, and a large one never restarts
UPDATE_TRIPLES = 5_000  # for each further epoch between updates of the weights, which visit every triple
WARM_UPDATES = 120  # after so many, the walk is warm
LARGE_ORDERS = 60, 100  # between these, a walk comes to freeze in most places unless it is hotter
LARGE_HASTE = 2, 3  # so a large one makes that many more updates, after its first few
FIRST_TEMPERATURE = 1100, 1.1  # over order^2, and at most
TEMPERATURE_RANGE = 0.3, 2.0  # times the first
HOTTER_ORDER = 45  # above it, a warm walk's upper end grows with the root of the order
LARGE_TEMPERATURE = 0.45  # at least, for a large warm walk
TEMPERATURE_GAIN = 0.1  # of the feedback, in nats an epoch
TARGET_VARIANCE = 2.0, 5.0  # (first, warm), of the number of holes
TEMPERATURE_FACTOR = 1, 5  # (plain, regions), as regions bar most splits
VARIANCE_FACTOR = 1, 2  # (plain, regions), as they need more holes to move at all
SCALING_ROUNDS = 100, 10  # (plain, regions), where more take longer than they save
SCALE_POWER = 0.6, 0.8  # (plain, regions): a line's first weight has this power of its scaling factor,
SIZE_POWER = -0.7, -0.3  # and this power of its number of triples
VIOLATION_NATS = 7.5, 8.0, 8.0  # in a region, a knapsack and a table: so high that the quicker holes stand in
WEIGHT_LEARNING = 0.005, 0.025, 20  # nats an update, decay an update, and the largest signal
PENALISED_LINES = 3, 20  # that get a short-term penalty at a time, and the triples that they may have in all
INTENSIFICATION = 0.2, 2.0, 0.05  # nats at first and at most, and the feedback's gain
INTENSIFICATION_DELAY = 12  # updates without it, in which easy instances end
MEMORY_UPDATES = 10, 25  # (first, warm), over which the frequency memory fades
TARGET_OVERLAP = 0.45, 0.56  # (first, warm), of the square with that memory
LARGE_OVERLAP = 0.2  # more of it for a large walk, which is hotter
PUZZLE_HOLES = 100
SECONDS_PER_LITERAL = 2e-8
SECONDS_PER_TRIPLE = 7e-7
PATIENCE = 0.1
LEAST_WISH_SHARE = 0.1
MOST_WISH_SHARE = 0.7
