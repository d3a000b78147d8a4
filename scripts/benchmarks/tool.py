"""The viewport tool: one mouse move while turning, and pointing at a dense mesh."""

from functools import partial
from itertools import count
from typing import Any

import numpy as np

from rotate_about_point import Turn, jobs
from rotate_about_point.options import Settings
from rotate_about_point.ui.tool.picking import pick
from rotate_about_point.ui.tool.view import View
from support.blender import context, operators, present, scene

from . import ways
from .timing import Rows, duration, race

_FROM_ABOVE = View(np.diag([1.0, 1.0, -0.1, 1.0]), np.array([1200.0, 800.0]))


def rows() -> Rows:
    """Each row has the same work done by Blender alone beside it."""
    objects, steps = ways.scatter(1_000), count(1)
    with jobs.live(Settings(), jobs.Selection(objects)) as show:
        times = race(
            lambda: show(Turn(ways.PIVOT, "Z", next(steps) / 100)), ways.blenders, rounds=48
        )
    yield _row("Mouse move, 1,000 objects", "Rotate", *times)

    yield from _pointing()


def _pointing() -> Rows:
    random = np.random.default_rng(0)

    def point(*, rim: bool = False) -> None:
        pick(context, _FROM_ABOVE, random.uniform(0.1, 0.9, 2) * _FROM_ABOVE.size, rim=rim)

    def cast_ray() -> None:
        origin = (*random.uniform(-0.8, 0.8, 2), 1)
        scene().ray_cast(context.evaluated_depsgraph_get(), origin, (0, 0, -1))

    ways.clear()
    operators.mesh.primitive_grid_add(x_subdivisions=1000, y_subdivisions=1000)
    context.evaluated_depsgraph_get()
    yield _row("First pointing at 1,000,000 faces", "first ray", *race(point, cast_ray, rounds=1))
    yield _row("Pointing after that", "one ray", *race(point, cast_ray, rounds=101))
    point(rim=True)
    with_shift = partial(point, rim=True)
    yield _row("The same with Shift", "one ray", *race(with_shift, cast_ray, rounds=101))

    for name, side, kinds in (
        ("1,000,000 faces from Subdivision", 250, ("SUBSURF", "WEIGHTED_NORMAL")),
        ("1,000,000 faces under Displace and Triangulate", 1000, ("DISPLACE", "TRIANGULATE")),
    ):
        ways.clear()
        operators.mesh.primitive_grid_add(x_subdivisions=side, y_subdivisions=side)
        modifiers: Any = present(context.object).modifiers
        for kind in kinds:
            modifier = modifiers.new(kind, kind)
            if kind == "SUBSURF":
                modifier.levels = 2
        race(point, cast_ray, rounds=1)
        yield _row(name, "one ray", *race(point, cast_ray, rounds=101))
    operators.object.mode_set(mode="EDIT")
    race(point, cast_ray, rounds=1)
    yield _row("The same in Edit Mode", "one ray", *race(point, cast_ray, rounds=101))
    operators.object.mode_set(mode="OBJECT")


def _row(name: str, peer: str, ours: float, theirs: float) -> dict[str, str]:
    return {
        "Work": name,
        "Ours": duration(ours),
        "Peer": f"{peer}: {duration(theirs)}",
        "Ratio": f"{ours / theirs:.2f}",
    }
