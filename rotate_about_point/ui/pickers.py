"""Operators that fill in the panel, so that numbers need not be typed."""

from dataclasses import replace
from typing import cast

import bpy
from bpy.types import Context, Mesh

from .. import jobs
from ..maths.arrays import Floats
from ..maths.fitting import axis_through
from ..maths.turn import Turn
from ..scene import pivots
from ..scene.data.access import present
from .properties import panel_of, panel_settings, pivot_values, turn_values
from .selection import Outcome, allows, selection_of


class _Picker(bpy.types.Operator):
    bl_options = {"UNDO", "INTERNAL"}

    def pick(self, context: Context) -> dict[str, object]:
        """Return the panel's new values, or raise ValueError."""
        raise NotImplementedError

    def execute(self, context: Context) -> Outcome:
        for name, value in self.pick(context).items():
            setattr(panel_of(context), name, value)
        return {"FINISHED"}


class ROTATE_ABOUT_POINT_OT_flip(_Picker):
    """Turn the other way"""

    bl_idname = "rotate_about_point.flip"
    bl_label = "Flip Direction"

    def pick(self, context: Context) -> dict[str, object]:
        return {"angle": 0.0 - panel_of(context).angle}


class ROTATE_ABOUT_POINT_OT_add_pivot(_Picker):
    """Add an empty at the 3D cursor and make it the pivot, keeping the selection"""

    bl_idname = "rotate_about_point.add_pivot"
    bl_label = "Add Pivot Empty"

    @classmethod
    def poll(cls, context: Context) -> bool:
        usable = context.mode in ("OBJECT", "POSE")
        return allows(cls, None if usable else "Works in Object Mode and Pose Mode")

    def pick(self, context: Context) -> dict[str, object]:
        empty = bpy.data.objects.new("Pivot", None)
        empty.matrix_basis = present(context.scene).cursor.matrix
        home = present(context.collection)
        (
            present(context.scene).collection if home.library or home.override_library else home
        ).objects.link(empty)
        return {"pivot": "OBJECT", "pivot_object": empty}


class ROTATE_ABOUT_POINT_OT_pick_axis(_Picker):
    """Take the pivot and axis from the line through two selected objects or vertices, \
or from the circle through three"""

    bl_idname = "rotate_about_point.pick_axis"
    bl_label = "Axis from Selection"

    @classmethod
    def poll(cls, context: Context) -> bool:
        if context.mode == "EDIT_MESH":
            count = sum(
                cast(Mesh, obj.data).total_vert_sel for obj in context.objects_in_mode_unique_data
            )
        else:
            count = len(selection_of(context).items) * (context.mode in ("OBJECT", "POSE"))
        return allows(cls, None if count in (2, 3) else "Select two or three objects or vertices")

    def pick(self, context: Context) -> dict[str, object]:
        selection = selection_of(context)
        with pivots.evaluated(selection.items):
            points = pivots.positions(selection.items, in_edit_mode=selection.in_edit_mode)
        return pivot_values(*axis_through(points))


class _PairPicker(_Picker):
    @classmethod
    def poll(cls, context: Context) -> bool:
        selection = selection_of(context)
        usable = context.mode in ("OBJECT", "POSE") and len(selection.items) == 2
        usable = usable and selection.active in selection.items
        return allows(cls, None if usable else "Select two objects: first the start, then the goal")

    @staticmethod
    def poses(context: Context) -> list[Floats]:
        """The world matrices of the other selected object, and of the active one."""
        selection = selection_of(context)
        items = sorted(selection.items, key=lambda item: item == selection.active)
        with pivots.evaluated(items):
            return list(map(pivots.world_matrix, items))


class ROTATE_ABOUT_POINT_OT_pick_align(_PairPicker):
    """Turn from the direction of one selected object to that of the active one, \
as seen from the pivot"""

    bl_idname = "rotate_about_point.pick_align"
    bl_label = "Align from Selection"

    def pick(self, context: Context) -> dict[str, object]:
        settings = replace(
            panel_settings(context), rotation="AXIS_ANGLE", axis="Z", orientation="GLOBAL"
        )
        if settings.pivot in jobs.FROM_SELECTION:
            raise ValueError("Set the pivot to the 3D cursor, an object or a point first")
        (turn,) = jobs.read_turns(
            settings, selection_of(context), pivots.cursor_matrix(present(context.scene))
        )
        start, target = (pose[:3, 3] - turn.pivot for pose in self.poses(context))
        if not (start.any() and target.any()):
            raise ValueError("One of the objects is at the pivot, so it gives no direction")
        return {
            "rotation": "ALIGN",
            "orientation": "GLOBAL",
            "align_from": start,
            "align_to": target,
        }


class ROTATE_ABOUT_POINT_OT_find_pivot(_PairPicker):
    """Find the pivot, axis, angle and slide that take one selected object onto the active one"""

    bl_idname = "rotate_about_point.find_pivot"
    bl_label = "Find Pivot"

    def pick(self, context: Context) -> dict[str, object]:
        try:
            turn = Turn.between(*self.poses(context))
        except ValueError:
            raise ValueError(
                "No turn takes one onto the other: they need the same scale, and not zero"
            ) from None
        return turn_values(turn)


class ROTATE_ABOUT_POINT_OT_scene_range(_Picker):
    """Start and end with the scene's frame range"""

    bl_idname = "rotate_about_point.scene_range"
    bl_label = "Use Scene Range"

    def pick(self, context: Context) -> dict[str, object]:
        scene = present(context.scene)
        return {"start": scene.frame_start, "end": scene.frame_end}


CLASSES = (
    ROTATE_ABOUT_POINT_OT_flip,
    ROTATE_ABOUT_POINT_OT_add_pivot,
    ROTATE_ABOUT_POINT_OT_pick_axis,
    ROTATE_ABOUT_POINT_OT_pick_align,
    ROTATE_ABOUT_POINT_OT_find_pivot,
    ROTATE_ABOUT_POINT_OT_scene_range,
)
