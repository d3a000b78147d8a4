"""The options that say where and how far to turn. The API gets them as a `Turn`."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..maths.arrays import Floats, direction, numbers
from ..maths.turn import Turn
from . import choices
from .declaration import Flag, Row, option

_option = partial(option, in_api=False)


@dataclass(frozen=True)
class TurnSettings:
    """The pivot and the rotation."""

    pivot: str = _option(
        "CURSOR", "Pivot", "Choose the point to rotate about", Row("PIVOT"), choices=choices.PIVOTS
    )
    pivot_object: str = _option(
        "", "Object", "Pick the object to rotate about", Row("PIVOT"), implies={"pivot": "OBJECT"}
    )
    pivot_point: tuple[float, float, float] = _option(
        (0.0, 0.0, 0.0),
        "Point",
        "Set the pivot in world space",
        Row("PIVOT"),
        implies={"pivot": "POINT"},
        display={"subtype": "TRANSLATION"},
    )

    axis: str = _option(
        "Z",
        "Axis",
        "Choose the axis to rotate about",
        Row("ROTATION"),
        choices=choices.AXES,
        implies={"rotation": "AXIS_ANGLE"},
    )
    axis_vector: tuple[float, float, float] = _option(
        (0.0, 0.0, 1.0),
        "Direction",
        "Set the direction of the axis",
        Row("ROTATION"),
        implies={"rotation": "AXIS_ANGLE", "axis": "CUSTOM"},
    )
    angle: float = _option(
        math.pi / 2,
        "Angle",
        "Turn this far, counterclockwise when the axis points at you",
        Row("ROTATION"),
        implies={"rotation": "AXIS_ANGLE"},
        display={"subtype": "ANGLE", "step": 100, "precision": 4},
    )
    euler: tuple[float, float, float] = _option(
        (0.0, 0.0, 0.0),
        "Angles",
        "Turn this far about each axis",
        Row("ROTATION"),
        implies={"rotation": "EULER"},
        display={"subtype": "EULER"},
    )
    euler_order: str = _option(
        "XYZ",
        "Order",
        "Choose the order of the angles",
        Row("ROTATION"),
        choices=choices.ORDERS,
        implies={"rotation": "EULER"},
        flag=Flag(group="rotation", needs=("euler",)),
    )
    quaternion: tuple[float, float, float, float] = _option(
        (1.0, 0.0, 0.0, 0.0),
        "Quaternion",
        "Set the rotation",
        Row("ROTATION"),
        implies={"rotation": "QUATERNION"},
        display={"subtype": "QUATERNION"},
    )
    align_from: tuple[float, float, float] = _option(
        (1.0, 0.0, 0.0),
        "From",
        "Set the direction to turn from",
        Row("ROTATION"),
        implies={"rotation": "ALIGN"},
    )
    align_to: tuple[float, float, float] = _option(
        (0.0, 1.0, 0.0),
        "To",
        "Set the direction to turn to",
        Row("ROTATION"),
        implies={"rotation": "ALIGN"},
    )

    rotation: str = _option(
        "AXIS_ANGLE",
        "Rotation",
        "Choose how to give the rotation",
        Row("OPTIONS"),
        choices=choices.ROTATIONS,
    )
    orientation: str = _option(
        "GLOBAL",
        "Orientation",
        "Choose whose axes count",
        Row("OPTIONS", pivots=("CURSOR", "OBJECT", "ACTIVE", "INDIVIDUAL")),
        choices=choices.ORIENTATIONS,
        flag=Flag("whose axes count", "rotation"),
    )
    slide: float = _option(
        0.0,
        "Slide",
        "Travel along the axis, like a screw",
        Row("OPTIONS"),
        flag=Flag("travel along the axis", "rotation", metavar="D"),
        display={"subtype": "DISTANCE"},
    )


def turn_at(settings: TurnSettings, matrix: Floats) -> Turn:
    """The turn about a pivot that has this place and these axes."""
    pivot, axes = matrix[:3, 3], matrix[:3, :3] if settings.orientation == "PIVOT" else np.eye(3)
    if not np.isfinite(axes).all():
        raise ValueError("The pivot has zero scale, so it has no axes. Use Global orientation")
    if settings.rotation == "ALIGN":
        start, target = (direction(getattr(settings, n), n) for n in ("align_from", "align_to"))
        turn = Turn.aligning(pivot, axes @ start, axes @ target)
        return Turn(pivot, turn.axis, turn.angle, settings.slide)
    if settings.rotation == "EULER":
        turn = Turn.from_euler(pivot, numbers(settings.euler, "euler", (3,)), settings.euler_order)
    elif settings.rotation == "QUATERNION":
        turn = Turn.from_quaternion(pivot, settings.quaternion)
    else:
        axis = settings.axis_vector if settings.axis == "CUSTOM" else settings.axis
        turn = Turn(pivot, axis, settings.angle)
    return Turn(pivot, axes @ turn.axis, turn.angle, settings.slide)
