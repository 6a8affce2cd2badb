"""Layout analysis against ground truth, and its speed: python -m tests.benchmarks.layout [CORPUS]"""

import sys
import time
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import cv2
import numpy as np

from ebk_codec.geometry import slices
from ebk_codec.layout.segmentation import analyse_layout
from ebk_codec.options import Options
from ebk_codec.rectify.apply import prepare_page
from ebk_codec.rectify.planning.book import plan_book
from ebk_codec.scans.finding import find_scans

CORPUS = Path(__file__).resolve().parents[3] / "shared" / "corpus"
REGIONS = {"text": ("TextRegion",), "graphics": ("GraphicRegion", "ImageRegion")}
MEASURES = ("outlines of lines (target 0.92)", "graphics (target 0.85)", "boxes of text frames")
TIMED_BOOKS = (
    "books/chaumiere-1791",
    "books/antiquary-1901",
    "books/wildflowers-1920",
    "bilevel/enchanter",
    "bilevel/goethe-1809",
    "bilevel/seat-weaving",
)
TIMED_PAGES = 6


def as_scanned(path, limit=None):
    sources = find_scans([path])[:limit]
    plan = plan_book(sources, Options(as_scanned=True), {}, lambda work, items: list(map(work, items)))
    return map(prepare_page, plan.pages)


def true_masks(xml, shape):
    masks = {name: np.zeros(shape, np.uint8) for name in REGIONS}
    root = ElementTree.parse(xml).getroot()
    for name, tags in REGIONS.items():
        for region in (region for tag in tags for region in root.iterfind(f".//{{*}}{tag}")):
            points = [point.split(",") for point in region.find("{*}Coords").get("points").split()]
            cv2.fillPoly(masks[name], [np.array(points, np.int32)], 1)
    return masks


def outline_of(frame):
    """The frame's lines as boxes, each grown to meet the next halfway."""
    lines = frame.lines
    levels = [frame.box[1], *((upper[3] + lower[1]) // 2 for upper, lower in pairwise(lines)), frame.box[3]]
    if frame.direction == "vertical" or not lines:
        return [frame.box]
    return [
        (left, min(top, above), right, max(bottom, below))
        for (left, top, right, bottom), (above, below) in zip(lines, pairwise(levels), strict=True)
    ]


def mask_of(boxes, shape):
    mask = np.zeros(shape, np.uint8)
    for box in boxes:
        mask[slices(box)] = 1
    return mask


def count_pixels(page, layout, xml):
    """For each of the measures: the pixels that are right, that were found, and that are true."""
    shape = page.pixels.shape[:2]
    true = true_masks(xml, shape)
    pairs = [
        (true["text"], mask_of((box for frame in layout.texts for box in outline_of(frame)), shape)),
        (true["graphics"], mask_of((graphic.box for graphic in layout.graphics), shape)),
        (true["text"], mask_of((frame.box for frame in layout.texts), shape)),
    ]
    return np.array([[(one & other).sum(), other.sum(), one.sum()] for one, other in pairs])


def f_measure(right, found, true):
    return 2 * right / (found + true) if found + true else float("nan")


def pages_with_truth(corpus):
    for scan in sorted((corpus / "layout").iterdir()):
        xml = scan.with_suffix(".xml")
        if scan != xml and "PcGts" in xml.read_text(encoding="utf-8"):
            yield scan, xml


def print_accuracy(corpus):
    print(f"{'Area F-measure':<24}{'text':>8}{'graphics':>10}")
    total = 0
    for scan, xml in pages_with_truth(corpus):
        (page,) = as_scanned(scan)
        counts = count_pixels(page, analyse_layout(page.analysed()), xml)
        print(f"{scan.stem:<24}{f_measure(*counts[0]):>8.3f}{f_measure(*counts[1]):>10.3f}")
        total += counts
    for name, (right, found, true) in zip(MEASURES, total, strict=True):
        print(
            f"pooled {name}: F {f_measure(right, found, true):.3f},"
            f" precision {right / found:.3f}, recall {right / true:.3f}"
        )


def print_speed(corpus):
    print(f"\n{'Median of a page':<24}{'megapixels':>11}{'CPU ms':>8}{'x the analysis':>22}")
    for book in TIMED_BOOKS:
        rows = []
        for page in as_scanned(corpus / book, TIMED_PAGES):
            start = time.process_time()
            analysis = page.analysed()
            foreground = analysis.foreground
            analysed = time.process_time()
            analyse_layout(analysis)
            rows.append((foreground.mask.size / 1e6, time.process_time() - analysed, analysed - start))
        megapixels, layout_time, analysis_time = np.median(rows, axis=0)
        print(f"{Path(book).name:<24}{megapixels:>11.1f}{1000 * layout_time:>8.0f}{layout_time / analysis_time:>22.1f}")


def main():
    corpus = Path(sys.argv[1]) if len(sys.argv) > 1 else CORPUS
    if not (corpus / "layout").is_dir():
        sys.exit(f"{corpus} has no folder of pages named layout; give the corpus as the argument")
    cv2.setNumThreads(1)
    print_accuracy(corpus)
    print_speed(corpus)


if __name__ == "__main__":
    main()
