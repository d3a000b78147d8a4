"""Decides which rows get a hinge, and lets the solver verify them like any other.

A hinge multiplies the result of a constraint stack, so that stack must give what it gave before.
Whatever it reads that turns too is therefore shown to it unturned: the parent by a constraint that
undoes the turn, a target by a custom space, and a driver's source by giving that a hinge as well.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from operator import attrgetter

import numpy as np
from bpy.types import Constraint, DriverTarget, Object

from ...maths.animation.timing import Timing
from ...maths.turn import Turn
from .. import faults, notes
from ..data import links
from ..data.access import Item, owner_of
from ..data.actions import drivers
from ..faults import Fault
from ..remedies import HINGE
from ..report import Note
from ..request import Request
from ..solve.solver import Solver
from .rig import Hinge, hinge_part

_CHANNELS = ("location", "rotation_", "matrix_basis", "matrix_local")


class Hinging:
    """For a solver whose rows are all the request's items."""

    def __init__(self, request: Request, timing: Timing | None) -> None:
        self._request, self._timing = request, timing
        self._hinges: dict[Turn, Hinge] = {}
        self._undo: dict[int, ExitStack] = {}  # By hinged row.
        self._used: dict[int, set[Turn]] = {}
        self._retargeted: set[int] = set()
        self.taken_along: Collection[int] = ()

    def run(
        self, solver: Solver, solve: Callable[[], dict[int, Fault]], undo: ExitStack
    ) -> dict[int, Fault]:
        """Return the faults that remain, as `solve` finds them. `undo` takes the hinges away."""
        undo.callback(self._detach_all)
        self._solver, always = solver, self._request.hinge == "ALWAYS"
        obstacles = solver.obstacles()
        # Locks, linked data and simulations are the user's to lift.
        barred = {row for row, fault in obstacles.items() if fault.remedy != HINGE}
        tried: set[int] = set()
        wanted = set(range(len(self._request.items))) if always else set()
        while True:
            if fresh := self._topmost(wanted - barred - tried):
                fresh = self._with_those_read(fresh) - barred - tried
                tried |= fresh
                solver.leave_to_hinges(self._undo.keys() | fresh)
                for row in sorted(fresh):
                    self._attach(row, barred)
                if always:
                    solver.writer.flush()
                    wanted = set(solver.missed(solver.writer.snapshot().worlds).tolist())
                    continue
            missed = solve()
            wanted = {row for row, fault in missed.items() if fault.remedy == HINGE}
            if wanted - barred - tried:
                continue
            if not (failed := self._topmost(missed.keys() & self._undo.keys())):
                break
            for row in failed:
                self._detach(row)
            solver.leave_to_hinges(self._undo)
        self._remove_unused()
        solver.writer.members.evaluation.update()
        return {
            row: obstacles[row] if row in barred & wanted else faults.despite_hinge(fault)
            for row, fault in missed.items()
        }

    def created(self) -> list[Object]:
        """The hinges, and then the empties that they need."""
        empties = [hinge.empties for hinge in self._hinges.values()]
        return [own[0] for own in empties] + [empty for own in empties for empty in own[1:]]

    def notes(self) -> list[Note]:
        """For the rows whose own constraints were changed."""
        items = self._request.items
        return [Note(items[row].name, notes.RETARGETED) for row in sorted(self._retargeted)]

    def _detach_all(self) -> None:
        for row in list(self._undo):
            self._detach(row)
        self._remove_unused()

    def _remove_unused(self) -> None:
        for turn in self._hinges.keys() - set().union(*self._used.values()):
            self._hinges.pop(turn).undo.close()

    def _topmost(self, rows: set[int]) -> set[int]:
        """Those that none of the others carries: the rest may arrive with them."""
        carrier = self._solver.writer.members.carrier
        under = np.zeros(len(carrier), bool)
        among = np.isin(np.arange(len(carrier)), list(rows))
        while not np.array_equal(under, below := (carrier >= 0) & (under | among)[carrier]):
            under = below
        return {row for row in rows if not under[row]}

    def _with_those_read(self, rows: set[int]) -> set[int]:
        found, known = list(rows), self._request.rows
        for row in found:
            read = {known[item] for item in _channels_read(self._request, row) if item in known}
            found += read.difference(found)
        return set(found)

    def _attach(self, row: int, barred: set[int]) -> None:
        request, item = self._request, self._request.items[row]
        undo = self._undo[row] = ExitStack()
        self._used[row] = set()
        for active in filter(attrgetter("active"), item.constraints):  # A new one takes this over.
            undo.callback(setattr, active, "active", True)

        def hinge_moving(other: Item | None) -> Hinge | None:
            source = links.nearest(other, request.rows)
            while source in barred:  # That one passes on whatever carries it.
                source = links.nearest(request.items[source].parent, request.rows)
            if source is None or not request.factors.get(request.items[source], 1):
                return None
            return self._hinge(request.turns[source if len(request.turns) > 1 else 0], row)

        def insert(constraint: Constraint, index: int) -> None:
            undo.callback(item.constraints.remove, constraint)
            item.constraints.move(len(item.constraints) - 1, index)

        # An earlier hinge that turns along goes round the outside of this one.
        own = list(item.constraints)
        sides = [side if hinge_moving(space) else 0 for side, space in map(hinge_part, own)]
        for constraint, side in zip(own, sides, strict=True):
            hinge = None if side else hinge_moving(_target_of(constraint, request))
            if hinge and _reads_world(constraint) and not hinge_moving(_space_of(constraint)):
                for name in ("target_space", "space_object"):
                    undo.callback(setattr, constraint, name, getattr(constraint, name))
                space = hinge.space(_space_of(constraint))
                undo.callback(hinge.discard, space)
                constraint.target_space, constraint.space_object = "CUSTOM", space
                self._retargeted.add(row)
        if carrier := hinge_moving(item.parent):
            insert(carrier.turn_back(item), sides.count(-1))
        if hinge := hinge_moving(item):
            added = [hinge.take_along(item)] if row in self.taken_along else []
            added += hinge.turn(item)
            for constraint in reversed(added):
                insert(constraint, len(item.constraints) - len(added) - sides.count(1))

    def _detach(self, row: int) -> None:
        self._undo.pop(row).close()
        del self._used[row]
        self._retargeted.discard(row)

    def _hinge(self, turn: Turn, row: int) -> Hinge:
        if turn not in self._hinges:
            evaluation = self._solver.writer.members.evaluation
            self._hinges[turn] = Hinge(turn, self._timing, self._request, evaluation)
            self._hinges[turn].build()
        self._used[row].add(turn)
        return self._hinges[turn]


