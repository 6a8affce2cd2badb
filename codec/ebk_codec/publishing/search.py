"""Search across the books, by Pagefind.

Pagefind holds all that it indexes in memory, and cannot add to an index. So the books are indexed in parts of a
bounded size, which the browser merges, and a run makes only those parts again whose text has changed.
"""

import re
import subprocess
import sys
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from html import escape
from importlib.metadata import PackageNotFoundError, version
from itertools import count
from pathlib import Path

from ebk_codec.container.reader import BookFile
from ebk_codec.errors import EbkError
from ebk_codec.exports.characters import inert
from ebk_codec.publishing.edition import design, page_texts
from ebk_codec.publishing.entry import Entry
from ebk_codec.publishing.ledger import Ledger, check_folder, digest
from ebk_codec.text.scripts import UNSPACED

# A search fetches some tens of KB from each part.
MOST_BOOKS, MOST_WORDS = 250, 2_000_000
LEDGER = ".ebk-search.json"
_LONGEST_LABEL = 24
# "No language": books of any language share an index, and no stemmer finds words that the viewer would not light.
_LANGUAGE = "zxx"
_NEEDED = re.compile(r"pagefind\.js|pagefind-entry\.json|wasm\.unknown\.pagefind|.*\.pf_meta")


def pagefind_version() -> str | None:
    try:
        return f"{version('pagefind')} {version('pagefind_bin')}"
    except PackageNotFoundError:
        return None


def update_search(
    site: Path, folder: Path, entries: Sequence[Entry], stage: Callable[[], AbstractContextManager[Path]]
) -> tuple[list[str], list[str]]:
    """The names of the parts in `folder`, and failures. A part that fails goes, since it may hold a removed book."""
    check_folder(folder)
    ledgers = {path.parent.name: Ledger(path) for path in sorted(folder.glob(f"*/{LEDGER}"))}
    before = {name: list(ledger.facts.get("books", ())) for name, ledger in ledgers.items()}
    parts = _parts({entry.stem: entry for entry in entries if entry.words and pagefind_version()}, before)
    for name in ledgers.keys() - parts.keys():
        ledgers[name].remove()
    done, failures = [], []
    for name, books in sorted(parts.items()):
        check_folder(folder / name)
        ledger = ledgers.get(name) or Ledger(folder / name / LEDGER)
        key = digest(design(), pagefind_version(), [(book.stem, book.text_digest) for book in books])
        try:
            if ledger.facts.get("key") != key or not ledger.is_whole():
                with stage() as scratch:
                    ledger.install(_indexed(site, books, scratch), {"key": key, "books": [each.stem for each in books]})
            done.append(name)
        except EbkError as error:
            failures.append(str(error))
            ledger.remove()
    return done, list(dict.fromkeys(failures))


def _parts(books: dict[str, Entry], before: Mapping[str, Sequence[str]]) -> dict[str, list[Entry]]:
    """A book stays in its part, and a new one goes into the first that has room."""
    parts = {name: [books.pop(stem) for stem in stems if stem in books] for name, stems in before.items()}
    for book in books.values():
        for name in map(str, count(1)):
            part = parts.setdefault(name, [])
            if not part or (len(part) < MOST_BOOKS and sum(each.words for each in part) + book.words <= MOST_WORDS):
                part.append(book)
                break
    return {name: part for name, part in parts.items() if part}


def _indexed(site: Path, books: Sequence[Entry], scratch: Path) -> Path:
    """A page's address says all that a hit needs. Pagefind would search any metadata as if it were text."""
    (scratch / "pages").mkdir()
    for book in books:
        with BookFile.open(site / book.stem / f"{book.stem}.ebk") as file:
            for position, (label, paragraphs) in enumerate(zip(file.labels(), page_texts(file), strict=True), 1):
                name = f"{book.id}-{position}-{inert(label or '')[:_LONGEST_LABEL].encode().hex()}.html"
                if text := escape(searchable(" ".join(paragraphs))):
                    (scratch / "pages" / name).write_bytes(f"<html><body><p>{text}</p></body></html>".encode())
    # Its Python interface waits a tenth of a second for each page. Here it also finds no settings file of the user's.
    flags = ["--site", "pages", "--output-path", "index", "--force-language", _LANGUAGE, "--silent"]
    done = subprocess.run([sys.executable, "-m", "pagefind", *flags], cwd=scratch, capture_output=True, check=False)
    if done.returncode:
        cause = inert((done.stderr or done.stdout).decode(errors="replace"))[-200:] or f"status {done.returncode}"
        raise EbkError(f"{site}: Pagefind failed ({cause}); put that right, then run the same command again")
    for path in list((scratch / "index").iterdir()):
        if path.is_file() and not _NEEDED.fullmatch(path.name):
            path.unlink()
    return scratch / "index"


def searchable(text: str) -> str:
    """Without ligatures or long s, and with each character of a script without spaces as a word, as in search.js."""

    def apart(found: re.Match[str]) -> str:
        return "".join(each if unicodedata.category(each)[0] == "M" else f" {each}" for each in found[0]) + " "

    return " ".join(re.sub(f"{UNSPACED.pattern}+", apart, unicodedata.normalize("NFKC", text)).split())
