"""Each piece of advice in a message, when followed, makes the problem go."""

import math

import bpy
import pytest

from rotate_about_point import api
from scenes import (
    TILTED,
    add,
    constrain,
    cube,
    curves,
    drive,
    key,
    make_cyclic,
    modify,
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


def locked_and_aiming():
    constrain(obj := tilted(lock_location=(True,) * 3), "TRACK_TO", add("Subject"))
    return [obj], {}, {}


def locked_and_keyed():
    return [wander(add(lock_location=(True,) * 3))], {}, {}


def aiming_under_a_parent_and_locked():
    obj = tilted(parent=add("Crane"), lock_location=(True,) * 3)
    constrain(obj, "TRACK_TO", add("Subject"))
    return [obj, obj.parent], {}, {}


def keyed_under_noise():
    curves(obj := wander(add()))["location", 0].modifiers.new("NOISE")
    return [obj], {}, {}


def falling_and_locked():
    (obj,), *_ = falling()
    obj.lock_location = (True,) * 3
    return [obj], {}, {}


def locked_and_shearing():
    (obj,), options, _ = shearing()
    obj.lock_location = (True,) * 3
    return [obj], options, {}


def sheared_bone():
    root, middle, _ = rig().pose.bones
    root.scale = 1, 3, 1
    return [middle], {}, {"Even out that scale": setting(root, scale=(1, 1, 1))}


UNLOCK, KEYS, HINGE = {"ignore_locks": True}, {"keys": "TURN"}, {"hinge": "NEEDED"}
REMEDIES = {
    **dict.fromkeys((collapsed, broken, connected, resting, falling_while_keyed), {}),  # noqa: RUF024
    **dict.fromkeys((keyed, keyed_bone, falling), KEYS),
    **dict.fromkeys((locked_and_keyed, falling_and_locked), UNLOCK | KEYS),
    **dict.fromkeys((locked_and_aiming, aiming_under_a_parent_and_locked), UNLOCK | HINGE),
    locked_and_shearing: UNLOCK | HINGE,
    locked: UNLOCK,
}
ENDINGS = {
    "": ".",
    "ignore_locks": ", or use Ignore Locks.",
    "keys": ", or set Keys to Turn.",
    "hinge": ", or set Hinge to Needed.",
    "ignore_locks keys": ", or use Ignore Locks and set Keys to Turn.",
    "ignore_locks hinge": ", or use Ignore Locks and set Hinge to Needed.",
}
SCENES = [
    *(locked_and_aiming, locked_and_keyed, aiming_under_a_parent_and_locked, keyed_under_noise),
    *(falling_and_locked, locked_and_shearing, sheared_bone),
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
    problem = caught.value.report.problems[0]
    assert problem.remedy == REMEDIES.get(build, {"hinge": "NEEDED"})
    assert problem.message.endswith(ENDINGS[" ".join(problem.remedy)])
    if problem.remedy:
        assert attempt(**problem.remedy).turned
    for advice in by_hand:
        bpy.ops.wm.read_homefile(use_empty=True)
        items, options, by_hand = build()
        assert advice in problem.message
        by_hand[advice]()
        assert attempt().turned


def test_copies_advise_no_hinge_since_they_take_none():
    constrain(camera := tilted(), "TRACK_TO", add("Subject"))
    (problem,) = api.copy([camera], TILTED, 1).problems
    assert (problem.reason, problem.remedy) == ("CONSTRAINED", {})
    assert problem.message.endswith("disable the constraint.")


def test_a_hinge_is_not_advised_for_a_bone_that_ik_places():
    _, middle, tip = rig().pose.bones
    constrain(tip, "IK", add("Target"))
    (problem,) = api.rotate([middle], TILTED, strict=False).problems
    assert (problem.reason, problem.remedy) == ("CONSTRAINED", {})
    (problem,) = api.rotate([middle], TILTED, hinge="NEEDED").problems
    assert ("A hinge did not help" in problem.message, problem.remedy) == (True, {})


def test_a_name_that_sounds_like_advice_changes_nothing():
    parent = rigid(add("set Hinge to Needed", data=cube()))
    report = api.animate([parent, tilted(parent=parent)], TILTED, 1, 5, hinge="NEEDED")
    assert ([problem.remedy for problem in report.problems], report.created) == ([{}, {}], [])


def test_problems_can_be_kept_in_a_set():
    obj = tilted(lock_location=(True,) * 3)
    (first,), (second,) = (api.rotate([obj], TILTED).problems for _ in range(2))
    assert len({first, second, api.Problem(first.name, first.reason, first.message)}) == 1


@pytest.mark.parametrize("assembly", [False, True])
def test_a_helper_that_stays_advises_assembly_unless_that_is_on(assembly):
    plane = add("Plane", lock_location=(True,) * 3)
    obj = modify(tilted(data=cube()), "MIRROR", mirror_object=plane)
    (note,) = api.rotate([obj], TILTED, assembly=assembly).notes
    assert note.remedy == ({} if assembly else {"assembly": True})
    assert note.message.endswith("To take all, use Assembly.") != assembly
