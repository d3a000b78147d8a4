"""Everything that a viewport shows, and a quick way to the little that is near the mouse."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import NamedTuple, cast

import numpy as np
from bpy.types import Armature, Context, EditBone, Object, PoseBone, SpaceView3D

from ...maths.arrays import Floats
from ...maths.boxes import BoxTree, farthest, placed_boxes
from ...maths.matrices import transform
from ...scene.data.access import owner_of, present
from .. import memory
from . import lines
from .instances import Placements, instances_of
from .sources import Source, with_room

_SHAPELESS = ("EMPTY", "LIGHT", "CAMERA", "ARMATURE", "SPEAKER", "LIGHT_PROBE", "VOLUME")
_WITHOUT_BOX = (*lines.PENCILS, "LATTICE")  # That can be relied on. Edit Mode has none either.


class Piece(NamedTuple):
    """A source in one place. Pieces that have the same `identity` are one thing to the artist."""

    source: Source
    world: Floats
    identity: object


class Scenery:
    """It holds objects, so it must not outlast a change of the scene by more than one gesture."""

    def __init__(
        self, context: Context, ignored: Collection[Object] = (), *, unselected: bool = False
    ) -> None:
        """With `unselected`, the selected elements and bones are left out as well."""
        graph = context.evaluated_depsgraph_get()
        shown = set(context.visible_objects).difference(ignored)
        every = present(context.view_layer).objects
        rows = [(row, obj) for row, obj in enumerate(every) if obj in shown]
        numbers = [row for row, _ in rows]
        self.objects = [obj for _, obj in rows]

        matrices = np.empty((len(every), 4, 4), np.float32)
        every.foreach_get("matrix_world", matrices.ravel())
        worlds = matrices[numbers].swapaxes(1, 2).astype(np.float64)
        corners = np.empty((len(every), 8, 3), np.float32)
        every.foreach_get("bound_box", corners.ravel())
        boxes = corners[numbers][:, (0, 6)].reshape(-1, 6).astype(np.float64)
        self.origins = worlds[:, :3, 3]
        self.joints = np.reshape(list(_joints(context, unselected)), (-1, 3))

        self._unbounded: list[Piece] = []
        sources, bounded = [], []
        for row, obj in enumerate(self.objects):
            if obj.type in _SHAPELESS:
                continue
            source = Source(obj, obj, unselected=unselected and obj.mode == "EDIT")
            if obj.mode == "EDIT" or obj.type in _WITHOUT_BOX:
                self._unbounded.append(Piece(source, worlds[row], obj))
                continue
            if obj.modifiers:
                boxes[row] = with_room(boxes[row])
            sources.append(source)
            bounded.append(row)
        own = Placements(sources, boxes[bounded], np.arange(len(sources)), worlds[bounded])
        still = [obj for obj in self.objects if not (unselected and obj.mode == "EDIT")]
        self._placed = Placements.joined([own, *instances_of(graph, still)])
        self._first_instance = len(sources)
        with np.errstate(all="ignore"):  # An object's matrix may not be finite.
            self._boxes = placed_boxes(self._placed.boxes[self._placed.rows], self._placed.worlds)
            ends = self._boxes.reshape(-1, 3).astype(np.float32)
            self._tree = BoxTree(ends, np.arange(len(ends), dtype=np.int32).reshape(-1, 2))
        if unselected:  # Read them before they move.
            for piece in self._unbounded:
                piece.source.layers  # noqa: B018

    @classmethod
    def of(cls, context: Context) -> Scenery:
        """As the scene is now."""
        context.evaluated_depsgraph_get()
        space = cast(SpaceView3D | None, context.space_data)
        viewport = space and (space.as_pointer(), bool(space.local_view))
        given = viewport, present(context.view_layer).as_pointer(), context.mode
        return memory.kept("scenery", lambda: cls(context), "ANYTHING", given=given)

    def within(self, planes: Floats, depth: Floats) -> Iterator[tuple[float, Piece]]:
        """What may be inside some planes, by how near it may come to the plane `depth`."""
        for piece in self._unbounded:
            yield -np.inf, piece
        rows = self._tree.within(planes)
        rows = rows[(farthest(self._boxes[rows], planes) >= 0).all(axis=1)]
        nearest = -farthest(self._boxes[rows], -depth[None])[:, 0]
        for at in np.argsort(nearest).tolist():
            row = int(rows[at])
            source = self._placed.sources[self._placed.rows[row]]
            is_own = row < self._first_instance or source.obj == source.owner
            identity = source.owner if is_own else row
            yield float(nearest[at]), Piece(source, self._placed.worlds[row], identity)


def _joints(context: Context, unselected: bool) -> Iterator[Floats]:
    """Both ends of each bone that is being posed or edited."""
    bones: list[tuple[Object, PoseBone | EditBone]] = []
    if context.mode == "POSE":
        moving = set(context.selected_pose_bones if unselected else ())
        for bone in context.visible_pose_bones:
            if not moving or moving.isdisjoint((bone, *bone.parent_recursive)):
                bones.append((owner_of(bone), bone))
    elif context.mode == "EDIT_ARMATURE":
        shown = set(context.visible_bones).difference(context.selected_bones if unselected else ())
        for obj in context.objects_in_mode:
            own = cast(Armature, obj.data).edit_bones
            bones += [(obj, edit_bone) for edit_bone in own if edit_bone in shown]
    worlds = {obj: np.array(obj.matrix_world, np.float64) for obj in {obj for obj, _ in bones}}
    for obj, each in bones:
        yield transform(worlds[obj], np.array([each.head[:], each.tail[:]]))
