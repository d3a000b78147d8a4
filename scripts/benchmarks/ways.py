"""Three ways to turn the selection about Z, scene update included, and scenes to try them on."""

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix

from support import sets
from support.blender import context, operators, view_layer

PIVOT, ANGLE = (1.0, 2.0, 0.0), 0.7
MATRIX = (
    Matrix.Translation(PIVOT)
    @ Matrix.Rotation(ANGLE, 4, "Z")
    @ Matrix.Translation(PIVOT).inverted()
)


def ours() -> None:
    """This add-on's operator, which checks its result."""
    operators.object.rotate_about_point(pivot_point=PIVOT, angle=ANGLE)


def blenders(angle: float = ANGLE) -> None:
    """Without `constraint_axis`, the direction depends on Blender's version."""
    operators.transform.rotate(
        value=angle,
        orient_axis="Z",
        orient_type="GLOBAL",
        constraint_axis=(False, False, True),
        center_override=PIVOT,
    )
    view_layer().update()


def one_liner() -> None:
    """What scripts usually do."""
    for obj in context.selected_objects:
        obj.matrix_world = MATRIX @ obj.matrix_world
    view_layer().update()


def clear() -> None:
    """Start a new, empty file."""
    bpy.ops.wm.read_homefile(use_empty=True)


def scatter(count: int) -> list[Object]:
    """A new scene of selected objects that share a cube, placed at random."""
    clear()
    first = sets.boxes("Cube 000000", (0, 0, 0), sets.WOOD, ((0, 0, 0), (1, 1, 1)))
    objects = [first, *(sets.add(f"Cube {n:06}", (0, 0, 0), first.data) for n in range(1, count))]
    random = np.random.default_rng(0)
    for name, reach in (("location", 50), ("rotation_euler", 3)):
        bpy.data.objects.foreach_set(name, random.uniform(-reach, reach, 3 * count).tolist())
    operators.object.select_all(action="SELECT")
    view_layer().objects.active = first
    return objects
