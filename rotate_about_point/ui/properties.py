"""The one definition of the settings, shared by the panel and the operators."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from inspect import get_annotations
from typing import Any, cast

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Context
from numpy.typing import ArrayLike

from ..jobs import Operation, Settings
from ..maths.arrays import direction
from ..maths.limits import FLOAT32_MAX
from ..maths.precision import FLOAT32_STEP
from ..scene.data.access import Struct
from . import choices, watching

_STORE = "rotate_about_point"
NAMES = tuple(field.name for field in fields(Settings))


def _changed(owner: object, context: Context) -> None:
    watching.note_used()


def _watch(group: type) -> None:
    """Let each property of the panel, inherited ones too, say when it is changed.

    The operators' must not. Any `update` redraws the window, and the panel sets those properties
    whenever it draws, so it would never stop.
    """
    group.__annotations__ = {
        name: prop.function(**prop.keywords, update=_changed)
        for base in reversed(group.__mro__)
        for name, prop in get_annotations(base).items()
    }


def _setting(
    kind: Callable[..., object], key: str, name: str, description: str, **details: object
) -> object:
    # SKIP_SAVE: an operator never inherits the arguments of its last call.
    default = getattr(Settings, key)
    return kind(
        name=name, description=description, default=default, options={"SKIP_SAVE"}, **details
    )


def _vector(key: str, name: str, description: str, subtype: str = "XYZ") -> object:
    size = len(getattr(Settings, key))
    return _setting(
        FloatVectorProperty, key, name, description, subtype=subtype, size=size, precision=3
    )


_FOLLOW = "Let the pivot travel with the pivot object, instead of staying where it starts"
_PIVOT_OBJECT = "Pick the object to rotate about"


class TurnProperties:
    """What every operator takes."""

    pivot: _setting(
        EnumProperty, "pivot", "Pivot", "Choose the point to rotate about", items=choices.PIVOTS
    )
    pivot_point: _vector("pivot_point", "Point", "Set the pivot in world space", "TRANSLATION")
    orientation: _setting(
        EnumProperty,
        "orientation",
        "Orientation",
        "Choose whose axes count",
        items=choices.ORIENTATIONS,
    )
    rotation: _setting(
        EnumProperty,
        "rotation",
        "Rotation",
        "Choose how to give the rotation",
        items=choices.ROTATIONS,
    )
    axis: _setting(
        EnumProperty, "axis", "Axis", "Choose the axis to rotate about", items=choices.AXES
    )
    axis_vector: _vector("axis_vector", "Direction", "Set the direction of the axis")
    angle: _setting(
        FloatProperty,
        "angle",
        "Angle",
        "Turn this far, counterclockwise when the axis points at you",
        subtype="ANGLE",
        step=100,
        precision=4,
    )
    slide: _setting(
        FloatProperty, "slide", "Slide", "Travel along the axis, like a screw", subtype="DISTANCE"
    )
    euler: _vector("euler", "Angles", "Turn this far about each axis", "EULER")
    euler_order: _setting(
        EnumProperty, "euler_order", "Order", "Choose the order of the angles", items=choices.ORDERS
    )
    quaternion: _vector("quaternion", "Quaternion", "Set the rotation", "QUATERNION")
    align_from: _vector("align_from", "From", "Set the direction to turn from")
    align_to: _vector("align_to", "To", "Set the direction to turn to")
    keep_orientation: _setting(
        BoolProperty,
        "keep_orientation",
        "Keep Orientation",
        "Move only the origins, like the cars of a Ferris wheel",
    )
    strict: _setting(
        BoolProperty, "strict", "Strict", "Change nothing unless everything can turn exactly"
    )
    assembly: _setting(
        BoolProperty,
        "assembly",
        "Assembly",
        "Also take the children, and helpers such as mirror planes, rigs and cutters",
    )


class NamedPivot:
    """An operator cannot hold an object, only its name."""

    pivot_object: _setting(StringProperty, "pivot_object", "Object", _PIVOT_OBJECT)


class LockProperties:
    """For operators that move the selection itself."""

    ignore_locks: _setting(
        BoolProperty, "ignore_locks", "Ignore Locks", "Change locked channels too"
    )
    keep_children: _setting(
        BoolProperty, "keep_children", "Keep Children", "Leave unselected children where they are"
    )
    hinge: _setting(
        EnumProperty, "hinge", "Hinge", "Choose when to add a hinge", items=choices.HINGES
    )


class RotateProperties:
    """For a turn that happens at once."""

    keys: _setting(
        EnumProperty, "keys", "Keys", "Choose what happens to animation", items=choices.KEYS
    )


class CopyProperties:
    """For copies. A hard minimum would turn a script's 0 into 1 without a word."""

    count: _setting(
        IntProperty, "count", "Count", "Make this many copies", soft_min=1, soft_max=100
    )
    linked: _setting(BoolProperty, "linked", "Linked", "Share the original's mesh or other data")
    spread: _setting(
        BoolProperty,
        "spread",
        "Spread",
        "Spread the copies over the angle, instead of stepping by it",
    )


