"""The problems of the last turn: kept on the window manager, so neither saved nor undone."""

from itertools import groupby
from typing import TYPE_CHECKING, cast

import bpy
from bpy.props import CollectionProperty, StringProperty
from bpy.types import Context, UILayout

from ..scene.data.access import label, present
from ..scene.data.versions import select_bone
from ..scene.report import Report
from . import layouts
from .selection import Outcome, allows

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems
    from bpy.types import bpy_prop_collection_idprop

_STORE = "rotate_about_point_problems"
_SHOWN = 6
_ICONS: "dict[str, IconItems]" = {
    "LOCKED": "LOCKED",
    "LINKED": "LINKED",
    "DRIVEN": "DRIVER",
    "DEGENERATE": "ERROR",
    "CONSTRAINED": "CONSTRAINT",
    "ANIMATED": "KEYFRAME",
}


class ListedProblem(bpy.types.PropertyGroup):
    """A `Problem`, and the mode in which its name means something."""

    reason: StringProperty()
    message: StringProperty()
    mode: StringProperty()


class ROTATE_ABOUT_POINT_OT_select_problems(bpy.types.Operator):
    """Select what did not end where it should in the last turn"""

    bl_idname = "rotate_about_point.select_problems"
    bl_label = "Select Problems"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not listed(context):
            return allows(cls, "The last turn had no problems")
        usable = context.mode == listed(context)[0].mode and context.mode in ("OBJECT", "POSE")
        return allows(cls, None if usable else "Works in Object or Pose Mode, after a turn in it")

    def execute(self, context: Context) -> Outcome:
        names = set(listed(context).keys())
        if context.mode == "POSE":
            for bone in context.visible_pose_bones:
                select_bone(bone, bone.name in names)
            present(context.active_object).update_tag()
            return {"FINISHED"}
        found = [obj for obj in context.selectable_objects if label(obj) in names]
        if not found:
            self.report({"ERROR"}, "Those objects are hidden, or no longer in this view layer")
            return {"CANCELLED"}
        for obj in context.selected_objects:
            obj.select_set(False)
        for obj in found:
            obj.select_set(True)
        present(context.view_layer).objects.active = found[0]
        return {"FINISHED"}


def listed(context: Context) -> "bpy_prop_collection_idprop[ListedProblem]":
    """The stored problems."""
    return cast(
        "bpy_prop_collection_idprop[ListedProblem]", getattr(context.window_manager, _STORE)
    )


def remember(context: Context, report: Report) -> None:
    """Replace the stored problems."""
    store, mode = listed(context), context.mode
    store.clear()
    for problem in report.problems:
        item = store.add()
        item.name, item.reason, item.message = problem.name, problem.reason, problem.message
        item.mode = mode


def draw(layout: UILayout, context: Context) -> None:
    """The first few, with each message said once."""
    store = listed(context)
    shown = sorted(store[:_SHOWN], key=lambda item: item.message)
    for message, items in groupby(shown, key=lambda item: item.message):
        column = layout.box().column(align=True)
        for item in items:
            text = f"{item.name}: {item.reason.title()}"
            column.label(text=text, icon=_ICONS[item.reason], translate=False)
        layouts.draw_text(column, context, message)
    if len(store) > _SHOWN:
        layout.label(text=f"and {len(store) - _SHOWN:,} more")
    layout.operator(ROTATE_ABOUT_POINT_OT_select_problems.bl_idname, icon="RESTRICT_SELECT_OFF")


def register() -> None:
    """Give the window manager its list."""
    setattr(bpy.types.WindowManager, _STORE, CollectionProperty(type=ListedProblem))


def unregister() -> None:
    """Remove the list and what is in it."""
    for window_manager in bpy.data.window_managers:
        window_manager.property_unset(_STORE)
    delattr(bpy.types.WindowManager, _STORE)


CLASSES = (ListedProblem, ROTATE_ABOUT_POINT_OT_select_problems)
