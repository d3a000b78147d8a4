"""Where each row should end, and what counts as being there."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .arrays import Bools, Floats, Ints, take
from .matrices import affine, largest, times, transform
from .turn import Turn, partial_matrices

# The promise: this share of the size of the coordinates involved.
TOLERANCE = 1e-5


@dataclass(frozen=True)
class Goal:
    """Each row takes its own share of one turn at each frame: 0 stays, 2 is the second copy."""

    turn: Turn
    shares: Floats  # (frames or 1, rows or 1)
    keep_orientation: bool = False

    def take(self, rows: Ints) -> Goal:
        """The goal of some rows."""
        return self if self.shares.shape[1] == 1 else replace(self, shares=take(self.shares, rows))

    @cached_property
    def matrices(self) -> Floats:
        """(frames, rows, 4, 4): what happens to origins."""
        return partial_matrices(self.turn, self.shares)

    @property
    def rotations(self) -> Floats:
        """(frames, rows, 3, 3): what happens to orientations."""
        return np.eye(3)[None, None] if self.keep_orientation else self.matrices[..., :3, :3]

    @property
    def angles(self) -> Floats:
        """(frames, rows): the angles of `rotations`, unwrapped."""
        return self.shares * (0.0 if self.keep_orientation else self.turn.angle)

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
            return times(motions[0, 0], worlds.swapaxes(-1, -2)).swapaxes(-1, -2)
        return motions @ worlds


def agree(worlds: Floats, targets: Floats, size: Floats, slack: Floats | float = 0.0) -> Bools:
    """Which rows of (frames, rows, 4, 4) are at their targets on every frame.

    `size` (frames, rows) is that of the coordinates involved; `slack` (rows,) adds to TOLERANCE.
    """
    error, scale = worlds - targets, largest(targets[..., :3, :3], 2)
    turned = largest(error[..., :3, :3], 2) <= (TOLERANCE + slack) * scale
    placed = largest(error[..., :3, 3]) <= (TOLERANCE + slack) * np.maximum(size, 0.01 * scale)
    return np.asarray((turned & placed).all(axis=0))


def along_chains(values: Floats, leader: Ints) -> Floats:
    """The largest of (..., rows) over each row and its leaders, in log(depth) steps."""
    for _ in range(len(leader).bit_length()):
        led = leader >= 0
        if not led.any():
            break
        values = np.where(led, np.maximum(values, values[..., leader * led]), values)
        leader = np.where(led, leader[leader * led], -1)
    return values
