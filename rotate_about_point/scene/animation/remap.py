"""Applies one constant step to an object or bone in all actions, keeping its keys if it can."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np
from bpy.types import NlaStrip

from ...maths import channels, rotations
from ...maths.animation.keys import CONSTANT, Cycles, Keys, weighted_sum
from ...maths.animation.steps import around, thinned_with_steps
from ...maths.animation.thinning import ranks_of
from ...maths.animation.timing import CLOSEST
from ...maths.arrays import Floats
from ...maths.matrices import largest
from ...maths.pose import LOCATION, ROTATION
from ...maths.precision import FLOAT32_ROUNDING, NOISE
from ...maths.step import Step
from ..data.access import Holder, Item, owner_of
from ..data.actions import holders, plays
from ..data.versions import curves_of, slot_of
from ..members.base import properties
from . import curves
from .edits import Edits

_LONGEST_RESAMPLE = 100_000


class Inexact(Exception):
    """These curves cannot take the step by themselves."""


def remap(item: Item, mode: int, step: Step, initial: Floats, edits: Edits) -> bool:
    """Turn an object's or a bone's curves. Return whether any had to be keyed anew.

    `initial` (7,) has the values of the channels that no curve sets.
    """
    obj = owner_of(item)
    by_action: dict[tuple[object, object], list[Holder]] = {}
    for holder in holders(obj):
        by_action.setdefault((holder.action, slot_of(holder)), []).append(holder)
    resampled = False
    for users in by_action.values():
        changes = {}
        for name, columns in properties(mode):
            group = _Group(users, item.path_from_id(name), initial[columns])
            if any(group.keys):
                changes[name] = group.turned(mode, step, columns)
                resampled |= group.resampled
        if any(changes.values()):
            for holder in users:
                edits.claim(obj, holder)
            for name, new in changes.items():
                edits.replace(item, users[0], item.path_from_id(name), new)
    return resampled


class _Group:
    """The curves of one property in one action."""

    def __init__(self, users: list[Holder], path: str, initial: Floats) -> None:
        collection, holder = curves_of(users[0]), users[0]
        found = [
            collection.find(path, index=i) if collection else None for i in range(len(initial))
        ]
        self._curves = [curve if curve and plays(curve) else None for curve in found]
        self.keys = [curves.read(curve) if curve else None for curve in self._curves]
        self._strips = [user for user in users if isinstance(user, NlaStrip)]
        blend = holder.blend_type if isinstance(holder, NlaStrip) else holder.action_blend_type
        self._additive = blend != "REPLACE"
        self._initial = np.zeros_like(initial) if self._additive else initial
        self.resampled = False

    def turned(self, mode: int, step: Step, columns: slice) -> dict[int, Keys]:
        """The new keys, by index, of the channels that change."""
        if any(keys and not len(keys.times) for keys in self.keys):
            raise Inexact
        if columns == LOCATION:
            matrix = step.location_map[0, 0]
            # What is added to a turned location only needs its direction turned.
            return self._mixed(matrix[:3, :3], matrix[:3, 3] * (not self._additive))
        if self._additive or not step.angle.any():
            return {}
        if mode == channels.QUATERNION:
            by = rotations.quaternion_from_axis_angle(step.axis, rotations.wrapped(step.angle))
            return self._mixed(rotations.quaternion_product(by[0], np.eye(4)).T, np.zeros(4))

        every = list(range(len(self.keys)))
        times, modes = self._sample_times(every), np.array([mode])
        old = np.zeros((len(times), 1, 7))
        old[:, 0, columns] = self._sampled(times)
        new = step.applied(modes, old)
        if fit := _as_sums(old[:, 0, columns], new[:, 0, columns]):
            return self._mixed(*fit)
        new[..., ROTATION] = channels.unwound(modes, new[..., ROTATION])
        if fit := _as_sums(old[:, 0, columns], new[:, 0, columns]):
            return self._mixed(*fit)
        return self._resampled(every, times, dict(enumerate(new[:, 0, columns].T)))

    def _mixed(self, weights: Floats, offsets: Floats) -> dict[int, Keys]:
        """Keys for new = weights · old + offsets."""
        whole = np.round(weights)
        weights = np.where(np.abs(weights - whole) < FLOAT32_ROUNDING, whole, weights)
        changing = [i for i in range(len(weights)) if not self._stays(i, weights[i], offsets[i])]
        sums = {i: self._summed(i, weights[i], offsets[i]) for i in changing}
        result = {i: keys for i, keys in sums.items() if keys}
        unlike = [i for i in changing if i not in result]
        if unlike:
            sources = [j for j in self._moving if weights[unlike, j].any()]
            times = self._sample_times(sources)
            values = self._sampled(times) @ weights.T + offsets
            result |= self._resampled(sources, times, {i: values[:, i] for i in unlike})
        return result

    def _stays(self, index: int, weights: Floats, offset: float) -> bool:
        rounding = FLOAT32_ROUNDING * np.abs(self._first_values).max()
        return _only_shifts(index, weights) and bool(abs(offset) <= rounding)

    def _summed(self, index: int, weights: Floats, offset: float) -> Keys | None:
        """One channel as a sum of the old curves, key by key. None if those are not timed alike."""
        own = self.keys[index]
        # The first source lends its details, so a channel's own curve goes first.
        sources = sorted((j for j in self._moving if weights[j]), key=lambda j: j != index)
        mixed = [self._moving[j] for j in sources]
        # A modifier stays right only on its own curve, and only if that is merely shifted.
        has_modifier = any(keys and keys.modified for keys in (own, *mixed))
        if has_modifier and not (own and _only_shifts(index, weights)):
            raise Inexact
        constant = [j for j in range(len(weights)) if j not in self._moving]
        offset += float(weights[constant] @ self._first_values[constant])
        if not sources:
            # Even a constant needs a curve, as another action may give this channel one.
            template = own or next(keys for keys in self.keys if keys)
            return replace(weighted_sum([template], [0.0], offset), modified=False)
        if all(mixed[0].timed_like(other) for other in mixed[1:]):
            return weighted_sum(mixed, weights[sources].tolist(), offset)
        return None

    @cached_property
    def _moving(self) -> dict[int, Keys]:
        """The curves that are not flat, by index."""
        return {i: keys for i, keys in enumerate(self.keys) if keys and not keys.is_flat()}

    @cached_property
    def _first_values(self) -> Floats:
        pairs = zip(self.keys, self._initial, strict=True)
        return np.array([keys.values[0] if keys else rest for keys, rest in pairs])

    def _varying(self, indices: list[int]) -> list[Keys]:
        present = [keys for index in indices if (keys := self.keys[index])]
        return [keys for keys in present if not keys.is_flat()] or present

    def _sample_times(self, indices: list[int]) -> Floats:
        """The action's times that whole frames show: for one common cycle, if the curves cycle."""
        sources = self._varying(indices)
        first, last = min(k.times[0] for k in sources), max(k.times[-1] for k in sources)
        if all(keys.cycles for keys in sources):
            periods = [
                max(1, round(k.times[-1] - k.times[0])) * (1 + ("MIRROR" in (k.cycles or ())))
                for k in sources
            ]
            last = first + math.lcm(*periods)
        elif any(keys.linear_ends for keys in sources):
            first, last = first - 1, last + 1
        if last - first > _LONGEST_RESAMPLE:
            raise Inexact
        times = [
            np.arange(math.ceil(first), last),
            np.array([first, last]),
            around(_steps_of(sources)),
            *map(_shown, self._strips),
        ]
        ordered = np.unique(np.concatenate(times).astype(np.float32)).astype(np.float64)
        ordered = ordered[(ordered >= first) & (ordered <= last)]
        result: Floats = ordered[np.diff(ordered, prepend=-np.inf) > CLOSEST / 2]
        return result

    def _sampled(self, times: Floats) -> Floats:
        """(times, channels) of the old values."""
        columns = [
            [curve.evaluate(time) for time in times.tolist()] if curve else [rest] * len(times)
            for curve, rest in zip(self._curves, self._initial, strict=True)
        ]
        return np.array(columns).T

    def _resampled(
        self, indices: list[int], times: Floats, values: dict[int, Floats]
    ) -> dict[int, Keys]:
        """Keys by index, with one on each frame where the curves `indices` had one."""
        sources = self._varying(indices)
        if any(keys.modified for keys in sources):
            raise Inexact
        cycles = None
        if all(keys.cycles for keys in sources):
            before, after = (
                next((mode for mode in ("REPEAT_OFFSET", "NONE") if mode in modes), "REPEAT")
                for modes in zip(*(keys.cycles[:2] for keys in sources if keys.cycles), strict=True)
            )
            cycles = Cycles(before, after)
        linear_ends = any(keys.linear_ends for keys in sources)
        samples = np.stack(list(values.values()), axis=-1)[None]
        kept = np.isin(times, np.concatenate([keys.times for keys in sources]))
        if linear_ends:  # Blender continues the outer lines.
            kept[1:2] = kept[-2:-1] = True
        tolerance = NOISE / 4 + FLOAT32_ROUNDING * largest(samples, 2)
        steps = _steps_of(sources)
        (fit,) = thinned_with_steps(times, samples, tolerance, ranks_of(times), kept[None], steps)
        self.resampled |= bool((fit.kinds != CONSTANT).any())
        return {
            index: replace(fit.keys(channel), cycles=cycles, linear_ends=linear_ends)
            for channel, index in enumerate(values)
        }


