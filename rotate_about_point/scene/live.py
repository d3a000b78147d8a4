"""Shows one turn after another while the user drags, and then leaves no trace."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import numpy as np
from bpy.types import Object

from ..maths.turn import Turn
from .edit_mode import blenders_rotate
from .edit_mode.elements import turn_elements
from .edit_mode.restoring import restorer
from .request import Request
from .turning import all_or_nothing

Show = Callable[[Turn], None]


@contextmanager
def live_items(request: Request) -> Iterator[Show]:
    """The solver reads the scene once, and plans each turn from the channels as they were."""
    with all_or_nothing(replace(request, hinge="NEVER", now_only=True)) as turning:
        writers = list(map(turning.pose_writer, turning.parts()))

        def show(turn: Turn) -> None:
            turning.evaluation.order.expire()
            for writer in writers:
                items = writer.members.items
                goal = replace(turning.request, turns=[turn]).own_goal(items, np.ones((1, 1)))
                writer.restore(np.arange(len(items)))
                solver = turning.solver(writer, lambda _, goal=goal: goal)  # type: ignore[misc]
                solver.run()

        yield show
        turning.undo.close()


@contextmanager
def live_elements(objects: list[Object], *, ignore_locks: bool) -> Iterator[Show]:
    """The same in Edit Mode."""
    with ExitStack() as undo:

        def show(turn: Turn) -> None:
            undo.close()
            turn_elements(objects, turn, ignore_locks=ignore_locks, strict=False, journal=undo)

        yield show


@contextmanager
def live_by_blender(objects: list[Object], *, ignore_locks: bool) -> Iterator[Show]:
    """The same with Blender's own Rotate, which may move elements that are not selected."""
    restorers = list(map(restorer, objects))

    def restore() -> None:
        for put_back in restorers:
            put_back()

    def show(turn: Turn) -> None:
        restore()
        blenders_rotate.turn(objects, turn, ignore_locks=ignore_locks, strict=False, lasting=False)

    try:
        yield show
    finally:
        restore()
