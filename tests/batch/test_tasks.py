import os
import sys
from pathlib import Path

import pytest

from batch.orders import options_of
from rotate_about_point.batch.asking import tasks


@pytest.fixture(autouse=True)
def _inputs(_in_an_empty_folder):
    for name in ("in/a.blend", "in/sub/b.usda", "in/.12ab34.dir/c.blend", "other/a.blend"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).touch()


def planned(line):
    return tasks.plan(options_of(f"{line} --angle 1"))


@pytest.mark.parametrize(
    ("line", "outputs"),
    [
        ("in --include usd --output-dir out", {"out/a.blend": "blend", "out/sub/b.usda": "usd"}),
        ("in --include usd --output-dir o --format obj", {"o/a.obj": "obj", "o/sub/b.obj": "obj"}),
        ("in/sub/b.usda --output-dir out", {"out/b.usda": "usd"}),
        ("in/a.blend --output b.GLB", {"b.GLB": "glb"}),
        ("in/a.blend --output b.usdz --format usd", {"b.usdz": "usd"}),
        ("in/a.blend --output b.bak", {"b.bak": "blend"}),
        ("in/a.blend1 --in-place", {"in/a.blend1": "blend"}),
        ("in in/../in/a.blend --in-place", {"in/a.blend": "blend"}),
    ],
)
def test_each_input_gets_its_output_and_format(line, outputs):
    assert {task.output.as_posix(): task.format for task in planned(line)} == outputs


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("in/a.blend other/a.blend --output b.blend", "Use --output-dir"),
        ("in/a.blend --output other", "Use --output-dir"),
        ("in/sub/b.usda --output b.bak", "needs to end in .usd"),
        ("in --output-dir other/a.blend", "is a file"),
        ("in --dry-run --pictures other/a.blend", "is a file"),
    ],
)
def test_a_destination_of_the_wrong_kind_is_refused(line, cause):
    with pytest.raises(ValueError, match=cause):
        planned(line)


def test_namesakes_get_pictures_of_their_own():
    pictures = [task.picture for task in planned("in other --dry-run --pictures other")]
    assert pictures == [Path("other/a.blend.png"), Path("other/a.blend.1.png")]


def test_hard_links_are_files_of_their_own():
    os.link("in/a.blend", "in/twin.blend")
    assert len(planned("in --in-place")) == 2


@pytest.mark.parametrize("pattern", ["shot [1]/*.blend", "shot [[]1]/*.blend", "sh?t */[c].blend"])
def test_a_wildcard_works_in_a_folder_with_brackets(pattern):
    Path("shot [1]").mkdir()
    Path("shot [1]/c.blend").touch()
    assert [task.input for task in planned(f"'{pattern}' --dry-run")] == [Path("shot [1]/c.blend")]


def test_a_linked_folder_is_not_searched():
    if sys.platform == "win32":
        import _winapi

        try:
            _winapi.CreateJunction(os.path.abspath("other"), "in/link")
        except OSError:
            pytest.skip("This disk has no junctions")
    else:
        Path("in/link").symlink_to("../other")
    assert [task.input for task in planned("in --dry-run")] == [Path("in/a.blend")]


def test_a_name_with_brackets_is_no_pattern_if_the_file_is_there():
    Path("in/[a].blend").touch()
    assert [task.input.name for task in planned("in/[a].blend --dry-run")] == ["[a].blend"]
