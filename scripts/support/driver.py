"""Works Blender's window with simulated events. Runs inside the application.

A script is a generator: each `yield` lets Blender handle its events and redraw.
"""

import os
import struct
import sys
import traceback
from collections.abc import Generator, Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import bpy
import numpy as np
from bpy.types import Area, Region, RegionView3D, SpaceView3D, Window
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Vector
from numpy.typing import NDArray

from support.blender import context, operators, present

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import EventTypeItems, EventValueItems

Steps = Iterator[None]
Point = tuple[int, int]

_mouse = [0, 0]


def play(steps: Steps) -> None:
    """Run a script, then quit."""

    def tick() -> float | None:
        try:
            next(steps)
        except BaseException as error:
            if not isinstance(error, StopIteration):
                traceback.print_exc()
            sys.stdout.flush()
            present(context.preferences).view.use_save_prompt = False
            with context.temp_override(window=window()):
                bpy.ops.wm.quit_blender()
            return None
        return 0.01

    present(context.preferences).view.show_tooltips = False
    present(context.preferences).view.smooth_view = 0
    bpy.app.timers.register(tick, first_interval=0.5, persistent=True)


def window() -> Window:
    """The only one."""
    return present(context.window_manager).windows[0]


def viewport() -> Area:
    """The area of the 3D viewport."""
    return next(area for area in present(window().screen).areas if area.type == "VIEW_3D")


def region(kind: str = "WINDOW") -> Region:
    """One of the viewport's regions."""
    return next(region for region in viewport().regions if region.type == kind)


def view() -> RegionView3D:
    """Where the viewport looks."""
    return cast(RegionView3D, region().data)


def inside(kind: str = "WINDOW") -> AbstractContextManager[object]:
    """A context for operators."""
    return context.temp_override(window=window(), area=viewport(), region=region(kind))


def settle(ticks: int = 4) -> Steps:
    """Wait for Blender to handle events, and to redraw what has asked for it."""
    yield from [None] * ticks


def move(point: Point, **modifiers: bool) -> Steps:
    """Move the mouse to window coordinates."""
    _mouse[:] = point
    send("MOUSEMOVE", "NOTHING", **modifiers)
    yield from (None, None)


def send(kind: "EventTypeItems", value: "EventValueItems", **details: Any) -> None:
    """One event, where the mouse is."""
    window().event_simulate(kind, value, x=_mouse[0], y=_mouse[1], **details)


def press(key: "EventTypeItems", **details: Any) -> Steps:
    """Press and release a key or a mouse button."""
    send(key, "PRESS", **details)
    yield None
    details.pop("unicode", None)
    send(key, "RELEASE", **details)
    yield from [None] * 3


def click(point: Point, **modifiers: bool) -> Steps:
    """With the left button."""
    yield from move((point[0] + 1, point[1]), **modifiers)
    yield from move(point, **modifiers)
    yield from press("LEFTMOUSE", **modifiers)


def drag(path: Sequence[Point], **modifiers: bool) -> Steps:
    """With the left button. The modifiers are held once it is down."""
    yield from move((path[0][0] + 1, path[0][1]))
    yield from move(path[0])
    yield from settle()
    send("LEFTMOUSE", "PRESS")
    for point in path:
        yield from move(point, **modifiers)
    send("LEFTMOUSE", "RELEASE", **modifiers)
    yield from settle()


def type_text(text: str) -> Steps:
    """Digits, points and minus signs."""
    for character in text:
        key = {".": "PERIOD", "-": "MINUS"}.get(character, f"NUMPAD_{character}")
        yield from press(cast("EventTypeItems", key), unicode=character)


def on_screen(location: Sequence[float]) -> Point:
    """The window coordinates of a point in the world."""
    main = region()
    point = present(location_3d_to_region_2d(main, view(), Vector(location)))
    return round(point.x + main.x), round(point.y + main.y)


def find_button(text: str, kind: str = "UI", across: float = 0.55) -> Generator[None, None, Point]:
    """Run the mouse down a region until it is over an operator or property with `text` in it."""
    area = region(kind)
    for y in range(area.y + area.height - 10, area.y, -14):
        point = area.x + int(area.width * across), y
        yield from move(point)
        if text in _under_mouse(kind):
            return point
    raise LookupError(f"No button with {text!r} is in view")


def open_sidebar() -> Steps:
    """Show the Item tab, with Blender's tall Transform panel closed."""
    cast(SpaceView3D, viewport().spaces.active).show_region_ui = True
    yield from settle(10)
    sidebar = region("UI")
    yield from click((sidebar.x + 100, sidebar.y + sidebar.height - 18))
    yield from settle(30)


def toggle_subpanel(label: str) -> Steps:
    """Open or close one of ours. Those above it must be closed."""
    x, y = yield from find_button("angle=1.5708")
    place = ("Options", "Pick", "Copies", "Animate", "Matrix").index(label)
    yield from click((x, y - 32 - 25 * place))
    yield from settle(30)


def screenshot() -> NDArray[np.float32]:
    """The screen as (y, x, rgb), from the bottom left and from 0 to 1.

    Read from Xvfb, since Blender's own screenshot is black with some software renderers.
    """
    data = Path(os.environ["TMPDIR"], "Xvfb_screen0").read_bytes()
    width, height = struct.unpack_from(">2I", data, 16)  # An XWD file: the pixels come last.
    pixels = np.frombuffer(data[-4 * width * height :], np.uint8).reshape(height, width, 4)
    return (pixels[::-1, :, 2::-1] / 255).astype(np.float32)


def save_viewport(path: Path) -> None:
    """Write the viewport's part of the screen as a PNG."""
    area = viewport()
    pixels = screenshot()[area.y : area.y + area.height, area.x : area.x + area.width]
    image = bpy.data.images.new("Screenshot", area.width, area.height)
    image.pixels.foreach_set(
        np.pad(pixels, ((0, 0), (0, 0), (0, 1)), constant_values=1).ravel().data
    )
    image.save(filepath=str(path))
    bpy.data.images.remove(image)


def _under_mouse(kind: str) -> str:
    with inside(kind):
        if context.property:
            return str(context.property[1])
        if operators.ui.copy_python_command_button.poll():
            operators.ui.copy_python_command_button()
            return str(present(context.window_manager).clipboard)
    return ""
