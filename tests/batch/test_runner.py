"""What the command does around its workers, whatever those do."""

import json
import os
import re
import shlex
import signal
import sys
from pathlib import Path

import pytest

from rotate_about_point.batch import command
from rotate_about_point.batch.job.saving import temporary_path

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses a shell and signals")


@pytest.fixture
def run(tmp_path_factory, monkeypatch, capsys):
    """Gives the exit status, the JSON results, and the lines of standard error."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("XDG_STATE_HOME", str(home))
    worker = [sys.executable, "-I", "-S", str(Path(__file__).with_name("scripted_worker.py"))]
    (home / "blender").write_text(f"#!/bin/sh\nexec {shlex.join(worker)}\n")
    (home / "blender").chmod(0o755)

    def run(line, blender=str(home / "blender")):
        status = command.main(["--angle", "90", *line.split()], blender=blender)
        out, err = capsys.readouterr()
        said = re.sub(r" in \d{1,2}\.\d s\.", ".", err).splitlines()
        return status, list(map(json.loads, out.splitlines())), said

    handlers = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM)}
    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)


def make(name, **script):
    Path("in").mkdir(exist_ok=True)
    Path(f"in/{name}.blend").write_text(f"{json.dumps(script)}\n")


def history(folder):
    """What has been added to each file, hidden ones too."""
    return {path.name: path.read_text().splitlines()[1:] for path in Path(folder).iterdir()}


def problems(count):
    return [{"name": f"Bolt{n}", "reason": "LOCKED", "message": "Stuck"} for n in range(count)]


def test_progress_names_each_file_its_problems_and_its_first_notes(run):
    make("a", result={"notes": list("1234567")})
    make("b", result={"status": "partial", "problems": problems(1)})
    make("c", result={"status": "failed", "error": "One\x1b", "problems": problems(1)})
    make("d", result={"status": "failed", "error": "Two", "problems": problems(2)})
    make("e")
    Path("out").mkdir()
    Path("out/e.blend").touch()
    status, results, said = run("in --output-dir out --skip-existing")
    assert (status, results) == (1, [])
    assert said == [
        "[1/5] ok: in/a.blend -> out/a.blend: 2 turned",
        *(f"    {note}" for note in "12345"),
        "    and 2 more; --json lists all",
        "[2/5] partial: in/b.blend -> out/b.blend: 2 turned",
        "    Bolt0 (LOCKED): Stuck",
        "[3/5] failed: in/c.blend: One\\x1b",
        "[4/5] failed: in/d.blend: Two",
        "    Bolt0 (LOCKED): Stuck",
        "    Bolt1 (LOCKED): Stuck",
        "[5/5] skipped: in/e.blend -> out/e.blend: it is done",
        "1 ok, 1 partial, 1 skipped, 2 failed.",
    ]
    assert history("out") == {"a.blend": ["turned"], "b.blend": ["turned"], "e.blend": []}


def test_a_dry_run_says_so_and_names_a_picture_only_if_there_is_one(run):
    make("a")
    make("b", result={"picture": None})
    status, results, said = run("in --dry-run --json --pictures shots")
    assert (status, said[-1]) == (0, "2 ok. Dry run: nothing was written.")
    assert [(r["output"], r["picture"]) for r in results] == [
        (None, "shots/a.blend.png"),
        (None, None),
    ]
    assert "picture" not in run("in --dry-run --json")[1][0]


def test_one_worker_serves_many_files_and_leaves_nothing_behind(run):
    make("a")
    make("b")
    first, second = (result["turned"] for result in run("in --dry-run --json")[1])
    assert first == second
    assert not os.path.exists(first[1])
    with pytest.raises(ProcessLookupError):
        os.kill(int(first[0]), 0)


def test_a_lost_worker_is_replaced_and_its_last_words_are_passed_on(run):
    make("a", say="About another file\n")
    make("b", exit=3)
    make("c", signal=signal.SIGKILL, say="Reading\nOut of memory\n")
    make("d")
    _, results, _ = run("in --output-dir out --json")
    assert [result["error"] for result in results] == [
        None,
        "Blender crashed (exit status 3).",
        f"Blender crashed ({signal.strsignal(signal.SIGKILL)}). Out of memory",
        None,
    ]
    assert sorted(history("out")) == ["a.blend", "d.blend"]


def test_a_worker_that_hangs_is_ended(run):
    make("a", sleep=20)
    (result,) = run("in --dry-run --json --timeout 0.05")[1]
    assert result["error"] == "Timed out after 0.05 seconds"


def test_a_blender_that_does_not_start_or_is_not_installed_is_named(run, monkeypatch):
    make("a")
    (result,) = run("in --dry-run --json", blender="false")[1]
    assert result["error"] == "Blender did not start (exit status 1)."
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    status, _, said = run("in --dry-run", blender=None)
    assert (status, "pip install bpy" in said[0]) == (2, True)


def test_an_answer_that_makes_no_sense_is_raised_and_does_not_hang_the_job(run):
    make("a", result={"unknown": 1})
    with pytest.raises(TypeError, match="unknown"):
        run("in --dry-run")


def test_an_output_is_replaced_only_on_request_and_with_its_side_files(run):
    make("a", sides={"a.bin": "\nfirst"})
    run("in --output-dir out")
    make("a", sides={"a.bin": "\nsecond"})
    assert run("in --output-dir out")[2][0].endswith("Use --overwrite or --skip-existing")
    assert history("out") == {"a.blend": ["turned"], "a.bin": ["first"]}
    assert run("in --output-dir out --overwrite")[0] == 0
    assert history("out") == {"a.blend": ["turned"], "a.bin": ["second"]}


@pytest.mark.parametrize(("flag", "status"), [("", "failed"), ("--skip-existing", "skipped")])
def test_an_output_that_appears_meanwhile_is_left_alone(run, flag, status):
    make("a", meddle="out/a.blend", times=1, sides={"a.bin": ""})
    (result,) = run(f"in --output-dir out --json {flag}")[1]
    assert result["status"] == status
    assert (os.listdir("out"), Path("out/a.blend").read_text()) == (["a.blend"], "meddled\n")


def test_what_a_killed_job_left_is_removed(run):
    make("a")
    name = temporary_path(Path("a.blend")).name.replace(f"-{os.getpid()}.", "-999999999.")
    Path("in", name).touch()
    run("in --in-place")
    assert sorted(history("in")) == ["a.blend", "a.blend1"]


def test_an_input_that_changes_meanwhile_is_read_again_but_not_for_ever(run):
    make("a", meddle="in/a.blend", times=1, sides={"a.bin": ""})
    make("b", meddle="in/b.blend", times=99)
    _, (one, other), _ = run("in --in-place --json")
    assert one["notes"] == ["The original is kept as a.blend1"]
    assert "keeps changing" in other["error"]
    assert history("in") == {
        "a.blend": ["meddled", "turned"],
        "a.blend1": ["meddled"],
        "a.bin": [],
        "b.blend": ["meddled"] * 10,
    }


def test_a_link_stays_a_link_and_its_file_is_turned(run):
    make("a")
    Path("link.blend").symlink_to("in/a.blend")
    run("link.blend --in-place")
    assert Path("link.blend").is_symlink()
    assert history("in") == {"a.blend": ["turned"], "a.blend1": []}


def test_an_interrupted_job_is_finished_only_with_the_same_options(run):
    make("a")
    make("b", interrupt=True, sleep=20)
    make("c")
    status, results, said = run("in --in-place --json")
    assert (status, len(results), said[-1]) == (130, 1, "1 ok, stopped with 2 to go.")
    make("b")
    assert run("in --in-place --resume --slide 1")[0] == 2
    assert run("in --in-place --resume")[2][-1] == "2 ok, 1 skipped."
    assert [history("in")[f"{name}.blend"] for name in "abc"] == [["turned"]] * 3
    assert run("in --in-place --resume --slide 1")[2][-1] == "3 ok."


def test_without_a_journal_a_job_runs_with_a_warning_and_cannot_resume(run, monkeypatch):
    make("a")
    monkeypatch.setenv("XDG_STATE_HOME", "in/a.blend")
    status, _, said = run("in --in-place")
    assert (status, said[0].startswith("This job cannot be resumed")) == (0, True)
    status, _, said = run("in --in-place --resume")
    assert (status, "cannot open its journal" in said[-1]) == (2, True)
