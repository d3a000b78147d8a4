"""Errors that nobody foresaw, planted in the way of the real operators."""

import bpy
import numpy as np
import pytest

from rotate_about_point import jobs
from scenes import add, select, snapshot

pytestmark = pytest.mark.usefixtures("panel")
OPERATORS = [
    *(f"object.{verb}_about_point" for verb in ("rotate", "copy", "animate")),
    *(f"rotate_about_point.{name}" for name in ("pick_align", "copy_matrix", "copy_python")),
]


def call(name):
    group, name = name.split(".")
    with pytest.raises(RuntimeError) as raised:
        getattr(getattr(bpy.ops, group), name)()
    return str(raised.value).strip()


@pytest.mark.parametrize("name", OPERATORS)
def test_a_bug_is_one_sentence_and_a_traceback_in_the_console(name, monkeypatch, capfd):
    def fail(*_):
        raise KeyError("row")

    select(add(), add(location=(0, 3, 0)))
    before = snapshot()
    monkeypatch.setattr(jobs, "read_turns", fail)
    assert call(name) == (
        "Error: Rotate About Point stopped on an unexpected error (KeyError: 'row'), "
        "see the system console"
    )
    assert "in fail" in capfd.readouterr().err
    assert snapshot() == before


def test_a_value_error_from_numpy_is_a_bug_too(panel, monkeypatch, capfd):
    select(add())
    panel.rotation = "ALIGN"
    monkeypatch.setattr("rotate_about_point.options.turn.direction", lambda *_: np.ones(2))
    assert "unexpected error (ValueError: matmul" in call(OPERATORS[0])
    assert "Traceback" in capfd.readouterr().err


def test_bad_input_prints_no_traceback(panel, capfd):
    select(add())
    panel.pivot = "OBJECT"
    assert call(OPERATORS[0]) == "Error: Pick a pivot object"
    assert "Traceback" not in capfd.readouterr().err
