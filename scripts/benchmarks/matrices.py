"""`about_point`, against products of SciPy's `RigidTransform`."""

from importlib import import_module

import numpy as np

from rotate_about_point import about_point

from .timing import Rows, duration, race


def rows() -> Rows:
    """Each gets the rotations in its own form, ready made."""
    scipy = import_module("scipy.spatial.transform")
    if not hasattr(scipy, "RigidTransform"):
        yield {"Not measured": "This Blender's numpy is too old for SciPy 1.16"}
        return
    count, random, rigid = 1_000_000, np.random.default_rng(0), scipy.RigidTransform
    rotations = scipy.Rotation.random(count, random)
    matrices, pivots = rotations.as_matrix(), random.uniform(-9, 9, (count, 3))

    def products() -> object:
        move = rigid.from_translation
        return (move(pivots) * rigid.from_rotation(rotations) * move(-pivots)).as_matrix()

    ours, theirs = race(lambda: about_point(matrices, pivots), products, rounds=5)
    yield {
        "Pivots": f"{count:,}",
        "Ours": duration(ours),
        "SciPy": duration(theirs),
        "Faster by": f"{theirs / ours:.1f}×",
    }
