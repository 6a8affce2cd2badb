"""Pages with marks of known contrast, and measures of what a book shows of them that share nothing with the encoder."""

from functools import cache

import cv2
import numpy as np
from PIL import Image, ImageDraw

from ebk_codec import ScanCorrection, write_corrections
from ebk_codec.geometry import grown, inverted, slices
from ebk_codec.imaging.polygons import pixel_matrix
from tests.encoding import book_of
from tests.sample import prose
from tests.sample.typesetting import font

WIDTH, HEIGHT, MARGIN = 1000, 1100, 90
EM, PITCH = 40, 58
INK, PAPER = 35, 225
# Between the two paragraphs, where nothing is printed.
CLEARING = (MARGIN, 400, WIDTH - MARGIN, 720)
PROFILES = ("standard", "compact")


def lettering(text, place, em=EM, face="serif"):
    """How much of each pixel of the page it covers."""
    image = Image.new("L", (WIDTH, HEIGHT))
    ImageDraw.Draw(image).text(place, text, 255, font(em, face))
    return np.asarray(image) / 255


def box_of(coverage):
    left, top, width, height = cv2.boundingRect((coverage > 0.5).astype(np.uint8))
    return left, top, left + width, top + height


def filling(box):
    coverage = np.zeros((HEIGHT, WIDTH))
    coverage[slices(box)] = 1
    return coverage


@cache
def body(seed=0):
    words, coverage = iter(prose(200, seed=seed).split()), np.zeros((HEIGHT, WIDTH))
    for top in (*range(MARGIN, CLEARING[1] - PITCH + 1, PITCH), *range(CLEARING[3] + 10, HEIGHT - MARGIN - EM, PITCH)):
        line = next(words)
        while font(EM).getlength(longer := f"{line} {next(words)}") < WIDTH - 2 * MARGIN:
            line = longer
        coverage += lettering(line, (MARGIN, top))
    return coverage


def scan_of(ink, *tints, shade=0.0, noise=2.0, blur=0.7, cast=(1, 1, 1), seed=0):
    """`tints` are pairs of a coverage and the fractions of red, green and blue that it lets through."""
    light = np.repeat((PAPER - (PAPER - INK) * np.clip(ink, 0, 1))[..., None], 3, axis=2) * cast
    for coverage, colour in tints:
        light *= 1 - coverage[..., None] * (1 - np.array(colour))
    light *= (1 - shade * np.linspace(0, 1, WIDTH) ** 2)[:, None]
    grain = np.random.default_rng(seed).standard_normal((HEIGHT, WIDTH, 1), np.float32) * noise
    return np.rint(cv2.GaussianBlur(light.astype(np.float32), (0, 0), blur) + grain).clip(0, 255).astype(np.uint8)


def cleaned_book(folder, *scans, **keywords):
    return book_of(folder, scans, **{"as_scanned": False, "dpi": 300, **keywords})


def corrected_book(folder, scan, **correction):
    write_corrections(folder / "zones.toml", {("p1.png", 0): ScanCorrection(**correction)})
    return cleaned_book(folder, scan, zones=folder / "zones.toml")


def laid_back(page):
    """The drawn page where it lay on its scan."""
    drawn, matrix = np.asarray(page.render().convert("RGB")), pixel_matrix(inverted(page.source.to_scan))
    return cv2.warpAffine(drawn, matrix, (WIDTH, HEIGHT), flags=cv2.WARP_INVERSE_MAP | 1, borderValue=(255,) * 3)


def shown(folder, scan, **keywords):
    with cleaned_book(folder, scan, **keywords) as book:
        assert len(book) == 1
        assert not book[0].review
        return laid_back(book[0])


def contrast(pixels, mark, reach=12):
    """For each channel, by what fraction the middle of a mark is darker than the usual pixel around it."""
    inner = cv2.distanceTransform((mark > 0.5).astype(np.uint8), cv2.DIST_L2, 3)
    around = (filling(grown(box_of(mark), reach, (WIDTH, HEIGHT))) > 0) & (mark == 0)
    ground, middle = np.median(pixels[around], axis=0), pixels[inner >= min(4, 0.7 * inner.max())].mean(axis=0)
    return (ground - middle) / np.maximum(ground, middle)


def kept(page, scan, mark):
    """The fraction of a mark's contrast that the page has."""
    return contrast(page, mark).mean() / contrast(scan, mark).mean()


def meets(box, other):
    return box[0] < other[2] and other[0] < box[2] and box[1] < other[3] and other[1] < box[3]


def on_scan(page, box):
    a, b, c, d, e, f = page.source.to_scan
    return tuple(value for x, y in (box[:2], box[2:]) for value in (a * x + b * y + c, d * x + e * y + f))
