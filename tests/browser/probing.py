"""Loads `probe.js` in a browser, beside the books of a folder."""

from contextlib import contextmanager
from pathlib import Path

import numpy as np

import ebk_codec
from ebk_codec import Book
from ebk_codec.book import file_of
from ebk_codec.editing.passing_on import passed_on
from ebk_codec.render.layers import LayerCache, ink_shades
from tests.browser.serving import serving

LEAST_DECIBELS = 40


@contextmanager
def probing(browser, folder, *, webassembly=True):
    """Gives a function that calls one of the probe's."""
    for source in (Path(ebk_codec.__file__).with_name("viewer"), Path(__file__).with_name("probe.js")):
        if not (folder / source.name).exists():
            (folder / source.name).symlink_to(source)
    policy = "" if webassembly else """<meta http-equiv="Content-Security-Policy" content="script-src 'self'">"""
    (folder / "probe.html").write_text(f'<!doctype html>{policy}<script type="module" src="probe.js"></script>')
    with serving(folder) as server:
        browser.open(f"{server.address}/probe.html")
        assert browser.run("probe.isVectorised") == webassembly
        yield lambda name, *arguments: browser.run(f"await probe.{name}(...values)", values=arguments)


def assert_decoded_alike(browsers, folder, path, *, worst=255, webassembly=True):
    """`worst` is how many levels any sample may be off. The browsers get the book that an export would give them."""
    ebk_codec.export(path, folder / "book.html", linked=True, force=True)
    with Book.open(path) as book:
        file, cache = file_of(book), LayerCache()
        shown = passed_on(file)
        for page in book:
            record = file.page(page.index)
            (folder / f"{page.index}.ink").write_bytes(ink_shades(record, file, cache).tobytes() if record.ink else b"")
            (folder / f"{page.index}.rgb").write_bytes(page.render().convert("RGB").tobytes())
        for browser in browsers:
            with probing(browser, folder, webassembly=webassembly) as probe:
                shared = probe("open", max(folder.glob("*.ebk"), key=lambda each: ".web." in each.name).name)
                assert shared["labels"] == [label or "" for label in book.labels if any(book.labels)]
                assert shared["contents"] == [[entry.title, entry.page, entry.level] for entry in book.toc]
                for page in book:
                    found, place = probe("compare", page.index), (browser.name, page.index)
                    assert found["wrong"] == 0, place
                    assert found["worst"] <= worst, place
                    assert 10 * np.log10(255**2 / max(1e-9, found["squaredError"])) >= LEAST_DECIBELS, place
                    words = shown.words(page.index)
                    assert found["words"] == [[w.text, list(w.box), w.line, w.paragraph] for w in words], place
