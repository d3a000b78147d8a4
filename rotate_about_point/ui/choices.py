"""The items of the settings' menus. Files store them by number: never change or reuse one."""

from ..maths.rotations import EULER_ORDERS

PIVOTS = (
    ("CURSOR", "3D Cursor", "Rotate about the 3D cursor", "PIVOT_CURSOR", 0),
    ("OBJECT", "Object", "Rotate about an empty or any other object", "EMPTY_AXIS", 1),
    ("POINT", "Point", "Rotate about fixed world coordinates", "DOT", 2),
    ("ACTIVE", "Active", "Rotate about the active object, bone or element", "PIVOT_ACTIVE", 3),
    ("MEDIAN", "Median", "Rotate about the average of the selection", "PIVOT_MEDIAN", 4),
    (
        "BOUNDS",
        "Bounds",
        "Rotate about the center of the box around the selection",
        "PIVOT_BOUNDBOX",
        5,
    ),
    ("INDIVIDUAL", "Individual", "Rotate each about its own origin", "PIVOT_INDIVIDUAL", 6),
    ("CENTER", "Center", "Rotate about the center of the box around the geometry", "CUBE", 7),
    ("GROUND", "Ground", "Rotate about the middle of the bottom of that box", "AXIS_TOP", 8),
)
ORIENTATIONS = (
    ("GLOBAL", "Global", "Use the world's axes", "ORIENTATION_GLOBAL", 0),
    ("PIVOT", "Pivot", "Use the cursor's or pivot object's own axes", "ORIENTATION_LOCAL", 1),
)
ROTATIONS = (
    ("AXIS_ANGLE", "Axis Angle", "Rotate by an angle about an axis", 0),
    ("EULER", "Euler", "Rotate by three angles, one after another", 1),
    ("QUATERNION", "Quaternion", "Rotate by a quaternion", 2),
    ("ALIGN", "Align", "Take the shortest turn from one direction to another", 3),
)
AXES = (
    ("X", "X", "Rotate about the X axis", 0),
    ("Y", "Y", "Rotate about the Y axis", 1),
    ("Z", "Z", "Rotate about the Z axis", 2),
    ("CUSTOM", "Custom", "Rotate about any direction", 3),
)
ORDERS = tuple(
    (order, order, f"Rotate about {', then '.join(order)}", number)
    for number, order in enumerate(EULER_ORDERS)
)
KEYS = (
    ("KEEP", "Keep", "Leave existing keyframes alone, and follow Auto Keying", 0),
    ("TURN", "Turn", "Turn the whole animation, on every frame", 1),
)
EASINGS = (
    ("LINEAR", "Linear", "Turn at a steady speed", "IPO_LINEAR", 0),
    ("SMOOTH", "Smooth", "Start and stop gently", "IPO_EASE_IN_OUT", 1),
    ("EASE_IN", "Ease In", "Start gently, and stop at full speed", "IPO_EASE_IN", 2),
    ("EASE_OUT", "Ease Out", "Start at full speed, and stop gently", "IPO_EASE_OUT", 3),
)
HINGES = (
    ("NEVER", "Never", "Change only channels and keys", 0),
    ("NEEDED", "Needed", "Turn by an empty and a constraint what channels cannot hold", 1),
    ("ALWAYS", "Always", "Turn everything by an empty and a constraint", 2),
)
HOLDERS = (
    ("KEYS", "Keys", "Key the location and rotation of the selection itself", 0),
    ("HINGE", "Hinge", "Key one angle of a new empty, which is easy to retime", 1),
)
