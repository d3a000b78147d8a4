"""A pivot that rides along: with an object or a bone, with each row's parent, or with the row."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...maths.arrays import Bools, Floats
from ...maths.goal import Goal
from ...maths.matrices import affine, invert, nearest_rotation
from ..data.access import Item, present
from ..data.parents import Mount
from ..data.trajectories import Trajectories, stand_still
from ..request import Request


def goal_over_time(
    request: Request, items: Sequence[Item], shares: Floats, trajectories: Trajectories
) -> Goal:
    """The goal of some items, which take `shares` (frames, 1) of their turns."""
    family = request.with_carriers(items)
    goal = request.own_goal(family, shares)
    if isinstance(request.follow, str):
        goal = _riding(goal, request, family, trajectories)
    elif request.follow and trajectories.start is not None:
        motion = _followed_motion(request, trajectories)
        taken = taken_along(request, family, trajectories)
        along = np.where(taken[:, None, None], motion, np.eye(4)) if taken.any() else None
        goal = goal.following(motion, motion, along)
    if request.nested:
        worlds = trajectories.worlds(family) if request.keep_orientation else None
        goal = goal.under(request.carriers(family), worlds)
    return goal.take(np.arange(len(items)))


def taken_along(request: Request, items: Sequence[Item], trajectories: Trajectories) -> Bools:
    """Which items stand still from the start on, while the object that they follow moves."""
    start = trajectories.start
    if start is None or request.follow is None or isinstance(request.follow, str):
        return np.zeros(len(items), bool)
    if stand_still(_followed(request, trajectories)[start:])[0]:
        return np.zeros(len(items), bool)
    turning = [bool(request.factor_of(item)) for item in items]
    return np.asarray(stand_still(trajectories.worlds(items)[start:]) & turning)


def _riding(
    goal: Goal, request: Request, items: Sequence[Item], trajectories: Trajectories
) -> Goal:
    leaders = list(map(request.leader_of, items))
    parents = [trajectories.stand_in(Mount.of(leader)) for leader in leaders]
    of_parents = trajectories.motions(parents)
    of_pivots = trajectories.motions(leaders) if request.follow == "SELF" else of_parents
    if (of_pivots == np.eye(4)).all() and (of_parents == np.eye(4)).all():
        return goal
    return goal.following(of_pivots, of_parents)


def _followed(request: Request, trajectories: Trajectories) -> Floats:
    """(frames, 1, 4, 4): the followed object without its scale, and maybe without its rotation."""
    assert not isinstance(request.follow, str)
    worlds = trajectories.worlds([request.follow])
    linear = nearest_rotation(worlds[..., :3, :3]) if request.follow_axis else np.eye(3)
    return affine(linear, worlds[..., :3, 3])


def _followed_motion(request: Request, trajectories: Trajectories) -> Floats:
    """Since the start. Nothing is followed before that."""
    start = present(trajectories.start)
    rigid = _followed(request, trajectories)
    motion = rigid @ invert(rigid[start])[0]
    motion[: None if stand_still(rigid[start:])[0] else start + 1] = np.eye(4)
    return motion