class AnimateProperties:
    """For a turn over time."""

    start: _setting(IntProperty, "start", "Start", "Start the turn on this frame")
    end: _setting(IntProperty, "end", "End", "Finish the turn on this frame")
    easing: _setting(
        EnumProperty, "easing", "Easing", "Choose how the speed changes", items=choices.EASINGS
    )
    follow_pivot: _setting(BoolProperty, "follow_pivot", "Follow Pivot", _FOLLOW)


class PanelSettings(
    TurnProperties,
    LockProperties,
    RotateProperties,
    CopyProperties,
    AnimateProperties,
    bpy.types.PropertyGroup,
):
    """`scene.rotate_about_point`, saved with the file."""

    pivot_object: PointerProperty(type=bpy.types.Object, name="Object", description=_PIVOT_OBJECT)
    follow_pivot: BoolProperty(
        name="Follow Pivot", description=_FOLLOW, default=True, options=set()
    )
    show_preview: BoolProperty(
        name="Preview",
        description="Show the turn and its dial in the viewport",
        default=True,
        options=set(),
    )
    animate_with: EnumProperty(
        name="Animate With",
        description="Choose what holds the motion",
        items=choices.HOLDERS,
        options=set(),
    )


_watch(PanelSettings)


def panel_of(context: Context) -> PanelSettings:
    """The panel's properties."""
    return cast(PanelSettings, getattr(context.scene, _STORE))


def settings_of(source: Struct) -> Settings:
    """Read the panel's or an operator's properties."""
    known = source.bl_rna.properties
    return Settings(**{name: _plain(getattr(source, name)) for name in NAMES if name in known})


def panel_settings(context: Context, operation: Operation = "ROTATE") -> Settings:
    """Read the panel."""
    settings = settings_of(panel_of(context))
    hinged = operation == "ANIMATE" and panel_of(context).animate_with == "HINGE"
    return replace(settings, hinge="ALWAYS") if hinged else settings


def pivot_values(pivot: ArrayLike, axis: ArrayLike) -> dict[str, object]:
    """The panel's values for a fixed pivot and axis."""
    named = [name for name in "XYZ" if np.allclose(axis, direction(name, "axis"), 0, FLOAT32_STEP)]
    modes = {"pivot": "POINT", "orientation": "GLOBAL", "rotation": "AXIS_ANGLE"}
    return modes | {"pivot_point": pivot, "axis": (*named, "CUSTOM")[0], "axis_vector": axis}


def assign(target: Struct, settings: Settings) -> None:
    """Set all of an operator's properties."""
    for name in NAMES:
        if name in target.bl_rna.properties:
            setattr(target, name, getattr(settings, name))


def register() -> None:
    """Give scenes the panel's settings."""
    setattr(bpy.types.Scene, _STORE, PointerProperty(type=PanelSettings))


def unregister() -> None:
    """The values stay in the scenes, for when the add-on is enabled again."""
    delattr(bpy.types.Scene, _STORE)


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bpy.types.Object):
        return value.name_full if value else ""
    if isinstance(value, float):  # Blender clamps infinity to the largest float32.
        return value * math.inf if abs(value) > FLOAT32_MAX else value
    return value if isinstance(value, str | int) else tuple(map(_plain, value))
