"""A source's word is kept, once, where the page shows it; OCR reads the rest."""

import codecs
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name, OutlineItem

from ebk_codec import Book, Word, edit, encode, export
from ebk_codec.scans.formats import djvu_syntax
from ebk_codec.text.search import page_text, search_page
from tests.codec.text.pages import needs
from tests.sample import scanned, text_page
from tests.transcripts import add_scanned_page, alto, scanned_pdf

with_ocr = needs("eng")


@pytest.fixture(scope="module")
def page():
    return scanned(text_page((170, 110), dpi=200, margin=18, seed=3), grey=True)


def texts(words):
    return [word.text for word in words]


def from_pdf(tmp_path, pdf, **keywords):
    pdf.save(tmp_path / "a.pdf")
    result = encode(tmp_path / "a.pdf", tmp_path / "b.ebk", as_scanned=True, force=True, **keywords)
    return Book.open(result.path), result.notes


def hidden(tmp_path, page, words):
    pdf = pikepdf.new()
    add_scanned_page(pdf, page, words)
    book, notes = from_pdf(tmp_path, pdf)
    with book:
        return book[0].words, " ".join(notes)


def beside(tmp_path, page, text):
    page.image().save(tmp_path / "1.png")
    (tmp_path / "1.xml").write_text(text, "utf-8")
    result = encode(tmp_path / "1.png", tmp_path / "b.ebk", as_scanned=True, force=True)
    with Book.open(result.path) as book:
        return book[0].words, " ".join(result.notes)


def typeset(tmp_path, drawing, meanings=None):
    """The words of a page in Helvetica, whose codes may be given other meanings."""
    pdf = pikepdf.new()
    font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
    if meanings:
        pairs = " ".join(f"<{ord(code):02x}> <{text.encode('utf-16-be').hex()}>" for code, text in meanings.items())
        ranges = "1 begincodespacerange <00> <ff> endcodespacerange"
        font.ToUnicode = pdf.make_stream(
            f"begincmap {ranges} {len(meanings)} beginbfchar {pairs} endbfchar endcmap".encode()
        )
    added = pdf.add_blank_page(page_size=(220, 60))
    added.Resources = Dictionary(Font=Dictionary(F=font))
    added.Contents = pdf.make_stream(f"BT /F 11 Tf 15 30 Td {drawing} ET".encode("latin-1"))
    with from_pdf(tmp_path, pdf)[0] as book:
        return texts(book[0].words)


@with_ocr
def test_a_hidden_stamp_on_blank_paper_does_not_stop_ocr(tmp_path, page):
    words, _ = hidden(tmp_path, page, [Word("Copy", (30, page.size[1] - 25, 90, page.size[1] - 10))])
    assert texts(words) == texts(page.truth.words)


@with_ocr
def test_print_that_no_word_covers_is_read_into_its_place(tmp_path, page):
    true = page.truth.words
    lacking = max((word for word in true if word.line == 0), key=lambda word: len(word.text))
    words, _ = hidden(tmp_path, page, [word for word in true if word.line != 2 and word != lacking])
    assert [(word.text, word.line) for word in words] == [(word.text, word.line) for word in true]
    assert [word.confidence is not None for word in words] == [word.line == 2 or word == lacking for word in true]


