import bpy
import pytest

from batch.orders import order_of
from rotate_about_point.batch.blender.choosing import choose_objects, named
from scenes import add, collect, instance, linked_object, select

pytestmark = pytest.mark.usefixtures("scene")


def chosen(line, is_model=False):
    order, context = order_of(f"--angle 1 {line}"), bpy.context
    objects = choose_objects(
        order, context.scene, context.view_layer, all_by_default=is_model, notes=[]
    )
    return sorted(obj.name_full for obj in objects)


@pytest.mark.parametrize(
    ("line", "is_model", "names"),
    [
        ("", False, ["Door"]),
        ("", True, ["Café", "Door", "Door [2]", "Knob", "Rack"]),
        ("--objects Knob", True, ["Knob"]),
        ("--collection Set", False, ["Café"]),
        ("--collection Set --objects Caf*", True, ["Café"]),
        ("--objects Cafe\u0301", False, ["Café"]),
        ("--assembly", False, ["Door", "Knob"]),
        ("--all --exclude 'Door [2]' --exclude K* --exclude Cafe\u0301", False, ["Door", "Rack"]),
    ],
)
def test_flags_choose_each_object_once(line, is_model, names):
    add("Door [2]")
    collect("Set", add("Café"))
    instance(collect("Props", add("Cup")), "Rack")
    bpy.context.view_layer.layer_collection.children["Props"].exclude = True
    select(add("Knob", parent=add("Door")).parent)
    assert chosen(line, is_model) == names


def test_a_linked_object_is_told_from_its_namesake(tmp_path):
    linked_object(tmp_path, "Door")
    add("Door")
    assert chosen("--objects 'Door [library.blend]'") == ["Door [library.blend]"]
    assert chosen("--all --exclude 'Door [library.blend]'") == ["Door"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "Nothing is selected"),
        ("--collection Empty", "no object in Empty"),
        ("--collection Emp*", 'No collection matches "Emp.". Nearest: "Empty"'),
        ("--all --exclude *", "leaves no object"),
    ],
)
def test_choosing_nothing_is_an_error(line, cause):
    add("Door")
    collect("Empty")
    with pytest.raises(ValueError, match=cause):
        chosen(line)


def test_an_accent_matches_however_it_is_written():
    collection = collect("Caf\u00e9")
    assert named("collection", "Cafe\u0301", bpy.data.collections) == [collection]


def test_an_empty_scene_is_named_and_has_no_names_to_offer():
    with pytest.raises(ValueError, match="no object in Scene"):
        chosen("--all")
    with pytest.raises(ValueError, match=r'matches "Door"$'):
        named("object", "Door", [])
