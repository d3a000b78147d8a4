"""Shows one turn after another while the user drags, and then leaves no trace."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

import numpy as np
from bpy.types import Object

from ..maths.turn import Turn
from .edit_mode.elements import turn_elements
from .request import Request
from .turning import all_or_nothing

Show = Callable[[Turn], None]


@contextmanager
def live_items(request: Request) -> Iterator[Show]:
    """The solver reads the scene once, and plans each turn from the channels as they were."""
    with all_or_nothing(replace(request, hinge="NEVER")) as turning:
        writer, request = turning.pose_writer(), turning.request
        rows = np.arange(len(request.items))

        def show(turn: Turn) -> None:
            turning.evaluation.order.expire()
            writer.restore(rows)
            goal = replace(request, turns=[turn]).goal
            turning.solver(writer, lambda _: goal).run()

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
