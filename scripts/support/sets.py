"""Small scenes for the demo and the docs' pictures."""

import math
from itertools import product
from typing import cast

import bpy
from bpy.types import ID, NodeSocketColor, Object, SunLight
from mathutils import Vector

from support.blender import scene, view_layer

_FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
WOOD, PLASTER, STONE = (0.45, 0.18, 0.06, 1), (0.75, 0.72, 0.66, 1), (0.25, 0.27, 0.3, 1)

Triple = tuple[float, float, float]


def add(name: str, location: Triple, data: ID | None = None) -> Object:
    """An object in the scene."""
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    scene().collection.objects.link(obj)
    return obj


def boxes(
    name: str,
    location: Triple,
    colour: tuple[float, float, float, float],
    *parts: tuple[Triple, Triple],
) -> Object:
    """A mesh of boxes, each given by its centre and size."""
    corners = [
        [c + s * side for c, s, side in zip(centre, size, sides, strict=True)]
        for centre, size in parts
        for sides in product((-0.5, 0.5), repeat=3)
    ]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(
        corners, [], [[8 * k + i for i in f] for k in range(len(parts)) for f in _FACES]
    )
    material = bpy.data.materials.new(name)
    material.diffuse_color.foreach_set(colour)
    if material.node_tree:
        socket = material.node_tree.nodes["Principled BSDF"].inputs["Base Color"]
        cast(NodeSocketColor, socket).default_value.foreach_set(colour)
    mesh.materials.append(material)
    return add(name, location, mesh)


def select(obj: Object) -> None:
    """Only this one."""
    view_layer().update()
    for other in view_layer().objects:
        other.select_set(other == obj)
    view_layer().objects.active = obj


def doorway() -> Object:
    """A wall, an empty named Hinge, and a selected door whose origin is in its middle."""
    boxes("Floor", (0, -0.5, -0.05), STONE, ((0, 0, 0), (3.4, 2.6, 0.1)))
    side, lintel = (1.2, 0.2, 2.4), ((0, 0, 2.2), (1, 0.2, 0.4))
    boxes("Wall", (0, 0.13, 0), PLASTER, ((-1.1, 0, 1.2), side), ((1.1, 0, 1.2), side), lintel)
    add("Hinge", (-0.5, 0, 1)).empty_display_size = 0.2
    handle = (0.36, -0.06, 0), (0.14, 0.06, 0.04)
    door = boxes("Door", (0, 0, 1), WOOD, ((0, 0, 0), (1, 0.06, 2)), handle)
    select(door)
    return door


def dining_room() -> Object:
    """A table at the origin, and one selected chair."""
    boxes(
        "Table",
        (0, 0, 0),
        PLASTER,
        ((0, 0, 0.74), (1.1, 1.1, 0.05)),
        ((0, 0, 0.36), (0.15, 0.15, 0.72)),
    )
    legs = [((x, y, 0.22), (0.04, 0.04, 0.44)) for x, y in product((-0.2, 0.2), repeat=2)]
    seat, back = ((0, 0, 0.46), (0.44, 0.44, 0.04)), ((0, -0.2, 0.72), (0.44, 0.04, 0.48))
    chair = boxes("Chair", (0, -1.2, 0), WOOD, seat, back, *legs)
    select(chair)
    return chair


def add_camera_and_sun(location: Triple, target: Triple) -> None:
    """Enough to render."""
    camera = scene().camera = add("Camera", location, bpy.data.cameras.new("Camera"))
    camera.rotation_euler = (Vector(target) - Vector(location)).to_track_quat("-Z", "Y").to_euler()
    scene().world = bpy.data.worlds.new("World")
    light = cast(SunLight, bpy.data.lights.new("Sun", "SUN"))
    light.energy = 4
    add("Sun", (0, 0, 5), light).rotation_euler = math.radians(55), 0, math.radians(50)
