"""Encodes the corpus, and fails if any figure is worse than the stored one. `make gate` runs this."""

import argparse
import csv
import io
import runpy
import shutil
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageOps

from ebk_codec import Book, EbkError, encode, open_scan
from ebk_codec.scans.finding import find_scans
from ebk_codec.scans.reading import read_scan
from tests.benchmarks.gate_figures import Figures, read_table, worsenings, write_table
from tests.benchmarks.scoring import CORPUS, words_read

HERE = Path(__file__).parent
# Books and sheets show the corpus, so they stay where git does not look.
BUILD = HERE.parents[1] / "build" / "gate"
KEPT_TABLES = ("hard/kept.tsv", "hard/kept-edges.tsv", "kept.tsv")
# With the language of those that have a transcription.
BOOKS = {
    "books/antiquary-1901": "eng",
    "books/chaumiere-1791": "fra",
    "books/kant-1784": None,
    "books/pontenovu": "fra",
    "books/wildflowers-1920": None,
    "bilevel/enchanter": "eng",
    "bilevel/goethe-1809": None,
    "bilevel/seat-weaving": "eng",
    "hard/comic": None,
}
# For the sake of time, only these scans of a book are encoded, and only the first of them is read.
BOOK_SCANS = slice(4, 7)
SHEETS = 8
PANEL = (1000, 1400)
THUMBNAIL = (200, 280)


@dataclass(frozen=True)
class Case:
    name: str
    scans: list[Path]
    # The rows that mark a place on its scan, each by its table and line.
    places: dict[str, dict[str, str]]
    lang: str | None = None

    def book_in(self, folder):
        return folder / f"{self.name.replace('/', '-')}.ebk"


def all_cases():
    places = {scan: {} for scan in (CORPUS / "hard").glob("*.*") if scan.suffix != ".tsv"}
    for table in KEPT_TABLES:
        with (CORPUS / table).open(encoding="utf-8") as file:
            for line, row in enumerate(csv.DictReader(file, delimiter="\t"), 2):
                places.setdefault((CORPUS / table).parent / row["file"], {})[f"{table}:{line}"] = row
    books = [Case(name, sorted((CORPUS / name).iterdir())[BOOK_SCANS], {}, lang) for name, lang in BOOKS.items()]
    return books + [Case(scan.relative_to(CORPUS).as_posix(), [scan], places[scan]) for scan in sorted(places)]


def cpu_of(work, *arguments, **keywords):
    started = time.process_time()
    work(*arguments, **keywords)
    return time.process_time() - started


def by_peer(scans):
    for source in find_scans(scans):
        Image.fromarray(read_scan(source).pixels).save(io.BytesIO(), "AVIF", quality=30, speed=10, max_threads=1)


def kept_shares(case, book, kept):
    """`kept` has the functions of the corpus's own script, so that both give the same figures."""
    image = open_scan(case.scans[0], book[0].source).convert("RGB")
    scan, (shown, covered) = np.asarray(image), kept["laid_back"](book, image.size)
    for place, row in case.places.items():
        left, top, right, bottom = map(int, row["box"].split(","))
        box = slice(top, bottom), slice(left, right)
        if row["kind"] in ("tone", "hue"):
            share = kept["tone_kept"](scan, shown, covered, box, hue=row["kind"] == "hue")
        else:
            share = kept["marks_kept"](scan, shown, box, light=row["kind"] == "light")
        yield place, round(float(np.nan_to_num(share)), 3)


def figures_of(case, path, kept):
    with Book.open(path) as book:
        return Figures(
            path.stat().st_size,
            [[round(value) for corner in page.source.frame for value in corner] for page in book],
            sum(len(page.review) for page in book),
            dict(kept_shares(case, book, kept)) if case.places else {},
            round(words_read(case.scans[:1], [book[0].render()], case.lang), 3) if case.lang else None,
        )


def changes(path, before):
    """For each page, the mean difference from the book of the last update, in levels."""
    with Book.open(path) as book:
        if not before.exists() or before.read_bytes() == path.read_bytes():
            return [0.0] * len(book)
        with Book.open(before) as old:
            if len(old) != len(book):
                return [255.0] * len(book)
            return [np.abs(thumbnail(page) - thumbnail(other)).mean() for page, other in zip(book, old, strict=True)]


def thumbnail(page):
    return np.asarray(page.render(scale=THUMBNAIL[1] / page.size[1]).convert("RGB").resize(THUMBNAIL), np.float32)


