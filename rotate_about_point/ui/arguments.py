"""Completes an operator's arguments: from the panel if it got none, or else by implied modes."""

from bpy.types import Context, OperatorProperties

from ..jobs import Operation
from .properties import NAMES, assign, panel_settings

# For each mode argument: the value that other arguments imply.
_IMPLIED = {
    "pivot": {"pivot_object": "OBJECT", "pivot_point": "POINT"},
    "rotation": {
        **dict.fromkeys(("axis", "axis_vector", "angle"), "AXIS_ANGLE"),
        **dict.fromkeys(("euler", "euler_order"), "EULER"),
        "quaternion": "QUATERNION",
        **dict.fromkeys(("align_from", "align_to"), "ALIGN"),
    },
    "axis": {"axis_vector": "CUSTOM"},
}


def complete(arguments: OperatorProperties, context: Context, operation: Operation) -> None:
    """Set the modes on the operator itself, so that Adjust Last Operation shows and keeps them."""
    known = arguments.bl_rna.properties
    given = {name for name in NAMES if name in known and arguments.is_property_set(name)}
    if not given:
        assign(arguments, panel_settings(context, operation))
        return
    for mode, implied in _IMPLIED.items():
        if mode in given:
            continue
        wanted = {value: name for name, value in implied.items() if name in given}
        if len(wanted) > 1:
            raise ValueError(
                f"{' and '.join(wanted.values())} imply different values of {mode}: "
                f"give only one of them, or say which {mode} is meant"
            )
        setattr(arguments, mode, next(iter(wanted), getattr(arguments, mode)))
