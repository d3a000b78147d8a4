"""What decides a world matrix: world = space · pose. Arrays are (frames, rows, ...)."""

from __future__ import annotations

from dataclasses import dataclass, replace

from . import channels
from .arrays import Floats, Ints, take
from .matrices import affine, matvec

LOCATION = slice(0, 3)
ROTATION = slice(3, 7)


@dataclass(frozen=True)
class Pose:
    """The transform channels of several objects or bones. A turn changes only `values`."""

    modes: Ints  # (rows,)
    values: Floats  # (frames, rows, 7): LOCATION, then ROTATION as `channels` lays it out
    scale: Floats  # (frames, rows, 3), delta scale included
    delta_location: Floats  # (frames, rows or 1, 3)
    delta_rotation: Floats  # (frames, rows or 1, 3, 3)

    def take(self, rows: Ints) -> Pose:
        """The pose of some rows."""
        arrays = (self.values, self.scale, self.delta_location, self.delta_rotation)
        return Pose(self.modes[rows], *(take(array, rows) for array in arrays))

    def with_values(self, values: Floats) -> Pose:
        """The same pose with another location and rotation."""
        return replace(self, values=values)

    def rotation(self) -> Floats:
        """(frames, rows, 3, 3) of the rotation channels alone."""
        return channels.to_matrix(self.modes, self.values[..., ROTATION])

    def origin(self) -> Floats:
        """(frames, rows, 3): the location with its delta."""
        return self.values[..., LOCATION] + self.delta_location

    def matrix(self) -> Floats:
        """(frames, rows, 4, 4): what Blender calls `matrix_basis`."""
        linear = self.delta_rotation @ self.rotation() * self.scale[..., None, :]
        return affine(linear, self.origin())

    def channel_axis(self, axis: Floats) -> Floats:
        """An axis in the pose's space, as the rotation channels see it from under their delta."""
        return matvec(self.delta_rotation.swapaxes(-1, -2), axis)


@dataclass(frozen=True)
class Space:
    """World from local, for the channels of several rows.

    A bone can inherit location and rotation differently, so each has its own map.
    """

    world_from_local: Floats  # (frames, rows or 1, 4, 4): where the location lives
    axes: Floats  # (frames, rows or 1, 3, 3): where the rotation lives

    @classmethod
    def of(cls, world_from_local: Floats) -> Space:
        """A space in which location and rotation live together."""
        return cls(world_from_local, world_from_local[..., :3, :3])

    def take(self, rows: Ints) -> Space:
        """The spaces of some rows."""
        return Space(take(self.world_from_local, rows), take(self.axes, rows))

    def moved(self, motion: Floats) -> Space:
        """The spaces after a 4x4 motion in the world."""
        return Space(motion @ self.world_from_local, motion[..., :3, :3] @ self.axes)

    def world(self, pose: Pose) -> Floats:
        """The world matrices of a pose that no constraint alters."""
        origin = (
            matvec(self.world_from_local[..., :3, :3], pose.origin())
            + self.world_from_local[..., :3, 3]
        )
        return affine(self.axes @ pose.matrix()[..., :3, :3], origin)


@dataclass(frozen=True)
class Spaces:
    """The spaces of all rows. Those that live in the world share entry 0, the identity."""

    entry: Ints  # (rows,)
    known: Space  # (frames, entries, ...)
    reach: Floats  # (frames, entries): the largest number that went into each, for its rounding

    def take(self, rows: Ints) -> Space:
        """The spaces of some rows."""
        entries = self.entry[rows]
        entries = entries if entries.any() else entries[:1]
        return Space(self.known.world_from_local[:, entries], self.known.axes[:, entries])
