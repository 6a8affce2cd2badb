"""Print that is erased or painted over takes its words with it."""

from dataclasses import replace

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name

from ebk_codec import Book, PageCorrection, ScanCorrection, Zone, encode, proof, write_corrections
from ebk_codec.geometry import grown, shifted, slices
from tests.codec.privacy import marked
from tests.codec.privacy.marked import WORD, texts
from tests.encoding import grey, rgb
from tests.sample import Canvas, bilevel, scanned
from tests.transcripts import add_scanned_page, scanned_pdf

LINES = ("We went down to the harbour", f"and there met {WORD} by the wall", "before the tide had turned")
OTHERS = " ".join(LINES).replace(f"{WORD} ", "").split()


@pytest.fixture(scope="module")
def letter():
    canvas = Canvas((170, 90), dpi=150, margin=14)
    for line in LINES:
        canvas.line(line)
    return scanned(canvas.page(), grey=True)


def box_of_word(sample, margin=2):
    return next(grown(word.box, margin, sample.size) for word in sample.truth.words if word.text == WORD)


def encoded(scan, *zones, **options):
    write_corrections(scan.parent / "z.toml", {(scan.name, 0): ScanCorrection(zones=zones)})
    return encode(scan, scan.parent / "b.ebk", zones=scan.parent / "z.toml", jobs=1, **options)


@pytest.mark.parametrize("source", ["hocr", "pdf"])
@pytest.mark.parametrize("part", [0, 0.6], ids=["all of it", "its end"])
def test_a_zone_takes_the_word_under_it_and_no_other(tmp_path, letter, source, part):
    scan = marked.save(tmp_path / "1.png", letter)
    if source == "pdf":
        scanned_pdf(letter).save(scan := tmp_path / "other.pdf")
    left, top, right, bottom = box_of_word(letter, 4)
    zone = Zone("background", marked.outline((left + part * (right - left), top, right, bottom)))
    assert texts(encoded(scan, zone).path) == [OTHERS]


def test_a_zone_takes_its_word_from_text_that_places_only_lines(tmp_path, letter):
    scan = marked.save(tmp_path / "1.png", letter, whole_lines=True)
    (words,) = texts(encoded(scan, marked.eraser(letter, WORD)).path)
    assert WORD not in words and set(OTHERS) - set(words) <= {"met", "by"}


def test_a_later_zone_gives_the_word_back(tmp_path, letter):
    zone = marked.eraser(letter, WORD)
    assert WORD in texts(encoded(marked.save(tmp_path / "1.png", letter), zone, replace(zone, kind="text")).path)[0]


@pytest.mark.parametrize("options", [{}, {"as_scanned": True}, {"profile": "lossless"}], ids=str)
@pytest.mark.parametrize("kind", ["colour", "jpeg", "bilevel"])
def test_a_zone_is_obeyed_in_pictures_and_in_every_profile(tmp_path, options, kind):
    sample = marked.page(1, marked=True)
    sample, scan = (
        bilevel(sample) if kind == "bilevel" else sample,
        tmp_path / f"1.{'jpg' if kind == 'jpeg' else 'png'}",
    )
    sample.image().save(scan)
    # Half of the photograph, and the heading.
    box = (150, 20, 330, 160)
    with Book.open(encoded(scan, Zone("background", marked.outline(box)), ocr=False, **options).path) as book:
        page = book[0]
        (left, top), (right, bottom) = page.from_scan([box[:2], box[2:]]).round().astype(int).clip(0).tolist()
        assert grey(page)[top + 5 : bottom - 5, left + 5 : right - 5].min() > 190
        assert grey(page)[top + 5 : bottom - 5, left - 30 : left - 5].min() < 150
        assert not proof(book, scan)[0].differences
        if options.get("profile") == "lossless" and kind == "colour":
            outside = np.ones(sample.pixels.shape[:2], bool)
            outside[slices(grown(box, 1, sample.size))] = False
            assert np.array_equal(rgb(page)[outside], sample.pixels[outside])


def test_another_pages_copy_of_a_picture_does_not_mend_what_was_erased(tmp_path):
    for at in range(3):
        marked.page(0, marked=True).image().save(tmp_path / f"{at}.png")
    spot = (170, 110, 176, 116)
    write_corrections(
        tmp_path / "z.toml", {("2.png", 0): ScanCorrection(zones=(Zone("background", marked.outline(spot)),))}
    )
    options = {"as_scanned": True, "ocr": False, "jobs": 1, "zones": tmp_path / "z.toml"}
    with Book.open(encode(tmp_path, tmp_path / "b.ebk", **options).path) as book:
        assert grey(book[0])[113, 173] < 150 < grey(book[2])[113, 173]


