"""`--pages` for every format."""

import re
from dataclasses import replace

import pikepdf
import pytest

from ebk_codec import Book, OptionError, TocEntry, export
from ebk_codec.cli import main
from ebk_codec.container.writer import write_book
from tests import books
from tests.encoding import rgb
from tests.pdf_viewers import Pdfium

BOX = (10, 20, 90, 32)
TOC = (TocEntry("One", 1, 1, 0, BOX), TocEntry("Two", 2, 1, 1, BOX), TocEntry("Four", 4, 1, 1, BOX))


@pytest.fixture(autouse=True)
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pages = [(books.full_page(index), books.page_words(index)) for index in range(5)]
    write_book("book.ebk", replace(books.full_book(5), toc=TOC), pages)


def export_part(*arguments):
    assert main(["export", "book.ebk", "--pages", "2,4-5", "-o", *arguments]) == 0


@pytest.mark.parametrize("name", ["part.txt", "part.hocr"])
def test_text(tmp_path, name):
    export_part(name)
    assert re.findall(r"number(\d)", (tmp_path / name).read_text("utf-8")) == ["1", "3", "4"]


def test_alto_files_keep_their_numbers(tmp_path):
    export_part("alto", "--format", "alto")
    assert sorted(path.name for path in (tmp_path / "alto").iterdir()) == ["0002.xml", "0004.xml", "0005.xml"]


def test_a_pdf_keeps_its_labels_and_the_contents_that_lead_into_it(tmp_path):
    export_part("part.pdf")
    assert [Pdfium.words(tmp_path / "part.pdf", index)[1] for index in range(3)] == ["number1", "number3", "number4"]
    with pikepdf.open("part.pdf") as pdf, pdf.open_outline() as outline:
        assert [page.label for page in pdf.pages][1:] == ["2", "3"]
        assert [(item.title, pikepdf.Page(item.destination[0]).index) for item in outline.root] == [
            ("One", 0),
            ("Four", 2),
        ]
        assert [len(page.get("/Annots", [])) for page in pdf.pages] == [1, 0, 0]


def test_so_does_a_web_page():
    export_part("part.html", "--linked")
    with Book.open("book.ebk") as whole, Book.open("part.web.ebk") as part:
        assert list(part.toc) == [TocEntry("One", 0), TocEntry("Four", 2, 1, 0, BOX)]
        for page, index in zip(part, (1, 3, 4), strict=True):
            assert (page.label, page.words) == (whole[index].label, whole[index].words)
            assert (rgb(page) == rgb(whole[index])).all()


def test_python_counts_from_0_and_keeps_the_order_given(tmp_path):
    export("book.ebk", "part.txt", pages=[-1, 0, 4])
    assert re.findall(r"number(\d)", (tmp_path / "part.txt").read_text("utf-8")) == ["4", "0"]
    for pages, cause in (([5], "no page 5"), ([], "no pages")):
        with pytest.raises(OptionError, match=cause):
            export("book.ebk", "none.txt", pages=pages)
