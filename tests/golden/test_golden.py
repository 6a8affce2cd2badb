"""Books of every released format version open, whole, for ever."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from PIL import Image

from ebk_codec import Book, edit, read_corrections
from ebk_codec.container.entries import GraphicKind, Role
from ebk_codec.container.reader import BookFile
from ebk_codec.corrections.file import correction_digest
from ebk_codec.damage.examination import verify_book
from tests.books import chunks_of
from tests.codec.privacy.marked import traces_in_book, traces_in_exports

V1 = Path(__file__).parent / "v1"
BOOKS = sorted(Path(__file__).parent.glob("v*/*.ebk"))
# Decoders of JPEG and AVIF differ by a few levels.
LOSSY_STREAM_MARKS, LOSSY_TOLERANCE = (b"\xff\xd8\xff", b"ftypavif"), 4


def index_of(book):
    pages = [
        {name: getattr(page, name) for name in ("size", "dpi", "label", "source", "flags", "outer", "text")}
        | {name: list(getattr(page, name)) for name in ("texts", "graphics", "lines", "patterns", "words", "review")}
        | {"on_scan": page.to_scan([(0, 0), (40, 60), page.size]).round(1).tolist()}
        for page in book
    ]
    index = {"metadata": book.metadata, "options": book.options, "toc": book.toc, "patterns": book.patterns}
    index["page_ids"] = list(book.page_ids)
    return json.loads(json.dumps({**index, "pages": pages}, default=asdict))


def without_newer_keys(found, expected):
    if isinstance(found, dict) and isinstance(expected, dict):
        return {key: without_newer_keys(found.get(key), value) for key, value in expected.items()}
    if isinstance(found, list) and isinstance(expected, list) and len(found) == len(expected):
        return list(map(without_newer_keys, found, expected))
    return found


def drawn(book):
    """All pages side by side, smoothed above and plain below."""
    height = max(page.size[1] for page in book)
    sheet, left = Image.new("RGB", (sum(page.size[0] for page in book), 2 * height)), 0
    for page in book:
        sheet.paste(page.render(), (left, 0))
        sheet.paste(page.render(smooth=False), (left, height))
        left += page.size[0]
    return sheet


@pytest.mark.parametrize("path", BOOKS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_golden_book_has_its_content(path):
    assert not verify_book(path).problems
    expected = json.loads(path.with_suffix(".json").read_text("utf-8"))
    with Book.open(path) as book:
        assert without_newer_keys(index_of(book), expected) == expected
        difference = np.asarray(drawn(book), int) - np.asarray(Image.open(path.with_suffix(".png")))
    is_lossy = any(mark in path.read_bytes() for mark in LOSSY_STREAM_MARKS)
    assert np.abs(difference).max() <= (LOSSY_TOLERANCE if is_lossy else 0)


def test_the_golden_books_hold_every_profile_chunk_and_entry():
    indices = [json.loads(path.with_suffix(".json").read_text("utf-8")) for path in BOOKS]
    pages = [page for index in indices for page in index["pages"]]
    kinds = {chunk.kind for path in BOOKS for chunk in chunks_of(path.read_bytes())}
    assert kinds == set(b"BOOK labl cont DICT PTAB PATT PSTR PAGE STRM word orig TABL prty TAIL".split())
    assert {index["metadata"]["profile"] for index in indices} == {"standard", "compact", "lossless"}
    assert {pattern["type"] for index in indices for pattern in index["patterns"]} == {1, 2, 3, 4, 5, 6}
    assert {frame["role"] for page in pages for frame in page["texts"]} == set(get_args(Role))
    assert {graphic["kind"] for page in pages for graphic in page["graphics"]} == set(get_args(GraphicKind))
    assert {line["drawn"] for page in pages for line in page["lines"]} == {True, False}
    assert any(page["source"].get("dewarped") for page in pages)
    assert any(page["source"].get("turn") for page in pages)
    assert any(page.get("review") for page in pages)


def test_a_golden_corrections_file_is_read_and_is_the_one_that_its_book_was_made_with():
    corrections = read_corrections(V1 / "erased.zones.toml")
    with BookFile.open(V1 / "erased.ebk") as file:
        pages = [file.page(at) for at in range(len(file))]
    assert [page.lineage.correction for page in pages] == [correction_digest(corrections[p.scan[:2]]) for p in pages]


@pytest.mark.parametrize(
    ("name", "stored"), [("edited", {"name", "picture", "pattern", "emblem"}), ("erased", {"word"})]
)
def test_what_a_golden_book_holds_and_does_not_show_is_in_no_export_and_goes_with_an_edit(tmp_path, name, stored):
    path = Path(shutil.copy(V1 / f"{name}.ebk", tmp_path))
    assert traces_in_book(path.read_bytes()) == stored
    assert traces_in_exports(path, tmp_path / "exports") == set()
    edit(path, title="Cleaned")
    assert traces_in_book(path.read_bytes()) == set()
    with Book.open(path) as book, Book.open(V1 / f"{name}.ebk") as golden:
        assert drawn(book) == drawn(golden)
