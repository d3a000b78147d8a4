"""Objects as members."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import cast

import bpy
import numpy as np
from bpy.types import ChildOfConstraint, Constraint, FCurve, Object
from mathutils import Matrix

from ...maths import channels
from ...maths.arrays import Floats
from ...maths.matrices import invert, largest
from ...maths.pose import Pose, Space, Spaces
from .. import faults
from ..data.access import Item, editable, present
from ..data.actions import moves_channel, setting_curves
from ..data.constraints import Stack
from ..data.evaluation import Evaluation
from ..data.parents import has_special_parent, is_path
from ..data.table import NOW, Recording, Table, Track
from ..faults import Fault
from .base import Members, find_carriers

_NO_SCALE = 1e-6  # Under this, a basis cannot be inverted.


class ObjectMembers(Members):
    """Finds each object's space in the cheapest way that is sure:

    - under a plain parent, it is the parent's matrix times the parent inverse;
    - under anything else (a bone, a vertex, Child Of, a keyed inverse), it is world · basis⁻¹;
    - where that fails (zero scale, other constraints), a probe stands in the space.
    """

    def __init__(
        self,
        objects: list[Object],
        evaluation: Evaluation,
        *,
        outsiders: Collection[Object] = (),
        held: Mapping[Object, Fault] | None = None,
    ) -> None:
        """`outsiders` turn with other members, and a simulation has `held` some in place."""
        super().__init__(Table(objects, evaluation.order), evaluation)
        self._held = held
        self._objects = objects
        self._inverses: dict[int, Matrix] = {}
        parents, stacks, self.animated = {}, {}, {}
        for row, obj in enumerate(objects):  # In one pass: reaching an object is the slow part.
            if (parent := obj.parent) is not None:
                parents[row] = parent
            if obj.constraints:
                stacks[row] = Stack.of(obj)
            if obj.animation_data:
                self.animated[row] = obj
        self.stacks = {
            row: stack for row, stack in stacks.items() if stack.parent_like or stack.others
        }
        carried = {row: stack.target for row, stack in stacks.items() if stack.parent_like}
        followed = parents | {row: carrier for row, carrier in carried.items() if carrier}
        self.carrier = find_carriers(objects, followed, _follows, outsiders)

        shifting = {row for row in self.animated if row in parents and self._inverse_moves(row)}
        hidden_spaces = sorted(carried.keys() | shifting | self._with_special_parents(parents))
        probed = [row for row in hidden_spaces if self._needs_probe(row)]
        measured = sorted(set(hidden_spaces).difference(probed))
        for row in hidden_spaces:
            parents.pop(row, None)
        plain, self._measured = np.array(list(parents), np.intp), np.array(measured, np.intp)
        self._entry = np.zeros(len(objects), np.intp)
        with_space = np.concatenate([plain, np.array(measured + probed, np.intp)])
        self._entry[with_space] = np.arange(1, len(with_space) + 1)

        order = evaluation.order
        self._parents = Table(list(parents.values()), order)
        self._bases = self.table.take(self._measured)
        self._probes = Table([self._probe(row) for row in probed], order)
        if parents:
            self._parent_inverses = self.table.take(plain).matrices("matrix_parent_inverse")
        evaluation.reveal(objects)

    def worlds(self, when: Recording = NOW) -> Floats:
        return self.table.matrices("matrix_world", when)

    def spaces(self, worlds: Floats, when: Recording = NOW) -> Spaces:
        matrices, reach = [np.tile(np.eye(4), (when.frames, 1, 1, 1))], [np.zeros((when.frames, 1))]
        if self._parents.items:
            parents = self._parents.matrices("matrix_world", when)
            matrices.append(parents @ self._parent_inverses)
            reach.append(largest(parents[..., :3, 3]))
        if self._bases.items:
            bases = self._bases.matrices("matrix_basis", when)
            for place, row in enumerate(self._measured.tolist()):
                if row in self.offsets:
                    bases[:, place] = self.offsets[row] @ bases[:, place]
            matrices.append(worlds[:, self._measured] @ invert(bases)[0])
            reach.append(largest(matrices[-1][..., :3, :], 2))
        if self._probes.items:
            matrices.append(self._probes.matrices("matrix_world", when))
            reach.append(largest(matrices[-1][..., :3, :], 2))
        world_from_local = np.concatenate(matrices, axis=1)
        size = np.maximum(np.concatenate(reach, axis=1), largest(world_from_local[..., :3, 3]))
        return Spaces(self._entry, Space.of(world_from_local), size)

    def pose(self, when: Recording = NOW) -> Pose:
        floats, modes = partial(self.table.floats, when=when), self.modes
        delta_location = floats("delta_location", 3)
        delta = np.zeros((when.frames, len(modes), 4))  # Python can set none for Axis Angle.
        uses_delta = False
        if (modes > 0).any() and (euler := floats("delta_rotation_euler", 3)).any():
            delta[:, modes > 0, 1:], uses_delta = euler[:, modes > 0], True
        if (rows := modes == channels.QUATERNION).any():
            delta[:, rows] = floats("delta_rotation_quaternion", 4)[:, rows]
            uses_delta = uses_delta or bool((delta[:, rows] != (1, 0, 0, 0)).any())
        return Pose(
            modes,
            self.values(when),
            floats("scale", 3) * floats("delta_scale", 3),
            delta_location if delta_location.any() else delta_location[:, :1],
            channels.to_matrix(modes, delta) if uses_delta else np.eye(3)[None, None],
        )

    def world_tracks(self) -> list[Track]:
        return [(self.table, "matrix_world", 16)]

    def space_tracks(self) -> list[Track]:
        tracks = [(table, "matrix_world", 16) for table in (self._parents, self._probes)]
        return [track for track in (*tracks, (self._bases, "matrix_basis", 16)) if track[0].items]

    def evaluated_items(self) -> list[Item]:
        return [*self._objects, *self._probes.items]

    def immovable(self) -> dict[int, Fault]:
        found: dict[int, Fault] = {}
        if self._held:
            found = {r: self._held[obj] for r, obj in enumerate(self._objects) if obj in self._held}
        if bpy.data.libraries:
            found |= {r: faults.LINKED for r, obj in enumerate(self._objects) if not editable(obj)}
        return found

    def can_offset(self, row: int) -> bool:
        return self._inverse_holder(row)[0] is not None and not self._inverse_moves(row)

    def set_offset(self, row: int, offset: Floats | None) -> None:
        holder, name = self._inverse_holder(row)
        original = self._inverses.setdefault(row, getattr(holder, name).copy())
        if offset is None:
            setattr(holder, name, original)
            self.offsets.pop(row, None)
        else:
            setattr(holder, name, Matrix((np.array(original) @ offset).tolist()))
            self.offsets[row] = offset

    def _inverse_holder(self, row: int) -> tuple[Object | ChildOfConstraint | None, str]:
        if self._objects[row].parent:
            return self._objects[row], "matrix_parent_inverse"
        return self.stacks[row].child_of if row in self.stacks else None, "inverse_matrix"

    def _inverse_moves(self, row: int) -> bool:
        holder, name = self._inverse_holder(row)
        return bool(holder and moves_channel(self._objects[row], (holder.path_from_id(name),)))

    def _with_special_parents(self, parents: dict[int, Object]) -> set[int]:
        if not parents:
            return set()
        paths = set(filter(is_path, set(parents.values()))) if bpy.data.curves else set()
        unusual = np.flatnonzero(self.table.enums("parent_type")).tolist()
        on_paths = [row for row, parent in parents.items() if parent in paths] if paths else []
        return {row for row in unusual + on_paths if has_special_parent(self._objects[row])}

    def _needs_probe(self, row: int) -> bool:
        obj = self._objects[row]
        return bool(
            (row in self.stacks and self.stacks[row].others)
            or min(abs(a * b) for a, b in zip(obj.scale[:], obj.delta_scale[:], strict=True))
            < _NO_SCALE
            or moves_channel(obj, ("scale", "delta_scale"))
        )

    def _probe(self, row: int) -> Object:
        obj = self._objects[row]
        probe = self.evaluation.probe(obj.parent)
        if obj.parent:
            for name in ("parent_type", "parent_bone", "parent_vertices", "matrix_parent_inverse"):
                setattr(probe, name, getattr(obj, name))
            _mirror_settings(obj, obj, probe, ("matrix_parent_inverse",))
        if row in self.stacks:
            for constraint in self.stacks[row].parent_like:
                settings = constraint.bl_rna.properties.keys()
                _mirror_settings(obj, constraint, probe.constraints.copy(constraint), settings)
        return probe


def _follows(obj: Object) -> Object | None:
    return (Stack.of(obj).target if obj.constraints else None) or obj.parent


def _mirror_settings(
    owner: Object, original: Object | Constraint, copy: Object | Constraint, names: Iterable[str]
) -> None:
    """Drive a copy with those of the original's named settings that are animated."""
    animated = {(curve.data_path, curve.array_index) for curve in setting_curves(owner)}
    if not animated:
        return
    prefix = "" if original == owner else f"{original.path_from_id()}."
    by_path = {prefix + name: name for name in names}
    for path, index in animated:
        if path not in by_path:
            continue
        value = getattr(original, by_path[path])
        if isinstance(value, Matrix):
            element = f"[{index // 4}][{index % 4}]"
        else:
            element = f"[{index}]" if hasattr(value, "__len__") else ""
        curve = cast(FCurve, copy.driver_add(by_path[path], index if element else -1))
        driver = present(curve.driver)
        driver.type = "SUM"
        target = driver.variables.new().targets[0]
        target.id, target.data_path = owner, path + element
