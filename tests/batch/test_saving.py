import errno
import os
import time
from pathlib import Path

import pytest

from rotate_about_point.batch.job import saving

OUTPUT, TEMPORARY = Path("a.blend"), Path(".a.partial")


def write(contents):
    for name, text in contents.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def back_up(original):
    with saving.backed_up(original) as backup:
        return backup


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


def test_a_file_is_on_the_disk_before_it_gets_its_name_and_the_old_permissions(monkeypatch):
    write({TEMPORARY: "new", OUTPUT: "old"})
    OUTPUT.chmod(0o604)
    mode = OUTPUT.stat().st_mode
    flushed = []
    monkeypatch.setattr(os, "fsync", lambda _: flushed.append(OUTPUT.read_text()))
    saving.publish(TEMPORARY, OUTPUT, replace=True)
    assert (flushed, OUTPUT.stat().st_mode) == (["old"], mode)


def test_a_backup_takes_the_first_free_name(any_disk):
    write({OUTPUT: "now", "a.blend1": "older"})
    assert back_up(OUTPUT) == Path("a.blend2")
    assert contents() == {"a.blend": "now", "a.blend1": "older", "a.blend2": "now"}


def test_a_backup_that_cannot_be_finished_leaves_nothing(monkeypatch):
    def fail(*_):
        raise OSError(errno.EIO, "The disk has gone")

    write({OUTPUT: "now"})
    monkeypatch.setattr(os, "link", fail)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="gone"):
        back_up(OUTPUT)
    assert contents() == {"a.blend": "now"}


def test_the_backup_of_a_job_that_was_killed_is_used_again():
    write({OUTPUT: "now"})
    assert back_up(OUTPUT) == back_up(OUTPUT) == Path("a.blend1")


def test_only_what_a_dead_job_left_is_swept():
    def left(stem):
        names = f"{stem}.partial", f"{stem}.partial@", f"{stem}.dir/a.bin", f"blendcache_{stem}.p/1"
        write(dict.fromkeys(names, ""))
        return set(names)

    left(".0dead0")
    old, recent = (f".rotate-0123456789ab-{number}.01234567.partial" for number in (7, 8))
    write(dict.fromkeys((".0dead0.turning", old, recent, ".mine.partial"), ""))
    os.utime(old, (time.time() - 7200,) * 2)
    with saving.reserved(OUTPUT, needs_lock=True) as temporary:
        kept = left(temporary.stem) | {recent, ".mine.partial", f"{temporary.stem}.turning"}
        saving.sweep([OUTPUT, Path("missing/a.blend")])
        assert {path.as_posix() for path in Path().rglob("*") if path.is_file()} == kept
    assert set(contents()) == {recent, ".mine.partial"}


def test_a_path_of_240_characters_stays_within_the_limits_of_windows():
    output = Path("f" * 234, "a.obj")
    temporary = saving.temporary_path(output)
    assert len(str(saving.sides_of(temporary))) < 248
    for path in (f"{temporary}@", saving.sides_of(temporary) / output.name):
        assert len(str(path)) < 260


def publish_sides(sides, replace):
    write({saving.sides_of(TEMPORARY) / name: text for name, text in sides.items()})
    write({TEMPORARY: ""})
    try:
        saving.publish(TEMPORARY, Path("door.blend"), replace=replace)
        Path("door.blend").unlink()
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
