"""Lists the hinges of the active object or bone, and bakes or removes those of the selection."""

from typing import cast

import bpy
from bpy.props import BoolProperty
from bpy.types import Context, Object, UILayout

from .. import api
from ..scene.data.access import Item, editable, label, present
from ..scene.data.hinges import Hinge, Parts, hinges_of
from ..scene.hinges.stripping import has_hinge, is_from_library
from ..scene.report import Report
from . import layouts, problems
from .operators import progress_on_cursor
from .selection import Outcome, allows, selection_of

_MODES = ("OBJECT", "POSE")


class _HingeOperator(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}

    only_active: BoolProperty(
        name="Only Active",
        description="Act on the active object or bone, whatever is selected",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Context) -> bool:
        usable = context.mode in _MODES
        return allows(cls, None if usable else "Works in Pose Mode and Object Mode only")

    def execute(self, context: Context) -> Outcome:
        items = _meant(context, only_active=self.only_active)
        if not any(map(has_hinge, items)):
            subject = f'"{label(items[0])}" has no' if len(items) == 1 else "Nothing selected has a"
            raise ValueError(f"{subject} hinge")
        report = self._run(context, items)
        problems.remember(context, report, items, adjustable=False)
        problems.tell(self, report)
        return {"FINISHED"} if report.turned else {"CANCELLED"}

    def _run(self, context: Context, items: list[Item]) -> Report:
        raise NotImplementedError


class OBJECT_OT_bake_hinges_about_point(_HingeOperator):
    """Replace the hinges of the selected objects or bones with keys that give the same motion"""

    bl_idname = "object.bake_hinges_about_point"
    bl_label = "Bake Hinges"

    def _run(self, context: Context, items: list[Item]) -> Report:
        with progress_on_cursor(present(context.window_manager)) as progress:
            return api.bake_hinges(cast(list[Object], items), progress=progress)


class OBJECT_OT_remove_hinges_about_point(_HingeOperator):
    """Remove the hinges of the selected objects or bones, and with them their turns"""

    bl_idname = "object.remove_hinges_about_point"
    bl_label = "Remove Hinges"

    def _run(self, context: Context, items: list[Item]) -> Report:
        return api.remove_hinges(cast(list[Object], items))


def listed(context: Context) -> list[Hinge]:
    """Those of the active object or bone."""
    active = _active(context)
    return hinges_of(active) if active else []


def draw(layout: UILayout, context: Context) -> None:
    """An angle for each hinge, and the buttons."""
    active = _active(context)
    if active is None:
        return
    angles = layouts.split(layout).column()
    angles.use_property_decorate = True
    for arrow, _ in hinges_of(active):
        row = angles.row()
        row.enabled = editable(arrow)
        row.prop(arrow, "rotation_euler", index=2, text=arrow.name, translate=False)

    buttons = layout.row(align=True)
    bake = buttons.operator(OBJECT_OT_bake_hinges_about_point.bl_idname, text="Bake", icon="ACTION")
    remove = buttons.operator(
        OBJECT_OT_remove_hinges_about_point.bl_idname, text="Remove", icon="X"
    )
    # Under the angles of one object, a button must not act only on others.
    present(bake).only_active = present(remove).only_active = not _is_selected(context, active)
    if is_from_library(active):
        buttons.enabled = False
        layouts.draw_text(layout, context, "A hinge from a library is baked or removed there.")


def _active(context: Context) -> Item | None:
    if context.mode not in _MODES:
        return None
    return context.active_pose_bone if context.mode == "POSE" else context.active_object


def _is_selected(context: Context, item: Item) -> bool:
    if isinstance(item, Object):
        return item.select_get()
    return item in (context.selected_pose_bones or ())


def _meant(context: Context, *, only_active: bool) -> list[Item]:
    """The selection, or else the active one. Select All also takes hinges' empties: not those."""
    selection = selection_of(context)
    if only_active or not selection.items:
        return [selection.active] if selection.active else []
    hinged = filter(has_hinge, selection.items)
    empties = {empty for item in hinged for empty in Parts.of(item).empties}
    return [item for item in selection.items if item not in empties]


CLASSES = (OBJECT_OT_bake_hinges_about_point, OBJECT_OT_remove_hinges_about_point)
