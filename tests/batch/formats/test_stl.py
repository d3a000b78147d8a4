import struct

import numpy as np
import pytest

from batch.formats import turning
from batch.formats.turning import QUARTER, ROTATION, SAVED_AS, attempt, moved, turned

FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("color", "<u2")])
SOLID = """solid vertex 1 2 3
 facet normal {}
  outer loop
   vertex {}
   vertex {}
   vertex {}
  endloop
 endfacet
endsolid vertex 1 2 3
"""
TEXT = SOLID.format("1 0 0", "0.1 0.2 0.300", "4 5 6", "7 0 9") * 2


def facets(count):
    rows = np.zeros(count, FACET)
    rows["corners"] = np.random.default_rng(1).normal(size=(count, 3, 3))
    rows["normal"][1:] = (0, 0, 1)
    rows["color"] = np.arange(count)
    return rows


def binary(rows, claimed=None):
    return b"solid part".ljust(80) + struct.pack("<I", claimed or len(rows)) + rows.tobytes()


def test_a_binary_file_keeps_its_header_colors_and_trailing_bytes():
    old = facets(10_000)
    content = turned("stl", binary(old) + b"end")
    new = np.frombuffer(content, FACET, len(old), 84)
    assert (content[:84], content[-3:]) == (binary(old)[:84], b"end")
    assert (new["color"] == old["color"]).all()
    assert np.allclose(
        new["corners"].reshape(-1, 3), moved(old["corners"].reshape(-1, 3)), atol=1e-6
    )
    assert np.allclose(new["normal"], ROTATION.apply(old["normal"].astype(float)))
    assert not new["normal"][0].any()


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_text_changes_only_in_its_numbers_however_it_was_saved(save):
    expected = SOLID.format("0 1 0", "-0.2 0.1 0.300", "-5 4 6", "0 7 9") * 2
    assert turned("stl", save(TEXT), QUARTER) == save(expected)


def test_it_stands_on_the_floor_and_is_named_for_its_file():
    line = "--pivot center --axis x --angle 180 --on-floor"
    assert attempt("stl", TEXT, line).turned == ["a"]
    corners = turning.numbers_after(b"vertex", turned("stl", TEXT, line))
    assert corners[:3].tolist() == [[0.1, 4.8, 8.7], [4, 0, 3], [7, 5, 0]]


def test_a_binary_file_that_goes_far_away_gets_a_note():
    assert attempt("stl", binary(facets(3))).notes == []
    assert "fine detail" in attempt("stl", binary(facets(3)), "--pivot 5e6,0,0 --angle 9").notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (binary(facets(3), 4_000_000_000), "claims 4,000,000,000 triangles, and holds 3"),
        (binary(facets(3))[:-1], "cut short"),
        (TEXT[: TEXT.index("5 6")], "Line 5 is cut short"),
        (TEXT[: TEXT.index("endloop")], "Line 6 is the last"),
        (TEXT.replace("0.2", "0,2"), 'Line 4 holds "0,2", which has a decimal comma'),
        (TEXT.replace("4 5", "4 000 5"), "Line 5 has more than three"),
        ("solid a\nendsolid a\n", "holds nothing"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_refused_with_the_cause(content, cause):
    assert cause in attempt("stl", content).error


def test_damaged_files_are_turned_rightly_or_refused():
    for old, new in turning.survivors_of_damage("stl", binary(facets(4))):
        assert (len(new), new[:84]) == (len(old), old[:84])
    for old, new in turning.survivors_of_damage("stl", TEXT.encode()):
        assert len(new.split()) == len(old.split())
