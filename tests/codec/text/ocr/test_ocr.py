"""Generated pages through the encoder and the real tesseract."""

import re
import shutil
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw

from ebk_codec.geometry import area, intersection, union
from ebk_codec.text.ocr import page as ocr_page
from ebk_codec.text.ocr.tesseract import Mode, installed_languages, recognise
from tests.encoding import book_of
from tests.sample import Canvas, prose, scanned
from tests.sample.typesetting import font

pytestmark = pytest.mark.skipif(not shutil.which("tesseract"), reason="tesseract is not installed")

DPI = 200


def read(tmp_path, page, **keywords):
    with book_of(tmp_path, [page], ocr=True, **keywords) as book:
        return book[0].words


def text_of(words):
    return " ".join(word.text for word in words)


def share_found(words, truth):
    true = Counter(word.text for word in truth.words)
    return (true & Counter(word.text for word in words)).total() / true.total()


def line_of(text, width):
    canvas = Canvas((width, 22), dpi=DPI, margin=5)
    canvas.line(text)
    return canvas.page().pixels[..., 0]


def test_words_have_their_boxes_and_captions_and_folios_are_read(tmp_path):
    canvas = Canvas((260, 290), dpi=DPI, margin=25)
    canvas.text(prose(30))
    canvas.y += 8
    canvas.picture("cgp", height=100, caption="Morning mist from the beacon")
    canvas.y = 262
    canvas.line("27", align="centre")
    page = scanned(canvas.page(), skew=1.0)
    words = read(tmp_path, page)
    assert share_found(words, page.truth) > 0.9
    assert 0.8 < np.median([word.confidence for word in words]) <= 1
    assert text_of(words).endswith("Morning mist from the beacon 27")
    for word, true in zip(words[-6:], page.truth.words[-6:], strict=True):
        assert area(intersection(word.box, true.box)) > 0.6 * area(union((word.box, true.box)))


@pytest.mark.parametrize("as_scanned", [True, False])
def test_two_columns_are_read_one_after_the_other(tmp_path, as_scanned):
    canvas = Canvas((320, 190), dpi=DPI, margin=25)
    canvas.heading("Wind and Weather")
    canvas.columns(prose(64, seed=2))
    page = scanned(canvas.page(), skew=-1.2)
    words = [word.text for word in read(tmp_path, page, as_scanned=as_scanned)]
    true = [word.text for word in page.truth.words]
    places = [true.index(word) for word in words if true.count(word) == 1]
    assert len(places) > 20 and places == sorted(places)


def test_text_on_a_photograph_is_read(tmp_path):
    canvas = Canvas((300, 320), dpi=DPI, margin=30)
    canvas.picture("ccp", height=220)
    canvas.text(prose(20))
    canvas.y = 38
    canvas.line("The cape at sunset", align="centre", colour=(255, 255, 255), size=14)
    canvas.y = 118
    canvas.line("Evening light", align="centre", size=12)
    assert text_of(read(tmp_path, canvas.page())).startswith("The cape at sunset Evening light")


@pytest.mark.parametrize("turns", [1, -1])
def test_a_line_on_its_side_is_read(tmp_path, turns):
    canvas = Canvas((260, 220), dpi=DPI, margin=25)
    canvas.right = 190
    canvas.text(prose(40))
    pixels = canvas.page().pixels[..., 0].copy()
    caption = np.rot90(line_of("Harbour lights before the storm", 170), turns)
    pixels[60 : 60 + caption.shape[0], 610 : 610 + caption.shape[1]] = caption
    words = [word for word in read(tmp_path, pixels) if word.box[0] > 600]
    assert text_of(words) == "Harbour lights before the storm"


def test_a_strip_longer_than_tesseract_takes_is_read_to_its_end(tmp_path):
    strip = np.full((400, 33_000), 255, np.uint8)
    texts = {100: "Northern harbour lights", 16_000: "Morning tide tables", 32_550: "Winter evening ferry"}
    for left, text in texts.items():
        line = line_of(text, 140)
        strip[170 : 170 + line.shape[0], left : left + line.shape[1]] = line
    words = read(tmp_path, strip)
    assert text_of(words) == " ".join(texts.values())
    assert words[-1].box[2] > 32_767


