"""Differences between the supported versions of Blender.

Before 4.4 an action holds curves. Since then it holds slots, each with its own curves. A `holder`
is whatever has an action assigned: an object's animation data, or an NLA strip.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, cast

import bpy
from bpy.types import (
    ID,
    Action,
    FCurve,
    Modifier,
    NodesModifier,
    Object,
    PoseBone,
)

from .access import Holder, Struct, present

if TYPE_CHECKING:
    from bpy.types import ActionChannelbag, ActionChannelbagFCurves, ActionKeyframeStrip, ActionSlot

_SLOTS = bpy.app.version >= (4, 4, 0)


def curves_of(holder: Holder) -> ActionChannelbagFCurves | None:
    """The collection of curves that a holder plays, or None."""
    action = holder.action
    return _curves(action, slot_of(holder)) if action else None


def curves_in(copy: Action, like_slot: ActionSlot | None) -> ActionChannelbagFCurves | None:
    """The curves of an action's copy that the original has for a slot."""
    return _curves(copy, copy.slots[like_slot.identifier] if like_slot else None)


def curves_by_slot(action: Action) -> list[ActionChannelbagFCurves]:
    """All of an action's collections of curves."""
    found = [_curves(action, slot) for slot in (action.slots if _SLOTS else [None])]
    return [curves for curves in found if curves is not None]


def slot_of(holder: Holder) -> ActionSlot | None:
    """The holder's slot, where slots exist."""
    return holder.action_slot if _SLOTS else None


def slot_is_private(holder: Holder, owner: ID) -> bool:
    """Whether only `owner` plays the holder's curves, though others use the same action."""
    return _SLOTS and (not holder.action_slot or list(holder.action_slot.users()) == [owner])


def assign(holder: Holder, action: Action | None, like_slot: ActionSlot | None) -> None:
    """Assign an action, with its slot of the same name as `like_slot`."""
    holder.action = action
    if _SLOTS and action:
        holder.action_slot = action.slots[like_slot.identifier] if like_slot else None


def add_slot(holder: Holder, owner: ID) -> ActionSlot | None:
    """Give the holder's action a place for curves. Return the slot if one had to be made."""
    if not _SLOTS:
        return None
    action, slot = present(holder.action), None
    if not holder.action_slot:
        slot = holder.action_slot = action.slots.new("OBJECT", owner.name)
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    cast("ActionKeyframeStrip", strip).channelbag(holder.action_slot, ensure=True)
    return slot


def add_curve(holder: Holder, path: str, index: int, group: str) -> FCurve:
    """Add an empty curve to a named group, in the colour that Blender gives its axis."""
    if _SLOTS:
        bag = present(_channelbag(present(holder.action), holder.action_slot))
        curve = bag.fcurves.new(path, index=index)
        curve.group = bag.groups.get(group) or bag.groups.new(group)
    else:
        add: Callable[..., FCurve] = _legacy_curves(present(holder.action)).new
        curve = add(path, index=index, action_group=group)
    if present(bpy.context.preferences).edit.use_insertkey_xyz_to_rgb:
        curve.color_mode = "AUTO_YRGB" if path.endswith("quaternion") else "AUTO_RGB"
    return curve


def modifiers_of(obj: Object) -> list[Modifier]:
    """With Grease Pencil's effects, and its modifiers, which 4.2 keeps apart."""
    if obj.type not in ("GPENCIL", "GREASEPENCIL"):
        return list(obj.modifiers)
    apart = getattr(obj, "grease_pencil_modifiers", ())
    return cast(list[Modifier], [*obj.modifiers, *apart, *obj.shader_effects])


def node_inputs(modifier: Modifier) -> Iterator[tuple[str, object]]:
    """The names and values of a modifier's inputs, if it is a Geometry Nodes modifier."""
    if not isinstance(modifier, NodesModifier):
        return
    if not hasattr(modifier, "properties"):
        yield from modifier.items()
    elif modifier.node_group:
        inputs = _node_properties(modifier)
        for name in inputs.bl_rna.properties.keys():  # noqa: SIM118
            yield name, getattr(getattr(inputs, name), "value", None)


def set_node_input(modifier: Modifier, name: str, value: object) -> None:
    """Set one of `node_inputs`."""
    if hasattr(modifier, "properties"):
        getattr(_node_properties(modifier), name).value = value
    else:
        modifier[name] = value


def select_bone(bone: PoseBone, state: bool) -> None:
    """Select or deselect a pose bone."""
    setattr(bone if hasattr(bone, "select") else bone.bone, "select", state)  # noqa: B010


def _node_properties(modifier: Modifier) -> Struct:
    """The stubs cannot know these, since each node group has its own."""
    return cast("Struct", modifier.path_resolve("properties.inputs"))


def _legacy_curves(action: Action) -> ActionChannelbagFCurves:
    return cast("ActionChannelbagFCurves", action.fcurves)  # type: ignore[attr-defined]


def _curves(action: Action, slot: ActionSlot | None) -> ActionChannelbagFCurves | None:
    if not _SLOTS:
        return _legacy_curves(action)
    bag = _channelbag(action, slot)
    return bag.fcurves if bag else None


def _channelbag(action: Action, slot: ActionSlot | None) -> ActionChannelbag | None:
    try:
        strip = cast("ActionKeyframeStrip", action.layers[0].strips[0])
    except IndexError:
        return None
    return strip.channelbag(slot) if slot else None
