"""One redraw of the preview, offscreen."""

from functools import partial
from typing import Any

import bpy  # isort: skip  # The bpy module has to be loaded before gpu can be found.
import gpu

from rotate_about_point.ui.preview import drawing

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
        offscreen: Any = gpu.types.GPUOffScreen(1200, 800)
        with offscreen.bind():
            (times[count],) = race(partial(drawing.draw, bpy.context, False), rounds=41)
        yield {
            "Selected": f"{count:,}",
            "Time": duration(times[count]),
            "÷ 40 objects": f"{times[count] / times[40]:.2f}",
        }
