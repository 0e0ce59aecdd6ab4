"""Every threshold of the solvers, with its unit and its reason. The shares stand in the tables of plan/.

All were tuned on generated instances. Seconds of search are steps times the rates below, not a clock's,
so that a seed decides the result. Holes and triples are those left by propagation, unless "lowered".
"""

import math
from typing import NamedTuple


class Ramp(NamedTuple):
    """A value that moves from one end to the other, as a search goes on or with a trait of the problem."""

    start: float
    end: float

    def at(self, share: float) -> float:
        return self.start + (self.end - self.start) * min(1, share)


def steps_in_a_slice(seconds_per_step: float) -> int:
    return math.ceil(SLICE / seconds_per_step)


# Rates, in seconds

SECONDS_PER_BACKTRACK = 1e-5  # of the tree, with domain-consistent filters
SECONDS_PER_LEAF = 2e-6  # for a backtrack near the leaves, where those filters are off
SECONDS_PER_STEP = 2e-4  # for the Python between two short calls of the kernel
SECONDS_PER_WORK = 3e-9  # in the unit of clause learning, orderly search, transversals and designs
SECONDS_PER_COVER_WORK = 5e-8  # in the unit of look-ahead and counting
SECONDS_PER_SLIDE = 1 / 120e6  # of the walk
SECONDS_PER_MOVE = 3e-8  # of the worm or of a whole square, and as much again for each look-up
SECONDS_PER_LITERAL = 3e-8  # to set up a model in the kernel
SECONDS_PER_PROPAGATION = 1 / 4e6  # of one triple or cell in scaling or relabelling
SECONDS_PER_TRIPLE = 5e-6  # to solve an LP, to verify a square, or for a walk to settle
LOOK_UP_COST = 2.0  # in slides, for each cost function on a cell; and in look-ups, for each part of a term

# Seconds in the plan

OPENING = 0.02  # in which an engine that suits an easy problem ends it
PATIENCE = 0.1  # without a new completion, after which another engine is quicker
LEAD = 0.4  # for an engine that will probably succeed, before slower ones are set up
LONG_LEAD = 2.0  # for one that very probably will
SEARCH_LEAD = 60  # for complete search just above FEW_TRIPLES; it falls with their fourth power

# Slices of work, between which engines take turns

SLICE = 0.01  # seconds, for most engines
LEARNING_SLICE = 500_000  # work of clause learning, whose pauses cost it nothing
SLICE_CELLS = 2**16  # in the completions of one slice, so that they are shown soon
SUBTREE_SLICE = Ramp(3e-4, 0.01)  # seconds; short ones spread the work over the threads
CLUSTER_SLICE = Ramp(0.05, 3.0)  # longer, to spare the scheduler
SLICE_SHARE = 0.2  # of the time so far, between those ends
WALKS_PER_AUTO = 8  # on a cluster

# Sizes, by which the plan tells the kinds of problem apart

SHORT_ORDER = 16  # the largest whose sets of symbols fit 16 bits, as the short search needs
SHORT_BACKTRACKS = 2_000  # of the short search: enough for the hardest 9 x 9 Sudoku
PROBE_BACKTRACKS = 300  # about the cost of setting up the walk
FEW_HOLES = 300  # with more, depth-first search and clause learning seldom end soon
FEW_GIVENS = 2  # times the order; more fit no symmetry, and get in the way of moves on whole squares
MOST_PINNED = 0.5  # share of the cells; with more, clause learning may as well fill them all
PROVABLE_WISHES = 400  # triples, up to which a proof of the optimum is within reach under wishes
FEW_TRIPLES = 2_200  # up to here complete search keeps up with the walk; larger instances fail soon or never
LOOSE_TRIPLES = 20_000  # a larger instance is so loose that look-ahead and rounding are of no use
MANY_TRIPLES = 70_000  # with more, a count's open subtrees or the barrier method would fill the memory
HUGE_MODEL = 250_000  # variables; with more, an LP, a CNF or an estimate takes too much memory or time
QUICKLY_LOWERED = 500_000  # literals for all cost functions; with more, the walk does without lowering them
LP_VARIABLES_HERE = 100_000  # with more, HiGHS ignores a stop for longer than a child process takes to start
MIP_TRIPLES_HERE = 300  # the same for a node's LP in branch and bound
WISH_SHARE = 0.5  # of the variance of costs; above it, costs on several lines decide how to anneal