def _target_of(constraint: Constraint, request: Request) -> Item | None:
    """The target's bone if bones are turning, or else the object."""
    target: Object | None = getattr(constraint, "target", None)
    if target and target.pose and not isinstance(request.items[0], Object):
        return target.pose.bones.get(getattr(constraint, "subtarget", ""))
    return target


def _space_of(constraint: Constraint) -> Object | None:
    return constraint.space_object if constraint.target_space == "CUSTOM" else None


def _reads_world(constraint: Constraint) -> bool:
    """Whether it reads its target's world matrix, and is free to do so in a custom space."""
    return constraint.target_space in ("WORLD", "CUSTOM") and constraint.owner_space != "CUSTOM"


def _channels_read(request: Request, row: int) -> Iterator[Item]:
    """The objects and bones whose channels a row's drivers and constraints read."""
    item = request.items[row]
    for curve in drivers(owner_of(item)):
        for target in links.driver_targets([curve]):
            if isinstance(target.id, Object):
                pose = target.id.pose
                bones: list[Item] = (
                    [b for b in pose.bones if _names_bone(target, b.name)] if pose else []
                )
                if not target.data_path or any(name in target.data_path for name in _CHANNELS):
                    yield from bones or [target.id]
    for constraint in item.constraints:
        if constraint.target_space == "LOCAL" and (other := _target_of(constraint, request)):
            yield other


def _names_bone(target: DriverTarget, name: str) -> bool:
    return target.bone_target == name or f'bones["{name}"]' in target.data_path
