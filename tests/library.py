"""Shelves of small books made straight from records, for tests and benchmarks of publishing."""

import hashlib
from dataclasses import replace
from textwrap import wrap

from ebk_codec.container.records import BookRecord, Ink, Lineage
from ebk_codec.container.writer import write_book
from tests.books import blank_page, jbig, source
from tests.exported import set_words

SIZE = (1200, 900)
MARKUP = '</script></title><img src=x onerror="document.title=1">{{7*7}}$back<!--'
SCAN_NAME = "private-scan"


def shelved(path, texts, *, toc=(), labels=(), **metadata):
    """A page for each text."""
    path.parent.mkdir(parents=True, exist_ok=True)
    ink = Ink(jbig(SIZE, 0, density=0.001))

    def page(index, text):
        name, scan = f"{SCAN_NAME}-{index}.tif", hashlib.sha256(text.encode()).digest()[:8]
        record = replace(blank_page(SIZE), source=source(name, SIZE), ink=ink, flags=(f"see {name}",))
        return replace(record, lineage=Lineage(scan)), set_words(wrap(text, 48, break_on_hyphens=False), letter=10)

    book = BookRecord(metadata, toc=tuple(toc), labels=tuple(labels))
    write_book(path, book, (page(*each) for each in enumerate(texts)), force=True)
    return path
