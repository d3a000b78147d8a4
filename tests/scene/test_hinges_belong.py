"""A hinge goes along with its object, whatever the artist does next."""

import bpy
import numpy as np
import pytest

import oracle
from commands import save
from drawn import assert_drawn, drawn, film
from rotate_about_point import Turn, api
from scenes import (
    TILTED,
    add,
    assert_at,
    collect,
    constrain,
    cube,
    curves,
    key,
    motion,
    notes,
    play,
    reasons,
    rig,
    rigid,
    select,
    snapshot,
    tilted,
    wander,
    world,
)

pytestmark = pytest.mark.usefixtures("scene")
FRAMES = (1, 6, 9.5, 13, 20)
OTHER = Turn((3, 1, 0), (0, 1, 1), -1.1, slide=0.3)


def swing(*items, **options):
    report = api.animate(items, TILTED, 3, 13, hinge="ALWAYS", **options)
    assert report.problems == []
    return report.created


def cabinet():
    body = tilted("Cabinet", data=cube(), scale=(1, 2, 0.5))
    swing(door := tilted("Door", data=cube(), parent=body))
    return body, door


def character():
    body = rig("Cabinet")
    swing(body.pose.bones["Middle"])
    return body, add("Door", data=cube(), parent=body, parent_type="BONE", parent_bone="Tip")


def aimed():
    """A camera and its subject on one turn: the constraint sees the subject through a space."""
    body = tilted("Cabinet")
    camera, subject = tilted("Door", parent=body), add("Subject", parent=body)
    constrain(camera, "TRACK_TO", subject, use_target_z=True)
    swing(camera, subject)
    return body, camera


def on_an_empty():
    body = tilted("Cabinet")
    swing(door := tilted("Door", parent=body), follow=add("Pin", parent=body))
    return body, door


each_build = pytest.mark.parametrize("build", [cabinet, character, aimed, on_an_empty])


@each_build
def test_it_goes_with_a_parent_that_is_moved_and_animated_later(build, tmp_path):
    body, _ = build()
    before, back = film(["Door"], FRAMES), np.linalg.inv(world(body))
    wander(body)
    moved = dict(zip(FRAMES, play([body], FRAMES)[:, 0] @ back, strict=True))
    assert_drawn(before, moved.get, tmp_path)


@each_build
@pytest.mark.parametrize("by", ["Blender", "Copies"])
def test_it_is_duplicated_with_the_hierarchy(build, by):
    body, _ = build()
    before = film(["Door"], FRAMES)
    if by == "Copies":
        assert api.copy([body], OTHER, 1, assembly=True).problems == []
    else:
        select(body, *body.children_recursive)
        bpy.ops.object.duplicate()
        api.rotate([bpy.data.objects["Cabinet.001"]], OTHER)
    assert_drawn(before, lambda _: np.eye(4))
    assert_drawn({("Door.001", f): shot for (_, f), shot in before.items()}, motion(OTHER))


@each_build
@pytest.mark.parametrize("how", ["instance", "override"])
def test_it_is_linked_into_another_file(build, how, tmp_path):
    collect("Asset")
    layer = bpy.context.view_layer
    layer.active_layer_collection = layer.layer_collection.children["Asset"]
    build()
    assert bpy.context.scene.collection.objects[:] == []
    before = film(["Door"], FRAMES)
    path = save(tmp_path / "asset.blend")
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(path), link=True) as (_, wanted):
        wanted.collections = ["Asset"]
    scene, layer = bpy.context.scene, bpy.context.view_layer
    if how == "override":
        (linked,) = wanted.collections
        scene.collection.children.link(linked)
        linked.override_hierarchy_create(scene, layer, do_fully_editable=True)
        if linked in scene.collection.children[:]:
            scene.collection.children.unlink(linked)
        assert api.rotate([scene.objects["Cabinet"]], OTHER).problems == []
        assert_drawn(before, motion(OTHER), tmp_path)
        (problem,) = api.remove_hinges([bpy.context.scene.objects["Door"]]).problems or [None]
        assert build is character or problem.reason == "LINKED"
        return
    shown = add("Shown", (0, 0, 0), instance_type="COLLECTION")
    shown.instance_collection = wanted.collections[0]
    scene.frame_set(6)
    gaps = np.linalg.norm(before["Door", 6][:, None] - drawn("Shown"), axis=-1)
    assert gaps.min(axis=1).max() < 1e-4


