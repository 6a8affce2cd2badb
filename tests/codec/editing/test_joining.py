"""One book inserted into another."""

import shutil

import numpy as np
import pytest

from ebk_codec import Book, DamagedBookError, OptionError, TocEntry, edit, encode
from ebk_codec.book import file_of
from ebk_codec.cli import main
from ebk_codec.container.inventory import page_streams
from ebk_codec.damage.examination import verify_book
from tests.books import full_book_bytes, spoiled, write_full_book
from tests.encoding import psnr, rgb, small_scans


def streams(book, index):
    return [(named.stream.codec, named.stream.read()) for named in page_streams(file_of(book).page(index))]


def test_pages_patterns_labels_and_contents_come_along_as_stored(tmp_path):
    host, guest = write_full_book(tmp_path / "a.ebk", 4), write_full_book(tmp_path / "b.ebk", 3)
    edit(host, toc=[TocEntry("First", 0), TocEntry("Last", 3)], title="Host")
    edit(guest, move=(2, 0))
    assert main(["edit", str(host), "--insert", "3", str(guest), "--delete", "1"]) == 0
    with Book.open(host) as joined, Book.open(guest) as other:
        assert (len(joined), joined.metadata["title"], len(set(joined.page_ids))) == (6, "Host", 6)
        for page in other:
            new = joined[2 + page.index]
            assert (new.render(), new.words, new.label) == (page.render(), page.words, page.label)
            assert streams(joined, new.index) == streams(other, page.index)
        assert [(e.title, e.page, e.printed_on) for e in joined.toc] == [
            ("Preface", 3, None),
            ("Unlinked", None, 3),
            ("Last", 5, None),
        ]
    assert not verify_book(host).problems


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("profiles")
    scans = sorted(small_scans(folder / "scans", 3, dpi=120).iterdir())
    sources = {"standard": scans[:1], "lossless": scans[:1], "compact": scans[:2], "other compact": scans[1:]}
    for name, inputs in sources.items():
        encode(inputs, folder / f"{name}.ebk", profile=name.split()[-1], ocr=False, jobs=1)
    return folder


@pytest.mark.parametrize(
    ("host", "guest", "codecs", "note"),
    [
        ("standard", "compact", {"jbig", "jpeg"}, None),
        ("standard", "lossless", {"jbig", "jpeg"}, "became JPEG"),
        ("compact", "standard", {"jbig", "jpeg", "compact", "avif"}, None),
        ("compact", "other compact", {"jbig", "jpeg", "compact", "avif"}, None),
        ("compact", "compact", {"jbig", "jpeg", "compact", "avif"}, None),
        ("lossless", "compact", {"jbig", "jpeg", "jxl"}, "not lossless"),
    ],
)
def test_profiles(made, tmp_path, host, guest, codecs, note):
    path = shutil.copy(made / f"{host}.ebk", tmp_path / "joined.ebk")
    notes = edit(path, insert=(0, made / f"{guest}.ebk"))
    assert [note in each for each in notes] == [True] * bool(note)
    with Book.open(path) as joined, Book.open(made / f"{guest}.ebk") as other:
        assert psnr(rgb(joined[0]), rgb(other[0])) > (42 if guest == "lossless" else 99)
        assert {codec for page in joined for codec, _ in streams(joined, page.index)} <= codecs
        assert (streams(joined, 0) == streams(other, 0)) == (guest in (host, "standard"))
        before = rgb(joined[0], smooth=False)
    edit(path, rotate=(0, 180), delete=-1)
    with Book.open(path) as joined:
        assert psnr(np.rot90(before, 2), rgb(joined[0], smooth=False)) > 38


def test_a_book_joins_itself_and_a_bad_one_changes_nothing(tmp_path):
    path = write_full_book(tmp_path / "a.ebk")
    edit(path, insert=[(3, path), (0, path)])
    with Book.open(path) as book:
        assert [page.words[1].text[-1] for page in book] == list("012012012")
        assert [entry.page for entry in book.toc if entry.title == "Preface"] == [0, 3, 6]
    before = path.read_bytes()
    (tmp_path / "bad.ebk").write_bytes(spoiled(full_book_bytes(), b"STRM", 1))
    with pytest.raises(DamagedBookError, match=r"bad\.ebk"):
        edit(path, insert=(0, tmp_path / "bad.ebk"))
    with pytest.raises(OptionError, match="only a scan"):
        edit(path, replace=(0, path))
    assert path.read_bytes() == before
