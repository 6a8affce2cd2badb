"""What each of the papers' methods saves: the same book with it, and with it switched off."""

import argparse
import tempfile
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from ebk_codec import Book, encode
from ebk_codec.book import file_of
from ebk_codec.cli.description import describe_book
from ebk_codec.patterns.database import _Builder
from tests.benchmarks.scoring import CORPUS, print_table
from tests.sample.modern import write_modern_book

MODERN = "modern"
REAL = (
    "books/wildflowers-1920",
    "books/chaumiere-1791",
    "books/pontenovu",
    "books/kant-1784",
    "books/antiquary-1901",
    "bilevel/enchanter",
    "bilevel/seat-weaving",
)


def _add_unshared(builder, entry, matches, *, shared, add=_Builder._add):
    add(builder, replace(entry, ink=None, raster=None), matches, shared=False)


# The blocks are still found and indexed; only their cheaper form is withheld.
SWITCHES = {
    "patterns": lambda: patch.object(_Builder, "_add", _add_unshared),
    "lines": lambda: patch("ebk_codec.mrc.page.fit_vectors", return_value=None),
    "palettes": lambda: patch("ebk_codec.mrc.tone.code_planes", return_value=None),
}


def size_without(methods, scans, path, profile):
    with ExitStack() as stack:
        for method in methods:
            stack.enter_context(SWITCHES[method]())
        # One job keeps the work in this process.
        return encode(scans, path, profile=profile, ocr=False, force=True, jobs=1).size


def row(scans, path, profile):
    size = size_without((), scans, path, profile)
    with Book.open(path) as book:
        pages, told = len(book), describe_book(file_of(book), [], layout=False)["saved"]
        drawn = [line.drawn for page in book for line in page.lines]
        rasters = [entry.raster for index in range(pages) for entry in file_of(book).page(index).graphics]
        in_use = {
            "patterns": any(
                file_of(book).pattern(p.id).ink or file_of(book).pattern(p.id).raster for p in book.patterns
            ),
            "lines": any(drawn),
            "palettes": any(raster and raster.palette for raster in rasters),
        }
    used = tuple(method for method in SWITCHES if in_use[method])
    trials = [(method,) * in_use[method] for method in SWITCHES] + [used]
    sizes = {methods: size_without(methods, scans, path, profile) if methods else size for methods in set(trials)}
    shares = [f"{1 - size / sizes[methods]:.1%}" for methods in trials]
    reckoned = sum(told.values()) / (size + sum(told.values()))
    return [scans.name, f"{size // pages:,}", *shares, f"{reckoned:.1%}", f"{sum(drawn)} of {len(drawn)}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", nargs="*", default=[MODERN, *REAL * CORPUS.is_dir()], help="folders of the corpus")
    parser.add_argument("--profile", default="standard")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folders = (write_modern_book(Path(temporary, n)) if n == MODERN else CORPUS / n for n in arguments.books)
        rows = (row(scans, Path(temporary, "book.ebk"), arguments.profile) for scans in folders)
        heads = ["Book", "Bytes a page", "Patterns", "Lines", "Palettes", "All three", "`ebk info` says", "Lines drawn"]
        print_table(heads, rows)


if __name__ == "__main__":
    main()
