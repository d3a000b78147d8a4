import os
import time
from pathlib import Path

import pytest

from batch.orders import order_of
from rotate_about_point.batch.job.journal import Journal

DOOR = Path("door.blend")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, _in_an_empty_folder):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    DOOR.write_text("closed")
    return [os.path.realpath(DOOR)]


def journal(line="--angle 90"):
    return Journal.of(order_of(line))


def turn_door(files):
    journal().begin(files, resume=False)
    journal().replacing(DOOR)
    DOOR.write_text("open")


def test_a_file_is_done_once_it_has_been_replaced_until_a_new_job_begins(files):
    job = journal()
    job.begin(files, resume=False)
    assert not job.has_turned(DOOR)
    job.replacing(DOOR)
    assert not job.has_turned(DOOR)
    DOOR.write_text("open")
    assert job.has_turned(DOOR)
    journal().begin(files, resume=True)
    assert journal("--angle 90 --allow-partial").has_turned(DOOR)
    journal().begin(files, resume=False)
    assert not job.has_turned(DOOR)


def test_an_entry_is_on_the_disk_before_the_file_is_replaced(files, monkeypatch):
    journal().begin(files, resume=False)
    flushed = []
    monkeypatch.setattr(os, "fsync", flushed.append)
    journal().replacing(DOOR)
    assert len(flushed) == 1


def test_a_job_sees_what_another_with_the_same_options_does_meanwhile(files):
    job = journal()
    for _ in range(3):
        DOOR.write_text("closed")
        turn_door(files)
        assert job.has_turned(DOOR)
        journal().begin(files, resume=False)
        assert not job.has_turned(DOOR)


def test_a_line_that_a_kill_cut_short_costs_no_other(files):
    journal().begin(files, resume=False)
    (path,) = Path("state").rglob("*.jsonl")
    with path.open("a") as file:
        file.write('{"file": "/ha')
    assert not journal().has_turned(DOOR)
    turn_door(files)
    assert journal().has_turned(DOOR)


def test_other_options_are_refused_only_for_resuming_the_same_files(files):
    turn_door(files)
    with pytest.raises(ValueError, match="other options"):
        journal("--angle 1").begin(files, resume=True)
    journal("--angle 2").begin(["/elsewhere.blend"], resume=True)
    journal("--angle 3").begin(files, resume=False)
    journal("--angle 3").begin(files, resume=True)
    journal().finish(files)
    journal("--angle 1").begin(files, resume=True)


@pytest.mark.parametrize(("days", "kept"), [(89, True), (91, False)])
def test_a_job_is_remembered_for_ninety_days(files, days, kept):
    turn_door(files)
    (path,) = Path("state").rglob("*.jsonl")
    os.utime(path, (time.time() - days * 24 * 3600,) * 2)
    journal("--angle 1").begin([], resume=False)
    assert journal().has_turned(DOOR) == kept


@pytest.mark.parametrize(
    ("variable", "folder"), [("LOCALAPPDATA", "there"), ("HOME", "there/.local/state")]
)
def test_the_journal_is_kept_where_the_manual_says(variable, folder, monkeypatch):
    monkeypatch.delenv("XDG_STATE_HOME")
    monkeypatch.delenv("LOCALAPPDATA", raising=False)
    for name in (variable, "USERPROFILE"):
        monkeypatch.setenv(name, os.path.abspath("there"))
    journal().begin([], resume=False)
    assert len(os.listdir(f"{folder}/rotate-about-point")) == 1
