"""Writes the tool's icon: a bar that swings up about a pin, in the greys of Blender's Rotate."""

import math
from pathlib import Path

Point = tuple[float, float]
Triangle = tuple[Point, Point, Point]

_FILE = Path(__file__).resolve().parent.parent / "rotate_about_point/ui/tool/icon.dat"
_LIGHT, _DARK = (229, 229, 229, 255), (179, 179, 179, 255)
_PIN = 68, 68  # On a square of 255, from the bottom left.


def polar(radius: float, degrees: float, aside: float = 0) -> Point:
    """Out from the pin in a direction, and then to the left."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return _PIN[0] + radius * cos - aside * sin, _PIN[1] + radius * sin + aside * cos


def quad(a: Point, b: Point, c: Point, d: Point) -> list[Triangle]:
    """From its corners, in order."""
    return [(a, b, c), (a, c, d)]


def band(inner: float, outer: float, start: int, end: int) -> list[Triangle]:
    """Part of a ring around the pin."""
    triangles = []
    for angle in range(start, end, 10):
        after = angle + 10
        corners = polar(inner, angle), polar(outer, angle), polar(outer, after), polar(inner, after)
        triangles += quad(*corners)
    return triangles


def bar(degrees: float) -> list[Triangle]:
    """It starts just outside the pin's ring."""
    ends = (42, -12), (154, -12), (154, 12), (42, 12)
    return quad(*(polar(radius, degrees, aside) for radius, aside in ends))


def icon() -> bytes:
    """In Blender's format: a header, the corners of all triangles, and then their colours."""
    arrow = [*band(116, 128, 12, 52), (polar(98, 50), polar(146, 50), polar(122, 50, 40))]
    light = [*band(18, 32, 0, 360), *bar(80), *arrow]
    coloured = [(each, _DARK) for each in bar(0)] + [(each, _LIGHT) for each in light]
    corners = [round(value) for triangle, _ in coloured for point in triangle for value in point]
    colours = [value for _, colour in coloured for value in colour * 3]
    return b"VCO\0" + bytes([255, 255, 0, 0, *corners, *colours])


if __name__ == "__main__":
    _FILE.write_bytes(icon())
