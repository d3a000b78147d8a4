"""Decides which shapes an object offers to point at, and which hide what is behind them."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property, partial
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Curve, Lattice, Mesh, Object

from ...maths.arrays import Floats
from .. import memory
from . import lines, meshes
from .shape import Shape

_SHRINKING = 1.8  # How much larger a cage or a curve's points may be than what is drawn for them.


class Role(Enum):
    """What a shape is to its object."""

    SURFACE = auto()  # It is drawn as it was modelled.
    RESULT = auto()  # It is made from another shape, which a click takes first.
    SKIN = auto()  # It is made from a cage, and a click never takes it.
    CAGE = auto()  # It is not drawn. So it hides only itself, and its own object never hides it.


class Layer(NamedTuple):
    """One of an object's shapes."""

    shape: Shape
    role: Role


class Source:
    """An object, or geometry that nodes or a curve have made. It may be drawn in many places."""

    def __init__(
        self, obj: Object, owner: Object, made: Shape | None = None, *, unselected: bool = False
    ) -> None:
        """The `owner` is the object itself, or its instancer. `unselected` is for Edit Mode."""
        self.obj = obj
        self.owner = owner
        self.made = made
        self._unselected = unselected

    @property
    def is_wire(self) -> bool:
        """Whether it is drawn without faces."""
        return not {self.obj.display_type, self.owner.display_type}.isdisjoint(("WIRE", "BOUNDS"))

    @property
    def is_in_front(self) -> bool:
        """Whether it is drawn over all other objects."""
        shows_points = self.obj.mode == "EDIT" and self.obj.type != "MESH" and not self.made
        return self.owner.show_in_front or shows_points

    @cached_property
    def layers(self) -> list[Layer]:
        """They are read when the mouse first comes near."""
        obj = self.obj
        if "BOUNDS" in (obj.display_type, self.owner.display_type) and obj.mode != "EDIT":
            box = self.made.box if self.made else box_of(obj)
            return [Layer(Shape.of_box(box), Role.SURFACE)]
        if self.made:
            is_second = obj.type == "CURVE" or obj.mode == "EDIT"
            return [Layer(self.made, Role.RESULT if is_second else Role.SURFACE)]
        if self._unselected:
            return _layers_of(obj, unselected=True)
        read: Callable[[], list[Layer]] = partial(_layers_of, obj)
        data = obj.data
        if data is None:
            return []
        # Linked duplicates share one reading.
        is_plain = isinstance(data, Mesh) and not obj.modifiers and not data.shape_keys
        name = "layers", (data if is_plain else obj).session_uid
        return memory.kept(name, read, "RESHAPED", (obj, data), given=obj.mode)


def box_of(obj: Object) -> Floats:
    """The lowest and the highest coordinates of what is drawn for it, in its own space."""
    corners = obj.bound_box
    return np.array([*corners[0][:], *corners[6][:]])


def with_room(boxes: Floats) -> Floats:
    """(…, 6), large enough for cages."""
    margin = (boxes[..., 3:] - boxes[..., :3]) * (_SHRINKING - 1) / 2
    return np.concatenate([boxes[..., :3] - margin, boxes[..., 3:] + margin], axis=-1)


def _layers_of(obj: Object, *, unselected: bool = False) -> list[Layer]:
    data = obj.data
    if isinstance(data, Mesh):
        return _edited_layers(obj, unselected) if data.is_editmode else _mesh_layers(obj)
    if isinstance(data, Curve):
        return [Layer(lines.of_curve(obj, data, unselected=unselected), Role.CAGE)]
    if isinstance(data, Lattice):
        return [Layer(lines.of_lattice(data, unselected=unselected), Role.SURFACE)]
    if obj.type in (*lines.PENCILS, "CURVES", "POINTCLOUD"):
        evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
        return [Layer(lines.of_evaluated(evaluated), Role.SURFACE)]
    return []


def _mesh_layers(obj: Object) -> list[Layer]:
    drawn = meshes.drawn(obj)
    if cage := meshes.cage(obj, drawn):
        return [Layer(cage, Role.CAGE), Layer(drawn, Role.SKIN)]
    return [Layer(drawn, Role.SURFACE)]


def _edited_layers(obj: Object, unselected: bool) -> list[Layer]:
    if not unselected and not meshes.modifiers_of(obj):
        return [Layer(meshes.drawn(obj), Role.SURFACE)]
    edited = meshes.edited(obj, unselected=unselected)
    if unselected:
        return [Layer(edited, Role.SURFACE)]
    if meshes.is_refined(obj):
        return [Layer(edited, Role.CAGE), Layer(meshes.drawn(obj), Role.SKIN)]
    return [Layer(edited, Role.SURFACE), Layer(meshes.drawn(obj), Role.RESULT)]
