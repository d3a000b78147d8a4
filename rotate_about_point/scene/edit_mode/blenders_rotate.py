"""Hands a turn to Blender's own Rotate, which knows mirrors, proportional editing and merging."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import bpy
from bpy.types import Armature, Mesh, MirrorModifier, Object, ToolSettings
from mathutils import Vector

from ...maths.turn import Turn
from ..data.access import Struct, present
from ..report import Report, TurnError
from . import elements


def is_needed(objects: list[Object]) -> bool:
    """Whether a setting is on that makes a turn do more than move the selected elements."""
    tools = present(bpy.context.scene).tool_settings
    return any(_has_setting(obj, tools) for obj in objects)


def turn(
    objects: list[Object], turn: Turn, *, ignore_locks: bool, strict: bool, lasting: bool = True
) -> Report:
    """Turn the objects that are in Edit Mode. Unless it is `lasting`, only positions change."""
    report, _ = elements.plan(objects, turn, ignore_locks)
    if strict and report.problems:
        raise TurnError(Report(problems=report.problems))
    # Blender leaves what is locked alone, but would flatten or spoil the rest.
    if any(problem.reason != "LOCKED" for problem in report.problems):
        return elements.turn_elements(objects, turn, ignore_locks=ignore_locks, strict=False)
    if not report.turned:
        return report
    tools = present(bpy.context.scene).tool_settings
    with ExitStack() as afterwards:
        # With Individual Origins, Blender takes no notice of the centre that it is given.
        _set_for_now(tools, "transform_pivot_point", "MEDIAN_POINT", afterwards)
        if not lasting:
            _set_for_now(tools, "use_mesh_automerge", False, afterwards)
            _set_for_now(tools, "use_transform_correct_face_attributes", False, afterwards)
        if ignore_locks:
            for owner, name in _locks(objects):
                _set_for_now(owner, name, False, afterwards)
        area = bpy.context.area
        # Another editor would turn its own keys or UVs. Without a window, 4.2 crashes in a view.
        if area and (area.type != "VIEW_3D" or bpy.app.background):
            afterwards.enter_context(bpy.context.temp_override(area=None, region=None))
        _transform(turn, tools)
    return report


def _has_setting(obj: Object, tools: ToolSettings) -> bool:
    data = obj.data
    if isinstance(data, Armature):
        return data.use_mirror_x
    if tools.use_proportional_edit:
        return True
    mirrors = [each for each in obj.modifiers if isinstance(each, MirrorModifier)]
    if any(mirror.use_clip and mirror.show_viewport for mirror in mirrors):
        return True
    if not isinstance(data, Mesh):
        return False
    return tools.use_mesh_automerge or data.use_mirror_x or data.use_mirror_y or data.use_mirror_z


def _locks(objects: list[Object]) -> Iterator[tuple[Struct, str]]:
    for obj in objects:
        if obj.active_shape_key:
            yield obj.active_shape_key, "lock_shape"
        if isinstance(obj.data, Armature):
            yield from ((bone, "lock") for bone in obj.data.edit_bones)


def _set_for_now(owner: Struct, name: str, value: object, afterwards: ExitStack) -> None:
    if getattr(owner, name) != value:
        afterwards.callback(setattr, owner, name, getattr(owner, name))
        setattr(owner, name, value)


def _transform(turn: Turn, tools: ToolSettings) -> None:
    """A call from Python takes none of these from the scene by itself."""
    shared: dict[str, Any] = {
        "orient_type": "GLOBAL",
        "orient_matrix_type": "GLOBAL",
        "orient_matrix": Vector(turn.axis).to_track_quat("Z", "Y").to_matrix(),
        "constraint_axis": (False, False, True),
        "mirror": True,
        "snap": False,
        "use_proportional_edit": tools.use_proportional_edit,
        "proportional_edit_falloff": tools.proportional_edit_falloff,
        "proportional_size": tools.proportional_size,
        "use_proportional_connected": tools.use_proportional_connected,
        "use_proportional_projected": tools.use_proportional_projected,
    }
    if turn.slide:
        with ExitStack() as afterwards:  # Vertices merge only where they end.
            _set_for_now(tools, "use_mesh_automerge", False, afterwards)
            bpy.ops.transform.translate(value=(0, 0, turn.slide), **shared)
    bpy.ops.transform.rotate(
        value=turn.angle, orient_axis="Z", center_override=turn.pivot, **shared
    )
