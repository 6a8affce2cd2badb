"""The viewer's decoder gives what Python gives, and refuses what the format forbids."""

import random
import zlib
from dataclasses import replace
from pathlib import Path

import msgpack
import pytest

from ebk_codec import Book, encode
from ebk_codec.container.records import BookRecord, HeldStream, Ink
from ebk_codec.container.writer import write_book
from tests import books
from tests.browser.driving import BROWSERS
from tests.browser.probing import assert_decoded_alike, probing
from tests.exported import page_of, set_words
from tests.jbig_kit import halftone, kit_encode
from tests.sample import write_book as write_scans
from tests.spec import odd_pages

GOLDEN = Path(__file__).parents[1] / "golden" / "v1"
GOOD = books.full_book_bytes()


@pytest.fixture
def both(browser_named):
    return list(map(browser_named, BROWSERS))


def book_of(folder, pages, **shared):
    write_book(folder / "book.ebk", BookRecord(**shared), [(page, ()) for page in pages])
    return folder / "book.ebk"


@pytest.mark.parametrize("path", sorted(GOLDEN.glob("*.ebk")), ids=lambda path: path.stem)
def test_a_golden_book(both, tmp_path, path):
    assert_decoded_alike(both, tmp_path, path)


@pytest.mark.parametrize("profile", ["standard", "compact", "lossless"])
def test_the_sample_book(both, tmp_path, profile):
    write_scans(tmp_path / "scans", dpi=100)
    path = encode(tmp_path / "scans", tmp_path / "book.ebk", profile=profile, ocr=False, jobs=1).path
    assert_decoded_alike(both, tmp_path, path)


def test_compact_streams_made_with_dice_with_and_without_webassembly(both, tmp_path):
    pages, dictionary, _ = odd_pages.diced()
    path = book_of(tmp_path, pages, dictionary=dictionary)
    for webassembly in (True, False):
        assert_decoded_alike(both, tmp_path, path, worst=0, webassembly=webassembly)


def test_any_jbig_stream_and_any_smoothing_are_exact(both, tmp_path):
    moving = Ink(HeldStream("jbig", kit_encode(halftone((200, 60), 6, 0), 1, "-q", "-s", "25")))
    pages = [*map(odd_pages.from_jbig_kit, odd_pages.JBIG_OPTIONS), replace(books.blank_page((200, 60)), ink=moving)]
    assert_decoded_alike(both, tmp_path, book_of(tmp_path, [*pages, *odd_pages.smoothed()]), worst=0)


def test_resampling_and_lines_are_within_a_level(both, tmp_path):
    patterns = books.full_book(3).patterns
    path = book_of(tmp_path, [*odd_pages.resampled(), *odd_pages.overhanging()], patterns=patterns)
    assert_decoded_alike(both, tmp_path, path, worst=1)


def test_a_long_book_with_every_style_of_label(browser, tmp_path):
    labels = (None, "plate", "plate", "viii", "ix", "MCMXCIX", "MM", "007", *map(str, range(292)))
    book_of(tmp_path, [books.blank_page((2, 3))] * len(labels), labels=labels)
    with probing(browser, tmp_path) as probe:
        assert probe("open", "book.ebk")["labels"] == ["", *labels[1:]]
        assert probe("refusal", "book.ebk", 299) is None


def with_record(record):
    return books.with_data(GOOD, b"PAGE", lambda _: record)


def with_jpeg_of_size(size):
    return books.with_data(GOOD, b"PSTR", lambda _: books.jpeg(size, "red").stream.read(), owner=1)


def nested(depth):
    return [nested(depth - 1)] if depth else 0


