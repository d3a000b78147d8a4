"""What the command does around its workers, whatever those do."""

import os
import signal
import sys
import threading
from pathlib import Path

import pytest

from batch.scripted import history, make
from commands import link
from rotate_about_point.batch import command
from rotate_about_point.batch.job import process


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
        (None, str(Path("shots/a.blend.png"))),
        (None, None),
    ]
    assert "picture" not in run("in --dry-run --json")[1][0]


def test_one_worker_serves_many_files_and_leaves_nothing_behind(run):
    make("a")
    make("b")
    first, second = (result["turned"] for result in run("in --dry-run --json")[1])
    assert first == second
    assert not os.path.exists(first[1])
    assert not os.path.exists(f"/proc/{first[0]}")


def test_a_lost_worker_is_replaced_and_its_last_words_are_passed_on(run):
    make("a", say="About another file\n")
    make("b", exit=3)
    killed = "exit status 15" if sys.platform == "win32" else signal.strsignal(signal.SIGTERM)
    make("c", signal=signal.SIGTERM, say="Reading\nOut of memory\n")
    make("d")
    _, results, _ = run("in --output-dir out --json")
    assert [result["error"] for result in results] == [
        None,
        "Blender crashed (exit status 3).",
        f"Blender crashed ({killed}). Out of memory",
        None,
    ]
    assert sorted(history("out")) == ["a.blend", "d.blend"]


def test_a_worker_that_hangs_is_ended(run):
    make("a", sleep=20)
    (result,) = run("in --dry-run --json --timeout 0.05")[1]
    assert result["error"] == "Timed out after 0.05 seconds"


def test_a_blender_that_does_not_start_or_is_not_installed_is_named(run, monkeypatch):
    make("a")
    monkeypatch.setattr(process, "command_line", lambda _: [sys.executable, "-c", "exit(1)"])
    (result,) = run("in --dry-run --json")[1]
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
    for name in (".12ab34.partial", ".12ab34.turning"):
        Path("in", name).touch()
    run("in --in-place")
    assert sorted(history("in")) == ["a.blend", "a.blend1"]


def test_files_are_turned_side_by_side_without_threads(run, monkeypatch):
    make("a", until="out/b.blend")
    make("b")
    monkeypatch.delattr(threading.Thread, "start")
    _, results, _ = run("in --output-dir out --jobs 2 --timeout 60 --json")
    assert [Path(result["output"]).name for result in results] == ["b.blend", "a.blend"]


def test_a_file_that_fails_leaves_no_folder(run):
    make("a", result={"status": "failed", "error": "No"})
    assert (run("in --output-dir out/deep")[0], os.listdir()) == (1, ["in"])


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
    link("link.blend", "in/a.blend")
    run("link.blend --in-place")
    assert Path("link.blend").is_symlink()
    assert history("in") == {"a.blend": ["turned"], "a.blend1": []}
