"""Reads numbers as people type them, and refuses what could mean two things."""

import math
import re
from argparse import ArgumentTypeError

from ..maths.limits import FLOAT32_MAX

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_DEGREES = re.compile(r"\s*(°|º|degrees|deg)", re.IGNORECASE)
_DECIMALS = "Write decimals with a point, as in 1.5"


def number(text: str) -> float:
    """Such as -1.5 or 1e-3."""
    plain = _plain(text)
    if not _NUMBER.fullmatch(plain):
        hint = f". {_DECIMALS}, and no thousands separator" if "," in plain else ""
        raise ArgumentTypeError(f"expected a finite number, got {text!r}{hint}")
    if abs(float(plain)) > FLOAT32_MAX:
        raise ArgumentTypeError(f"expected a number that Blender can store, got {text!r}")
    return float(plain)


def numbers(text: str, count: int) -> tuple[float, ...]:
    """Such as 1,2,3 or (1, 2, 3) or "1 2 3"."""
    plain = _plain(text)
    if plain[:1] + plain[-1:] in ("()", "[]"):
        plain = plain[1:-1].strip()
    separator = next((mark for mark in ";," if mark in plain), None)
    parts = [part for part in plain.split(separator) if part.strip() or separator]
    if len(parts) != count:
        comma = len(parts) > count and separator == ","
        hint = f"A comma separates numbers. {_DECIMALS}" if comma else "Put quotes around spaces"
        raise ArgumentTypeError(f"expected {count} numbers, got {len(parts)} in {text!r}. {hint}")
    return tuple(map(number, parts))


def angle(text: str) -> float:
    """Degrees, as radians."""
    return math.radians(number(_DEGREES.sub("", text)))


def angles(text: str) -> tuple[float, ...]:
    """Three in degrees, as radians."""
    return tuple(map(math.radians, numbers(_DEGREES.sub("", text), 3)))


def quaternion(text: str) -> tuple[float, ...]:
    """Four numbers that are not all zero."""
    return _non_zero(numbers(text, 4))


def axis(text: str) -> tuple[float, ...]:
    """Such as z, -X or 1,1,0."""
    if named := re.fullmatch(r"([+-]?)([xyz])", _plain(text).lower()):
        return tuple(float(f"{named[1]}1") if name == named[2] else 0.0 for name in "xyz")
    if not re.search(r"\d", text):
        raise ArgumentTypeError(f"expected x, y, z, -x, -y, -z or X,Y,Z, got {text!r}")
    return _non_zero(numbers(text, 3))


def pivot(text: str) -> str | tuple[float, ...]:
    """The name of a pivot mode, or a point."""
    if (name := text.strip().upper()) in ("CURSOR", "MEDIAN", "BOUNDS"):
        return name
    if not re.search(r"\d", text) or name[0].isalpha():
        raise ArgumentTypeError(
            f"expected cursor, median, bounds or X,Y,Z, got {text!r}. "
            "For an object, use --pivot-object"
        )
    return numbers(text, 3)


def frames(text: str) -> tuple[int, int]:
    """START:END."""
    found = re.fullmatch(r"([+-]?\d+)\s*:\s*([+-]?\d+)", _plain(text))
    if not found:
        raise ArgumentTypeError(f"expected whole frames as START:END, got {text!r}")
    if int(found[2]) <= int(found[1]):
        raise ArgumentTypeError(f"expected an end frame after the start frame, got {text!r}")
    return int(found[1]), int(found[2])


def count(text: str) -> int:
    """A whole number from 1."""
    value = number(text)
    if value < 1 or value % 1:
        raise ArgumentTypeError(f"expected a whole number of at least 1, got {text!r}")
    return int(value)


def seconds(text: str) -> float:
    """A time above 0."""
    if (value := number(text)) <= 0:
        raise ArgumentTypeError(f"expected more than 0 seconds, got {text!r}")
    return value


def _plain(text: str) -> str:
    """Text pasted from a document may have typographic minus signs."""
    return re.sub("[−–]", "-", text).strip()


def _non_zero(vector: tuple[float, ...]) -> tuple[float, ...]:
    if not any(vector):
        raise ArgumentTypeError("expected a non-zero length, got all zeros")
    return vector
