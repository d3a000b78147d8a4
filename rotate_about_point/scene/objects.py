"""Objects as a cast."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from ..maths import channels
from ..maths.arrays import Floats
from ..maths.matrices import invert, largest
from ..maths.pose import Pose, Space, Spaces
from . import faults
from .animation.layers import moves_channel
from .cast import Cast, find_leaders
from .constraints import Stack
from .evaluation import Evaluation
from .faults import Fault
from .table import Table

_PLAIN_PARENTS = ("OBJECT", "ARMATURE", "LATTICE")


class ObjectCast(Cast):
    """Finds each object's space in the cheapest way that is sure:

    - under a plain parent, it is the parent's matrix times the parent inverse;
    - under anything else (a bone, a vertex, Child Of), it is world · basis⁻¹;
    - where that fails (zero scale, other constraints), a witness stands in the space.
    """

    def __init__(
        self,
        objects: list[Any],
        evaluation: Evaluation,
        *,
        outsiders: Collection[Any] = (),
        hold_simulated: bool = False,
    ) -> None:
        super().__init__(Table(objects, evaluation.listing), evaluation)
        self._hold_simulated = hold_simulated
        self._inverses: dict[int, Any] = {}
        self._offsets: dict[int, Floats] = {}
        parents, stacks, self.animated = {}, {}, {}
        for row, obj in enumerate(objects):  # In one pass: reaching an object is the slow part.
            if (parent := obj.parent) is not None:
                parents[row] = parent
            if obj.constraints:
                stacks[row] = Stack.of(obj)
            if obj.animation_data:
                self.animated[row] = obj, ""
        self.stacks = {
            row: stack for row, stack in stacks.items() if stack.carriers or stack.others
        }
        self._watched = np.array(sorted(self.stacks.keys() | self.animated.keys()), np.intp)
        carried = {row: stack.leader for row, stack in stacks.items() if stack.carriers}
        followed = parents | {row: leader for row, leader in carried.items() if leader}
        self.leader = find_leaders(objects, followed, _follows, outsiders)

        hidden_spaces = sorted(carried.keys() | self._with_special_parents(parents))
        witnessed = [row for row in hidden_spaces if self._needs_witness(row)]
        measured = sorted(set(hidden_spaces).difference(witnessed))
        for row in hidden_spaces:
            parents.pop(row, None)
        plain, self._measured = np.array(list(parents), np.intp), np.array(measured, np.intp)
        self._entry = np.zeros(len(objects), np.intp)
        with_space = np.concatenate([plain, np.array(measured + witnessed, np.intp)])
        self._entry[with_space] = np.arange(1, len(with_space) + 1)

        listing = evaluation.listing
        self._parents = Table(list(parents.values()), listing)
        self._bases = self.table.take(self._measured)
        self._witnesses = Table([self._witness(row) for row in witnessed], listing)
        if parents:
            self._parent_inverses = self.table.take(plain).matrices("matrix_parent_inverse")
        evaluation.reveal(objects)

    def worlds(self) -> Floats:
        return self.table.matrices("matrix_world")

    def spaces(self, worlds: Floats) -> Spaces:
        frames, reach = [np.eye(4)[None, None]], [np.zeros((1, 1))]
        if self._parents.items:
            parents = self._parents.matrices("matrix_world")
            frames.append(parents @ self._parent_inverses)
            reach.append(largest(parents[..., :3, 3]))
        if self._bases.items:
            bases = self._bases.matrices("matrix_basis")
            for place, row in enumerate(self._measured.tolist()):
                if row in self._offsets:
                    bases[0, place] = self._offsets[row] @ bases[0, place]
            frames.append(worlds[:, self._measured] @ invert(bases)[0])
            reach.append(largest(frames[-1][..., :3, :], 2))
        if self._witnesses.items:
            frames.append(self._witnesses.matrices("matrix_world"))
            reach.append(largest(frames[-1][..., :3, :], 2))
        frame = np.concatenate(frames, axis=1)
        size = np.maximum(np.concatenate(reach, axis=1), largest(frame[..., :3, 3]))
        return Spaces(self._entry, Space.of(frame), size)

    def pose(self) -> Pose:
        table, modes = self.table, self.modes
        delta_location = table.floats("delta_location", 3)
        delta = np.zeros((1, len(modes), 4))  # Axis Angle has no delta that Python can set.
        uses_delta = False
        if (modes > 0).any() and (euler := table.floats("delta_rotation_euler", 3)).any():
            delta[:, modes > 0, 1:], uses_delta = euler[:, modes > 0], True
        if (rows := modes == channels.QUATERNION).any():
            delta[:, rows] = table.floats("delta_rotation_quaternion", 4)[:, rows]
            uses_delta = uses_delta or bool((delta[:, rows] != (1, 0, 0, 0)).any())
        scale, watched = np.ones((1, len(modes), 3)), table.take(self._watched)
        scale[:, self._watched] = watched.floats("scale", 3) * watched.floats("delta_scale", 3)
        return Pose(
            modes,
            self.values(),
            scale,
            delta_location if delta_location.any() else delta_location[:, :1],
            channels.to_matrix(modes, delta) if uses_delta else np.eye(3)[None, None],
        )

    def immovable(self) -> dict[int, Fault]:
        found: dict[int, Fault] = {}
        if simulated := _simulated(self.evaluation.scene, self._hold_simulated):
            found = {r: faults.SIMULATED for r, obj in enumerate(self.members) if obj in simulated}
        if bpy.data.libraries:
            found |= {r: faults.LINKED for r, obj in enumerate(self.members) if not editable(obj)}
        return found

    def can_offset(self, row: int) -> bool:
        return self._inverse_holder(row)[0] is not None

    def set_offset(self, row: int, offset: Floats | None) -> None:
        holder, name = self._inverse_holder(row)
        original = self._inverses.setdefault(row, getattr(holder, name).copy())
        if offset is None:
            setattr(holder, name, original)
            self._offsets.pop(row, None)
        else:
            setattr(holder, name, Matrix((np.array(original) @ offset).tolist()))
            self._offsets[row] = offset

    def _inverse_holder(self, row: int) -> tuple[Any, str]:
        if self.members[row].parent:
            return self.members[row], "matrix_parent_inverse"
        return self.stacks[row].child_of if row in self.stacks else None, "inverse_matrix"

    def _with_special_parents(self, parents: dict[int, Any]) -> set[int]:
        if not parents:
            return set()
        paths = set(filter(_is_path, set(parents.values()))) if bpy.data.curves else set()
        unusual = np.flatnonzero(self.table.enums("parent_type")).tolist()
        on_paths = [row for row, parent in parents.items() if parent in paths] if paths else []
        return {row for row in unusual + on_paths if has_special_parent(self.members[row])}

    def _needs_witness(self, row: int) -> bool:
        obj = self.members[row]
        return bool(
            (row in self.stacks and self.stacks[row].others)
            or min(abs(a * b) for a, b in zip(obj.scale, obj.delta_scale, strict=True)) < 1e-6
            or moves_channel(obj, ("scale", "delta_scale"))
        )

    def _witness(self, row: int) -> Any:
        obj = self.members[row]
        witness = self.evaluation.witness(obj.parent)
        if obj.parent:
            for name in ("parent_type", "parent_bone", "parent_vertices", "matrix_parent_inverse"):
                setattr(witness, name, getattr(obj, name))
        for constraint in self.stacks[row].carriers if row in self.stacks else ():
            _mirror_settings(obj, constraint, witness.constraints.copy(constraint))
        return witness


def editable(data: Any) -> bool:
    """Whether changes to a data-block would be saved with this file."""
    override = data.override_library
    return data.library is None and not (override and override.is_system_override)


def has_special_parent(obj: Any) -> bool:
    """Whether it hangs from a bone, vertices or a path rather than from its parent's matrix."""
    return bool(obj.parent) and (obj.parent_type not in _PLAIN_PARENTS or _is_path(obj.parent))


