"""Puts a turn into the data of objects, whose origins then travel with their orientations kept.

An object with the axes L that is to turn by R has its data multiplied by L⁻¹·R·L. That is tried on
a copy of the data, which is exact to take back, and done to the data itself once all has worked.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any, cast

import bpy
import numpy as np
from bpy.types import ID, Mesh, Object
from mathutils import Matrix

from ...maths.arrays import Floats
from ...maths.goal import Goal
from ...maths.matrices import affine, distortion, invert_linear, largest, transform
from ...maths.precision import FLOAT32_ROUNDING, NOISE, whole_if_near
from ..data.access import Item, editable, present
from ..data.evaluation import Evaluation
from ..data.parents import ancestors, children_of, has_special_parent
from ..picture import drawn
from ..request import Request, TryAgain
from .appliable import obstacles


@dataclass
class _Change:
    """Objects that share their data and turn alike, and so stay linked."""

    matrix: Floats
    objects: list[Object]
    copy: ID | None = None


class Applying:
    """Does nothing unless the request asks for it."""

    def __init__(self, request: Request, evaluation: Evaluation, undo: ExitStack) -> None:
        self.request = request
        self.refused: dict[Object, str] = {}  # Why each of these turns the ordinary way.
        self._evaluation = evaluation
        self._undo = undo
        self.applied: set[Item] = set()
        self._changes: dict[ID, list[_Change]] = {}
        self._expected: dict[Object, Floats] = {}
        self.children: list[Item] = []  # They take the turn in their parent inverses.
        if request.apply and not request.keep_orientation:
            self._choose()

    def levelled(self, goal: Goal, items: Sequence[Item], worlds: Floats) -> Goal:
        """The goal of some items, less the rotation that their data is to take."""
        is_applied = np.array([item in self.applied for item in items]) if self.applied else None
        if is_applied is None:
            return goal
        axes = worlds[..., :3, :3]
        inverse, flat = invert_linear(axes)
        local = inverse @ goal.rotations @ axes
        refused = {}
        for row in np.flatnonzero(is_applied).tolist():
            obj = cast(Object, items[row])
            if reason := _unfit(obj, local[:, row], bool(flat[:, row].any())):
                refused[obj] = reason
            elif obj.data:
                self._plan(obj, affine(whole_if_near(local[0, row]), np.zeros(3)))
        self._refuse(refused)
        return replace(goal, keep_orientation=is_applied)

    def try_out(self) -> bool:
        """Give the objects turned copies of their data. Say if there were any."""
        matrices = {obj: change.matrix for change in self._every_change() for obj in change.objects}
        self._expected = {
            obj: transform(matrices[obj], points) for obj, points in self._shapes(matrices).items()
        }
        for data, changes in self._changes.items():
            for change in changes:
                change.copy = copy = present(data.copy())
                self._undo.callback(bpy.data.batch_remove, [copy])
                _transform(copy, change.matrix)
                for obj in change.objects:
                    self._undo.callback(setattr, obj, "data", data)
                    obj.data = cast(Any, copy)
        return bool(matrices)

    def check(self, missed: Collection[Item]) -> None:
        """Raises TryAgain if any has missed, or does not look as it should."""
        refused = {
            obj: "its modifiers, its pose or its shape go by its axes"
            for obj, points in self._shapes(self._expected).items()
            if not drawn.same_shape(self._expected[obj], points, FLOAT32_ROUNDING)
        }
        stuck = cast(set[Object], self.applied.intersection(missed))
        self._refuse(dict.fromkeys(stuck, "its origin could not go where it should") or refused)

    def keep(self) -> None:
        """Put the turn into the data itself, wherever nothing else uses that any more."""
        for data, changes in self._changes.items():
            if editable(data) and data.users == data.use_fake_user:
                change = changes[0]
                _transform(data, change.matrix)
                for obj in change.objects:
                    obj.data = cast(Any, data)
                self._evaluation.remove([present(change.copy)])
        if self._changes:
            self._evaluation.update()

    def _choose(self) -> None:
        request = self.request
        asked = [item for item in request.items if item not in request.unasked]
        objects = cast(list[Object], asked)
        self.refused = obstacles(objects) | dict(request.unapplied)
        for obj in sorted(objects, key=lambda obj: len(list(ancestors(obj)))):
            parent = obj.parent
            is_swung = (
                parent
                and request.mover_of(parent)
                and (parent not in self.applied or has_special_parent(obj))
            )
            mover = request.mover_of(parent) if parent and is_swung else None
            if not mover:
                self.applied.update(() if obj in self.refused else [obj])
            elif request.goal.shared_by(*(np.array([request.rows[i]]) for i in (obj, mover)))[0]:
                self.refused.pop(obj, None)  # Its parent turns it, and its channels stay anyway.
            else:
                self.refused.setdefault(obj, "its parent turns the ordinary way")
        if self.applied:
            self.children = [c for c in children_of(list(self.applied)) if c not in request.rows]
            self.request = request.with_children(self.children, 1)

    def _plan(self, obj: Object, matrix: Floats) -> None:
        if np.array_equal(matrix, np.eye(4)):
            return
        changes = self._changes.setdefault(present(obj.data), [])
        alike = (change for change in changes if largest(change.matrix - matrix, 2) <= NOISE)
        if change := next(alike, None):
            change.objects.append(obj)
        else:
            changes.append(_Change(matrix, [obj]))

    def _every_change(self) -> list[_Change]:
        return [change for changes in self._changes.values() for change in changes]

    def _shapes(self, objects: Collection[Object]) -> dict[Object, Floats]:
        """In their own spaces. A bare mesh is sure to be right, and is left out."""
        doubtful = {obj for obj in objects if obj.modifiers or obj.type != "MESH"}
        if not doubtful:
            return {}
        self._evaluation.update()
        return drawn.shapes(present(self._evaluation.view_layer.depsgraph), doubtful)

    def _refuse(self, reasons: dict[Object, str]) -> None:
        if reasons:
            raise TryAgain(unapplied={**self.request.unapplied, **reasons})


def _unfit(obj: Object, local: Floats, is_flat: bool) -> str | None:
    """Why data cannot take the turn (frames, 3, 3) in its object's own space."""
    if is_flat or not np.isfinite(local).all():
        return "it has zero scale"
    if obj.data and np.abs(local - local[0]).max() > NOISE * np.abs(local).max():
        return "its rotation or its scale is animated"
    if distortion(local[0]) > NOISE:
        if obj.type in ("ARMATURE", "META"):
            return "its scale is uneven"
        # Smooth normals are means by angle, and stretching changes those angles.
        if isinstance(obj.data, Mesh) and obj.data.normals_domain != "FACE":
            return "its scale is uneven, which would change its smooth shading"
    return None


def _transform(data: Any, matrix: Floats) -> None:
    with_shapes = {"shape_keys": True} if hasattr(data, "shape_keys") else {}
    data.transform(Matrix(matrix.tolist()), **with_shapes)
    data.update_tag()
