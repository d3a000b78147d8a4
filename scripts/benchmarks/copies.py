"""Linked copies of one object, against a loop of Duplicate and Rotate."""

from functools import partial

from support.blender import operators

from . import ways
from .timing import Rows, duration, race


def rows() -> Rows:
    """The loop is quadratic, and would take hours at 10,000."""
    for count in (1_000, 10_000):
        operator = partial(operators.object.copy_about_point, angle=ways.ANGLE, count=count)
        fresh = partial(ways.scatter, 1)
        (ours,) = race(operator, rounds=5, prepare=fresh)
        row = {"Copies": f"{count:,}", "Ours": duration(ours), "Loop": "", "Faster by": ""}
        if count == 1_000:
            (theirs,) = race(partial(_loop, count), rounds=1, prepare=fresh)
            row |= {"Loop": duration(theirs), "Faster by": f"{theirs / ours:.0f}×"}
        yield row


def _loop(count: int) -> None:
    for _ in range(count):
        operators.object.duplicate(linked=True)
        ways.blenders()
