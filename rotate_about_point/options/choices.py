"""The items of the options' menus."""

from typing import NamedTuple

from ..maths.rotations import EULER_ORDERS


class Choice(NamedTuple):
    """Files store a choice by its number: never change or reuse one."""

    number: int
    value: str
    label: str
    tooltip: str
    icon: str = "NONE"


PIVOTS = (
    Choice(0, "CURSOR", "3D Cursor", "Rotate about the 3D cursor", "PIVOT_CURSOR"),
    Choice(1, "OBJECT", "Object", "Rotate about an empty or any other object", "EMPTY_AXIS"),
    Choice(2, "POINT", "Point", "Rotate about fixed world coordinates", "DOT"),
    Choice(
        3, "ACTIVE", "Active", "Rotate about the active object, bone or element", "PIVOT_ACTIVE"
    ),
    Choice(4, "MEDIAN", "Median", "Rotate about the average of the selection", "PIVOT_MEDIAN"),
    Choice(
        5,
        "BOUNDS",
        "Bounds",
        "Rotate about the center of the box around the selection",
        "PIVOT_BOUNDBOX",
    ),
    Choice(6, "INDIVIDUAL", "Individual", "Rotate each about its own origin", "PIVOT_INDIVIDUAL"),
    Choice(7, "CENTER", "Center", "Rotate about the center of the box around the geometry", "CUBE"),
    Choice(8, "GROUND", "Ground", "Rotate about the middle of the bottom of that box", "AXIS_TOP"),
)
ORIENTATIONS = (
    Choice(0, "GLOBAL", "Global", "Use the world's axes", "ORIENTATION_GLOBAL"),
    Choice(1, "PIVOT", "Pivot", "Use the cursor's or pivot object's own axes", "ORIENTATION_LOCAL"),
)
ROTATIONS = (
    Choice(0, "AXIS_ANGLE", "Axis Angle", "Rotate by an angle about an axis"),
    Choice(1, "EULER", "Euler", "Rotate by three angles, one after another"),
    Choice(2, "QUATERNION", "Quaternion", "Rotate by a quaternion"),
    Choice(3, "ALIGN", "Align", "Take the shortest turn from one direction to another"),
)
AXES = (
    Choice(0, "X", "X", "Rotate about the X axis"),
    Choice(1, "Y", "Y", "Rotate about the Y axis"),
    Choice(2, "Z", "Z", "Rotate about the Z axis"),
    Choice(3, "CUSTOM", "Custom", "Rotate about any direction"),
)
ORDERS = tuple(
    Choice(number, order, order, f"Rotate about {', then '.join(order)}")
    for number, order in enumerate(EULER_ORDERS)
)
KEYS = (
    Choice(0, "KEEP", "Keep", "Leave existing keyframes alone, and follow Auto Keying"),
    Choice(1, "TURN", "Turn", "Turn the whole animation, on every frame"),
    Choice(2, "WITH_PARENT", "With Parent", "Turn it about a pivot that rides with the parent"),
)
EASINGS = (
    Choice(0, "LINEAR", "Linear", "Turn at a steady speed", "IPO_LINEAR"),
    Choice(1, "SMOOTH", "Smooth", "Start and stop gently", "IPO_EASE_IN_OUT"),
    Choice(2, "EASE_IN", "Ease In", "Start gently, and stop at full speed", "IPO_EASE_IN"),
    Choice(3, "EASE_OUT", "Ease Out", "Start at full speed, and stop gently", "IPO_EASE_OUT"),
)
HINGES = (
    Choice(0, "NEVER", "Never", "Change only channels and keys"),
    Choice(1, "NEEDED", "Needed", "Turn by an empty and a constraint what channels cannot hold"),
    Choice(2, "ALWAYS", "Always", "Turn everything by an empty and a constraint"),
)
HOLDERS = (
    Choice(0, "KEYS", "Keys", "Key the location and rotation of the selection itself"),
    Choice(1, "HINGE", "Hinge", "Key one angle of a new empty, which is easy to retime"),
)
OUTLINED = (
    Choice(0, "RING", "Ring", "Show the copies that Ring would make"),
    Choice(1, "COPIES", "Make Copies", "Show the copies that Make Copies would make"),
)
