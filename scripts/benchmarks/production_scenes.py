"""Builds the scenes of the production benchmark. Each leaves its objects selected."""

from typing import Any, cast

import addon_utils
import bpy
from bpy.types import BooleanModifier, NodesModifier, Object, TrackToConstraint

from support import sets
from support.blender import context, operators, present, scene, view_layer

from . import ways


def scatter(space: str) -> Object:
    """A field that shows a rock 100,000 times, each at a random angle."""
    ways.clear()
    operators.mesh.primitive_ico_sphere_add(subdivisions=2, radius=0.1, location=(0, 0, -5))
    rock = present(context.object)
    operators.mesh.primitive_grid_add(x_subdivisions=399, y_subdivisions=249, size=100)
    field = present(context.object)
    tree: Any = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    info = tree.nodes.new("GeometryNodeObjectInfo")
    info.inputs["Object"].default_value = rock
    info.transform_space = space
    angles = tree.nodes.new("ShaderNodeTexWhiteNoise")
    place = tree.nodes.new("GeometryNodeInstanceOnPoints")
    tree.links.new(tree.nodes.new("NodeGroupInput").outputs[0], place.inputs["Points"])
    tree.links.new(info.outputs["Geometry"], place.inputs["Instance"])
    tree.links.new(angles.outputs["Color"], place.inputs["Rotation"])
    tree.links.new(place.outputs[0], tree.nodes.new("NodeGroupOutput").inputs[0])
    cast(NodesModifier, field.modifiers.new("Scatter", "NODES")).node_group = tree
    sets.select(field)
    return field


def props(count: int, *, modifiers: bool) -> None:
    """Cubes, bare or with the modifiers of hard-surface modelling."""
    for obj in ways.scatter(count):
        if modifiers:
            obj.modifiers.new("Bevel", "BEVEL")
            obj.modifiers.new("Subdivision", "SUBSURF")
            obj.modifiers.new("Weighted Normal", "WEIGHTED_NORMAL")
    view_layer().update()


def rigify_foot() -> Object:
    """Rigify's basic human, in Pose Mode, with one foot's IK control selected."""
    ways.clear()
    addon_utils.enable("rigify", default_set=True)
    operators.object.armature_basic_human_metarig_add()
    operators.pose.rigify_generate()
    rig = present(context.object)
    operators.object.mode_set(mode="POSE")
    operators.pose.select_all(action="DESELECT")
    operators.object.select_pattern(pattern="foot_ik.L")
    return rig


def rest(rig: Object, frames: int) -> None:
    """Take a rig's keys away, and give the scene a length."""
    present(rig.animation_data).action = None
    operators.pose.transforms_clear()
    scene().frame_end = frames
    view_layer().update()


def wall() -> None:
    """With a hidden cutter for its window."""
    ways.clear()
    obj = sets.boxes("Wall", (9, 0, 0), sets.STONE, ((0, 0, 0), (0.2, 2, 2)))
    cutter = sets.boxes("Cutter", (9, 0, 0), sets.STONE, ((0, 0, 0), (1, 1, 1)))
    cast(BooleanModifier, obj.modifiers.new("Window", "BOOLEAN")).object = cutter
    sets.select(obj)
    cutter.hide_render = True
    cutter.hide_set(True)
    view_layer().update()


def chain(depth: int, every: int) -> None:
    """Each link is the child of the one before, and some aim at a target that stays."""
    ways.clear()
    target = sets.add("Target", (3, 4, 5))
    parent = None
    for index in range(depth):
        link = sets.add(f"Link {index:04}", (0.01, 0, 0))
        link.parent = parent
        link.select_set(True)
        if index % every == 0:
            cast(TrackToConstraint, link.constraints.new("TRACK_TO")).target = target
        parent = link
    view_layer().update()
