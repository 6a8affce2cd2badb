"""The files that an export for the browser writes. `tests/browser` opens them."""

import base64
import io
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import ebk_codec
from ebk_codec import Book, EbkError, export
from ebk_codec.cli import main
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
from tests import books
from tests.encoding import psnr, rgb

ROOT = Path(__file__).parents[3]
LOSSLESS = ROOT / "tests" / "golden" / "v1" / "lossless.ebk"
MOST_VIEWER_BYTES = 150_000


def book_in(path):
    return b"".join(map(base64.b64decode, re.findall(r'class="bytes"[^>]*>([^<]*)', path.read_text("utf-8"))))


def link_in(path):
    return re.search(r'data-book="([^"]*)"', path.read_text("utf-8"))[1]


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_the_page_holds_the_book_and_little_else(tmp_path):
    path, noise = tmp_path / "book.ebk", np.random.default_rng(0).bytes(500_000).hex()
    write_book(path, BookRecord({"note": noise}), [(books.blank_page(), ())])
    assert export(path, tmp_path / "book.html") == []
    assert book_in(tmp_path / "book.html") == path.read_bytes()
    assert (tmp_path / "book.html").stat().st_size - path.stat().st_size * 4 / 3 < MOST_VIEWER_BYTES
    assert not re.search(r"https?:|\bsrc=", (tmp_path / "book.html").read_text("utf-8"))


def test_a_linked_page_names_the_book_beside_it_or_gets_a_copy(tmp_path):
    path, site = books.write_full_book(tmp_path / "my book.ebk"), tmp_path / "site"
    assert export(path, tmp_path / "index.html", linked=True) == []
    assert (link_in(tmp_path / "index.html"), book_in(tmp_path / "index.html")) == ("my%20book.ebk", b"")
    assert names(tmp_path) == ["index.html", "my book.ebk"]
    site.mkdir()
    books.write_full_book(site / "my book.ebk", 2)
    [note] = export(path, site / "index.html", linked=True)
    assert "index.web.ebk" in note and link_in(site / "index.html") == "index.web.ebk"
    assert (site / "index.web.ebk").read_bytes() == path.read_bytes()


@pytest.mark.parametrize("flags", [[], ["--linked"]], ids=["whole", "linked"])
def test_jpeg_xl_is_converted_with_a_note(tmp_path, capsys, flags):
    path = Path(shutil.copy(LOSSLESS, tmp_path / "book.ebk"))
    assert main(["export", str(path), "-o", str(tmp_path / "book.html"), *flags]) == 0
    assert "JPEG XL" in capsys.readouterr().err and path.read_bytes() == LOSSLESS.read_bytes()
    data = (tmp_path / "book.web.ebk").read_bytes() if flags else book_in(tmp_path / "book.html")
    with Book.open(path) as book, Book.open(io.BytesIO(data)) as copy:
        assert (copy.metadata, copy.labels, copy.toc) == (book.metadata, book.labels, book.toc)
        for page, converted in zip(book, copy, strict=True):
            assert psnr(rgb(converted), rgb(page)) > 42 and converted.words == page.words
        assert export(copy, tmp_path / "again.html") == []


def test_a_copy_replaces_no_file_unasked_and_never_the_book(tmp_path):
    path = Path(shutil.copy(LOSSLESS, tmp_path / "book.web.ebk"))
    with pytest.raises(EbkError, match=r"book\.web\.ebk already exists"):
        export(LOSSLESS, tmp_path / "book.html", linked=True)
    with pytest.raises(EbkError, match="is the book itself"):
        export(path, tmp_path / "book.html", linked=True, force=True)
    assert names(tmp_path) == ["book.web.ebk"] and path.read_bytes() == LOSSLESS.read_bytes()


def test_a_damaged_page_is_passed_on_with_a_note(tmp_path):
    (tmp_path / "bad.ebk").write_bytes(data := books.spoiled(books.full_book_bytes(), b"STRM", 1))
    [note] = export(tmp_path / "bad.ebk", tmp_path / "bad.html")
    assert "page 2 is damaged" in note and book_in(tmp_path / "bad.html") == data


def test_the_wheel_gets_every_file_of_the_viewer():
    package = Path(ebk_codec.__file__).parent
    patterns = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-data"]
    shipped = {path for pattern in patterns["ebk_codec"] for path in package.glob(pattern)}
    assert {path for path in package.glob("viewer/**/*") if path.suffix in (".js", ".css", ".html")} <= shipped
