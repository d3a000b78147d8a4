"""Makes any error in an operator one sentence for the artist, and cancels the operator."""

import traceback
from collections.abc import Callable, Iterable
from pathlib import Path

from bpy.types import Context, Event, Operator

from ..scene.report import TurnError
from .selection import Outcome

_PACKAGE = Path(__file__).parent.parent


def guard(classes: Iterable[type]) -> None:
    """Wrap the methods of the operators among them. Call it once, before they are registered."""
    wrappers = {"execute": _without_event, "invoke": _with_event, "modal": _with_event}
    for operator in classes:
        for name, wrap in wrappers.items():
            if issubclass(operator, Operator) and hasattr(operator, name):
                setattr(operator, name, wrap(getattr(operator, name)))


# Blender counts a method's parameters, so one wrapper with *args would be refused.
def _without_event(method: Callable[..., Outcome]) -> Callable[..., Outcome]:
    return lambda self, context: _run(method, self, context)


def _with_event(method: Callable[..., Outcome]) -> Callable[..., Outcome]:
    return lambda self, context, event: _run(method, self, context, event)


def _run(
    method: Callable[..., Outcome], operator: Operator, context: Context, *event: Event
) -> Outcome:
    try:
        return method(operator, context, *event)
    except Exception as error:
        if _is_refusal(error):
            operator.report({"ERROR"}, str(error))
        else:
            traceback.print_exc()
            operator.report({"ERROR"}, _apology(error))
    # Blender calls `cancel` only when it ends an operator itself.
    if cancel := getattr(operator, "cancel", None):
        try:
            cancel(context)
        except Exception:
            traceback.print_exc()
    return {"CANCELLED"}


def _is_refusal(error: Exception) -> bool:
    """Whether it was raised for the user to read. Bugs raise ValueError too, as through numpy."""
    origin = traceback.extract_tb(error.__traceback__)[-1]
    is_ours = Path(origin.filename).is_relative_to(_PACKAGE)
    on_purpose = is_ours and (origin.line or "").startswith("raise ")
    return on_purpose and isinstance(error, ValueError | TurnError)


def _apology(error: Exception) -> str:
    cause = traceback.format_exception_only(error)[0].splitlines()[0]
    return f"Rotate About Point stopped on an unexpected error ({cause}), see the system console"
