"""Makes Blender properties of the options, for the panel and for the operators."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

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

from ..maths.arrays import direction
from ..maths.limits import FLOAT32_MAX
from ..maths.precision import FLOAT32_STEP
from ..maths.turn import Turn
from ..options import OPTIONS, Operation, Option, Settings, choices
from ..scene.data.access import Struct
from . import watching

_STORE = "rotate_about_point"
_NOT_FOR_RING = ("angle", "slide", "spread", "assembly")
_KINDS: dict[type, Callable[..., object]] = {
    bool: BoolProperty,
    int: IntProperty,
    float: FloatProperty,
    str: StringProperty,
    tuple: FloatVectorProperty,
}


def _items(menu: Sequence[choices.Choice]) -> list[tuple[str, str, str, str, int]]:
    return [(item.value, item.label, item.tooltip, item.icon, item.number) for item in menu]


def _property(option: Option, **overrides: object) -> object:
    kind = _KINDS[type(option.default)]
    details: dict[str, object] = {
        "name": option.label,
        "description": option.tooltip,
        "default": option.default,
        "options": {"SKIP_SAVE"},  # An operator never inherits the arguments of its last call.
    }
    if option.choices:
        kind = EnumProperty
        details.update(items=_items(option.choices))
    if isinstance(option.default, tuple):
        details.update(size=len(option.default), subtype="XYZ", precision=3)
    return kind(**{**details, **option.display, **overrides})


def of_operator(operation: Operation) -> dict[str, object]:
    """An operator's properties, as the annotations of its class.

    They must have no `update`. That redraws the window, and the panel sets these properties
    whenever it draws, so it would never stop.
    """
    return {name: _property(each) for name, each in OPTIONS.items() if operation in each.calls}


def _changed(owner: Any, context: Context) -> None:
    watching.note_used()


def _steps_changed(owner: Any, context: Context) -> None:
    """Ring takes no notice of this setting, so whoever changes it is after Make Copies."""
    watching.note_used()
    in_sidebar = context.region is not None and context.region.type == "UI"
    if in_sidebar and watching.is_open(context, watching.COPIES):
        owner.outlined = "COPIES"


def _of_panel() -> dict[str, object]:
    """Every option, and the settings that only the panel has."""
    found: dict[str, object] = {}
    for name, option in OPTIONS.items():
        update = _steps_changed if name in _NOT_FOR_RING else _changed
        found[name] = _property(option, default=option.usual, update=update)
    # An operator cannot hold an object, only its name.
    found["pivot_object"] = PointerProperty(
        type=bpy.types.Object,
        name=OPTIONS["pivot_object"].label,
        description=OPTIONS["pivot_object"].tooltip,
        update=_changed,
    )
    found["show_preview"] = BoolProperty(
        name="Preview",
        description="Show the turn in the viewport",
        default=True,
        options=set(),
        update=_changed,
    )
    found["outlined"] = EnumProperty(
        name="Preview",
        description="Choose which button's copies the viewport shows",
        items=_items(choices.OUTLINED),
        options=set(),
        update=_changed,
    )
    found["animate_with"] = EnumProperty(
        name="Animate With",
        description="Choose what holds the motion",
        items=_items(choices.HOLDERS),
        options=set(),
        update=_changed,
    )
    return found


class PanelSettings(bpy.types.PropertyGroup):
    """`scene.rotate_about_point`, saved with the file. `register` gives it its properties."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

        def __setattr__(self, name: str, value: object) -> None: ...


def panel_of(context: Context) -> PanelSettings:
    """The panel's properties."""
    return cast(PanelSettings, getattr(context.scene, _STORE))


def settings_of(source: Struct) -> Settings:
    """Read the panel's or an operator's properties."""
    known = source.bl_rna.properties
    return Settings(**{name: _plain(getattr(source, name)) for name in OPTIONS if name in known})


def panel_settings(context: Context, operation: Operation = "ROTATE") -> Settings:
    """Read the panel."""
    settings = settings_of(panel_of(context))
    hinged = operation == "ANIMATE" and panel_of(context).animate_with == "HINGE"
    return replace(settings, hinge="ALWAYS") if hinged else settings


def ring_settings(settings: Settings) -> Settings:
    """What the Ring button makes of the panel's."""
    lap = replace(settings, rotation="AXIS_ANGLE", angle=math.tau, slide=0.0)
    return replace(lap, spread=True, assembly=True)


def pivot_values(pivot: ArrayLike, axis: ArrayLike) -> dict[str, object]:
    """The panel's values for a fixed pivot and axis."""
    named = [name for name in "XYZ" if np.allclose(axis, direction(name, "axis"), 0, FLOAT32_STEP)]
    modes = {"pivot": "POINT", "orientation": "GLOBAL", "rotation": "AXIS_ANGLE"}
    return modes | {"pivot_point": pivot, "axis": (*named, "CUSTOM")[0], "axis_vector": axis}


def turn_values(turn: Turn) -> dict[str, object]:
    """The same for a whole turn."""
    return pivot_values(turn.pivot, turn.axis) | {"angle": turn.angle, "slide": turn.slide}


def assign(target: Struct, settings: Settings) -> None:
    """Set all of an operator's properties."""
    for name in OPTIONS:
        if name in target.bl_rna.properties:
            setattr(target, name, getattr(settings, name))


def register() -> None:
    """Give scenes the panel's settings."""
    PanelSettings.__annotations__ = _of_panel()
    bpy.utils.register_class(PanelSettings)
    setattr(bpy.types.Scene, _STORE, PointerProperty(type=PanelSettings))


def unregister() -> None:
    """The values stay in the scenes, for when the add-on is enabled again."""
    delattr(bpy.types.Scene, _STORE)
    bpy.utils.unregister_class(PanelSettings)
    # Blender 4.2 never frees a property group's class. If that holds a function, and so the `bpy`
    # among its globals, the bpy package is not shut down, and crashes when Python exits.
    PanelSettings.__annotations__ = {}


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bpy.types.Object):
        return value.name_full if value else ""
    if isinstance(value, float):  # Blender clamps infinity to the largest float32.
        return value * math.inf if abs(value) > FLOAT32_MAX else value
    return value if isinstance(value, str | int) else tuple(map(_plain, value))
