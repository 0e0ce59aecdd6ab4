"""Turns off an engine or a special case by its name, to measure what it is worth. This is not public."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_off, _asked = set[str](), set[str]()


def is_on(name: str) -> bool:
    _asked.add(name)
    return name not in _off


@contextmanager
def switched_off(names: Iterable[str]) -> Iterator[set[str]]:
    """Holds for all threads. It yields the names that are asked for meanwhile."""
    _asked.clear()
    _off.update(names)
    try:
        yield _asked
    finally:
        _off.clear()
