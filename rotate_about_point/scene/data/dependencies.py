"""The one walk of what an object depends on: for its place, for its picture, and by drivers.

The picture check, assemblies, copies, playback and pivots all ask here. Pointers are found by
Blender's property definitions (`links.py`), so a new kind of modifier or node needs no entry.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cache
from itertools import chain, compress
from operator import attrgetter
from typing import NamedTuple, cast

import bpy
import numpy as np
from bpy.types import (
    ID,
    Collection,
    Constraint,
    EnumProperty,
    Material,
    Modifier,
    Node,
    NodesModifier,
    NodeTree,
    Object,
    ParticleSystemModifier,
)

from . import links, versions
from .access import Struct, animation_of, present
from .hinges import own_pointers
from .simulations import SIMULATIONS
from .table import ObjectOrder, Table

_WORLD_NODES = ("GeometryNodeSelfObject", "GeometryNodeInputActiveCamera")
_WORLD_SPACES = {"GLOBAL", "WORLD"}
_TYPES = cast(EnumProperty, Object.bl_rna.properties["type"]).enum_items
# The kinds of objects whose data is placed by other objects: on a surface, or layer by layer.
_PLACED_DATA = ("CURVES", "GPENCIL", "GREASEPENCIL")


class Use(Enum):
    """What an object is needed for."""

    PARENT = auto()
    CONSTRAINT = auto()  # It places the user.
    HELPER = auto()  # It shapes or poses the user from where it stands relative to that.
    MATERIAL = auto()  # The same for a texture, which cannot be measured.
    SOURCE = auto()  # It is shown as it stands in the world, so it should stay.
    SHAPE = auto()  # It is shown, wherever it stands.
    OTHER = auto()  # Its place makes no difference to the picture, or none that a turn can keep.


class Link(NamedTuple):
    """One object that another needs."""

    target: Object
    use: Use
    part: Struct  # The constraint, modifier, node or the like that needs it.
    collection: Collection | None = None  # If it is needed as one of a collection.


@dataclass
class Drawing:
    """What is drawn for one object depends on these."""

    links: list[Link] = field(default_factory=list)
    reads_world: bool = False  # Whether the world's axes or origin may shape it too.

    def targets(self, *uses: Use) -> list[Object]:
        """Each once."""
        return list(dict.fromkeys(link.target for link in self.links if link.use in uses))


class _Tree(NamedTuple):
    """A node group, with the groups inside it."""

    readers: list[Node]  # Those that read an object or a collection.
    passed: list[Link]  # What other nodes may pass to them.
    materials: list[Material]
    reads_world: bool


class Dependencies:
    """Reads each object, node group and material once. Make a new one when pointers change."""

    def __init__(self) -> None:
        self._drawings: dict[Object, Drawing] = {}
        self._trees: dict[NodeTree | None, _Tree] = {}
        self._collections: dict[Collection | None, list[Link]] = {}
        self._materials: dict[Material, list[Link]] = {}

    def placing(self, obj: Object) -> list[Link]:
        """Its parent, and the targets of its constraints."""
        found = [Link(obj.parent, Use.PARENT, obj)] if obj.parent else []
        return found + _of_constraints(obj.constraints, Use.CONSTRAINT)

    def drawing(self, obj: Object) -> Drawing:
        """By its instancing, modifiers, effects, bones, data and materials."""
        if obj not in self._drawings:
            drawing = self._drawings[obj] = Drawing(self._of_instancing(obj))
            for modifier in versions.modifiers_of(obj):
                self._add_modifier(drawing, modifier)
            if obj.pose:
                constraints = [c for bone in obj.pose.bones for c in bone.constraints]
                drawing.links += _of_constraints(constraints, Use.HELPER)
                drawing.reads_world |= bool(constraints)
            if obj.data and obj.type != "MESH":
                use = Use.HELPER if obj.type in _PLACED_DATA else Use.OTHER
                drawing.links += _links(obj.data, use)
            for material in filter(None, (slot.material for slot in obj.material_slots)):
                drawing.links += self.material(material)
            drawing.links = [link for link in drawing.links if link.target != obj]
        return self._drawings[obj]

    def material(self, material: Material) -> list[Link]:
        """The objects that place its textures."""
        if material not in self._materials:
            nodes = _nodes(material.node_tree)
            pointing = (node for node in nodes if links.may_point(type(node)) and _is_used(node))
            found = [link for node in pointing for link in _links(node, Use.MATERIAL)]
            self._materials[material] = found
        return self._materials[material]

    def needed(self, obj: Object) -> Iterator[ID]:
        """All the above, and what drives it, its data or its shape keys."""
        yield from (link.target for link in (*self.placing(obj), *self.drawing(obj).links))
        for owner in filter(None, (obj, obj.data, getattr(obj.data, "shape_keys", None))):
            if data := animation_of(owner):
                yield from (present(target.id) for target in links.driver_targets(data.drivers))

    def with_inputs(self, objects: Sequence[Object], order: ObjectOrder) -> list[Object]:
        """Leave out those whose drawing is sure to be empty, much faster than by reading it."""
        table = Table(objects, order)
        special = table.enums("instance_type") != 0
        if bpy.data.armatures or bpy.data.lattices:
            special |= table.enums("parent_type") != 0
        unusual = [kind.value for kind in _TYPES if kind.identifier in ("ARMATURE", *_PLACED_DATA)]
        special |= np.isin(table.enums("type"), unusual)
        found = set(compress(objects, special.tolist()))

        modified = list(filter(attrgetter("modifiers"), objects))
        kinds = set(map(type, chain.from_iterable(map(attrgetter("modifiers"), modified))))
        if doubtful := set(filter(_may_have_inputs, kinds)):
            found.update(o for o in modified if not doubtful.isdisjoint(map(type, o.modifiers)))

        materials = bpy.data.materials
        if len(materials) > len(objects) or any(map(self.material, materials)):
            slots = ((obj, slot.material) for obj in objects for slot in obj.material_slots)
            found.update(obj for obj, material in slots if material and self.material(material))
        return [obj for obj in objects if obj in found] if found else []

    def _of_instancing(self, obj: Object) -> list[Link]:
        found = []
        if obj.instance_type == "COLLECTION":
            if (shown := obj.instance_collection) not in self._collections:
                self._collections[shown] = _of_collection(shown) if shown else []
            found += self._collections[shown]
        elif obj.instance_type != "NONE":
            found += [Link(child, Use.HELPER, obj) for child in obj.children]
        if obj.parent and obj.parent_type in ("ARMATURE", "LATTICE"):
            found.append(Link(obj.parent, Use.HELPER, obj))
        return found

    def _add_modifier(self, drawing: Drawing, modifier: Modifier) -> None:
        kind: type = type(modifier)
        if not _may_have_inputs(kind):
            return
        if not (modifier.show_viewport or modifier.show_render):
            drawing.links += _links(modifier, Use.OTHER)
        elif isinstance(modifier, NodesModifier):
            self._add_nodes(drawing, modifier)
        elif isinstance(modifier, ParticleSystemModifier):
            drawing.links += _of_particles(modifier)
        elif modifier.type in SIMULATIONS:
            drawing.links += _links(modifier, Use.OTHER)
        else:
            drawing.links += _links(modifier, Use.HELPER)
            spaces = (getattr(modifier, name) for name in _space_settings(kind))
            drawing.reads_world |= not _WORLD_SPACES.isdisjoint(spaces)

    def _add_nodes(self, drawing: Drawing, modifier: NodesModifier) -> None:
        if modifier.node_group not in self._trees:
            self._trees[modifier.node_group] = _read_tree(modifier.node_group)
        tree = self._trees[modifier.node_group]
        drawing.reads_world |= tree.reads_world
        passed = [*_links(modifier, Use.OTHER), *tree.passed]
        drawing.links += passed
        given = (value for _, value in versions.node_inputs(modifier))
        for material in (*tree.materials, *given):
            drawing.links += self.material(material) if isinstance(material, Material) else ()
        for node in tree.readers:
            socket = node.inputs[0]
            use = Use.HELPER if getattr(node, "transform_space", "") == "RELATIVE" else Use.SOURCE
            # Any of those that are passed may arrive at a socket that is linked.
            found = passed if socket.is_linked else _links(socket, use)
            drawing.links += [link._replace(use=use, part=node) for link in found]


def _links(part: Struct, use: Use) -> list[Link]:
    """For all the pointers of a part, also from inside it."""
    targets = (target for inner in links.parts(part) for _, target in links.pointers(inner))
    return [link for target in targets for link in _links_to(target, use, part)]


def _links_to(target: object, use: Use, part: Struct) -> list[Link]:
    collection = target if isinstance(target, Collection) else None
    return [Link(obj, use, part, collection) for obj in links.objects_of(target)]


def _of_constraints(constraints: Iterable[Constraint], use: Use) -> list[Link]:
    """A hinge goes along by its own rules. Keys may switch a constraint on at any frame."""
    found = []
    for constraint in constraints:
        owner = constraint.id_data
        foreign = [link for link in _links(constraint, use) if link.target != owner]
        if foreign:
            is_off = constraint.mute and not animation_of(present(owner))
            hinge = own_pointers(constraint)
            for link in foreign:
                found.append(
                    link._replace(use=Use.OTHER) if is_off or link.target in hinge else link
                )
    return found


def _of_collection(collection: Collection) -> list[Link]:
    found = []
    for obj in collection.all_objects:
        is_drawn = obj.type != "EMPTY" or obj.instance_type != "NONE"
        found.append(Link(obj, Use.SOURCE if is_drawn else Use.SHAPE, collection, collection))
    return found


def _of_particles(modifier: ParticleSystemModifier) -> list[Link]:
    settings = present(present(modifier.particle_system).settings)
    shown = {"OBJECT": settings.instance_object, "COLLECTION": settings.instance_collection}
    placed = settings.use_rotation_instance or settings.use_global_instance
    placed |= settings.use_whole_collection and settings.render_type == "COLLECTION"
    use = Use.SOURCE if placed else Use.SHAPE
    return _links_to(shown.get(settings.render_type), use, modifier) + _links(modifier, Use.OTHER)


def _read_tree(group: NodeTree | None) -> _Tree:
    readers, passed = [], []
    nodes = _nodes(group)
    for node in nodes:
        sockets = [socket for socket in node.inputs if socket.type in ("OBJECT", "COLLECTION")]
        if not (sockets and hasattr(node, "transform_space")):
            passed += [link for part in (node, *sockets) for link in _links(part, Use.OTHER)]
        elif _is_used(node):
            readers.append(node)
    every = (socket for node in nodes for socket in node.inputs)
    given = (getattr(s, "default_value", None) for s in every if s.type == "MATERIAL")
    materials = list(filter(None, (*given, *(getattr(node, "material", None) for node in nodes))))
    return _Tree(readers, passed, materials, any(node.bl_idname in _WORLD_NODES for node in nodes))


def _nodes(group: NodeTree | None) -> list[Node]:
    return [node for tree in links.node_trees(group) for node in tree.nodes if not node.mute]


def _is_used(node: Node) -> bool:
    return any(output.is_linked for output in node.outputs)


@cache
def _may_have_inputs(kind: type) -> bool:
    return kind is NodesModifier or links.may_point(kind) or bool(_space_settings(kind))


@cache
def _space_settings(kind: type) -> list[str]:
    """The names of the settings with which a kind of modifier can work in the world's space."""
    properties = links.definition_of(kind).properties
    choices = (prop for prop in properties if isinstance(prop, EnumProperty))
    return [prop.identifier for prop in choices if _WORLD_SPACES & set(prop.enum_items.keys())]
