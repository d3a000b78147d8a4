"""Seeded calls of the API with every option, and where each should put things."""

from dataclasses import dataclass

import bpy
import numpy as np

import oracle
from random_scenes import vector
from rotate_about_point import Turn, api
from scenes import add, play, reasons, worlds

START, END = 3, 11
OFTEN, SELDOM = (False, True), (False, False, False, True)
_SHARED = {"keep_orientation": SELDOM, "assembly": SELDOM}
_IN_PLACE = _SHARED | {
    "keep_children": SELDOM,
    "ignore_locks": SELDOM,
    "hinge": ("NEVER", "NEVER", "NEEDED", "ALWAYS"),
}
# What each function's options may be. Tests give `strict` and `progress` themselves.
CHOICES = {
    "rotate": _IN_PLACE
    | {"keys": ("KEEP", "KEEP", "TURN", "WITH_PARENT"), "on_floor": [False], "apply": [False]},
    "copy": _SHARED | {"count": (1, 2), "linked": OFTEN},
    "animate": _IN_PLACE
    | {
        "start": (START,),
        "end": (END,),
        "easing": ("LINEAR", "SMOOTH", "EASE_IN", "EASE_OUT"),
        "follow": (None, None, "PARENT", "SELF"),
        "follow_axis": OFTEN,
    },
}


@dataclass
class Call:
    name: str
    items: list
    turns: list  # One for each item.
    options: dict

    def __call__(self, **more):
        turn = self.turns if len(set(self.turns)) > 1 else self.turns[0]
        return getattr(api, self.name)(self.items, turn, **self.options | more)

    @property
    def frames(self):
        """Those on which the promise holds."""
        now_only = self.options.get("keys") == "KEEP"
        return [bpy.context.scene.frame_current] if now_only else [-1, 1, 3, 4, 6, 9, 11, 13]

    @property
    def follow(self):
        is_with_parent = self.options.get("keys") == "WITH_PARENT"
        return "PARENT" if is_with_parent else self.options.get("follow")

    def share(self, frame):
        if self.name != "animate":
            return 1
        return oracle.progress(frame, START, END, self.options["easing"])

    def turn_of(self, item):
        return self.turns[self.items.index(item)]

    def above(self, item):
        """Its ancestors that are turned too, from the nearest upward."""
        parent = parent_of(item)
        return [] if parent is None else [parent] * (parent in self.items) + self.above(parent)

    def targets(self):
        """By item, where it should be on each frame. Call it before the turn."""
        before = watched(self.items, self.frames)
        motions = {item: self._motions(item) for item in self.items}
        targets = {item: motions[item] @ before[item] for item in self.items}
        for item in self.items if self.options["keep_orientation"] else ():
            targets[item][:, :3, :3] = before[item][:, :3, :3]
        return targets

    def _motions(self, item):
        turn, above = self.turn_of(item), self.above(item) if self.follow else []
        if above and self.turn_of(above[0]) == turn:
            return self._motions(above[0])
        of_axis = of_pivot = [np.eye(4)] * len(self.frames)
        if self.follow:
            stand_in = beside(item)
            of_axis = self._ride(stand_in)
            of_pivot = self._ride(item) if self.follow == "SELF" else of_axis
            bpy.data.objects.remove(stand_in)
        own = []
        for frame, for_pivot, for_axis in zip(self.frames, of_pivot, of_axis, strict=True):
            # The turn, seen from the parent and put on the pivot where that is now.
            shift = (for_pivot - for_axis) @ (*turn.pivot, 1)
            ride = oracle.translation(shift[:3]) @ for_axis
            own.append(ride @ oracle.matrix_of(turn, self.share(frame)) @ np.linalg.pinv(ride))
        return self._motions(above[0]) @ own if above else np.array(own)

    def _ride(self, item):
        given = START if self.name == "animate" else bpy.context.scene.frame_current
        first, *rest = play([item], [given, *self.frames])[:, 0]
        if abs(np.linalg.det(first)) < 1e-12:
            return [oracle.translation((world - first)[:3, 3]) for world in rest]
        return rest @ np.linalg.inv(first)

    def assert_exact(self, targets, report):
        """All is at its target or is named. What rides stays on a parent that is named."""
        after, named = watched(self.items, self.frames), reasons(report)
        for item in self.items:
            assert (item.name in named) != (item in report.turned)
            stays_behind = self.follow and any(other.name in named for other in self.above(item))
            if item in report.turned and not stays_behind:
                assert_near(after[item], targets[item], item.name)


def parent_of(item):
    if isinstance(item, bpy.types.PoseBone):
        return item.parent or item.id_data
    if item.parent:
        return item.parent.pose.bones[item.parent_bone] if item.parent_bone else item.parent
    held = [c.target for c in item.constraints if c.type == "CHILD_OF" and c.influence == 1]
    return held[0] if held else None


def beside(item):
    """A new empty that hangs from the same thing."""
    parent, empty = parent_of(item), add("Beside", (0, 0, 0))
    if isinstance(parent, bpy.types.PoseBone):
        empty.parent, empty.parent_type, empty.parent_bone = parent.id_data, "BONE", parent.name
    else:
        empty.parent = parent
    if getattr(item, "parent_type", "").startswith("VERTEX"):
        empty.parent_type, empty.parent_vertices = item.parent_type, item.parent_vertices
    return empty


def watched(items, frames):
    """By item, its world matrix on each frame. One frame is read without changing frames."""
    played = play(items, frames) if len(frames) > 1 else np.array([worlds(items)])
    return dict(zip(items, played.swapaxes(0, 1), strict=True))


def assert_near(actual, expected, name, tolerance=2e-5):
    size = 2 * max(np.abs(expected).max(), 15)
    errors = [oracle.error(*pair, size) for pair in zip(actual, expected, strict=True)]
    assert max(errors) <= tolerance, name


def random_call(dice, name, items, turn):
    options = {option: dice.choice(values) for option, values in CHOICES[name].items()}
    if name == "copy":
        items = list(dict.fromkeys(item.id_data for item in items))
    turn = Turn(turn.pivot, turn.axis, turn.angle, dice.choice([0, 0, 0, 1.5]))
    turns = [turn] * len(items)
    call = Call(name, items, turns, options)
    if call.follow:  # Which helper rides with which object is tested by itself.
        options["assembly"] = False
    is_simple = not (options["assembly"] or (call.follow and options["keep_orientation"]))
    if dice.random() < 0.25 and is_simple:
        call.turns = [Turn(vector(dice, 3), vector(dice, 1), dice.uniform(-3, 3)) for _ in items]
        options |= {"keep_children": False} if call.follow else {}
    return call