# The walk beside look-ahead, on a plain square

LOOKAHEAD_DELAY = 2e-5  # seconds for each triple, in which easy instances end
FURTHER_DELAY = 1e-4  # more seconds for each beyond FEW_TRIPLES
EARLY_SHARE = 0.25  # look-ahead's time over the walk's at first
MINOR_SHARE = 0.1  # once the walk has used this share of what look-ahead still needs, it gets only this
HOPELESS_RATIO = 1e4  # if a tree needs so many times the time so far, its share is squared
FIRST_FORECAST = 2e-3  # seconds that it needs to tell

# Sums in our clause learning, and on masks

DIAGRAM_EDGES = 20_000  # of one sum; a larger diagram filters too slowly to pay
IMPLIED_SUMS_ORDER = 25  # the search for them grows with the fourth power of the order
IMPLIED_SUM_CELLS = 5  # longer ones save few conflicts, and make each dearer

# Algebraic problems

TRANSVERSAL_ORDER = 14  # such a square has about 400,000 transversals, and each further order six times more
QUICKLY_MATED_ORDER = 12  # up to here general search is quick to set up, and transversals soon show a mate
LINE_POWER = Ramp(0.2, 4)  # in the score of a line under laws; restarts draw it from this range
FITTING_STEPS = 8  # for each symbol, in the first attempt to relabel a square; later ones get more
MOST_ORBITS = 4  # of an assumed group; with more, it saves too little
GATE_LAYERS = 8  # in which auxiliaries are tied; deeper ones stay apart
LARGEST_QUOTIENT = 0.75  # its share of the variables
QUOTIENTS_OPEN = 8  # at once, to bound the memory; after a LEAD, the oldest gives way to a new one

# Listing, counting and estimating

PLENTY = 3  # completions; until so many have been met, or have been met again, others may be scarce
SHORT_LISTING = 60  # completions of a block or of a puzzle without one given; with more, it stays as it is
FIRST_FEW = 100  # completions, which are verified even in a bulk count
FEW_COMPLETIONS = 1_000  # so many are verified one by one, and may come from new seeds or clause learning
MOST_BARRED = 5_000  # completions; beyond them their clauses make clause learning slower than the tree
QUICKLY_COUNTED = 100_000  # completions that depth-first search reaches before the counter has its first
FILTER_HOLES = 50  # with fewer, nearly every branch is a completion, and filtering costs more than it saves
SYMMETRY_SPLITS = 10  # on interchangeable triples, as each keeps independent parts from multiplying
LEAST_EFFORT = 0.01  # of a slice, after split upon split has shown that a slice is far too short
MEMO_BITS = Ramp(12, 22)  # for 2^bits buckets; a small memo is quicker, so it grows with the work
EXACT_SHARE = 0.1  # of an estimate's time, for an exact count first
RUNS = 32  # a few large runs are less skewed than many small ones, but an interval needs some
FEWEST_RUNS = 12  # for an interval
FEWEST_EFFECTIVE_RUNS = 8  # the effective sample size for one, and in proportion beyond RUNS
MOST_PARTICLES = 4096  # in one run
PARTICLE_BYTES = 2**28  # for those of all threads
NARROW_INTERVAL = 0.004  # in logs to base 10, which is 0.5 % either way: sampling ends there

# Expert puzzles, which are too rare among small ones to be met by chance

