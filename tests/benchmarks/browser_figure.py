"""Draws docs/images/browser.png: the sample book in a desktop's browser, and flowed on a phone."""

import argparse
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from ebk_codec import encode, export
from tests import sample
from tests.browser.driving import started
from tests.browser.screen import wait_for_page, wait_for_text

FIGURE = Path(__file__).parents[2] / "docs" / "images" / "browser.png"
WINDOW, PHONE = (1080, 680, 2), (380, 680, 2)
GAP, EDGE = 24, "#8a8a8a"


def screenshots(address):
    with started("chromium") as browser:
        browser.open(f"{address}#page=6", WINDOW)
        wait_for_page(browser, 6)
        browser.press("t", "f", "/", *"tide", "Enter")
        wait_for_text(browser, "#tally", " of ")
        browser.click("#contents-tab")
        browser.until("$$('.sheet canvas').every((canvas) => Math.abs(canvas.width - 2 * canvas.offsetWidth) < 3)")
        wait_for_page(browser, 7)
        yield browser.screenshot()
        browser.open(f"{address}#page=5", PHONE)
        wait_for_page(browser, 5)
        browser.press("r")
        wait_for_page(browser, 5)
        yield browser.screenshot()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", nargs="?", help="the sample book, if it is already encoded")
    book = parser.parse_args().book
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        if not book:
            sample.write_book(folder / "scans")
            book = encode(folder / "scans", folder / "sample.ebk", title=sample.TITLE).path
        export(book, folder / "sample.html")
        window, phone = (
            ImageOps.expand(shot.reduce(2), 1, EDGE) for shot in screenshots((folder / "sample.html").as_uri())
        )
    figure = Image.new("RGB", (window.width + GAP + phone.width, window.height), "white")
    figure.paste(window)
    figure.paste(phone, (window.width + GAP, 0))
    figure.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE).save(FIGURE, optimize=True)


if __name__ == "__main__":
    main()
