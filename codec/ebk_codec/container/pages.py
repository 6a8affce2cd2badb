"""One page as a group of chunks."""

from collections.abc import Sequence

from ebk_codec.container import chunks
from ebk_codec.container.entries import Word
from ebk_codec.container.groups import Group, Span, StoredStream
from ebk_codec.container.limits import MAX_PATTERNS
from ebk_codec.container.page_format import load_page, load_word_count, store_page
from ebk_codec.container.records import Codec, HeldStream, PageRecord, Stream
from ebk_codec.container.source import ByteSource
from ebk_codec.container.values import pack_record, unpack_record
from ebk_codec.container.word_format import load_words, store_words


class StoredPage:
    """A page's record, read and checked. Its streams and words are read when asked for."""

    def __init__(self, source: ByteSource, span: Span, index: int, pattern_count: int) -> None:
        self.index = index
        self.group = Group(source, span, index, chunks.PAGE_KINDS)
        # Of the streams that the record names, by part.
        self.codecs: dict[int, Codec] = {}
        fields = unpack_record(self.group.read(chunks.PAGE))
        self.record = load_page(fields, pattern_count, self._stream)
        self.word_count = load_word_count(fields)

    def _stream(self, part: int, codec: Codec) -> Stream:
        self.codecs[part] = codec
        return StoredStream(codec, self.index, part, self.group.source, self.group.find(chunks.STREAM, part))

    def words(self) -> tuple[Word, ...]:
        if not self.word_count:
            return ()
        return load_words(unpack_record(self.group.read(chunks.WORDS)), self.word_count, self.record.size)


def pack_group(record: PageRecord, words: Sequence[Word], index: int, pattern_count: int = MAX_PATTERNS) -> bytes:
    """The page's chunks. Each record is read back, so that nothing is written which a reader would refuse."""
    streams: list[Stream] = []
    data = pack_record(store_page(record, len(words), streams))
    fields = unpack_record(data)
    load_page(fields, pattern_count, lambda part, codec: HeldStream(codec, b""))
    group = [chunks.pack_chunk(chunks.PAGE, data, index)]
    group += [chunks.pack_chunk(chunks.STREAM, stream.read(), index, part) for part, stream in enumerate(streams)]
    if words:
        data = pack_record(store_words(words, record.size))
        load_words(unpack_record(data), load_word_count(fields), record.size)
        group.append(chunks.pack_chunk(chunks.WORDS, data, index))
    return b"".join(group)
