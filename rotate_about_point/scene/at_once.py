"""A turn at the current frame, with Auto Keying."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..maths.arrays import Bools
from ..maths.matrices import cross, largest
from ..maths.pose import LOCATION
from ..maths.precision import TOLERANCE
from . import faults, notes
from .animation.autokey import auto_key, is_interpolated
from .data.access import Item
from .faults import Fault
from .report import Note, Report
from .request import Request
from .solve.solver import Solver
from .turning import Turning, attempted


def turn_now(request: Request) -> Report:
    """Turn objects or pose bones."""
    return attempted(replace(request, now_only=True), None, lambda turning: _AtOnce(turning).turn())


class _AtOnce:
    def __init__(self, turning: Turning) -> None:
        self._turning = turning
        self._off_the_arc: dict[Solver, list[Item]] = {}

    def turn(self) -> Report:
        turning = self._turning
        solvers = [turning.solver(turning.pose_writer(items)) for items in turning.parts()]
        missed = turning.solve_all(solvers, self._solve_and_key)
        silent = turning.request.unasked.union(missed)
        for items in self._off_the_arc.values():
            turning.notes += [Note(i.name, notes.CUTS_THE_CORNER) for i in items if i not in silent]
        return turning.report(missed)

    def _solve_and_key(self, solver: Solver) -> dict[int, Fault]:
        """Auto-key if the scene asks for it. What the next frame change undoes has missed too."""
        writer, edits = solver.writer, self._turning.edits
        members = writer.members
        edits.revert_all(members.items)  # The keys of an earlier attempt.
        missed = solver.run()
        is_auto = members.evaluation.scene.tool_settings.use_keyframe_insert_auto
        if not (is_auto or writer.guards.keyed.any()):
            return missed
        changed = writer.changed()
        exposed = changed & writer.guards.keyed
        displaced = np.zeros_like(changed)
        if is_auto:
            keyed, displaced = auto_key(members, changed, edits)
            exposed = (exposed & ~keyed) | displaced
            edits.settle()
            self._note_corners(solver, keyed & changed)
        found = {}
        if exposed.any() and writer.has_dependants():
            following = solver.missed(writer.try_without(exposed))
            found = dict.fromkeys(following.tolist(), faults.CARRIER_UNDONE)
        for rows, fault in ((exposed, faults.UNDONE), (displaced, faults.DISPLACED)):
            found |= dict.fromkeys(np.flatnonzero(rows.any(axis=1)).tolist(), fault)
        return found | missed

    def _note_corners(self, solver: Solver, keyed: Bools) -> None:
        """Find the rows whose origins should be on an arc, but go straight to their new keys."""
        members, goal = solver.writer.members, solver.goal
        from_pivots = solver.writer.first.worlds[..., :3, 3] - goal.pivots
        radii = largest(cross(from_pivots, goal.axes))
        on_arc = (radii > TOLERANCE * largest(goal.pivots)) & (
            goal.whole_angles * goal.factors != 0
        )
        rows = np.flatnonzero(keyed[:, LOCATION].any(axis=1) & on_arc[0])
        items = [members.items[row] for row in rows.tolist()]
        now = members.evaluation.scene.frame_current_final
        self._off_the_arc[solver] = [item for item in items if is_interpolated(item, now)]
