"""Sets up each of the docs' pictures. Runs inside the application."""

import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Euler

from support import driver, sets
from support.blender import context, operators, present, scene
from support.driver import Point, Steps

FOLDER = Path(sys.argv[-1])


def clear(**settings: object) -> Any:
    """Empty the scene, and return the panel with only these settings changed."""
    bpy.data.batch_remove(list(bpy.data.objects))
    scene().property_unset("rotate_about_point")
    scene().frame_set(1)
    panel = scene().path_resolve("rotate_about_point")
    for name, value in settings.items():
        setattr(panel, name, value)
    return panel


def look(target: sets.Triple, distance: float, tilt: float, heading: float) -> Steps:
    """Move the view."""
    view = driver.view()
    view.view_location, view.view_distance = target, distance
    view.view_rotation = Euler((math.radians(tilt), 0, math.radians(heading))).to_quaternion()
    yield from driver.move((5, 5))
    yield from driver.settle(12)


def animate(traced: list[Object], frames: Iterable[int], last: int) -> None:
    """Click Insert Keyframes, leave a wire copy of some objects on some frames, and go on."""
    with driver.inside():
        operators.object.animate_about_point()
    for frame in frames:
        scene().frame_set(frame)
        for obj in traced:
            trace = sets.add("Trace", (0, 0, 0), obj.data)
            trace.matrix_world, trace.display_type = obj.matrix_world, "WIRE"
    scene().frame_set(last)


def draw_path(last: int) -> None:
    """Blender's own motion path of the active object."""
    scene().frame_end = last
    with driver.inside():
        operators.object.paths_calculate(range="SCENE")
    settings = present(present(context.object).animation_visualization).motion_path
    settings.show_keyframe_numbers = False


def film_of_the_tool() -> Steps:
    """Frames of a door being swung. Each is named for its place, its time and its pointer."""
    clear(show_preview=False)
    sets.doorway()
    bpy.data.objects.remove(bpy.data.objects["Hinge"])
    with driver.inside():
        operators.wm.tool_set_by_id(name="rotate_about_point.tool")
    yield from look((0.1, -0.2, 1), 5.2, 66, 30)
    frames: list[Path] = []
    area = driver.viewport()

    def shoot(mouse: Point, milliseconds: int) -> Steps:
        yield from driver.move(mouse)
        yield from driver.settle()
        pointer = f"{mouse[0] - area.x} {area.y + area.height - mouse[1]}"
        frames.append(FOLDER / f"frame {len(frames):02} {milliseconds} {pointer}.png")
        driver.save_viewport(frames[-1])

    for x in (0.25, 0, -0.25, -0.49):
        mouse = driver.on_screen((x, -0.03, 1.3))
        yield from shoot(mouse, 900 if x in (0.25, -0.49) else 120)
    yield from driver.press("LEFTMOUSE")
    for angle in np.radians((0, -8, -16, -24, -32, -40, -48, -56, -64)):
        mouse = driver.on_screen((0.8 * math.cos(angle) - 0.5, 0.8 * math.sin(angle), 1.3))
        yield from shoot(mouse, 110)
    yield from shoot(mouse, 600)
    yield from driver.type_text("-90")
    yield from shoot(mouse, 1200)
    yield from driver.press("RET")
    yield from shoot(driver.on_screen((2.2, 0.2, 0.2)), 1400)
    with driver.inside():
        operators.wm.tool_set_by_id(name="builtin.select_box")


def panel_shots() -> Steps:
    """A turn and its preview."""
    panel = clear(pivot="OBJECT", angle=-math.pi / 2)
    sets.doorway()
    panel.pivot_object = bpy.data.objects["Hinge"]
    yield from driver.open_sidebar()
    yield from look((0.3, -0.2, 0.9), 5.6, 62, 28)
    driver.save_viewport(FOLDER / "door.png")

    clear(count=5)
    sets.dining_room()
    yield from driver.toggle_subpanel("Copies")
    yield from look((0.35, 0.1, 0.3), 5.4, 55, 20)
    driver.save_viewport(FOLDER / "chairs.png")
    yield from driver.toggle_subpanel("Copies")


def animation_shots() -> Steps:
    """The four tasks."""
    yield from driver.toggle_subpanel("Animate")
    theme = present(context.preferences).themes[0].view_3d
    theme.wire = theme.camera = (0.75, 0.75, 0.75)  # Black traces are lost in a small picture.
    about_an_object = {"show_preview": False, "pivot": "OBJECT"}

    panel = clear(**about_an_object, angle=math.tau, end=121)
    panel.pivot_object = sets.turntable()
    animate([present(context.object)], range(21, 121, 20), 1)
    draw_path(121)
    yield from look((0.7, 0, 0.4), 7, 58, 15)
    driver.save_viewport(FOLDER / "turntable.png")

    panel = clear(show_preview=False, pivot="POINT", angle=math.radians(70), end=41)
    panel.pivot_point = sets.car()
    animate([bpy.data.objects["Car"], bpy.data.objects["Door"]], (1, 21), 41)
    yield from look((0.5, 5.6, 0), 14, 42, 75)
    driver.save_viewport(FOLDER / "car.png")

    panel = clear(**about_an_object, angle=2 * math.tau, end=97, animate_with="HINGE")
    panel.pivot_object = sets.planet()
    animate([bpy.data.objects["Planet"]], (1, 97), 58)
    draw_path(97)
    yield from look((5.2, 0, 0), 15, 35, 0)
    driver.save_viewport(FOLDER / "moon.png")

    clear(show_preview=False, axis="Y", angle=math.radians(-50), end=13)
    animate([sets.foot()], (1, 7), 13)
    yield from look((0.65, 0, 0.4), 3.4, 78, 8)
    driver.save_viewport(FOLDER / "foot.png")


driver.play(step for part in (film_of_the_tool, panel_shots, animation_shots) for step in part())
