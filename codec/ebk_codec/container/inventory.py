"""The streams of a book by name, and where its bytes went."""

from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

from ebk_codec.container import chunks
from ebk_codec.container.pages import StoredPage
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import PageRecord, PatternRecord, Raster, Stream

# "index" is everything else: records, tables, chunk heads and parity.
Use = Literal["ink", "paper", "pictures", "patterns", "dictionary", "words", "index"]


class NamedStream(NamedTuple):
    name: str
    use: Use
    stream: Stream


def page_streams(page: PageRecord) -> Iterator[NamedStream]:
    if page.ink:
        yield NamedStream("ink", "ink", page.ink.stream)
        if isinstance(page.ink.colour, Raster):
            yield NamedStream("ink-colour", "ink", page.ink.colour.stream)
    if isinstance(page.paper, Raster):
        yield NamedStream("paper", "paper", page.paper.stream)
    for number, record in enumerate(page.graphics, 1):
        if record.raster:
            yield NamedStream(f"{'picture' if record.is_figure else 'tone'}-{number}", "pictures", record.raster.stream)


def pattern_streams(pattern: PatternRecord) -> Iterator[NamedStream]:
    if pattern.ink:
        yield NamedStream("ink", "patterns", pattern.ink)
    if pattern.raster:
        yield NamedStream("picture", "patterns", pattern.raster.stream)


class ByteCount:
    """Adds up a book's bytes by use, from the heads of its chunks."""

    def __init__(self, file: BookFile) -> None:
        self.uses: dict[Use, int] = dict.fromkeys(get_args(Use), 0)
        self.uses["index"] = file.source.size

    def add(self, use: Use, length: int) -> None:
        self.uses[use] += length
        self.uses["index"] -= length

    def add_page(self, page: StoredPage) -> None:
        for _, use, stream in page_streams(page.record):
            self.add(use, stream.length)
        if words := page.group.find(chunks.WORDS):
            self.add("words", words.present)
