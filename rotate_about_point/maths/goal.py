"""Where each row should end, and what counts as being there."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .arrays import Bools, Floats, Ints, Scalar, take
from .channels import QUATERNION
from .matrices import affine, largest, matvec, transform
from .pose import ROTATION
from .precision import FLOAT32_STEP, TOLERANCE
from .turn import Turn, partial_matrices

# At the origin, a position still has the rounding of this share of its object's scale.
_LEAST_SIZE = 0.01
# Past this many radians, the rounding of an angle itself shows. It is forgiven up to a limit.
_WOUND, _MOST_SLACK = 20, 1e-3


@dataclass(frozen=True)
class Goal:
    """Each row takes its own factor of one turn at each frame: 0 stays, 2 is the second copy."""

    turn: Turn
    factors: Floats  # (frames or 1, rows or 1)
    keep_orientation: bool = False

    def take(self, rows: Ints) -> Goal:
        """The goal of some rows."""
        return (
            self if self.factors.shape[1] == 1 else replace(self, factors=take(self.factors, rows))
        )

    @cached_property
    def matrices(self) -> Floats:
        """(frames, rows, 4, 4): what happens to origins."""
        return partial_matrices(self.turn, self.factors)

    @property
    def rotations(self) -> Floats:
        """(frames, rows, 3, 3): what happens to orientations."""
        return np.eye(3)[None, None] if self.keep_orientation else self.matrices[..., :3, :3]

    @property
    def angles(self) -> Floats:
        """(frames, rows): the angles of `rotations`, unwrapped."""
        return self.factors * (0.0 if self.keep_orientation else self.turn.angle)

    def motions(self, worlds: Floats) -> Floats:
        """(frames, rows, 4, 4): what multiplies each world matrix from the left."""
        if not self.keep_orientation:
            return self.matrices
        origins = worlds[..., :3, 3]
        return affine(np.eye(3), transform(self.matrices, origins) - origins)

    def targets(self, worlds: Floats) -> Floats:
        """(frames, rows, 4, 4): where the world matrices should end."""
        motions = self.motions(worlds)
        if motions.size == 16:  # One large product is much faster than many small ones.
            return matvec(motions[0, 0], worlds.swapaxes(-1, -2)).swapaxes(-1, -2)
        return motions @ worlds


def agree(worlds: Floats, targets: Floats, size: Floats, slack: Floats | float = 0.0) -> Bools:
    """Which rows of (frames, rows, 4, 4) are at their targets on every frame.

    `size` (frames, rows) is that of the coordinates involved; `slack` (rows,) adds to TOLERANCE.
    """
    error, scale = worlds - targets, largest(targets[..., :3, :3], 2)
    turned = largest(error[..., :3, :3], 2) <= (TOLERANCE + slack) * scale
    placed = largest(error[..., :3, 3]) <= (TOLERANCE + slack) * np.maximum(
        size, _LEAST_SIZE * scale
    )
    return np.asarray((turned & placed).all(axis=0))


def winding_slack(modes: Ints, values: Floats) -> Floats:
    """(rows,): the rounding of channels (frames, rows, 7) that hold an angle of many laps."""
    angles = largest(values[..., ROTATION]).max(axis=0)
    wound = (angles > _WOUND) & (modes != QUATERNION)
    return np.where(wound, np.minimum(FLOAT32_STEP * angles, _MOST_SLACK), 0.0)


def at_carriers(values: NDArray[Scalar], carrier: Ints, default: float) -> NDArray[Scalar]:
    """Of (..., rows), each row's carrier's value. Rows without one get `default`."""
    carried = carrier >= 0
    result = np.full_like(values, default)
    result[..., carried] = values[..., carrier[carried]]
    return result


def along_chains(values: Floats, carrier: Ints) -> Floats:
    """The largest of (..., rows) over each row and all that carry it, in log(depth) rounds."""
    while (carrier >= 0).any():
        values = np.maximum(values, at_carriers(values, carrier, 0.0))
        carrier = at_carriers(carrier, carrier, -1)
    return values
