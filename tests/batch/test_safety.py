"""Whatever goes wrong, each file is either as it was or complete."""

import errno
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import bpy
import numpy as np
import pytest

from commands import (
    COMMAND,
    QUARTER,
    ROOT,
    door_in,
    doorway,
    files,
    finish,
    reopen,
    run,
    save,
    start,
)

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


def kill(process):
    """The command and its workers, with no time to tidy up."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/f", "/t", "/pid", str(process.pid)], capture_output=True)
        process.kill()
    else:
        os.killpg(process.pid, signal.SIGKILL)
    process.communicate()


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
    mode = Path("in/a.blend").stat().st_mode
    before = files()
    assert run("in", *QUARTER, "--dry-run")[0] == 0
    assert files() == before
    assert run("in", *QUARTER, "--in-place")[0] == 0
    after = files()
    assert door_in("in/a.blend") == (1, 1, 0)
    assert Path("in/a.blend").stat().st_mode == mode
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
    assert "full" in results["in/a.blend"]["error"]
    assert (status, statuses(results)) == (1, ["failed"])
    assert files() == before


@pytest.mark.parametrize("delay", [0.04] if sys.platform == "win32" else [0, 0.01, 0.04, 0.15])
def test_a_killed_job_leaves_whole_files_and_resumes(delay):
    make_files("a", "b", "c", "d", vertices=1_000_000)
    arguments = "in", *QUARTER, "--output-dir", "out"
    process = start(*arguments, start_new_session=True)
    while process.poll() is None and not any(Path("out").glob(".*.partial*")):
        time.sleep(0.005)
    time.sleep(delay)
    kill(process)
    assert all(door_in(path) == (1, 1, 0) for path in Path("out").glob("*.blend"))
    assert run(*arguments, "--skip-existing")[0] == 0
    assert [door_in(name) for name in files("out")] == [(1, 1, 0)] * 4


def on_opening_a(statement):
    """The command, with workers that do something when they open a.blend."""
    hook = (
        "import os, signal, sys, time\n"
        "def on_open(event, arguments):\n"
        f"    if event == 'open' and str(arguments[0]).endswith('a.blend'): {statement}\n"
        "sys.addaudithook(on_open)\n"
    )
    patch = f"from rotate_about_point.batch.job import process; process._START = {hook!r}"
    return [*COMMAND[:-1], f"{patch} + process._START; {COMMAND[-1]}"]


@pytest.mark.parametrize(
    ("statement", "error"),
    [
        ("time.sleep(600)", "Timed out after 5 seconds"),
        ("os.kill(os.getpid(), signal.SIGSEGV)", "Blender crashed"),
    ],
)
def test_a_time_out_or_a_crash_fails_that_file_alone(statement, error):
    make_files("a")
    Path("b.obj").write_text("v 1 2 3\n")
    arguments = "in", "b.obj", "--angle", "90", "--output-dir", "out", "--timeout", "5"
    status, results, _ = run(*arguments, command=on_opening_a(statement))
    assert (status, statuses(results), list(files("out"))) == (1, ["failed", "ok"], ["out/b.obj"])
    assert results["in/a.blend"]["error"].startswith(error)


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


def turns_in(folder):
    """How far each Door has turned, in degrees."""
    paths = sorted(Path(folder).glob("*.blend"))
    return [round(np.degrees(reopen(path)["Door"].rotation_euler.z)) for path in paths]


def in_place(angle, *more, **options):
    return start("in", "--angle", str(angle), "--in-place", *more, **options)


def wait_for_backups(count, process):
    while process.poll() is None and len(list(Path("in").glob("*.blend1"))) < count:
        time.sleep(0.005)


def test_two_jobs_in_place_both_count():
    make_files(*range(12))
    jobs = [in_place(10), in_place(25)]
    assert [finish(job)[0] for job in jobs] == [0, 0]
    assert turns_in("in") == [35] * 12


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_stopped_job_names_every_file_that_it_changed(name):
    make_files(*range(30))
    script = (
        "import signal, sys; from rotate_about_point.batch import command\n"
        "def on_rename(event, arguments):\n"
        "    if event == 'os.rename' and str(arguments[1]).endswith('11.blend'):\n"
        f"        signal.raise_signal(signal.{name})\n"
        "sys.addaudithook(on_rename); sys.exit(command.main())"
    )
    status, results, _ = finish(in_place(10, "--jobs", "2", command=[sys.executable, "-c", script]))
    assert (status, len(results)) == (130, turns_in("in").count(10))


def test_resume_turns_each_file_once_however_often_it_is_killed():
    make_files(*range(24))
    for count, more in ((2, ()), (7, ("--resume",)), (13, ("--resume",))):
        process = in_place(10, *more, start_new_session=True)
        wait_for_backups(count, process)
        kill(process)
    assert finish(in_place(10, "--resume"))[0] == 0
    assert (turns_in("in"), len(files("in"))) == ([10] * 24, 48)


def test_two_jobs_that_resume_at_once_turn_each_file_once():
    make_files(*range(12))
    assert finish(in_place(10, "--objects", "Door"))[0] == 0
    for number in range(12, 24):
        shutil.copy("in/0.blend1", f"in/{number}.blend")
    jobs = [in_place(10, "--objects", "Door", "--resume") for _ in range(2)]
    assert [finish(job)[0] for job in jobs] == [0, 0]
    assert turns_in("in") == [10] * 24


def test_a_folder_outside_the_code_page_takes_any_format():
    make_files("a")
    variables = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "cp1252"}
    run("in/a.blend", *QUARTER, "--output", "Łukasz/a.fbx", env=variables)
    assert list(files("Łukasz")) == ["Łukasz/a.fbx"]


def test_an_output_that_another_job_just_wrote_is_skipped():
    make_files(*range(12))
    jobs = [start("in", *QUARTER, "--output-dir", "out", "--skip-existing") for _ in range(2)]
    outcomes = [status for job in jobs for status in statuses(finish(job)[1])]
    assert sorted(outcomes) == ["ok"] * 12 + ["skipped"] * 12


@linux
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_a_full_or_closed_standard_output_is_no_traceback(redirection):
    make_files("a")
    shell = ["sh", "-c", f'exec "$@" {redirection}', "sh", *COMMAND]
    status, _, err = run("in", *QUARTER, "--dry-run", command=shell)
    assert (status, "Cannot write to standard output" in err) == (1, True)


@pytest.mark.parametrize("error", [errno.EPIPE, errno.EINVAL])
def test_a_reader_that_has_gone_stops_the_job_quietly(error):
    make_files(*range(40))
    script = (
        "import sys; from rotate_about_point.batch import command\n"
        f"def gone(_): raise OSError({error}, 'gone')\n"
        "sys.stdout.write = gone; sys.exit(command.main())"
    )
    status, _, err = run("in", *QUARTER, "--dry-run", command=[sys.executable, "-c", script])
    assert (status, "gone" in err, "with 0 to go" in err) == (1, False, False)
