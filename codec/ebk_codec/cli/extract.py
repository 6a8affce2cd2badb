"""`ebk extract`."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import click

from ebk_codec.book import Book
from ebk_codec.cli.arguments import book_argument, folder_option, page_stem, pages_option, quiet_option, select_pages
from ebk_codec.cli.terminal import counted, noting_damage, raise_damage, say
from ebk_codec.container.inventory import NamedStream, page_streams, pattern_streams
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import Codec
from ebk_codec.output import atomic_output, make_folder

_SUFFIXES: dict[Codec, str] = {"jbig": "jbg", "jpeg": "jpg", "jxl": "jxl", "avif": "avif", "compact": "bin"}


@click.command()
@book_argument
@folder_option
@pages_option
@quiet_option
def extract(book_path: Path, folder: Path, pages: str | None, quiet: bool) -> None:
    """Write each stream of BOOK as it is stored: 0001-ink.jbg, 0001-paper.jpg, 0001-picture-1.jpg and so on.

    The streams that pages share are pattern-0-ink.jbg and the like, and glyph-dictionary.bin.
    """
    with BookFile.open(book_path) as file:
        extraction = _Extraction(file, folder)
        for index in select_pages(pages, Book(file)):
            extraction.write(page_stem(index, len(file)), partial(extraction.page, index))
        for id in range(file.summary.pattern_count) if pages is None else sorted(extraction.used_patterns):
            extraction.write(f"pattern-{id}", partial(extraction.pattern, id))
        extraction.write("glyph", extraction.dictionary)
    if not quiet:
        say(f"{folder}: {counted(extraction.written, 'stream')}")
    raise_damage(extraction.errors)


class _Extraction:
    """File names are made of numbers and our own words: nothing in a book can lead outside the folder."""

    def __init__(self, file: BookFile, folder: Path) -> None:
        self._file = file
        self._folder = folder
        self.used_patterns: set[int] = set()
        self.written = 0
        self.errors: list[str] = []

    def page(self, index: int) -> Iterator[NamedStream]:
        record = self._file.page(index)
        self.used_patterns.update(use.id for use in record.patterns)
        return page_streams(record)

    def pattern(self, id: int) -> Iterator[NamedStream]:
        return pattern_streams(self._file.pattern(id))

    def dictionary(self) -> list[NamedStream]:
        stream = self._file.dictionary()
        return [NamedStream("dictionary", "dictionary", stream)] if stream else []

    def write(self, stem: str, find: Callable[[], Iterable[NamedStream]]) -> None:
        make_folder(self._folder)
        with noting_damage(self.errors):
            for name, _, stream in find():
                path = self._folder / f"{stem}-{name}.{_SUFFIXES[stream.codec]}"
                with noting_damage(self.errors), atomic_output(path, force=True, sync=False) as output:
                    output.write(stream.read())
                    self.written += 1
