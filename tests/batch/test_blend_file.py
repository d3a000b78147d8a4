import gzip
import os
import shutil
import sys
from pathlib import Path

import bpy
import pytest

from batch.orders import convert
from commands import door_in, doorway, files, reopen, save
from rotate_about_point.batch.blender.blend_bytes import is_complete, read_header
from rotate_about_point.batch.blender.blend_file import disk_hint, write_blend
from rotate_about_point.batch.blender.blender_output import messages_of
from scenes import add, cube, linked_object


@pytest.mark.parametrize(
    ("content", "header"),
    [
        (b"BLENDER-v402REND", (False, (4, 2))),
        (b"BLENDER17-01v0502REND", (False, (5, 2))),
        (gzip.compress(b"BLENDER_V279REND", mtime=0), (True, (2, 79))),
        (b"\x1f\x8bdamaged", (True, None)),
    ],
)
def test_the_header_gives_compression_and_version(content, header):
    Path("a.blend").write_bytes(content)
    assert read_header(Path("a.blend")) == header


@pytest.mark.parametrize("compress", [False, True])
def test_a_file_that_is_cut_short_is_not_complete(compress):
    doorway()
    whole = (path := save("a.blend", compress)).read_bytes()
    assert (read_header(path), is_complete(path)) == ((compress, bpy.app.version[:2]), True)
    damaged = [whole[:-40], whole[:4]]
    if compress:
        damaged += [whole[:99] + whole[100:], whole[:4] + whole[-9:], whole[:-1] + b"?"]
    for content in damaged:
        path.write_bytes(content)
        assert not is_complete(path)


def test_a_full_disk_is_told_from_other_trouble():
    free = shutil.disk_usage(".").free
    assert disk_hint(Path(), 0) == ""
    assert disk_hint(Path(), 10 * free).startswith("The disk is full")


def test_a_failed_save_gives_blenders_reason_and_no_older_file():
    doorway()
    path = save("a.blend")
    Path("a.blend@").mkdir()
    with pytest.raises(ValueError, match="Cannot open file"):
        write_blend(path, copy=True, compress=False, size=1)
    assert not path.exists()


def test_only_the_operators_own_warnings_are_heard_each_once(capfd, monkeypatch):
    def operator():
        print("Warning: Old\nInfo: Saved\nWarning: Old\nError: Bad ")
        raise RuntimeError("Error: Traceback\nValueError: Worse\nLocation: a.py:1\n")

    with open(1, "w", closefd=False) as buffered:
        monkeypatch.setattr(sys, "stdout", buffered)
        print("Warning: Before")
        heard = messages_of(operator)
        print("After")
    assert heard == (["Old", "Bad", "ValueError: Worse"], "ValueError: Worse")
    assert capfd.readouterr().out.splitlines() == ["Warning: Before", "After"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_long_job_does_not_run_out_of_file_handles():
    before = os.listdir("/proc/self/fd")
    assert messages_of(list) == ([], None)
    assert os.listdir("/proc/self/fd") == before


def test_a_missing_library_is_one_note_and_its_links_are_kept(tmp_path):
    doorway()
    linked_object(tmp_path).library.filepath = "//gone.blend"
    save("a.blend")
    result = convert("a.blend", "b.blend", "--objects Door --angle 90")
    assert result.notes == ["The library //gone.blend is missing; its links are kept"]
    assert reopen("b.blend")["Linked"].is_missing


def test_unused_data_and_compression_are_kept():
    doorway()
    bpy.data.materials.new("Unused").use_extra_user = True
    save("a.blend", compress=True)
    assert convert("a.blend", "out/b.blend").notes == []
    assert door_in("out/b.blend") == (1, 1, 0)
    assert "Unused" in bpy.data.materials
    assert Path("out/b.blend").read_bytes()[:4] == Path("a.blend").read_bytes()[:4]


def test_a_cache_folder_is_copied_under_the_name_of_the_output():
    doorway()
    save("a.blend")
    Path("blendcache_a").mkdir()
    Path("blendcache_a/1.bphys").write_text("baked")
    before = files()
    convert("a.blend", "out/b.blend")
    assert set(files("out")) == {"out/b.blend", "out/blendcache_b/1.bphys"}
    assert before.items() < files().items()


def test_a_file_of_a_newer_blender_is_not_even_opened():
    doorway()
    Path("a.blend").write_bytes(b"BLENDER17-01v9901" + bytes(99))
    assert "saved by Blender 99.1" in convert("a.blend", "b.blend").error


def test_a_file_that_cannot_be_opened_is_not_taken_for_the_one_before():
    doorway()
    whole = save("a.blend").read_bytes()
    Path("cut.blend").write_bytes(whole[: len(whole) // 2])
    result = convert("cut.blend", "b.blend")
    assert (result.status, "read" in result.error) == ("failed", True)


def test_data_lost_on_opening_needs_allow_partial():
    doorway()
    add("Face", data=cube()).shape_key_add().id_data.name = "Gone"
    raw = bytearray(save("a.blend").read_bytes())
    # Both ends of the link between the mesh and its shape keys are cut.
    for code, name, holder in ((b"ME", b"MECube", b"KEGone"), (b"KE", b"KEGone", b"MECube")):
        block = raw.rindex(code + b"\0\0", 0, raw.index(name))
        pointer = raw.index(bytes(raw[block + 8 : block + 16]), raw.index(holder))
        raw[pointer : pointer + 8] = bytes(8)
    Path("a.blend").write_bytes(raw)
    assert "without --allow-partial" in convert("a.blend", "b.blend").error
    result = convert("a.blend", "b.blend", "--all --angle 90 --allow-partial")
    assert (result.status, "will be deleted" in result.notes[0]) == ("partial", True)
