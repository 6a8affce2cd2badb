"""Contents links, page labels and recognised words on the real scans, and the bytes that words cost."""

import argparse
import csv
import pickle
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from PIL import Image
from rapidfuzz.distance import Levenshtein

from ebk_codec import Book, encode, export
from ebk_codec.container import chunks
from ebk_codec.geometry import area, intersection, union
from ebk_codec.text.contents.vocabulary import squeezed
from ebk_codec.text.structure import PageText, find_structure
from tests.benchmarks.scoring import CORPUS, print_table, read_page, scored_indices, true_words, word_counts
from tests.books import chunks_of

# Model-labelled: the scan, from 1, on which each entry begins, and the scans that bear their own place as a number.
CONTENTS = {
    "thomas-reid-1898": ((9, 18, 30, 43, 56, 72, 103, 118, 126, 133, 144), range(7, 161)),
    "fairy-flute-1922": (
        (9, 11, 13, 15, 17, 19, 22, 24, 26, 28, 29, 31, 33, 35, 37, 39, 40, 41, 43, 44, 46, 47, 48, 49, 51, 52, 53, 55,
         56, 58, 60),
        (7, *range(9, 62)),
    ),
}  # fmt: skip
# The first scans of books whose whole contents are in the corpus, model-labelled too.
LISTED = ("ohio-1883", "slidevalve-1899")
WITH_ALTO = ("books/chaumiere-1791", "books/pontenovu")
TRANSCRIBED = {
    "bilevel/enchanter": "eng",
    "bilevel/seat-weaving": "eng",
    "bilevel/goethe-1809": "frk",
    "books/chaumiere-1791": "fra",
    "books/antiquary-1901": "eng",
    "books/pontenovu": "fra",
}


@dataclass(frozen=True)
class Books:
    """What is already in the folder is used again, since OCR takes minutes."""

    folder: Path
    as_scanned: bool
    jobs: int | None

    def made(self, name, scans, lang="eng", *, force_ocr=True):
        """Without `force_ocr`, a book takes its words from the transcription that it is to be measured against."""
        path = self.folder / f"{Path(name).name}{'-as-scanned' * self.as_scanned}.ebk"
        if not path.exists():
            encode(scans, path, lang=lang, force_ocr=force_ocr, as_scanned=self.as_scanned, jobs=self.jobs)
        return path

    def plain_words(self, scan, lang):
        path = self.folder / f"{scan.parent.name}-{scan.stem}.words"
        if not path.exists():
            path.write_bytes(pickle.dumps(read_page(Image.open(scan), lang)))
        return pickle.loads(path.read_bytes())


def cost_of_words(path):
    """Bytes a page, and bytes a word."""
    size = sum(chunk.end - chunk.offset for chunk in chunks_of(path.read_bytes()) if chunk.kind == chunks.WORDS)
    with Book.open(path) as book:
        return f"{size / len(book):,.0f}", f"{size / sum(len(page.words) for page in book):.1f}"


def structure_of(path):
    """Found anew from the stored words, so that a kept book shows what the code does now."""
    with Book.open(path) as book:
        return find_structure([PageText(page.size, page.words, page.texts, page.graphics) for page in book])


def contents(books):
    rows = []
    for name, (starts, numbered) in CONTENTS.items():
        path = books.made(name, [CORPUS / "toc" / name])
        found = structure_of(path)
        links = [None if entry.page is None else entry.page + 1 for entry in found.toc]
        right = sum(link == start for link, start in zip(links, starts, strict=False))
        wrong = sum(link is not None for link in links) - right
        labelled = sum(found.labels[number - 1] == str(number) for number in numbered)
        rows.append([name, f"{right} of {len(starts)}", wrong, f"{labelled} of {len(numbered)}", *cost_of_words(path)])
    print_table(["Book", "Right links", "Wrong links", "Right labels", "Bytes of words a page", "A word"], rows)


