"""The frame of a book: chunks, tables and parity. Small books, in memory and not drawn, make for many runs."""

import io
import random
import zlib
from contextlib import suppress
from dataclasses import replace
from unittest import mock

from ebk_codec import DamagedBookError, EbkError
from ebk_codec.container import chunks
from ebk_codec.container.chunks import CRC_BYTES, HEAD_BYTES
from ebk_codec.container.pages import pack_group
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import BookRecord, Ink
from ebk_codec.container.source import ByteSource
from ebk_codec.container.writer import Kept, assemble, pack_pattern, pack_shared
from ebk_codec.damage import examination
from ebk_codec.damage.repairing import write_repaired
from tests import books
from tests.fuzz import records

# Larger books are valid, and only slow.
MOST_PAGES = 300
MOST_PIXELS = 1 << 20
GROWTH = 64
# Repairing, and verifying the result, takes as long as several other runs.
REPAIRED_ONE_IN = 8


def seeds():
    """Each has one kind of thing."""
    full, blank = books.full_book(1), books.blank_page()
    ruled = replace(full.patterns[2], pattern=replace(full.patterns[2].pattern, id=0))
    use = replace(books.full_page(0).patterns[0], id=0)
    plain = _book(BookRecord({}), [blank])
    return [
        plain,
        books.with_chunk_after(plain, chunks.PAGE, b"xtra"),
        _book(BookRecord({}), [blank, blank]),
        _book(BookRecord({}, toc=full.toc[:1], labels=full.labels), [blank]),
        _book(BookRecord({}), [blank], books.page_words(0)[:1]),
        _book(BookRecord({}), [replace(blank, ink=Ink(books.jbig(blank.size, 0, density=0)))]),
        _book(BookRecord({}, patterns=(ruled,)), [replace(blank, patterns=(use,))]),
    ]


def _book(book, pages, words=()):
    file, kept = io.BytesIO(), Kept([pack_pattern(pattern, id) for id, pattern in enumerate(book.patterns)])
    assemble(file, pack_shared(book, kept), ((page.size, pack_group(page, words, n)) for n, page in enumerate(pages)))
    return inflated(file.getvalue())


def inflated(book):
    def change(chunk, data):
        if chunk.kind not in records.LOADERS:
            return None
        return chunks.pack_chunk(chunk.kind, records.inflated(data), chunk.owner)

    return books.forged(book, change)


def mutate(data, seed, mutate_bytes):
    """Mostly a malformed book with valid CRCs, and sometimes plain damage."""
    dice = random.Random(seed)
    found, way = books.chunks_of(data), dice.random()
    if not found or way < 0.15:
        return mutate_bytes(data, len(data) + GROWTH)

    def in_place(old):
        return mutate_bytes(old, len(old)).ljust(len(old), b"\0") if old else old

    chunk = dice.choice(found)
    if way < 0.25:
        # The file's header is as long as a chunk's head, and sealed in the same way.
        at = dice.choice([0, chunk.offset, chunk.offset])
        return data[:at] + chunks.sealed(in_place(data[at : at + HEAD_BYTES - CRC_BYTES])) + data[at + HEAD_BYTES :]
    content = data[chunk.offset + HEAD_BYTES : chunk.end]
    if way > 0.5 and chunk.kind not in (*chunks.TAIL_KINDS, chunks.PATTERN_TABLE):
        changed = mutate_bytes(content, len(content) + GROWTH)
        with suppress(EbkError):
            return books.with_data(data, chunk.kind, lambda _: changed, chunk.owner, chunk.part)
    packed = chunks.pack_chunk(chunk.kind, in_place(content), chunk.owner, chunk.part)
    return data[: chunk.offset] + packed + data[chunk.end :]


def run(data):
    errors = []
    try:
        with BookFile.open(io.BytesIO(data)) as file:
            if len(file) > MOST_PAGES or not _read(file, errors):
                return
    except EbkError as error:
        errors += [str(error)] * isinstance(error, DamagedBookError)
    repaired = io.BytesIO() if zlib.crc32(data) % REPAIRED_ONE_IN == 0 else None
    with mock.patch.object(examination, "ordered_map", map):
        try:
            problems = _problems(data, repaired)
        except EbkError:
            return
        assert problems or not errors, f"verify misses what reading finds: {errors}"
        assert not (repaired and _problems(repaired.getvalue())), "the repaired book is not sound"


def _problems(data, repaired=None):
    examined = examination.Examination(ByteSource.holding(data, "book"))
    if examined.page_count > MOST_PAGES:
        raise EbkError("too long")
    if repaired:
        write_repaired(examined, repaired, "repaired")
    else:
        list(examined.pages())
    return examined.report().problems


def _read(file, errors):
    """False if a page is too large to go on."""
    for index in range(len(file)):
        try:
            page = file.stored_page(index)
            if page.record.size[0] * page.record.size[1] > MOST_PIXELS:
                return False
            page.words(), file.toc(), file.labels(), [file.pattern(use.id) for use in page.record.patterns]
        except DamagedBookError as error:
            errors.append(str(error))
    return True
