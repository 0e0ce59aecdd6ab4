"""Tables that are refuted, counted or drawn, and a tight timetable with rules."""

from cases import Case, Cases
from classes.table_rotas import Rota
from classes.tables import planted

NEEDS = "table"
RESTS_ON = ["flows", "table opening", "table worm"]
NO_DOUBLE_LESSONS = "for r in rows, c in 1..{}: require cell(r, c) != cell(r, c + 1)\n"


def frequency_square(side: int, order: int) -> str:
    quotas = "".join(f"each {kind} has each symbol {side // order}\n" for kind in ("row", "column"))
    return f"table\nheight {side}\nwidth {side}\norder {order}\n{quotas}"


def cases() -> Cases:
    away = "cell (1..30, 1..40) != Night\n"
    yield Case("No rota 48 x 56, as too few can take the nights", Rota(48, 56, 1).rules() + away)
    yield Case("Timetable 12 / 100, without double lessons", lambda seed: timetable(12, 100, seed), seeds=5)
    yield Case("Count the frequency squares 6 x 6 with 3 symbols", frequency_square(6, 3), "count", seeds=1)
    draws = {"limit": 20, "uniform": True}
    yield Case("Draw 20 frequency squares 30 x 30", frequency_square(30, 15), "completions", draws, seeds=1)
    yield Case("Draw 20 rotas 9 x 14", Rota(9, 14, 1).rules(), "completions", draws, seeds=1)


def timetable(order: int, holes: int, seed: int) -> str:
    return planted(order, holes, 0, seed).spec() + NO_DOUBLE_LESSONS.format(order - 1)
