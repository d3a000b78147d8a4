"""Only what was asked for changes: every property of every data-block is compared."""

import random
import re
from contextlib import contextmanager

import bpy
import pytest

import oracle
from busy import busy_scene
from commands import files, reopen, save
from inventory import QUIET, differences, inventory
from random_scenes import random_scene
from rotate_about_point import api
from scenes import TILTED, add, assert_at, drive, key, play, tilted, wander, world

pytestmark = [pytest.mark.usefixtures("scene"), QUIET]


def auto_keyed(objects, turn, **options):
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    return api.rotate(objects, turn, **options)


CALLS = {
    "rotate": api.rotate,
    "auto key": auto_keyed,
    "turn keys": lambda *given, **options: api.rotate(*given, keys="TURN", **options),
    "animate": lambda *given, **options: api.animate(*given, 3, 13, **options),
    "hinge": lambda *given, **options: api.animate(*given, 3, 13, hinge="ALWAYS", **options),
    "copy": lambda *given, **options: api.copy(*given, 2, **options),
}
each_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


def unasked(before, after, objects, report):
    """The differences that are not the objects' transforms, their keys, or something new."""
    own = "|".join(re.escape(obj.name) for obj in objects)
    new = "|".join(re.escape(name) for name in report) or "nothing"
    allowed = re.compile(
        rf"objects/({own})/(location|rotation_|matrix_parent_inverse|animation_data|constraints)"
        rf"|actions/({own}|{new})Action|actions/.*\.\d+/|.*/users$|.*objects/({new})(/|$)"
        r"|.*/collection_objects/|.*/objects/selected/"
    )
    return [path for path in differences(before, after) if not allowed.match(path)]


@each_call
def test_a_busy_scene_keeps_all_else(call, tmp_path):
    objects = busy_scene(tmp_path)
    before, folder = inventory(), files(tmp_path)
    names = [obj.name for obj in call(objects, TILTED).created]
    assert unasked(before, inventory(), objects, names) == []
    assert files(tmp_path) == folder


@each_call
def test_a_saved_scene_keeps_all_else(call, tmp_path):
    names = [obj.name for obj in busy_scene(tmp_path)]
    path = save(tmp_path / "busy.blend")
    objects = list(map(reopen(path).get, names))
    before = inventory()
    created = [obj.name for obj in call(objects, TILTED).created]
    objects = list(map(reopen(save(path)).get, names))
    assert unasked(before, inventory(), objects, created) == []


@each_call
@pytest.mark.parametrize("failure", [api.TurnError, OSError])
def test_a_failure_changes_nothing_at_all(call, failure, tmp_path, monkeypatch):
    objects = [*busy_scene(tmp_path), tilted("Collapsed", parent=add("Flat", scale=(0, 0, 0)))]
    if failure is OSError:
        monkeypatch.setattr(api.TurnError, "__new__", lambda *_: OSError())
    before, folder = inventory(), files(tmp_path)
    with pytest.raises(failure):
        call(objects, TILTED, strict=True)
    assert differences(before, inventory()) == []
    assert files(tmp_path) == folder


@each_call
@pytest.mark.parametrize("seed", range(4))
def test_random_scenes_keep_all_else(call, seed):
    _, asked, turn = random_scene(random.Random(seed), 8, True)
    bpy.context.scene.frame_end = 12
    before = inventory()
    try:
        names = [obj.name for obj in call(asked, turn, strict=bool(seed % 2)).created]
    except api.TurnError:
        assert differences(before, inventory()) == []
    else:
        assert unasked(before, inventory(), asked, names) == []


@pytest.mark.parametrize("call", ["turn keys", "animate"])
def test_a_pose_that_is_not_keyed_yet_turns_too(call, scene):
    obj = wander(add())
    scene.frame_set(13)
    obj.location = 7, 8, 9
    before = world(obj)
    CALLS[call]([obj], TILTED)
    assert_at(world(obj), oracle.target(TILTED, before), size=10)


def test_where_the_real_scene_has_to_play_a_note_says_so(scene, tmp_path):
    busy_scene(tmp_path)
    parent = add("Clock")
    target = drive(parent, "location", 0, "now / 10").variables.new()
    target.name, target.targets[0].id_type = "now", "SCENE"
    target.targets[0].id, target.targets[0].data_path = scene, "frame_current"
    child = tilted("Hand", parent=parent)
    before = inventory()
    report = api.rotate([child], TILTED, keys="TURN")
    assert unasked(before, inventory(), [child], []) == []
    assert [note.name for note in report.notes if "play" in note.message] == ["Clock"]
    at = play([child, parent], [7])[0]
    assert at[1][0, 3] == pytest.approx(0.7)


def test_bystanders_are_not_evaluated(scene):
    evaluated = []
    bpy.app.driver_namespace["count"] = lambda frame: evaluated.append(frame) or 0.0
    drive(add("Bystander"), "location", 0, "count(frame)")
    obj = wander(add())
    scene.frame_set(2)
    assert 2 in evaluated
    evaluated.clear()
    assert api.animate([obj], TILTED, 3, 13).problems == []
    assert set(evaluated) <= {2}


@contextmanager
def handling(handlers, function):
    handlers.append(function)
    try:
        yield
    finally:
        handlers.remove(function)


@pytest.mark.parametrize("event", ["frame_change_post", "depsgraph_update_post"])
@pytest.mark.parametrize("call", ["rotate", "animate"])
def test_a_handler_that_renames_and_adds_moves_no_bystander(event, call):
    objects = [add(f"M{index:02}", (index, 2, 0)) for index in range(30)]
    objects[1].lock_location, objects[2].parent = (True,) * 3, objects[1]
    key(objects[3], "scale", {1: (1, 1, 1), 9: (2, 2, 2)})
    bystander, label = add("Z", (9, 9, 9)), add("A")
    before = play(objects[4:], [13])[0]

    def meddle(*_):
        label.name = "Zz" if label.name == "A" else "A"
        bpy.data.objects.new("B", None)

    with handling(getattr(bpy.app.handlers, event), meddle):
        report = CALLS[call](objects, TILTED)
        assert meddle in getattr(bpy.app.handlers, event)
    assert (bystander.location[:], label.location[:]) == ((9, 9, 9), (2, 0, 0))
    assert_at(play(objects[4:], [13]), [oracle.target(TILTED, w) for w in before], size=40)
    told = any('"meddle"' in note.message for note in report.notes)
    assert told == (event == "frame_change_post" and call == "animate")


def test_an_object_that_lost_its_bone_parent():
    obj, parent = tilted(), add("Rig", data=bpy.data.armatures.new("Rig"))
    obj.parent, obj.parent_type = parent, "BONE"
    bpy.data.objects.remove(parent)
    assert api.rotate([obj, tilted("Child", parent=add("Parent"))], TILTED).problems == []
