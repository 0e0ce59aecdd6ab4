"""How large an input may be. docs/formats.md states the same figures."""

from numbers import Integral

from qcpmodel.base.errors import InputError, PastLimit, quoted

MAX_ORDER = 256
MAX_SIDE = 500  # the rows of a table, and its columns
MAX_TRIPLES = MAX_ORDER**3  # the cells of a table times its symbols
MAX_FILE_BYTES = 64 * 2**20
MAX_TEXT_BYTES = 8 * 2**20  # every format but colouring files, which list a whole graph
MAX_COLOURING_ORDER = 160  # the largest whose file fits MAX_FILE_BYTES
MAX_TOKENS = 300_000  # as the grammars see them: a row of cells is one
MAX_COSTS = 2_100_000  # lines in a table of costs: every triple of order 128
MAX_NESTING = 32
MAX_DEPTH = 64  # of an expression, with the names in it written out
MAX_BREADTH = 300  # parts of a tuple, with those of the tuples and lists in it
MAX_GROUND_SIZE = 5_000_000  # values and operations in all rules, with their loops written out
MAX_NUMBER = 10**15  # in a rule, in units of its last decimal
MAX_EXPANSION = 50_000_000  # literals that the side constraints may lower to
MAX_KNAPSACK_CLAUSES = 2_000_000
MAX_TOTAL = 2**52  # of a sum or a cost, in units of its last decimal: solvers compute with doubles
MAX_PLOTS = 1_000_000
MAX_MATES = 30
MAX_SOLVER_OUTPUT_BYTES = 2**30
MAX_RECORD_BYTES = 2**30
MAX_THREADS = 1024
MAX_SEED = 2**64 - 1


def checked_integer(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, Integral) and least <= int(value) and (most is None or int(value) <= most):
        return int(value)
    wanted = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {wanted}, not {quoted(value)}")


def checked_order(order: object) -> int:
    return checked_integer("the order", order, 1, MAX_ORDER)


def check_table_size(height: int, width: int, order: int = 1) -> None:
    if max(height, width) > MAX_SIDE:
        cause = f"the largest order is {MAX_ORDER}, and a table's longest side {MAX_SIDE}"
        raise PastLimit(f"{height:,} by {width:,} is too large: {cause}")
    if (triples := height * width * checked_order(order)) > MAX_TRIPLES:
        raise PastLimit(f"a table's cells times its symbols are at most {MAX_TRIPLES:,}, not {triples:,}")
