"""Pose bones as members."""

from __future__ import annotations

from functools import partial
from operator import attrgetter

import numpy as np
from bpy.types import Constraint, KinematicConstraint, Object, PoseBone, SplineIKConstraint
from mathutils import Matrix

from ...maths.arrays import Bools, Floats
from ...maths.matrices import affine, invert, largest
from ...maths.pose import LOCATION, Pose, Space, Spaces
from .. import faults
from ..data.access import armature_of, editable, owner_of, present
from ..data.constraints import Stack
from ..data.evaluation import Evaluation
from ..data.table import NOW, Recording, Table, Track
from ..faults import Fault
from .base import Members, find_carriers

# A long way, so that float32 keeps its digits when the location's axes are measured.
_STRIDE = 1024.0


class BoneMembers(Members):
    """A bone's space comes from its armature, its rest pose and what it inherits."""

    def __init__(self, bones: list[PoseBone], evaluation: Evaluation) -> None:
        super().__init__(Table(bones), evaluation)
        self._bones, self._owners = bones, list(map(owner_of, bones))
        self._armatures = Table(self._owners)
        armatures = list(dict.fromkeys(self._owners))
        parents = {row: bone.parent for row, bone in enumerate(bones)}
        self.carrier = find_carriers(bones, parents, attrgetter("parent"))
        self._parents = Table([bone.parent or bone for bone in bones])
        chains = _chain_constraints(armatures)
        self.stacks = {}
        for row, bone in enumerate(bones):
            stack = Stack.of(bone)
            stack.others.extend(chains.get(bone, ()))
            if stack.parent_like or stack.others:
                self.stacks[row] = stack
        self.animated = {row: obj for row, obj in enumerate(self._owners) if obj.animation_data}
        evaluation.reveal(armatures)

    def worlds(self, when: Recording = NOW) -> Floats:
        return self._armatures.matrices("matrix_world", when) @ self.table.matrices("matrix", when)

    def spaces(self, worlds: Floats, when: Recording = NOW) -> Spaces:
        inherited = [
            list(map(_inherited, self._bones, parents))
            for parents in self._parents.matrices("matrix", when)
        ]
        matrices, axes = (
            np.array([[pair[i] for pair in row] for row in inherited]) for i in (0, 1)
        )
        space = Space(matrices, axes).moved(self._armatures.matrices("matrix_world", when))
        carried = [row for row, stack in self.stacks.items() if not stack.others]
        if carried:
            motion = np.tile(np.eye(4), (when.frames, len(self.items), 1, 1))
            motion[:, carried] = (worlds @ invert(space.world(self.pose(when)))[0])[:, carried]
            space = space.moved(motion)
        # A bone at the origin still carries the rounding of the whole rig.
        reach = np.maximum(
            largest(space.world_from_local[..., :3, :], 2), largest(worlds[..., :3, 3])
        )
        world = np.tile(np.eye(4), (when.frames, 1, 1, 1))
        known = Space(
            np.concatenate([world, space.world_from_local], axis=1),
            np.concatenate([world[..., :3, :3], space.axes], axis=1),
        )
        return Spaces(np.arange(1, len(self.items) + 1), known, np.pad(reach, ((0, 0), (1, 0))))

    def pose(self, when: Recording = NOW) -> Pose:
        values = self.values(when)
        # A connected bone ignores its location, which comes to the same as a delta that cancels it.
        delta = np.where(self.connected()[:, None], -values[..., LOCATION], 0.0)
        scale = self.table.floats("scale", 3, when)
        return Pose(self.modes, values, scale, delta, np.eye(3)[None, None])

    def world_tracks(self) -> list[Track]:
        return [(self._armatures, "matrix_world", 16), (self.table, "matrix", 16)]

    def space_tracks(self) -> list[Track]:
        return [(self._parents, "matrix", 16)]

    def immovable(self) -> dict[int, Fault]:
        found = {}
        for row, armature in enumerate(self._owners):
            if not editable(armature):
                found[row] = faults.LINKED
            elif armature_of(armature).pose_position == "REST":
                found[row] = faults.RESTING
        return found

    def connected(self) -> Bools:
        return np.array([bone.bone.use_connect for bone in self._bones], bool)


def _inherited(bone: PoseBone, parent_matrix: Floats) -> tuple[Floats, Floats]:
    """Armature from local: the 4x4 for the location, and the 3x3 for the rotation."""
    rest, parent = bone.bone, bone.parent
    convert = partial(rest.convert_local_to_pose, matrix_local=rest.matrix_local)
    if parent:
        convert = partial(
            convert,
            parent_matrix=Matrix(parent_matrix.tolist()),
            parent_matrix_local=parent.bone.matrix_local,
        )

    def posed(basis: Matrix) -> Floats:
        return np.array(convert(basis), np.float64)

    matrix = posed(Matrix.Identity(4))
    axes, origin = matrix[:3, :3], matrix[:3, 3]
    if rest.use_local_location and rest.use_inherit_rotation and rest.inherit_scale == "FULL":
        return matrix, axes
    ends = [posed(Matrix.Translation(end))[:3, 3] for end in (_STRIDE * np.eye(3)).tolist()]
    if rest.inherit_scale == "ALIGNED":  # That scale applies after the bone's own rotation.
        axes = axes / np.linalg.norm(axes, axis=0)
    return affine((np.array(ends) - origin).T / _STRIDE, origin), axes


def _chain_constraints(armatures: list[Object]) -> dict[PoseBone, list[Constraint]]:
    """By bone, the IK constraints further down whose chains include it."""
    found: dict[PoseBone, list[Constraint]] = {}
    for armature in armatures:
        for tip in present(armature.pose).bones:
            for constraint in tip.constraints:
                if (
                    isinstance(constraint, KinematicConstraint | SplineIKConstraint)
                    and not constraint.mute
                ):
                    count = constraint.chain_count - getattr(constraint, "use_tail", True)
                    for bone in tip.parent_recursive[: count if constraint.chain_count else None]:
                        found.setdefault(bone, []).append(constraint)
    return found