def _is_path(obj: Any) -> bool:
    return obj.type == "CURVE" and bool(obj.data.use_path)


def _follows(obj: Any) -> Any:
    return (obj.constraints and Stack.of(obj).leader) or obj.parent


def _mirror_settings(owner: Any, constraint: Any, copy: Any) -> None:
    """Drive the copy of a constraint with those of the original's settings that are animated."""
    for name in ("influence", "offset", "offset_factor"):
        if hasattr(constraint, name) and moves_channel(owner, (constraint.path_from_id(name),)):
            driver = copy.driver_add(name).driver
            driver.type = "SUM"
            target = driver.variables.new().targets[0]
            target.id, target.data_path = owner, constraint.path_from_id(name)


def _simulated(scene: Any, at_any_frame: bool) -> set[Any]:
    """The objects that the rigid body simulation places. On its first frame it only reads them."""
    world = scene.rigidbody_world
    if not (world and world.enabled and world.collection):
        return set()
    cache = world.point_cache
    if not (at_any_frame or cache.is_baked or scene.frame_current > cache.frame_start):
        return set()
    return {obj for obj in world.collection.all_objects if is_dynamic(obj)}


def is_dynamic(obj: Any) -> bool:
    """Whether it is a rigid body that the simulation moves."""
    body = obj.rigid_body
    return bool(body and body.type == "ACTIVE" and body.enabled and not body.kinematic)
