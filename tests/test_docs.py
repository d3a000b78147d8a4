"""The docs' examples run as written. Each starts from the base case."""

import doctest
import inspect
import math
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import bpy
import pytest

from commands import COMMAND, ROOT, door_in, doorway, files, save
from rotate_about_point import Turn, api
from rotate_about_point.batch.asking import arguments, flags

PAGES = {path: path.read_text("utf-8") for path in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}


def blocks(language):
    return [
        pytest.param(code, id=f"{path.stem} {index}")
        for path, text in sorted(PAGES.items())
        for index, code in enumerate(re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL), 1)
    ]


@pytest.mark.usefixtures("panel")
@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_print_what_they_say(code, capsys):
    doorway()
    exec(code, {})
    promised = re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert promised
    assert capsys.readouterr().out.splitlines() == promised


@pytest.mark.parametrize("subject", [Turn, api.rotate, api.copy, api.animate, api.rotate_elements])
def test_help_names_every_parameter_and_has_a_true_example(subject):
    doorway()
    text = inspect.getdoc(subject)
    assert all(
        re.search(rf"^    (\w+, )*{name}[:,]", text, re.M)
        for name in inspect.signature(subject).parameters
    )
    assert "Raises:" in text
    names = {"math": math, "bpy": bpy, "api": api, "Turn": Turn}
    example = doctest.DocTestParser().get_doctest(text, names, subject.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_the_batch_page_has_every_flag_and_valid_commands():
    parser, page = flags.make_parser(""), PAGES[ROOT / "docs/batch.md"]
    known = set(re.findall(r"--[a-z-]+", parser.format_help()))
    assert known - set(re.findall(r"--[a-z-]+", page)) == set()
    text = "".join(PAGES.values()).replace("\\\n", "")
    lines = re.findall(r"^(?:rotate-about-point|blender -c rotate_about_point) (.*)", text, re.M)
    assert len([arguments.parse(parser, shlex.split(line)) for line in lines]) >= 2


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
            page = (path.parent / target).resolve() if target else path
            assert page.exists(), target
            headings = re.findall(r"^#+ (.*)", PAGES.get(page, ""), re.MULTILINE)
            assert not anchor or anchor in [h.lower().replace(" ", "-") for h in headings], anchor


@pytest.mark.skipif(not shutil.which("parallel"), reason="GNU parallel is not installed")
def test_the_parallel_recipe_runs_and_resumes_on_local_slots(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (recipe,) = [block.values[0] for block in blocks("sh") if "--sshlogin" in block.values[0]]
    recipe = re.sub(r"--sshlogin \S+", "--sshlogin 2/:", recipe)
    Path("rotate-about-point").write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    Path("rotate-about-point").chmod(0o755)
    variables = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "PYTHONPATH": str(ROOT)}
    variables["PARALLEL_HOME"] = str(tmp_path)
    doorway()
    for name in ("a", "b c", "deep/d"):
        save(f"scenes/{name}.blend")

    def run_recipe():
        subprocess.run(recipe, shell=True, check=True, env=os.environ | variables)
        return Path("results.jsonl").read_text().count('"status"')

    assert run_recipe() == 3
    # As if it had stopped before the last job was logged.
    Path("jobs.log").write_text("".join(Path("jobs.log").read_text().splitlines(True)[:-1]))
    assert run_recipe() == 4
    assert [door_in(name) for name in files("turned")] == [(1, 1, 0)] * 3
