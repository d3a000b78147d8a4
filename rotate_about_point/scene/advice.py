"""Fits a fault's remedy to the call and to the row, so that the same call with it would work.

A fault names only the first thing in the way. A locked camera may also have a Track To.
"""

from __future__ import annotations

from dataclasses import replace

from . import faults
from .data.access import Item, owner_of
from .data.actions import playing_curves, strips
from .faults import Fault
from .remedies import HINGE, TURN_KEYS, UNLOCK, Remedy, is_taken_by
from .request import Request
from .solve.solver import Solver

# Blender solves these after all other constraints, so they have the last word over a hinge too.
_CHAINS = ("IK", "SPLINE_IK")


def advised(missed: dict[int, Fault], solver: Solver, request: Request) -> dict[int, Fault]:
    """The same faults by row, each with all the options that it needs, or with none."""
    if not any(fault.remedy for fault in missed.values()):
        return missed
    obstacles = solver.obstacles()
    found = dict(missed)
    for row, fault in missed.items():
        if fault.remedy:
            remedy = _remedy(fault, obstacles.get(row), row, solver, request)
            found[row] = replace(fault, remedy=remedy if is_taken_by(remedy, request.call) else {})
    return found


def _remedy(
    fault: Fault, obstacle: Fault | None, row: int, solver: Solver, request: Request
) -> Remedy:
    """The `obstacle` is what would stop the row if nothing carried it."""
    members, guards = solver.writer.members, solver.writer.guards
    if obstacle and not obstacle.remedy:
        return {}
    remedy: dict[str, str | bool] = {}
    # A simulation hides the locks, so there any lock counts.
    is_simulated = fault == faults.SIMULATED
    is_locked = "ignore_locks" in {**fault.remedy, **(obstacle.remedy if obstacle else {})}
    if is_locked or (is_simulated and guards.locked[row].any()):
        remedy |= UNLOCK
    if is_simulated:
        return remedy | dict(TURN_KEYS)

    stack = members.stacks.get(row)
    others = stack.others if stack else []
    if any(constraint.type in _CHAINS for constraint in others):
        return remedy
    if request.hinge != "NEVER":
        return remedy
    is_keyed = guards.keyed[row].any()
    is_overruled = bool(others) or guards.driven[row].any()
    needs_hinge = "hinge" in fault.remedy and fault != faults.UNDONE
    if needs_hinge or is_overruled or not _keys_can_turn(members.items[row]):
        return remedy | dict(HINGE)
    return remedy | dict(TURN_KEYS) if is_keyed else remedy


def _keys_can_turn(item: Item) -> bool:
    """Whether its animation, if it has any, is one action of curves without modifiers."""
    owner = owner_of(item)
    if any(strips(owner)):
        return False
    return not any(curve.modifiers for curve in playing_curves(owner))