def write_sheet(case, index, folder):
    """The scan; the page as it was at the last update, if that was made here; and the page as it is."""
    with Book.open(case.book_in(folder / "now")) as book:
        source = book[index].source
        scan = next(scan for scan in case.scans if scan.name == Path(source.file).name)
        panels = [open_scan(scan, source), book[index].render()]
    if (before := case.book_in(folder / "before")).exists():
        with Book.open(before) as old:
            panels.insert(1, old[min(index, len(old) - 1)].render())
    fitted = [ImageOps.pad(panel.convert("RGB"), PANEL, color="grey") for panel in panels]
    path = folder / "sheets" / f"{before.stem}-{index + 1}.jpg"
    Image.fromarray(np.hstack(fitted)).save(path, quality=90)
    return path


def write_sheets(cases, failed, folder):
    """Those of cases that failed come first."""
    pages = [
        (case.name in failed, change, index, case)
        for case in cases
        for index, change in enumerate(changes(case.book_in(folder / "now"), case.book_in(folder / "before")))
    ]
    for has_failed, change, index, case in sorted(pages, key=lambda page: page[:2], reverse=True)[:SHEETS]:
        if has_failed or change:
            print(f"Changed by {change:.1f} levels: {write_sheet(case, index, folder)}")


def summary(figures, old):
    parts = [f"{figures.size:,} bytes" + (f" ({figures.size / old.size - 1:+.1%})" if old else "")]
    parts += [f"pages {len(figures.frames)}"]
    parts += [f"kept {' '.join(f'{share:.2f}' for share in figures.kept.values())}"] if figures.kept else []
    parts += [f"words {figures.words}"] if figures.words is not None else []
    return ", ".join(parts)


def run(cases, table, profile, folder):
    """The figures of the cases that could be encoded, and what is worse in each that fails."""
    kept = runpy.run_path(str(CORPUS.parent / "kept"))
    measured, failed, ours, peers = {}, {}, 0, 0
    for case in cases:
        path = case.book_in(folder / "now")
        try:
            cpu = cpu_of(encode, case.scans, path, profile=profile, ocr=False, jobs=1)
        except EbkError as error:
            failed[case.name] = [str(error)]
            continue
        peer = cpu_of(by_peer, case.scans)
        ours, peers = ours + cpu, peers + peer
        figures = measured[case.name] = figures_of(case, path, kept)
        print(f"{case.name}: {summary(figures, table.get(case.name))}, CPU {cpu / peer:.1f} of AVIF's", flush=True)
        if worse := list(worsenings(table.get(case.name), figures)):
            failed[case.name] = worse
    if measured:
        print(f"\nEncoding took {ours / peers:.2f} times the CPU time of AVIF at its fastest, on the same scans.")
    return measured, failed


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the cases whose name has one of these")
    parser.add_argument("--profile", choices=("standard", "compact"), default="standard")
    parser.add_argument("--update", action="store_true", help="store this run's figures, better or worse")
    arguments = parser.parse_args()
    if not CORPUS.is_dir():
        print(f"The gate is skipped: the corpus of real scans is not at {CORPUS}")
        return 0
    cases = all_cases()
    if unknown := [name for name in arguments.names if not any(name in case.name for case in cases)]:
        parser.error(f"no case has {unknown[0]} in its name")
    cases = [case for case in cases if any(name in case.name for name in arguments.names or [""])]
    stored, folder = HERE / f"gate-{arguments.profile}.json", BUILD / arguments.profile
    for name in ("now", "sheets"):
        shutil.rmtree(folder / name, ignore_errors=True)
        (folder / name).mkdir(parents=True)
    # Idle threads would count as CPU time.
    cv2.setNumThreads(1)
    table = read_table(stored)
    measured, failed = run(cases, table, arguments.profile, folder)
    write_sheets([case for case in cases if case.name in measured], failed, folder)
    for name, worse in failed.items():
        print(f"WORSE {name}: {'; '.join(worse)}")
    if arguments.update:
        write_table(stored, table | measured if arguments.names else measured)
        shutil.copytree(folder / "now", folder / "before", dirs_exist_ok=True)
        print(f"Stored the figures of {len(measured)} of {len(cases)} cases in {stored}")
        return int(len(measured) < len(cases))
    print(f"{len(cases) - len(failed)} of {len(cases)} cases passed.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
