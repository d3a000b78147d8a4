import errno
import os
import sys
from pathlib import Path

import pytest

from rotate_about_point.batch.job import saving

OUTPUT, TEMPORARY = Path("a.blend"), Path(".a.partial")
posix = pytest.mark.skipif(sys.platform == "win32", reason="uses locks and process numbers")


def write(contents):
    for name, text in contents.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def contents():
    return {path.as_posix(): path.read_text() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(params=["with hard links", "without hard links"])
def any_disk(request, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "This disk has no hard links")

    if request.param == "without hard links":
        monkeypatch.setattr(os, "link", refuse)


def test_a_file_takes_the_place_of_another_only_if_it_may(any_disk):
    for text, replace in (("first", False), ("second", True)):
        write({TEMPORARY: text})
        saving.publish(TEMPORARY, OUTPUT, replace=replace)
        saving.discard(TEMPORARY)
        assert contents() == {"a.blend": text}
    write({TEMPORARY: "third"})
    with pytest.raises(FileExistsError):
        saving.publish(TEMPORARY, OUTPUT, replace=False)
    assert OUTPUT.read_text() == "second"


@posix
def test_a_file_is_on_the_disk_before_it_gets_its_name_and_the_old_permissions(monkeypatch):
    write({TEMPORARY: "new", OUTPUT: "old"})
    OUTPUT.chmod(0o604)
    flushed = []
    monkeypatch.setattr(os, "fsync", lambda _: flushed.append(OUTPUT.read_text()))
    saving.publish(TEMPORARY, OUTPUT, replace=True)
    assert (flushed, OUTPUT.stat().st_mode & 0o777) == (["old"], 0o604)


def test_a_backup_takes_the_first_free_name(any_disk):
    write({OUTPUT: "now", "a.blend1": "older"})
    assert saving.back_up(OUTPUT) == Path("a.blend2")
    assert contents() == {"a.blend": "now", "a.blend1": "older", "a.blend2": "now"}


def test_a_backup_that_cannot_be_finished_leaves_nothing(monkeypatch):
    def fail(*_):
        raise OSError(errno.EIO, "The disk has gone")

    write({OUTPUT: "now"})
    monkeypatch.setattr(os, "link", fail)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="gone"):
        saving.back_up(OUTPUT)
    assert contents() == {"a.blend": "now"}


def test_the_backup_of_a_job_that_was_killed_is_used_again():
    write({OUTPUT: "now"})
    assert saving.back_up(OUTPUT) == saving.back_up(OUTPUT) == Path("a.blend1")


@posix
def test_only_what_a_dead_job_left_for_these_outputs_is_swept():
    def left(output, process):
        name = saving.temporary_path(Path(output)).name.replace(f"-{os.getpid()}.", f"-{process}.")
        names = name, f"{name}@", f"{name}.sides/a.bin", f"blendcache_{name[:-6]}/1.bphys"
        write(dict.fromkeys(names, ""))
        return set(names)

    left("a.blend", 999_999_999)
    left("a.blend", "x")
    kept = left("a.blend", os.getpid()) | left("b.blend", 999_999_999)
    saving.sweep([OUTPUT, Path("missing/a.blend")])
    assert set(contents()) == kept


@posix
def test_another_job_cannot_lock_a_file_meanwhile():
    import fcntl

    write({OUTPUT: ""})
    with OUTPUT.open() as file:
        with saving.locked(OUTPUT), pytest.raises(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def publish_sides(sides, replace):
    write({f"{TEMPORARY}.sides/{name}": text for name, text in sides.items()})
    try:
        saving.publish_sides(TEMPORARY, Path("door.blend"), replace=replace)
    finally:
        saving.discard(TEMPORARY)


@pytest.mark.parametrize(
    ("name", "replace", "advice"),
    [("door.bin", False, "Use --overwrite"), ("wood.png", True, "Use another folder")],
)
def test_one_side_file_in_the_way_keeps_all_out(name, replace, advice):
    write({name: "theirs"})
    with pytest.raises(OSError, match=advice):
        publish_sides({"a.txt": "ours", name: "ours"}, replace)
    assert contents() == {name: "theirs"}


def test_a_texture_that_is_there_already_is_shared():
    write({"wood.png": "same"})
    publish_sides({"wood.png": "same", "maps/deep/oak.png": "new"}, replace=False)
    assert contents() == {"wood.png": "same", "maps/deep/oak.png": "new"}


@pytest.mark.parametrize(
    ("frames", "replace", "left"), [("12", True, "12"), ("12", False, "123"), ("", True, "23")]
)
def test_a_new_cache_takes_the_place_of_all_frames_of_the_old(frames, replace, left):
    write({f"blendcache_door/{frame}.bphys": "" for frame in "23"})
    publish_sides({f"blendcache_door/{frame}.bphys": "" for frame in frames}, replace)
    assert sorted(os.listdir("blendcache_door")) == [f"{frame}.bphys" for frame in left]


def test_a_file_with_a_very_short_name_has_a_cache_too():
    assert saving.cache_of(Path("in/a")) == Path("in/blendcache_a")
