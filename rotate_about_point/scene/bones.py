"""Pose bones as a cast."""

from __future__ import annotations

from operator import attrgetter
from typing import Any

import numpy as np
from mathutils import Matrix

from ..maths.arrays import Bools, Floats
from ..maths.matrices import affine, invert, largest
from ..maths.pose import LOCATION, Pose, Space, Spaces
from . import faults
from .cast import Cast, find_leaders
from .constraints import Stack
from .evaluation import Evaluation
from .faults import Fault
from .objects import editable
from .table import Table

# A long step, so that float32 keeps its digits when the location's axes are measured.
_STRIDE = 1024.0


class BoneCast(Cast):
    """A bone's space comes from its armature, its rest pose and what it inherits."""

    def __init__(self, bones: list[Any], evaluation: Evaluation) -> None:
        super().__init__(Table(bones), evaluation)
        self._armatures = Table([bone.id_data for bone in bones])
        armatures = list(dict.fromkeys(self._armatures.items))
        parents = {row: bone.parent for row, bone in enumerate(bones)}
        self.leader = find_leaders(bones, parents, attrgetter("parent"))
        chains = _chain_constraints(armatures)
        self.stacks = {}
        for row, bone in enumerate(bones):
            stack = Stack.of(bone)
            stack.others.extend(chains.get(bone, ()))
            if stack.carriers or stack.others:
                self.stacks[row] = stack
        self.animated = {
            row: (bone.id_data, f"{bone.path_from_id()}.")
            for row, bone in enumerate(bones)
            if bone.id_data.animation_data
        }
        evaluation.reveal(armatures)

    def worlds(self) -> Floats:
        return self._armatures.matrices("matrix_world") @ self.table.matrices("matrix")

    def spaces(self, worlds: Floats) -> Spaces:
        frames, axes = zip(*map(_inherited, self.members), strict=True)
        space = Space(np.array(frames)[None], np.array(axes)[None])
        space = space.moved(self._armatures.matrices("matrix_world"))
        carried = [row for row, stack in self.stacks.items() if not stack.others]
        if carried:
            motion = np.tile(np.eye(4), (1, len(self.members), 1, 1))
            motion[:, carried] = (worlds @ invert(space.world(self.pose()))[0])[:, carried]
            space = space.moved(motion)
        # A bone at the origin still carries the rounding of the whole rig.
        reach = np.maximum(largest(space.frame[..., :3, :], 2), largest(worlds[..., :3, 3]))
        known = Space(
            np.concatenate([np.eye(4)[None, None], space.frame], axis=1),
            np.concatenate([np.eye(3)[None, None], space.axes], axis=1),
        )
        return Spaces(np.arange(1, len(self.members) + 1), known, np.pad(reach, ((0, 0), (1, 0))))

    def pose(self) -> Pose:
        values = self.values()
        # A connected bone ignores its location, which comes to the same as a delta that cancels it.
        delta = np.where(self.connected()[:, None], -values[..., LOCATION], 0.0)
        return Pose(self.modes, values, self.table.floats("scale", 3), delta, np.eye(3)[None, None])

    def immovable(self) -> dict[int, Fault]:
        found = {}
        for row, armature in enumerate(self._armatures.items):
            if not editable(armature):
                found[row] = faults.LINKED
            elif armature.data.pose_position == "REST":
                found[row] = faults.RESTING
        return found

    def connected(self) -> Bools:
        return np.array([bone.bone.use_connect for bone in self.members], bool)


def _inherited(bone: Any) -> tuple[Floats, Floats]:
    """Armature from local: the 4x4 for the location, and the 3x3 for the rotation."""
    rest, parent = bone.bone, bone.parent
    above = {}
    if parent:
        above = {"parent_matrix": parent.matrix, "parent_matrix_local": parent.bone.matrix_local}

    def posed(basis: Any) -> Floats:
        return np.array(rest.convert_local_to_pose(basis, rest.matrix_local, **above), np.float64)

    frame = posed(Matrix.Identity(4))
    axes, origin = frame[:3, :3], frame[:3, 3]
    if rest.use_local_location and rest.use_inherit_rotation and rest.inherit_scale == "FULL":
        return frame, axes
    steps = [posed(Matrix.Translation(step))[:3, 3] for step in (_STRIDE * np.eye(3)).tolist()]
    if rest.inherit_scale == "ALIGNED":  # That scale applies after the bone's own rotation.
        axes = axes / np.linalg.norm(axes, axis=0)
    return affine((np.array(steps) - origin).T / _STRIDE, origin), axes


def _chain_constraints(armatures: list[Any]) -> dict[Any, list[Any]]:
    """By bone, the IK constraints further down whose chains include it."""
    found: dict[Any, list[Any]] = {}
    for armature in armatures:
        for tip in armature.pose.bones:
            for constraint in tip.constraints:
                if constraint.type in ("IK", "SPLINE_IK") and not constraint.mute:
                    count = constraint.chain_count - getattr(constraint, "use_tail", True)
                    for bone in tip.parent_recursive[: count if constraint.chain_count else None]:
                        found.setdefault(bone, []).append(constraint)
    return found
