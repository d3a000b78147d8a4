"""The operators, the sidebar panel and the viewport preview."""

import bpy

from . import clipboard, dial, operators, panels, pickers, preview, problems, properties, watching

_CLASSES = (
    properties.PanelSettings,
    *problems.CLASSES,
    *operators.CLASSES,
    *pickers.CLASSES,
    *clipboard.CLASSES,
    *panels.CLASSES,
    dial.VIEW3D_GGT_rotate_about_point,
)
_register_classes, _unregister_classes = bpy.utils.register_classes_factory(_CLASSES)
_PARTS = (properties, problems, panels, watching, preview)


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
