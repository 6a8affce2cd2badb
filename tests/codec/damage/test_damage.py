import io
import random
from dataclasses import replace

import numpy as np
import pytest

from ebk_codec.book import Book
from ebk_codec.container import chunks
from ebk_codec.container.chunks import BOOK, PAGE, PATTERN, PATTERN_STREAM, PATTERN_TABLE, STREAM, WORDS
from ebk_codec.container.entries import Pattern
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import BookRecord, HeldStream, Ink, PatternRecord
from ebk_codec.container.writer import write_book
from ebk_codec.damage.examination import verify_book
from ebk_codec.damage.repairing import repair_book
from ebk_codec.errors import DamagedBookError, EbkError
from tests import books

GOOD = books.full_book_bytes()
PAGES = books.readable_pages(GOOD)
CHUNKS = books.chunks_of(GOOD)
# The header, and of each chunk its first byte, its length, and the two ends of its data.
PLACES = [0, 9, 13, 21, *(at for c in CHUNKS for at in (c.offset, c.offset + 12, c.offset + 22, c.end - 1))]
STARTS = {chunk.offset for chunk in CHUNKS}
DAMAGE = {
    "changed": lambda at: books.flipped(GOOD, at),
    "missing": lambda at: GOOD[:at] + GOOD[at + 1 :],
    "added": lambda at: GOOD[:at] + b"\xa7" + GOOD[at:],
}


@pytest.fixture
def verified(tmp_path):
    def verified(data):
        (tmp_path / "b.ebk").write_bytes(data)
        return verify_book(tmp_path / "b.ebk")

    return verified


@pytest.fixture
def repaired(tmp_path):
    def repaired(data):
        (tmp_path / "b.ebk").write_bytes(data)
        report = repair_book(tmp_path / "b.ebk", tmp_path / "new.ebk", force=True)
        assert not verify_book(tmp_path / "new.ebk").problems
        return report, (tmp_path / "new.ebk").read_bytes()

    return repaired


def opened(data):
    return Book.open(io.BytesIO(data))


def test_a_sound_book_has_no_problem_and_is_repaired_to_itself(repaired):
    report, new = repaired(GOOD)
    assert (report.problems, report.page_count, new) == ((), 3, GOOD)


@pytest.mark.parametrize("kind", DAMAGE)
def test_one_byte_is_noticed_and_costs_at_most_its_own_page(kind, verified):
    for at in PLACES:
        data = DAMAGE[kind](at)
        report, pages = verified(data), books.readable_pages(data)
        owners = [c.owner for c in CHUNKS if c.kind in chunks.PAGE_KINDS and c.offset <= at < c.end]
        assert report.problems, at
        harmed = [index for index, page in enumerate(pages) if page != PAGES[index]]
        assert harmed == sorted({index for problem in report.losses for index in problem.pages}), at
        # A byte added between two chunks harms neither.
        assert harmed == ([] if kind == "added" and at in STARTS else owners), at


@pytest.mark.parametrize("kind", DAMAGE)
def test_damage_outside_the_pages_is_repaired_to_the_very_bytes(kind, repaired):
    for at in [9, *(chunk.end - 2 for chunk in CHUNKS if chunk.kind not in chunks.PAGE_KINDS)]:
        report, new = repaired(DAMAGE[kind](at))
        assert report.problems and not report.losses and new == GOOD, at


def test_a_whole_chunk_that_is_missing_is_noticed(verified):
    for chunk in CHUNKS:
        report = verified(GOOD[: chunk.offset] + GOOD[chunk.end :])
        assert report.problems
        assert report.pages == ([chunk.owner] if chunk.kind in chunks.PAGE_KINDS else [])


@pytest.mark.parametrize("more", [b"\0", books.full_book_bytes(5)])
def test_bytes_after_the_end_are_noticed_and_dropped(repaired, more):
    report, new = repaired(GOOD + more)
    assert ["after the end" in problem.text for problem in report.problems] == [True]
    assert new == GOOD and books.readable_pages(GOOD + more) == PAGES


def test_pages_that_changed_places_are_found(repaired):
    a, b, c = (books.find_chunk(GOOD, PAGE, index).offset for index in range(3))
    data = GOOD[:a] + GOOD[b:c] + GOOD[a:b] + GOOD[c:]
    report, new = repaired(data)
    assert report.problems and new == GOOD and books.readable_pages(data) == PAGES


def test_a_cut_book_keeps_the_pages_before_the_cut_and_its_numbering(repaired):
    data = GOOD[: books.find_chunk(GOOD, PAGE, 2).offset + 30]
    assert books.readable_pages(data) == [*PAGES[:2], None]
    report, new = repaired(data)
    assert report.pages == [2] and "cut short" in report.problems[0].text
    assert books.readable_pages(new)[:2] == PAGES[:2]
    page = opened(new)[2]
    assert (page.size, page.label, page.flags) == (books.SIZE, "1", ("lost to damage: the whole page",))
    pixels = np.asarray(page.render())
    assert pixels[64, 48] < 230 and pixels[10, 48] == 255


@pytest.mark.parametrize(
    ("kind", "part", "lost", "whole_ink"),
    [
        (STREAM, 0, "ink", False),
        (STREAM, 1, "paper", True),
        (STREAM, 2, "picture", True),
        (WORDS, 0, "recognised text", True),
    ],
)
def test_repair_keeps_the_other_layers_of_a_page(repaired, kind, part, lost, whole_ink):
    report, new = repaired(books.spoiled(GOOD, kind, 2, part))
    assert [(problem.text.split(" lost")[0], problem.pages) for problem in report.problems] == [(lost, (2,))]
    with BookFile.open(io.BytesIO(new)) as file:
        page, old = file.page(2), books.full_page(2)
        assert page.all_flags == (f"lost to damage: {lost}",)
        assert (page.texts, page.source, page.patterns) == (old.texts, old.source, old.patterns)
        assert (page.ink and page.ink.stream.read()) == (old.ink.stream.read() if whole_ink else None)
        assert bool(file.words(2)) == (kind != WORDS)
        assert (len(page.lines) > len(old.lines)) == (lost in ("ink", "picture"))