def test_the_limits_are_checked(browser, tmp_path):
    bomb = b"\1" + zlib.compress(msgpack.packb({"z": bytes(50_000_000)}), wbits=-15)
    forgeries = [
        ("too many pixels", books.with_fields(GOOD, b"PAGE", s=[65500, 65500, 300])),
        ("inflates too far", with_record(bomb)),
        ("cut short", with_record(b"\0\x81\xa1z\xdd\xff\xff\xff\xff")),
        ("too intricate", books.with_fields(GOOD, b"PAGE", z=nested(17))),
        ("too many times", books.with_fields(GOOD, b"PAGE", l=[[0, 0, 6_000_000, 6_000_000, 100]])),
        ("too long", books.with_fields(GOOD, b"PAGE", u=[[3, 0, 0]] * 4001)),
        ("does not fit its box", books.with_fields(GOOD, b"PAGE", g=[[[0, 0, 9, 9], 4, [0, 1, 9000, 9000]]])),
        ("a JPEG has the wrong form", with_jpeg_of_size((2000, 2000))),
        ("miscounted", books.with_fields(GOOD, b"PAGE", w=200_000)),
        ("newer viewer", books.with_chunk_after(GOOD, b"PAGE", b"XTRA")),
        ("fails its checksum", books.spoiled(GOOD, b"STRM")),
    ]
    with probing(browser, tmp_path) as probe:
        for cause, data in forgeries:
            (tmp_path / "book.ebk").write_bytes(data)
            assert cause in probe("refusal", "book.ebk", 0)
        extended = books.with_fields(GOOD, b"PAGE", s=[*books.SIZE, 300, "more"], new=[1.5])
        (tmp_path / "book.ebk").write_bytes(books.with_chunk_after(extended, b"PAGE", b"xtra"))
        assert probe("refusal", "book.ebk", 0) is None


@pytest.mark.parametrize("name", ["entries", "compact"])
def test_forged_bytes_are_drawn_or_refused_in_our_own_words(browser, tmp_path, name):
    data, dice, refusals = (GOLDEN / f"{name}.ebk").read_bytes(), random.Random(0), []
    kinds = (b"PAGE", b"STRM", b"word", b"PATT", b"PSTR", b"DICT")
    targets = [chunk for chunk in books.chunks_of(data) if chunk.kind in kinds and not chunk.owner]

    def mutated(content):
        if content[0] == 1 and chunk.kind in (b"PAGE", b"word", b"PATT"):
            content = b"\0" + zlib.decompress(content[1:], -15)
        return books.flipped(content, dice.randrange(min(len(content), 200)))

    with probing(browser, tmp_path) as probe:
        for chunk in (targets * 30)[:30]:
            (tmp_path / "book.ebk").write_bytes(books.with_data(data, chunk.kind, mutated, part=chunk.part))
            refusals.append(probe("refusal", "book.ebk", 0))
    assert "Damage" in (classes := {refusal.partition(":")[0] for refusal in refusals if refusal})
    assert classes <= {"Damage", "Unsupported"}, refusals


def test_a_damaged_book_keeps_the_pages_that_python_can_read(browser, tmp_path):
    second = books.find_chunk(GOOD, b"STRM", 1)
    damaged = [
        books.flipped(GOOD, 3),
        books.spoiled(GOOD, b"BOOK"),
        books.spoiled(GOOD, b"PSTR"),
        books.spoiled(GOOD, b"TABL"),
        books.spoiled(GOOD, b"PAGE", 1),
        GOOD[: second.end],
        GOOD[: second.end - 9] + GOOD[second.end :],
    ]
    with probing(browser, tmp_path) as probe:
        for number, data in enumerate(damaged):
            (tmp_path / "book.ebk").write_bytes(data)
            shown = [probe("refusal", "book.ebk", index) is None for index in range(3)]
            assert shown == [page is not None for page in books.readable_pages(data)], number


def test_search_finds_what_python_finds(browser, tmp_path):
    lines = ["Café Weiſe com-", "pression, Anglo-", "Saxon est-il ? STRAẞE", "猫 で ある (a.b*) שָׁלוֹם"]
    lines += ["신문을 읽", "었습니다 کودکان ۱۳۵۲"]
    queries = ["cafe weise", "compression", "com-pression anglo", "anglo-saxon", "est-il?", "strasse", "猫である"]
    write_book(tmp_path / "book.ebk", BookRecord(), [page_of(set_words(lines))])
    with probing(browser, tmp_path) as probe, Book.open(tmp_path / "book.ebk") as book:
        probe("open", "book.ebk")
        for query in [*queries, "(a.b*)", "שלום", "s", "읽었습니다", "كودكان 1352"]:
            assert probe("search", 0, query) == [hit.text for hit in book.search(query)] != [], query
        assert probe("search", 0, "c.f") == []
