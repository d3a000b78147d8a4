"""The report of the last turn: kept on the window manager, so neither saved nor undone."""

from collections.abc import Sequence
from itertools import groupby, islice
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, cast

import bpy
from bpy.app.handlers import persistent
from bpy.props import CollectionProperty, StringProperty
from bpy.types import Context, Operator, UILayout

from ..scene import remedies
from ..scene.data.access import Item, label, locks_of, owner_of, present
from ..scene.data.actions import drivers
from ..scene.data.versions import select_bone
from ..scene.report import Note, Problem, Report, first_few, summary
from . import layouts, watching
from .properties import panel_of
from .selection import Outcome, allows

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems
    from bpy.types import bpy_prop_collection_idprop

_STORE = "rotate_about_point_problems"
_SHOWN = 6
_ICONS: "dict[str, IconItems]" = {
    "LOCKED": "LOCKED",
    "LINKED": "LINKED",
    "DRIVEN": "DRIVER",
    "DEGENERATE": "ERROR",
    "CONSTRAINED": "CONSTRAINT",
    "ANIMATED": "KEYFRAME",
    "NOT_APPLIED": "OBJECT_DATA",
}
_WATCHED = 200  # So many problems leave the list once their cause is changed.

# The last report without its objects, which an undo would leave dangling.
_last = SimpleNamespace(report=Report(), adjustable=False)


class ListedProblem(bpy.types.PropertyGroup):
    """A `Problem`, and the mode in which its name means something."""

    reason: StringProperty()
    message: StringProperty()
    mode: StringProperty()
    causes: StringProperty()


class ROTATE_ABOUT_POINT_OT_select_problems(bpy.types.Operator):
    """Select what did not end where it should in the last turn"""

    bl_idname = "rotate_about_point.select_problems"
    bl_label = "Select Problems"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not listed(context):
            return allows(cls, "The last turn had no problems")
        usable = context.mode == listed(context)[0].mode and context.mode in ("OBJECT", "POSE")
        return allows(cls, None if usable else "Works in Object or Pose Mode, after a turn in it")

    def execute(self, context: Context) -> Outcome:
        names = set(listed(context).keys())
        if context.mode == "POSE":
            for bone in context.visible_pose_bones:
                select_bone(bone, bone.name in names)
            present(context.active_object).update_tag()
            return {"FINISHED"}
        found = [obj for obj in context.selectable_objects if label(obj) in names]
        if not found:
            self.report({"ERROR"}, "Those objects are hidden, or no longer in this view layer")
            return {"CANCELLED"}
        for obj in context.selected_objects:
            obj.select_set(False)
        for obj in found:
            obj.select_set(True)
        present(context.view_layer).objects.active = found[0]
        return {"FINISHED"}


class ROTATE_ABOUT_POINT_OT_remedy(bpy.types.Operator):
    """Switch this option on, and make the last turn again with it"""

    bl_idname = "rotate_about_point.remedy"
    bl_label = "Use Option"
    bl_options = {"INTERNAL"}

    option: StringProperty(description="Name the options to set, as in: ignore_locks keys=TURN")

    def execute(self, context: Context) -> Outcome:
        try:
            remedy = remedies.parsed(self.option)
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        last: Any = context.active_operator
        is_ours = _last.adjustable and last and last.bl_idname.endswith("_about_point")
        takes_it = is_ours and all(hasattr(last.properties, name) for name in remedy)
        redo: Any = bpy.ops.ed.undo_redo
        is_redone = takes_it and redo.poll()
        if is_redone:
            for name, value in remedy.items():
                setattr(last.properties, name, value)
            redo()
        for name, value in remedy.items():
            setattr(panel_of(context), name, value)
        if is_redone:
            watching.note_made()
        return {"FINISHED"}


def listed(context: Context) -> "bpy_prop_collection_idprop[ListedProblem]":
    """The stored problems."""
    return cast(
        "bpy_prop_collection_idprop[ListedProblem]", getattr(context.window_manager, _STORE)
    )


