"""Builds what production scenes have: scatters, drawings, decals and rigs with targets."""

import bpy
import numpy as np

from scenes import add, constrain, cube, modify, rig

STROKE = np.array([(3, 0, 1), (5, 0, 1), (5, 1, 2), (4.5, 0, 3), (3, 0, 3)], float)


def scatter(source, space="ORIGINAL", name="Field", **inputs):
    """An object or a collection on each corner of a cube, at random angles."""
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    info = tree.nodes.new(f"GeometryNode{type(source).__name__}Info")
    info.transform_space, info.inputs[0].default_value = space, source
    for label, value in inputs.items():
        info.inputs[label.replace("_", " ")].default_value = value
    place = tree.nodes.new("GeometryNodeInstanceOnPoints")
    place.inputs["Pick Instance"].default_value = "Separate_Children" in inputs
    tree.links.new(tree.nodes.new("NodeGroupInput").outputs[0], place.inputs["Points"])
    tree.links.new(info.outputs[-1], place.inputs["Instance"])
    tree.links.new(tree.nodes.new("ShaderNodeTexWhiteNoise").outputs[1], place.inputs["Rotation"])
    tree.links.new(place.outputs[0], tree.nodes.new("NodeGroupOutput").inputs[0])
    field = add(name, (4, 0, 1), (0.2, 0, 0.5), data=cube(), scale=(3, 2, 1))
    return modify(field, "NODES", node_group=tree)


def drawing():
    """Grease Pencil at the origin, with `STROKE` on one layer and a hidden stroke far away."""
    data = getattr(bpy.data, "grease_pencils_v3", bpy.data.grease_pencils)
    data = (bpy.data.grease_pencils if bpy.app.version < (4, 3) else data).new("Drawing")
    for name, points in (("Hidden", STROKE * 9), ("Lines", STROKE)):
        layer = data.layers.new(name)
        frame = layer.frames.new(1)
        if bpy.app.version < (4, 3):
            stroke = frame.strokes.new()
            stroke.points.add(len(points))
            stroke.points.foreach_set("co", points.ravel())
        else:
            frame.drawing.add_strokes([len(points)])
            frame.drawing.attributes["position"].data.foreach_set("vector", points.ravel())
        layer.hide = name == "Hidden"
    return add("Drawing", (0, 0, 0), data=data)


def mirrored_drawing(plane):
    obj = drawing()
    if bpy.app.version < (4, 3):
        obj.grease_pencil_modifiers.new("Mirror", "GP_MIRROR").object = plane
    else:
        obj.modifiers.new("Mirror", "GREASE_PENCIL_MIRROR").object = plane
    return obj


def with_decal(projector, *, in_group=False):
    material = bpy.data.materials.new("Glass")
    if not material.node_tree:
        material.use_nodes = True
    tree = material.node_tree
    if in_group:
        tree = bpy.data.node_groups.new("Label", "ShaderNodeTree")
        material.node_tree.nodes.new("ShaderNodeGroup").node_tree = tree
    coordinates = tree.nodes.new("ShaderNodeTexCoord")
    coordinates.name, coordinates.object = "Projection", projector
    tree.links.new(coordinates.outputs["Object"], tree.nodes.new("ShaderNodeTexNoise").inputs[0])
    bottle = add("Bottle", data=cube())
    bottle.data.materials.append(material)
    return bottle


def reaching(goal):
    """A rig whose tip reaches for an object, with a skin."""
    arm = rig(connected=True)
    constrain(arm.pose.bones["Tip"], "IK", goal)
    skin = modify(add("Skin", data=cube(), parent=arm), "ARMATURE", object=arm)
    skin.vertex_groups.new(name="Tip").add(range(8), 1, "REPLACE")
    return arm
