"""Finds the words and numbers of a text file, and changes some without touching the rest."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...maths.arrays import Floats
from .motion import Motion
from .splicing import Places, spliced

LINE = re.compile(rb"[^\r\n]+")
_LINE_END = re.compile(rb"[\r\n]")
_BLOCK = 1 << 18  # Bytes at a time.
_LONGEST = 40  # Longer numbers are read one by one.
_WIDE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_ODD_SPACES = re.compile(rb"\xc2\xa0|\xef\xbb\xbf")  # No-break; the mark of a file joined on.
_WINDOWS_NAN = re.compile(rb"[-+]?(1\.#(IND|QNAN|SNAN|INF)\d*(e\+0+)?|nan\(\w*\))", re.I)
_DECIMAL_COMMA = re.compile(rb"[-+]?[\d.]*,\d+(e[-+]?\d+)?", re.I)


class Text:
    """`data` has no byte order mark, and ASCII as single bytes, whatever the file's encoding."""

    def __init__(self, raw: bytes, *blanks: re.Pattern[bytes]) -> None:
        """`blanks` are read as spaces, and written as they were."""
        self._wide = wide_encoding(raw)
        mark = "\ufeff".encode(self._wide or "utf-8")
        self._mark = mark if raw.startswith(mark) else b""
        self.data = raw[len(self._mark) :]
        if self._wide:
            try:
                self.data = self.data.decode(self._wide).encode()
            except UnicodeDecodeError:
                raise ValueError(f"Its {self._wide.upper()} text is cut short or damaged") from None
        self._blanks = blanks if self.data.isascii() else (_ODD_SPACES, *blanks)

    @cached_property
    def plain(self) -> bytes:
        """`data` with spaces for whatever only parts words."""
        plain = self.data
        for pattern in self._blanks:
            plain = pattern.sub(lambda match: b" " * len(match[0]), plain)
        return plain

    def blocks(self, start: int = 0) -> Iterator[Words]:
        """Whole lines, some at a time."""
        while start < len(self.data):
            line_end = _LINE_END.search(self.plain, start + _BLOCK)
            end = line_end.end() if line_end else len(self.data)
            yield Words(self, start, end)
            start = end

    def error(self, place: int, cause: str) -> ValueError:
        """`cause` goes on from "Line 7"."""
        before = self.data[:place]
        line = 1 + before.count(b"\n") + before.count(b"\r") - before.count(b"\r\n")
        return ValueError(f"Line {line} {cause}")

    def encoded(self, parts: Iterable[bytes]) -> Iterator[bytes]:
        """Whole lines, as the file had them."""
        yield self._mark
        for part in parts:
            yield part.decode().encode(self._wide) if self._wide else part

    def write(self, target: Path, parts: Iterable[bytes]) -> None:
        with target.open("wb") as file:
            file.writelines(self.encoded(parts))


