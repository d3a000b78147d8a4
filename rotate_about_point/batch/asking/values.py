"""Reads numbers as people type them, and refuses what could mean two things."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable

from ...maths.limits import FLOAT32_MAX, LAST_FRAME

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_UNIT = r"(°|º|degrees|deg|radians|rad)"
_SEXAGESIMAL = re.compile(r"""([+-]?)(\d+)[°º]\s*(\d+\.?\d*)(?:['′]\s*(?:(\d+\.?\d*)["″]?)?)?""")
_PASTED = re.compile(r"<?(?:Vector|Quaternion)\s*\(+(.*?)\)+>?")  # As Blender's console prints.
_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}
PIVOTS = ("CURSOR", "ORIGIN", "MEDIAN", "BOUNDS", "CENTER", "GROUND", "INDIVIDUAL")
_DECIMALS = "Write decimals with a point, as in 1.5"


def number(text: str) -> float:
    """Such as -1.5, 1e-3 or 360/7."""
    top, slash, bottom = (part.strip() for part in _plain(text).partition("/"))
    bottom = bottom if slash else "1"
    if not (_NUMBER.fullmatch(top) and _NUMBER.fullmatch(bottom) and float(bottom)):
        hint = f". {_DECIMALS}, and no thousands separator" if "," in text else ""
        raise ArgumentTypeError(f"expected a finite number, got {text!r}{hint}")
    if not abs(value := float(top) / float(bottom)) <= FLOAT32_MAX:
        raise ArgumentTypeError(f"expected a number that Blender can store, got {text!r}")
    return value


def numbers(text: str, count: int, read: Callable[[str], float] = number) -> tuple[float, ...]:
    """Such as 1,2,3 or (1, 2, 3) or "1 2 3" or <Vector (1, 2, 3)>."""
    plain = _plain(text)
    if pasted := _PASTED.fullmatch(plain):
        plain = re.sub("[wxyz]=", "", pasted[1])
    elif plain[:1] + plain[-1:] in ("()", "[]"):
        plain = plain[1:-1].strip()
    separator = next((mark for mark in ";," if mark in plain), None)
    parts = [part for part in plain.split(separator) if part.strip() or separator]
    if len(parts) != count:
        comma = len(parts) > count and separator == ","
        hint = f"A comma separates numbers. {_DECIMALS}" if comma else "Put quotes around spaces"
        raise ArgumentTypeError(f"expected {count} numbers, got {len(parts)} in {text!r}. {hint}")
    return tuple(map(read, parts))


def angle(text: str) -> float:
    """Such as 90, 90°, 22°30' or 1.57rad, as radians."""
    plain = _plain(text).lower()
    if found := _SEXAGESIMAL.fullmatch(plain):
        degrees, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
        if max(minutes, seconds) >= 60:
            raise ArgumentTypeError(f"expected minutes and seconds under 60, got {text!r}")
        return math.radians(number(f"{found[1]}{degrees + minutes / 60 + seconds / 3600}"))
    unit = re.search(rf"{_UNIT}(?=\s*(/|$))", plain)
    value = number(plain.replace(unit[1], "", 1) if unit else plain)
    return value if unit and unit[1].startswith("rad") else math.radians(value)


def angles(text: str) -> tuple[float, ...]:
    """Three of them."""
    return numbers(re.sub(rf"(?i)\s+{_UNIT}", r"\1", text), 3, angle)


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
    if (name := text.strip().upper()) in PIVOTS:
        return (0.0, 0.0, 0.0) if name == "ORIGIN" else name
    if not (re.search(r"\d", text) and (_PASTED.fullmatch(text.strip()) or not name[0].isalpha())):
        raise ArgumentTypeError(
            f"expected {', '.join(PIVOTS).lower()} or X,Y,Z, got {text!r}. "
            "For an object, use --pivot-object"
        )
    return numbers(text, 3)


def frames(text: str) -> tuple[int, int]:
    """START:END or START-END."""
    found = re.fullmatch(r"([+-]?\d+)\s*(?::|-|\.\.)\s*([+-]?\d+)", _plain(text))
    if not found:
        raise ArgumentTypeError(f"expected whole frames as START:END, got {text!r}")
    if int(found[2]) <= int(found[1]):
        raise ArgumentTypeError(f"expected an end frame after the start frame, got {text!r}")
    return int(found[1]), int(found[2])


def frame(text: str) -> int:
    """A whole frame of Blender's timeline."""
    if (value := number(text)) % 1 or abs(value) > LAST_FRAME:
        raise ArgumentTypeError(f"expected a whole frame within ±{LAST_FRAME:,}, got {text!r}")
    return int(value)


def count(text: str) -> int:
    """A whole number from 1."""
    value = number(text)
    if value < 1 or value % 1:
        raise ArgumentTypeError(f"expected a whole number of at least 1, got {text!r}")
    return int(value)


def seconds(text: str) -> float:
    """A time above 0, such as 90, 90s, 5m or 2h."""
    unit = max((name for name in _SECONDS if text.strip().endswith(name)), key=len)
    if (value := number(text.strip().removesuffix(unit)) * _SECONDS[unit]) <= 0:
        raise ArgumentTypeError(f"expected more than 0 seconds, got {text!r}")
    return value


def _plain(text: str) -> str:
    """Text pasted from a document may have typographic minus signs."""
    return re.sub("[−–]", "-", text).strip()


def _non_zero(vector: tuple[float, ...]) -> tuple[float, ...]:
    if not any(vector):
        raise ArgumentTypeError("expected a non-zero length, got all zeros")
    return vector