def _steps_of(sources: list[Keys]) -> Floats:
    """The times at which any of some curves jumps."""
    ends = [keys.times[1:][keys.detail("interpolation")[:-1] == CONSTANT] for keys in sources]
    return np.concatenate(ends)


def _only_shifts(index: int, weights: Floats) -> bool:
    """Whether a new channel is the old one plus a constant."""
    return bool(weights[index] == 1 and np.count_nonzero(weights) == 1)


def _shown(strip: NlaStrip) -> Floats:
    """The times of its action that a strip shows on whole frames."""
    frames = np.arange(math.ceil(strip.frame_start), strip.frame_end, dtype=np.float64)
    length = (strip.action_frame_end - strip.action_frame_start) or 1.0
    elapsed = (frames - strip.frame_start) / strip.scale % length
    result: Floats = strip.action_frame_start + (length - elapsed if strip.use_reverse else elapsed)
    return result


def _as_sums(old: Floats, new: Floats) -> tuple[Floats, Floats] | None:
    """Weights and offsets, if each new channel is a constant, or ± an old channel plus one."""
    count = old.shape[1]
    weights, offsets = np.zeros((count, count)), np.zeros(count)
    for i in range(count):
        own_first = np.roll(np.eye(count), -i, axis=0)
        for row in (own_first[0], np.zeros(count), *own_first[1:], *-own_first):
            rest = new[:, i] - old @ row
            if np.ptp(rest) <= NOISE / 2:
                weights[i], offsets[i] = row, rest[0]
                break
        else:
            return None
    return weights, offsets
