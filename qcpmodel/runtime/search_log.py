"""The proof that look-ahead writes as it searches, from any number of threads."""

import threading
from typing import BinaryIO

Path = tuple[int, ...]  # the decisions that lead to a subtree


class _Paused:
    """A subtree that has been searched in part. The `closing` steps refute it once its parts are refuted."""

    def __init__(self, parent: "_Paused | None", open_parts: int, closing: bytes) -> None:
        self.parent, self.open_parts, self.closing = parent, open_parts, closing


class SearchLog:
    def __init__(self, file: BinaryIO) -> None:
        self.file, self.lock, self.is_complete = file, threading.Lock(), False
        self.parents: dict[Path, _Paused] = {}

    def note(self, path: Path, steps: bytes, rest: list[Path], closing: bytes) -> None:
        """Pre: no thread has yet taken any of the subtrees that are left."""
        with self.lock:
            self.file.write(steps)
            paused = _Paused(self.parents.pop(path, None), len(rest), closing)
            self.parents |= dict.fromkeys(rest, paused)
            while not paused.open_parts:
                self.file.write(paused.closing)
                if not paused.parent:
                    self.is_complete = True
                    return
                paused = paused.parent
                paused.open_parts -= 1
