"""Where objects and bones are on each frame of a turn, before anything has been turned."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from bpy.types import Object

from ...maths.arrays import Bools, Floats
from ...maths.matrices import affine, invert, largest
from ...maths.precision import FLOAT32_ROUNDING
from .access import Item, owner_of
from .evaluation import Evaluation
from .parents import Mount
from .playback import Playback
from .table import NOW, Recording, Table, Track


class Trajectories:
    """Of the current frame alone, until `play` is called. Each item is read once."""

    def __init__(self, evaluation: Evaluation) -> None:
        self._evaluation = evaluation
        self._stand_ins: dict[Mount, Object] = {}
        self._now: dict[Item, Floats] = {}
        self._played: dict[Item, Floats] = {}
        self._playback: Playback | None = None
        self._frames = np.zeros(1)
        self.start: int | None = None  # The index of the frame for which the turn is given.

    def play(self, playback: Playback, frames: Floats, start: int | None) -> None:
        """Read these frames from now on. Without a `start`, the turn is given as things stand."""
        self._playback = playback
        self._frames = frames
        self._played = {}
        self.start = None if start is None else int(np.searchsorted(frames, start))

    def remember(self, items: Sequence[Item], worlds: Floats) -> None:
        """Take (frames, items, 4, 4) that were played already."""
        self._played.update(zip(items, worlds.swapaxes(0, 1), strict=True))

    def stand_in(self, mount: Mount | None) -> Object | None:
        """An object whose matrix is the space that a mount gives."""
        if mount is None or mount.is_plain:
            return mount.parent if mount else None
        if mount not in self._stand_ins:
            self._stand_ins[mount] = self._evaluation.probe(None)
            mount.hang(self._stand_ins[mount])
        return self._stand_ins[mount]

    def worlds(self, items: Sequence[Item | None]) -> Floats:
        """(frames, items, 4, 4). None stands for the world."""
        if self._playback is None:
            return self._worlds_now(items)
        if fresh := _unknown(items, self._played):
            self.remember(fresh, worlds_of(fresh, self._frames, self._playback))
        return _gathered(items, self._played, len(self._frames))

    def given(self, items: Sequence[Item | None]) -> Floats:
        """(1, items, 4, 4) at the time for which the turn is given."""
        if self.start is None:
            return self._worlds_now(items)
        return self.worlds(items)[[self.start]]

    def motions(self, items: Sequence[Item | None]) -> Floats:
        """(frames, items, 4, 4) since that time. What had no size then only travels."""
        given, worlds = self.given(items), self.worlds(items)
        inverse, singular = invert(given)
        travel = affine(np.eye(3), (worlds - given)[..., :3, 3])
        motions = np.where(singular[..., None, None], travel, worlds @ inverse)
        motions[:, stand_still(np.concatenate([given, worlds]))] = np.eye(4)
        return motions

    def _worlds_now(self, items: Sequence[Item | None]) -> Floats:
        if fresh := _unknown(items, self._now):
            self._evaluation.reveal(list(dict.fromkeys(map(owner_of, fresh))))
            self._evaluation.update()
            worlds = _Reader(fresh).worlds(NOW)
            self._now.update(zip(fresh, worlds.swapaxes(0, 1), strict=True))
        return _gathered(items, self._now, 1)


def worlds_of(items: Sequence[Item], frames: Floats, playback: Playback) -> Floats:
    """(frames, items, 4, 4) of objects and bones."""
    reader = _Reader(items)
    playback.include(items)
    return reader.worlds(playback.record(frames, reader.tracks()))


def stand_still(worlds: Floats) -> Bools:
    """Which rows of (frames, rows, 4, 4) never move."""
    rounding = FLOAT32_ROUNDING * largest(worlds[0], 2)
    return np.asarray((largest(worlds - worlds[0], 2) <= rounding).all(axis=0))


class _Reader:
    """The world matrices of objects and bones together."""

    def __init__(self, items: Sequence[Item]) -> None:
        self._owners = Table(list(map(owner_of, items)))
        self._places = [place for place, item in enumerate(items) if not isinstance(item, Object)]
        self._bones = Table([items[place] for place in self._places])

    def tracks(self) -> list[Track]:
        bones: list[Track] = [(self._bones, "matrix", 16)] if self._places else []
        return [(self._owners, "matrix_world", 16), *bones]

    def worlds(self, when: Recording) -> Floats:
        worlds = self._owners.matrices("matrix_world", when)
        if self._places:
            worlds[:, self._places] = worlds[:, self._places] @ self._bones.matrices("matrix", when)
        return worlds


def _unknown(items: Sequence[Item | None], known: dict[Item, Floats]) -> list[Item]:
    return [item for item in dict.fromkeys(items) if item is not None and item not in known]


def _gathered(items: Sequence[Item | None], known: dict[Item, Floats], frames: int) -> Floats:
    world = np.tile(np.eye(4), (frames, 1, 1))
    return np.stack([world if item is None else known[item] for item in items], axis=1)
