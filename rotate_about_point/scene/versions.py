"""All that differs between Blender 4.2 and 5.2.

Before 4.4 an action holds curves. Since then it holds slots, each with its own curves. A `holder`
is whatever has an action assigned: an object's animation data, or an NLA strip.
"""

from collections.abc import Iterator
from typing import Any

import bpy

_SLOTS = bpy.app.version >= (4, 4, 0)


def curves_of(holder: Any) -> Any:
    """The collection of curves that a holder plays, or None."""
    if not _SLOTS:
        return holder.action.fcurves if holder.action else None
    bag = _channelbag(holder)
    return bag.fcurves if bag else None


def slot_of(holder: Any) -> Any:
    """The holder's slot, where slots exist."""
    return holder.action_slot if _SLOTS else None


def slot_is_private(holder: Any, owner: Any) -> bool:
    """Whether only `owner` plays the holder's curves, though others use the same action."""
    return _SLOTS and (not holder.action_slot or list(holder.action_slot.users()) == [owner])


def assign(holder: Any, action: Any, like_slot: Any) -> None:
    """Assign an action, with its slot of the same name as `like_slot`."""
    holder.action = action
    if _SLOTS and action:
        holder.action_slot = action.slots[like_slot.identifier] if like_slot else None


def add_slot(holder: Any, owner: Any) -> Any:
    """Give the holder's action a place for curves. Return the slot if one had to be made."""
    if not _SLOTS:
        return None
    action, slot = holder.action, None
    if not holder.action_slot:
        slot = holder.action_slot = action.slots.new("OBJECT", owner.name)
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    strip.channelbag(holder.action_slot, ensure=True)
    return slot


def add_curve(holder: Any, path: str, index: int, group: str) -> Any:
    """Add an empty curve to a named group."""
    if not _SLOTS:
        return holder.action.fcurves.new(path, index=index, action_group=group)
    bag = _channelbag(holder)
    curve = bag.fcurves.new(path, index=index)
    curve.group = bag.groups.get(group) or bag.groups.new(group)
    return curve


def node_inputs(modifier: Any) -> Iterator[tuple[str, Any]]:
    """The names and values of a Geometry Nodes modifier's inputs."""
    if not hasattr(modifier, "properties"):
        yield from modifier.items()
    elif modifier.node_group:
        inputs = modifier.properties.inputs
        for name in inputs.bl_rna.properties.keys():  # noqa: SIM118
            yield name, getattr(getattr(inputs, name), "value", None)


def set_node_input(modifier: Any, name: str, value: Any) -> None:
    """Set one of `node_inputs`."""
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, name).value = value
    else:
        modifier[name] = value


def select_bone(bone: Any, state: bool) -> None:
    """Select or deselect a pose bone."""
    (bone if hasattr(bone, "select") else bone.bone).select = state


def _channelbag(holder: Any) -> Any:
    action, slot = holder.action, holder.action_slot
    if action and slot and action.layers and action.layers[0].strips:
        return action.layers[0].strips[0].channelbag(slot)
    return None
