"""One redraw of the preview, offscreen."""

from functools import partial
from typing import Any

import bpy  # isort: skip  # The bpy module has to be loaded before gpu can be found.
import gpu
import numpy as np

from rotate_about_point.ui.preview import drawing
from support import sets
from support.blender import context, operators, present, scene

from . import ways
from .timing import Rows, duration, race


def rows() -> Rows:
    """The peer is the preview of 40 objects, which draws as many lines."""
    start = getattr(gpu, "init", None)
    if not start:
        yield {"Not measured": "This Blender cannot draw without a window"}
        return
    start()
    times = {}
    for count in (40, 10_000):
        ways.scatter(count)
        times[count] = _redraw()
        yield _row(f"{count:,} objects", times[count], times[40])
    _instances(100_000)
    panel: Any = scene().path_resolve("rotate_about_point")
    panel.pivot = "CENTER"
    yield _row("100,000 instances, about their Center", _redraw(), times[40])
    panel.pivot = "CURSOR"


def _redraw() -> float:
    offscreen: Any = gpu.types.GPUOffScreen(1200, 800)
    with offscreen.bind():
        return race(partial(drawing.draw, bpy.context, False), rounds=41)[0]


def _instances(count: int) -> None:
    """Select a cloud of vertices that each show a cube."""
    ways.clear()
    operators.mesh.primitive_cube_add(size=0.1)
    cube, mesh = present(context.object), bpy.data.meshes.new("Cloud")
    mesh.from_pydata(np.random.default_rng(0).uniform(-9, 9, (count, 3)).tolist(), [], [])
    cube.parent = sets.add("Cloud", (0, 0, 0), mesh)
    cube.parent.instance_type = "VERTS"
    sets.select(cube.parent)


def _row(selected: str, time: float, peer: float) -> dict[str, str]:
    return {"Selected": selected, "Time": duration(time), "÷ 40 objects": f"{time / peer:.2f}"}
