"""Illustrated pages, beside AVIF and JPEG XL of the restored page at the lowest quality that the judge passes."""

import argparse
import bisect
import io
import shutil
import tempfile
from pathlib import Path
from statistics import geometric_mean

import imagecodecs
import numpy as np
from PIL import Image

from ebk_codec import Book, encode
from ebk_codec.book import file_of
from ebk_codec.restore.page import restored_page
from ebk_codec.scans.finding import find_scans
from ebk_codec.scans.reading import read_scan
from ebk_codec.verify.reference import judge_of
from ebk_codec.verify.review import faults_of
from tests.benchmarks.contenders import MrcPdf, Scans
from tests.benchmarks.scoring import CORPUS, print_table
from tests.sample import Canvas, prose, scanned

PAGES = (
    *("hard/artbook-bronzes.pdf", "hard/box-sega-back.jpg", "hard/brochure-map-spread.png"),
    *("hard/cookbook-divider.jpg", "hard/herbal-drawings.jpg", "hard/mag-streetfighter.jpg"),
    *("hard/manga-mag-343.jpg", "hard/picturebook-biscuit.jpg", "books/wildflowers-1920/009.jpg"),
)
AVIF_QUALITIES = range(4, 101, 3)
# From coarse to fine.
JXL_DISTANCES = np.geomspace(20, 0.3, 32).tolist()


def as_avif(pixels, quality):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, "AVIF", quality=quality, speed=6)
    return file.getvalue(), np.asarray(Image.open(file).convert("RGB" if pixels.ndim == 3 else "L"))


def as_jxl(pixels, distance):
    data = imagecodecs.jpegxl_encode(pixels, distance=distance, effort=7, lossless=False)
    return data, imagecodecs.jpegxl_decode(data)


def least_bytes(codec, settings, pixels, judge):
    """By bisection. Where no setting passes, those of the finest."""

    def passes(setting):
        return not judge.verdict(codec(pixels, setting)[1]).failing.any()

    return len(codec(pixels, settings[min(bisect.bisect_left(settings, True, key=passes), len(settings) - 1)])[0])


def as_mrc_pdf(pixels, dpi, judge, work):
    """It has no loop with a judge, so it runs at its usual quality. Returns its bytes, and the places that fail."""
    Image.fromarray(pixels).save(path := work / "restored.png", compress_level=1)
    peer = MrcPdf("archive-pdf-tools", Scans([path], [], False, dpi), work)
    peer.encode()
    drawn = np.asarray(peer.page(0).convert("RGB"))
    return peer.size, len(faults_of(judge.verdict(drawn), judge.cell))


def measured(scan, work):
    """The bytes of each contender, and the places where archive-pdf-tools fails, over the scan's pages."""
    books = [encode(scan, work / f"{each}.ebk", profile=each, ocr=False) for each in ("standard", "compact")]
    source, peers = read_scan(find_scans([scan])[0]), np.zeros(4, int)
    with Book.open(books[0].path) as book:
        records = [file_of(book).page(index) for index in range(len(book))]
    for number, record in enumerate(records):
        pixels = np.ascontiguousarray(restored_page(source.pixels, record, bilevel=source.bilevel).pixels)
        judge = judge_of(pixels, record, 50, bilevel=source.bilevel)
        peers[0] += least_bytes(as_avif, AVIF_QUALITIES, pixels, judge)
        peers[1] += least_bytes(as_jxl, JXL_DISTANCES, pixels, judge)
        if shutil.which("recode_pdf"):
            (folder := work / str(number)).mkdir()
            peers[2:] += as_mrc_pdf(pixels, record.dpi, judge, folder)
    return [book.size for book in books] + peers.tolist()


def generated(path):
    canvas = Canvas()
    canvas.text(prose(80))
    canvas.picture("ccp", height=220)
    canvas.text(prose(60, seed=1))
    scanned(canvas.page()).image().save(path)
    return path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", nargs="*", type=Path, help="default: nine of the corpus, or else a generated page")
    scans, rows = parser.parse_args().scans, {}
    with tempfile.TemporaryDirectory() as temporary:
        if not scans:
            scans = [CORPUS / name for name in PAGES] if CORPUS.is_dir() else [generated(Path(temporary, "page.png"))]
        for scan in scans:
            rows[f"{scan.parent.name}/{scan.stem}"] = measured(scan, Path(tempfile.mkdtemp(dir=temporary)))
    heads = ["Bytes", "`standard`", "`compact`", "AVIF", "JPEG XL", "archive-pdf-tools", "Its failing places"]
    shown = len(heads) - (1 if shutil.which("recode_pdf") else 3)
    ratios = [geometric_mean(row[at] / row[2] for row in rows.values()) for at in range(min(shown, 5))]
    table = [[name, *(f"{each:,}" for each in row[:shown])] for name, row in rows.items()]
    print_table(heads[: shown + 1], [*table, ["Of AVIF's, geometric mean", *(f"{each:.2f}" for each in ratios)]])


if __name__ == "__main__":
    main()
