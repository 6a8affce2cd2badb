"""`python -m tests.benchmarks.languages`: `--lang auto` on a few pages of each book, against the right flag."""

import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

from ebk_codec import Book, encode
from ebk_codec.text import identification
from tests.conftest import CORPUS

BOOKS = {
    "books/chaumiere-1791": "fra",
    "books/pontenovu": "fra",
    "books/kant-1784": "frk",
    "bilevel/goethe-1809": "frk",
    "bilevel/enchanter": "eng",
}
PAGES = 5


def run(scans, lang):
    """The language, the words and the seconds of CPU, those of tesseract included."""
    identification._identifier.cache_clear()
    start = sum(os.times()[:4])
    with (
        tempfile.TemporaryDirectory() as folder,
        Book.open(encode(scans, Path(folder, "b.ebk"), lang=lang, jobs=1).path) as book,
    ):
        words = Counter((page.index, word.text) for page in book for word in page.words)
        return book.metadata.get("language"), words, sum(os.times()[:4]) - start


def main(names):
    print("| Book | Found | Words with the flag | The same without | CPU s with the flag | Without |")
    print("|---|---|--:|--:|--:|--:|")
    for name in names:
        files = sorted((CORPUS / name).iterdir())
        scans = [files[int((n + 0.5) * len(files) / PAGES)] for n in range(PAGES)]
        (_, told, least), (found, words, seconds) = run(scans, BOOKS[name]), run(scans, "auto")
        cells = (
            Path(name).name,
            found,
            f"{told.total():,}",
            f"{(told & words).total():,}",
            f"{least:.1f}",
            f"{seconds:.1f}",
        )
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or BOOKS)
