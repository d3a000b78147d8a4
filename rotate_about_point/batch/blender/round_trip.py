"""Checks that a model which was just written looks and moves as the turned scene did."""

from __future__ import annotations

from collections import defaultdict
from itertools import islice, product
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Action, AnimData, Mesh, Object
from mathutils.kdtree import KDTree

from ...maths.arrays import Floats
from ...scene.data.access import animation_of, present
from ...scene.data.unkeyed import all_data
from ...scene.picture.surfaces import surfaces
from ..formats.names import WITH_MOTION
from .exchange import has_spare_actions

Shown = dict[str, Floats]  # By the name of an object, its (points, 3) in the world.

_SAMPLES = 2000
_TOLERANCE = 1e-4  # As a share of the coordinates: text formats keep six decimals.
_MOMENTS = (0, 0.13, 0.29, 0.5, 0.63, 0.83, 1)  # Uneven, so that a loop cannot hide between them.
_MOST_CLIP_TRIALS = 100
_MOST_BONES = 4  # For one vertex, in glTF.


class _Gap(NamedTuple):
    size: float
    name: str


class Expected:
    """What the open scene shows, to be compared with the next one that is opened."""

    def __init__(self, kind: str) -> None:
        scene = present(bpy.context.scene)
        frames = [scene.frame_current]
        if (bpy.data.actions or bpy.data.cache_files) and kind in WITH_MOTION:
            length = scene.frame_end - scene.frame_start
            frames = sorted({scene.frame_start + int(share * length) for share in _MOMENTS})
        self._kind = kind
        self._rate = _frame_rate()
        self._first_frame = 0.0  # The one that is at time zero in the scene that is open.
        found = surfaces(bpy.context.evaluated_depsgraph_get())
        self.has_faces = any(len(surface.triangles) for surface in found)
        self._shown = {frame: self._shown_on(frame) for frame in frames}
        self._reasons = {obj.name: _likely_reason(obj, kind) for obj in scene.objects}
        parts = [points for shown in self._shown.values() for points in shown.values()]
        size = max((float(np.abs(points).max()) for points in parts), default=0.0)
        self._tolerance = _TOLERANCE * size + 2e-6
        if kind == "fbx" and has_spare_actions():
            starts = [keys.action.frame_range[0] for keys in _players() if keys.action]
            self._first_frame = min(starts, default=0.0)

    def difference(self) -> str | None:
        """A sentence on where the scene that is open now differs most, and why."""
        if not any(self._shown.values()):
            return None
        gaps = {frame: self._gap_on(frame) for frame in self._shown}
        frame = max(gaps, key=lambda frame: gaps[frame].size)
        if gaps[frame].size > self._tolerance and self._find_clips(frame, gaps[frame].size):
            gaps = {frame: self._gap_on(frame) for frame in self._shown}
            frame = max(gaps, key=lambda frame: gaps[frame].size)
        size, name = gaps[frame]
        if size <= self._tolerance:
            return None
        expected, found = self._shown[frame], self._shown_on(frame)
        start = f'In the {self._kind} file, "{name}"'
        if not found:
            cause = (
                "" if self.has_faces else ": it has no faces, and the exporter writes only those"
            )
            return f"{start} is missing{cause}"
        if name not in expected:
            return f"{start} shows something on frame {frame} that the turned scene does not"
        if min(gap.size for gap in gaps.values()) <= self._tolerance:
            how = "moves differently"
        elif name not in found:
            how = "is missing or changed"
        elif np.allclose(_spread(expected[name]), _spread(found[name]), 0, self._tolerance):
            how = "is in another place"
        else:
            how = "has another shape"
        reason = self._reasons.get(name) or "Blender's exporter and importer disagree on it"
        return f"{start} {how}: it is {size:.3g} off on frame {frame}. Most likely, {reason}"

    def _shown_on(self, frame: int) -> Shown:
        """Formats drop loose vertices, so those count only where there are no faces at all."""
        scene = present(bpy.context.scene)
        moment = (frame - self._first_frame) * _frame_rate() / self._rate
        if moment != scene.frame_current_final:
            scene.frame_set(int(moment // 1), subframe=moment % 1)
        parts = defaultdict(list)
        for surface in surfaces(bpy.context.evaluated_depsgraph_get()):
            used = np.unique(surface.triangles) if self.has_faces else slice(None)
            if len(points := surface.points[used]):
                parts[surface.owner.name].append(points)
        return {name: np.concatenate(points) for name, points in parts.items()}

    def _gap_on(self, frame: int) -> _Gap:
        expected, found = self._shown[frame], self._shown_on(frame)
        lacking, extra = _farthest(expected, found), _farthest(found, expected)
        return lacking if lacking.size > self._tolerance else max(lacking, extra)

    def _find_clips(self, frame: int, gap: float) -> bool:
        """An importer plays the first clip. Play the nearest, and say if that is another."""
        players = _players()
        playing = {keys.action for keys in players}
        spare = [action for action in bpy.data.actions if action not in playing]
        best = gap
        for keys, action in islice(product(players, spare), _MOST_CLIP_TRIALS):
            earlier = keys.action
            if _play(keys, action) and (size := self._gap_on(frame).size) < best:
                best = size
            else:
                _play(keys, earlier)
        return best < gap


def _players() -> list[AnimData]:
    return [keys for data in all_data() if (keys := animation_of(data))]


def _play(keys: AnimData, action: Action | None) -> bool:
    try:
        keys.action = action
    except (RuntimeError, TypeError, AttributeError):  # It is for another kind of data.
        return False
    if getattr(keys, "action_suitable_slots", None) and not keys.action_slot:
        keys.action_slot = keys.action_suitable_slots[0]
    return True


def _frame_rate() -> float:
    render = present(bpy.context.scene).render
    return float(render.fps / render.fps_base)


def _farthest(one: Shown, other: Shown) -> _Gap:
    """Of a sample of `one`, from any of `other`. Formats rename, split and sort points."""
    if not (one and other):
        return _Gap(np.inf, next(iter(one))) if one else _Gap(0.0, "")
    others = np.concatenate(list(other.values()))
    tree = KDTree(len(others))
    for index, point in enumerate(others.tolist()):
        tree.insert(point, index)
    tree.balance()
    step = -(-sum(map(len, one.values())) // _SAMPLES)
    gaps = []
    for name, points in one.items():
        outermost = points[[*points.argmin(axis=0), *points.argmax(axis=0)]]
        sample = np.vstack([points[::step], outermost]).tolist()
        gaps.append(_Gap(max(tree.find(point)[2] or 0.0 for point in sample), name))
    return max(gaps)


def _spread(points: Floats) -> Floats:
    """Three lengths that moving and turning do not change."""
    distinct = np.unique(points, axis=0)
    centred = distinct - distinct.mean(axis=0)
    variances = np.linalg.eigvalsh(centred.T @ centred / len(centred))
    return np.asarray(np.sqrt(variances.clip(0)))


def _likely_reason(obj: Object, kind: str) -> str | None:
    """What about an object is hard for an exporter."""
    modifiers = [modifier.name for modifier in obj.modifiers if modifier.type != "ARMATURE"]
    is_skinned = len(modifiers) < len(obj.modifiers)
    mesh = obj.data if isinstance(obj.data, Mesh) else None
    if modifiers:
        return f"{kind} cannot hold what its modifiers do ({', '.join(modifiers)})"
    if is_skinned and mesh and kind in ("glb", "gltf"):
        sample = islice(mesh.vertices, _SAMPLES)
        if any(len(vertex.groups) > _MOST_BONES for vertex in sample):
            return (
                f"it has vertices that follow more than the {_MOST_BONES} bones that {kind} keeps"
            )
    if is_skinned:
        return f"{kind} binds a skin to its bones in another way"
    if not obj.matrix_local.to_3x3().is_orthogonal_axis_vectors:
        return f"it is sheared, which {kind} cannot hold"
    if mesh and mesh.shape_keys:
        return "the exporter changes the values of its shape keys"
    if obj.constraints:
        return f"{kind} cannot hold what its constraints do"
    if obj.is_instancer:
        return "the exporter leaves out its instances"
    return _likely_reason(obj.parent, kind) if obj.parent else None
