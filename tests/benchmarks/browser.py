"""The viewer in each browser: its size, its speed beside our native decoder, a linked book's cost, and its memory."""

import argparse
import os
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

from ebk_codec import encode, export
from ebk_codec.container.reader import BookFile
from ebk_codec.render.layers import LayerCache, ink_shades
from ebk_codec.render.page import render_page
from tests import sample
from tests.benchmarks.reader import long_book
from tests.benchmarks.scoring import print_table
from tests.browser.driving import BROWSERS, started
from tests.browser.probing import probing
from tests.browser.screen import wait_for_page
from tests.browser.serving import serving

# The best of the rounds counts.
ROUNDS, REPEATS = 3, 5
TIMED_PAGES = 4
MEMORY_READINGS = 5


def processes_of(browser):
    """Each one's folder in /proc, and the fields of its status that follow its name."""
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            fields = (process / "stat").read_text().rpartition(")")[2].split()
            if int(fields[3]) == browser.process.pid:
                yield process, fields


def cpu_seconds(browser):
    return sum(int(fields[11]) + int(fields[12]) for _, fields in processes_of(browser)) / os.sysconf("SC_CLK_TCK")


def megabytes(browser):
    """The proportional resident size of all its processes."""
    total = 0
    for process, _ in processes_of(browser):
        with suppress(OSError, IndexError):
            total += int((process / "smaps_rollup").read_text().partition("\nPss:")[2].split()[0])
    return total / 1000


def milliseconds(clock, work, indices):
    """For one page."""
    rounds = []
    for _ in range(ROUNDS):
        before = clock()
        for index in indices:
            work(index, REPEATS)
        rounds.append(1000 * (clock() - before) / len(indices) / REPEATS)
    return min(rounds)


def speed(browser, path):
    """CPU time for the pages with most ink. Both sides have decoded the glyph dictionary, and keep no layer."""
    with BookFile.open(path) as file, probing(browser, path.parent) as probe:
        inks = {index: ink for index in range(len(file)) if (ink := file.page(index).ink)}
        compact = [index for index, ink in inks.items() if ink.stream.codec == "compact"]
        indices = sorted(compact, key=lambda index: inks[index].stream.length)[-TIMED_PAGES:]
        probe("open", path.name)
        cache = LayerCache()
        cache.layer = lambda _, decode: decode()

        def ink(index, times):
            for _ in range(times):
                ink_shades(file.page(index), file, cache)

        def whole(index, times):
            for _ in range(times):
                render_page(file.page(index), file, cache=cache)

        cells = []
        for name, native_work in (("decodeInk", ink), ("drawWhole", whole)):
            native = milliseconds(time.process_time, native_work, indices)
            ours = milliseconds(partial(cpu_seconds, browser), partial(probe, name), indices)
            cells.append(f"{ours:.0f} / {native:.0f} = {ours / native:.2f}")
    return cells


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
