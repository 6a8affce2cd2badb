"""How well the clean-up does on real scans: python -m tests.benchmarks.cleanup [--corpus DIR] [PART ...]"""

import argparse
import re
import tempfile
import time
from collections import Counter
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import cv2
import numpy as np
import pytesseract
from PIL import Image

from ebk_codec.encoder.drafting import code_page
from ebk_codec.geometry import inverted
from ebk_codec.imaging.arrays import luma
from ebk_codec.imaging.polygons import corners, drawn, moved
from ebk_codec.imaging.resampling import laid_on_page
from ebk_codec.mesh import Mesh
from ebk_codec.options import Options
from ebk_codec.rectify.apply import prepare_page
from ebk_codec.rectify.planning.book import plan_book
from ebk_codec.render.held_pages import draw
from ebk_codec.scans.finding import find_scans
from ebk_codec.scans.reading import read_scan
from tests.conftest import CORPUS

SUFFIXES = (".jpg", ".png", ".tif")
LOOSE_SETS = ("spreads", "layout", "mixed", "scripts")
LANGUAGES = {
    "books/antiquary-1901": "eng",
    "books/chaumiere-1791": "fra",
    "books/pontenovu": "fra",
    "bilevel/enchanter": "eng",
    "bilevel/goethe-1809": "frk",
    "bilevel/seat-weaving": "eng",
}
SPREAD_SOURCES = ("books/chaumiere-1791", "books/wildflowers-1920", "bilevel/enchanter", "bilevel/seat-weaving")
# A region is cut off where the page lacks more than this share of its ink.
CUT_OFF = 0.01


def images(folder):
    return sorted(path for path in folder.iterdir() if path.suffix in SUFFIXES)


def books(corpus):
    return [
        each for kind in ("books", "bilevel", "toc") for each in sorted((corpus / kind).iterdir()) if not each.suffix
    ]


@cache
def planned(path):
    """The plans of a folder's pages, or of one file's."""
    return plan_book(find_scans([path]), Options(), {}, map).pages


def all_plans(corpus):
    loose = [path for name in LOOSE_SETS for path in images(corpus / name)]
    return [plan for path in (*books(corpus), *loose) for plan in planned(path)]


def planned_pixels(pixels):
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(pixels).save(Path(folder) / "scan.tif")
        return plan_book(find_scans([Path(folder)]), Options(), {}, map).pages


def turning(size, angle, border=0):
    """The matrix and the size of an image turned counter-clockwise, with nothing cut off."""
    matrix = cv2.getRotationMatrix2D((0, 0), angle, 1)
    points = np.array([(0, 0, 1), (size[0], 0, 1), (*size, 1), (0, size[1], 1)]) @ matrix.T
    matrix[:, 2] += border - points.min(axis=0)
    return matrix, tuple(int(side) + 2 * border for side in np.ptp(points, axis=0))


def skew(corpus):
    """The true skew of a scan is unknown, so the error is that of the change in the measured angle."""
    rng = np.random.default_rng(0)
    paths = [path for book in books(corpus) for path in images(book)[9:12]]
    paths += [*images(corpus / "scripts"), *corpus.glob("spreads/single-*.jpg"), *corpus.glob("layout/*.tif")]
    errors = {}
    for path in paths:
        (plan,) = planned(path)
        if plan.kind == "plate":
            continue
        pixels, angle = read_scan(plan.scan).pixels, rng.uniform(-15, 15)
        fill = (255 if len(errors) % 2 else 0,) * 3
        turned = cv2.warpAffine(pixels, *turning(plan.scan.size, angle), borderValue=fill)
        errors[f"{path.parent.name}/{path.name}"] = abs(planned_pixels(turned)[0].skew - plan.skew - angle)
    worst = max(errors, key=errors.get)
    yield f"Skew error on {len(errors)} turned pages, mean", f"{np.mean(list(errors.values())):.3f}°"
    yield "Skew error, worst", f"{errors[worst]:.3f}° ({worst})"


def splits(corpus):
    halves = Counter(Path(plan.scan.path) for plan in all_plans(corpus))
    double = {path for path in images(corpus / "spreads") if not path.name.startswith("single")}
    wrong = [path.name for path, count in halves.items() if count == 2 and path not in double]
    yield "Double pages that give two pages", f"{sum(halves[path] == 2 for path in double)} of {len(double)}"
    yield "Single pages that are split", f"{len(wrong)} of {len(halves) - len(double)} {' '.join(wrong)}"
    yield "Pages flagged for a look", f"{sum(bool(plan.flags) for plan in all_plans(corpus))} of {halves.total()}"


