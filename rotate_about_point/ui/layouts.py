"""Draws the settings, in the sidebar and in Adjust Last Operation alike."""

from __future__ import annotations

import blf
import bpy
from bpy.types import Context, UILayout

from ..jobs import Operation
from ..scene.data.access import present
from .properties import PanelSettings


def split(layout: UILayout) -> UILayout:
    """Labels on the left, values on the right, as in Blender's own panels."""
    layout.use_property_split, layout.use_property_decorate = True, False
    return layout


def draw_pivot(layout: UILayout, props: PanelSettings) -> None:
    """The pivot, and the value that its mode needs."""
    layout.prop(props, "pivot")
    if props.pivot == "POINT":
        layout.prop(props, "pivot_point")
    elif props.pivot == "OBJECT" and isinstance(props.pivot_object, str):
        layout.prop_search(props, "pivot_object", bpy.data, "objects")
    elif props.pivot == "OBJECT":
        layout.prop(props, "pivot_object")


def draw_rotation(layout: UILayout, props: PanelSettings) -> UILayout | None:
    """The values of the chosen kind of rotation. Returns the angle's row, if there is one."""
    if props.rotation != "AXIS_ANGLE":
        names = {"EULER": ("euler", "euler_order"), "QUATERNION": ("quaternion",)}
        for name in names.get(props.rotation, ("align_from", "align_to")):
            layout.prop(props, name)
        return None
    halves = layout.split(factor=0.4)
    halves.use_property_split = False
    label = halves.row()
    label.alignment = "RIGHT"
    label.label(text="Axis")
    row = halves.row(align=True)
    for axis in "XYZ":
        row.prop_enum(props, "axis", axis)
    row.prop_enum(props, "axis", "CUSTOM", text="", icon="ORIENTATION_NORMAL")
    if props.axis == "CUSTOM":
        layout.prop(props, "axis_vector")
    row = layout.row(align=True)
    row.prop(props, "angle")
    return row


def draw_options(layout: UILayout, props: PanelSettings, context: Context) -> None:
    """The settings that most turns leave alone. Those that do nothing now are greyed."""
    layout.prop(props, "rotation")
    row = layout.row()
    row.active = props.pivot in ("CURSOR", "OBJECT", "ACTIVE", "INDIVIDUAL")
    row.prop(props, "orientation")
    layout.prop(props, "slide")
    known = props.bl_rna.properties
    for name in ("keys", "hinge"):
        if name in known:
            row = layout.row()
            row.active = context.mode in ("OBJECT", "POSE")
            row.prop(props, name, expand=name == "keys")
    for heading, names, active in (
        ("Include", ("assembly",), context.mode == "OBJECT"),
        ("Keep", ("keep_orientation", "keep_children"), context.mode in ("OBJECT", "POSE")),
        ("Checks", ("ignore_locks", "strict"), True),
    ):
        column = layout.column(heading=heading)
        column.active = active
        for name in names:
            if name in known:
                column.prop(props, name, text=known[name].name.removeprefix("Keep "))


def draw_copies(layout: UILayout, props: PanelSettings) -> None:
    """The settings of copies."""
    layout.prop(props, "count")
    column = layout.column()
    column.prop(props, "spread")
    column.prop(props, "linked")


def draw_animation(layout: UILayout, props: PanelSettings) -> None:
    """The settings of an animated turn."""
    in_panel, row = "animate_with" in props.bl_rna.properties, layout.row(align=True)
    column = row.column(align=True)
    column.prop(props, "start")
    column.prop(props, "end")
    if in_panel:
        row.operator("rotate_about_point.scene_range", text="", icon="PREVIEW_RANGE")
    layout.prop(props, "easing")
    if in_panel:
        layout.row().prop(props, "animate_with", text="With", expand=True)
    row = layout.row()
    row.active = props.pivot in ("OBJECT", "ACTIVE")
    row.prop(props, "follow_pivot")


def draw_operator(
    layout: UILayout, props: PanelSettings, context: Context, operation: Operation
) -> None:
    """Adjust Last Operation."""
    draw_pivot(split(layout), props)
    draw_rotation(layout, props)
    if operation != "ROTATE":
        (draw_copies if operation == "COPY" else draw_animation)(layout, props)
    layout.separator()
    draw_options(layout, props, context)


def draw_text(layout: UILayout, context: Context, text: str) -> None:
    """A paragraph. Labels do not wrap, so break it at the region's width."""
    preferences = present(context.preferences)
    scale = preferences.system.ui_scale or 1.0
    blf.size(0, preferences.ui_styles[0].widget.points * scale)
    width, lines = present(context.region).width - 70 * scale, [""]
    for word in text.split():
        if lines[-1] and blf.dimensions(0, f"{lines[-1]} {word}")[0] > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    column = layout.column(align=True)
    column.scale_y = 0.8
    for line in lines:
        column.label(text=line, translate=False)
