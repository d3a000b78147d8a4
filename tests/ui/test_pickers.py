import bpy  # isort: skip  # The bpy module has to be loaded before bmesh can be found.
import bmesh
import pytest

from rotate_about_point.ui import problems
from scenes import add, assert_at, collect, cube, linked_object, select, tilted, world

pytestmark = pytest.mark.usefixtures("panel")
ops = bpy.ops.rotate_about_point
PICKERS = "add_pivot", "pick_axis", "pick_align", "find_pivot"


def turned(obj):
    """Where the panel's turn takes an object."""
    select(obj)
    bpy.ops.object.rotate_about_point()
    return world(obj)


def test_flip_turns_the_other_way():
    ops.flip()
    assert turned(add())[:3, 3].tolist() == [0, -2, 0]


def test_a_new_pivot_empty_stands_at_the_cursor(scene, panel):
    select(door := add())
    scene.cursor.location = 1, 0, 0
    ops.add_pivot()
    assert bpy.context.selected_objects == [door]
    assert (panel.pivot_object.type, panel.pivot_object.users_scene) == ("EMPTY", (scene,))
    scene.cursor.location = 9, 9, 9
    assert turned(door)[:3, 3].tolist() == [1, 1, 0]


@pytest.mark.parametrize("places", [[(1, 0, 0), (1, 0, 4)], [(0, 0, 5), (1, 1, 5), (2, 0, 5)]])
def test_objects_give_an_axis(places):
    select(*(add(location=place) for place in places))
    ops.pick_axis()
    assert turned(add())[:3, 3] == pytest.approx((1, 1, 0))


def test_an_edge_gives_a_hinge():
    select(box := add(data=cube(), scale=(2, 2, 2)))
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    mesh = bmesh.from_edit_mesh(box.data)
    for vertex in list(mesh.verts)[:2]:
        vertex.select_set(True)
    ops.pick_axis()
    bpy.ops.object.mode_set(mode="OBJECT")
    assert turned(box)[:3, 3] == pytest.approx((0, 0, 0), abs=1e-6)


def test_align_takes_one_direction_onto_the_other(scene):
    scene.cursor.location = 1, 1, 1
    select(add("Goal", (1, 4, 5)), part := add("Part", (11, 1, 1)))
    ops.pick_align()
    assert turned(part)[:3, 3] == pytest.approx((1, 7, 9), abs=1e-5)


@pytest.mark.parametrize("rotation", [(1, 2, 3), (0.3, -0.8, 1.9)], ids=["screw", "slide"])
def test_find_pivot_takes_one_object_onto_the_other(rotation):
    select(goal := add("Goal", (4, 5, 6), rotation), part := tilted())
    ops.find_pivot()
    assert_at(turned(part), world(goal))


@pytest.mark.parametrize(
    ("picker", "objects", "cause"),
    [
        ("pick_axis", [{}], "Select two or three"),
        ("pick_axis", [{"location": (n, n, 0)} for n in range(3)], "line"),
        ("pick_align", [{}, {"location": (0, 0, 0)}], "at the pivot"),
        ("find_pivot", [{}, {"scale": (1, 2, 1)}], "same scale"),
        ("find_pivot", [{}], "Select two objects"),
    ],
)
def test_a_pick_that_cannot_work_says_why(panel, picker, objects, cause):
    select(*(add(**settings) for settings in objects))
    with pytest.raises(RuntimeError, match=cause):
        getattr(ops, picker)()
    assert (panel.pivot, panel.rotation) == ("CURSOR", "AXIS_ANGLE")


def test_the_last_problems_are_listed_and_can_be_selected():
    select(free := add(), locked := add("Locked", lock_location=(True,) * 3))
    bpy.ops.object.rotate_about_point()
    assert [(p.name, p.reason) for p in problems.listed(bpy.context)] == [("Locked", "LOCKED")]
    ops.select_problems()
    assert bpy.context.selected_objects == [locked]
    turned(free)
    with pytest.raises(RuntimeError, match="had no problems"):
        ops.select_problems()


def test_a_linked_objects_problem_stays_listed_beside_a_local_namesake(tmp_path):
    select(linked_object(tmp_path))
    bpy.ops.object.rotate_about_point()
    assert [p.reason for p in problems.unsolved(bpy.context)] == ["LINKED"]
    add("Linked")
    bpy.ops.object.rotate_about_point()
    assert [p.name for p in problems.unsolved(bpy.context)] == ["Linked [library.blend]"]


def test_a_picked_axis_is_named_only_if_it_is_one_of_the_worlds(panel):
    for place, axis in (((2, 3, 0), "Y"), ((5, 4, 0), "CUSTOM")):
        select(add(), add(location=place))
        ops.pick_axis()
        assert panel.axis == axis
    assert panel.axis_vector[:] == pytest.approx((0.6, 0.8, 0))


def test_align_needs_a_pivot_that_is_not_the_selection(panel):
    select(add(), add(location=(0, 3, 0)))
    panel.pivot = "MEDIAN"
    with pytest.raises(RuntimeError, match="Set the pivot to the 3D cursor"):
        ops.pick_align()


def test_pickers_are_grey_where_they_cannot_work():
    def usable():
        return {name for name in PICKERS if getattr(ops, name).poll()}

    select(add(data=cube()), add(data=cube()))
    assert usable() == set(PICKERS)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    assert usable() == set()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.objects.active = add()
    assert usable() == {"add_pivot", "pick_axis"}


def test_a_new_pivot_empty_joins_the_active_collection(panel):
    props, layer = collect("Props"), bpy.context.view_layer
    layer.active_layer_collection = layer.layer_collection.children["Props"]
    ops.add_pivot()
    assert panel.pivot_object.users_collection == (props,)


def test_only_a_listed_option_can_be_reset(panel):
    panel.angle = 1
    assert ops.reset_option(option="angle") == {"CANCELLED"}
    assert panel.angle == 1
