"""The sidebar panel, its subpanels and the menu entries."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, Menu, UILayout

from ..jobs import closes
from ..maths.turn import Turn
from ..scene.data.access import owner_of, present
from ..scene.data.actions import playing_curves
from ..scene.data.hinges import hinges_of
from . import changed, hinges, layouts, problems, watching
from .preferences import preferences_of, tab_listeners
from .properties import assign, panel_of, panel_settings, ring_settings
from .selection import panel_turn, selection_of

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

# By name, because Reload Scripts replaces Blender's own classes.
_MENUS = ("VIEW3D_MT_transform_object", "VIEW3D_MT_transform", "VIEW3D_MT_transform_armature")
_CHECKED_FOR_KEYS = 50  # Of the selection, on each redraw.
_BY_HAND = "rotate_about_point.turn_by_hand"
_ROTATE = "object.rotate_about_point"
_COPY = "object.copy_about_point"
_ANIMATE = "object.animate_about_point"


class _Sidebar(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"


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

        changed.draw(layout, context)
        column = layout.column(align=True)
        column.use_property_split = False
        main = column.row(align=True)
        main.scale_y = 1.4
        main.operator(_ROTATE, text="Rotate")
        by_hand = main.row(align=True)
        by_hand.scale_x = 1.4
        by_hand.operator(_BY_HAND, text="", icon="VIEW_PAN")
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
    bl_label = "Last Turn"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(problems.last_report().notes or problems.unsolved(context))

    def draw(self, context: Context) -> None:
        problems.draw(present(self.layout), context)


class VIEW3D_PT_rotate_about_point_options(_Subpanel):
    bl_label = "Options"

    def draw(self, context: Context) -> None:
        layouts.draw_section(
            layouts.split(present(self.layout)), panel_of(context), context, "OPTIONS"
        )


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
        layouts.draw_section(layout, panel_of(context), context, "COPIES")
        layout.prop(panel_of(context), "assembly")
        settings, turn = panel_settings(context), _turn_or_error(context)
        if isinstance(turn, Turn) and closes(turn) and not settings.spread:
            layouts.draw_text(layout, context, "A whole lap without Spread stacks the copies.")
        column = layout.column(align=True)
        ring = _with_eye(column, context, "RING").operator(_COPY, text="Ring")
        assign(present(ring), ring_settings(settings))
        _with_eye(column, context, "COPIES").operator(_COPY, text="Make Copies")


class VIEW3D_PT_rotate_about_point_animate(_Subpanel):
    bl_label = "Animate"

    def draw(self, context: Context) -> None:
        layout = layouts.split(present(self.layout))
        layouts.draw_animation(layout, panel_of(context), context)
        if _moves_in_range(context):
            layouts.draw_text(
                layout, context, "It moves in these frames. The turn is added to that."
            )
        layout.operator(_ANIMATE, text="Insert Keyframes", icon="KEY_HLT")


class VIEW3D_PT_rotate_about_point_hinges(_Subpanel):
    bl_label = "Hinges"
    bl_options = set()

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(hinges.listed(context))

    def draw(self, context: Context) -> None:
        hinges.draw(present(self.layout), context)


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


def _with_eye(layout: UILayout, context: Context, button: str) -> UILayout:
    """A row for a button, which starts with the switch that has its copies outlined."""
    props, row = panel_of(context), layout.row(align=True)
    row.use_property_split = False
    icon: IconItems = "HIDE_OFF" if props.outlined == button else "HIDE_ON"
    row.prop_enum(props, "outlined", button, text="", icon=icon)
    return row


def _turn_or_error(context: Context) -> Turn | str | None:
    selection = selection_of(context)
    try:
        return panel_turn(context, selection)
    except ValueError as error:
        return str(error)


def _moves_in_range(context: Context) -> bool:
    """Whether keys move the selection, or one of its hinges, between Start and End."""
    props, items = panel_of(context), list(selection_of(context).items[:_CHECKED_FOR_KEYS])
    arrows = [hinge.arrow for item in items for hinge in hinges_of(item)]
    for item in (*items, *arrows):
        paths = item.path_from_id("location"), item.path_from_id("rotation_euler")[: -len("euler")]
        for curve in playing_curves(owner_of(item)):
            first, last = curve.range()[:]
            if curve.data_path.startswith(paths) and max(first, props.start) < min(last, props.end):
                return True
    return False


def _short(value: float) -> str:
    """At most five characters or so: four columns share a narrow sidebar."""
    if abs(value) >= 1e5:
        return f"{value:.1e}".replace("e+0", "e")
    return f"{value:.0f}" if abs(value) >= 100 else f"{round(value, 3) + 0.0:.3g}"


def _draw_menu(menu: Menu, context: Context) -> None:
    layout = present(menu.layout)
    layout.separator()
    layout.operator_context = "INVOKE_REGION_WIN"
    more = {"OBJECT": (_COPY, _ANIMATE), "POSE": (_ANIMATE,)}.get(context.mode, ())
    for operator in (_BY_HAND, _ROTATE, *more):
        layout.operator(operator)


def register() -> None:
    """Add the panels to the sidebar, and the operators to the Transform menus."""
    _place_panels()
    tab_listeners.append(_place_panels)
    for menu in _MENUS:
        getattr(bpy.types, menu).append(_draw_menu)


def unregister() -> None:
    """Take them out again."""
    for menu in _MENUS:
        getattr(bpy.types, menu).remove(_draw_menu)
    tab_listeners.remove(_place_panels)
    _remove_panels()


def _place_panels() -> None:
    """A panel's tab is fixed when it is registered."""
    _remove_panels()
    _Sidebar.bl_category = preferences_of(bpy.context).tab.strip() or "Item"
    for panel in _PANELS:
        bpy.utils.register_class(panel)


def _remove_panels() -> None:
    for panel in reversed(_PANELS):
        if getattr(panel, "is_registered", False):
            bpy.utils.unregister_class(panel)


_PANELS = (
    VIEW3D_PT_rotate_about_point,
    VIEW3D_PT_rotate_about_point_problems,
    VIEW3D_PT_rotate_about_point_options,
    VIEW3D_PT_rotate_about_point_pick,
    VIEW3D_PT_rotate_about_point_copies,
    VIEW3D_PT_rotate_about_point_animate,
    VIEW3D_PT_rotate_about_point_hinges,
    VIEW3D_PT_rotate_about_point_matrix,
)
