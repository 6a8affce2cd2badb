"""JPEG and AVIF, which each browser decodes in its own way, in a page that is opened as a file."""

from dataclasses import replace

import numpy as np
import pytest

from ebk_codec.container.entries import Graphic
from ebk_codec.container.records import GraphicRecord, Raster
from ebk_codec.streams.jpeg_avif_jxl import encode_avif, encode_jpeg
from tests.browser.driving import BROWSERS, awaited, started
from tests.browser.screen import page, picture_in, wait_for_page, wait_for_text
from tests.browser.shelf import web_page
from tests.browser.webkit import started_webkit
from tests.exported import page_of, set_words

PAPER, PICTURE = (240, 220, 170), (30, 90, 200)


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    """The paper and a picture are JPEG on page 1, and AVIF on page 2. Page 3 has only ink."""
    plain, words = page_of(set_words(["otter"]))
    width, height = plain.size

    def pictured(encode):
        paper, picture = (Raster(encode(np.full((32, 32, 3), c, np.uint8), 2), (32, 32)) for c in (PAPER, PICTURE))
        graphic = Graphic((width // 4, height // 4, 3 * width // 4, 3 * height // 4), "ccp")
        return replace(plain, paper=paper, graphics=(GraphicRecord(graphic, picture),))

    records = [pictured(encode_jpeg), pictured(encode_avif), plain]
    return web_page(tmp_path_factory.mktemp("pictures"), [(record, words) for record in records])


@pytest.fixture(params=[*BROWSERS, "webkit"])
def engine(request, browser_named):
    if request.param == "webkit":
        with started_webkit() as webkit:
            yield webkit
    else:
        yield browser_named(request.param)
        browser_named(request.param).forget()


def is_near(pixels, colour):
    return np.abs(np.asarray(pixels, int) - colour).max(axis=-1) <= 6


def test_pages_with_pictures_are_shown(engine, address):
    for number in (1, 2):
        engine.open(f"{address}#page={number}")
        wait_for_page(engine, number)
        assert engine.run("$$('.failure').map((each) => each.textContent)") == []
        pixels = picture_in(engine, f"{page(number)} canvas")
        assert is_near(pixels[len(pixels) // 2, pixels.shape[1] // 2], PICTURE) and is_near(pixels[-3, -3], PAPER)
        awaited(lambda: is_near(engine.screenshot(), PICTURE).mean() > 0.02, lambda: "no picture is on the screen")


def test_a_browser_that_scrambles_canvases_gets_a_message_and_no_noise(address):
    with started("firefox", {"privacy.resistFingerprinting": True}) as firefox:
        firefox.open(address)
        wait_for_text(firefox, f"{page(1)} .failure", "guard against fingerprinting. Allow canvas data")
        assert not firefox.run("$(s)", s=f"{page(1)} canvas")
        firefox.press("End")
        wait_for_page(firefox, 3)
        wait_for_text(firefox, page(3), "otter")


def test_the_file_picker_greys_out_no_book(browser, address):
    """An iPhone offers only files of the types that it knows, and .ebk is none."""
    browser.open(address)
    assert browser.run("$('input[type=file]').accept") == ""