def test_close_leaders_are_not_read_as_letters(tmp_path):
    canvas, titles = Canvas((280, 190), dpi=DPI, margin=20), ("Introduction", "The Old Mill", "Home Again") * 2
    canvas.text(prose(40))
    for number, title in enumerate(titles, 11):
        _, _, start, _ = canvas.line(title, advance=False).box
        end, _, _, baseline = canvas.line(str(number), align="right").box
        # Worn dots, of which some have run together.
        for n, x in enumerate(range(start + 4, end - 12, 7)):
            cv2.ellipse(canvas.pixels, (x, baseline - 3), (2 + (n % 3 == 0), 2), 0, 0, 360, (0, 0, 0), cv2.FILLED)
            cv2.line(canvas.pixels, (x, baseline - 3), (x + 7 * (n % 3 == 0), baseline - 3), (0, 0, 0))
    words = re.findall(r"\w+", text_of(read(tmp_path, canvas.page())))
    assert sorted(words[words.index("Introduction") :]) == sorted([*" ".join(titles).split(), *map(str, range(11, 17))])


def test_a_letter_spaced_word_is_there_once(tmp_path):
    lines = "Nobody on the quay could see the far", "and the k e e p e r  rang his bell", "until the engine stopped."
    image = Image.new("L", (1000, 200), 240)
    for n, line in enumerate(lines):
        ImageDraw.Draw(image).text((90, 14 + 62 * n), line, 20, font(40))
    text = text_of(read(tmp_path, np.asarray(image), as_scanned=False))
    assert text.replace(" ", "") == "".join(lines).replace(" ", "")


def test_a_blank_page_has_no_words_and_no_flag(tmp_path):
    with book_of(tmp_path, [scanned(Canvas((150, 130), dpi=DPI).page())], ocr=True) as book:
        assert not book[0].words and not any("text" in flag for flag in book[0].flags)


def test_a_short_frame_is_shown_larger_than_a_paragraph_in_the_same_type(tmp_path, monkeypatch):
    heights = []

    def watched(pictures, lang, mode):
        readings = recognise(pictures, lang, mode)
        heights.extend(word.box[3] - word.box[1] for words in readings for word in words if word.text == "Harbour")
        return readings

    monkeypatch.setattr(ocr_page, "recognise", watched)
    canvas = Canvas((260, 290), dpi=DPI, margin=25)
    canvas.line("Harbour lights by night")
    canvas.y += 40
    canvas.text(f"Harbour {prose(60, seed=1)}")
    read(tmp_path, canvas.page(), jobs=1)
    assert heights[0] > 1.3 * heights[1]


def test_tesseracts_side_by_side_keep_their_own_pictures_blank_and_tiny_ones_too():
    def run(text):
        pictures = [np.full((1, 1), 255, np.uint8), np.full((60, 60), 255, np.uint8), line_of(text, 100)]
        return [text_of(words) for words in recognise(pictures, "eng", Mode.BLOCK)]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, ("harbour", "ferry"))) == [["", "", "harbour"], ["", "", "ferry"]]


def test_vertical_japanese_is_read_down_the_page(tmp_path, corpus):
    if "jpn_vert" not in installed_languages():
        pytest.skip("tesseract has no jpn_vert")
    with Image.open(sorted((corpus / "scripts").glob("jpn-vert-*"))[0]) as scan:
        part = np.asarray(scan.convert("L").crop((1000, 700, 1600, 1600)))
    words = read(tmp_path, part, lang="jpn")
    lines = [union(word.box for word in words if word.line == line) for line in sorted({word.line for word in words})]
    columns = [box[0] for box in lines if box[3] - box[1] > 3 * (box[2] - box[0])]
    assert len(columns) >= 4 and columns == sorted(columns, reverse=True)
