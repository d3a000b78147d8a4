"""Completes an operator's arguments: from the panel if it got none, or else by implied modes."""

from bpy.types import Context, OperatorProperties

from ..options import OPTIONS, Operation
from .properties import assign, panel_settings


def given_to(arguments: OperatorProperties) -> list[str]:
    """The names of those that are set."""
    known = arguments.bl_rna.properties
    return [name for name in OPTIONS if name in known and arguments.is_property_set(name)]


def complete(arguments: OperatorProperties, context: Context, operation: Operation) -> None:
    """Set the modes on the operator itself, so that Adjust Last Operation shows and keeps them."""
    given = given_to(arguments)
    if not given:
        assign(arguments, panel_settings(context, operation))
        return
    implied: dict[str, dict[str, str]] = {}  # For each mode: its values, and what implies them.
    for name in given:
        for mode, value in OPTIONS[name].implies.items():
            if mode not in given:
                implied.setdefault(mode, {})[value] = name
    for mode, wanted in implied.items():
        if len(wanted) > 1:
            raise ValueError(
                f"{' and '.join(wanted.values())} imply different values of {mode}: "
                f"give only one of them, or say which {mode} is meant"
            )
        setattr(arguments, mode, next(iter(wanted)))
