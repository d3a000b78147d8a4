"""The rows of a PLY file, text or binary, some at a time."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...maths.arrays import Floats
from .motion import CHUNK, Motion
from .ply_header import Element, Header, Property
from .splicing import Bytes, Places, spliced
from .text import Text, Words

Kinds = dict[Property, np.dtype[np.generic]]


@dataclass(frozen=True)
class Group:
    """Properties that turn together."""

    element: Element
    properties: list[Property]
    motion: Motion


class TextRows:
    """One row to a line."""

    notes: Sequence[str] = ()

    def __init__(self, text: Text, header: Header) -> None:
        self._text = text
        self._header = header
        needed = sum(2 * e.count * len(e.properties) for e in header.elements)
        if needed > len(text.data) - header.end + 1:
            raise self._cut_short()

    def values(self, element: Element, properties: Sequence[Property]) -> Iterator[Floats]:
        """(properties, rows)."""
        for words, found in self._blocks():
            for owner, places in found:
                if owner is element:
                    yield words.numbers(np.array([places[prop] for prop in properties]))

    def edited(self, groups: list[Group], widened: Kinds) -> Iterator[bytes]:
        for words, found in self._blocks():
            for element, places in found:
                for group in (group for group in groups if group.element is element):
                    words.move(np.array([places[prop] for prop in group.properties]), group.motion)
            yield words.edited()

    def _blocks(self) -> Iterator[tuple[Words, list[tuple[Element, dict[Property, Places]]]]]:
        """With the words of each property, for the elements that have rows there."""
        elements = [element for element in self._header.elements if element.properties]
        left = [element.count for element in elements]
        for words in self._text.blocks(self._header.end):
            found = []
            line = 0
            for index, element in enumerate(elements):
                if count := min(left[index], len(words.firsts) - line):
                    found.append((element, _words_of(element, words, slice(line, line + count))))
                    left[index] -= count
                    line += count
            spare = words.firsts[line:]
            words.refuse(
                spare[words.start_as_numbers(spare)], "is a row more than the header claims"
            )
            yield words, found
        if any(left):
            raise self._cut_short()

    def _cut_short(self) -> ValueError:
        cause = "is the last, but the header claims more rows: the file is cut short"
        return self._text.error(len(self._text.data.rstrip()), cause)


def _words_of(element: Element, words: Words, lines: slice) -> dict[Property, Places]:
    firsts = words.firsts[lines]
    ends = firsts + words.lengths[lines]
    too_few = f"is cut short: it has fewer numbers than the header gives a {element.name}"
    places = {}
    cursor = firsts
    for prop in element.properties:
        words.refuse(firsts[cursor >= ends], too_few)
        places[prop] = cursor
        if prop.count_kind is not None:
            counts = words.numbers(cursor)
            words.refuse(firsts[~(counts >= 0) | (counts != np.floor(counts))], "has a bad count")
            words.refuse(firsts[counts >= ends - cursor], too_few)
            cursor = cursor + counts.astype(np.intp)
        cursor = cursor + 1
    if any(prop.count_kind is None for prop in element.properties):  # They could be mixed up.
        too_many = f"has more numbers than the header gives a {element.name}"
        words.refuse(firsts[cursor < ends], too_many)
    return places


@dataclass(frozen=True)
class _Run:
    """Some binary rows of one element."""

    element: Element
    start: int
    end: int
    # From `start`, where each property is in each row. Rows of one length need only a slice.
    places: dict[Property, slice | Places]


class BinaryRows:
    """The methods are those of `TextRows`."""

    notes: Sequence[str] = ()

    def __init__(self, text: Text, header: Header) -> None:
        self._data = text.data
        self._runs: list[_Run] = []
        self._end = header.end
        for element in (element for element in header.elements if element.properties):
            least = sum(_leading(prop).itemsize for prop in element.properties)
            if least * element.count > len(self._data) - self._end:
                raise _cut_short(element)
            for done in range(0, element.count, CHUNK):
                count = min(CHUNK, element.count - done)
                self._runs.append(self._even_run(element, count) or self._walk(element, count))
                self._end = self._runs[-1].end
        spare = self._data[self._end :]
        last = self._runs[-1] if self._runs else None
        if last and spare.strip(b" \r\n\0\x1a"):
            row = sum(_leading(prop).itemsize for prop in last.element.properties)
            if any(prop.name == "x" for prop in last.element.properties) and not len(spare) % row:
                raise ValueError(f"It has more of the element {last.element.name} than it claims")
            self.notes = [f"The {len(spare):,} bytes after its last row are kept as they were"]

    def values(self, element: Element, properties: Sequence[Property]) -> Iterator[Floats]:
        for run in self._runs:
            if run.element is element:
                yield self._values(run, properties)

    def edited(self, groups: list[Group], widened: Kinds) -> Iterator[bytes]:
        for run in self._runs:
            new: dict[Property, Floats] = {}
            for group in (group for group in groups if group.element is run.element):
                moved = group.motion.moved(self._values(run, group.properties))
                new.update(zip(group.properties, moved, strict=True))
            yield self._with_values(run, new, widened) if new else self._data[run.start : run.end]
        yield self._data[self._end :]

    def _bytes(self, start: int, end: int) -> Bytes:
        return np.frombuffer(self._data, np.uint8, end - start, start)

    def _values(self, run: _Run, properties: Sequence[Property]) -> Floats:
        data = self._bytes(run.start, run.end)
        columns = [_at_every_byte(data, prop.kind)[run.places[prop]] for prop in properties]
        with np.errstate(invalid="ignore"):
            return np.array(columns, np.float64)

    def _with_values(self, run: _Run, new: dict[Property, Floats], widened: Kinds) -> bytes:
        data = self._bytes(run.start, run.end).copy()
        for prop in new.keys() - widened.keys():
            _at_every_byte(data, prop.kind)[run.places[prop]] = _stored(new[prop], prop.kind)
        wider = [prop for prop in run.element.properties if prop in widened]
        if not wider:
            return data.tobytes()
        offsets = np.arange(len(data))
        starts = np.column_stack([offsets[run.places[prop]] for prop in wider])
        ends = starts + np.array([prop.kind.itemsize for prop in wider])
        pieces = [_stored(new[prop], widened[prop])[:, None].view(np.uint8) for prop in wider]
        lengths = np.tile([widened[prop].itemsize for prop in wider], len(starts))
        return spliced(data, starts.ravel(), ends.ravel(), np.hstack(pieces).ravel(), lengths)

    def _even_run(self, element: Element, count: int) -> _Run | None:
        """The next rows, if their lists are all as long as those of the first."""
        first = self._walk(element, 1)
        size = first.end - first.start
        end = first.start + size * count
        if end > len(self._data):
            return None
        data = self._bytes(first.start, end)
        places: dict[Property, slice | Places] = {}
        for prop, place in first.places.items():
            places[prop] = slice(np.asarray(place)[0], None, size)
            if prop.count_kind is not None:
                counts = _at_every_byte(data, prop.count_kind)[places[prop]]
                if (counts != counts[0]).any():
                    return None
        return _Run(element, first.start, end, places)

    def _walk(self, element: Element, count: int) -> _Run:
        """The next rows, one by one."""
        steps = [(prop.kind.itemsize, _counter(prop)) for prop in element.properties]
        found = []
        cursor = self._end
        try:
            for size, counter in steps * count:
                found.append(cursor)
                if counter:
                    cursor += counter.size + size * counter.unpack_from(self._data, cursor)[0]
                else:
                    cursor += size
        except (struct.error, OverflowError):
            raise _cut_short(element) from None
        if cursor > len(self._data):
            raise _cut_short(element)
        places = np.reshape(found, (count, -1)).T - self._end
        return _Run(element, self._end, cursor, dict(zip(element.properties, places, strict=True)))


def _leading(prop: Property) -> np.dtype[np.generic]:
    return prop.kind if prop.count_kind is None else prop.count_kind


def _counter(prop: Property) -> struct.Struct | None:
    """Reads the length of a list. It is unsigned, so that a walk never goes backwards."""
    if prop.count_kind is None:
        return None
    letter = {1: "B", 2: "H", 4: "I", 8: "Q"}[prop.count_kind.itemsize]
    return struct.Struct(prop.count_kind.str[0].replace("|", "<") + letter)


def _at_every_byte(data: Bytes, kind: np.dtype[np.generic]) -> NDArray[np.generic]:
    """A view whose item n is the number that starts at byte n."""
    return np.ndarray((len(data) - kind.itemsize + 1,), kind, data, strides=(1,))


def _stored(values: Floats, kind: np.dtype[np.generic]) -> NDArray[np.generic]:
    try:
        with np.errstate(over="raise", invalid="ignore"):
            return (values if kind.kind == "f" else np.rint(values)).astype(kind)
    except FloatingPointError:
        raise ValueError("Its numbers would be too large for their type") from None


def _cut_short(element: Element) -> ValueError:
    return ValueError(f"It is cut short: it claims {element.count:,} of the element {element.name}")
