"""Rotate things about any point, exactly. Importing this package never imports bpy."""

from .maths.turn import Turn, about_point

__all__ = ["Turn", "about_point"]


def register() -> None:
    """Add the operators, the panel and the command to Blender."""
    from . import batch, ui

    ui.register()
    batch.register()


def unregister() -> None:
    """Remove all that `register` added."""
    from . import batch, ui

    batch.unregister()
    ui.unregister()
