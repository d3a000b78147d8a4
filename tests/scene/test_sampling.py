"""Motion that is read from the curves is the motion that Blender plays."""

import bpy
import numpy as np
import pytest

from rotate_about_point.scene.animation.sampling import can_sample, sampled
from rotate_about_point.scene.data.evaluation import Evaluation
from rotate_about_point.scene.members.objects import ObjectMembers
from scenes import (
    MODES,
    add,
    assert_at,
    constrain,
    curves,
    drive,
    key,
    make_cyclic,
    play,
    push_down,
    share_action,
    snapshot,
    tilted,
    wander,
)

pytestmark = pytest.mark.usefixtures("scene")
FRAMES = np.array([-40, -3, -2, -1, 0, 0.25, *range(1, 25), 24.5, 90.0])
VARIANTS = {
    "plain": lambda obj: None,
    "cyclic": make_cyclic,
    "noise": lambda obj: curves(obj)["location", 0].modifiers.new("NOISE"),
    "muted": lambda obj: setattr(curves(obj)["location", 0], "mute", True),
    "samples": lambda obj: curves(obj)["location", 0].convert_to_samples(3, 15),
    "scale": lambda obj: key(obj, "scale", {1: (1, 2, -1), 9: (2, 1, -3)}),
    "delta": lambda obj: key(obj, "delta_location", {1: (0, 0, 0), 9: (2, 1, 3)}),
    "shared": lambda obj: share_action(tilted(), obj),
}


def members_of(objects):
    return ObjectMembers(objects, Evaluation(objects))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("variant", VARIANTS)
def test_it_matches_playback_and_leaves_no_trace(variant, mode):
    VARIANTS[variant](wander(tilted(mode=mode)))
    add("Still")
    bpy.data.actions[0].update_tag()  # Editing a curve does not.
    members = members_of(list(bpy.data.objects))
    before = snapshot()
    assert can_sample(members)
    worlds = members.worlds(sampled(members, FRAMES))
    assert snapshot() == before
    assert_at(worlds, play(members.items, FRAMES.tolist()))


@pytest.mark.parametrize(
    "complicate",
    [
        lambda obj: setattr(obj, "parent", add()),
        lambda obj: constrain(obj, "LIMIT_LOCATION"),
        lambda obj: drive(obj, "scale", 0, "frame"),
        lambda obj: setattr(obj.animation_data, "action_influence", 0.5),
        lambda obj: obj.keyframe_insert("rotation_mode"),
        push_down,
    ],
)
def test_anything_more_than_one_action_is_played(complicate):
    complicate(obj := wander(tilted()))
    assert not can_sample(members_of([obj]))