class Words:
    """The words of some lines, known by their index."""

    def __init__(self, text: Text, start: int, end: int) -> None:
        self._text = text
        self._start = start
        self._original = np.frombuffer(text.data, np.uint8, end - start, start)
        self._plain = np.frombuffer(text.plain[start:end] + bytes(_LONGEST), np.uint8)
        edges = np.flatnonzero(np.diff(self._plain > ord(" "), prepend=False))
        self._starts = edges[::2]
        self._ends = edges[1::2]
        self.count = len(self._starts)
        line_ends = np.flatnonzero((self._plain == ord("\n")) | (self._plain == ord("\r")))
        bounds = np.concatenate([[0], np.searchsorted(self._starts, line_ends), [self.count]])
        lengths = np.diff(bounds)
        self.firsts: Places = bounds[:-1][lengths > 0]  # Of each line that is not empty,
        self.lengths: Places = lengths[lengths > 0]  # and how many words it has.
        self._changes: list[tuple[Places, Floats]] = []
        self._renamed: list[tuple[int, int, bytes]] = []

    def are(self, indices: Places, word: bytes) -> NDArray[np.bool_]:
        """Which of these are a keyword, in upper or lower case."""
        starts = self._starts[indices]
        matches: NDArray[np.bool_] = self._ends[indices] - starts == len(word)
        for place, letter in enumerate(word):
            matches &= self._plain[starts + place] | 0x20 == letter | 0x20
        return matches

    def start_with_letters(self, indices: Places) -> NDArray[np.bool_]:
        initials = self._plain[self._starts[indices]] | 0x20
        return (initials >= ord("a")) & (initials <= ord("z"))

    def start_as_numbers(self, indices: Places) -> NDArray[np.bool_]:
        return np.isin(self._plain[self._starts[indices]], list(b"+-.0123456789"))

    def rest_of(self, line: int) -> bytes:
        """What follows the first word of a line."""
        start, end = self._span_of_rest(line)
        return self._original[start:end].tobytes()

    def refuse(self, indices: Places, cause: str) -> None:
        """Raise for the line of the first of these words, if there are any."""
        if len(indices):
            raise self._text.error(self._start + int(self._starts[indices[0]]), cause)

    def numbers(self, indices: Places) -> Floats:
        """In the shape of `indices`."""
        flat = indices.ravel()
        starts = self._starts[flat]
        lengths = self._ends[flat] - starts
        width = int(lengths.max(initial=1))
        if width <= _LONGEST:
            letters = sliding_window_view(self._plain, width)[starts]
            letters *= np.arange(width) < lengths[:, None]
            if not (letters == ord("_")).any():  # Python would read 1_0 as 10.
                with suppress(ValueError):
                    words = letters.view(f"S{width}").ravel().tolist()
                    return np.fromiter(map(float, words), np.float64).reshape(indices.shape)
        values = np.empty(len(flat))
        for place in np.argsort(flat):  # So that the first fault is the one named.
            values[place] = self._number(flat[place])
        return values.reshape(indices.shape)

    def move(self, indices: Places, motion: Motion) -> None:
        """Change the numbers at (components, items). One that keeps its value keeps its text."""
        old = self.numbers(indices)
        new = motion.moved_for_text(old)
        differs = (new != old) & np.isfinite(old)
        self._changes.append((indices[differs], new[differs]))

    def replace_rest(self, line: int, new: bytes) -> None:
        self._renamed.append((*self._span_of_rest(line), new))

    def edited(self) -> bytes:
        """The lines with all their changes."""
        indices = np.concatenate([np.empty(0, np.intp), *(i for i, _ in self._changes)])
        if not len(indices) and not self._renamed:
            return self._original.tobytes()
        order = np.argsort(indices, kind="stable")
        values = np.concatenate([np.empty(0), *(v for _, v in self._changes)])[order]
        words = (b"%r " * len(values) % tuple(values.tolist())).replace(b".0 ", b" ").split()
        starts = self._starts[indices[order]]
        ends = self._ends[indices[order]]
        for start, end, name in self._renamed:
            place = int(np.searchsorted(starts, start))
            starts = np.insert(starts, place, start)
            ends = np.insert(ends, place, end)
            words.insert(place, name)
        new = np.frombuffer(b"".join(words), np.uint8)
        return spliced(self._original, starts, ends, new, np.fromiter(map(len, words), np.intp))

    def _span_of_rest(self, line: int) -> tuple[int, int]:
        end = int(self._ends[self.firsts[line] + self.lengths[line] - 1])
        return int(self._starts[self.firsts[line] + 1]) if self.lengths[line] > 1 else end, end

    def _number(self, index: int) -> float:
        word = self._plain[self._starts[index] : self._ends[index]].tobytes()
        if b"_" not in word:
            with suppress(ValueError):
                return float(word)
        if _WINDOWS_NAN.fullmatch(word):
            return np.nan
        cause = "is not a number"
        if _DECIMAL_COMMA.fullmatch(word):
            cause = "has a decimal comma. Save the file with decimal points"
        place = self._start + int(self._starts[index])
        raise self._text.error(place, f'holds "{readable(word[:_LONGEST])}", which {cause}')


def three_after(indices: Places) -> Places:
    """(3, items): the words that follow each of these."""
    return np.asarray(indices + np.arange(1, 4)[:, None])


def wide_encoding(raw: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte order mark or by the zeros in the first letters."""
    for encoding in _WIDE:
        with suppress(UnicodeDecodeError):
            start = codecs.getincrementaldecoder(encoding)().decode(raw[:8])
            if re.fullmatch(r"\ufeff.*|[\t-~]{2,}", start, re.S):
                return encoding
    return None


def as_plain_utf8(raw: bytes) -> bytes:
    """Without a byte order mark, and with no line that ends in CR alone."""
    return re.sub(rb"\r(?!\n)", b"\n", Text(raw).data)


def readable(name: bytes) -> str:
    """What is not UTF-8 is most often from Windows."""
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp1252", "replace")
