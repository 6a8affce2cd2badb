"""Pages with a marked word, picture, emblem and file name, and a search for their traces in a book or an export."""

import base64
import io
import re
from contextlib import closing

import numpy as np
import pikepdf
import pypdfium2
from PIL import Image

from ebk_codec import Book, Zone, export
from ebk_codec.container import chunks
from ebk_codec.container.inventory import page_streams, pattern_streams
from ebk_codec.container.reader import BookFile
from ebk_codec.container.records import Raster
from ebk_codec.container.values import unpack_record
from ebk_codec.geometry import grown, union
from ebk_codec.streams.compact.decoder import load_dictionary
from ebk_codec.streams.decoding import decode_raster
from tests.books import chunks_of
from tests.sample import Canvas, prose, scanned
from tests.sample.pictures import clouds
from tests.transcripts import hocr

WORD, NAME = "Zyxquor", "kwyjibo"
SIZE, DPI = (170, 200), 150
# In points, where a marked page's own print ends.
MARKED_FOOT = 104
# It is larger than any letter, and costly enough to become a glyph.
EMBLEM = np.pad(
    np.kron(np.random.default_rng(3).random((11, 11)) < 0.6, np.ones((3, 3), bool)), 1, constant_values=True
)
RECORDS = (chunks.BOOK, chunks.LABELS, chunks.CONTENTS, chunks.PATTERN, chunks.PAGE, chunks.WORDS)


def page(seed, *, marked):
    """Marked pages share their heading, their magenta photograph and a row of emblems."""
    canvas = Canvas(SIZE, dpi=DPI, margin=14)
    if marked:
        canvas.heading(f"Dear {WORD}", size=11)
        shades = clouds((130, 70), np.random.default_rng(0))[..., None].clip(0, 1)
        canvas.picture("ccp", pixels=((150, 10, 150) + shades * (100, 70, 100)).astype(np.uint8))
        dice = np.random.default_rng(seed)
        for left in range(20, 300, 44):
            canvas.pixels[166 + dice.integers(12) :, left + dice.integers(6) :][:35, :35][EMBLEM] = 0
        canvas.y = MARKED_FOOT + 6
    canvas.text(prose(70, seed=seed))
    return scanned(canvas.page(), seed=seed, uneven=0, noise=1)


def save(path, sample, **how):
    """With its words in hOCR beside it."""
    path.parent.mkdir(exist_ok=True)
    sample.image().save(path, compress_level=1)
    path.with_suffix(".hocr").write_text(hocr(sample.truth.words, sample.size, **how), "utf-8")
    return path


def outline(box):
    left, top, right, bottom = box
    return (left, top), (right, top), (right, bottom), (left, bottom)


def eraser(sample, *texts):
    """A zone over these words, or else over all that is marked."""
    boxes = [grown(word.box, 2, sample.size) for word in sample.truth.words if word.text in texts]
    return Zone("background", outline(union(boxes) if texts else (0, 0, sample.size[0], MARKED_FOOT * DPI // 72)))


def book_in(web_page):
    return b"".join(map(base64.b64decode, re.findall(r'class="bytes"[^>]*>([^<]*)', web_page.read_text("utf-8"))))


def traces_in_book(data):
    """In every record and stream, whether a page uses it or not."""
    parts = [data[chunk.offset + chunks.HEAD_BYTES : chunk.end] for chunk in chunks_of(data) if chunk.kind in RECORDS]
    found = _in_text(data.decode("latin-1") + repr(list(map(unpack_record, parts))))
    with BookFile.open(io.BytesIO(data)) as file:
        pages, book = [file.page(at) for at in range(len(file))], file.record()
        fills = [fill for each in pages for fill in (each.paper, *(entry.raster for entry in each.graphics))]
        for fill in (*fills, *(pattern.raster for pattern in book.patterns)):
            found |= _in_picture(decode_raster(fill)) if isinstance(fill, Raster) else set()
        used = {use.id for each in pages for use in each.patterns}
        found |= {"pattern"} if used != set(range(len(book.patterns))) else set()
        named = sum(len([*page_streams(each)]) for each in pages) + sum(
            len([*pattern_streams(p)]) for p in book.patterns
        )
        assert named == sum(chunk.kind in (chunks.STREAM, chunks.PATTERN_STREAM) for chunk in chunks_of(data))
        dictionary = load_dictionary(book.dictionary and book.dictionary.read())
        found |= {"emblem" for size in dictionary.glyphs[:, 1:3] if size.min() >= len(EMBLEM) - 2}
    return found


def traces_in_exports(book, folder, pages=None):
    folder.mkdir()
    for name in ("a.html", "a.pdf", "a.txt", "a.hocr"):
        export(book, folder / name, pages=pages)
    export(book, folder / "alto", format="alto", pages=pages)
    export(book, folder / "linked.html", linked=True, pages=pages)
    found = traces_in_book(book_in(folder / "a.html")) | traces_in_book((folder / "linked.web.ebk").read_bytes())
    for path in (folder / "a.txt", folder / "a.hocr", *folder.glob("alto/*")):
        found |= _in_text(path.read_text("utf-8"))
    with closing(pypdfium2.PdfDocument(folder / "a.pdf")) as pdf:
        found |= _in_text(" ".join(entry.get_title() for entry in pdf.get_toc()))
        for sheet in pdf:
            found |= _in_text(sheet.get_textpage().get_text_range()) | _in_picture(
                sheet.render(rev_byteorder=True).to_numpy()
            )
    with pikepdf.open(folder / "a.pdf") as pdf:
        for stream in (each for each in pdf.objects if isinstance(each, pikepdf.Stream)):
            found |= _in_text(stream.read_raw_bytes().decode("latin-1"))
            if stream.get("/Filter") == "/DCTDecode":
                found |= _in_picture(np.asarray(Image.open(io.BytesIO(stream.read_raw_bytes())).convert("RGB")))
    return found


def _in_text(text):
    return {what for what, mark in (("word", WORD), ("name", NAME)) if mark.lower() in text.lower()}


def _in_picture(pixels):
    if pixels.shape[2] < 3:
        return set()
    red, green, blue = pixels[..., :3].astype(int).transpose(2, 0, 1)
    return {"picture"} if (np.minimum(red, blue) - green > 60).any() else set()


def texts(path):
    with Book.open(path) as book:
        return [[word.text for word in each.words] for each in book]
