"""Small pages to clean, and ways to compare what comes out with their truth."""

from functools import cache

import cv2
import numpy as np

from ebk_codec.geometry import inverted, shifted, slices
from ebk_codec.imaging.arrays import luma
from ebk_codec.imaging.polygons import pixel_matrix
from ebk_codec.verify.judge import VISIBLE
from tests.sample import Canvas, text_page

DPI = 150
SIZE = (300, 450)
MM = 72 / 25.4


def canvas(size=SIZE, **options):
    return Canvas(size, **{"dpi": DPI, "margin": 40, **options})


@cache
def full_page(size=SIZE, **options):
    return text_page(size, **{"dpi": DPI, "margin": 40, **options})


def laid_back(page, scan_size):
    """The cleaned page where it lay on its scan, with white for all that was dropped."""
    matrix = pixel_matrix(inverted(page.record.source.to_scan))
    return cv2.warpAffine(page.pixels, matrix, scan_size, flags=cv2.WARP_INVERSE_MAP | 1, borderValue=(255,) * 3)


def ink_shown(pages, scan):
    """For each pixel of the scan, how dark the pages are there."""
    return 255 - np.min([luma(laid_back(page, scan.size)) for page in pages], axis=0)


def lost_marks(pages, scan):
    """How many of the scan's letters, dots and rules the pages do not show."""
    count, labels = cv2.connectedComponents((scan.ink > 128).view(np.uint8))
    assert count > 1
    return count - 1 - len(set(np.unique(labels[ink_shown(pages, scan) > 80])) - {0})


def stray_pixels(pages, scan):
    """How many pixels are visibly not white although the truth has nothing near them."""
    near = cv2.dilate((scan.ink > 0).view(np.uint8), np.ones((9, 9), np.uint8))
    for graphic in scan.truth.graphics:
        left, top, right, bottom = graphic.box
        near[slices((max(0, left - 12), max(0, top - 12), right + 12, bottom + 12))] = 1
    return np.count_nonzero(ink_shown(pages, scan)[near == 0] > VISIBLE)


def is_less_its_grain(pixels, scan):
    change = np.abs(pixels.astype(int) - scan.pixels)
    return change.max() < 20 and not change[scan.ink > 128].any()


def tone_error(page, scan, printed, box):
    """How far the page lies, inside a box, outside the range from the scan to what was `printed`."""
    inside = slices((box[0] + 2, box[1] + 2, box[2] - 2, box[3] - 2))
    left, top = scan.truth.sheet[:2]
    true = printed[slices(shifted((box[0] + 2, box[1] + 2, box[2] - 2, box[3] - 2), -left, -top))]
    # The sample scanner sees black ink as 0.13 of white.
    seen, ends = laid_back(page, scan.size)[inside], np.stack([scan.pixels[inside], true, 33 + 0.87 * true])
    return np.abs(seen - seen.clip(ends.min(axis=0), ends.max(axis=0))).mean()


def colour_change(page, scan, box):
    """The mean difference between the scan and the page inside a box of the scan."""
    inside = slices((box[0] + 2, box[1] + 2, box[2] - 2, box[3] - 2))
    return np.abs(laid_back(page, scan.size)[inside].astype(int) - scan.pixels[inside]).mean()


def text_box(page):
    left, top, width, height = cv2.boundingRect((luma(page.pixels) < 128).view(np.uint8))
    return left, top, left + width, top + height
