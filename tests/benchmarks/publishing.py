"""Whether publishing stays linear in time and level in memory, and what a visitor fetches."""

import argparse
import random
import tempfile
import time
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from ebk_codec import edit
from ebk_codec.container.records import BookRecord
from ebk_codec.container.writer import write_book
from tests.benchmarks.scoring import EBK, cost_of, print_table
from tests.browser.driving import DESKTOP, started
from tests.browser.serving import serving
from tests.browser.shelf import recorded
from tests.sample import text_page

PAGES, VOCABULARY = 3, 50_000


def make_shelf(folder, count):
    """The pages' pictures repeat. Their words are made up, and as unevenly frequent as a language's."""
    dice = random.Random(0)
    words = ["".join(dice.choices("etaoinshrdlucmfwyp", k=dice.randint(3, 9))) for _ in range(VOCABULARY)]
    weights = list(accumulate(1 / rank for rank in range(1, VOCABULARY + 1)))
    pages = [recorded(text_page(dpi=100, seed=seed)) for seed in range(PAGES)]

    def some(number):
        return dice.choices(words, cum_weights=weights, k=number)

    folder.mkdir()
    for number in range(count):
        names = {"title": " ".join(some(5)).title(), "author": ", ".join(some(2)).title(), "language": "eng"}
        names |= {"date": str(1700 + number % 250), "subject": "; ".join(dice.sample(words[:40], 2))}
        texts = [[replace(word, text=text) for word, text in zip(own, some(len(own)), strict=True)] for _, own in pages]
        write_book(folder / f"book-{number:04}.ebk", BookRecord(names), zip((r for r, _ in pages), texts, strict=True))
    return words, sum(len(own) for _, own in pages)


def fetched(site, queries):
    """The bytes of a first visit, and those that each search adds to it, with nothing cached or compressed."""
    with serving(site) as server, started("chromium") as browser:
        for query in ["", *queries]:
            browser.open("about:blank")
            server.bytes_sent = 0
            browser.open(f"{server.address}/index.html", DESKTOP)
            time.sleep(2)
            if query:
                server.bytes_sent = 0
                browser.run("($('#query').value = query, $('#search').requestSubmit())", query=query)
                browser.until("$$('#hits li').length")
                time.sleep(2)
            yield [f"A search for `{query}`" if query else "The catalogue", f"{server.bytes_sent / 1000:,.0f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--books", type=int, default=1000)
    count, rows = parser.parse_args().books, []
    with tempfile.TemporaryDirectory() as temporary:
        shelf, site = Path(temporary, "shelf"), Path(temporary, "site")
        words, book_words = make_shelf(shelf, count)

        def run(name, books, output, pages):
            cost = cost_of([*EBK, "publish", *books, "-o", output])
            each = f"{1000 * cost.cpu / pages:.1f}" if pages else ""
            rows.append([name, f"{cost.cpu:.1f}", each, f"{cost.megabytes:.0f}"])
            return cost.cpu

        quarter = sorted(shelf.iterdir())[: count // 4]
        run(f"{len(quarter):,} books", quarter, Path(temporary, "quarter"), PAGES * len(quarter))
        first = run(f"{count:,} books", [shelf], site, PAGES * count)
        edit(quarter[0], words={0: {0: "changed"}})
        second = run("Again, with one book's text changed", [shelf], site, 0)
        print(f"{PAGES} pages and {book_words} words a book. The second run takes {second / first:.3f} of the first.")
        print_table(["Run", "CPU s", "CPU ms a page", "Peak MB"], rows)
        print_table(["Visit", "KB"], fetched(site, [words[300], words[0], f"{words[0]} {words[50]}"]))


if __name__ == "__main__":
    main()
