"""Turns small files that a test writes, and says by SciPy where their points belong."""

import random
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from batch.orders import convert

TURN = "--pivot 1,2,3 --axis 2,-1,2 --angle 53"
QUARTER = "--pivot 0,0,0 --axis z --angle 90"
ROTATION = Rotation.from_rotvec(np.radians(53) * np.array([2, -1, 2]) / 3)
SAVED_AS = {
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "marked UTF-8": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "bare UTF-16": lambda text: text.encode("utf-16-be"),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "upper case": lambda text: text.upper().encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


def moved(points):
    return ROTATION.apply(np.subtract(points, (1.0, 2, 3))) + np.array((1, 2, 3))


def attempt(kind, content, line=TURN):
    Path(f"a.{kind}").write_bytes(content.encode() if isinstance(content, str) else content)
    return convert(f"a.{kind}", f"b.{kind}", line)


def turned(kind, content, line=TURN):
    result = attempt(kind, content, line)
    assert result.status == "ok", result.error
    return Path(f"b.{kind}").read_bytes()


def numbers_after(keyword, content):
    lines = map(bytes.split, content.splitlines())
    return np.array([words[-3:] for words in lines if words[:1] == [keyword]], float)


def survivors_of_damage(kind, content):
    """Each damaged file that is turned, with its output. The others must get a plain refusal."""
    chance = random.Random(1)
    survivors = []
    for _ in range(120):
        place = chance.randrange(len(content))
        junk = chance.choice([b"", b" ", b"\n", b"-", b"9" * 12, b"e300", chance.randbytes(2)])
        end = place + chance.choice([0, 1, len(junk), len(junk), 9, len(content)])
        damaged = content[:place] + junk + content[end:]
        result = attempt(kind, damaged)
        if result.status == "ok":
            survivors.append((damaged, Path(f"b.{kind}").read_bytes()))
        else:
            assert not result.error.startswith("Unexpected"), (result.error, damaged)
    assert survivors
    return survivors
