"""Each piece of advice in a message, when followed, makes the problem go."""

import math

import bpy
import pytest

from rotate_about_point import api
from rotate_about_point.scene import faults
from scenes import (
    TILTED,
    add,
    constrain,
    cube,
    curves,
    drive,
    key,
    make_cyclic,
    rig,
    rigid,
    select,
    tilted,
    wander,
)

pytestmark = pytest.mark.usefixtures("scene")


def setting(owner, **values):
    return lambda: [setattr(owner, name, value) for name, value in values.items()]


def locked():
    obj = tilted(lock_location=(True,) * 3)
    return [obj], {}, {"Unlock it": setting(obj, lock_location=(False,) * 3)}


def driven():
    drive(obj := tilted(), "location", 0, "1")
    return [obj], {}, {"Remove the driver": lambda: obj.driver_remove("location")}


def reacting():
    obj, other = tilted(), tilted("Other")
    source = drive(obj, "scale", 0, "x").variables.new()
    source.name, source.targets[0].id, source.targets[0].data_path = "x", other, "location.x"
    return [obj, other], {}, {"Mute it": setting(obj.animation_data.drivers[0], mute=True)}


def aiming():
    constraint = constrain(obj := tilted(), "TRACK_TO", target := add("Subject"))
    words = 'still aims it at "Subject". If it should tilt with the turn, disable'
    return [obj, target], {}, {words: setting(constraint, mute=True)}


def limited():
    constraint = constrain(obj := tilted(), "COPY_LOCATION", add("Target"))
    return [obj], {}, {"Disable the constraint": setting(constraint, mute=True)}


def keyed():
    auto = setting(bpy.context.scene.tool_settings, use_keyframe_insert_auto=True)
    return [wander(add())], {}, {"switch on Auto Keying": auto}


def keyed_bone():
    bone = rig().pose.bones["Root"]
    key(bone, "location", {1: (0, 0, 0), 9: (1, 0, 0)})
    return [bone], {}, {}


def noisy():
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    obj = wander(add())
    noise = curves(obj)["location", 0].modifiers.new("NOISE")
    bpy.context.scene.frame_set(5)
    return [obj], {}, {"Mute the modifier": setting(noise, mute=True)}


def cycling():
    obj = make_cyclic(wander(add()))

    def bake():
        select(obj)
        bpy.ops.nla.bake(frame_start=1, frame_end=20, bake_types={"OBJECT"})

    return [obj], {"start": 3, "end": 9}, {"Bake its action": bake}


def shearing():
    parent = add("Parent", scale=(1, 3, 1))
    even = setting(parent, scale=(1, 1, 1))
    return [tilted(parent=parent)], {"start": 3, "end": 9}, {"Apply the parent's scale": even}


def collapsed():
    parent = add("Parent", scale=(0, 0, 0))
    return [tilted(parent=parent)], {}, {"Give the parent a size": setting(parent, scale=(1, 1, 1))}


def broken():
    obj = add(location=(math.nan, 0, 0))
    return [obj], {}, {"Check it": setting(obj, location=(1, 0, 0))}


def connected():
    root, middle, _ = rig(connected=True).pose.bones
    bones = [middle]
    return bones, {}, {"turn the parent too": lambda: bones.append(root)}


def resting():
    obj = rig()
    obj.data.pose_position = "REST"
    return [obj.pose.bones[0]], {}, {"Pose Position": setting(obj.data, pose_position="POSE")}


def falling():
    obj = rigid(add(data=cube()), enabled=False)
    for frame in (1, 2, 3):
        bpy.context.scene.frame_set(frame)
    return [obj], {}, {"first frame": lambda: bpy.context.scene.frame_set(1)}


def falling_while_keyed():
    obj = rigid(add(data=cube()))
    return [obj], {"start": 3, "end": 9}, {"Tick Animated": setting(obj.rigid_body, kinematic=True)}


SCENES = [
    *(locked, driven, reacting, aiming, limited, keyed, keyed_bone, noisy, cycling, shearing),
    *(collapsed, broken, connected, resting, falling, falling_while_keyed),
]


@pytest.mark.parametrize("build", SCENES)
def test_following_the_advice_solves_the_problem(build):
    def attempt(**more):
        call = api.animate if "start" in options else api.rotate
        return call(items, TILTED, strict=True, **options, **more)

    items, options, by_hand = build()
    with pytest.raises(api.TurnError) as caught:
        attempt()
    message = caught.value.report.problems[0].message
    advised = [remedy for remedy in faults.REMEDIES if remedy.words in message]
    assert advised or by_hand
    for advice in (*advised, *by_hand):
        bpy.ops.wm.read_homefile(use_empty=True)
        items, options, by_hand = build()
        if advice in by_hand:
            assert advice in message
            by_hand[advice]()
        assert attempt(**({} if advice in by_hand else {advice.setting: advice.value})).turned
