"""Poppler, pdfium, MuPDF and Firefox's pdf.js all draw a PDF's symbols and shades as the book has them."""

from dataclasses import replace

import numpy as np
import pikepdf
import pytest

from ebk_codec import Book, export
from ebk_codec.container.entries import Graphic
from ebk_codec.container.records import BookRecord, HeldStream, Ink
from ebk_codec.container.writer import write_book
from ebk_codec.exports.symbols.segments import Instance, dictionary_segments, page_segments
from tests import books
from tests.browser.shelf import picture_record, recorded
from tests.encoding import book_of, psnr, rgb
from tests.jbig_kit import halftone
from tests.pdf_viewers import MuPdf, Pdfium, PdfJs, Poppler, check_syntax
from tests.sample import bilevel, scanned, text_page


@pytest.fixture
def readers(browser_named):
    yield Poppler, Pdfium, MuPdf, PdfJs(browser_named("firefox"))
    browser_named("firefox").forget()


def uses_symbols(path):
    with pikepdf.open(path) as pdf:
        return ["/JBIG2Globals" in page.Resources.XObject.I0.get("/DecodeParms", {}) for page in pdf.pages]


def assert_same_ink(readers, path, index, dpi, black):
    for reader in readers:
        assert np.array_equal(np.asarray(reader.picture(path, index, dpi).convert("L")) < 128, black), (reader, index)


def test_a_compact_book_has_the_smaller_pdf_and_the_same_ink(tmp_path, readers):
    pages = [bilevel(scanned(text_page((280, 300), margin=15, seed=seed), seed=seed)) for seed in range(3)]
    screen = np.where(halftone(pages[0].size, 6, 45), 0, 255).astype(np.uint8)
    with book_of(tmp_path, [*pages, screen], profile="compact", dpi=300) as book:
        export(book, path := tmp_path / "book.pdf")
        check_syntax(path)
        assert uses_symbols(path) == [True, True, True, False]
        for page in book:
            assert_same_ink(readers, path, page.index, page.dpi, rgb(page, smooth=False)[..., 0] < 128)
        export(book, tmp_path / "again.pdf")
        assert (tmp_path / "again.pdf").read_bytes() == path.read_bytes()
        export(book, tmp_path / "screen.pdf", pages=[3])
        assert uses_symbols(tmp_path / "screen.pdf") == [False]
        export(book, path := tmp_path / "type.pdf", pages=range(3))
    with book_of(tmp_path, pages, "standard", dpi=300) as book:
        export(book, tmp_path / "standard.pdf")
    assert path.stat().st_size < 0.85 * (tmp_path / "standard.pdf").stat().st_size


@pytest.mark.parametrize("counts", [(1, 1), (3, 1, 4), (40, 1, 90, 2)], ids=sum)
def test_any_symbols_in_any_places(tmp_path, readers, counts):
    """Instances overlap, touch the edges, lie far apart and come in no order."""
    random, (width, height) = np.random.default_rng(len(counts)), (5000, 120)
    shapes = sorted((int(random.integers(1, 4)) * 9, int(random.integers(1, 40))) for _ in counts)
    families = [
        list((random.random((n, *shape)) < 0.4).astype(np.uint8)) for n, shape in zip(counts, shapes, strict=True)
    ]
    symbols = [symbol for family in families for symbol in family]
    black, instances = random.random((height, width)) < 0.001, []
    for number in random.integers(len(symbols), size=300).tolist():
        bitmap = symbols[number] ^ (random.random(symbols[number].shape) < random.choice([0, 0.1]))
        rows, columns = bitmap.shape
        left, top = (
            int(random.integers(-room // 9, room * 1.1).clip(0, room)) for room in (width - columns, height - rows)
        )
        black[top : top + rows, left : left + columns] |= bitmap == 1
        instances.append(Instance(number, left, top, bitmap))
    with pikepdf.new() as pdf:
        entries = f"<</Subtype/Image/Width {width}/Height {height}/ImageMask true/Filter/JBIG2Decode>>"
        image = pdf.make_stream(page_segments(black, instances, symbols), pikepdf.Object.parse(entries.encode()))
        image.DecodeParms = {"/JBIG2Globals": pdf.make_stream(dictionary_segments(families))}
        page = pdf.add_blank_page(page_size=(width, height))
        page.Resources.XObject = {"/I": image}
        page.Contents = pdf.make_stream(f"{width - 0.02} 0 0 {height - 0.02} 0.01 0.01 cm/I Do".encode())
        pdf.save(tmp_path / "symbols.pdf")
    assert_same_ink(readers, tmp_path / "symbols.pdf", 0, 72, black)


def test_faint_shades_and_patches_under_them(tmp_path, readers):
    page = text_page((200, 200), dpi=150, margin=15)
    record, _ = recorded(page)
    patch = picture_record(Graphic((40, 60, 240, 100), "ccp"), np.full_like(page.pixels, (255, 240, 120)))
    inks = [replace(record.ink, shades=(0, 70, 160, 250), colour=(30, 20, 10))]
    inks.append(Ink(HeldStream("jbig", record.ink.stream.read()), (0, 90, 255, 255), books.jpeg((9, 9), (120, 0, 0))))
    write_book(tmp_path / "book.ebk", BookRecord(), [(replace(record, ink=ink, graphics=(patch,)), ()) for ink in inks])
    export(tmp_path / "book.ebk", tmp_path / "book.pdf")
    with Book.open(tmp_path / "book.ebk") as book:
        for reader in readers:
            for each in book:
                shown = np.asarray(reader.picture(tmp_path / "book.pdf", each.index, each.dpi))
                assert psnr(shown, rgb(each, smooth=False)) > 35, (reader, each.index)