def lone_door():
    swing(door := tilted("Door", data=cube()))
    return door


def bone_alone():
    return character()[0].pose.bones["Middle"]


def door_with_two_hinges():
    door = lone_door()
    api.animate([door], OTHER.scaled(0.5), 8, 18, hinge="ALWAYS")
    return door


def spinning_ball():
    swing(ball := tilted("Door", data=cube()), follow="SELF")
    return ball


def cabinet_whose_hinge_stays_in_the_world():
    """The cabinet moves, and the pivot was not to ride with it."""
    body = tilted("Cabinet")
    key(body, "scale", {1: (1, 1, 1), 20: (2, 2, 2)})
    assert swing(tilted("Door", parent=body))[1].parent is None
    return body


@pytest.mark.parametrize(
    "build",
    [
        *(lone_door, bone_alone, door_with_two_hinges, spinning_ball),
        *(cabinet_whose_hinge_stays_in_the_world, lambda: on_an_empty()[1]),
    ],
)
@pytest.mark.parametrize("call", ["rotate", "turn keys", "animate", "hinge"])
def test_it_turns_with_its_object(build, call):
    item = build()
    before, frames = film(["Door"], (1, 6, 13, 20)), (5, 15) if call == "animate" else ()
    if frames:
        report = api.animate([item], OTHER, *frames)
    else:
        keys, hinge = "TURN" if call == "turn keys" else "KEEP", "ALWAYS" * (call == "hinge")
        report = api.rotate([item], OTHER, keys=keys, hinge=hinge or "NEVER")
    assert (report.problems, report.turned) == ([], [item])
    assert_drawn(before, motion(OTHER, *frames))
    if not frames and build is not cabinet_whose_hinge_stays_in_the_world:
        assert item.id_data.animation_data is None


def test_it_travels_with_an_object_that_keeps_its_orientation(scene):
    door = lone_door()
    scene.frame_set(8)
    before, origin = film(["Door"], FRAMES), world(door)[:, 3]
    assert api.rotate([door], OTHER, keep_orientation=True).problems == []
    travel = (oracle.matrix_of(OTHER) @ origin - origin)[:3]
    assert_drawn(before, lambda _: oracle.translation(travel))


def test_a_shared_hinge_is_split_when_only_one_of_its_objects_turns():
    swing(door := tilted("Door"), add("Other"))
    turned, staying = film(["Door"], FRAMES), film(["Other"], FRAMES)
    report = api.rotate([door], OTHER)
    assert "has its own" in notes(report)["Door"]
    assert report.created[0] == door.constraints[0].target
    assert_drawn(turned, motion(OTHER))
    assert_drawn(staying, lambda _: np.eye(4))


@pytest.mark.parametrize("strict", [False, True])
def test_it_stays_with_an_object_that_cannot_turn(strict):
    swing(door := tilted("Door"), add("Other"))
    door.lock_location = (True,) * 3
    before = snapshot()
    try:
        report = api.rotate([door], OTHER, strict=strict)
    except api.TurnError as error:
        report = error.report
    assert (reasons(report), snapshot()) == ({"Door": "LOCKED"}, before)


def test_a_door_stays_when_its_cabinet_turns_with_its_children_kept():
    body, _ = cabinet()
    before = film(["Door"], FRAMES)
    assert api.rotate([body], OTHER, keep_children=True).problems == []
    assert_drawn(before, lambda _: np.eye(4))


