"""Turning objects. The ratios are our time over the other's: lower is better."""

import tracemalloc
from typing import Literal, cast

from bpy.types import ChildOfConstraint, Object

from support import sets
from support.blender import context, operators, view_layer

from . import ways
from .timing import Rows, duration, race


def rows() -> Rows:
    """Each kind of scene at each size."""
    yield _row("flat", ways.scatter(1))
    for count in (1_000, 10_000, 50_000):
        objects = ways.scatter(count)
        yield _row("flat", objects)
        if count == 50_000:
            sets.select(objects[0])
            yield _row("one selected", objects)
            operators.object.select_all(action="SELECT")

        target = sets.add("Target", (3, 4, 5))
        for index, obj in enumerate(objects[::100]):
            cast(
                ChildOfConstraint, obj.constraints.new("TRACK_TO" if index % 2 else "CHILD_OF")
            ).target = target
        yield _row("1% constrained", objects)

        objects = ways.scatter(count)
        for index, obj in enumerate(objects):
            if place := index % 10:  # Families of ten, four generations deep.
                obj.parent = objects[index - place + (place - 1) // 2]
        yield _row("hierarchies", objects)


def _row(kind: str, objects: list[Object]) -> dict[str, str]:
    view_layer().update()
    selected = context.selected_objects
    transform: set[Literal["OBJECT", "DATA", "TIME"]] = {"OBJECT"}

    def floor() -> None:
        for obj in selected:
            obj.update_tag(refresh=transform)
        view_layer().update()

    ours, *others = race(
        ways.ours, ways.blenders, ways.one_liner, floor, rounds=16 if len(objects) > 10_000 else 48
    )
    tracemalloc.start()
    race(ways.ours, rounds=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    names = ("÷ Rotate", "÷ one-liner", "÷ floor")
    return {
        "Objects": f"{len(objects):,}",
        "Scene": kind,
        "Ours": duration(ours),
        **{name: f"{ours / other:.2f}" for name, other in zip(names, others, strict=True)},
        "Peak memory": f"{peak / 1e6:.1f} MB",
    }
