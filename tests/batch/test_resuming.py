"""--resume turns each file exactly once, or says why it cannot know."""

import hashlib
import json
import os
import shutil
import time
from pathlib import Path

import pytest

from batch.scripted import make

RESUME = "--in-place --resume"
FAILS = {"status": "failed", "error": "Locked"}


def turns(folder="in"):
    return [path.read_text().count("turned") for path in sorted(Path(folder).rglob("*.blend"))]


def journals():
    return list(Path(os.environ["XDG_STATE_HOME"]).rglob("*.jsonl"))


def remove_backups():
    for path in Path().rglob("*.blend1"):
        path.unlink()


@pytest.fixture
def stopped(run):
    """A job has turned two of four files. Its two folders have the same names and bytes."""
    for name in ("one/a", "two/a"):
        make(name)
    for name in ("one/b", "two/b"):
        make(name, result=FAILS)
    run("in --in-place")
    make("one/b")
    make("two/b")
    assert turns() == [1, 0, 1, 0]


def test_a_job_is_finished_once_and_a_new_job_turns_again(run, stopped):
    assert run(f"in {RESUME}")[2][-1] == "2 ok, 2 skipped."
    assert run(f"in {RESUME}")[2][-1] == "4 skipped."
    run("in --in-place")
    assert turns() == [2] * 4


@pytest.mark.parametrize(
    "advice",
    ["--ignore-locks", "--hinge needed --assembly", "--keys keep", "--allow-partial", "--all"],
)
def test_the_flags_that_an_error_advises_may_be_added(run, stopped, advice):
    assert run(f"in/one {RESUME} {advice}")[0] == run(f"in {RESUME}")[0] == 0
    assert run(f"in {RESUME} {advice}")[2][-1] == "4 skipped."
    assert turns() == [1] * 4


def test_a_failed_file_that_was_turned_by_itself_is_done(run, stopped):
    run("in/one/b.blend --in-place --ignore-locks")
    assert (run(f"in {RESUME}")[0], turns()) == (0, [1] * 4)


@pytest.mark.parametrize("other", ["--slide 1", "--pivot 1,2,3", "--copies 2", "--exclude Door"])
def test_another_turn_is_refused(run, stopped, other):
    status, _, said = run(f"in {RESUME} {other}")
    assert (status, "had other options" in said[-1], turns()) == (2, True, [1, 0, 1, 0])


@pytest.mark.parametrize("change", [remove_backups, lambda: None])
@pytest.mark.parametrize("move", [os.rename, shutil.copytree])
def test_a_folder_is_known_after_it_has_moved(run, stopped, move, change):
    change()
    move("in", "moved")
    assert (run(f"moved {RESUME}")[0], turns("moved")) == (0, [1] * 4)
    if move is os.rename:
        os.rename("moved", "in")
    assert (run(f"in {RESUME}")[0], turns()) == (0, [1] * 4)


def test_a_moved_file_that_was_saved_since_its_turn_is_done(run, stopped):
    os.rename("in", "moved")
    for path in Path("moved").rglob("a.blend"):
        path.write_text(f"{path.read_text()}saved\n")
    assert (run(f"moved {RESUME}")[0], turns("moved")) == (0, [1] * 4)


def test_a_renamed_file_is_known_and_a_new_one_is_turned(run, stopped):
    os.rename("in/one/a.blend", "in/one/c.blend")
    make("two/c")
    assert (run(f"in {RESUME}")[0], turns()) == (0, [1] * 5)


def test_a_file_that_may_be_a_finished_one_is_left_alone(run, stopped):
    Path("in/one/c.blend").write_text(f"{Path('in/one/a.blend').read_text()}saved\n")
    os.unlink("in/one/a.blend")
    status, _, said = run(f"in {RESUME}")
    assert (status, "not known whether" in "".join(said), turns()) == (1, True, [1] * 4)


def test_another_machine_refuses_and_says_why(run, stopped, monkeypatch):
    remove_backups()
    monkeypatch.setenv("XDG_STATE_HOME", os.path.abspath("other"))
    status, _, said = run(f"in {RESUME}")
    assert (status, "no record here" in said[-1], turns()) == (2, True, [1, 0, 1, 0])


@pytest.mark.parametrize(("folder", "more"), [("in", ""), ("in", "--ignore-locks"), ("moved", "")])
def test_a_job_that_release_1_1_0_began_is_finished(run, folder, more):
    """It has replaced a, was killed just before it replaced b, and has not reached c."""
    for name in "abc":
        make(name)
    paths = [os.path.realpath(f"in/{name}.blend") for name in "abc"]
    old = hashlib.sha256(Path(paths[0]).read_bytes()).hexdigest()
    entries = [{"begin": paths}, {"file": paths[0], "old": old}, {"file": paths[1], "old": old}]
    journal = Path(
        os.environ["XDG_STATE_HOME"], "rotate-about-point/3c065f6f22be9be5ce682b6a.jsonl"
    )
    journal.parent.mkdir()
    journal.write_text("".join(f"\n{json.dumps(entry)}\n" for entry in entries) + '\n{"file": "/ha')
    shutil.copy(paths[0], f"{paths[0]}1")
    Path(paths[0]).write_text("{}\nturned\n")
    os.rename("in", folder)
    status, _, said = run(f"{folder} {RESUME} {more}", extension_folder=Path("extension"))
    assert (status, said[-1], turns(folder)) == (0, "2 ok, 1 skipped.", [1] * 3)


def test_an_entry_is_on_the_disk_before_the_file_is_replaced(run, monkeypatch):
    make("a")
    flushed = []
    monkeypatch.setattr(os, "fsync", lambda _: flushed.append((journals()[0].read_text(), turns())))
    run("in --in-place")
    assert any('"old"' in text and turned == [0] for text, turned in flushed)


@pytest.mark.parametrize(("days", "status"), [(89, 0), (91, 2)])
def test_a_job_is_remembered_for_ninety_days(run, stopped, days, status):
    os.utime(journals()[0], (time.time() - days * 24 * 3600,) * 2)
    make("other")
    run("in/other.blend --in-place --slide 1")
    assert run(f"in/one {RESUME}")[0] == status


@pytest.mark.parametrize(
    ("variable", "extension", "folder"),
    [
        ("LOCALAPPDATA", None, "there/rotate-about-point"),
        ("HOME", None, "there/.local/state/rotate-about-point"),
        ("HOME", Path("extension"), "extension"),
    ],
)
def test_the_journal_is_kept_where_the_manual_says(run, variable, extension, folder, monkeypatch):
    monkeypatch.delenv("XDG_STATE_HOME")
    monkeypatch.delenv("LOCALAPPDATA", raising=False)
    for name in (variable, "USERPROFILE"):
        monkeypatch.setenv(name, os.path.abspath("there"))
    make("a")
    run("in --in-place", extension_folder=extension)
    assert [path.parent for path in Path().rglob("*.jsonl")] == [Path(folder)]


def test_without_a_journal_a_job_runs_with_a_warning_and_cannot_resume(run, monkeypatch):
    make("a")
    monkeypatch.setenv("XDG_STATE_HOME", "in/a.blend")
    status, _, said = run("in --in-place")
    assert (status, said[0].startswith("This job cannot be resumed")) == (0, True)
    assert (run(f"in {RESUME}")[0], turns()) == (2, [1])