def remember(context: Context, report: Report, asked: Sequence[Item], *, adjustable: bool) -> None:
    """Replace the stored report. It is `adjustable` if its operator has become the last one."""
    _last.report, _last.adjustable = Report([], [], report.problems, report.notes), adjustable
    store, mode = listed(context), context.mode
    store.clear()
    # Blender finds a name by walking through all objects.
    missed = set(asked).difference(report.turned) if report.problems else ()
    known = {label(item): item for item in missed if not owner_of(item).library}
    for index, problem in enumerate(report.problems):
        item = store.add()
        item.name, item.reason, item.message = problem.name, problem.reason, problem.message
        item.mode = mode
        item.causes = _causes(context, item, known.get(problem.name)) if index < _WATCHED else ""
    if context.screen:  # A turn that changes nothing makes nothing redraw by itself.
        for area in context.screen.areas:
            area.tag_redraw()


def last_report() -> Report:
    """Its problems and notes."""
    return cast(Report, _last.report)


def unsolved(context: Context) -> list[ListedProblem]:
    """The first of the problems whose causes are as they were."""
    kept = (item for item in listed(context) if item.causes in ("", _causes(context, item)))
    return list(islice(kept, _SHOWN + 1))


def tell(operator: Operator, report: Report) -> None:
    """Put a report in the status bar."""
    for message, names in _notes_by_message(report).items():
        operator.report({"INFO"}, f"{first_few(names)}: {message}")
    if report.problems:
        operator.report({"WARNING"}, summary(report.problems))


def draw(layout: UILayout, context: Context) -> None:
    """The first few problems and then the notes, with each message said once."""
    found = unsolved(context)
    shown = sorted(found[:_SHOWN], key=lambda item: item.message)
    for message, items in groupby(shown, key=lambda item: item.message):
        column = layout.box().column(align=True)
        for item in items:
            text = f"{item.name}: {item.reason.replace('_', ' ').title()}"
            column.label(text=text, icon=_ICONS[item.reason], translate=False)
        _draw_advice(column, context, message)
    if len(found) > _SHOWN:
        layout.label(text=f"and {len(listed(context)) - _SHOWN:,} more")
    if found:
        layout.operator(ROTATE_ABOUT_POINT_OT_select_problems.bl_idname, icon="RESTRICT_SELECT_OFF")
    for message, names in islice(_notes_by_message(last_report()).items(), _SHOWN):
        column = layout.box().column(align=True)
        column.label(text=first_few(names), icon="INFO", translate=False)
        _draw_advice(column, context, message)


def _draw_advice(layout: UILayout, context: Context, message: str) -> None:
    layouts.draw_text(layout, context, message)
    report = last_report()
    findings: list[Problem | Note] = [*report.problems, *report.notes]
    offered = (finding.remedy for finding in findings if finding.message == message)
    if remedy := next(offered, None):
        layout.separator(factor=0.5)
        words = remedies.in_words(remedy)
        button = layout.operator(
            ROTATE_ABOUT_POINT_OT_remedy.bl_idname, text=words[0].upper() + words[1:]
        )
        present(button).option = remedies.as_text(remedy)


def _notes_by_message(report: Report) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for note in report.notes:
        found.setdefault(note.message, []).append(note.name)
    return found


def _causes(context: Context, problem: ListedProblem, item: Item | None = None) -> str:
    """The settings that can cause a problem, as text to compare."""
    if problem.mode == "POSE":
        pose = context.active_object.pose if context.active_object else None
        item = pose.bones.get(problem.name) if pose else None
    elif item is None:
        item = bpy.data.objects.get(problem.name)
    if item is None or problem.mode.startswith("EDIT"):
        return "none"
    locks = locks_of(item), item.lock_rotation_w
    constraints = [(constraint.name, constraint.mute) for constraint in item.constraints]
    owner = owner_of(item)
    return repr((locks, constraints, len(drivers(owner)), bool(owner.library), item.parent))


@persistent  # type: ignore[untyped-decorator]
def _forget(*_: object) -> None:
    _last.report, _last.adjustable = Report(), False


def register() -> None:
    """Give the window manager its list."""
    setattr(bpy.types.WindowManager, _STORE, CollectionProperty(type=ListedProblem))
    bpy.app.handlers.load_post.append(_forget)


def unregister() -> None:
    """Remove the list and what is in it."""
    for window_manager in bpy.data.window_managers:
        window_manager.property_unset(_STORE)
    delattr(bpy.types.WindowManager, _STORE)
    bpy.app.handlers.load_post.remove(_forget)
    _forget()


CLASSES = (ListedProblem, ROTATE_ABOUT_POINT_OT_select_problems, ROTATE_ABOUT_POINT_OT_remedy)