@pytest.mark.usefixtures("panel")
def test_individual_on_everything_turns_a_hinge_only_as_its_door(scene):
    door = lone_door()
    before, turn = film(["Door"], FRAMES), Turn(world(door)[:3, 3], "X", 0.5)
    select(*scene.objects)
    bpy.ops.object.rotate_about_point(pivot="INDIVIDUAL", axis="X", angle=0.5, strict=True)
    assert_drawn(before, motion(turn))


def test_each_copy_has_a_hinge_of_its_own_with_two_keys():
    door = lone_door()
    before = film(["Door"], FRAMES)
    first, second = api.copy([door], OTHER, 2).created[:2]
    assert (first.animation_data, second.animation_data) == (None, None)
    (curve,) = curves(first.constraints[0].target).values()
    assert len(curve.keyframe_points) == 2
    curve.keyframe_points[1].co.y = 0
    curve.id_data.update_tag()
    assert_at(play([first], [13]), play([first], [1]))
    assert_drawn(
        {(second.name, f): shot for (_, f), shot in before.items()}, motion(OTHER.scaled(2))
    )
    assert_drawn(before, lambda _: np.eye(4))


@pytest.mark.parametrize("family", ["none", "beside", "under"])
def test_a_pivot_that_is_animated_later_is_followed(family, tmp_path):
    system = tilted("System") if family == "beside" else None
    planet = add("Planet", parent=system)
    swing(tilted("Moon", parent=planet if family == "under" else system), follow=planet)
    before, back = film(["Moon"], FRAMES), np.linalg.inv(world(planet))
    moved = dict(zip(FRAMES, play([wander(planet)], FRAMES)[:, 0] @ back, strict=True))
    assert_drawn(before, moved.get, tmp_path)


def test_a_hinge_that_rotate_adds_stays_on_a_car_that_drives():
    car = wander(add("Car"))
    door = tilted("Door", parent=car)
    local = np.linalg.inv(world(car)) @ oracle.target(TILTED, world(door))
    assert api.rotate([door], TILTED, hinge="ALWAYS").problems == []
    assert_at(play([door], FRAMES), play([car], FRAMES) @ local)


def test_its_empties_join_no_rigid_body_world(scene):
    props = collect("Props", door := add(data=cube()))
    assert rigid(door, kinematic=True) in scene.rigidbody_world.collection.objects[:]
    assert [empty.users_collection for empty in swing(door)] == [(props,), (props,)]


@pytest.mark.parametrize("auto", [False, True])
def test_posing_a_keyed_door_leaves_its_other_frames_alone(auto, scene):
    swing(door := wander(add("Door"), frames=(1, 15)))
    before = film(["Door"], (1, 6, 13))
    for curve in curves(door).values():  # A later key would bend their automatic handles.
        for point in curve.keyframe_points:
            point.handle_left_type = point.handle_right_type = "FREE"
    scene.tool_settings.use_keyframe_insert_auto = auto
    scene.frame_set(21)
    expected = oracle.target(OTHER, world(door))
    assert reasons(api.rotate([door], OTHER)) == ({} if auto else {"Door": "ANIMATED"})
    assert_at(world(door), expected)
    assert_drawn(before, lambda _: np.eye(4))


@pytest.mark.parametrize("steers", [False, True])
def test_a_pivot_on_the_door_itself_gives_a_hinge_or_says_why_not(steers):
    car = wander(add("Car"))
    pin = add("Pin", parent=(door := tilted("Door", parent=car)))
    turn = Turn(play([pin], [3])[0, 0, :3, 3], "Z", 1)
    report = api.animate([door], turn, 3, 13, hinge="ALWAYS", follow=pin, follow_axis=steers)
    assert (report.problems, bool(report.created)) == ([], steers)
    assert ("No hinge could" in notes(report).get("Door", "")) != steers