CLIMBING_ORDER = 12  # beyond it they are common, and a step is slow
CLIMBING_STEPS = 3_000  # givens that are taken out, before it starts anew; fewer below order 9
CLIMBING_FATIGUE = 0.98  # the factor on a puzzle's score after each step from it, so that others get a turn

# Uniform draws

DIVE_HOLES = 600  # with more, a few dives always outweigh all the others
EFFECTIVE_DIVES = 300  # the effective sample size that weighted dives need
CLIPPED_WEIGHT = 0.002  # the share of all weight that may lie above the ceiling of rejection sampling
CHAINS = 8  # each from another completion; a part that is frozen in one of two ways shows in 99 % of runs
CHAIN_ROUNDS = 4  # of one lag each, in the diagnostics
MOST_MEMORY = 0.05  # how much more a chain may agree with its own past than with another chain
MOST_CELL_MEMORY = 0.6  # the same in any one cell
SPARE_LAGS = 2  # between two draws, which leaves about the square of that memory
FEW_CLASSES_ORDER = 6  # up to here a chain may well stay in its isotopy class
WORM_HOLES = 6  # at most; more help hardly, and it then seldom returns to a completion
WORM_FIRST_LAG = 500  # moves at completions
WORM_GAIN = 0.4  # of the feedback on its weights, which is updated once for each chain
WORM_TRIAL = 8  # moves over the lag, for each such update
WORM_VIOLATIONS = 0.4  # the mean number that the feedback aims at
WORM_NATS = Ramp(0.5, 16)  # for a violation: the least and the most, with the first between them
WORM_PATIENCE = 400  # moves over the lag, after which a trial is given up

# The hybrid search

FAVOURITE_REACH = 0.5  # the weight of the log of a triple's rivals, beside its likelihood
FAVOURITE_NOISE = 0.02  # so that each restart has other favourites
BELIEF_ROUNDS = 22  # it is stopped early, as it would end up sure of a partial square that leads nowhere
BELIEF_DAMPING = 0.5  # the share of the old message, against oscillation
PRICING_SMOOTHING = 0.8  # pricing near the best duals so far saves most rounds of the packing LP (Wentges)

# Costs

NEIGHBOURHOOD_SECONDS = 0.004  # for one neighbourhood
FEEDBACK_STEP = 1.08  # the factor on a neighbourhood's size, or on the inverse temperature, if it was easy
BARRIER_COLUMNS = 4_000  # up to here the barrier method is quick, and it is more exact
FIRST_SPREAD = 5  # symbols over which the relaxation spreads a cell, at the first inverse temperature
LEAST_SPREAD = 1.5  # the same at the last
LARGEST_IMBALANCE = 0.03  # in the sums of the relaxation's lines, at which the scaling no longer keeps up
EASY_HOLES = 0.8  # times the root of all holes: a round that leaves more is hard
LIGHTEST_TRIPLE = -6  # nats; lighter ones would hardly ever be taken, and only slow the walk down
FIRST_ROUND = 6  # a round is as long as its number, and they are counted from here
HOLES_PER_EPOCH = 450  # for each unit of that length
ROUND_TEMPERATURE = Ramp(5.0, 0.25)
ROUND_OVERLAP = 0.68  # that intensification holds
FILLING_STEP = 0.7  # the factor on the inverse temperature, for each attempt to fill the last holes
FILLING_EPOCHS = 4  # of each cold attempt, and also the number of those
FILLING_TEMPERATURE = 0.15  # their share of the usual temperature
REOPENED_HOLES = 4  # so that a round goes on from a completion

# Annealing on whole squares

CHAIN_MOVES = 20.0  # for each hole at one temperature, in the first round
ROUND_GROWTH = 1.5  # the factor on the length of each round, also for extensions
COOLING_STEP = 1.25  # the factor on the inverse temperature
IDLE_STEPS = 3  # without a gain, which end a round; the next starts twice as many steps hotter
PENALTY_GROWTH = 1.6  # the factor on the nats of a violation, after a step that always had one
IMPROPER_NATS = 3.0  # that an improper square costs
IMPATIENCE = 0.1  # nats of slack for each refused move from one, as it has only eight ways out

