"""What is selected in each mode, and why an operator cannot run."""

from dataclasses import replace
from typing import Literal

import numpy as np
from bpy.types import Context, Operator

from ..jobs import Selection, peek_turns
from ..maths.turn import Turn, Vector3
from ..options import Settings
from ..scene import pivots
from ..scene.data.access import present
from ..scene.data.parents import descendants_of
from ..scene.edit_mode import elements
from . import memory
from .properties import panel_settings

# What an operator returns.
Outcome = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]

# Python reads a mesh one vertex at a time, which is too slow for every redraw above this many.
_MOST_VERTICES = 20_000


def selection_of(context: Context) -> Selection:
    """The selection that the current mode turns."""
    if context.mode in elements.EDIT_MODES:
        objects = sorted(context.objects_in_mode, key=lambda obj: obj != context.edit_object)
        return Selection(objects, context.edit_object, in_edit_mode=True)
    if context.mode == "POSE":
        return Selection(context.selected_pose_bones or [], context.active_pose_bone)
    return Selection(context.selected_objects, context.active_object)


def obstacle(
    context: Context, *, objects_only: bool = False, items_only: bool = False
) -> str | None:
    """Why nothing can be turned now, if that is so."""
    if context.mode == "OBJECT":
        active = context.active_object  # Saves listing a large selection, for each button.
        selected = bool((active and active.select_get()) or context.selected_objects)
        return None if selected else "Select the objects to turn"
    if objects_only:
        return "Works in Object Mode only"
    if context.mode == "POSE":
        return None if context.selected_pose_bones else "Select the bones to turn"
    if items_only:
        return "Works in Pose Mode and Object Mode only"
    if context.mode in elements.EDIT_MODES:
        selected = any(map(elements.has_selection, context.objects_in_mode))
        return None if selected else "Select the elements to turn"
    return (
        "Works in Object Mode, Pose Mode, and Edit Mode of meshes, curves, lattices and armatures"
    )


def allows(operator: type[Operator], reason: str | None) -> bool:
    """The result of a poll, which tells the user the `reason` for a grey button."""
    if reason:
        operator.poll_message_set(reason)
    return not reason


def is_heavy(selection: Selection) -> bool:
    """Whether reading the selected elements would make the viewport lag."""
    return selection.in_edit_mode and sum(map(elements.size, selection.objects)) > _MOST_VERTICES


def panel_turn(
    context: Context, selection: Selection, settings: Settings | None = None
) -> Turn | None:
    """The panel's turn, for drawing: None if that would be slow, ValueError if there is none."""
    settings = settings or panel_settings(context)
    cursor = pivots.cursor_matrix(present(context.scene))
    if settings.pivot in ("MEDIAN", "BOUNDS", "CENTER", "GROUND") and is_heavy(selection):
        return None
    if settings.pivot in ("CENTER", "GROUND") and context.mode == "OBJECT" and selection.items:
        sizes = (len(getattr(obj.data, "vertices", ())) + 1000 for obj in selection.objects)
        if sum(sizes) > 10 * _MOST_VERTICES:  # Those are read in bulk, one object at a time.
            return None
        point = _pivot_of_geometry(context, selection, settings.pivot)
        settings = replace(settings, pivot="POINT", pivot_point=point)
    if settings.pivot == "INDIVIDUAL":
        selection = replace(selection, items=selection.items[:1])
    return peek_turns(settings, selection, cursor)[0]


def _pivot_of_geometry(context: Context, selection: Selection, pivot: str) -> Vector3:
    """It is read once for each change, since an object may have very many instances."""

    def read() -> Vector3:
        return peek_turns(Settings(pivot=pivot), selection, np.eye(4))[0].pivot

    context.evaluated_depsgraph_get()
    family = [*selection.objects, *descendants_of(selection.objects)]
    given = [(obj.session_uid, obj.visible_get()) for obj in family]
    return memory.kept(pivot, read, "CHANGED", family, given=given)
