"""Finds the curves that animate a data-block: its action, its NLA strips and its drivers."""

from collections.abc import Iterable, Iterator

from bpy.types import ID, FCurve, NlaStrip

from .access import Holder, animation_of
from .versions import curves_of


def strips(owner: ID, *, playing: bool = False) -> Iterator[NlaStrip]:
    """The NLA strips that hold an action: all of them, or only those that are `playing`.

    A muted strip counts on a track that plays, since Blender resets all that it would set.
    """
    data = animation_of(owner)
    if not data or (playing and not data.use_nla):
        return
    solo = [track for track in data.nla_tracks if track.is_solo]
    for track in (solo if playing else None) or data.nla_tracks:
        if track.is_solo or not (playing and track.mute):
            yield from _clips(track.strips)


def holders(owner: ID, *, playing: bool = False) -> list[Holder]:
    """Everything of the owner's that has an action assigned."""
    data = animation_of(owner)
    return [*strips(owner, playing=playing), *([data] if data and data.action else [])]


def plays(curve: FCurve) -> bool:
    """Whether Blender evaluates a curve."""
    return not (curve.mute or curve.is_empty or (curve.group and curve.group.mute))


def playing_curves(owner: ID) -> Iterator[FCurve]:
    """The curves that will be evaluated at the next frame change."""
    for holder in holders(owner, playing=True):
        yield from filter(plays, curves_of(holder) or ())


def drivers(owner: ID) -> list[FCurve]:
    """The drivers' curves that are switched on."""
    data = animation_of(owner)
    return [curve for curve in data.drivers if not curve.mute] if data else []


def setting_curves(owner: ID) -> list[FCurve]:
    """All that will set a property at the next frame change: keys and drivers."""
    return [*playing_curves(owner), *drivers(owner)]


def moves_channel(owner: ID, paths: tuple[str, ...]) -> bool:
    """Whether keys or drivers set any of these properties."""
    if not animation_of(owner):
        return False
    return any(curve.data_path in paths for curve in setting_curves(owner))


def _clips(items: Iterable[NlaStrip]) -> Iterator[NlaStrip]:
    for strip in items:
        if strip.action:
            yield strip
        yield from _clips(strip.strips)
