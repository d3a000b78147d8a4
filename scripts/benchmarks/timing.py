"""Times several ways to do one job in turn, so that a busy machine slows them all alike."""

import os
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Rows = Iterator[dict[str, str]]
Way = Callable[[], object]


def race(*ways: Way, rounds: int, prepare: Way = lambda: None) -> list[float]:
    """The median seconds of each. `prepare` runs before every attempt, off the clock."""
    times: list[list[float]] = [[] for _ in ways]
    with quiet():
        for lap in range(rounds):
            for place in range(len(ways)):
                index = (place + lap) % len(ways)  # Each gets to go first.
                prepare()
                started = time.perf_counter()
                ways[index]()
                times[index].append(time.perf_counter() - started)
    return list(map(statistics.median, times))


def duration(seconds: float) -> str:
    """To three digits."""
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


@contextmanager
def quiet() -> Iterator[None]:
    """Keep Blender's messages out of the tables."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
