"""The add-on's preferences."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import cast

import bpy
from bpy.props import EnumProperty, FloatVectorProperty, StringProperty
from bpy.types import Context

from ..scene.data.access import present

_ADD_ON = present(__package__).rpartition(".")[0]
# Also what counts when a script registers the package without installing it.
_DEFAULTS = SimpleNamespace(preview="IN_USE", colour=(0.25, 0.9, 1.0), tab="Item")
_PREVIEWS = (
    ("IN_USE", "Once Used", "Show it once you have changed a setting or used the tool", 0),
    ("OPEN", "While Open", "Show it whenever the panel is open", 1),
    ("NEVER", "Never", "Never show the preview", 2),
)
tab_listeners: list[Callable[[], None]] = []


def _tab_changed(_: object, context: Context) -> None:
    for listener in tab_listeners:
        listener()


class Preferences(bpy.types.AddonPreferences):
    bl_idname = _ADD_ON

    preview: EnumProperty(
        name="Preview",
        description="Choose when the viewport shows the panel's turn",
        items=_PREVIEWS,
        default=_DEFAULTS.preview,
    )
    colour: FloatVectorProperty(
        name="Preview Color",
        description="Choose the color of the preview and of the tool's highlight",
        subtype="COLOR_GAMMA",
        min=0,
        max=1,
        default=_DEFAULTS.colour,
    )
    tab: StringProperty(
        name="Sidebar Tab",
        description="Name the sidebar tab that holds the panel",
        default=_DEFAULTS.tab,
        update=_tab_changed,
    )

    def draw(self, context: Context) -> None:
        layout = present(self.layout)
        layout.use_property_split = True
        for name in vars(_DEFAULTS):
            layout.prop(self, name)


def preferences_of(context: Context) -> Preferences:
    """As the user has set them."""
    entry = present(context.preferences).addons.get(_ADD_ON)
    return cast(Preferences, (entry and entry.preferences) or _DEFAULTS)
