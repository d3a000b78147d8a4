"""A glTF file comes out turned, and otherwise as it was."""

import base64
import json
import math
import random
import struct
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import oracle
from batch.orders import convert, order_of
from rotate_about_point.batch.messages import Paths
from rotate_about_point.batch.worker import carry_out_without_blender

FLAGS = "--pivot 0.7,-1.9,2.3 --axis 2,-1,2 --angle 53"
MOTION = oracle.screw((0.7, 2.3, 1.9), (2, 2, 1), math.radians(53))  # In the file's axes, Y up.
POINTS = np.array([(1, 0, 0), (2, 0, 0), (1, 1.5, 4), (99, 99, 99)], "<f4")
DATA = POINTS.tobytes() + struct.pack("<4H", 0, 1, 2, 0)  # No face uses the last point.


def document(**more):
    return {
        "asset": {"version": "2.0", "copyright": "© Łukasz", "extras": {"uri": "a b"}},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": "Part", "mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"},
            {"bufferView": 0, "byteOffset": 48, "componentType": 5123, "count": 3},
        ],
        "bufferViews": [{"buffer": 0, "byteLength": len(DATA)}],
        "buffers": [{"byteLength": len(DATA)}],
        "extensions": {"VENDOR_unknown": {"value": 1.25}},
    } | more


def glb(content):
    text = json.dumps(content).encode()
    text += b" " * (-len(text) % 4)
    chunks = [(text, b"JSON"), (DATA, b"BIN\0"), (b"more", b"XTRA")]
    body = b"".join(struct.pack("<I4s", len(data), kind) + data for data, kind in chunks)
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body)) + body


def parts_of(path):
    raw = Path(path).read_bytes()
    size = struct.unpack_from("<I", raw, 12)[0]
    assert (struct.unpack_from("<I", raw, 8)[0], size % 4) == (len(raw), 0)
    return json.loads(raw[20 : 20 + size]), raw[20 + size :]


def turned(content, flags=FLAGS):
    Path("a.glb").write_bytes(glb(content))
    result = convert("a.glb", "b.glb", flags)
    assert (result.error, result.notes) == (None, [])
    return parts_of("b.glb")[0], result


def world(content, index):
    node, matrix = content["nodes"][index], np.eye(4)
    rotation = Rotation.from_quat(node.get("rotation", (0, 0, 0, 1))).as_matrix()
    matrix[:3, :3], matrix[:3, 3] = rotation * node.get("scale", 1), node.get("translation", 0)
    matrix = np.reshape(node["matrix"], (4, 4)).T if "matrix" in node else matrix
    parents = [i for i, n in enumerate(content["nodes"]) if index in n.get("children", ())]
    return world(content, parents[0]) @ matrix if parents else matrix


def test_only_the_roots_change():
    tilted = {"rotation": [0.2, 0, 0.1, 1], "scale": [1, -2, 3], "translation": [1, 2, 3]}
    nodes = [
        {"name": "Body", "mesh": 0, "children": [1], **tilted},
        {"name": "Lid", "mesh": 0, **tilted},
        {"matrix": [0, 2, 0, 0, -2, 0, 0, 0, 0, 0, 2, 0, 5, 6, 7, 1]},
    ]
    old = document(nodes=nodes, scenes=[{"nodes": [0]}, {"name": "All", "nodes": [0, 2]}])
    new, result = turned(old)
    for index in range(3):
        assert world(new, index) == pytest.approx(MOTION @ world(old, index))
    assert np.linalg.norm(new["nodes"][0]["rotation"]) == pytest.approx(1, abs=1e-12)
    assert (new | {"nodes": nodes}, new["nodes"][1]) == (old, nodes[1])
    assert parts_of("b.glb")[1] == parts_of("a.glb")[1]
    assert result.turned == ["Body", "Lid", "Node_2"]


POINTER = {"KHR_animation_pointer": {"pointer": "/nodes/0/rotation"}}


@pytest.mark.parametrize(
    ("target", "added"),
    [
        ({"node": 0, "path": "translation"}, 1),
        ({"path": "pointer", "extensions": POINTER}, 1),
        ({"node": 0, "path": "scale"}, 0),
    ],
)
def test_an_animated_root_gets_one_parent_however_often_it_turns(target, added):
    clips = [{"channels": [{"sampler": 0, "target": target}]}]
    old = document(animations=clips, scenes=[{"nodes": [0]}, {"nodes": [0]}])
    twice = turned(turned(old)[0])[0]
    assert (len(twice["nodes"]), twice["scenes"]) == (1 + added, [{"nodes": [added]}] * 2)
    assert world(twice, 0) == pytest.approx(MOTION @ MOTION)
    assert not added or twice["nodes"][0] == old["nodes"][0]


def test_a_skin_turns_by_its_joints_and_a_level_of_detail_with_its_node():
    nodes = [{"mesh": 0, "skin": 0}, {"name": "Hip", "children": [2]}]
    nodes += [{"name": "Fine", "extensions": {"MSFT_lod": {"ids": [3]}}}, {"name": "Coarse"}]
    old = document(nodes=nodes, scenes=[{"nodes": [0, 1]}], skins=[{"joints": [1]}])
    new, result = turned(old)
    assert [a == b for a, b in zip(nodes, new["nodes"], strict=True)] == [True, False, True, True]
    assert "Hip" not in result.turned


