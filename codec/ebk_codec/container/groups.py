"""Groups: the chunks of one page, of one pattern, or of the book as a whole."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from ebk_codec.container import chunks
from ebk_codec.container.chunks import Chunk
from ebk_codec.container.faults import UnsupportedBookError, blaming
from ebk_codec.container.limits import MAX_GROUP_CHUNKS
from ebk_codec.container.records import Codec
from ebk_codec.container.source import ByteSource
from ebk_codec.errors import DamagedBookError

# The offsets of the first byte, and of the byte after the last.
Span: TypeAlias = tuple[int, int]


class Group:
    """The chunks in a span that belong to one owner, by kind and part."""

    def __init__(self, source: ByteSource, span: Span, owner: int, kinds: frozenset[bytes]) -> None:
        self.source = source
        self.span = span
        self.chunks: dict[tuple[bytes, int], Chunk] = {}
        for count, chunk in enumerate(chunks.walk(source, *span)):
            known = chunk.kind in chunks.KNOWN_KINDS
            if chunk.required and not known:
                raise UnsupportedBookError(f"it has a required chunk of the unknown kind {chunk.kind.decode()}")
            if chunk.owner != owner or (known and chunk.kind not in kinds):
                break
            if count == MAX_GROUP_CHUNKS:
                raise DamagedBookError(f"it has more than {MAX_GROUP_CHUNKS} chunks")
            self.chunks.setdefault((chunk.kind, chunk.part), chunk)
            if chunk.kind == chunks.PATTERN_TABLE:
                break

    @property
    def length(self) -> int:
        return sum(chunk.end - chunk.offset for chunk in self.chunks.values())

    def find(self, kind: bytes, part: int = 0) -> Chunk | None:
        return self.chunks.get((kind, part))

    def read(self, kind: bytes, part: int = 0) -> bytes:
        chunk = self.find(kind, part)
        if chunk is None:
            raise DamagedBookError(f"its {kind.decode()} chunk is missing")
        return chunks.read_data(self.source, chunk)

    def copied(self, wanted: Iterable[Chunk] | None = None, owner: int | None = None) -> bytes:
        """The bytes of these chunks, or of all, which must be intact. They may be given to another `owner`."""
        return b"".join(
            chunks.copy_chunk(self.source, chunk, chunk.owner if owner is None else owner)
            for chunk in (self.chunks.values() if wanted is None else wanted)
        )

    def intact(self, among: Iterable[Chunk] | None = None) -> list[Chunk]:
        candidates = self.chunks.values() if among is None else among
        return [chunk for chunk in candidates if chunks.is_intact(self.source, chunk)]

    def extensions(self) -> list[Chunk]:
        """The optional chunks that we do not know."""
        return [chunk for chunk in self.chunks.values() if chunk.kind not in chunks.KNOWN_KINDS]


@dataclass(frozen=True, slots=True)
class StoredStream:
    """A page's stream, still on disk. If it is damaged or missing, that shows only when it is read."""

    codec: Codec
    page: int
    part: int
    source: ByteSource = field(repr=False)
    chunk: Chunk | None = field(repr=False)

    @property
    def length(self) -> int:
        return self.chunk.present if self.chunk else 0

    def read(self) -> bytes:
        with blaming(self.source.name, f"page {self.page + 1}"):
            if self.chunk is None:
                raise DamagedBookError(f"its {chunks.STREAM.decode()} chunk is missing")
            return chunks.read_data(self.source, self.chunk)


def find_spans(walked: Iterable[Chunk], leader: bytes, kinds: frozenset[bytes]) -> Iterator[tuple[int, Span]]:
    """The owner and span of each group that begins with a chunk of the kind `leader`."""
    first: Chunk | None = None
    end = 0
    for chunk in walked:
        foreign = chunk.kind == leader or chunk.kind in chunks.KNOWN_KINDS - kinds
        if first and (foreign or chunk.owner != first.owner):
            yield first.owner, (first.offset, end)
            first = None
        if chunk.kind == leader:
            first = chunk
        end = chunk.end
    if first:
        yield first.owner, (first.offset, end)
