"""The packing LP of section 3.3, by column generation: one column for each partial matching of a symbol."""

import numpy as np

from qcpmodel.base.lists import Lists
from qcpmodel.encode.assignment import packing_program
from qcpmodel.solvers.extension.approximations import drawn_triples, round_matchings
from qcpmodel.solvers.extension.incumbent import ExtensionJob
from qcpmodel.solvers.extension.linear import Matcher, simplex
from qcpmodel.solvers.outside.relaxation import ROUNDING_MARGIN
from qcpmodel.solvers.tree.decomposition import Weighted, by_symbol
from qcpmodel.solvers.tuning import PRICING_SMOOTHING

WORTHWHILE = 1e-7
PRIMAL_SIMPLEX = 4


def packing(job: ExtensionJob) -> None:
    round_matchings(job, solve_packing(job))


def solve_packing(job: ExtensionJob) -> list[list[Weighted]]:
    """On a stop, the last feasible solution, by symbol. Rows are the cells, then the symbols."""
    best, model = job.best, job.model
    cells, cell_count, symbols = model.cells, model.fixed.size, by_symbol(model)
    rows = Lists.of([[]] * (cell_count + model.order))
    # A symbol's weights may sum to less than 1; the rest goes to the empty matching.
    master = simplex(packing_program(rows, np.zeros(0)), job.stop)
    master.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
    matcher, random = Matcher(model, job.stop), np.random.default_rng(job.settings.seed)
    columns: list[tuple[int, list[int]]] = []
    combinations: list[list[Weighted]] = [[] for _ in symbols]
    duals, centre = np.zeros(len(rows)), np.full(cell_count, 0.5)
    least_bound, smoothing = np.inf, PRICING_SMOOTHING
    while True:
        prices = smoothing * centre + (1 - smoothing) * np.maximum(duals[:cell_count], 0)
        matched = matcher.heaviest(1 - prices[cells])
        if job.stop.requested:
            break
        bound = prices[np.unique(cells)].sum() + (1 - prices[cells[matched]]).sum()
        if bound < least_bound:
            least_bound, centre = bound, prices
            best.at_most(bound + ROUNDING_MARGIN)
        known = len(columns)
        for symbol, triples in enumerate(symbols):
            matching = triples[matched[triples]]
            covered = np.append(cells[matching], cell_count + symbol).astype(np.int32)
            if len(matching) - duals[covered].sum() > WORTHWHILE:
                master.addCol(len(matching), 0, np.inf, len(covered), covered, np.ones(len(covered)))
                columns.append((symbol, matching.tolist()))
        if len(columns) == known:
            if not smoothing:
                break
            smoothing = 0
            continue
        master.run()
        if job.stop.requested:
            break
        solution = master.getSolution()
        duals, smoothing = np.array(solution.row_dual), PRICING_SMOOTHING
        job.stats["lp_solves"] += 1
        combinations = [[] for _ in symbols]
        for weight, (symbol, chosen) in zip(solution.col_value, columns, strict=True):
            combinations[symbol].append((weight, chosen))
        # HiGHS may notice a stop too late for the final rounding.
        best.fallback = best.square_of(drawn_triples(combinations, random))
    return combinations
