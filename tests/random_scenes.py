"""Seeded scenes that mix every hard case."""

import math

from mathutils import Euler, Matrix

from rotate_about_point import Turn
from scenes import MODES, add, constrain, cube, drive, push_down, wander

CONSTRAINTS = [
    "CHILD_OF",
    "CHILD_OF",
    "TRACK_TO",
    "COPY_LOCATION",
    "COPY_ROTATION",
    "COPY_TRANSFORMS",
]


def random_scene(dice, count, obstacles):
    def vector(size):
        return [dice.uniform(-size, size) for _ in range(3)]

    objects = []
    for index in range(count):
        square = [dice.randint(-2, 2) * math.pi / 2 for _ in range(3)]
        rotation = dice.choice([vector(3), vector(9), square])
        obj = add(f"N{index:02}", vector(3), rotation, dice.choice(MODES), cube())
        obj.scale = dice.choice([(1, 1, 1)] * 4 + [(-1, 1, 1), (1.3, 1.3, 1.3), (1, 1.5, 0.8)])
        if dice.random() < 0.15:
            obj.delta_location, obj.delta_rotation_euler = vector(2), vector(2)
        if objects and dice.random() < 0.6:
            obj.parent = dice.choice(objects)
            obj.matrix_parent_inverse = Matrix.LocRotScale(vector(2), Euler(vector(2)), None)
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
    axis = dice.choice(["X", "Z", vector(1)])
    turn = Turn(vector(3), axis, dice.choice([math.pi / 2, math.pi, dice.uniform(-8, 8)]))
    return objects, dice.sample(objects, dice.randint(1, count)), turn
