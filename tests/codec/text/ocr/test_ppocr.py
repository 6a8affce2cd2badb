"""The extra `ocr`."""

import os
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from PIL import Image, ImageDraw
from rapidfuzz.distance import Levenshtein

from ebk_codec import Book, encode
from ebk_codec.geometry import area, intersection, union
from ebk_codec.text.ocr import ppocr
from tests.codec.text.pages import TEXTS, font_for, lines_of, made, needs, page_of
from tests.encoding import save_scans

pytestmark = pytest.mark.skipif(not find_spec("rapidocr"), reason="the extra `ocr` is not installed")

CHINESE = "".join(TEXTS["chi_sim"].split())
LETTERS = "".join(filter(str.isalpha, CHINESE))


@pytest.fixture(autouse=True)
def with_the_extra(monkeypatch):
    monkeypatch.delenv("EBK_OCR")


def columns(size, runs, rules=()):
    """Each run is the middle of a column, its top, its type size and its length. With each character's box."""
    image, boxes, letters = Image.new("L", size, 255), [], iter(LETTERS * 3)
    draw = ImageDraw.Draw(image)
    for x, y, height, count in runs:
        font = font_for(CHINESE, height)
        for n in range(count):
            place, letter = (x - height // 2, y + round(1.1 * height) * n), next(letters)
            draw.text(place, letter, 0, font)
            own = Image.new("L", size, 0)
            ImageDraw.Draw(own).text(place, letter, 255, font)
            boxes.append((letter, own.getbbox()))
    for rule in rules:
        draw.line(rule, 0, 2)
    return np.asarray(image), boxes


def assert_read(words, boxes):
    assert Levenshtein.distance("".join(word.text for word in words), "".join(letter for letter, _ in boxes)) <= 2
    overlaps = [max(area(intersection(w.box, box)) / area(union((w.box, box))) for w in words) for _, box in boxes]
    assert np.percentile(overlaps, 10) > 0.75


def test_ruled_and_paired_columns_are_read_in_order_with_tight_boxes(tmp_path):
    runs = [(400, 50, 48, 10), (310, 50, 48, 3), (330, 230, 30, 6), (290, 230, 30, 6), (310, 450, 48, 3)]
    runs += [(240, 90, 30, 14), (200, 90, 30, 12), (130, 50, 48, 8)]
    page, boxes = columns((520, 660), runs, [(x, 30, x, 630) for x in (85, 175, 265, 355, 445)])
    with made(tmp_path, [page], lang="chi_sim")[0] as book:
        assert_read(book[0].words, boxes)


def test_the_upper_tier_is_read_before_the_lower(tmp_path):
    runs = [(x, y, 30, 8) for y in (40, 325) for x in range(380, 60, -46)]
    page, boxes = columns((460, 640), runs, [(60, 316, 410, 316)])
    with made(tmp_path, [page], lang="chi_sim")[0] as book:
        assert_read(book[0].words, boxes)


def test_a_line_across_two_tiles_is_read_once(tmp_path, monkeypatch):
    monkeypatch.setattr(ppocr, "TILE", 250)
    with made(tmp_path, [page_of("chi_sim")], lang="chi_sim")[0] as book:
        assert book[0].text.split() == lines_of("chi_sim")


@needs("eng", "osd")
def test_it_is_chosen_for_chinese_and_not_for_english(tmp_path, monkeypatch):
    book, notes = made(tmp_path, [page_of("chi_sim")])
    with book:
        assert (book.metadata["language"], book[0].text.split()) == ("chi_sim", lines_of("chi_sim"))
    assert not any("install" in note for note in notes)
    monkeypatch.delattr(ppocr, "recognise")
    with made(tmp_path, [page_of("eng")])[0] as book:
        assert "surveyor" in book[0].text


@pytest.mark.parametrize(("name", "language"), [("fra", "fra"), ("rus", None)])
def test_without_tesseract_it_reads_latin_type_and_stores_no_rubbish(tmp_path, monkeypatch, name, language):
    page = page_of(name)
    monkeypatch.setenv("PATH", str(tmp_path))
    with made(tmp_path, [page])[0] as book:
        assert book.metadata.get("language") == language
        assert book[0].text.split() == (TEXTS[name].split() if language else [])


def test_it_never_touches_the_network(tmp_path):
    program = """if True:
        import os, sys
        def watch(event, arguments):
            if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
                os._exit(70)
            if event == "import" and arguments[0] == "onnxruntime" and os.environ.get("ORT_DISABLE_TELEMETRY") != "1":
                os._exit(71)
        sys.addaudithook(watch)
        import ebk_codec
        ebk_codec.encode(*sys.argv[1:], lang="chi_sim", as_scanned=True, jobs=1)
        """
    scans, home = save_scans(tmp_path / "scans", [page_of("chi_sim")]), tmp_path / "home"
    home.mkdir()
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("ORT_", "XDG_"))}
    subprocess.run(
        [sys.executable, "-c", program, scans, tmp_path / "b.ebk"], env=environment | {"HOME": str(home)}, check=True
    )
    with Book.open(tmp_path / "b.ebk") as book:
        assert "学校" in book[0].text
    # Telemetry, which is not written in Python, keeps a queue and a device's id there.
    assert not list(home.iterdir())


@pytest.mark.corpus
def test_a_ruled_page_of_brush_writing(corpus, tmp_path):
    with Book.open(encode(corpus / "chinese/ruled/026.jpg", tmp_path / "b.ebk").path) as book:
        assert book.metadata["language"] == "chi_tra"
        assert [len(list(book.search(phrase))) for phrase in ("漢代易學皆明象數", "周易正義十卷", "明漢學者也")] == [
            1,
            1,
            1,
        ]
