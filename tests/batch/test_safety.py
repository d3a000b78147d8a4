"""Whatever goes wrong, each file is either as it was or complete."""

import os
import shutil
import signal
import sys
import time
from pathlib import Path

import bpy
import numpy as np
import pytest

from commands import QUARTER, door_in, doorway, files, finish, run, save, start

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses pipes, limits and /proc")


def make_files(*names, vertices=0, compress=False):
    doorway()
    mesh = bpy.data.meshes.new("Ballast")
    mesh.use_fake_user = True
    mesh.vertices.add(vertices)
    mesh.vertices.foreach_set("co", np.random.default_rng(0).random(3 * vertices, np.float32))
    first = save(f"in/{names[0]}.blend", compress)
    for name in names[1:]:
        shutil.copy(first, f"in/{name}.blend")


def workers_of(process):
    lists = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for children in lists for pid in children.read_text().split()]


def statuses(results):
    return [result["status"] for result in results.values()]


def test_an_existing_output_needs_a_flag():
    make_files("a", "b")
    Path("out").mkdir()
    Path("out/a.blend").write_text("precious")
    arguments = "in", *QUARTER, "--output-dir", "out"
    status, results, _ = run(*arguments)
    assert (status, statuses(results)) == (1, ["failed", "ok"])
    assert "--overwrite" in results["in/a.blend"]["error"]
    Path("out/b.blend").unlink()
    status, results, _ = run(*arguments, "--skip-existing")
    assert (status, statuses(results)) == (0, ["skipped", "ok"])
    assert Path("out/a.blend").read_text() == "precious"
    assert run(*arguments, "--overwrite")[0] == 0
    assert [door_in(name) for name in files("out")] == [(1, 1, 0)] * 2


def test_an_output_folder_that_cannot_be_made_is_named():
    make_files("a")
    _, results, _ = run("in/a.blend", *QUARTER, "--output", "in/a.blend/b.blend")
    assert "Cannot make the folder" in results["in/a.blend"]["error"]


def test_in_place_keeps_a_backup_and_earlier_backups():
    make_files("a")
    Path("in/a.blend1").write_text("older")
    Path("in/a.blend").chmod(0o640)
    before = files()
    assert run("in", *QUARTER, "--dry-run")[0] == 0
    assert files() == before
    assert run("in", *QUARTER, "--in-place")[0] == 0
    after = files()
    assert door_in("in/a.blend") == (1, 1, 0)
    assert Path("in/a.blend").stat().st_mode & 0o777 == 0o640
    del after["in/a.blend"]
    assert after == {"in/a.blend1": b"older", "in/a.blend2": before["in/a.blend"]}


@linux
@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("short_by", [200_000, 5])
def test_a_full_disk_leaves_the_file_as_it_was(compress, short_by):
    import resource

    make_files("a", vertices=50_000, compress=compress)
    run("in", *QUARTER, "--output-dir", "to")
    room, before = Path("to/a.blend").stat().st_size - short_by - 600 * compress, files()

    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    status, results, _ = run("in", *QUARTER, "--in-place", preexec_fn=fill_disk)
    assert (status, statuses(results)) == (1, ["failed"])
    assert files() == before


@linux
@pytest.mark.parametrize("delay", [0, 0.01, 0.04, 0.15])
def test_a_killed_job_leaves_whole_files_and_resumes(delay):
    make_files("a", "b", "c", "d", vertices=1_000_000)
    arguments = "in", *QUARTER, "--output-dir", "out"
    process = start(*arguments, start_new_session=True)
    while process.poll() is None and not any(Path("out").glob(".*")):
        time.sleep(0.001)
    time.sleep(delay)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert all(door_in(path) == (1, 1, 0) for path in Path("out").glob("*.blend"))
    assert run(*arguments, "--skip-existing")[0] == 0
    assert [door_in(name) for name in files("out")] == [(1, 1, 0)] * 4


@linux
def test_a_time_out_fails_that_file_alone():
    make_files("b")
    os.mkfifo("in/a.blend")  # Reading it never ends.
    status, results, _ = run("in", *QUARTER, "--output-dir", "out", "--timeout", "5")
    assert (status, statuses(results)) == (1, ["failed", "ok"])
    assert results["in/a.blend"]["error"] == "Timed out after 5 seconds"


@linux
def test_a_crash_fails_that_file_alone():
    make_files("b")
    os.mkfifo("in/a.blend")
    process = start("in", *QUARTER, "--output-dir", "out")
    with open("in/a.blend", "wb"):  # Opens once the worker has.
        os.kill(workers_of(process)[0], signal.SIGSEGV)
        status, results, _ = finish(process)
    assert (status, statuses(results)) == (1, ["failed", "ok"])
    assert "Blender crashed" in results["in/a.blend"]["error"]


@linux
def test_ctrl_c_ends_the_workers():
    make_files("c")
    for name in "ab":
        os.mkfifo(f"in/{name}.blend")
    process = start("in", *QUARTER, "--output-dir", "out", "--jobs", "2")
    with open("in/a.blend", "wb"), open("in/b.blend", "wb"):
        workers = workers_of(process)
        process.send_signal(signal.SIGINT)
        status, _, err = finish(process)
    assert (status, len(workers), files("out")) == (130, 2, {})
    assert "stopped with 3 to go" in err
    assert not any(Path(f"/proc/{pid}").exists() for pid in workers)
