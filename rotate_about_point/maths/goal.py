"""Where each row should end, and what counts as being there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from .arrays import Bools, Floats, Ints, Scalar, take
from .channels import QUATERNION
from .matrices import (
    affine,
    determinant,
    distortion,
    dot,
    invert,
    invert_linear,
    largest,
    matvec,
    nearest_rotation,
    transform,
)
from .pose import ROTATION
from .precision import FLOAT32_STEP, NOISE, TOLERANCE
from .turn import Turn, screw_matrices

# At the origin, a position still has the rounding of this share of its object's scale.
_LEAST_SIZE = 0.01
# Past this many radians, the rounding of an angle itself shows. It is forgiven up to a limit.
_WOUND, _MOST_SLACK = 20, 1e-3
_HINT = 1e-9  # A share that decides only what nothing else does.


@dataclass(frozen=True)
class Goal:
    """A turn for each row and frame. Arrays are (frames or 1, rows or 1, ...)."""

    pivots: Floats
    axes: Floats
    whole_angles: Floats
    slides: Floats
    factors: Floats  # How much of the angle and slide is taken: 0 stays, 2 is the second copy.
    keep_orientation: bool | Bools = False  # For all, or (rows,).
    first: Floats | None = None  # 4x4: a motion that comes before the turn.
    nested: bool = False  # Whether `first` has the motion of each row's carrier in it.

    @classmethod
    def of(cls, turns: Sequence[Turn], factors: Floats, keep_orientation: bool) -> Goal:
        """For one turn, or one for each row."""
        numbers = chain.from_iterable((*t.pivot, *t.axis, t.angle, t.slide) for t in turns)
        table = np.fromiter(numbers, np.float64, 8 * len(turns)).reshape(1, -1, 8)
        pivots, axes, angles, slides = table[..., :3], table[..., 3:6], table[..., 6], table[..., 7]
        return cls(pivots, axes, angles, slides, factors, keep_orientation)

    def take(self, rows: Ints) -> Goal:
        """The goal of some rows."""
        arrays = self.pivots, self.axes, self.whole_angles, self.slides, self.factors
        keep = self.keep_orientation
        if isinstance(keep, np.ndarray):
            keep = keep[rows]
        elif self.matrices.shape[1] in (1, len(rows)):
            return self
        pivots, axes, angles, slides, factors = (take(array, rows) for array in arrays)
        first = None if self.first is None else take(self.first, rows)
        return Goal(pivots, axes, angles, slides, factors, keep, first, self.nested)

    def largest_angle(self) -> float:
        """Of all the whole turns, in radians."""
        return float(np.abs(self.whole_angles).max())

    def following(self, of_pivots: Floats, of_axes: Floats, first: Floats | None = None) -> Goal:
        """The goal if pivots and axes ride with these motions, and rows take `first` before all."""
        linear = of_axes[..., :3, :3]
        axes = matvec(linear, self.axes)
        stretch = np.sqrt(dot(axes, axes))
        axes = np.where(stretch[..., None] > 0, axes / stretch[..., None], self.axes)
        # A mirror reverses the right-hand rule, but not the direction of a slide.
        sense = np.where(determinant(linear) < 0, -1.0, 1.0)
        goal = replace(
            self,
            pivots=transform(of_pivots, self.pivots),
            axes=axes * sense[..., None],
            slides=self.slides * stretch * sense,
            first=None,
        )
        if not np.any(self.keep_orientation) and _is_squashed(linear):
            # What rides on a squashed parent turns in that parent's space, and is squashed with it.
            rotations = replace(self, first=None).rotations
            turned = linear @ rotations @ invert_linear(linear)[0]
            offset = transform(goal.matrices, goal.pivots) - matvec(turned, goal.pivots)
            squash = invert(goal.matrices)[0] @ affine(turned, offset)
            first = squash if first is None else squash @ first
        return replace(goal, first=first)

    def under(self, carrier: Ints, worlds: Floats | None = None) -> Goal:
        """The goal if each row goes with its `carrier`, and takes its own turn there.

        With orientations kept, that needs the `worlds`, unless each row's pivot is its origin.
        """
        if (carrier < 0).all():
            return self
        own = self.motions(affine(np.eye(3), self.pivots) if worlds is None else worlds)
        total = np.array(np.broadcast_to(own, (len(own), len(carrier), 4, 4)))
        further = carrier
        for _ in range(len(carrier).bit_length()):  # Each round doubles the levels covered.
            carried = further >= 0
            total[:, carried] = total[:, further[carried]] @ total[:, carried]
            further = at_carriers(further, further, -1)
        above = np.where((carrier >= 0)[:, None, None], total[:, carrier], np.eye(4))
        first = above if self.first is None else above @ self.first
        return replace(self.following(above, above, first), nested=True)

    @cached_property
    def matrices(self) -> Floats:
        """(frames, rows, 4, 4): what happens to origins."""
        angles, slides = self.whole_angles * self.factors, self.slides * self.factors
        turns = screw_matrices(self.pivots, self.axes, angles, slides)
        return turns if self.first is None else turns @ self.first

    @property
    def rotations(self) -> Floats:
        """(frames, rows, 3, 3): what happens to orientations."""
        turned = self.matrices[..., :3, :3]
        if isinstance(self.keep_orientation, np.ndarray):
            return np.where(self.keep_orientation[:, None, None], np.eye(3), turned)
        if not self.keep_orientation:
            return turned
        return np.eye(3)[None, None] if self.first is None else self.first[..., :3, :3]

    @property
    def angles(self) -> Floats:
        """(frames, rows): how far orientations turn about `axes`, unwrapped."""
        return self.factors * np.where(self.keep_orientation, 0.0, self.whole_angles)

    def shared_by(self, rows: Ints, others: Ints) -> Bools:
        """Whether each of `rows` takes the same motion as the matching one of `others`."""
        keep = np.asarray(self.keep_orientation)
        shared = ~(keep[rows] | keep[others]) if keep.ndim else np.full(len(rows), not keep)
        if self.matrices.shape[1] > 1 and shared.any():
            shared &= (self.matrices[:, rows] == self.matrices[:, others]).all(axis=(0, 2, 3))
        return shared

    def motions(self, worlds: Floats) -> Floats:
        """(frames, rows, 4, 4): what multiplies each world matrix from the left."""
        if not np.any(self.keep_orientation):
            return self.matrices
        origins, linear = worlds[..., :3, 3], self.rotations
        return affine(linear, transform(self.matrices, origins) - matvec(linear, origins))

    def targets(self, worlds: Floats) -> Floats:
        """(frames, rows, 4, 4): where the world matrices should end."""
        motions = self.motions(worlds)
        if motions.size == 16:  # One large product is much faster than many small ones.
            return matvec(motions[0, 0], worlds.swapaxes(-1, -2)).swapaxes(-1, -2)
        return motions @ worlds


def _is_squashed(linear: Floats) -> bool:
    """Whether any of (..., 3, 3) scales unevenly."""
    size = np.cbrt(determinant(linear))[..., None, None]
    return bool((distortion(linear / size) > NOISE / 4).any())


def motions_between(worlds: Floats, targets: Floats) -> Floats:
    """What multiplies (frames, rows, 4, 4) from the left to give `targets`."""
    inverse, singular = invert(worlds)
    linear = (targets @ inverse)[..., :3, :3]
    for row in np.flatnonzero(singular.any(axis=0)).tolist():
        # Zero scale hides a part of the rotation, which is taken from a frame that shows it.
        flat, known = np.flatnonzero(singular[:, row]), np.flatnonzero(~singular[:, row])
        nearby = np.eye(3)
        if len(known):
            nearby = linear[known[np.minimum(np.searchsorted(known, flat), len(known) - 1)], row]
        seen = targets[flat, row, :3, :3] @ worlds[flat, row, :3, :3].swapaxes(-1, -2)
        hint = _HINT * np.maximum(largest(seen, 2), _HINT)[:, None, None]
        linear[flat, row] = nearest_rotation(seen + hint * nearby)
    return affine(linear, targets[..., :3, 3] - matvec(linear, worlds[..., :3, 3]))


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