@with_ocr
def test_boxes_that_stop_short_of_the_last_letter_leave_nothing_to_read(tmp_path, page):
    def short(word):
        left, top, right, bottom = word.box
        return replace(word, box=(left, top, right - (right - left) // (len(word.text) + 1), bottom))

    words, _ = hidden(tmp_path, page, list(map(short, page.truth.words)))
    assert texts(words) == texts(page.truth.words)


def test_a_second_layer_adds_no_word(tmp_path, page, no_tesseract):
    again = [replace(word, box=tuple(side + 2 for side in word.box)) for word in page.truth.words]
    assert texts(hidden(tmp_path, page, [*page.truth.words, *again])[0]) == texts(page.truth.words)


def test_a_word_on_blank_paper_goes_and_the_others_stay(tmp_path, page, no_tesseract):
    words, _ = hidden(tmp_path, page, [*page.truth.words, Word("secret", (30, 8, 90, 24))])
    assert texts(words) == texts(page.truth.words)


def test_another_pages_words_are_refused_without_ocr(tmp_path, page, no_tesseract):
    other = text_page((170, 110), dpi=200, margin=18, seed=8).truth.words
    words, notes = beside(tmp_path, page, alto(other, page.size))
    assert not words and "1.xml was left out: it does not lie on the print" in notes


@with_ocr
def test_another_pages_lines_are_refused_by_ocr(tmp_path, page):
    other = text_page((170, 110), dpi=200, margin=18, seed=8).truth.words
    words, notes = beside(tmp_path, page, alto(other, page.size, whole_lines=True))
    assert texts(words) == texts(page.truth.words) and "1.xml was left out" in notes


@with_ocr
def test_a_font_that_maps_to_the_wrong_letters_is_noticed(tmp_path, page):
    words, notes = hidden(tmp_path, page, [replace(w, text=codecs.encode(w.text, "rot13")) for w in page.truth.words])
    assert texts(words) == texts(page.truth.words) and "a font with a wrong map" in notes


def test_altos_reading_order_is_followed(tmp_path, page, no_tesseract):
    upper, lower = (alto([w for w in page.truth.words if (w.line < 2) == side], page.size) for side in (True, False))
    block = upper[upper.index("<TextBlock>") : upper.index("</PrintSpace>")].replace(
        "<TextBlock>", '<TextBlock ID="a">'
    )
    order = '<ReadingOrder><OrderedGroup><ElementRef REF="a"/><ElementRef REF="b"/></OrderedGroup></ReadingOrder>'
    text = lower.replace("<TextBlock>", '<TextBlock ID="b">').replace("</PrintSpace>", block + "</PrintSpace>")
    assert texts(beside(tmp_path, page, text.replace("<Layout>", order + "<Layout>"))[0]) == texts(page.truth.words)


@pytest.mark.parametrize("step", [1, -1], ids=["as seen", "as read"])
def test_a_right_to_left_line_is_stored_as_it_is_read(tmp_path, page, no_tesseract, step):
    seen = ["היום", "Albert", "Einstein", "על", "קראנו", "אנחנו"]
    line = [Word(text, word.box) for text, word in zip(seen, page.truth.words, strict=False) if word.line == 0]
    words, _ = beside(
        tmp_path, page, alto(line[:5][::step], page.size).replace("Albert", "Al").replace("Einstein", "Ei")
    )
    assert texts(words) == ["קראנו", "על", "Al", "Ei", "היום"]


@pytest.mark.parametrize("marking", ["{}", "/ReversedChars BMC {} EMC"])
def test_right_to_left_letters_are_ordered_by_their_places(tmp_path, no_tesseract, marking):
    meanings = dict(zip("abcdefg12 ", "םולשדלי12 ", strict=True))
    drawing = marking.format(" ".join(f"({letter}) Tj" for letter in "efg 12 abcd"))
    assert typeset(tmp_path, drawing, meanings) == ["שלום", "12", "ילד"]


def test_an_accent_that_is_drawn_apart_joins_its_letter(tmp_path, no_tesseract):
    drawing = "[(M) -83 (\310) 416 (uller caf) (e) 445 (\302) -112 ( x^2)] TJ"
    assert typeset(tmp_path, drawing) == ["Müller", "café", "x^2"]


def test_djvu_lines_that_end_in_the_middle_of_a_word_are_joined():
    zones = b"""(page 0 0 900 500 (line 0 0 0 0 (word 90 360 160 410 "The") (word 174 360 198 410 "h"))
        (line 0 0 0 0 (word 198 360 330 410 "arbour")) (line 0 0 0 0 (word 345 360 450 410 "board"))
        (line 0 0 0 0 (word 600 360 700 410 "column")) (line 0 0 0 0 (word 90 300 150 350 "met")))"""
    lines = djvu_syntax.text_lines(djvu_syntax.parse(zones))
    assert [[each.text for each in line.phrases] for line in lines] == [
        ["The", "harbour", "board"],
        ["column"],
        ["met"],
    ]


def test_djvu_links_in_every_form():
    links = {
        "#p%201.djvu": 0,
        "#p 1.djvu": 0,
        "?page=2": 1,
        "?djvuopts&page=p%201.djvu": 0,
        "?zoom=2": None,
        "b#2": None,
    }
    found = djvu_syntax.bookmarks([["Title", link] for link in links], {"p 1.djvu": 0, "2": 1})
    assert [bookmark.index for bookmark in found] == list(links.values())


@pytest.mark.parametrize(
    ("lines", "query"),
    [(["신문을 읽", "었습니다"], "읽었습니다"), (["کودکان"], "كودكان"), (["سال ۱۳۵۲"], "1352"), (["علي ٣٤"], "علی 34")],
)
def test_what_is_typed_otherwise_than_it_is_printed_is_found(lines, query):
    words = [Word(text, (0, 0, 9, 9), n) for n, line in enumerate(lines) for text in line.split()]
    assert len(list(search_page(0, words, query))) == 1


def test_a_plain_count_of_pages_and_a_programs_own_names_are_not_taken(tmp_path, page, no_tesseract):
    pdf = scanned_pdf(page, page)
    pdf.Root.PageLabels = Dictionary(Nums=[0, Dictionary(S=Name.D)])
    for title, author, are_kept in (
        ("Scanned Image", "NAPS2", False),
        ("scan_0012", "User", False),
        ("1984", "Page", True),
    ):
        pdf.docinfo.Title, pdf.docinfo.Author = title, author
        with from_pdf(tmp_path, pdf, ocr=False)[0] as book:
            assert ("title" in book.metadata, "author" in book.metadata) == (are_kept, are_kept)
            assert book.labels == (None, None)


def test_an_inserted_pdf_brings_its_bookmarks(tmp_path, page, no_tesseract):
    def marked(*titles):
        pdf = scanned_pdf(*[page] * len(titles))
        with pdf.open_outline() as outline:
            outline.root.extend(OutlineItem(title, number) for number, title in enumerate(titles))
        return pdf

    from_pdf(tmp_path, marked("Tides", "Sands"))[0].close()
    marked("Ropes").save(tmp_path / "more.pdf")
    edit(tmp_path / "b.ebk", insert=(1, tmp_path / "more.pdf"))
    with Book.open(tmp_path / "b.ebk") as book:
        assert [(entry.title, entry.page) for entry in book.toc] == [("Tides", 0), ("Ropes", 1), ("Sands", 2)]


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
def test_thai_keeps_the_spaces_between_its_phrases(tmp_path, page):
    pixels, phrases = np.full_like(page.pixels, 255), ["ชาวประมงกลับบ้าน", "ลมแรงมาก"]
    boxes = [(40, 40, 240, 64), (254, 40, 364, 64)]
    for left, top, right, bottom in boxes:
        pixels[top:bottom, left:right:4] = 0
    words, _ = beside(tmp_path, replace(page, pixels=pixels), alto(list(map(Word, phrases, boxes)), page.size))
    assert page_text(words) == " ".join(phrases)
    export(tmp_path / "b.ebk", tmp_path / "b.pdf")
    assert subprocess.check_output(["pdftotext", tmp_path / "b.pdf", "-"]).decode().split() == phrases


def test_alto_says_that_a_column_runs_down(tmp_path, page, no_tesseract):
    left, top, right, _ = page.truth.words[0].box
    beside(tmp_path, page, alto([Word("縦書きの文章", (left, top, right, top + 240))], page.size))
    export(tmp_path / "b.ebk", tmp_path / "alto", format="alto")
    assert 'BASEDIRECTION="ttb"' in (tmp_path / "alto" / "0001.xml").read_text("utf-8")
