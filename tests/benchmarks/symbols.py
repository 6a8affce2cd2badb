"""The PDFs of the bilevel books with symbols and without, and whether four readers draw the books' own ink."""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np

from ebk_codec import Book, encode, export
from tests.benchmarks.scoring import CORPUS, print_table
from tests.browser.driving import started
from tests.encoding import grey
from tests.pdf_viewers import MuPdf, Pdfium, PdfJs, Poppler


def exported(scans, profile, folder):
    path = folder / f"{scans.name}-{profile}.ebk"
    if not path.exists():
        encode(scans, path, profile=profile, ocr=False)
    before = time.process_time()
    export(path, path.with_suffix(".pdf"), force=True)
    return path.with_suffix(".pdf"), time.process_time() - before


def measure(scans, folder, readers):
    (plain, _), (pdf, seconds) = (exported(scans, profile, folder) for profile in ("standard", "compact"))
    with Book.open(pdf.with_suffix(".ebk")) as book:
        same = 0
        for page in book:
            drawn = (np.asarray(reader.picture(pdf, page.index, page.dpi).convert("L")) for reader in readers)
            wanted = grey(page, smooth=False)
            # A rule is a stroked line, whose grey edge each reader draws in its own way.
            ink = (wanted == 0) | (wanted == 255)
            same += all(np.array_equal((each < 128)[ink], (wanted < 128)[ink]) for each in drawn)
        return plain.stat().st_size, pdf.stat().st_size, same, len(book), seconds


def row(name, plain, with_symbols, same, pages, seconds):
    sizes = f"{plain:,}", f"{with_symbols:,}", f"{with_symbols / plain:.3f}"
    return [name, *sizes, f"{same} of {pages}", f"{seconds / pages:.2f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a folder to leave the books in; those already there are used")
    keep = parser.parse_args().keep
    if not CORPUS.is_dir():
        raise SystemExit(f"this benchmark needs the real scans in {CORPUS}")
    with tempfile.TemporaryDirectory() as temporary, started("firefox") as firefox:
        readers, folder = (Poppler, Pdfium, MuPdf, PdfJs(firefox)), (keep or Path(temporary)).resolve()
        books = [path for path in sorted((CORPUS / "bilevel").iterdir()) if path.is_dir() and not path.suffix]
        found = {scans.name: measure(scans, folder, readers) for scans in books}
    found["All"] = list(map(sum, zip(*found.values(), strict=True)))
    print_table(
        [
            "PDF bytes",
            "`standard`",
            "`compact`",
            "Ratio",
            "Pages with the same ink in all four readers",
            "CPU s a page",
        ],
        [row(name, *figures) for name, figures in found.items()],
    )


if __name__ == "__main__":
    main()
