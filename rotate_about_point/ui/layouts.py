"""Draws the settings, in the sidebar and in Adjust Last Operation alike."""

from __future__ import annotations

import blf
import bpy
from bpy.types import Context, UILayout

from ..options import OPTIONS, Operation, Option, Section
from ..scene.data.access import present
from .properties import PanelSettings


def split(layout: UILayout) -> UILayout:
    """Labels on the left, values on the right, as in Blender's own panels."""
    layout.use_property_split, layout.use_property_decorate = True, False
    return layout


def draw_pivot(layout: UILayout, props: PanelSettings) -> None:
    """The pivot, and the value that its mode needs."""
    for option in _shown(props, "PIVOT"):
        if option.name == "pivot_object" and isinstance(props.pivot_object, str):
            layout.prop_search(props, option.name, bpy.data, "objects")
        else:
            layout.prop(props, option.name)


def draw_rotation(layout: UILayout, props: PanelSettings) -> UILayout | None:
    """The values of the chosen kind of rotation. Returns the angle's row, if there is one."""
    angle_row = None
    for option in _shown(props, "ROTATION"):
        if option.name == "axis":
            _draw_axis(layout, props)
        elif option.name == "angle":
            angle_row = layout.row(align=True)
            angle_row.prop(props, "angle")
        else:
            layout.prop(props, option.name)
    return angle_row


def draw_section(
    layout: UILayout, props: PanelSettings, context: Context, section: Section
) -> None:
    """A row for each of its options, with the switches last."""
    _draw_options(layout, props, context, _shown(props, section))


def draw_animation(layout: UILayout, props: PanelSettings, context: Context) -> None:
    """The settings of an animated turn."""
    in_panel = "animate_with" in props.bl_rna.properties
    frames = ("start", "end")
    row = layout.row(align=True)
    column = row.column(align=True)
    for name in frames:
        column.prop(props, name)
    if in_panel:
        row.operator("rotate_about_point.scene_range", text="", icon="PREVIEW_RANGE")
    others = [option for option in _shown(props, "ANIMATE") if option.name not in frames]
    _draw_values(layout, props, context, others)
    if in_panel:
        layout.row().prop(props, "animate_with", text="With", expand=True)
    _draw_switches(layout, props, context, others)


def draw_operator(
    layout: UILayout, props: PanelSettings, context: Context, operation: Operation, rows: set[str]
) -> None:
    """Adjust Last Operation. Of the options, those that are not among `rows` are folded away."""
    draw_pivot(split(layout), props)
    draw_rotation(layout, props)
    if operation == "COPY":
        draw_section(layout, props, context, "COPIES")
    elif operation == "ANIMATE":
        draw_animation(layout, props, context)
    options = [option for option in _shown(props, "OPTIONS") if _counts(option, props, context)]
    _draw_options(layout, props, context, [option for option in options if option.name in rows])
    header, body = layout.panel("rotate_about_point_options", default_closed=True)
    present(header).label(text="More Options")
    if body:
        _draw_options(body, props, context, [each for each in options if each.name not in rows])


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


def _shown(props: PanelSettings, section: Section) -> list[Option]:
    """The options of a section that the panel or operator has, and that count in its modes."""
    return [
        option
        for option in OPTIONS.values()
        if option.row.section == section
        and option.name in props.bl_rna.properties
        and all(getattr(props, mode) == value for mode, value in option.implies.items())
    ]


def _draw_axis(layout: UILayout, props: PanelSettings) -> None:
    halves = layout.split(factor=0.4)
    halves.use_property_split = False
    label = halves.row()
    label.alignment = "RIGHT"
    label.label(text="Axis")
    row = halves.row(align=True)
    for axis in "XYZ":
        row.prop_enum(props, "axis", axis)
    row.prop_enum(props, "axis", "CUSTOM", text="", icon="ORIENTATION_NORMAL")


def _draw_options(
    layout: UILayout, props: PanelSettings, context: Context, options: list[Option]
) -> None:
    _draw_values(layout, props, context, options)
    _draw_switches(layout, props, context, options)


def _draw_values(
    layout: UILayout, props: PanelSettings, context: Context, options: list[Option]
) -> None:
    for option in options:
        if not option.is_switch:
            _row(layout, props, context, option).prop(props, option.name, expand=option.row.expand)


def _draw_switches(
    layout: UILayout, props: PanelSettings, context: Context, options: list[Option]
) -> None:
    columns: dict[str, UILayout] = {}
    for option in options:
        if option.is_switch:
            heading = option.row.heading
            if heading not in columns:
                columns[heading] = layout.column(heading=heading)
            text = option.label.removeprefix(f"{heading} ")
            _row(columns[heading], props, context, option).prop(props, option.name, text=text)


def _row(layout: UILayout, props: PanelSettings, context: Context, option: Option) -> UILayout:
    """It is grey if the option does nothing now."""
    row = layout.row()
    row.active = _counts(option, props, context)
    return row


def _counts(option: Option, props: PanelSettings, context: Context) -> bool:
    suits_mode = not option.row.modes or context.mode in option.row.modes
    suits_pivot = not option.row.pivots or props.pivot in option.row.pivots
    return suits_mode and suits_pivot
