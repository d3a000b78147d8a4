"""Decides which rows get a hinge, and lets the solver verify them like any other.

A hinge multiplies the result of a constraint stack, so that stack must give what it gave before.
Whatever it reads that turns too is therefore shown to it unturned: the parent by a constraint that
undoes the turn, a target by a custom space, and a driver's source by giving that a hinge as well.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from itertools import chain
from operator import attrgetter

import numpy as np
from bpy.types import Collection, Constraint, DriverTarget, Object

from ...maths.animation.timing import Timing
from ...maths.turn import Turn
from .. import faults, notes
from ..data import links
from ..data.access import Item, owner_of
from ..data.actions import drivers
from ..data.hinges import hinges_of, side_of, spaces_of, target_of
from ..data.parents import Mount, ancestors, parent_of
from ..data.trajectories import Trajectories
from ..faults import Fault
from ..homes import Homes
from ..remedies import HINGE
from ..report import Note
from ..request import Request
from ..solve.solver import Solver
from .placing import Placing
from .rig import Rig

_Key = tuple[Turn, Mount | None]  # Items for which this is the same share a hinge.
# Each level of a chain takes a whole solve. Below these, links that are like one that needed a
# hinge are taken to need one too.
_LEVELS_ONE_BY_ONE = 2
_CHANNELS = ("location", "rotation_", "matrix_basis", "matrix_local")


class Hinging:
    """For a solver whose rows are the request's first items."""

    def __init__(self, request: Request, timing: Timing | None, trajectories: Trajectories) -> None:
        self._request = request
        self._timing = timing
        self._trajectories = trajectories
        self._rigs: dict[_Key, Rig] = {}
        self._undo: dict[int, ExitStack] = {}  # By hinged row.
        self._used: dict[int, set[_Key]] = {}
        self._retargeted: set[int] = set()
        self._turned_without: set[int] = set()
        self._levels = 0

    def run(
        self, solver: Solver, solve: Callable[[], dict[int, Fault]], undo: ExitStack
    ) -> dict[int, Fault]:
        """Return the faults that remain, as `solve` finds them. `undo` takes the hinges away."""
        undo.callback(self._detach_all)
        self._solver = solver
        items = solver.writer.members.items
        self._placing = Placing(self._request, items, self._trajectories)
        obstacles = solver.obstacles()
        # Locks, linked data and simulations are the user's to lift.
        self._barred = {row for row, fault in obstacles.items() if fault.remedy != HINGE}
        self._tried = set(self._barred)
        if self._request.hinge == "ALWAYS":
            wanted = set(range(len(items)))
            while self._attach_topmost(wanted):
                solver.writer.flush()
                wanted = set(solver.missed(solver.writer.snapshot().worlds).tolist())
        while True:
            missed = solve()
            wanted = {row for row, fault in missed.items() if fault.remedy == HINGE}
            if not (self._attach_topmost(wanted) or self._detach_topmost(set(missed))):
                break
        if self._request.hinge == "ALWAYS":
            self._turned_without = self._tried - self._barred - self._undo.keys() - missed.keys()
        self._remove_unused()
        self._move_home()
        solver.writer.members.evaluation.update()
        return {
            row: obstacles[row] if row in self._barred & wanted else faults.despite_hinge(fault)
            for row, fault in missed.items()
        }

    def created(self) -> list[Object]:
        """The hinges, and then the empties that they need."""
        empties = [rig.empties for rig in self._rigs.values()]
        return [own[0] for own in empties] + [empty for own in empties for empty in own[1:]]

    def notes(self) -> list[Note]:
        """For the rows whose own constraints were changed, or that could not have a hinge."""
        items = self._request.items
        found = [Note(items[row].name, notes.RETARGETED) for row in sorted(self._retargeted)]
        return found + [
            Note(items[row].name, notes.UNHINGED) for row in sorted(self._turned_without)
        ]

    def _attach_topmost(self, wanted: set[int]) -> bool:
        """Say if any had not been tried yet."""
        untried = wanted - self._tried
        chosen = self._topmost(untried)
        self._levels += bool(chosen)
        if self._levels > _LEVELS_ONE_BY_ONE:
            kinds = set(map(self._kinds_of_constraints, chosen))
            chosen |= {row for row in untried if self._kinds_of_constraints(row) in kinds - {()}}
        fresh = self._with_those_read(chosen) - self._tried
        if fresh:
            self._tried |= fresh
            self._solver.leave_to_hinges(self._undo.keys() | fresh)
            for row in sorted(fresh):
                self._attach(row)
        return bool(fresh)

    def _kinds_of_constraints(self, row: int) -> tuple[str, ...]:
        stack = self._solver.writer.members.stacks.get(row)
        return tuple(constraint.type for constraint in stack.others) if stack else ()

    def _detach_topmost(self, missed: set[int]) -> bool:
        """Say if any missed in spite of a hinge."""
        failed = self._topmost(missed & self._undo.keys())
        for row in failed:
            self._detach(row)
        if failed:
            self._solver.leave_to_hinges(self._undo)
        return bool(failed)

    def _detach_all(self) -> None:
        for row in list(self._undo):
            self._detach(row)
        self._remove_unused()

    def _remove_unused(self) -> None:
        for key in self._rigs.keys() - set().union(*self._used.values()):
            self._rigs.pop(key).undo.close()

    def _move_home(self) -> None:
        """Put each hinge in the collections of all that use it."""
        if not self._used:
            return
        owners = {row: owner_of(self._request.items[row]) for row in self._used}
        homes = Homes(list(dict.fromkeys(owners.values())), beside=True)
        collections: dict[_Key, list[Collection]] = {key: [] for key in self._rigs}
        for row, keys in self._used.items():
            for key in keys:
                collections[key] += homes.of(owners[row])
        for key, rig in self._rigs.items():
            rig.move_to(list(dict.fromkeys(collections[key])))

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

    def _attach(self, row: int) -> None:
        item = self._request.items[row]
        undo = self._undo[row] = ExitStack()
        self._used[row] = set()
        for active in filter(attrgetter("active"), item.constraints):  # A new one takes this over.
            undo.callback(setattr, active, "active", True)

        def insert(constraint: Constraint, index: int) -> None:
            undo.callback(item.constraints.remove, constraint)
            item.constraints.move(len(item.constraints) - 1, index)

        # An earlier hinge that turns along goes round the outside of this one.
        sides = []
        for constraint in item.constraints:
            side = side_of(constraint)
            sides.append(side if side and self._mover(constraint.space_object) else 0)
            if not sides[-1]:
                self._retarget(constraint, row)
        carrier = self._mover(parent_of(item))
        if carrier and carrier != self._request.carrier_of(item):
            insert(self._rig(carrier, row).turn_back(item), sides.count(-1))
        if self._mover(item):
            added = self._turn(row)
            for constraint in reversed(added):
                insert(constraint, len(item.constraints) - len(added) - sides.count(1))

    def _turn(self, row: int) -> list[Constraint]:
        """Add the constraints of a row's own turn, at the end of its stack."""
        item, placing = self._request.items[row], self._placing
        rig, offset = self._rig(item, row), placing.own_point(item)
        if offset is None:
            added = []
            if placing.travels(item):
                added.append(rig.take_along(item, only_from_start=placing.followed_moves_earlier()))
            return added + rig.turn(item, keep_orientation=self._request.keep_orientation)
        if not offset.any():
            return [rig.turn_in_place(item)]
        point = rig.point(offset)
        self._undo[row].callback(rig.discard, point)
        return rig.turn_about(item, point)

    def _retarget(self, constraint: Constraint, row: int) -> None:
        """If a constraint's target turns too, show it to the constraint as it was."""
        mover = self._mover(_target_of(constraint, self._request))
        if not (mover and _reads_world(constraint)):
            return
        undo = self._undo[row]
        for space in spaces_of(constraint)[:1]:
            if outer := sum(bool(self._mover(hinge.base)) for hinge in hinges_of(space)):
                (added,) = self._rig(mover, row).turn(space, keep_orientation=False)
                undo.callback(space.constraints.remove, added)
                last = len(space.constraints) - 1
                space.constraints.move(last, last - outer)
                return
        inside = _space_of(constraint)
        if self._mover(inside):
            return
        rig = self._rig(mover, row)
        for name in ("target_space", "space_object"):
            undo.callback(setattr, constraint, name, getattr(constraint, name))
        constraint.space_object = rig.space(inside)
        undo.callback(rig.discard, constraint.space_object)
        constraint.target_space = "CUSTOM"
        self._retargeted.add(row)

    def _mover(self, moved: Item | None) -> Item | None:
        """The item whose turn moves something. A barred one passes on whatever carries it."""
        request = self._request
        for item in chain([moved], ancestors(moved)) if moved else ():
            if item in request.rows and request.rows[item] not in self._barred:
                return item if request.factor_of(item) else None
        return None

    def _detach(self, row: int) -> None:
        self._undo.pop(row).close()
        del self._used[row]
        self._retargeted.discard(row)

    def _rig(self, item: Item, user: int) -> Rig:
        """The hinge for an item's turn, which the row `user` needs."""
        placing = self._placing
        turn, mount = key = self._request.turn_of(item), placing.mount(item)
        if key not in self._rigs:
            rig = self._rigs[key] = Rig(self._timing, self._solver.writer.members.evaluation)
            rig.build(turn)
            if placing.followed:
                rig.follow(placing.followed, with_axis=self._request.follow_axis)
            if mount:
                rig.hang(mount, placing.inverse(mount))
        self._used[user].add(key)
        return self._rigs[key]


def _target_of(constraint: Constraint, request: Request) -> Item | None:
    """The target's bone if bones are turning, or else the object."""
    target = target_of(constraint)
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
