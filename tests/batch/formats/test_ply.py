import struct
from pathlib import Path

import numpy as np
import pytest
from scipy import special
from scipy.spatial.transform import Rotation

from batch.formats import turning
from batch.formats.turning import QUARTER, ROTATION, SAVED_AS, attempt, moved, turned
from batch.orders import convert

LAYOUT = """ply
format ascii 1.0
comment Scan 7
element face 2
property list uchar int vertex_indices
property float nx
property float ny
property float nz
element vertex 2
property uchar red
property float x
property float y
property float z
end_header
3 0 1 0 {}
4 0 1 0 1 0 0 0
255 {} 3.00
7 nan 1 2
"""
TEXT = LAYOUT.format("1 0 0", "0.1 2.5")


def header(count, kind, names, order="little", more=""):
    properties = "".join(f"property {kind} {name}\n" for name in names.split())
    start = f"ply\nformat binary_{order}_endian 1.0\nelement vertex {count}\n"
    return f"{start}{properties}{more}end_header\n".encode()


def cloud(names, rows, kind="float", code="<f4"):
    return header(len(rows), kind, names) + np.array(rows, code).tobytes()


def body(content, code, columns):
    return np.frombuffer(content.split(b"end_header\n")[1], code).reshape(-1, columns)


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_text_changes_only_in_its_numbers_however_it_was_saved(save):
    assert turned("ply", save(TEXT), QUARTER) == save(LAYOUT.format("0 1 0", "-2.5 0.1"))


def mesh(point, normal, order="little", kind="short"):
    mark = "<" if order == "little" else ">"
    faces = "element face 3\nproperty list uchar int vertex_indices\n"
    faces += "".join(f"property float n{axis}\n" for axis in "xyz")
    rows = [struct.pack(f"{mark}B{n}i3f", n, *range(n), *normal) for n in (3, 4, 3)]
    letter = {"short": "h", "int": "i", "double": "d"}[kind]
    vertex = struct.pack(f"{mark}3{letter}", *point)
    return header(1, kind, "x y z", order, faces) + vertex + b"".join(rows) + b"trailing"


@pytest.mark.parametrize("order", ["little", "big"])
@pytest.mark.parametrize(
    ("pivot", "point", "kind"),
    [(0, (-2, 1, 3), "short"), (1e5, (99998, -99999, 3), "int"), (0.5, (-1.5, 0.5, 3), "double")],
)
def test_whole_numbers_widen_only_if_they_must(order, pivot, point, kind):
    content = turned("ply", mesh((1, 2, 3), (1, 0, 0), order), f"--pivot {pivot},0,0 --angle 90")
    assert content == mesh(point, (0, 1, 0), order, kind)


def test_a_large_cloud_turns_with_its_normals_and_keeps_its_gaps():
    old = np.random.default_rng(1).normal(size=(40_000, 6))
    old[0] = np.nan
    new = body(turned("ply", cloud("x y z nx ny nz", old, "double", "<f8")), "<f8", 6)
    expected = np.hstack([moved(old[:, :3]), ROTATION.apply(old[:, 3:])])
    assert np.allclose(new, expected, rtol=0, atol=1e-13, equal_nan=True)


def test_floats_widen_when_they_go_far_away():
    content = turned("ply", cloud("x y z", np.eye(3) / 8), "--pivot 4e6,0,0 --angle 180")
    assert body(content, "<f8", 3)[:, 0].tolist() == [8e6 - 0.125, 8e6, 8e6]


def test_a_camera_turns_and_unknown_vectors_are_named():
    names = "x y z view_px view_py view_pz x_axisx x_axisy x_axisz qx qy qz"
    content = cloud(names, [[1, 2, 3] * 4])
    assert turned("ply", content, QUARTER) == cloud(names, [[-2, 1, 3] * 3 + [1, 2, 3]])
    assert "qx, qy, qz" in attempt("ply", content).notes[0]


def shine(coefficients, direction, top):
    x, y, z = direction
    basis = []
    for degree in range(1, top + 1):
        for order in range(-degree, degree + 1):
            m = abs(order)
            scale = (2 * degree + 1) * special.factorial(degree - m) / special.factorial(degree + m)
            wave = (np.sin if order < 0 else np.cos)(m * np.arctan2(y, x))
            basis.append((scale * (2 if m else 1)) ** 0.5 * special.lpmv(m, degree, z) * wave)
    return coefficients.reshape(len(coefficients), 3, -1) @ basis


@pytest.mark.parametrize(("degree", "count"), [(1, 9), (2, 24), (3, 45)])
def test_splats_face_and_shine_the_turned_way(degree, count):
    names = "x y z rot_1 rot_2 rot_3 rot_0 " + " ".join(f"f_rest_{n}" for n in range(count))
    old = np.random.default_rng(1).normal(size=(5, 7 + count))
    new = body(turned("ply", cloud(names, old)), "<f4", 7 + count).astype(float)
    facing = ROTATION * Rotation.from_quat(old[:, 3:7])
    assert np.allclose(Rotation.from_quat(new[:, 3:7]).as_matrix(), facing.as_matrix(), atol=1e-5)
    view = np.array([2, 3, 6]) / 7
    seen = shine(new[:, 7:], ROTATION.apply(view), degree)
    assert np.allclose(seen, shine(old[:, 7:], view, degree), atol=1e-5)


def test_its_texture_comes_along():
    Path("old oak.png").write_text("oak")
    Path("a.ply").write_text(TEXT.replace("Scan 7", "TextureFile old oak.png"))
    Path("out").mkdir()
    assert convert("a.ply", "out/a.ply", QUARTER).notes == []
    assert Path("out/old oak.png").read_text() == "oak"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (header(10**15, "float", "x y z") + bytes(12), "cut short"),
        (mesh((1, 2, 3), (1, 0, 0))[:-12], "cut short"),
        (TEXT.replace("vertex 2", f"vertex {10**15}"), "cut short"),
        (TEXT[:-3], "Line 18 is cut short"),
        (TEXT.replace("2.5", "2,5"), 'Line 17 holds "2,5", which has a decimal comma'),
        (TEXT.replace("2.5", "2 5"), "Line 17 has more numbers"),
        (TEXT.replace("float y", "real y"), 'Line 12 holds "property real y"'),
        (cloud("packed_position", [[1]]), "compressed"),
    ],
    ids=range(8),
)
def test_a_bad_file_is_refused_with_the_cause(content, cause):
    assert cause in attempt("ply", content).error


def test_damaged_files_are_turned_rightly_or_refused():
    for old, new in turning.survivors_of_damage("ply", mesh((1, 2, 3), (1, 0, 0), kind="double")):
        assert (len(new), new[:100]) == (len(old), old[:100])
    for old, new in turning.survivors_of_damage("ply", TEXT.encode()):
        assert len(new.split()) == len(old.split())
