"""The exported PDF of the real scans, as pdfium draws it, beside the quoted figures of an MRC PDF."""

import argparse
import statistics
import tempfile
import time
from collections import Counter
from pathlib import Path

from ebk_codec import Book, encode, export
from tests.benchmarks.quality import LANGUAGES
from tests.benchmarks.scoring import CORPUS, print_table, psnr, scored_indices, words_read
from tests.pdf_viewers import VIEWERS, Pdfium, check_syntax

# Bytes a page, PSNR and words, quoted: docs/pdf.md says how they were made.
MRC_PDF = {
    "wildflowers-1920": (44_656, 28.74, 0.927),
    "chaumiere-1791": (51_632, 27.89, 0.922),
    "pontenovu": (111_749, 31.49, 0.961),
    "kant-1784": (54_056, 24.89, 0.872),
    "antiquary-1901": (48_387, 20.18, 0.888),
}


def shared_words(pdf, count):
    """The share of the words that both viewers extract."""
    first, second = (Counter(word for index in range(count) for word in viewer.words(pdf, index)) for viewer in VIEWERS)
    return (first & second).total() / max(1, first.total(), second.total())


def measure(name, folder, whole):
    scans, lang = sorted((CORPUS / "books" / name).iterdir()), LANGUAGES.get(name, "eng")
    indices = scored_indices(len(scans))
    scored = [scans[index] for index in indices]
    if not whole:
        scans, indices = scored, range(len(scored))
    path = folder / f"{name}-{len(scans)}.ebk"
    if not path.exists():
        encode(scans, path, as_scanned=True, lang=lang, force_ocr=True)
    pdf, started = path.with_suffix(".pdf"), time.process_time()
    export(path, pdf, force=True)
    seconds = time.process_time() - started
    check_syntax(pdf)
    with Book.open(path) as book:
        pages = [Pdfium.picture(pdf, index, book[index].dpi) for index in indices]
    size = pdf.stat().st_size
    return (
        size / len(scans),
        psnr(scored, pages),
        words_read(scored, pages, lang),
        size / path.stat().st_size,
        shared_words(pdf, len(scans)),
        seconds / len(scans),
    )


def row(name, ours, peer):
    beside = [f"{a:{form}} / {b:{form}}" for a, b, form in zip(ours[:3], peer, (",.0f", ".2f", ".3f"), strict=True)]
    return [name, *beside, *map(format, ours[3:], (".2f", ".3f", ".2f"))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="encode only the four scored pages of each book")
    parser.add_argument("--keep", type=Path, help="a folder to leave the books in; those already there are used")
    arguments = parser.parse_args()
    if not CORPUS.is_dir():
        raise SystemExit(f"this benchmark needs the real scans in {CORPUS}")
    with tempfile.TemporaryDirectory() as temporary:
        ours = {name: measure(name, arguments.keep or Path(temporary), not arguments.quick) for name in MRC_PDF}
    means = ([*map(statistics.mean, zip(*table.values(), strict=True))] for table in (ours, MRC_PDF))
    print_table(
        ["ebk's PDF / MRC PDF", "Bytes a page", "PSNR", "Words", "To the .ebk", "Same in both viewers", "CPU s a page"],
        [*(row(name, ours[name], MRC_PDF[name]) for name in ours), row("Mean", *means)],
    )


if __name__ == "__main__":
    main()
