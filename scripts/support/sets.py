"""Small scenes for the demo and the docs' pictures."""

import math
from itertools import product
from typing import cast

import bpy
from bpy.types import ID, Mesh, Object
from mathutils import Matrix, Vector

from support.blender import context, operators, present, scene, view_layer

_FACES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
WOOD, PLASTER, STONE = (0.45, 0.18, 0.06, 1), (0.75, 0.72, 0.66, 1), (0.25, 0.27, 0.3, 1)
SEA = 0.1, 0.3, 0.7, 1

Triple = tuple[float, float, float]
Colour = tuple[float, float, float, float]


def add(name: str, location: Triple, data: ID | None = None) -> Object:
    """An object in the scene."""
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    scene().collection.objects.link(obj)
    return obj


def boxes(name: str, location: Triple, colour: Colour, *parts: tuple[Triple, Triple]) -> Object:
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
    _paint(mesh, colour)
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


def ball(name: str, location: Triple, radius: float, colour: Colour) -> Object:
    """A sphere."""
    operators.mesh.primitive_uv_sphere_add(segments=16, ring_count=8, radius=radius)
    obj = present(context.object)
    obj.name, obj.location = name, location
    _paint(cast(Mesh, obj.data), colour)
    return obj


def travel(obj: Object, way: Triple, last_frame: int) -> None:
    """Key a straight move from frame 1 on."""
    obj.keyframe_insert("location", frame=1)
    obj.location += Vector(way)
    obj.keyframe_insert("location", frame=last_frame)
    scene().frame_set(1)


def turntable() -> Object:
    """A chair at the origin, and a selected camera that looks at it."""
    chair = dining_room()
    bpy.data.objects.remove(bpy.data.objects["Table"])
    chair.location = 0, 0, 0
    camera = add("Camera", (0, -2, 0.9), bpy.data.cameras.new("Camera"))
    camera.rotation_euler, camera.scale = (math.radians(78), 0, 0), (0.5, 0.5, 0.5)
    select(camera)
    return chair


def car() -> Triple:
    """A car that drives along Y until frame 41, and its selected door. Returns the pivot."""
    wheels = [((x, y, 0.25), (0.2, 0.5, 0.5)) for x, y in product((-0.72, 0.72), (-1.1, 1.1))]
    shell = ((0, 0, 0.55), (1.5, 3.4, 0.6)), ((0, -0.2, 1.1), (1.4, 1.8, 0.5))
    body = boxes("Car", (0, 0, 0), PLASTER, *shell, *wheels)
    door = boxes("Door", (0.78, 0.1, 0.8), WOOD, ((0, 0, 0), (0.06, 1.1, 1)))
    door.parent = body
    travel(body, (0, 8, 0), 41)
    select(door)
    return 0.78, 0.65, 0.8


def planet() -> Object:
    """A planet that travels along X until frame 97, and its selected moon."""
    earth = ball("Planet", (0, 0, 0), 0.55, SEA)
    travel(earth, (8, 0, 0), 97)
    select(ball("Moon", (0, -1.5, 0), 0.2, PLASTER))
    return earth


def foot() -> Object:
    """A shoe that hangs from a selected bone, in Pose Mode. Its toe is at the origin."""
    boxes("Floor", (0.3, 0, -0.02), STONE, ((0, 0, 0), (2.2, 0.9, 0.04)))
    rig = add("Rig", (0, 0, 0), armature := bpy.data.armatures.new("Rig"))
    select(rig)
    operators.object.mode_set(mode="EDIT")
    bone = armature.edit_bones.new("Foot")
    bone.head, bone.tail, bone.select = (0.85, 0, 0.3), (0.35, 0, 0.1), True
    operators.object.mode_set(mode="POSE")
    sole, ankle = ((0.5, 0, 0.08), (1, 0.35, 0.16)), ((0.8, 0, 0.3), (0.4, 0.33, 0.3))
    shoe = boxes("Shoe", (0, 0, 0), WOOD, sole, ankle)
    shoe.parent, shoe.parent_type, shoe.parent_bone, rig.show_in_front = rig, "BONE", "Foot", True
    view_layer().update()
    shoe.matrix_world = Matrix()
    return shoe


def _paint(mesh: Mesh, colour: Colour) -> None:
    material = bpy.data.materials.new(mesh.name)
    material.diffuse_color.foreach_set(colour)
    mesh.materials.append(material)
