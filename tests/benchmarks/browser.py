"""The viewer in each browser: its size, its speed beside our native decoder, a linked book's cost, and its memory."""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from ebk_codec import Book, encode, export
from ebk_codec.book import file_of
from ebk_codec.render.layers import LayerCache, ink_shades
from tests import sample
from tests.benchmarks.reader import long_book
from tests.benchmarks.scoring import print_table
from tests.browser.driving import BROWSERS, started
from tests.browser.probing import probing
from tests.browser.screen import wait_for_page
from tests.browser.serving import serving

# The machine may be busy, so the best of these counts.
ROUNDS = 7
TIMED_PAGES = 4
MEMORY_READINGS = 5


def native_milliseconds(book, index, cache):
    """As the probe's: for the ink alone, and for the whole page. The glyph dictionary is already decoded."""
    record, file = file_of(book).page(index), file_of(book)
    started_at = time.perf_counter()
    ink_shades(record, file, cache)
    inked_at = time.perf_counter()
    with Book.open(file.source.name) as fresh:
        fresh[index - 1].render()
        opened_at = time.perf_counter()
        fresh[index].render()
        return 1000 * (inked_at - started_at), 1000 * (time.perf_counter() - opened_at)


def speed(browser, path):
    """Means over the pages with most ink, each timed natively and in the browser by turns."""
    with Book.open(path) as book, probing(browser, path.parent) as probe:
        inks = {index: ink for index in range(len(book)) if (ink := file_of(book).page(index).ink)}
        compact = [index for index, ink in inks.items() if ink.stream.codec == "compact"]
        probe("open", path.name)
        cache, best = LayerCache(), []
        for index in sorted(compact, key=lambda index: inks[index].stream.length)[-TIMED_PAGES:]:
            rounds = [(*native_milliseconds(book, index, cache), *probe("milliseconds", index)) for _ in range(ROUNDS)]
            best.append(list(map(min, zip(*rounds, strict=True))))
    native_ink, native_page, ink, page = map(statistics.mean, zip(*best, strict=True))
    return [
        f"{ours:.0f} / {native:.0f} = {ours / native:.2f}" for ours, native in ((ink, native_ink), (page, native_page))
    ]


def megabytes(browser):
    """The proportional resident size of all the browser's processes."""
    total = 0
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if int((process / "stat").read_text().rpartition(")")[2].split()[3]) == browser.process.pid:
                total += int((process / "smaps_rollup").read_text().partition("\nPss:")[2].split()[0])
        except (OSError, IndexError):
            continue
    return total / 1000


def long_reading(browser, path, pages):
    with serving(path.parent) as server:
        browser.open(f"{server.address}/long.html#page={pages // 2}")
        wait_for_page(browser, pages // 2)
        fetched = f"{len(server.sent)}, {sum(server.sent) / path.stat().st_size:.2%}"
        readings = []
        for number in range(1, pages + 1):
            browser.press("Home" if number == 1 else "ArrowRight")
            wait_for_page(browser, number)
            if number % (pages // MEMORY_READINGS) == 0:
                readings.append(f"{megabytes(browser):.0f}")
    return [fetched, ", ".join(readings)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", nargs="?", type=Path, help="a compact book; by default the sample book at 300 dpi")
    parser.add_argument("--pages", type=int, default=1000, help="of the long book; 0 leaves that part out")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        path, long = folder / "book.ebk", folder / "long.ebk"
        if arguments.book:
            path.write_bytes(arguments.book.read_bytes())
        else:
            sample.write_book(folder / "scans")
            encode(folder / "scans", path, profile="compact")
        export(path, folder / "book.html")
        print(f"The viewer adds {(folder / 'book.html').stat().st_size - path.stat().st_size * 4 // 3:,} bytes")
        heads = ["Browser", "Ink, ms / native", "Whole page, ms / native"]
        if arguments.pages:
            export(long_book(path, long, arguments.pages), folder / "long.html", linked=True)
            heads += ["Requests and share for the middle page", "MB after each fifth of the book"]
        rows = []
        for name in BROWSERS:
            with started(name) as browser:
                rows.append([name.title(), *speed(browser, path)])
                rows[-1] += long_reading(browser, long, arguments.pages) if arguments.pages else []
        print_table(heads, rows)


if __name__ == "__main__":
    main()
