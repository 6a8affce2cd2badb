"""How long an edit of a 1,000-page book takes beside a copy of it, and the preview of a correction.

python -m tests.benchmarks.editing [--pages N] [--scans FOLDER]

The long book repeats the sample book's pages at 300 dpi, or those of the first scans in a folder.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from ebk_codec import Book, PageCorrection, ScanCorrection, Zone, edit, encode, open_scan, preview
from tests import sample
from tests.benchmarks.reader import long_book
from tests.benchmarks.scoring import EBK, print_table

RUNS = 5
SCANS = 8
FIRST_PREVIEWED = 4


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--pages", type=int, default=1000)
    parser.add_argument("--scans", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if not arguments.scans:
            sample.write_book(folder / "scans", pages=SCANS, dpi=300)
        scans = sorted((arguments.scans or folder / "scans").iterdir())[:SCANS]
        short = encode(scans, folder / "short.ebk").path
        time_edits(long_book(short, folder / "long.ebk", arguments.pages), scans[FIRST_PREVIEWED])
        time_previews(short, scans)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def copy(book, path):
    """Until it is on the disk, as an edit is."""
    shutil.copyfile(book, path)
    with path.open("rb") as file:
        os.fsync(file.fileno())


def time_edits(book, scan):
    path, rows = book.with_stem("edited"), []
    jobs = {
        "Copy the file": partial(copy, book, book.with_stem("copy")),
        "Delete a page and move another": partial(edit, path, delete=0, move=(1, 9)),
        "The same with `ebk edit`": partial(
            subprocess.run, [*EBK, "edit", path, "-q", "--delete", "1", "--move", "2", "10"], check=True
        ),
        "Turn a page": partial(edit, path, rotate=(FIRST_PREVIEWED + 1, 180)),
        "Insert a scan": partial(edit, path, insert=(0, scan)),
    }
    for label, job in jobs.items():
        times = []
        for _ in range(RUNS):
            copy(book, path)
            times.append(seconds(job))
        rows.append([label, f"{statistics.median(times):.2f}"])
    print_table(["Job", f"Seconds, median of {RUNS}"], rows)


def corrections_of(size):
    width, height = size

    def middle(margin):
        near, far = margin, 1 - margin
        return tuple((x * width, y * height) for x, y in ((near, near), (far, near), (far, far), (near, far)))

    return {
        "The first on a page, a crop": ScanCorrection(whole=PageCorrection(crop=middle(0.02))),
        "Crop": ScanCorrection(whole=PageCorrection(crop=middle(0.04))),
        "Zone": ScanCorrection(zones=(Zone("photograph", middle(0.3)),)),
        "Split": ScanCorrection(split=width / 2),
        "Turn": ScanCorrection(turn=180),
    }


def time_previews(path, scans):
    times = {}
    with Book.open(path) as book:
        for page in book[FIRST_PREVIEWED:]:
            for label, correction in corrections_of(open_scan(scans, page).size).items():
                corrections = {(page.source.file, page.source.index): correction}
                times.setdefault(label, []).append(seconds(partial(preview, page, scans, corrections)))
    rows = [[label, f"{statistics.median(each):.2f}", f"{max(each):.2f}"] for label, each in times.items()]
    print_table(["Preview after", "Median seconds", "Longest"], rows)


if __name__ == "__main__":
    main()