def test_a_stream_that_does_not_decode_is_found_despite_its_crc(repaired):
    assert repaired(books.with_data(GOOD, STREAM, lambda data: data[:30], owner=1))[0].pages == [1]
    assert repaired(books.with_data(GOOD, PATTERN_STREAM, lambda data: data[:19]))[0].pages == [0, 2]


def test_a_pattern_beyond_mending_costs_only_its_block_on_the_pages_that_use_it(repaired):
    data = books.without_parity(books.spoiled(GOOD, PATTERN, 0))
    assert books.readable_pages(data) == [None, PAGES[1], None]
    report, new = repaired(data)
    assert report.pages == [0, 2]
    assert [use.id for use in opened(new)[0].patterns] == [1, 2, 3]
    assert books.readable_pages(new)[1] == PAGES[1]


def test_repair_needs_neither_the_header_nor_any_table(repaired):
    data = books.without_parity(books.spoiled(GOOD, PATTERN_TABLE))
    report, new = repaired(data)
    assert report.pages == [0, 1, 2] and not report.losses and new == GOOD
    assert repaired(bytes(22) + data[22:])[1] == GOOD


def test_losing_the_books_record_loses_only_its_title_and_options(repaired):
    data = books.without_parity(books.spoiled(GOOD, BOOK))
    with pytest.raises(DamagedBookError, match="ebk repair"):
        opened(data)
    report, new = repaired(data)
    assert len(report.losses) == 1 and not report.pages
    assert books.readable_pages(new) == [(*page[:-1], {}) for page in PAGES]


def test_a_lost_dictionary_costs_the_ink_that_needs_it(tmp_path, repaired):
    pages = [
        replace(books.blank_page(), ink=ink)
        for ink in (Ink(books.jbig(books.SIZE, 1)), Ink(HeldStream("compact", b"")))
    ]
    write_book(tmp_path / "c.ebk", BookRecord(dictionary=HeldStream("compact", b"glyphs")), [(p, ()) for p in pages])
    report, _ = repaired(books.without_parity(books.spoiled((tmp_path / "c.ebk").read_bytes(), chunks.DICTIONARY)))
    assert report.pages == [1]
    assert ["glyph dictionary" in problem.text for problem in report.losses] == [True, True]


def test_a_lost_sector_in_a_large_front_is_mended(tmp_path, repaired):
    noise = [books.jbig((400, 400), seed, density=0.5) for seed in range(2)]
    patterns = tuple(PatternRecord(Pattern(id, 1, (0, 0, 400, 400)), ink) for id, ink in enumerate(noise))
    page = replace(books.blank_page((400, 400)), ink=Ink(noise[0]))
    write_book(tmp_path / "c.ebk", BookRecord(patterns=patterns), [(page, ())] * 12)
    data = (tmp_path / "c.ebk").read_bytes()
    assert books.find_chunk(data, chunks.PARITY).length < 0.02 * len(data)
    for start in (0, 19_001):
        damaged = data[:start] + bytes(4096) + data[start + 4096 :]
        assert len(opened(damaged).patterns) == 2
        assert repaired(damaged)[1] == data


def test_a_damaged_block_of_a_long_page_table_loses_nothing(tmp_path, repaired):
    write_book(tmp_path / "c.ebk", BookRecord(), [(books.blank_page((9, 1 + index)), ()) for index in range(300)])
    data = (tmp_path / "c.ebk").read_bytes()
    damaged = books.spoiled(data, chunks.PAGE_TABLE, 1)
    assert opened(damaged).page_sizes == tuple((9, 1 + index) for index in range(300))
    assert repaired(damaged)[1] == data


def test_many_bursts_never_give_a_wrong_page(repaired):
    for seed in range(25):
        dice, data = random.Random(seed), GOOD
        for _ in range(3):
            at = dice.randrange(len(data))
            data = data[:at] + dice.randbytes(dice.randrange(60)) + data[at + dice.randrange(60) :]
        report, new = repaired(data)
        lost = {index for problem in report.losses for index in problem.pages}
        for index, page in enumerate(books.readable_pages(new)):
            assert index in lost or page[:2] == PAGES[index][:2], seed


def test_repair_keeps_optional_chunks_and_refuses_a_newer_book(repaired):
    data = books.with_chunk_after(books.with_chunk_after(GOOD, chunks.CONTENTS, b"sign"), PAGE, b"thmb", owner=1)
    assert repaired(data)[1] == data
    assert books.find_chunk(repaired(books.spoiled(data, STREAM, 1))[1], b"thmb", 1)
    assert repaired(books.spoiled(data, b"thmb", 1))[0].pages == [1]
    for kind in (BOOK, PATTERN, PAGE):
        with pytest.raises(DamagedBookError, match="needs a newer ebk"):
            repaired(books.with_chunk_after(GOOD, kind, b"XTRA"))


def test_repair_writes_nothing_without_a_page_and_never_over_the_book(tmp_path, repaired):
    with pytest.raises(DamagedBookError, match="not one page"):
        repaired(GOOD[:200])
    with pytest.raises(DamagedBookError, match=r"not an \.ebk book"):
        repaired(b"Some other kind of file" * 9)
    with pytest.raises(EbkError, match="the damaged book itself"):
        repair_book(tmp_path / "b.ebk", tmp_path / "b.ebk", force=True)
    assert [path.name for path in tmp_path.iterdir()] == ["b.ebk"]
