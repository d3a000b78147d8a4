"""Sets up each of the docs' pictures. Runs inside the application."""

import math
import sys
from pathlib import Path
from typing import Any

import bpy
from mathutils import Euler

from support import driver, sets
from support.blender import context, operators, present, scene
from support.driver import Steps

FOLDER = Path(sys.argv[-1])


def clear() -> Any:
    """Empty the scene, and return fresh panel settings."""
    bpy.data.batch_remove(list(bpy.data.objects))
    scene().property_unset("rotate_about_point")
    return scene().path_resolve("rotate_about_point")


def shoot(name: str, target: sets.Triple, distance: float, tilt: float, heading: float) -> Steps:
    """Save the viewport as seen from there."""
    view = driver.view()
    view.view_location, view.view_distance = target, distance
    view.view_rotation = Euler((math.radians(tilt), 0, math.radians(heading))).to_quaternion()
    yield from driver.move((5, 5))
    yield from driver.settle(12)
    driver.save_viewport(FOLDER / f"{name}.png")


def shots() -> Steps:
    """All of them."""
    panel = clear()
    sets.doorway()
    panel.pivot, panel.pivot_object, panel.angle = "OBJECT", bpy.data.objects["Hinge"], -math.pi / 2
    yield from driver.open_sidebar()
    yield from shoot("door", (0.3, -0.2, 0.9), 5.6, 62, 28)

    panel = clear()
    sets.dining_room()
    panel.angle, panel.count, panel.spread = math.tau, 5, True
    yield from driver.toggle_subpanel("Copies")
    yield from shoot("chairs", (0.35, 0.1, 0.3), 5.4, 55, 20)
    yield from driver.toggle_subpanel("Copies")

    panel = clear()
    sets.select(sets.boxes("Box", (0, 0, 0.5), sets.WOOD, ((0, 0, 0), (1, 1, 1))))
    panel.show_preview, panel.pivot, panel.axis = False, "POINT", "Y"
    with driver.inside():
        for edge in range(3):
            panel.pivot_point, panel.start, panel.end = (
                (edge + 0.5, 0, 0),
                1 + 12 * edge,
                13 + 12 * edge,
            )
            operators.object.animate_about_point()
        scene().frame_set(32)
        operators.object.paths_calculate(range="KEYS_ALL")
    present(
        present(context.object).animation_visualization
    ).motion_path.show_keyframe_numbers = False
    yield from driver.toggle_subpanel("Animate")
    yield from shoot("roll", (2, 0, 0.5), 6.5, 82, 0)


driver.play(shots())
