from pathlib import Path

import numpy as np
import pytest

from batch.formats import turning
from batch.formats.turning import QUARTER, SAVED_AS, attempt, moved, numbers_after, turned
from batch.orders import convert

LAYOUT = """# From C:\\scans\\
v {} 0.5 0.25 1.0
o Café chair
v {} 2.0 # A weight
v {}#Glued
vt 0.1 0.2
vp 0.1 0.2 0.3
vn {}
g seat
f 1/1/1 2/1/1 \\
 3/1/1
"""
TEXT = LAYOUT.format("1 2.50 3", "0.1 \\\n 0 0", "4 5 6", "1 0 0")
Z_UP = np.array([(1, 0, 0), (0, 0, 1), (0, -1, 0)])  # For rows of points.


def cloud(points, digits):
    return "".join(f"v {x:{digits}} {y:{digits}} {z:{digits}}\n" for x, y, z in points).encode()


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_only_coordinates_change_however_it_was_saved(save):
    expected = LAYOUT.format("3 2.50 -1", "0 \\\n 0 -0.1", "6 5 -4", "0 0 -1")
    assert turned("obj", save(TEXT), QUARTER) == save(expected)


def test_its_objects_are_named():
    assert attempt("obj", TEXT.encode("cp1252")).turned == ["Café chair"]
    assert attempt("obj", "v 1 2 3\n").turned == ["a"]


@pytest.mark.parametrize(
    ("size", "place", "digits", "error"),
    [(1, 0, ".6f", 1e-6), (100, 5e6, ".3f", 1e-6), (1e-9, 0, ".6e", 1e-14), (1, 0, ".17g", 1e-13)],
)
def test_it_keeps_the_digits_that_it_needs(size, place, digits, error):
    old = cloud(np.random.default_rng(1).normal(place, size, (12_000, 3)), digits)
    expected = moved(numbers_after(b"v", old) @ Z_UP) @ Z_UP.T
    assert np.abs(numbers_after(b"v", turned("obj", old)) - expected).max() < error


def test_it_gains_no_noise_and_keeps_its_gaps():
    content = turned("obj", "v 0.1 0 0.4\nv nan 1 2\n", "--pivot 0.2,-0.2,0 --angle 180")
    assert content == b"v 0.3 0 0\nv nan 1 2\n"


def test_materials_and_textures_come_along():
    Path("in/maps").mkdir(parents=True)
    Path("out/deep").mkdir(parents=True)
    for name in ("in/maps/old oak.png", "in/maps/2.png", "shared.png", "in/b.mtl"):
        Path(name).write_text(name)
    library = "map_Kd -s 1 1 1 maps\\old oak.png \r\nbump -bm 1 maps/2.png # Fine\r\nmap_Ks {}\r\n"
    Path("in/my wood.mtl").write_bytes(library.format("../shared.png").encode())
    Path("far.mtl").write_text("map_Kd shared.png")
    Path("in/a.obj").write_text("mtllib my wood.mtl b.mtl ../far.mtl gone.mtl\nv 1 2 3\n")
    result = convert("in/a.obj", "out/deep/a.obj", QUARTER)
    assert result.notes == ["It names the file gone.mtl, which is not there"]
    written = {path.name: path.read_bytes() for path in Path("out").rglob("*.*")}
    assert written.pop("a.obj").startswith(b"mtllib my wood.mtl b.mtl ../../far.mtl gone.mtl")
    assert written.pop("my wood.mtl") == library.format("../../shared.png").encode()
    assert set(written) == {"old oak.png", "2.png", "b.mtl"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("v 1 2 3\rv 1,5 2 3\r", 'Line 2 holds "1,5", which has a decimal comma'),
        ("v 1 2 3\r\nv 1_0 2 3", 'Line 2 holds "1_0", which is not a number'),
        ("v 1 2 3\nv 1 2", "Line 2 is cut short"),
        ("v 1 2 3\nf 1 1", "Line 2 is cut short"),
        ("v 1 2 3\n".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(content, cause):
    assert cause in attempt("obj", content).error


def test_damaged_files_are_turned_rightly_or_refused():
    def points(content):
        lines = map(bytes.split, content.replace(b"\0", b" ").splitlines())
        return np.array([words[1:4] for words in lines if words[:1] == [b"v"]], float)

    for old, new in turning.survivors_of_damage("obj", cloud(np.eye(3) + 0.5, ".2f")):
        finite = np.isfinite(points(old)).all(axis=1)
        expected = moved(points(old)[finite] @ Z_UP) @ Z_UP.T
        assert np.allclose(points(new)[finite], expected, atol=1e-6)
