"""A page with any print or writing is not blank."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw

from ebk_codec import Book, InputError, edit, encode, new_scans
from ebk_codec.cli import main
from ebk_codec.render.blank import is_blank
from tests.encoding import save_scans
from tests.sample import font, scanned, text_page

DPI, SIZE = 200, (1100, 1500)


def leaf(draw=lambda pen: None, size=SIZE):
    """Cream paper with grain, shading, three specks of dust and the shadow of its edge."""
    image = Image.new("RGB", size, (240, 232, 212))
    pen = ImageDraw.Draw(image)
    for x, y in ((100, 200), (300, 90), (250, 260)):
        pen.ellipse((x, y, x + 2, y + 2), (90, 90, 90))
    pen.rectangle((0, 0, 2, size[1]), (60, 60, 60))
    draw(pen)
    grain = np.random.default_rng(0).normal(0, 2.5, (*size[::-1], 1)) + np.linspace(-5, 5, size[0])[:, None]
    return np.clip(cv2.GaussianBlur(np.asarray(image), (0, 0), 0.6) + grain, 0, 255).astype(np.uint8)


MARKS = {
    "a page number in 6 points": lambda pen: pen.text((540, 1400), "i", (40, 40, 40), font(6 * DPI / 72)),
    "a number at the very edge": lambda pen: pen.text((1080, 1480), "7", (40, 40, 40), font(8 * DPI / 72)),
    "faint pencil": lambda pen: pen.line([(500, 700), (520, 730), (560, 680)], (218, 211, 194), 2),
    "a yellow highlight": lambda pen: pen.rectangle((300, 600, 700, 640), (240, 232, 150)),
    "a dotted line": lambda pen: [pen.ellipse((x, 800, x + 2, 802), "black") for x in range(200, 900, 30)],
    "a tint over half the page": lambda pen: pen.rectangle((0, 700, *SIZE), (200, 200, 200)),
    "a dark cover": lambda pen: pen.rectangle((0, 0, *SIZE), (70, 20, 20)),
    "a tab that runs off the edge": lambda pen: pen.rectangle((1040, 300, 1100, 400), "black"),
}


def test_paper_and_dust_are_blank():
    assert is_blank(leaf(), DPI) and is_blank(leaf()[..., 1], DPI) and is_blank(np.full((1, 1), 255, np.uint8), 300)


@pytest.mark.parametrize("name", MARKS)
def test_any_mark_is_not(name):
    assert not is_blank(leaf(MARKS[name]), DPI)


@pytest.fixture
def duplex(tmp_path):
    fronts = [scanned(text_page((150, 130), dpi=DPI, margin=15, seed=n), seed=n).pixels for n in range(2)]
    size = fronts[0].shape[1::-1]
    back = np.full_like(fronts[0], (240, 232, 212))
    numbered = leaf(lambda pen: pen.text((200, 300), "4", (40, 40, 40), font(9 * DPI / 72)), size)
    return save_scans(tmp_path / "shelf" / "duplex", [fronts[0], back, fronts[1], numbered])


def scans_of(path):
    with Book.open(path) as book:
        return [page.source.file for page in book]


def test_blank_backs_are_left_out_and_stay_out(duplex, tmp_path):
    result = encode(duplex, tmp_path / "b.ebk", drop_blank=True, ocr=False, jobs=1)
    assert scans_of(result.path) == ["p1.png", "p3.png", "p4.png"] and result.pages == 3
    assert "left out 1 blank page: p2.png" in result.notes
    with Book.open(result.path) as book:
        assert not new_scans(book, duplex)
    # Whoever inserts a blank page wants it.
    edit(result.path, insert=(1, duplex / "p2.png"))
    assert len(scans_of(result.path)) == 4
    assert main(["edit", str(result.path), "--delete", "blank"]) == 0
    assert scans_of(result.path) == ["p1.png", "p3.png", "p4.png"]
    with pytest.raises(InputError, match="every page is blank"):
        encode(duplex / "p2.png", tmp_path / "none.ebk", drop_blank=True, ocr=False)


def test_a_batch_drops_them_from_an_edited_book(duplex, tmp_path):
    batch = ["batch", str(duplex.parent), "-o", str(tmp_path), "--no-ocr", "--profile=lossless", "--jobs=1"]
    assert main(batch) == 0
    edit(tmp_path / "duplex.ebk", move=(3, 0))
    for flags in (["--drop-blank"], []):
        assert main([*batch, *flags]) == 0
        assert scans_of(tmp_path / "duplex.ebk") == ["p4.png", "p1.png", "p3.png"]
