"""What a worker reports for one file."""

import os
from pathlib import Path

import bpy
import pytest

from batch.orders import convert
from commands import doorway, files, save
from rotate_about_point.batch.blender import processing
from scenes import add, collect, cube, instance, select

pytestmark = pytest.mark.usefixtures("scene")


def test_a_missing_file_is_named():
    result = convert("gone.blend", "b.blend")
    assert result.error == f"No such file or directory: {os.path.abspath('gone.blend')}"


def test_an_error_that_nobody_foresaw_fails_that_file_with_a_sentence(monkeypatch):
    def fail(*_, **__):
        raise KeyError("door")

    monkeypatch.setattr(processing, "choose_objects", fail)
    assert convert(save("a.blend"), "b.blend").error == "Unexpected KeyError: 'door'"


def test_a_model_turns_as_a_whole_and_a_blend_by_its_selection():
    add("Box", data=cube())
    Path("a.obj").write_text("o Sail\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    select()
    assert "Nothing is selected" in convert(save("a.blend"), None, "--angle 90").error
    assert convert("a.obj", None, "--angle 90").turned == ["Sail"]


@pytest.mark.parametrize("output", ["b.blend", "b.stl"])
def test_a_file_with_a_problem_gets_its_picture_and_no_output(output):
    add("Bolt", data=cube(), lock_location=(True,) * 3)
    result = convert(save("a.blend"), output, picture="a.png")
    assert (result.status, result.turned, result.notes) == ("failed", [], [])
    assert set(files()) == {"a.blend", "a.png"}


def test_what_all_leaves_in_place_is_named():
    instance(collect("Props", add("Chair", data=cube())))
    bpy.context.view_layer.layer_collection.children["Props"].exclude = True
    (note,) = convert(save("a.blend"), None).notes
    assert note == "Left in place, since only their instances are seen: Chair"


def test_one_matrix_is_reported_only_if_all_objects_share_it():
    doorway()
    assert convert(save("a.blend"), None, "--all --pivot individual --angle 90").matrix is None


@pytest.mark.parametrize(
    ("line", "twice"),
    [
        ("--all", True),
        ("--objects Instance --objects *r", True),
        ("--objects Instance --collection Set", True),
        ("--objects Instance", False),
        ("--all --exclude Chair", False),
        ("--all --copies 1", False),
    ],
)
def test_an_instance_moves_twice_if_the_job_turns_its_source_in_the_library(line, twice):
    collect("Props", add("Chair", data=cube()))
    library = save("library.blend")
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(library), link=True) as (_, wanted):
        wanted.collections = ["Props"]
    inner = collect("Inner", instance(wanted.collections[0], "Nested"), in_scene=False)
    collect("Set", instance(inner), add("Door"))
    result = convert(save("a.blend"), None, f"{line} --angle 90", libraries=[library.resolve()])
    assert [problem["name"] for problem in result.problems] == ["Instance"] * twice
