"""Seeded scenes that mix every hard case."""

import math

import bpy
from mathutils import Euler, Matrix

from rotate_about_point import Turn
from scenes import (
    MODES,
    add,
    collect,
    constrain,
    cube,
    drive,
    modify,
    push_down,
    rig,
    set_rotation,
    showing,
    wander,
)

CONSTRAINTS = [
    "CHILD_OF",
    "CHILD_OF",
    "TRACK_TO",
    "COPY_LOCATION",
    "COPY_ROTATION",
    "COPY_TRANSFORMS",
]


def vector(dice, size):
    return [dice.uniform(-size, size) for _ in range(3)]


def random_scene(dice, count, obstacles):
    objects = []
    for index in range(count):
        square = [dice.randint(-2, 2) * math.pi / 2 for _ in range(3)]
        rotation = dice.choice([vector(dice, 3), vector(dice, 9), square])
        obj = add(f"N{index:02}", vector(dice, 3), rotation, dice.choice(MODES), cube())
        obj.scale = dice.choice([(1, 1, 1)] * 4 + [(-1, 1, 1), (1.3, 1.3, 1.3), (1, 1.5, 0.8)])
        if dice.random() < 0.15:
            obj.delta_location, obj.delta_rotation_euler = vector(dice, 2), vector(dice, 2)
        if objects and dice.random() < 0.6:
            obj.parent = dice.choice(objects)
            obj.matrix_parent_inverse = Matrix.LocRotScale(
                vector(dice, 2), Euler(vector(dice, 2)), None
            )
            obj.parent_type = dice.choice(["OBJECT"] * 8 + ["VERTEX", "VERTEX_3"])
            obj.parent_vertices = (0, 3, 5)
        if objects and dice.random() < 0.2:
            kind = dice.choice(CONSTRAINTS) if obstacles else "CHILD_OF"
            constrain(obj, kind, dice.choice(objects)).influence = dice.choice(
                [1, 1, 1 - obstacles / 2]
            )
        if obstacles:
            obj.lock_location[dice.randrange(3)] = dice.random() < 0.1
            obj.lock_rotation[dice.randrange(3)] = dice.random() < 0.1
            obj.scale.x *= dice.random() > 0.03
            # Never both: Blender's threads race on a property that is driven as well as keyed.
            if dice.random() < 0.07:
                drive(obj, "location", dice.randrange(3), "1.25")
            elif dice.random() < 0.25:
                wander(obj, index, (1, 4, 9))
                if dice.random() < 0.25:
                    push_down(obj)
        objects.append(obj)
    axis = dice.choice(["X", "Z", vector(dice, 1)])
    turn = Turn(vector(dice, 3), axis, dice.choice([math.pi / 2, math.pi, dice.uniform(-8, 8)]))
    return objects, dice.sample(objects, dice.randint(1, count)), turn


def dress(dice, objects):
    """Add modifiers with targets, and instances. Return the objects that are new."""
    added = []
    for index, obj in enumerate(objects[1:], 1):
        other, kind = dice.choice(objects[:index]), dice.randrange(9)
        if kind == 0:
            modify(obj, "MIRROR", mirror_object=other, use_mirror_merge=False)
        elif kind == 1:
            modify(obj, "ARRAY", use_object_offset=True, offset_object=other)
        elif kind == 2:
            modify(obj, "HOOK", object=other).modifiers[0].vertex_indices_set([1, 2])
        elif kind in (3, 4):
            showing(obj, other, dice.choice(["ORIGINAL", "RELATIVE"]))
        elif kind in (5, 6):
            parts = [add(f"S{index:02}{n}", (n, 1, 2), (n, 0.2, 0.4), data=cube()) for n in (1, 2)]
            collection = collect(f"C{index:02}", *parts, in_scene=dice.random() < 0.7)
            collection.instance_offset = dice.choice([(0, 0, 0), (1, -2, 0.5)])
            shown = add(f"I{index:02}", (1, index / 4, 0), (0.5, 0, index), parent=obj)
            shown.instance_type, shown.instance_collection = "COLLECTION", collection
            added += [*parts, shown]
    return added


def random_rig(dice, name, obstacles):
    """Posed and partly keyed, with a skin and with a prop on one of its bones."""
    obj = rig(name, connected=obstacles and dice.random() < 0.3)
    obj.location, obj.scale = vector(dice, 3), [dice.choice([1, 1, 0.6])] * 3
    for bone in obj.pose.bones:
        set_rotation(bone, dice.choice(MODES), vector(dice, 1))
        bone.bone.use_inherit_rotation = dice.random() < 0.9
        if obstacles and dice.random() < 0.3:
            wander(bone, dice.randrange(99), (1, 4, 9))
        bone.lock_rotation[dice.randrange(3)] = obstacles and dice.random() < 0.1
    skin = modify(add(f"{name} Skin", data=cube(), parent=obj), "ARMATURE", object=obj)
    skin.vertex_groups.new(name="Middle").add(range(4), 1, "REPLACE")
    prop = add(f"{name} Prop", data=cube(), parent=obj, parent_type="BONE", parent_bone="Middle")
    return [obj, skin, prop]


def production_scene(dice, obstacles):
    """Up to 60 objects, with modifiers and two rigs. Returns all of them, a selection, a turn."""
    objects, _, turn = random_scene(dice, dice.choice([4, 4, 10, 24, 54]), obstacles)
    for obj in objects:
        # A vertex parent would see the modified mesh, and Bevel renumbers its vertices.
        if dice.random() < 0.3 and all(child.parent_type == "OBJECT" for child in obj.children):
            modify(obj, dice.choice(["BEVEL", "SUBSURF", "SOLIDIFY"]))
    rigs = [random_rig(dice, name, obstacles) for name in ("Hero", "Horse")]
    if dice.random() < 0.5:
        rigs[0][0].parent = dice.choice([rigs[1][0], objects[0]])
    objects += [*rigs[0], *rigs[1]]
    bones = [bone for parts in rigs for bone in parts[0].pose.bones]
    for bone in bones:  # Reports name a bone without its armature.
        bone.name = f"{bone.id_data.name} {bone.name}"
    pool = bones if dice.random() < 0.25 else objects
    bpy.context.scene.frame_end = 12
    return objects, dice.sample(pool, dice.randint(1, len(pool))), turn
