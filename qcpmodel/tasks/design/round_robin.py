"""Fixture lists with the fewest breaks, by de Werra's canonical schedule (1981).

A break is a team's second game running at home, or away.
"""

from random import Random

Round = list[tuple[int, int]]  # the home team and the away team of each game


def round_robin(teams: int, is_double: bool, random: Random) -> list[Round]:
    """Teams are drawn, and so are the directions of time and of travel. None of that adds a break."""
    drawn, travel = random.sample(range(teams), teams), random.choice((1, -1))
    rounds = [
        [(drawn[home], drawn[away]) for home, away in (game[::travel] for game in games)]
        for games in _canonical(teams, is_double)[:: random.choice((1, -1))]
    ]
    for games in rounds:
        random.shuffle(games)
    if is_double:
        rounds += [[(away, home) for home, away in games] for games in rounds]
    return rounds


def _canonical(teams: int, is_double: bool) -> list[Round]:
    """An odd number stand in a circle. The one without a partner has a bye, or meets the last team."""
    circle, rounds = teams - 1 + teams % 2, []
    for turn in range(circle):
        steps = (step if step % 2 else -step for step in range(1, circle // 2 + 1))
        games = [((turn + step) % circle, (turn - step) % circle) for step in steps]
        if circle < teams:
            # A break in the last round and another between the halves would make three games running.
            is_exchanged = is_double and teams > 4 and turn >= circle - 3
            games.append((turn, circle) if turn % 2 == is_exchanged else (circle, turn))
        rounds.append(games)
    return rounds
