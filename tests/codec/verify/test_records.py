"""What a book says of its proofreading."""

import io
import json
from dataclasses import replace

import msgpack
import pytest

from ebk_codec import Book, DamagedBookError, Difference, edit, encode
from ebk_codec.book import file_of
from ebk_codec.cli import main
from ebk_codec.container import chunks
from ebk_codec.container.records import BookRecord, Restoration
from ebk_codec.container.values import unpack_record
from ebk_codec.container.writer import write_book
from tests import books
from tests.encoding import small_scans

TRIANGLE = ((-4, 2), (50, 2), (20, 200))
PAGE = replace(
    books.blank_page(),
    review=(Difference((1, 2, 30, 40), "print is cut off"), Difference((5, 5, 9, 9), "print is cut off")),
    scope=TRIANGLE,
    erased=((True, TRIANGLE), (False, TRIANGLE[::-1])),
    restoration=Restoration(24, True, 0.15, (240, 230, 200), True, (TRIANGLE,), (TRIANGLE[::-1],)),
)


@pytest.fixture
def path(tmp_path):
    write_book(tmp_path / "book.ebk", BookRecord(proofread=True), [(PAGE, ())])
    return tmp_path / "book.ebk"


def test_it_comes_back_and_outlasts_an_edit(path):
    edit(path, title="Another")
    with Book.open(path) as book:
        assert file_of(book).page(0) == PAGE
        assert book.proofread


def test_info_lists_the_places(path, capsys):
    assert main(["info", str(path), "--json"]) == 0
    described = json.loads(capsys.readouterr().out)
    assert described["proofread"] is True
    assert described["pages"][0]["review"][0] == {"box": [1, 2, 30, 40], "reason": "print is cut off"}


@pytest.mark.parametrize(
    "wrong",
    [
        *({"r": [[[0, 0, 500, 5], "x"]]}, {"r": [[[0, 0, 5, 5], 1]]}, {"a": [1, 2, 3]}, {"e": [[2, []]]}, {"e": 1}),
        *({"n": [4001]}, {"n": 0}, {"b": []}, {"b": [0]}, {"b": [24, [], 1, 91]}, {"b": [24, [], 1, 0, b"ab"]}),
    ],
)
def test_a_wrong_value_is_refused(path, wrong):
    data = path.read_bytes()
    chunk = books.find_chunk(data, chunks.PAGE, 0)
    fields = unpack_record(data[chunk.offset + chunks.HEAD_BYTES : chunk.end]) | wrong
    spoilt = books.with_data(data, chunks.PAGE, lambda _: b"\0" + msgpack.packb(fields), 0)
    with Book.open(io.BytesIO(spoilt)) as book, pytest.raises(DamagedBookError):
        book[0].render()


def test_the_summary_counts_the_pages_that_passed_and_names_the_others(tmp_path, capsys):
    scans = small_scans(tmp_path / "scans", 3)
    (scans / "p2.png").write_bytes((scans / "p2.png").read_bytes()[:900])
    assert main(["encode", str(scans), "-o", str(tmp_path / "book.ebk"), "--no-ocr", "--skip-bad"]) == 0
    said = "".join(capsys.readouterr())
    assert "2 of 3 passed proofreading" in said
    assert "page 2" in said


def test_a_lossless_book_is_not_proofread(tmp_path):
    result = encode(small_scans(tmp_path / "scans", 1), tmp_path / "book.ebk", profile="lossless", ocr=False)
    with Book.open(result.path) as book:
        assert result.passed is None
        assert not book.proofread
