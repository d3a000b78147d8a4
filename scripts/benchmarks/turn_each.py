"""A turn for each object, against one turn for all. The turns are made off the clock."""

from functools import partial

import numpy as np

from rotate_about_point import Turn, api

from . import ways
from .timing import Rows, duration, race


def rows() -> Rows:
    """Every turn has its own pivot, axis and angle."""
    random = np.random.default_rng(0)
    for count in (5_000, 50_000):
        rotate = partial(api.rotate, ways.scatter(count))
        turns = [Turn(row[:3], row[3:6], row[6]) for row in random.uniform(-3, 3, (count, 7))]
        each, shared = race(partial(rotate, turns), partial(rotate, turns[0]), rounds=12)
        yield {
            "Objects": f"{count:,}",
            "A turn each": duration(each),
            "One turn": duration(shared),
            "Ratio": f"{each / shared:.2f}",
        }
