"""The three operators that turn the selection."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import ClassVar, cast

import bpy
from bpy.types import Context, Object, WindowManager

from .. import jobs
from ..maths.arrays import Floats
from ..options import OPTIONS, Operation, Settings
from ..scene import pivots
from ..scene.data.access import present
from ..scene.data.evaluation import Progress
from ..scene.picture.assembly import assembly_of
from ..scene.report import Note, Problem, Report, TurnError
from . import arguments, hand_turn, layouts, problems, properties, watching
from .properties import PanelSettings
from .selection import Outcome, allows, obstacle, selection_of

_MOMENT = 0.1  # Seconds.


class _TurnOperator(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}

    operation: ClassVar[Operation]
    _cursor: Floats
    _rows: set[str]  # The options in Adjust Last Operation. One that was shown stays.

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.__annotations__ = properties.of_operator(cls.operation)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return allows(
            cls,
            obstacle(
                context, objects_only=cls.operation == "COPY", items_only=cls.operation == "ANIMATE"
            ),
        )

    def execute(self, context: Context) -> Outcome:
        if not (self.options.is_repeat and hasattr(self, "_cursor")):
            # Undo leaves the cursor alone, so adjusting the operation needs it as it was.
            self._cursor = pivots.cursor_matrix(present(context.scene))
            self._by_hand = hand_turn.being_confirmed
            self._is_from_panel = not arguments.given_to(self.properties)
            self._rows = set()
        selection = selection_of(context)
        if not selection.items:
            raise ValueError("Select the objects to turn")
        arguments.complete(self.properties, context, self.operation)
        settings = properties.settings_of(self.properties)
        last_copy = _start_of_last_copy(selection, settings) if self.operation == "COPY" else 0
        try:
            report = self._run(context, settings, selection)
        except TurnError as error:
            problems.remember(context, error.report, selection.items, adjustable=False)
            raise
        if self.operation == "COPY":
            _select_copies(context, selection, report.created[last_copy:])
        problems.remember(context, report, selection.items, adjustable=True)
        problems.tell(self, report)
        watching.note_made()
        self._rows |= _options_that_matter(settings, selection, report)
        return {"FINISHED"}

    def draw(self, context: Context) -> None:
        props = cast(PanelSettings, self.properties)
        rows: set[str] = getattr(self, "_rows", set())
        layouts.draw_operator(present(self.layout), props, context, self.operation, rows)

    def _run(self, context: Context, settings: Settings, selection: jobs.Selection) -> Report:
        with ExitStack() as stack:
            if self.operation == "ANIMATE" and self._is_from_panel:
                last = stack.enter_context(hand_turn.taken_back(context, selection))
                if last and not self.options.is_repeat:
                    for name, value in properties.turn_values(last).items():
                        setattr(self.properties, name, value)
                    settings = properties.settings_of(self.properties)
            turns = jobs.read_turns(settings, selection, self._cursor, self.operation)
            if self._by_hand and settings.pivot != "INDIVIDUAL":
                stack.enter_context(
                    hand_turn.remembered(context, settings, selection, turns[0], self._by_hand)
                )
            progress = stack.enter_context(progress_on_cursor(present(context.window_manager)))
            return jobs.run(self.operation, settings, selection, turns, progress)


class OBJECT_OT_rotate_about_point(_TurnOperator):
    """Rotate the selection about a pivot, and report anything that cannot follow exactly"""

    bl_idname = "object.rotate_about_point"
    bl_label = "Rotate About Point"
    operation = "ROTATE"


class OBJECT_OT_copy_about_point(_TurnOperator):
    """Place copies of the selected objects around a pivot"""

    bl_idname = "object.copy_about_point"
    bl_label = "Copy About Point"
    operation = "COPY"


class OBJECT_OT_animate_about_point(_TurnOperator):
    """Keyframe the selected objects or bones along a true arc about a pivot"""

    bl_idname = "object.animate_about_point"
    bl_label = "Animate About Point"
    operation = "ANIMATE"


@contextmanager
def progress_on_cursor(window_manager: WindowManager) -> Iterator[Progress]:
    """Show progress on the mouse cursor, unless the work is over in a moment."""
    started = False
    patient_until = time.monotonic() + _MOMENT

    def show(fraction: float) -> None:
        nonlocal started
        if not started and fraction < 1 and time.monotonic() > patient_until:
            window_manager.progress_begin(0, 1)
            started = True
        if started:
            window_manager.progress_update(fraction)

    try:
        yield show
    finally:
        if started:
            window_manager.progress_end()


def _options_that_matter(settings: Settings, selection: jobs.Selection, report: Report) -> set[str]:
    """Those that had a part in a turn, and those that would have helped it."""
    names = {name for name, option in OPTIONS.items() if getattr(settings, name) != option.default}
    if not jobs.is_for_blenders_rotate(settings, selection):
        names.discard("use_tool_settings")
    findings: list[Problem | Note] = [*report.problems, *report.notes]
    return names.union(*(finding.remedy for finding in findings))


def _start_of_last_copy(selection: jobs.Selection, settings: Settings) -> int:
    """Its place in `report.created`. Ask before copying, since copies can join an assembly."""
    copied = set(selection.objects)
    if settings.assembly:
        copied.update(assembly_of(selection.objects, for_copies=True))
    return len(copied) * (settings.count - 1)


def _select_copies(context: Context, selection: jobs.Selection, twins: list[Object]) -> None:
    """Leave only the copies selected, as Duplicate does. `twins` is in the selection's order."""
    originals = selection.objects
    if not twins:
        return
    for obj in originals:
        if obj.select_get():
            obj.select_set(False)
    if selection.active in originals:
        twin = twins[originals.index(selection.active)]
        if twin.select_get():
            present(context.view_layer).objects.active = twin


CLASSES = (OBJECT_OT_rotate_about_point, OBJECT_OT_copy_about_point, OBJECT_OT_animate_about_point)
