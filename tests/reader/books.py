"""A small book written straight from records, whose every page can be told on the screen."""

import numpy as np
from PIL import Image

from ebk_codec import Graphic, Source, TextFrame, TocEntry, Word
from ebk_codec.container.records import BookRecord, GraphicRecord, HeldStream, Ink, PageRecord, Raster
from ebk_codec.container.writer import write_book
from ebk_codec.streams.jbig import encode_levels
from tests.sample import Canvas, prose, scanned

SIZE = (400, 560)
DPI = 96
LABELS = ("i", "ii", "iii", "iv", "1", "2", "3", None, "4", "5", "6", "7")
CONTENTS_PAGE, LINK = 2, (40, 300, 360, 320)
TOC = (
    TocEntry("Preface", 3),
    TocEntry("The Tides", 4, 1, CONTENTS_PAGE, (40, 270, 360, 290)),
    TocEntry("Springs", 6, 2),
    TocEntry("Neaps", 8, 2, CONTENTS_PAGE, LINK),
    TocEntry("Index", 11),
)
PICTURE, PICTURE_COLOUR = (200, 380, 360, 480), (200, 40, 40)
# Points of every page: bare paper, and the ink of the first word.
BARE, INK = (30, 530), (60, 75)
SCAN_MARGIN = 20


def paper_of(page):
    return 250, 245 - page % 16 * 5, 225


def words_of(page):
    """Every third page has an otter, and on page 5 "compression" is broken across two lines."""
    lines = [["Page", f"n{page}", "begins"], ["the", "otter" if page % 3 == 1 else "heron", "waits"]]
    lines += [["Café", "and", "com-"], ["pression", "ends", "here"]] if page == 5 else []
    return tuple(
        Word(text, word_box(line, column), line)
        for line, texts in enumerate(lines)
        for column, text in enumerate(texts)
    )


def word_box(line, column):
    return 40 + 110 * column, 50 + 50 * line, 130 + 110 * column, 80 + 50 * line


def paper_in(line, column):
    """A word's ink fills only the foot of its box, so a highlight shows above it."""
    left, top, _, _ = word_box(line, column)
    return left + 40, top + 8


def page_record(page, size=SIZE):
    shades = np.zeros(size[::-1], np.uint8)
    for left, _, right, bottom in (word.box for word in words_of(page)):
        shades[bottom - 10 : bottom, left:right] = 1
    flat = HeldStream("jbig", encode_levels(np.ones((10, 16), np.uint8), 2))
    near, (right, bottom) = SCAN_MARGIN, (side + SCAN_MARGIN for side in size)
    frame = (near, near), (right, near), (right, bottom), (near, bottom)
    return PageRecord(
        size,
        DPI,
        Source(f"{page:02}.png", 0.0, frame, to_scan=(1, 0, near, 0, 1, near)),
        paper_of(page),
        Ink(HeldStream("jbig", encode_levels(shades, 2)), sigma=1.0),
        texts=(TextFrame((40, 50, 350, 230)),),
        graphics=(GraphicRecord(Graphic(PICTURE, "ccp"), Raster(flat, (16, 10), ((0, 0, 0), PICTURE_COLOUR))),),
        flags=("the gutter is unsure",) if page in (3, 9) else (),
    )


def write_test_book(path, pages=12, direction="ltr", options=None):
    whole = pages == len(LABELS)
    book = BookRecord(
        {"title": "Tide Tables", "direction": direction},
        options or {},
        TOC if whole else (),
        LABELS if whole else (),
    )
    # A long book repeats its pages.
    kinds = [(page_record(page), words_of(page)) for page in range(min(pages, 48))]
    write_book(path, book, (kinds[page % len(kinds)] for page in range(pages)))
    return path


def contents_of(book):
    """All that an edit can change, in a form that JSON keeps."""
    pages = [[page.source.file, page.source.turn, page.label, page.text] for page in book]
    toc = [[entry.title, entry.page, entry.level] for entry in book.toc]
    return [book.metadata.get("title"), book.metadata.get("author"), toc, pages]


def damage_ink(path, page):
    """Beyond what the file's own parity mends."""
    ink = page_record(page).ink.stream.read()
    data = path.read_bytes()
    assert data.count(ink) == 1
    path.write_bytes(data.replace(ink, bytes(len(ink))))


def write_scans(folder, pages=12):
    """The scans that the test book claims to come from."""
    folder.mkdir()
    for page in range(pages):
        Image.new("RGB", (SIZE[0] + 2 * SCAN_MARGIN, SIZE[1] + 2 * SCAN_MARGIN), paper_of(page)).save(
            folder / f"{page:02}.png", compress_level=1
        )
    return folder


def write_real_scans(folder, pages=2):
    """Small scans for the encoder: a paragraph over a photograph."""
    folder.mkdir()
    for page in range(pages):
        canvas = Canvas((200, 260), dpi=150, margin=20)
        canvas.text(prose(22, seed=page))
        canvas.picture("ccp", height=80)
        scanned(canvas.page(), seed=page).save(folder / f"{page + 1}.png")
    return folder
