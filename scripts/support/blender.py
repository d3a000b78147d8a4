"""Typed access to the parts of Blender that these scripts always have."""

from typing import Any, TypeVar

import bpy
from bpy.types import Scene, ViewLayer

_T = TypeVar("_T")

context = bpy.context
operators: Any = bpy.ops  # The stubs cannot know the add-on's own.


def present(value: _T | None) -> _T:
    """A value that the stubs call optional."""
    assert value is not None
    return value


def scene() -> Scene:
    """The current one."""
    return present(context.scene)


def view_layer() -> ViewLayer:
    """The current one."""
    return present(context.view_layer)
