"""Decides what a new hinge hangs from and follows, so that it belongs to its object."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...maths.arrays import Floats
from ...maths.matrices import distortion, invert, largest, transform
from ...maths.precision import NOISE
from ..animation.follow import taken_along
from ..data.access import Item, owner_of
from ..data.parents import Mount, ancestors
from ..data.trajectories import Trajectories, stand_still
from ..request import Request


class Placing:
    """Make it before anything moves."""

    def __init__(self, request: Request, items: Sequence[Item], trajectories: Trajectories) -> None:
        self._request = request
        self._trajectories = trajectories
        self._taken = dict(zip(items, taken_along(request, items, trajectories), strict=True))
        self._tops: dict[Item, Item] = {}
        # Read now what the turn is going to move.
        if request.follow == "SELF":
            trajectories.given(items)
        if request.nested:
            trajectories.given([trajectories.stand_in(Mount.of(item)) for item in items])
        self.followed = None if isinstance(request.follow, str) else request.follow
        self._followed_moves = not stand_still(trajectories.worlds([self.followed]))[0]
        self._rides = isinstance(request.follow, str)
        if self.followed and request.mover_of(self.followed):
            # A hinge cannot depend on what it turns. It rides on the parent, as that pivot does.
            self.followed = None
            self._rides = self._followed_moves

    def mount(self, item: Item) -> Mount | None:
        """The nearest parent that gives the motion asked for."""
        top = self._top(self._request.leader_of(item))
        mounts = filter(None, map(Mount.of, (top, *ancestors(top))))
        return next(filter(self._suits, mounts), None)

    def inverse(self, mount: Mount) -> Floats:
        """The parent inverse with which a mount leaves an empty where it is."""
        return np.asarray(invert(self._given(mount))[0])

    def own_point(self, item: Item) -> Floats | None:
        """The pivot in an item's own space, if it is to stay a point of that item."""
        request = self._request
        if request.follow != "SELF" or request.keep_orientation or item in request.leaders:
            return None
        world = self._trajectories.given([item])[0, 0]
        pivot = np.array(request.turn_of(item).pivot)
        if largest(pivot - world[:3, 3]) <= NOISE * largest(pivot):
            return np.zeros(3)
        inverse, singular = invert(world)
        return None if singular else transform(inverse, pivot)

    def travels(self, item: Item) -> bool:
        """Whether an item is to go with the followed object, now or once that is animated."""
        if not self.followed:
            return False
        if self._followed_moves:
            return bool(self._taken.get(item))
        mount = self.mount(item)
        is_beside_it = mount is None or mount.parent in map(owner_of, ancestors(self.followed))
        return is_beside_it and bool(stand_still(self._trajectories.worlds([item]))[0])

    def followed_moves_earlier(self) -> bool:
        """Whether the followed object is elsewhere before the start."""
        start = self._trajectories.start or 0
        return not stand_still(self._trajectories.worlds([self.followed])[: start + 1])[0]

    def _top(self, leader: Item) -> Item:
        """A hinge hangs above all that the turn moves, unless it is to go with its carrier."""
        request = self._request
        if request.carrier_of(leader):
            return leader
        path = [leader]
        for parent in ancestors(leader):
            if parent in request.rows and parent not in request.stuck:
                path.append(parent)
                if parent in self._tops:
                    break
        top = self._tops.get(path[-1], path[-1])
        self._tops.update(dict.fromkeys(path, top))
        return top

    def _suits(self, mount: Mount) -> bool:
        request = self._request
        if invert(self._given(mount))[1]:
            return False
        if self._rides:
            return True
        motion = self._trajectories.motions([self._trajectories.stand_in(mount)])
        if not self._followed_moves or any(self._taken.values()):
            return bool((motion == np.eye(4)).all())
        # A follower takes its place from what it follows, and only the rest from its parent.
        linear = motion[..., :3, :3]
        left_over = distortion(linear) if request.follow_axis else linear - np.eye(3)
        return bool(np.abs(left_over).max() <= NOISE)

    def _given(self, mount: Mount) -> Floats:
        return np.asarray(self._trajectories.given([self._trajectories.stand_in(mount)])[0, 0])
