"""Finds the prims of a USD stage that no parent places, in every variant, and turns them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ...maths.arrays import Floats
from .model import NeedsBlender, in_axes
from .usd_library import library

_OP = "xformOp:transform:turn"
_ORDER = "xformOpOrder"
_RESET = "!resetXformStack!"


class _Top(NamedTuple):
    """A prim that takes the turn, as it is with some variants chosen."""

    site: Any  # Its Sdf.Path, through those variants.
    order: tuple[str, ...]  # With the turn's op in it.
    op: str
    earlier: tuple[float, ...]  # The 4x4 that the op holds already.
    space: tuple[float, ...]  # The 4x4 that it hangs from.


class Prims:
    """Each change goes to `layer`, and to the stage's session layer, where it can be checked."""

    def __init__(self, stage: Any, layer: Any) -> None:
        self._pxr = pxr = library()
        self._stage = stage
        self._session = stage.GetSessionLayer()
        self._layers = (layer, self._session)
        self._shown = pxr.Usd.TraverseInstanceProxies(
            pxr.Usd.PrimIsDefined & ~pxr.Usd.PrimIsAbstract
        )
        self._wrappers = set(self._find_wrappers())
        self.names = [prim.GetName() for prim in self._placed()]

    def turn(self, motion: Floats) -> list[str]:
        """By a 4x4 in the stage's axes and unit. Return notes."""
        root = self._pxr.Sdf.Path.absoluteRootPath
        tops: dict[Any, list[_Top]] = {}
        for top in self._tops_below(root, is_placed=False):
            tops.setdefault(top.site.StripAllVariantSelections(), []).append(top)
        if not tops:
            raise ValueError(
                "It defines no prim that has a place. Turn the file that uses this layer"
            )
        self._refuse_prototypes(set(tops))
        before = self._worlds()
        orders = {prim.GetPath(): _order_of(prim) for prim in self._placed()}
        notes = [note for path in tops for note in self._open_instances(path)]
        for found in tops.values():
            for top in _to_write(found):
                step = in_axes(motion, np.reshape(top.space, (4, 4)))
                turned = step @ np.reshape(top.earlier, (4, 4)) + 0.0
                self._set(top.site, top.op, self._pxr.Gf.Matrix4d(turned.T.tolist()))
                self._set(top.site, _ORDER, top.order)
        for path, order in orders.items():  # A prim that refers to a top would turn twice.
            if path not in tops and _order_of(self._stage.GetPrimAtPath(path)) != order:
                notes += self._open_instances(path)
                self._set(path, _ORDER, order)
        self._check(before, motion)
        return notes

    def _find_wrappers(self) -> Iterator[Any]:
        """Blender's importer skips the roots that its exporter added, with their transforms."""
        children = self._stage.GetPseudoRoot().GetChildren()
        while len(children) == 1 and children[0].HasCustomDataKey("Blender:generated"):
            xform = self._pxr.UsdGeom.Xform(children[0])
            if not xform or xform.TransformMightBeTimeVarying():
                return
            yield xform.GetPath()
            children = children[0].GetChildren()

    def _has_place(self, prim: Any) -> bool:
        return prim.IsA(self._pxr.UsdGeom.Xformable) and prim.GetPath() not in self._wrappers

    def _placed(self) -> list[Any]:
        return list(filter(self._has_place, self._stage.Traverse(self._shown)))

    def _space_of(self, prim: Any) -> Floats:
        if _RESET in _order_of(prim):
            return np.eye(4)
        cache = self._pxr.UsdGeom.XformCache(self._pxr.Usd.TimeCode.EarliestTime())
        return np.array(cache.GetParentToWorldTransform(prim)).T

    def _refuse_prototypes(self, tops: set[Any]) -> None:
        """A point instancer uses a prototype's own transform, so its points would turn twice."""
        for instancer in filter(None, map(self._pxr.UsdGeom.PointInstancer, self._placed())):
            for path in instancer.GetPrototypesRel().GetTargets():
                if any(top.HasPrefix(path) for top in tops):
                    raise NeedsBlender(f"the prototype {path} has no transform above it")

    def _worlds(self) -> dict[Any, Floats]:
        cache = self._pxr.UsdGeom.XformCache(self._pxr.Usd.TimeCode.EarliestTime())
        return {p.GetPath(): np.array(cache.GetLocalToWorldTransform(p)).T for p in self._placed()}

    def _check(self, before: dict[Any, Floats], motion: Floats) -> None:
        for path, world in self._worlds().items():
            expected = motion @ before[path]
            if np.abs(world - expected).max() > 1e-9 * np.abs(expected).max():
                raise NeedsBlender(f"the prim {path} does not follow a transform above it")

    def _prim_at(self, site: Any) -> Any:
        return self._stage.GetPrimAtPath(site.StripAllVariantSelections())

    def _tops_below(self, site: Any, *, is_placed: bool) -> Iterator[_Top]:
        children = self._prim_at(site).GetFilteredChildren(self._shown)
        for name in [child.GetName() for child in children]:
            yield from self._tops_from(site.AppendChild(name), set(), is_placed=is_placed)

    def _tops_from(self, site: Any, tried: set[str], *, is_placed: bool) -> Iterator[_Top]:
        """As the prim is, and then with each variant of the sets that are not `tried` yet."""
        prim = self._prim_at(site)
        sets = prim.GetVariantSets()
        choices = {
            name: sets.GetVariantSet(name).GetVariantNames()
            for name in sets.GetNames()
            if name not in tried and not prim.IsInstanceProxy()
        }
        has_place = self._has_place(prim)
        if has_place and (not is_placed or _RESET in _order_of(prim)):
            yield _top_of(prim, site, tuple(self._space_of(prim).flat))
        yield from self._tops_below(site, is_placed=is_placed or has_place)
        for name, variants in choices.items():
            spec = self._pxr.Sdf.CreatePrimInLayer(self._session, site.StripAllVariantSelections())
            for variant in variants:
                spec.variantSelections[name] = variant
                inside = site.AppendVariantSelection(name, variant)
                yield from self._tops_from(inside, tried | set(choices), is_placed=is_placed)
            if variants:
                del spec.variantSelections[name]

    def _open_instances(self, path: Any) -> Iterator[str]:
        """Nothing inside an instance can be changed."""
        for above in path.GetPrefixes()[:-1]:
            if (prim := self._stage.GetPrimAtPath(above)) and prim.IsInstance():
                for layer in self._layers:
                    self._pxr.Sdf.CreatePrimInLayer(layer, above).instanceable = False
                yield f"{above} is no longer an instance, since a prim inside it had to turn"

    def _set(self, site: Any, name: str, value: object) -> None:
        sdf = self._pxr.Sdf
        kind = (sdf.ValueTypeNames.Matrix4d, sdf.VariabilityVarying)
        if name == _ORDER:
            kind = (sdf.ValueTypeNames.TokenArray, sdf.VariabilityUniform)
        for layer in self._layers:
            spec = sdf.CreatePrimInLayer(layer, site)
            attribute = spec.attributes.get(name) or sdf.AttributeSpec(spec, name, *kind)
            attribute.default = value


