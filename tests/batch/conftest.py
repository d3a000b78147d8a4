import json
import re
import signal
import sys
from pathlib import Path

import pytest

from commands import portable
from rotate_about_point.batch import command
from rotate_about_point.batch.job import process


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(tmp_path_factory, monkeypatch, capsys):
    """The command with scripted workers. Gives its status, its results and its standard error."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
    worker = [sys.executable, "-I", "-S", str(Path(__file__).with_name("scripted_worker.py"))]
    monkeypatch.setattr(process, "command_line", lambda _: worker)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def run(line, blender="blender", **more):
        status = command.main(["--angle", "90", *line.split()], blender=blender, **more)
        out, err = capsys.readouterr()
        said = re.sub(r" in \d+\.\d s\.", ".", err)
        said = re.sub(r"\b(in|out)\S+", lambda path: portable(path[0]), said)
        return status, list(map(json.loads, out.splitlines())), said.splitlines()

    return run
