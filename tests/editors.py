"""Edits keys with the operators of Blender's own editors, as an animator does."""

import bpy

from scenes import select


def in_editor(kind):
    """A context in which operators act as they do with the mouse over that editor."""
    window = bpy.context.window_manager.windows[0]
    area = max(window.screen.areas, key=lambda area: area.width * area.height)
    area.type = kind
    (region,) = (region for region in area.regions if region.type == "WINDOW")
    return bpy.context.temp_override(window=window, area=area, region=region)


def edit_keys(obj, frame, operator, **arguments):
    """Run a Dope Sheet operator on all keys of an object, with the playhead on a frame."""
    select(obj)
    bpy.context.scene.frame_set(frame)
    with in_editor("DOPESHEET_EDITOR"):
        bpy.ops.action.select_all(action="SELECT")
        assert operator(**arguments) == {"FINISHED"}