def titles(books):
    """Entries are paired with those of contents.tsv in order, by the likeness of their titles."""
    rows = []
    for name in LISTED:
        with (CORPUS / "toc" / f"{name}.truth" / "contents.tsv").open(encoding="utf-8") as file:
            truth = list(csv.DictReader(file, delimiter="\t"))
        toc = structure_of(books.made(name, [CORPUS / "toc" / name])).toc
        right = wrong = spelt = 0
        for step in Levenshtein.opcodes([squeezed(row["title"]) for row in truth], [squeezed(e.title) for e in toc]):
            for row, entry in zip(
                truth[step.src_start : step.src_end], toc[step.dest_start : step.dest_end], strict=False
            ):
                link = "-" if entry.page is None else str(entry.page + 1)
                right += link == row["scan"] != "-"
                wrong += link not in (row["scan"], "-")
                spelt += step.tag == "equal"
        scanned = sum(row["scan"] != "-" for row in truth)
        rows.append([name, f"{right} of {scanned}", wrong, f"{spelt} of {len(truth)}", len(toc)])
    print_table(["Book", "Right links", "Wrong links", "Right titles", "Entries found"], rows)


def words(books):
    rows = []
    for name, lang in TRANSCRIBED.items():
        every = sorted((CORPUS / name).iterdir())
        scans = [every[index] for index in scored_indices(len(every))]
        path = books.made(name, scans, lang)
        truths = [true_words(scan, lang) for scan in scans]
        with Book.open(path) as book:
            ours = [word_counts(page.text) for page in book]
        plain = [books.plain_words(scan, lang) for scan in scans]
        found = [sum((a & b).total() for a, b in zip(truths, read, strict=True)) for read in (truths, ours, plain)]
        rows.append([Path(name).name, *(f"{count:,}" for count in found), *cost_of_words(path)])
    print_table(["Book", "True words", "Found by ebk", "By tesseract", "Bytes of words a page", "A word"], rows)


def sources(books):
    """Words from ALTO that places only lines, against its own text and the boxes of the words that OCR reads alike."""
    rows = []
    for name in WITH_ALTO:
        every = sorted((CORPUS / name).iterdir())
        scans, lang = [every[index] for index in scored_indices(len(every))], TRANSCRIBED[name]
        given = books.made(f"{name}-given", scans, lang, force_ocr=False)
        true = taken = alike = placed = 0
        with Book.open(given) as book, Book.open(books.made(name, scans, lang)) as read:
            for scan, page, other in zip(scans, book, read, strict=True):
                truth = true_words(scan, lang)
                true, taken = true + truth.total(), taken + (truth & word_counts(page.text)).total()
                ours, theirs = map(boxes_of_single_words, (page, other))
                pairs = [(ours[text], theirs[text]) for text in ours.keys() & theirs.keys()]
                alike += len(pairs)
                placed += sum(2 * area(intersection(*pair)) > area(union(pair)) for pair in pairs)
        rows.append([Path(name).name, f"{taken:,} of {true:,}", f"{placed} of {alike}"])
    print_table(["Book", "Words taken", "Boxes that share over half their area with OCR's"], rows)


def boxes_of_single_words(page):
    counts = Counter(word.text for word in page.words)
    return {word.text: word.box for word in page.words if counts[word.text] == 1 and len(word.text) > 3}


def round_trip(books):
    rows = []
    for name in LISTED:
        path = books.made(name, [CORPUS / "toc" / name])
        export(path, pdf := path.with_suffix(".pdf"), force=True)
        with Book.open(path) as book, Book.open(books.made(f"{name}-again", [pdf], force_ocr=False)) as again:
            counts = [[Counter(page.text.split()) for page in each] for each in (book, again)]
            kept = sum((before & after).total() for before, after in zip(*counts, strict=True))
            links = [[(entry.title, entry.page, entry.level) for entry in each.toc] for each in (book, again)]
            same = links[0] == links[1], book.labels == again.labels
            rows.append([name, f"{kept:,} of {sum(count.total() for count in counts[0]):,}", *same])
    print_table(["Book", "Words kept", "Same contents", "Same labels"], rows)


PARTS = {"contents": contents, "titles": titles, "words": words, "sources": sources, "round-trip": round_trip}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--keep", type=Path, help="a folder to leave the books in; those already there are used again")
    parser.add_argument("--as-scanned", action="store_true")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    if not CORPUS.is_dir():
        raise SystemExit(f"this benchmark needs the real scans in {CORPUS}")
    with tempfile.TemporaryDirectory() as temporary:
        folder = arguments.keep or Path(temporary)
        folder.mkdir(parents=True, exist_ok=True)
        for part in arguments.only:
            PARTS[part](Books(folder, arguments.as_scanned, arguments.jobs))


if __name__ == "__main__":
    main()
