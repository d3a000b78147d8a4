"""The preview for Individual pivots, where a selected child turns on top of its parent's turn."""

from dataclasses import replace

import numpy as np
from bpy.types import Context

from ...jobs import Selection, peek_turns, turn_per_copy
from ...maths.arrays import Floats
from ...maths.matrices import affine, transform
from ...maths.turn import Turn
from ...options import Settings
from ...scene import pivots
from ...scene.data.access import Item, present
from ...scene.data.parents import ancestors
from ...scene.request import Request
from . import sketch
from .outlines import outlines_of, placed, sample, without_stuck


class Individuals:
    """A sample of the selection, each with its own turn. Raises ValueError if there is none."""

    def __init__(self, context: Context, selection: Selection, settings: Settings) -> None:
        self._context = context
        self._settings = settings
        self._selected = set(selection.items)
        self._shown = sample(selection)
        self._above = dict.fromkeys(parent for item in self._shown for parent in ancestors(item))
        carriers = filter(self._selected.__contains__, self._above)
        items = list(dict.fromkeys([*self._shown, *carriers]))
        cursor = pivots.cursor_matrix(present(context.scene))
        turns = peek_turns(settings, replace(selection, items=items), cursor)
        self.turns = dict(zip(items, turns, strict=True))
        self._free = {
            item: turn
            for item, turn in self.turns.items()
            if without_stuck(Selection([item]), turn, settings).items
        }

    def ghost_lines(self) -> Floats:
        """The outlines after Rotate."""
        return self._ghosts(self._free, 1, with_children=not self._settings.keep_children)

    def copy_lines(self) -> Floats:
        """The outlines of the first copies."""
        settings = self._settings
        steps = {item: turn_per_copy(settings, turn) for item, turn in self.turns.items()}
        return self._ghosts(steps, settings.count, with_children=settings.assembly)

    def arc_lines(self, view: sketch.View) -> Floats:
        """From each origin to where it lands."""
        shown = [item for item in self._shown if item in self._free]
        if not shown:
            return sketch.NO_LINES
        shares = sketch.arc_shares(self._free[shown[0]])
        motions = self._motions(self._free, shares, with_children=not self._settings.keep_children)
        origins = np.array([self._free[item].pivot for item in shown])
        paths = transform(motions[:, : len(shown)], origins[None])
        return sketch.path_lines(paths.swapaxes(0, 1), view)

    def _ghosts(self, turns: dict[Item, Turn], count: int, *, with_children: bool) -> Floats:
        shown = [item for item in self._shown if item in turns]
        if not shown or count < 1:
            return sketch.NO_LINES
        stuck = self.turns.keys() - turns.keys()  # These go with their parents, as any child does.
        outlines = outlines_of(
            self._context,
            Selection(shown),
            with_children=with_children,
            apart=self._selected - stuck,
        )
        if count > 1:
            outlines, count = sketch.thinned(outlines, count)
        shares = np.arange(1.0, count + 1)
        motions = self._motions(turns, shares, with_children=with_children)
        ghosts = [placed(outline.lines, motions[:, row]) for row, outline in enumerate(outlines)]
        return np.concatenate(ghosts)

    def _motions(self, turns: dict[Item, Turn], shares: Floats, *, with_children: bool) -> Floats:
        """(shares, items, 4, 4). Those that are shown come first."""
        keep = self._settings.keep_orientation
        request = Request(list(turns), list(turns.values()), keep, nested=True)
        if not with_children:
            between = [item for item in self._above if item.parent in turns and item not in turns]
            request = request.with_children(between, 0)
        goal = request.own_goal(request.items, shares[:, None])
        goal = goal.under(request.carriers(request.items))
        origins = np.array([request.turn_of(item).pivot for item in request.items])
        return goal.motions(affine(np.eye(3), origins[None]))