def composed_spread(pair, rng):
    """Two real pages with a gutter shadow, turned, on black; and each one's corners there."""
    pages = [Image.fromarray(read_scan(source).pixels).convert("RGB") for source in pair]
    width, height = pages[0].size
    sheet = np.hstack([np.asarray(page.resize((width, height))) for page in pages])
    shadow = 1 - rng.uniform(0.4, 0.85) * np.exp(
        -np.abs(np.arange(2 * width) - width) / (rng.uniform(0.01, 0.03) * width)
    )
    matrix, size = turning((2 * width, height), rng.uniform(-3, 3), int(rng.uniform(0.02, 0.08) * width))
    scan = cv2.warpAffine((sheet * shadow[:, None]).astype(np.uint8), matrix, size, borderValue=(15,) * 3)
    sides = [((x, 0), (x + width, 0), (x + width, height), (x, height)) for x in (0, width)]
    return scan, [moved(side, tuple(matrix.ravel())) for side in sides]


def f_measure(found, true):
    return 2 * np.count_nonzero(found & true) / max(1, np.count_nonzero(found) + np.count_nonzero(true))


def frames(corpus):
    rng = np.random.default_rng(0)
    by_ink, by_area = [], []
    for name in SPREAD_SOURCES:
        for first in (3, 5, 7, 9):
            scan, true_frames = composed_spread(find_scans([corpus / name])[first : first + 2], rng)
            size, plans = scan.shape[1::-1], planned_pixels(scan)
            # Type, pictures and the surround count as black; the shadow's pale skirts do not.
            black = luma(scan) < 0.6 * np.quantile(luma(scan)[::8, ::8], 0.9)
            for plan, true_frame in zip((plans * 2)[:2], true_frames, strict=True):
                frame = drawn([corners(plan.cut.kept, plan.cut.to_scan)], size)
                by_area.append(f_measure(frame, drawn([true_frame], size)))
                shown = frame & not_erased(plan.cut, size)
                by_ink.append(f_measure(shown & black, print_area(true_frame, size) & black))
    yield f"Frame F-measure on {len(by_ink) // 2} composed spreads, black pixels", f"{np.mean(by_ink):.2%}"
    yield "The same, all pixels, against the whole leaf", f"{np.mean(by_area):.2%}"


def not_erased(cut, size):
    """On the scan: a frame reaches the fold, but the gutter and the margins in it are replaced by blank paper."""
    shown = ~drawn([moved(stroke, cut.to_scan) for stroke in cut.dirt], size)
    if cut.outline:
        shown &= drawn([moved(cut.outline, cut.to_scan)], size)
    if cut.printed:
        shown &= drawn([corners(cut.printed, cut.to_scan)], size)
    return shown


def print_area(frame, size):
    """The leaf less 3% at either side and 1% at head and foot, where the gutter and the leaf's own edge lie."""
    top_left, top_right, _, bottom_left = np.array(frame)
    across, down = top_right - top_left, bottom_left - top_left
    shares = ((0.03, 0.01), (0.97, 0.01), (0.97, 0.99), (0.03, 0.99))
    return drawn([tuple(tuple(top_left + x * across + y * down) for x, y in shares)], size)


def true_regions(path):
    """The text regions and lines of an ALTO, PAGE or Pascal VOC file."""
    for element in ElementTree.parse(path).iter():
        tag = element.tag.rpartition("}")[2]
        if tag in ("TextRegion", "TextLine") and (coords := element.find("{*}Coords")) is not None:
            yield tuple(tuple(map(float, point.split(","))) for point in coords.get("points").split())
        elif tag == "TextLine" and (polygon := element.find("{*}Shape/{*}Polygon")) is not None:
            numbers = list(map(float, re.split("[ ,]+", polygon.get("POINTS").strip())))
            yield tuple(zip(numbers[::2], numbers[1::2], strict=True))
        elif tag == "object" and element.findtext("name")[0] in "23678":
            left, top, right, bottom = (
                float(element.findtext(f"bndbox/{v}")) for v in ("xmin", "ymin", "xmax", "ymax")
            )
            yield (left, top), (right, top), (right, bottom), (left, bottom)


