"""The operators, the sidebar panel, the viewport preview and the tool."""

import bpy

from . import (
    changed,
    clipboard,
    failures,
    hand_turn,
    hinges,
    memory,
    operators,
    panels,
    pickers,
    preferences,
    problems,
    properties,
    watching,
)
from .preview import drawing
from .tool import drag_angle, overlay, toolbar, turn_by_hand

_CLASSES = (
    preferences.Preferences,
    *changed.CLASSES,
    *problems.CLASSES,
    *operators.CLASSES,
    *hinges.CLASSES,
    *pickers.CLASSES,
    *clipboard.CLASSES,
    *turn_by_hand.CLASSES,
    *drag_angle.CLASSES,
)
failures.guard(_CLASSES)
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)
_PARTS = (properties, memory, hand_turn, problems, panels, watching, drawing, overlay, toolbar)


def register() -> None:
    """Add the interface to Blender."""
    _register_classes()
    for part in _PARTS:
        part.register()


def unregister() -> None:
    """Remove it again."""
    for part in reversed(_PARTS):
        part.unregister()
    _unregister_classes()
