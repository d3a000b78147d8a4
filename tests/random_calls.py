"""Seeded calls of the API with every option, and where each should put things."""

from dataclasses import dataclass

import bpy

import oracle
from random_scenes import vector
from rotate_about_point import Turn, api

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
    "rotate": _IN_PLACE | {"keys": ("KEEP", "TURN")},
    "copy": _SHARED | {"count": (1, 2), "linked": OFTEN},
    "animate": _IN_PLACE
    | {
        "start": (START,),
        "end": (END,),
        "easing": ("LINEAR", "SMOOTH", "EASE_IN", "EASE_OUT"),
        "follow": (None,),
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

    def target(self, item, world, frame, times=1):
        """Where something that stood at `world` should be, if it takes the turn of `item`."""
        if self.name == "animate":
            times *= oracle.progress(frame, START, END, self.options["easing"])
        turn = self.turns[self.items.index(item)]
        return oracle.target(turn, world, times, self.options["keep_orientation"])


def random_call(dice, name, items, turn):
    options = {option: dice.choice(values) for option, values in CHOICES[name].items()}
    if name == "copy":
        items = list(dict.fromkeys(item.id_data for item in items))
    turn = Turn(turn.pivot, turn.axis, turn.angle, dice.choice([0, 0, 0, 1.5]))
    turns = [turn] * len(items)
    if dice.random() < 0.2 and not options["assembly"]:
        turns = [Turn(vector(dice, 3), vector(dice, 1), dice.uniform(-3, 3)) for _ in items]
    return Call(name, items, turns, options)
