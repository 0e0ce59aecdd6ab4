"""The shift scheduling benchmarks of Curtois and Qu (schedulingbenchmarks.org), as specs.

Their cover is soft, and each nurse has a contract of her own.
"""

from collections.abc import Iterator
from pathlib import Path
from random import Random

from cases import Case, Cases, Paths

NEEDS = "table"
# The optima that they have published.
OPTIMA = {1: 607, 2: 828, 3: 1001, 4: 1716, 5: 1143, 6: 1950, 7: 1056, 8: 1300}

Records = list[list[str]]


def cases() -> Cases:
    for nurses, weeks, shifts, target in (16, 4, 2, 720), (30, 4, 4, 1500):
        label = f"{nurses} nurses with contracts, {weeks} weeks, {shifts} shifts, down to {target:,}"
        yield Case(label, spec_of(generated(nurses, weeks, shifts)), "cheapen", {"target": target}, threads=2)


def public(paths: Paths) -> Cases:
    for number, optimum in OPTIMA.items() if "nurses" in paths else ():
        text = Path(paths["nurses"], f"Instance{number}.txt").read_text()
        label = f"Curtois and Qu's instance {number} (optimum {optimum}): the cost after 10 s"
        yield Case(label, spec_of(sections_of(text)), "cheapen", threads=2)


def generated(nurses: int, weeks: int, count: int, seed: int = 1) -> dict[str, Records]:
    """Like theirs, it asks for more cover at weekends than the contracts allow."""
    random, shifts, days = Random(seed), [f"S{number}" for number in range(count)], range(7 * weeks)
    staff, requests = [], []
    for name in range(nurses):
        most, shortest = random.choice([(9 * weeks // 2, 2), (9 * weeks // 2, 2), (5 * weeks // 2, 1)])
        shares = "|".join(f"{each}={random.choice([most, most, weeks])}" for each in shifts[1:])
        limits = 480 * most, 480 * (most - 2), 5, shortest, 2, weeks // 2
        staff.append([name, f"S0={most}|{shares}", *limits])
        requests += [[name, day, random.choice(shifts), random.randint(1, 3)] for day in days[::5]]
    need = sum(each[2] for each in staff) / 480 / len(days) / count
    sections = {
        "HORIZON": [[len(days)]],
        "SHIFTS": [[shift, 480, "|".join(shifts[:number])] for number, shift in enumerate(shifts)],
        "STAFF": staff,
        "DAYS_OFF": [[name, *random.sample(days, weeks // 2)] for name in range(nurses)],
        "SHIFT_ON_REQUESTS": requests[::2],
        "SHIFT_OFF_REQUESTS": requests[1::2],
        "COVER": [
            [d, each, round(need + random.uniform(-1.5, 1.5)), 100, 1] for d in days for each in shifts
        ],
    }
    return {name: [list(map(str, record)) for record in records] for name, records in sections.items()}


def spec_of(sections: dict[str, Records]) -> str:
    return "\n".join([*statements(sections), ""])


def sections_of(text: str) -> dict[str, Records]:
    parts = (part.splitlines() for part in text.split("SECTION_")[1:])
    return {name: [line.split(",") for line in lines if line[:1] not in "#"] for name, *lines in parts}


def statements(sections: dict[str, Records]) -> Iterator[str]:
    days, shifts, staff = int(sections["HORIZON"][0][0]), sections["SHIFTS"], sections["STAFF"]
    row_of = {name: row for row, (name, *_) in enumerate(staff, 1)}
    yield from [
        "table",
        f"height {len(staff)}",
        f"width {days}",
        f"symbols Off {' '.join(each[0] for each in shifts)}",
    ]
    for shift, _, barred in (each for each in shifts if each[2]):
        rule = f"cell(p, d) = {shift} implies cell(p, d + 1) not in {{{barred.replace('|', ', ')}}}"
        yield f"for p in rows, d in 1..{days - 1}: require {rule}"
    for row, (_, most_of, *limits) in enumerate(staff, 1):
        yield f"row {row} has {most_of.replace('=', ' ..').replace('|', ', ')}"
        yield from contract(row, days, shifts, *map(int, limits))
    for name, *free in sections["DAYS_OFF"]:
        yield from (f"cell ({row_of[name]}, {int(day) + 1}) = Off" for day in free)
    for section, relation in ("SHIFT_ON_REQUESTS", "="), ("SHIFT_OFF_REQUESTS", "!="):
        for name, day, shift, weight in sections[section]:
            yield f"prefer cell({row_of[name]}, {int(day) + 1}) {relation} {shift} weight {weight}"
    for day, shift, need, under, over in sections["COVER"]:
        cover = f"count(cell(p, {int(day) + 1}) = {shift} for p in rows)"
        yield f"minimize {under} * max(0, {need} - {cover}) + {over} * max(0, {cover} - {need})"


def contract(row: int, days: int, shifts: Records, *limits: int) -> Iterator[str]:
    most_minutes, least_minutes, longest_run, shortest_run, shortest_break, most_weekends = limits
    minutes = " + ".join(
        f"{length} * count(cell({row}, d) = {shift} for d in columns)" for shift, length, _ in shifts
    )
    yield f"require {minutes} in {least_minutes}..{most_minutes}"
    yield f"for d in 1..{days - longest_run}: require any(cell({row}, e) = Off for e in d..d + {longest_run})"
    for least, inside, outside in (shortest_run, "!=", "="), (shortest_break, "=", "!="):
        for length in range(1, least):
            run = " and ".join(f"cell({row}, d + {step + 1}) {inside} Off" for step in range(length))
            ends = f"cell({row}, d) {outside} Off and cell({row}, d + {length + 1}) {outside} Off"
            yield f"for d in 1..{days - length - 1}: require not ({ends} and {run})"
    weekend = f"cell({row}, 7 * w - 1) != Off or cell({row}, 7 * w) != Off"
    yield f"require count({weekend} for w in 1..{days // 7}) <= {most_weekends}"