# Cores

MOST_CORES = 5_000  # each needs a spare variable
CORE_TRIALS = 30  # members that a core is tried without, the cheapest first
CORE_SECONDS = 0.0003  # for each such trial

# The walk on tables

QUOTA_MOVES = 10_000  # and one for each hole, after which the weights fade
TIGHT_SPREAD = 5  # triples a hole; with more, propagation takes longer than it saves
SHORTAGE_NATS = Ramp(0.5, 1.1)  # for a line that lacks one triple, beyond the log of its choices
SHORTAGE_STEP = 0.015  # more nats for each time that all its triples have been tried
SHORTAGE_KEPT = 0.3  # the share of those that stays

# Annealing on tables

TABULATED_ADDENDS = 14  # a longer sum is a knapsack, which is slower to lower
TABLE_TEMPERATURE = Ramp(0.14, 0.12)  # from this share of a large cost to this share of a small one
RULE_TEMPERATURE = Ramp(1, 0.25)  # without costs
TABLE_WORK = 90_000  # between two updates of the weights: about a millisecond
TABLE_RUNS = 30  # of that work in the first round, and twice as many in each next one
BROKEN_SHARE = 0.02  # of the holes: so many rules may be broken at the start of a round
MENDING_SHARE = 0.9  # of a round, after which no rule may be
TABLE_LEAD = 1e-4  # seconds for each hole, in which the first rounds find a completion
BROKEN_NATS = 2.5  # at first; so cheap that the chain often takes short cuts through broken rules
BROKEN_STEP = 0.05  # the share by which the weight of a broken rule grows at an update
BROKEN_DECAY = 0.01  # the share of what has been learnt that fades at an update

# Spatial balance. Temperatures are in thirds of imbalance.

FIRST_SPATIAL_WORK = 10_000_000  # of a run: enough to rank the symmetries
LAST_RUN_SHARE = 0.9  # of the time left, as the speed of a run is not known exactly
SYMMETRY_LAG = 1.2  # times the best imbalance: a symmetry that is further behind does not catch up
SPATIAL_HEAT = 0.16  # times order^1.5, at the start of a run
SPATIAL_COLD = 0.23  # times the order, at its end
SPATIAL_REACH = 0.7  # long chains are dear, and seldom accepted

# Balance of carry-over and concurrence. Temperatures are in pairs that are off balance.
# A change to any of these changes the plan that a seed gives.

PERFECT_DESIGN_SECONDS = 3.0  # by the clock, for the solver, before a best effort turns to annealing
LARGEST_ODD_ROW_COMPLETE = 21  # order that the solver reaches in that time
SEQUENCE_WORK = 350_000_000  # in all, without a time limit: about a second
LESSER_WORK = 40_000_000  # in all, if the main measure is even by then
SMALL_BLOCK = 144  # plots; on a larger one, the work of each run grows in proportion
RUN_WORK = 150_000  # for the tables of one run
PAIR_WORK = 100  # more for each pair of symbols
BASE_WORK = 600_000  # for one base row
BLOCK_WORK = 6_000_000  # for any larger run: many short runs beat a few long ones
FREED_BLOCKS = 8  # before the last; more would only dilute the moves
BASE_TEMPERATURE = Ramp(0.5, 0.15)
BLOCK_TEMPERATURE = Ramp(0.35, 0.13)
FREED_TEMPERATURE = Ramp(0.25, 0.14)  # cold enough to keep most of the cyclic start
TOP_UP_TEMPERATURE = Ramp(0.9, 0.25)  # hotter, as a move there also changes the periods
EVENING_TEMPERATURE = Ramp(0.12, 0.003)  # where only the lesser measures still move
MAIN_IMPORTANCE = 64  # of the main measure, beside 1 for the least
SECOND_IMPORTANCE = 12
RENAMING_SHARE = 0.05  # of the moves; in a block that has nearly all pairs, a renaming changes few counts
ROWS_COMPARED = 16  # for each next place in the order of rows

