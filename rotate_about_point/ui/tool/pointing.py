"""Before a turn: what a click would take, the axis that it would give, and the keys that work."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np
from bpy.types import Context, Event, Object

from ...maths.arrays import Floats, direction
from ...maths.fitting import axis_through
from ...maths.turn import Turn
from ...scene.data.parents import ancestors
from ..properties import panel_of
from ..selection import panel_turn, selection_of
from ..shapes.scenery import Scenery
from .overlay import Shown
from .picking import Pick, look, pick_in
from .sight import Face
from .view import View, mouse_of

_RIM = "Shift: round rim"


def pointing(context: Context, view: View, event: Event) -> Shown:
    """With Ctrl there is no axis yet, since the click takes only a point."""
    mouse = mouse_of(event)
    sight = look(Scenery.of(context), view, mouse)
    found = pick_in(context, sight, rim=event.shift)
    lay = ["F: lay this face on the floor"] if can_lay(context, sight.face) else []
    if not found:
        wanted = "a round rim" if event.shift else "an edge, a vertex or a face"
        return Shown(keys=[f"Point at {wanted}", *([] if event.shift else [_RIM]), *lay])
    if event.ctrl:
        keys = ["Click: first of two points", _RIM]
        return Shown(mouse, found, text="First Point", keys=keys)
    turn = Turn(
        found.point, _axis_for_point(context, view) if found.axis is None else found.axis, 0
    )
    keys = ["Click: turn about this", "Ctrl+click: first of two points", _RIM, *lay]
    return Shown(mouse, found, turn, text=found.kind, keys=keys)


def pointing_from(first: Pick, context: Context, view: View, event: Event) -> Shown:
    """For the second of two points. The axis runs from the first to it."""
    mouse = mouse_of(event)
    found = pick_in(context, look(Scenery.of(context), view, mouse), rim=event.shift)
    shown = Shown(mouse, keys=["Click: second point of the axis", _RIM], held=first)
    if found:
        with suppress(ValueError):  # It is the first point again.
            axis_through(np.array([first.point, found.point]))
            shown.turn = Turn(first.point, found.point - first.point, 0)
            shown.pick = replace(found, lines=np.array([(first.point, found.point)]))
            shown.text = "Second Point"
    return shown


def can_lay(context: Context, face: Face | None) -> bool:
    """Whether there is a face, and it would turn with the selection."""
    if context.mode != "OBJECT" or face is None or not face.normal.any():
        return False
    owner = face.patch.piece.source.owner
    return any(
        isinstance(item, Object) and item.select_get() for item in (owner, *ancestors(owner))
    )


def laying(context: Context, view: View, mouse: Floats) -> Turn | None:
    """The turn after which the face under the mouse looks down."""
    face = look(Scenery.of(context), view, mouse).face
    if not (face and can_lay(context, face)):
        return None
    # The side that is seen goes down, since the normals of a scan may point inward.
    outward = -face.normal * np.sign(face.normal @ view.ray(mouse)[1])
    return Turn.aligning(face.corners.mean(axis=0), outward, "-Z")


def _axis_for_point(context: Context, view: View) -> Floats:
    if view.is_orthographic:
        sight = view.near_plane[:3].round(6)  # The view's matrix is float32.
        return axis_through(np.array([np.zeros(3), sight]))[1]
    with suppress(ValueError):
        if turn := panel_turn(context, selection_of(context)):
            return np.array(turn.axis)
    props = panel_of(context)
    return direction("Z" if props.axis == "CUSTOM" else props.axis, "axis")