def redacted(sample, text, cover):
    """A PDF of the page, with hidden or typeset `text`, and a `cover` over the marked word."""
    pdf, (left, top, right, bottom) = pikepdf.new(), box_of_word(sample, 1)
    pixels = np.full_like(sample.pixels, 255) if text == "typeset" else sample.pixels.copy()
    if cover == "in the image":
        pixels[top:bottom, left:right] = 0
    page = add_scanned_page(pdf, replace(sample, pixels=pixels), sample.truth.words, mode=0 if text == "typeset" else 3)
    box = left, sample.size[1] - bottom, right - left, bottom - top
    place, rect = "{} {} {} {} re".format(*box), [72 / sample.dpi * v for v in shifted((0, 0, *box[2:]), *box[:2])]
    label = f"1 g BT 0 Tr /F 1 Tf 14 0 0 14 {left + 2} {box[1] + 5} Tm (b-6-b-6) Tj ET"
    drawn = {"black": f"0 g {place} f", "white": f"1 g {place} f", "labelled": f"0 g {place} f {label}"}
    drawn["frame"] = f"1 0 0 RG {place} S"
    page.contents_add(pdf.make_stream(f" {drawn.get(cover, '')}".encode()))
    square = Dictionary(Type=Name.Annot, Subtype=Name.Square, Rect=rect, C=[0, 0, 0], F=4)
    quad = [rect[n] for n in (0, 3, 2, 3, 0, 1, 2, 1)]
    marks = {
        "annotation": {"/IC": [0, 0, 0]},
        "outline annotation": {"/C": [1, 0, 0], "/Rect": [rect[0] - 2, rect[1] - 2, rect[2] + 2, rect[3] + 2]},
        "highlight": {"/Subtype": Name.Highlight, "/C": [1, 1, 0], "/QuadPoints": quad},
        "black highlight": {"/Subtype": Name.Highlight, "/QuadPoints": quad},
    }
    if cover in marks:
        page.Annots = [pdf.make_indirect(Dictionary({**square, **marks[cover]}))]
    return pdf


HIDING = ("black", "white", "labelled", "annotation", "black highlight")


@pytest.mark.parametrize(
    ("text", "cover"),
    [*((text, cover) for text in ("hidden", "typeset") for cover in HIDING), ("hidden", "in the image")],
)
def test_words_under_paint_in_a_pdf_are_left_out_with_a_note(tmp_path, letter, text, cover):
    redacted(letter, text, cover).save(tmp_path / "a.pdf")
    result = encode(tmp_path / "a.pdf", tmp_path / "b.ebk", profile="lossless", jobs=1)
    (words,) = texts(result.path)
    assert WORD not in "".join(words) and [word for word in words if "6" not in word] == OTHERS
    assert any(note.startswith("a.pdf is blacked out or painted over in") for note in result.notes)


@pytest.mark.parametrize("text", ["hidden", "typeset"])
@pytest.mark.parametrize("cover", ["frame", "outline annotation", "highlight"])
def test_words_that_are_only_marked_stay(tmp_path, letter, text, cover):
    redacted(letter, text, cover).save(tmp_path / "a.pdf")
    result = encode(tmp_path / "a.pdf", tmp_path / "b.ebk", profile="lossless", jobs=1)
    assert texts(result.path) == [" ".join(LINES).split()]


@pytest.mark.parametrize("whole_lines", [False, True])
def test_a_black_bar_on_a_scan_takes_its_word_and_white_type_on_black_stays(tmp_path, letter, whole_lines):
    pixels = letter.pixels.copy()
    pixels[slices(box_of_word(letter))] = 10
    heading = slices(grown(letter.truth.texts[0].box, 4, letter.size))
    pixels[heading] = 255 - pixels[heading]
    scan = marked.save(tmp_path / "1.png", replace(letter, pixels=pixels), whole_lines=whole_lines)
    (words,) = texts(encode(scan, tmp_path / "b.ebk", profile="lossless", jobs=1).path)
    assert WORD not in words and words[:6] == LINES[0].split() and words[-5:] == LINES[2].split()


def test_words_in_a_deep_shadow_stay(tmp_path, letter):
    pixels = letter.pixels.copy()
    pixels[:, :140] = 0.35 * pixels[:, :140]
    scan = marked.save(tmp_path / "1.png", replace(letter, pixels=pixels))
    assert texts(encode(scan, tmp_path / "b.ebk", profile="lossless", jobs=1).path) == [" ".join(LINES).split()]


@pytest.mark.parametrize("cover", ["black", "zone"])
def test_a_bookmark_loses_the_word_that_its_page_has_lost(tmp_path, letter, cover):
    pdf = redacted(letter, "hidden", cover)
    with pdf.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem(f"How we met {WORD}’s uncle", 0))
    pdf.save(tmp_path / "a.pdf")
    with Book.open(encoded(tmp_path / "a.pdf", *[marked.eraser(letter, WORD)] * (cover == "zone")).path) as book:
        assert book.toc[0].title == "How we met …’s uncle"


@pytest.mark.parametrize("whole_lines", [False, True])
def test_a_crop_takes_the_ends_of_the_lines_that_it_cuts(tmp_path, letter, whole_lines):
    scan, edge = marked.save(tmp_path / "1.png", letter, whole_lines=whole_lines), box_of_word(letter)[0] + 20
    crop = PageCorrection(skew=0, crop=marked.outline((0, 0, edge, letter.size[1])))
    write_corrections(tmp_path / "z.toml", {("1.png", 0): ScanCorrection(whole=crop)})
    shown = [word.text for word in letter.truth.words if word.box[0] + word.box[2] < 2 * edge]
    assert texts(encode(scan, tmp_path / "b.ebk", zones=tmp_path / "z.toml", jobs=1).path) == [shown]