def shown_on_scan(plan):
    """Where, on its scan, the finished page is not white."""
    record = code_page(Options(ocr=False), plan).record
    marked = cv2.dilate((luma(draw(record)) < 230).view(np.uint8), np.ones((3, 3), np.uint8))
    whole = (0, 0, *plan.scan.size)
    back = Mesh.sampled(record.mesh.to_page, whole, 41, 41) if record.mesh else inverted(record.source.to_scan)
    return laid_on_page(np.pad(marked[1:-1, 1:-1], 1), back, whole)


def regions(corpus):
    by_scan = {}
    for plan in all_plans(corpus):
        by_scan.setdefault(Path(plan.scan.path), []).append(plan)
    count, cut = 0, Counter()
    for path, plans in by_scan.items():
        places = path.with_suffix(".xml"), path.parent.with_suffix(".truth") / f"{path.stem}.xml"
        for truth in filter(Path.exists, places):
            grey, shown = luma(read_scan(plans[0].scan).pixels), np.max([shown_on_scan(plan) for plan in plans], axis=0)
            for region in true_regions(truth):
                left, top, width, height = cv2.boundingRect(np.array(region, np.int32).clip(0))
                window = np.s_[top : top + height, left : left + width]
                inside = drawn([moved(region, (1, 0, -left, 0, 1, -top))], grey[window].shape[::-1])
                if inside.any():
                    darkest, paper = np.quantile(grey[window][inside], (0.01, 0.8))
                    # The grain of a region that is marked on bare paper is not ink.
                    ink = inside & (grey[window] < min((darkest + paper) / 2, 0.9 * paper))
                    count += 1
                    cut[f"{path.parent.name}/{path.stem}"] += int(
                        (ink & (shown[window] == 0)).sum() > CUT_OFF * ink.sum()
                    )
    yield "Ground-truth regions and lines cut off", f"{cut.total()} of {count} {dict(+cut) or ''}"


def surrounds(corpus):
    paths = [
        corpus / "books/kant-1784",
        corpus / "books/antiquary-1901",
        *corpus.glob("spreads/single-microfilm-*.tif"),
    ]
    shares = {}
    for plan in (plan for path in paths for plan in planned(path)):
        dark = luma(prepare_page(plan).pixels) < 128
        rim = np.ones_like(dark)
        depth = round(0.02 * dark.shape[1])
        rim[depth:-depth, depth:-depth] = False
        shares[plan.scan.path] = dark[rim].mean()
    yield f"Dark pixels in the outer 2% of {len(shares)} pages scanned on black, worst", f"{max(shares.values()):.2%}"


def true_words_read(pixels, truth, language):
    def words(text):
        return Counter(re.findall(r"\w{2,}", text.lower().replace("ſ", "s")))

    return (words(pytesseract.image_to_string(pixels, language)) & words(truth)).total()


def ocr(corpus):
    for name, language in LANGUAGES.items():
        before = after = 0
        for plan in planned(corpus / name)[2:11:3]:
            truth = (corpus / f"{name}.truth" / Path(plan.scan.name).with_suffix(".txt")).read_text(encoding="utf-8")
            before += true_words_read(read_scan(plan.scan).pixels, truth, language)
            after += true_words_read(prepare_page(plan).pixels, truth, language)
        yield f"True words read, scan → cleaned: {name.partition('/')[2]}", f"{before} → {after}"


def speed(corpus):
    for name in ("books/chaumiere-1791", "books/wildflowers-1920", "bilevel/enchanter"):
        sources = find_scans([corpus / name])[:8]
        start = time.process_time()
        for source in sources:
            read_scan(source)
        reading, start = time.process_time() - start, time.process_time()
        for plan in plan_book(sources, Options(), {}, map).pages:
            prepare_page(plan)
        cleaning = time.process_time() - start - reading
        megapixels = sources[0].size[0] * sources[0].size[1] / 1e6
        figure = f"{cleaning / len(sources):.2f} s, {cleaning / reading:.1f} times the reading"
        yield f"CPU time a page beyond reading it: {name.partition('/')[2]}, {megapixels:.1f} megapixels", figure


PARTS = {part.__name__: part for part in (skew, splits, frames, regions, surrounds, ocr, speed)}


def main(description, parts):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--corpus", type=Path, default=CORPUS)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if not arguments.corpus.is_dir():
        parser.error(f"no corpus at {arguments.corpus}")
    cv2.setNumThreads(1)
    print("| Measure | Result |\n|---|---|")
    for name in arguments.parts or parts:
        for measure, result in parts[name](arguments.corpus):
            print(f"| {measure} | {result.strip()} |", flush=True)


if __name__ == "__main__":
    main(__doc__, PARTS)
