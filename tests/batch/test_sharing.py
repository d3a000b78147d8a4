"""Files that other jobs and programs use too, on disks that lock in different ways."""

import errno
import os
import subprocess
import sys
import threading
from contextlib import ExitStack
from pathlib import Path

import pytest

from batch.scripted import history, make
from commands import ROOT
from rotate_about_point.batch.job import locks, saving
from rotate_about_point.batch.job.journal import Journal

APPEND = """
import sys
from pathlib import Path
from rotate_about_point.batch.job.journal import Journal
for number in range(40):
    Journal(Path("journal.jsonl")).begin([f"{sys.argv[1]} {number}"])
"""


def python(*arguments, **options):
    variables = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.Popen([sys.executable, "-c", *arguments], env=variables, **options)


@pytest.fixture
def hold(monkeypatch):
    """Opens a file as a viewer would. Other systems than Windows are made to mind that too."""
    held = {}
    replace = os.replace

    def replace_unless_held(path, target):
        if (file := held.get(os.path.abspath(target))) and not file.closed:
            raise PermissionError(errno.EACCES, "Permission denied")
        replace(path, target)

    if sys.platform != "win32":
        monkeypatch.setattr(os, "replace", replace_unless_held)
    with ExitStack() as files:
        yield lambda name: held.setdefault(os.path.abspath(name), files.enter_context(open(name)))


def test_a_lock_keeps_others_out_until_its_holder_is_killed():
    script = (
        "import pathlib; from rotate_about_point.batch.job.saving import lock_of\n"
        "print(lock_of(pathlib.Path('Door.blend')).acquire(), flush=True); input()"
    )
    lock = saving.lock_of(Path("door.BLEND"))
    with python(script, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert (holder.stdout.readline().strip(), lock.acquire()) == (b"True", False)
        holder.kill()
    list(lock.waiting())
    lock.release()
    assert os.listdir() == []


def test_jobs_that_write_one_journal_at_once_lose_no_line():
    assert [job.wait() for job in [python(APPEND, name) for name in "abc"]] == [0] * 3
    assert len(Journal(Path("journal.jsonl")).records()) == 120


def test_only_empty_files_that_are_open_for_writing_are_locked(run, monkeypatch):
    """NFS refuses other locks, and on SMB nobody could read a locked file."""
    sizes = []
    lock = locks._lock

    def watch(descriptor):
        sizes.append(os.fstat(descriptor).st_size + os.write(descriptor, b""))
        lock(descriptor)

    monkeypatch.setattr(locks, "_lock", watch)
    make("a")
    assert (run("in --in-place")[0], set(sizes)) == (0, {0})


def test_without_locks_no_file_is_turned_in_place(run, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(locks, "_lock", refuse)
    make("a")
    status, (result,), _ = run("in --in-place --json")
    assert (status, history("in")) == (1, {"a.blend": []})
    assert result["error"].startswith("No lock can be had")
    assert (run("in --output-dir out")[0], history("out")) == (0, {"a.blend": ["turned"]})


def test_a_file_that_is_held_for_a_moment_is_waited_for(run, hold):
    make("a")
    threading.Timer(1, hold("in/a.blend").close).start()
    assert run("in --in-place")[0] == 0
    assert history("in") == {"a.blend": ["turned"], "a.blend1": []}


def test_a_file_that_stays_held_is_left_as_it_was_and_can_be_resumed(run, hold, monkeypatch):
    monkeypatch.setattr(saving, "_PATIENCE", 0.1)
    make("a", sides={"a.bin": "\nnew", "a.png": ""})
    Path("in/a.bin").write_text("\nold")
    with hold("in/a.blend"):
        status, (result,), _ = run("in --in-place --json")
    assert (status, result["notes"], history("in")) == (1, [], {"a.blend": [], "a.bin": ["old"]})
    assert result["error"].startswith(f"Another program holds {os.path.abspath('in/a.blend')}")
    make("a", say="The other program has saved it")
    assert run("in --in-place --resume")[2][-1] == "1 ok."
