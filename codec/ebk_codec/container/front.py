"""Reading the front of a file: the header and the chunks that all pages share, mended where need be."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from ebk_codec.container import book_format, chunks, framing, parity
from ebk_codec.container.book_format import Summary
from ebk_codec.container.entries import TocEntry
from ebk_codec.container.faults import UnsupportedBookError
from ebk_codec.container.framing import HEADER_BYTES, Header
from ebk_codec.container.groups import Group, Span
from ebk_codec.container.label_format import load_labels
from ebk_codec.container.locating import Locator
from ebk_codec.container.records import HeldStream, PatternRecord
from ebk_codec.container.source import ByteSource
from ebk_codec.container.values import unpack_record
from ebk_codec.errors import DamagedBookError

T = TypeVar("T")


class Front:
    """One reading of the front: as it is in the file, or as it was mended. Each part is read when asked for."""

    def __init__(self, source: ByteSource) -> None:
        self.source = source

    @cached_property
    def header(self) -> Header:
        return framing.read_header(self.source)

    @cached_property
    def group(self) -> Group:
        return Group(self.source, (HEADER_BYTES, self.header.front_length), 0, chunks.BOOK_KINDS)

    @cached_property
    def summary(self) -> Summary:
        return book_format.load_summary(unpack_record(self.group.read(chunks.BOOK)))

    @cached_property
    def toc(self) -> tuple[TocEntry, ...]:
        if not self.summary.has_contents:
            return ()
        return book_format.load_contents(unpack_record(self.group.read(chunks.CONTENTS)), self.header.page_count)

    @cached_property
    def labels(self) -> tuple[str | None, ...]:
        if not self.summary.has_labels:
            return (None,) * self.header.page_count
        return load_labels(unpack_record(self.group.read(chunks.LABELS)), self.header.page_count)

    @cached_property
    def dictionary(self) -> HeldStream | None:
        return HeldStream("compact", self.group.read(chunks.DICTIONARY)) if self.summary.has_dictionary else None

    @cached_property
    def _pattern_table(self) -> tuple[bytes, int]:
        return self.group.read(chunks.PATTERN_TABLE), self.group.chunks[chunks.PATTERN_TABLE, 0].end

    def pattern_span(self, id: int) -> Span:
        start, end = framing.pattern_span(*self._pattern_table, id, self.summary.pattern_count)
        return start, min(end, self.header.front_length)

    def pattern_group(self, id: int) -> Group:
        span = self.pattern_span(id)
        first = chunks.chunk_at(self.source, span[0])
        if first is None or (first.kind, first.owner) != (chunks.PATTERN, id):
            raise DamagedBookError("it is not where the table of patterns says")
        return Group(self.source, span, id, chunks.PATTERN_KINDS)


def read_pattern(group: Group, id: int) -> PatternRecord:
    fields = unpack_record(group.read(chunks.PATTERN))
    return book_format.load_pattern(
        fields, id, lambda part, codec: HeldStream(codec, group.read(chunks.PATTERN_STREAM, part))
    )


def read_whole(front: Front) -> Summary:
    """Raise now whatever reading any part of the front would."""
    _ = front.toc, front.labels, front.dictionary
    for id in range(front.summary.pattern_count):
        read_pattern(front.pattern_group(id), id)
    return front.summary


class HealingFront:
    """Reads from the file until something is damaged, and then tries the mended front."""

    def __init__(self, source: ByteSource, locator: Locator) -> None:
        self.stored = Front(source)
        self._locator = locator
        self._mended: Front | None = None
        self._patterns: dict[int, PatternRecord] = {}
        self._lock = threading.Lock()

    def get(self, read: Callable[[Front], T]) -> T:
        try:
            return read(self.stored)
        except UnsupportedBookError:
            raise
        except DamagedBookError:
            if self.mended() is self.stored:
                raise
        return read(self.mended())

    def pattern(self, id: int) -> PatternRecord:
        if id not in self._patterns:
            self._patterns[id] = self.get(lambda front: read_pattern(front.pattern_group(id), id))
        return self._patterns[id]

    def mended(self) -> Front:
        """The stored front where the parity is lost."""
        with self._lock:
            if self._mended is None:
                source = self.stored.source
                data = parity.mend(source, *self._locator.parity())
                self._mended = self.stored if data is None else Front(ByteSource.holding(data, source.name))
            return self._mended