def _order_of(prim: Any) -> tuple[str, ...]:
    return tuple(prim.GetAttribute(_ORDER).Get() or ())


def _top_of(prim: Any, site: Any, space: tuple[float, ...]) -> _Top:
    order = _order_of(prim)
    start = max((index + 1 for index, op in enumerate(order) if op == _RESET), default=0)
    if order[start:] and order[start].startswith(_OP):
        attribute = prim.GetAttribute(order[start])
        if attribute and not attribute.GetNumTimeSamples() and attribute.Get() is not None:
            return _Top(site, order, order[start], tuple(np.array(attribute.Get()).T.flat), space)
    names = (f"{_OP}{number or ''}" for number in count())
    op = next(name for name in names if not prim.HasAttribute(name))
    return _Top(site, (*order[:start], op, *order[start:]), op, tuple(np.eye(4).flat), space)


def _to_write(found: list[_Top]) -> list[_Top]:
    """Of one prim. What is written outside the variants overrules them all."""
    plain = [top for top in found if not top.site.ContainsPrimVariantSelection()]
    if not plain:
        return found
    deciding = {_sets_of(top) for top in found if top[1:] != plain[0][1:]}
    return [top for top in found if _sets_of(top) in deciding] or plain


def _sets_of(top: _Top) -> tuple[str, ...]:
    return tuple(path.GetVariantSelection()[0] for path in top.site.GetPrefixes())