# Extensions

LARGEST_SCALE = 10.0  # of the scaling factors; such a cap lets a line sum to less than 1
EXTENSION_WEIGHT = 0.7  # the factor on the weights that they give
EXTENSION_HEAT = 4.2  # times the walk's first temperature; half of that if it may be completable
COOLING_EPOCHS = Ramp(20, 2_000)  # from the first cooling to the longest
INTENSIFIED_EPOCHS = 200  # a shorter cooling ends before a frequency memory has learnt anything
EXTENSION_TEMPERATURE = Ramp(1.55, 0.33)  # times the first, over a cooling
EXTENSION_OVERLAP = Ramp(0.47, 0.78)  # over a cooling

# The walk. Easy instances end soonest in a cold walk, and hard ones in a hot walk that intensification
# holds together. So some values move as it warms up. Temperatures are splits tried in a sweep.

EPOCH_SLIDES = 250_000  # between two adjustments of the temperature: about 2 ms
PINNED_EPOCHS = 20  # before the pinned lines are filled anew; more on a large square, and in later attempts
RESTART_EPOCHS = 0.1  # times triples^2: side constraints can trap a tiny walk, and a large one never restarts
UPDATE_TRIPLES = 5_000  # for each further epoch between updates of the weights, which visit every triple
WARM_UPDATES = 120  # after so many, the walk is warm
LARGE_ORDER = Ramp(60, 100)  # over these, a walk comes to freeze in most places unless it is hotter
LARGE_UPDATE_RATE = 3  # so a large one makes updates that many times as often, after as many first ones
FIRST_HEAT = 1100  # the first temperature times order^2
HOTTEST_START = 1.1  # for the smallest orders
TEMPERATURE_RANGE = Ramp(0.3, 2.0)  # times the first
HOTTER_ORDER = 45  # above it, a warm walk's upper end grows with the root of the order
LARGE_TEMPERATURE = 0.45  # at least, for a large warm walk
TEMPERATURE_GAIN = 0.1  # of the feedback, in nats an epoch
TARGET_VARIANCE = Ramp(2.0, 5.0)  # of the number of holes, as it warms; regions need up to twice as much
REGION_HEAT = 5  # the factor on the temperature if regions bind every cell, as they bar most splits
SCALING_ROUNDS = Ramp(100, 10)  # with the share in regions, where more take longer than they save
SCALE_POWER = Ramp(0.6, 0.8)  # with the same: a line's first weight has this power of its scaling factor,
SIZE_POWER = Ramp(-0.7, -0.3)  # and this power of its number of triples
VIOLATION_NATS = 7.75  # so high that the quicker holes stand in for violations
WEIGHT_STEP = 0.005  # nats an update, for a line that is uncovered twice as often as the mean
WEIGHT_DECAY = 0.025  # of what has been learnt, at each update
LARGEST_SIGNAL = 20  # times that mean
PENALISED_LINES = 3  # that get a short-term penalty at a time
PENALISED_TRIPLES = 20  # that those lines may have in all
INTENSIFICATION = Ramp(0.2, 2.0)  # nats at first, and at most
INTENSIFICATION_GAIN = 0.05  # of the feedback
INTENSIFICATION_DELAY = 12  # updates without it, in which easy instances end
MEMORY_UPDATES = Ramp(10, 25)  # over which the frequency memory fades, as it warms
TARGET_OVERLAP = Ramp(0.45, 0.56)  # of the square with that memory, as it warms
LARGE_OVERLAP = 0.2  # more of it for a large walk, which is hotter