def test_quarter_turns_are_exact():
    content = document()
    for _ in range(4):
        content = turned(content, "--pivot 1,2,3 --axis x --angle 90")[0]
    assert np.abs(content["nodes"][0]["rotation"]).tolist() == [0, 0, 0, 1]
    assert content["nodes"][0]["translation"] == [0, 0, 0]


@pytest.mark.parametrize("compressed", [False, True])
def test_ground_and_floor_come_from_the_points_that_are_shown(compressed):
    old = document(nodes=[{"mesh": 0, "scale": [2, 2, 2], "translation": [0, 5, 0]}])
    if compressed:
        old["accessors"][0] = {"min": [1, 0, 0], "max": [2, 1.5, 4], "componentType": 5126}
    _, result = turned(old, "--pivot ground --axis x --angle 90 --on-floor")
    expected = oracle.translation((0, 0, -1)) @ oracle.screw((3, -4, 5), (1, 0, 0), math.pi / 2)
    assert result.matrix == pytest.approx(expected)


def with_side_files(**uris):
    images = [{"uri": uri} for uri in uris.values()]
    Path("in/model/maps").mkdir(parents=True)
    Path("in/model/data.bin").write_bytes(DATA)
    for name in ("in/model/maps/wood grain.png", "in/shared.png"):
        Path(name).write_text(name)
    return document(buffers=[{"uri": "data.bin", "byteLength": len(DATA)}], images=images)


def test_side_files_come_along_and_none_lands_outside_the_output_folder():
    old = with_side_files(a="maps/wood%20grain.png", b="maps/../../shared.png", c="gone.png")
    Path("in/model/a.gltf").write_text(json.dumps(old))
    result = convert("in/model/a.gltf", "out/deep/b.gltf", FLAGS)
    assert result.notes == ["It names the file gone.png, which is not there"]
    written = {path.as_posix() for path in Path("out").rglob("*") if path.is_file()}
    assert written == {f"out/deep/{n}" for n in ("b.gltf", "data.bin", "maps/wood grain.png")}
    new = json.loads(Path("out/deep/b.gltf").read_text("utf-8"))
    uris = [image["uri"] for image in new["images"]]
    assert uris == ["maps/wood%20grain.png", "../../in/shared.png", "gone.png"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
def test_text_may_be_saved_by_any_editor(encoding):
    uri = f"data:application/octet-stream;base64,{base64.b64encode(DATA).decode()}"
    old = document(buffers=[{"uri": uri, "byteLength": len(DATA)}])
    old["asset"]["copyright"] = "© Müller"
    text = json.dumps(old, indent=1, ensure_ascii=False).replace("\n", " \r\n")
    Path("a.GLTF").write_bytes(text.encode(encoding))
    assert convert("a.GLTF", "b.gltf", "--pivot center --angle 180").error is None
    new = json.loads(Path("b.gltf").read_bytes().decode("utf-8"))
    assert new | {"nodes": old["nodes"]} == old
    assert new["nodes"][0]["translation"] == [3, 0, 4]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (glb(document())[:-30], "It is cut short: it has"),
        (b"glTF\1\0\0\0" + bytes(20), "It is glTF 1"),
        (b'{"asset":\n {"version": "2.0"},\n "nodes": [', "Line 3"),
        (glb(document(nodes=[{"children": [5]}])), "Node 0 has the child 5"),
        (glb(document(nodes=[{"translation": "up"}])), "translation: expected 3 finite numbers"),
        (glb(document(buffers=[{"byteLength": 10**12}])), "Buffer 0 is cut short"),
        (glb(document(buffers=[{"uri": "gone.bin", "byteLength": 4}])), "gone.bin is not there"),
    ],
    ids=range(7),
)
def test_a_damaged_file_is_refused_with_the_cause(content, cause):
    Path("a.glb").write_bytes(content)
    assert cause in convert("a.glb", "b.glb", FLAGS).error
    assert [path.name for path in Path().iterdir()] == ["a.glb"]


def test_nothing_unforeseen_comes_of_any_value_anywhere():
    dice = random.Random(0)
    junk = [None, -1, 0, 7, 10**30, 0.5, "text", [], [0], [[1]], {}, {"a": 1}, True]
    for _ in range(400):
        content = document(nodes=[{"mesh": 0, "children": [1]}, {"mesh": 0, "scale": [1, 2, 3]}])
        holder = content
        while True:
            key = dice.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not isinstance(holder[key], dict | list) or dice.random() < 0.15:
                break
            holder = holder[key]
        holder[key] = dice.choice(junk)
        raw = bytearray(glb(content))
        if dice.random() < 0.2:
            raw[dice.randrange(len(raw))] = dice.randrange(256)
        Path("a.glb").write_bytes(raw)
        order = order_of("--pivot center --angle 30")
        paths = Paths(str(Path("a.glb").absolute()), "glb", None, None, None, [])
        result = carry_out_without_blender(order, paths)
        assert result is None or "Unexpected" not in (result.error or ""), content
