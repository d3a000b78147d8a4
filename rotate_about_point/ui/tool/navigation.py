"""Tells the events that move the view from all others, by the user's own keymap."""

from bpy.types import Context, Event, KeyMapItem, Region

from ...scene.data.access import present

_MOVES_THE_VIEW = (
    *("view3d.rotate", "view3d.move", "view3d.zoom", "view3d.dolly", "view3d.ndof_"),
    *("view3d.view_orbit", "view3d.view_pan", "view3d.view_roll", "view3d.view_axis"),
    *("view3d.view_persportho", "view3d.view_camera", "view3d.view_selected", "view3d.view_all"),
)
_WHEEL = ("WHEELUPMOUSE", "WHEELDOWNMOUSE", "WHEELINMOUSE", "WHEELOUTMOUSE")


def is_navigation(context: Context, event: Event) -> bool:
    """Whether Blender would do nothing with it but move this viewport's view."""
    if event.type in ("MOUSEMOVE", "INBETWEEN_MOUSEMOVE") or not _is_over_view(context, event):
        return False
    keymap = present(present(context.window_manager).keyconfigs.user).keymaps.get("3D View")
    items: list[KeyMapItem] = list(keymap.keymap_items) if keymap else []
    return any(_matches(item, event) and _moves_the_view(item) for item in items)


def _moves_the_view(item: KeyMapItem) -> bool:
    resets_cursor = item.idname == "view3d.view_all" and getattr(item.properties, "center", False)
    return item.idname.startswith(_MOVES_THE_VIEW) and not resets_cursor


def _matches(item: KeyMapItem, event: Event) -> bool:
    is_same_key = item.type == event.type or (item.type in _WHEEL and event.type in _WHEEL)
    if not (is_same_key and item.active and item.key_modifier == "NONE"):
        return False
    # -1 stands for either state.
    held = ((getattr(item, key), getattr(event, key)) for key in ("shift", "ctrl", "alt", "oskey"))
    return all(wanted in (-1, actual) for wanted, actual in held)


def _is_over_view(context: Context, event: Event) -> bool:
    """And not over its sidebar or header, where the wheel or a click would work a button."""

    def holds_mouse(region: Region) -> bool:
        x, y = event.mouse_x - region.x, event.mouse_y - region.y
        return 0 <= x < region.width and 0 <= y < region.height

    under = (region for region in present(context.area).regions if holds_mouse(region))
    return {region.type for region in under} == {"WINDOW"}
