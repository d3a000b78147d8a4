"""The sidebar panel, its subpanels and the menu entries."""

import math
from dataclasses import replace
from typing import Any

import bpy
from bpy.types import Context, Menu

from ..maths.turn import Turn
from ..scene.data.access import present
from . import layouts, problems, watching
from .properties import assign, panel_of, panel_settings
from .selection import panel_turn, selection_of

_MENU: Any = bpy.types.VIEW3D_MT_transform_object  # The stubs have the wrong `append`.
_ROTATE = "object.rotate_about_point"
_COPY = "object.copy_about_point"
_ANIMATE = "object.animate_about_point"


class _Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Item"


class _Subpanel(_Sidebar):
    bl_parent_id = "VIEW3D_PT_rotate_about_point"
    bl_options = {"DEFAULT_CLOSED"}


class VIEW3D_PT_rotate_about_point(_Sidebar):
    bl_label = "Rotate About Point"

    def draw(self, context: Context) -> None:
        watching.note_drawn(context, watching.PANEL)
        layout, props = layouts.split(present(self.layout)), panel_of(context)
        layouts.draw_pivot(layout, props)
        row = layouts.draw_rotation(layout, props)
        if row:
            row.operator("rotate_about_point.flip", text="", icon="ARROW_LEFTRIGHT")
        if isinstance(error := _turn_or_error(context), str):
            alert = layout.column()
            alert.alert = True
            layouts.draw_text(alert, context, error)

        column = layout.column(align=True)
        column.use_property_split = False
        main = column.row(align=True)
        main.scale_y = 1.4
        main.operator(_ROTATE, text="Rotate")
        if row:
            quick, settings = column.row(align=True), panel_settings(context)
            for label, degrees in (("−90°", -90), ("+90°", 90), ("180°", 180)):
                button = quick.operator(_ROTATE, text=label)
                assign(present(button), replace(settings, angle=math.radians(degrees), slide=0.0))

    def draw_header_preset(self, context: Context) -> None:
        layout = present(self.layout)
        props = panel_of(context)
        layout.prop(
            props,
            "show_preview",
            text="",
            icon="HIDE_OFF" if props.show_preview else "HIDE_ON",
            emboss=False,
        )


class VIEW3D_PT_rotate_about_point_problems(_Subpanel):
    bl_label = "Problems"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(problems.listed(context))

    def draw(self, context: Context) -> None:
        problems.draw(present(self.layout), context)


class VIEW3D_PT_rotate_about_point_options(_Subpanel):
    bl_label = "Options"

    def draw(self, context: Context) -> None:
        layouts.draw_options(layouts.split(present(self.layout)), panel_of(context), context)


class VIEW3D_PT_rotate_about_point_pick(_Subpanel):
    bl_label = "Pick"

    def draw(self, context: Context) -> None:
        layout = present(self.layout)
        column = layout.column(align=True)
        column.operator("rotate_about_point.add_pivot", icon="EMPTY_AXIS")
        column.operator("rotate_about_point.pick_axis", icon="EDGESEL")
        column.operator("rotate_about_point.pick_align", icon="DRIVER_ROTATIONAL_DIFFERENCE")
        column.operator("rotate_about_point.find_pivot", icon="VIEWZOOM")


class VIEW3D_PT_rotate_about_point_copies(_Subpanel):
    bl_label = "Copies"

    def draw(self, context: Context) -> None:
        watching.note_drawn(context, watching.COPIES)
        layout = layouts.split(present(self.layout))
        layouts.draw_copies(layout, panel_of(context))
        layout.operator(_COPY, text="Make Copies", icon="DUPLICATE")


class VIEW3D_PT_rotate_about_point_animate(_Subpanel):
    bl_label = "Animate"

    def draw(self, context: Context) -> None:
        layout = layouts.split(present(self.layout))
        layouts.draw_animation(layout, panel_of(context))
        layout.operator(_ANIMATE, text="Insert Keyframes", icon="KEY_HLT")


class VIEW3D_PT_rotate_about_point_matrix(_Subpanel):
    bl_label = "Matrix"

    def draw(self, context: Context) -> None:
        layout = present(self.layout)
        if isinstance(turn := _turn_or_error(context), Turn):
            grid = layout.box().grid_flow(row_major=True, columns=4, even_columns=True, align=True)
            for value in turn.matrix.ravel().tolist():
                grid.label(text=_short(value), translate=False)
        column = layout.column(align=True)
        column.operator("rotate_about_point.copy_matrix", icon="COPYDOWN")
        column.operator("rotate_about_point.copy_python", icon="CONSOLE")


def _turn_or_error(context: Context) -> Turn | str | None:
    selection = selection_of(context)
    try:
        return panel_turn(context, selection)
    except ValueError as error:
        return str(error)


def _short(value: float) -> str:
    """At most five characters or so: four columns share a narrow sidebar."""
    if abs(value) >= 1e5:
        return f"{value:.1e}".replace("e+0", "e")
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 3) + 0.0:.3g}"


def _draw_menu(menu: Menu, context: Context) -> None:
    present(menu.layout).separator()
    for operator in (_ROTATE, _COPY, _ANIMATE):
        present(menu.layout).operator(operator)


def register() -> None:
    """Add the operators to Object > Transform."""
    _MENU.append(_draw_menu)


def unregister() -> None:
    """Take them out again."""
    _MENU.remove(_draw_menu)


CLASSES = (
    VIEW3D_PT_rotate_about_point,
    VIEW3D_PT_rotate_about_point_problems,
    VIEW3D_PT_rotate_about_point_options,
    VIEW3D_PT_rotate_about_point_pick,
    VIEW3D_PT_rotate_about_point_copies,
    VIEW3D_PT_rotate_about_point_animate,
    VIEW3D_PT_rotate_about_point_matrix,
)
