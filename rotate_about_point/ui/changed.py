"""Shows the options that are not at their defaults, and sets one with a click."""

import bpy
from bpy.props import StringProperty
from bpy.types import Context, UILayout

from ..options import OPTIONS
from ..scene.data.access import present
from .properties import panel_of
from .selection import Outcome

# Those that change what Rotate does, although they are in a subpanel that may be closed.
_TUCKED_AWAY = [name for name, option in OPTIONS.items() if option.row.section == "OPTIONS"]


class ROTATE_ABOUT_POINT_OT_reset_option(bpy.types.Operator):
    """Set this option back to its default"""

    bl_idname = "rotate_about_point.reset_option"
    bl_label = "Reset Option"
    bl_options = {"UNDO", "INTERNAL"}

    option: StringProperty(description="Name the option to reset")

    def execute(self, context: Context) -> Outcome:
        if self.option not in _TUCKED_AWAY:
            return {"CANCELLED"}
        setattr(panel_of(context), self.option, OPTIONS[self.option].usual)
        return {"FINISHED"}


def draw(layout: UILayout, context: Context) -> None:
    """One line for each, with a button to reset it."""
    props = panel_of(context)
    changed = [name for name in _TUCKED_AWAY if getattr(props, name) != OPTIONS[name].usual]
    if not changed:
        return
    column = layout.box().column(align=True)
    for name in changed:
        value = getattr(props, name)
        text = OPTIONS[name].label
        if isinstance(value, str):
            text += f": {UILayout.enum_item_name(props, name, value)}"
        elif isinstance(value, float):
            text += f": {value:.4g}"
        row = column.row()
        row.label(text=text)
        button = row.operator(
            ROTATE_ABOUT_POINT_OT_reset_option.bl_idname, text="", icon="X", emboss=False
        )
        present(button).option = name


CLASSES = (ROTATE_ABOUT_POINT_OT_reset_option,)
