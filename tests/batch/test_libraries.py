"""A job that turns a library, and a file that shows it."""

import bpy
import pytest

from batch.orders import convert
from commands import save
from scenes import add, collect, cube, instance, modify, showing

pytestmark = pytest.mark.usefixtures("scene")
TURN = "--pivot 1,0,0 --angle 90"


def shot_showing(library, show):
    collect("Chair", add("Seat", data=cube()))
    save(library)
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(library), link=True) as (_, wanted):
        wanted.collections = ["Chair"]
    show(wanted.collections[0])
    return save(library.with_name("shot.blend"))


SHOWN = {
    "instance": instance,
    "nested": lambda chair: instance(collect("Set", instance(chair, "Inner"), in_scene=False)),
    "nodes": lambda chair: showing(
        modify(add("Instance", data=cube()), "BEVEL"), chair, "ORIGINAL"
    ),
}


@pytest.mark.parametrize("way", SHOWN)
def test_what_would_turn_twice_is_refused_with_the_librarys_name(way, tmp_path):
    library = tmp_path.resolve() / "props.blend"
    shot = shot_showing(library, SHOWN[way])
    result = convert(shot, None, f"--all {TURN}", libraries=[library])
    assert (result.status, 'the library "props.blend"' in result.error) == ("failed", True)
    assert convert(shot, None, f"--all {TURN}").status == "ok"
    assert convert(shot, None, f"--objects Instance {TURN}", libraries=[library]).status == "ok"
