"""A disk loses 4,096 bytes at a time."""

import random
from dataclasses import replace

import pytest

from ebk_codec import edit, encode
from ebk_codec.container import chunks
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
from ebk_codec.damage.examination import verify_book
from ebk_codec.damage.repairing import repair_book
from tests import books
from tests.encoding import save_scans
from tests.sample import scanned, text_page

SECTOR = 4096


def each_sector_lost(path):
    """The start of each sector, and the book that `repair` makes without it."""
    data, damaged, repaired = path.read_bytes(), path.with_name("damaged.ebk"), path.with_name("repaired.ebk")
    for start in range(0, len(data), SECTOR):
        damaged.write_bytes(data[:start] + bytes(len(data[start : start + SECTOR])) + data[start + SECTOR :])
        repair_book(damaged, repaired, force=True)
        assert not verify_book(repaired).problems
        yield start, repaired.read_bytes()


def parts(data):
    """The bytes of the front's chunks, under None, and of each page's; and the sectors that each page lies in."""
    held, sectors = {}, {}
    for chunk in books.chunks_of(data):
        if chunk.kind not in chunks.TAIL_KINDS:
            page = chunk.owner if chunk.kind in chunks.PAGE_KINDS else None
            held[page] = held.get(page, b"") + data[chunk.offset : chunk.end]
            if page is not None:
                sectors.setdefault(page, set()).update(range(chunk.offset // SECTOR, (chunk.end - 1) // SECTOR + 1))
    return held, sectors


def assert_only_its_pages_are_lost(path):
    before, sectors = parts(path.read_bytes())
    for start, repaired in each_sector_lost(path):
        after, _ = parts(repaired)
        changed = {part for part in before if after[part] != before[part]}
        assert changed <= {page for page, own in sectors.items() if start // SECTOR in own}, start


def test_a_lost_sector_costs_a_compact_book_only_the_pages_in_it(tmp_path):
    scans = save_scans(
        tmp_path / "scans", [scanned(text_page((200, 200), dpi=120, margin=15, seed=n)) for n in range(10)]
    )
    path = encode(scans, tmp_path / "book.ebk", profile="compact", ocr=False, jobs=1).path
    assert books.find_chunk(path.read_bytes(), chunks.DICTIONARY).length > 1024
    assert 16_000 < path.stat().st_size < 100_000
    assert_only_its_pages_are_lost(path)


def long_title(stored_bytes):
    return random.Random(1).randbytes(stored_bytes).hex()


@pytest.mark.parametrize("front", [1_000, 4_000, 9_000])
def test_the_shortest_book_that_is_promised_it(tmp_path, front):
    path, pages = tmp_path / "book.ebk", 0
    while not path.exists() or path.stat().st_size <= 16_000:
        pages += 1
        book = BookRecord({"title": long_title(front)}, {})
        write_book(path, book, [(replace(books.full_page(0), patterns=()), ())] * pages, force=True)
    assert_only_its_pages_are_lost(path)


def test_an_edit_that_lengthens_the_front_protects_it(tmp_path):
    books.write_full_book(path := tmp_path / "book.ebk", 16)
    edit(path, title=long_title(3_000))
    assert path.stat().st_size > 16_000
    assert_only_its_pages_are_lost(path)
